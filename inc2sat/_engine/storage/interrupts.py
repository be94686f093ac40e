"""Letting Ctrl-C into a compiled loop. The loop must leave nothing half done if it is stopped."""

from __future__ import annotations

from inc2sat._native import Long, check_signals, may_raise

_ROUNDS = 4096
_LONG_ROUNDS = 16


@may_raise
def stay_interruptible(round_number: Long) -> None:
    """Call this in each round of a loop whose rounds are too short to check every time."""
    if round_number % _ROUNDS == _ROUNDS - 1:
        check_signals()


@may_raise
def stay_responsive(round_number: Long) -> None:
    """The same for a loop whose rounds are mostly short, but may each take a pass."""
    if round_number % _LONG_ROUNDS == _LONG_ROUNDS - 1:
        check_signals()
