"""Answering questions one at a time, in the thread that called `explore`.

A question is stopped by setting the problem's time limit to zero. The server's thread does that
only while it holds the lock and that question is the current one, so it never stops another.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue

from inc2sat._apps.explorer.subject import Explorable

_POLLING_INTERVAL = 0.05  # seconds between two checks of whether to end


class StoppedError(Exception):
    """A question that was given up before it had an answer."""


class _Job:
    def __init__(self, question: Callable[[], object], can_wait: bool) -> None:
        self.question = question
        self.can_wait = can_wait  # whether a more urgent question stops it
        self.outcome: Future[object] = Future()
        self.outcome.set_running_or_notify_cancel()  # only `Worker.stop` gives it up
        self.is_stopped = False


class Worker:
    def __init__(self, problem: Explorable) -> None:
        self._problem = problem
        self._limit = problem.time_limit
        self._lock = threading.RLock()
        self._queue: SimpleQueue[_Job | None] = SimpleQueue()
        self._unfinished: set[_Job] = set()
        self._current: _Job | None = None
        self._is_interrupted = False
        self.is_closed = False

    def submit(self, question: Callable[[], object], can_wait: bool) -> _Job:
        job = _Job(question, can_wait)
        with self._lock:
            for other in [each for each in self._unfinished if each.can_wait and not can_wait]:
                self.stop(other)
            self._unfinished.add(job)
            if self.is_closed:
                self.stop(job)
        self._queue.put(job)
        return job

    def stop(self, job: _Job) -> None:
        with self._lock:
            if job in self._unfinished:
                self._unfinished.remove(job)
                job.is_stopped = True
                if job is self._current:
                    self._problem.time_limit = 0
                job.outcome.set_exception(StoppedError())

    def close(self) -> None:
        """Give up all questions, and let `run` return."""
        with self._lock:
            self.is_closed = True
            for job in list(self._unfinished):
                self.stop(job)
        self._queue.put(None)

    def interrupt(self) -> None:
        """Make `run` return. It takes no lock, since a signal handler can run within the lock."""
        self._is_interrupted = True
        if self._current is not None:
            self._problem.time_limit = 0

    def run(self, is_needed: Callable[[], bool]) -> None:
        """Answer questions until closed. However it ends, the problem's time limit is restored."""
        try:
            while is_needed() and not (self.is_closed or self._is_interrupted):
                with suppress(Empty):
                    if job := self._queue.get(timeout=_POLLING_INTERVAL):
                        self._answer(job)
        finally:
            self.close()
            self._current = None
            self._problem.time_limit = self._limit

    @contextmanager
    def limited(self, seconds: float) -> Iterator[None]:
        """Give each call in the block a shorter time limit. Only the current question uses it."""
        self._set_limit(seconds if self._limit is None else min(seconds, self._limit))
        try:
            yield
        finally:
            self._set_limit(self._limit)

    def _set_limit(self, seconds: float | None) -> None:
        with self._lock:
            self._problem.time_limit = seconds
            if self._current is not None and (self._current.is_stopped or self._is_interrupted):
                self._problem.time_limit = 0

    def _answer(self, job: _Job) -> None:
        with self._lock:
            if job.is_stopped:
                return
            self._current = job
            self._set_limit(self._limit)
        answer, failure = None, None
        try:
            answer = job.question()
        except Exception as error:
            failure = error
        with self._lock:
            self._current = None
            if not (job.is_stopped or self._is_interrupted):
                self._unfinished.remove(job)
                if failure is None:
                    job.outcome.set_result(answer)
                else:
                    job.outcome.set_exception(failure)
