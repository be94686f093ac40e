"""Serving the page on the loopback address.

uvicorn has a thread and an event loop of its own, so a notebook's loop is not in its way.
"""

from __future__ import annotations

import os
import secrets
import socket
import threading
from collections.abc import Callable

import uvicorn

from inc2sat._apps.explorer.choices import Choice
from inc2sat._apps.explorer.guards import Guards
from inc2sat._apps.explorer.routes import Routes
from inc2sat._apps.explorer.subject import Subject
from inc2sat._apps.explorer.worker import Worker
from inc2sat._base.errors import PortError, UsageError

_LOOPBACK = "127.0.0.1"
_BYTES_A_REQUEST = 1 << 20
_BYTES_A_VARIABLE = 256  # more, since a request can have a value or two bounds for each
_SECONDS_TO_FINISH = 1  # for the responses that are under way at the end


def serve(
    subject: Subject, worker: Worker, listener: socket.socket, announce: Callable[[str], None]
) -> list[Choice]:
    """Return the choices once the user is done, or the worker is interrupted."""
    token, port = secrets.token_hex(24), listener.getsockname()[1]
    routes = Routes(subject, worker)
    most_bytes = _BYTES_A_REQUEST + _BYTES_A_VARIABLE * len(subject.names)
    config = uvicorn.Config(
        Guards(routes.app(token), token, port, most_bytes),
        loop="asyncio",
        http="h11",
        ws="none",
        lifespan="off",
        interface="asgi3",
        log_config=None,
        access_log=False,  # it would hold the token
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=[[listener]], name="inc2sat", daemon=True)
    thread.start()
    try:
        announce(f"http://{_LOOPBACK}:{port}/{token}/")
        worker.run(thread.is_alive)
        if not thread.is_alive():
            raise UsageError("the page's server has failed")
    except KeyboardInterrupt:
        pass
    finally:
        worker.close()
        server.should_exit = True
        thread.join(2 * _SECONDS_TO_FINISH)
    return routes.choices


def listen(port: int) -> socket.socket:
    """Only on a socket that names TCP does asyncio send at once, without waiting for more."""
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if os.name == "posix":  # on Windows it would let two servers share the port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((_LOOPBACK, port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise PortError(
            f"cannot listen on port {port} ({error.strerror}): "
            "choose another, or leave the port out to get a free one"
        ) from error
    return listener
