"""Opening the port and the browser, and catching signals while the page is served.

Unlike `server`, this module can be imported without Starlette and uvicorn.
"""

from __future__ import annotations

import os
import signal
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from inc2sat._apps.explorer.subject import Choice, Subject
from inc2sat._apps.explorer.worker import Worker
from inc2sat._base.errors import InvalidValueError, MissingExtraError, PortError, shown
from inc2sat._base.intake import as_integer

_LOOPBACK = "127.0.0.1"
_HIGHEST_PORT = 65535
_USUAL: dict[int, Any] = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}


def listen(port: object) -> socket.socket:
    """Bind the port, or a free one for 0. Call it before loading a model, so as to fail early."""
    number = as_integer(port, "the port")
    if not 0 <= number <= _HIGHEST_PORT:
        raise InvalidValueError(f"a port is from 0 to {_HIGHEST_PORT}, not {shown(number)}")
    try:
        import_module("starlette.applications")
        import_module("uvicorn")
    except ImportError as error:
        raise MissingExtraError(
            f"explore needs Starlette and uvicorn ({error}): pip install 'inc2sat[explore]'"
        ) from error
    # asyncio turns off Nagle's algorithm only on a socket that names TCP as its protocol.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    try:
        if os.name == "posix":  # on Windows it would let two servers share the port
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind((_LOOPBACK, number))
        listener.listen()
    except OSError as error:
        listener.close()
        raise PortError(
            f"cannot listen on port {number} ({error.strerror}): "
            "choose another, or leave the port out to get a free one"
        ) from error
    return listener


def launch(
    subject: Subject, listener: socket.socket, open_browser: bool
) -> tuple[list[Choice], bool]:
    """Return the choices, and whether the process has been asked to terminate."""
    from inc2sat._apps.explorer.server import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        _remark("The page is at that address. End with its Done button, or with Ctrl-C.")
        if open_browser:  # in a thread, since some browsers return only when they are closed
            threading.Thread(target=_open, args=[address], daemon=True).start()

    worker = Worker(subject.problem)
    with _catching_signals(worker.interrupt) as caught:
        choices = serve(subject, worker, listener, announce)
    return choices, signal.SIGTERM in caught


@contextmanager
def _catching_signals(react: Callable[[], None]) -> Iterator[list[int]]:
    """Catch SIGINT and SIGTERM once each, and give the list of those that have come.

    A second signal of a kind has its usual effect. The handler raises nothing, since an error would
    be lost if it struck in a finaliser. A handler that the program has set is left alone, and so
    are all outside the main thread, where none can be set.
    """
    caught: list[int] = []
    is_main = threading.current_thread() is threading.main_thread()
    usual = {x: each for x, each in _USUAL.items() if is_main and signal.getsignal(x) is each}

    def handle(number: int, frame: object) -> None:
        signal.signal(number, usual[number])
        caught.append(number)
        react()

    try:
        for number in usual:
            signal.signal(number, handle)
        yield caught
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)


def _open(address: str) -> None:
    with suppress(webbrowser.Error, OSError):
        if webbrowser.open(address):
            return
    _remark("No browser could be opened, so open the address yourself.")


def _remark(text: str) -> None:
    if sys.stderr is not None:
        print(text, file=sys.stderr, flush=True)
