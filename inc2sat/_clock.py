"""What ends a search early: the time limit, a budget, or a request from another thread."""

from __future__ import annotations

import math
import time
from numbers import Real

from inc2sat._errors import InvalidTypeError, InvalidValueError, TimeLimitError, shown


def as_time_limit(seconds: object) -> float | None:
    if seconds is None:
        return None
    if isinstance(seconds, bool) or not isinstance(seconds, Real):
        raise InvalidTypeError(f"time_limit must be seconds or None, not {shown(seconds)}")
    if not float(seconds) >= 0:
        raise InvalidValueError(f"time_limit must be zero or more seconds, not {shown(seconds)}")
    return float(seconds)


class Clock:
    """This stays Python code, because running some lets Ctrl-C and other threads in."""

    def __init__(self, limit: float | None = None) -> None:
        self.limit = limit  # seconds a call
        self.deadline = math.inf
        self.conflicts_left = self.propagations_left = math.inf
        self.is_stopped = False  # another thread may set it
        self._has_rung = False
        self.outer: Clock | None = None  # that of a longer call, of which this one is a part

    def set_limit(self, seconds: object) -> None:
        self.limit = as_time_limit(seconds)

    def take_ring(self) -> bool:
        """Return, once, whether it ended the last call. That leaves a search in order."""
        has_rung, self._has_rung = self._has_rung, False
        return has_rung

    def start(self) -> None:
        self.deadline = math.inf if self.limit is None else time.monotonic() + self.limit

    def check(self, conflicts: int = 0, propagations: int = 0) -> None:
        self.conflicts_left -= conflicts
        self.propagations_left -= propagations
        if self.is_over():
            self._has_rung = True
            seconds = (self.outer or self).limit
            limit = "its budget" if seconds is None else f"the time limit of {seconds:g} s"
            raise TimeLimitError(f"no answer was found within {limit}")

    def is_over(self) -> bool:
        return (
            self.is_stopped
            or min(self.conflicts_left, self.propagations_left) <= 0
            or time.monotonic() >= (self.outer or self).deadline
        )
