"""Listen on this machine alone, and serve until interrupted."""

import errno
import socket
from contextlib import suppress

import uvicorn

from imgmaze.core.errors import ImgmazeError
from imgmaze.review.app import make_app
from imgmaze.review.session import Session

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8470
"""Tried first, so that a tab left open finds the server again after a restart."""


def listen(port: int | None) -> socket.socket:
    """Take `port`; with 0 any free one; with None the usual one if it is free."""
    if port is None:
        with suppress(ImgmazeError):
            return listen(USUAL_PORT)
    try:
        listener = socket.create_server((LOOPBACK, port or 0))
    except OSError as error:
        busy = error.errno == errno.EADDRINUSE
        cause = "is in use by another program" if busy else "is not open to this user"
        raise ImgmazeError(
            f"Port {port} {cause}: choose another --port, or leave it out to take a free one."
        ) from None
    # Connections inherit this. Without it each small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address(listener: socket.socket) -> str:
    return f"http://{LOOPBACK}:{listener.getsockname()[1]}/"


def make_server(session: Session) -> uvicorn.Server:
    config = uvicorn.Config(
        make_app(session),
        lifespan="off",
        ws="none",
        log_config=None,
        log_level="error",
        access_log=False,
        server_header=False,
        proxy_headers=False,
    )
    return uvicorn.Server(config)
