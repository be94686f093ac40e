"""Reading the time. This is never compiled: running Python code lets Ctrl-C and threads in."""

from __future__ import annotations

from time import monotonic


def now() -> float:
    return monotonic()
