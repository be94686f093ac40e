"""Running a long call of C code in another thread, so that this one can keep to its clock."""

from __future__ import annotations

import atexit
import os
import sys
from _thread import allocate_lock, start_new_thread
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from inc2sat._base.clock import Clock

_Outcome = TypeVar("_Outcome")
_POLLING_INTERVAL = 0.01  # seconds between two looks at the clock
_POLLS_TO_STOP = 20  # for which a call that is cut short waits for the thread
_FINISHED = object()


class NoThreadError(Exception):
    """No thread can be started, as when Python is shutting down."""


class Worker(Generic[_Outcome]):
    """The thread is a bare one, since Ctrl-C can leave `threading` with a lock held."""

    running: set[Worker[Any]] | None = set()  # None once Python has begun to shut down  # noqa: RUF012

    def __init__(self, work: Callable[[], _Outcome], stop: Callable[[], None] | None) -> None:
        """`stop` may come too early to have an effect, so it is called again and again."""
        self._work = work
        self._stop = stop
        self._messages: SimpleQueue[Any] = SimpleQueue()
        self._busy = allocate_lock()
        self._is_cancelled = False
        self._outcome: _Outcome
        self._error: BaseException | None = None

    def send(self, message: object) -> None:
        """The work calls this, and `run` then receives the message in the caller's thread."""
        self._messages.put(message)

    def run(self, clock: Clock, receive: Callable[[Any], object] = id) -> _Outcome:
        clock.check()
        polls = _POLLS_TO_STOP if self._stop else 0
        try:  # twice, since Ctrl-C may strike just as another error is being handled
            try:
                self._start()
                while (message := self._next_message(clock)) is not _FINISHED:
                    receive(message)
            except Exception:
                self._cancel(polls)
                raise
        except BaseException as error:
            self._cancel(0 if isinstance(error, Exception) else polls)
            raise
        if self._error is not None:
            raise self._error
        return self._outcome

    def _start(self) -> None:
        if Worker.running is None or sys.is_finalizing():
            raise NoThreadError
        try:
            start_new_thread(self._in_thread, (Worker.running,))
        except RuntimeError:
            raise NoThreadError from None

    def _in_thread(self, running: set[Worker[Any]]) -> None:
        with self._busy:
            running.add(self)
            try:
                if self._is_cancelled or Worker.running is None:
                    raise NoThreadError
                self._outcome = self._work()
            except BaseException as error:
                self._error = error
            running.discard(self)
        self.send(_FINISHED)

    def _next_message(self, clock: Clock) -> Any:
        while True:
            clock.check()
            with suppress(Empty):
                return self._messages.get(timeout=_POLLING_INTERVAL)

    def _cancel(self, polls: int) -> None:
        self._is_cancelled = True
        for _ in range(polls):
            if self._stop:
                self._stop()
            if self._busy.acquire(timeout=_POLLING_INTERVAL):
                self._busy.release()
                return


@atexit.register
def _stop_all() -> None:
    """C++ code that comes back into Python after it has shut down would abort the process."""
    running, Worker.running = Worker.running, None
    for worker in list(running or ()):
        worker._cancel(sys.maxsize)


def _forget_all() -> None:
    Worker.running = set()


if hasattr(os, "register_at_fork"):  # a child has none of the threads
    os.register_at_fork(after_in_child=_forget_all)
