"""Keep other web sites away from the local server, and the page to itself."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOCAL_NAMES = ("127.0.0.1", "localhost")

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class LocalOnly:
    """Middleware that answers only this machine's own page."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = _refusal(scope) if scope["type"] == "http" else None
        app = PlainTextResponse(refusal, 403) if refusal else self.app
        await app(scope, receive, send_guarded)


def _refusal(scope: Scope) -> str | None:
    headers = Headers(scope=scope)
    host = headers.get("host", "").lower()
    # The name defeats DNS rebinding. Any port will do, so that an SSH tunnel works.
    name, colon, port = host.partition(":")
    if name not in LOCAL_NAMES or (colon and not port.isdecimal()):
        return "imgmaze answers only at 127.0.0.1 or localhost."
    is_foreign = headers.get("origin", f"http://{host}") != f"http://{host}"
    is_linked = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
    if is_foreign or (is_linked and scope["path"] != "/"):
        return "imgmaze answers only its own page."
    return None
