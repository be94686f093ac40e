"""From a call to an open page, and back. This module can be imported without the extra."""

from __future__ import annotations

import signal
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from socket import socket
from typing import Any, NoReturn

from inc2sat._errors import InvalidValueError, MissingExtraError, shown
from inc2sat._explorer.choices import Choice
from inc2sat._explorer.subject import Subject
from inc2sat._intake import as_integer

_HIGHEST_PORT = 65535


def listen(port: object) -> socket:
    """Take the port, or a free one for 0. Call it first, so that a slow load is not in vain."""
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
    from inc2sat._explorer import server

    return server.listen(number)


def launch(
    subject: Subject, listener: socket, open_browser: bool, on_sigterm: Callable[..., Any]
) -> list[Choice]:
    from inc2sat._explorer.server import serve

    def announce(address: str) -> None:
        print(address, flush=True)
        if open_browser:  # in a thread, since some browsers return only when they are closed
            threading.Thread(target=_open, args=[address], daemon=True).start()
        _remark("The page is at that address. End with its Done button, or with Ctrl-C.")

    with _handling_sigterm(on_sigterm):
        return serve(subject, listener, announce)


def exit_program(number: int, frame: object) -> NoReturn:
    """End as the signal would have, but only after every `finally` has run."""
    raise SystemExit(128 + number)


@contextmanager
def _handling_sigterm(handler: Callable[..., Any]) -> Iterator[None]:
    """A handler that the program has set stays. Only the main thread may set one."""
    is_main = threading.current_thread() is threading.main_thread()
    if not (is_main and signal.getsignal(signal.SIGTERM) is signal.SIG_DFL):
        yield
        return
    signal.signal(signal.SIGTERM, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _open(address: str) -> None:
    with suppress(webbrowser.Error, OSError):
        if webbrowser.open(address):
            return
    _remark("No browser could be opened, so open the address yourself.")


def _remark(text: str) -> None:
    if sys.stderr is not None:
        print(text, file=sys.stderr, flush=True)
