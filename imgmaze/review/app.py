"""The server's addresses. All real work is done off the event loop."""

import json
import logging
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.io.results.fields import Field
from imgmaze.io.text import MEGABYTE
from imgmaze.pipeline import Extraction
from imgmaze.review.folder import WouldReplaceError
from imgmaze.review.guards import LocalOnly
from imgmaze.review.pictures import map_png, masks_png
from imgmaze.review.session import Session, StaleError
from imgmaze.review.view import route_trace

STATIC = Path(__file__).with_name("static")
MAX_REQUEST_BYTES = 12 * MEGABYTE
"""Room for a file of 8 MB in base64, which holds a manual matrix of 2000 by 2000."""

# Not left to `mimetypes`: on Windows the registry often calls a script plain text.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}

Endpoint = Callable[[Request], Awaitable[Response]]


def make_app(session: Session) -> Starlette:
    def state(body: Field) -> dict[str, Any]:
        have = body.value.get("have")
        return session.state(have if isinstance(have, dict) else {})

    def change(body: Field) -> dict[str, Any]:
        asked = body["change"]
        if not isinstance(asked.value, dict):
            asked.refuse("an object")
        said = session.change(body["revision"].text(), Field(asked.value, "The change"))
        return state(body) | {"said": said}

    def save(body: Field) -> dict[str, Any]:
        files = session.save(body["revision"].text(), overwrite=body["overwrite"].flag())
        return state(body) | {"files": files}

    def trace(body: Field) -> dict[str, Any]:
        return route_trace(session.result, body["start"].text(), body["facility"].text())

    async def pulse(request: Request) -> Response:
        return JSONResponse({"revision": session.revision, "stage": session.stage})

    async def lit(request: Request) -> Response:
        try:
            content = await run_in_threadpool(session.lit, int(request.query_params["line"]))
        except (KeyError, ValueError, ImgmazeError):
            return _json({"error": "Give line=N, a line of the legend from 0."}, 400)
        return Response(content, media_type="image/png")

    calls = {"state": state, "change": change, "save": save, "trace": trace}
    files = {f"/{path.relative_to(STATIC).as_posix()}": path for path in STATIC.rglob("*.*")}
    files["/"] = files.pop("/index.html")
    routes = [
        Route("/api/pulse", pulse),
        *(Route(f"/api/{name}", _call(job), methods=["POST"]) for name, job in calls.items()),
        Route("/map.png", _picture(session, map_png)),
        Route("/masks.png", _picture(session, masks_png)),
        Route("/lit.png", lit),
        *(Route(url, _file(path)) for url, path in files.items() if path.suffix in _MEDIA_TYPES),
    ]
    return Starlette(routes=routes, middleware=[Middleware(LocalOnly)])


def _file(path: Path) -> Endpoint:
    content = path.read_bytes()

    async def endpoint(request: Request) -> Response:
        return Response(content, media_type=_MEDIA_TYPES[path.suffix])

    return endpoint


def _picture(session: Session, draw: Callable[[Extraction, Rect | None], bytes]) -> Endpoint:
    async def endpoint(request: Request) -> Response:
        try:
            text = request.query_params.get("box")
            box = Field(list(map(int, text.split(","))), "The box").rect() if text else None
            content = await run_in_threadpool(draw, session.result, box)
        except (ValueError, ImgmazeError):
            return _json({"error": "Give box=X,Y,WIDTH,HEIGHT within the map."}, 400)
        return Response(content, media_type="image/png")

    return endpoint


def _call(job: Callable[[Field], dict[str, Any]]) -> Endpoint:
    async def endpoint(request: Request) -> Response:
        # A form on another site cannot send this type without asking first.
        if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
            return _json({"error": "The request must be application/json."}, 415)
        body = await _limited_body(request)
        if body is None:
            limit = MAX_REQUEST_BYTES // MEGABYTE
            return _json({"error": f"The request is larger than the limit of {limit} MB."}, 413)
        return await run_in_threadpool(_answer, job, body)

    return endpoint


async def _limited_body(request: Request) -> bytes | None:
    if int(request.headers.get("content-length", 0)) > MAX_REQUEST_BYTES:
        return None
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > MAX_REQUEST_BYTES:
                return None
    except ClientDisconnect:
        return b""
    return bytes(body)


def _answer(job: Callable[[Field], dict[str, Any]], body: bytes) -> Response:
    try:
        data = json.loads(body)
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict):
        return _json({"error": "The request is not a JSON object."}, 400)
    try:
        return _json(job(Field(data, "The request")))
    except StaleError as error:
        return _json({"error": str(error), "stale": True}, 409)
    except WouldReplaceError as error:
        return _json({"error": str(error), "clashes": error.clashes}, 409)
    except ImgmazeError as error:
        return _json({"error": str(error)}, 400)
    except MemoryError:
        return _json({"error": "Out of memory: close other programs, or use a smaller grid."}, 500)
    except Exception:
        logging.getLogger(__name__).exception("A request from the review page failed.")
        fault = "imgmaze failed at that, and changed nothing. The terminal has the details."
        return _json({"error": fault}, 500)


def _json(content: dict[str, Any], status: int = 200) -> Response:
    # In ASCII, as a file's name need not be valid Unicode.
    return Response(json.dumps(content, allow_nan=False), status, media_type="application/json")
