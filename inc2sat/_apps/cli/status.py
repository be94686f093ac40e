"""A line on the terminal that says what a command is doing, even in the midst of one long call."""

from __future__ import annotations

import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from inc2sat._apps.cli.output import DELAY, report


class StatusLine:
    """Set `stage` to say what is going on. Print only while the line is `hidden`."""

    def __init__(self) -> None:
        self.stage = ""
        self._started = time.monotonic()
        self._lock = threading.RLock()
        self._width = 0  # of what is on the screen

    @contextmanager
    def hidden(self) -> Iterator[None]:
        with self._lock:
            if self._width:
                self._draw("")
            yield

    def warn(self, message: str) -> None:
        with self.hidden():
            report("warning", message)

    def _redraw_until(self, ended: threading.Event) -> None:
        while not ended.wait(DELAY):
            with self._lock, suppress(OSError):
                if self.stage and not ended.is_set():
                    self._draw(f"{self.stage}, {time.monotonic() - self._started:.0f} s")

    def _draw(self, text: str) -> None:
        width, self._width = self._width, len(text)
        print(f"\r{text:{width}}\r", end="", file=sys.stderr, flush=True)


@contextmanager
def status_line() -> Iterator[StatusLine]:
    """Show a status line if standard error is a terminal, and wipe it at the end.

    Meanwhile, Python's warnings go to its `warn`.
    """
    status, ended = StatusLine(), threading.Event()
    try:
        if sys.stderr is not None and sys.stderr.isatty():
            threading.Thread(target=status._redraw_until, args=[ended], daemon=True).start()
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: status.warn(str(message))
            yield status
    finally:
        ended.set()
        with status.hidden():
            status.stage = ""
