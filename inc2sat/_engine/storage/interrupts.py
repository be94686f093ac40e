"""Letting Ctrl-C into a compiled loop. Only a loop that has changed nothing yet may do so."""

from __future__ import annotations

from inc2sat._engine.storage.native import Long, check_signals, may_raise

_ROUNDS = 4096


@may_raise
def stay_interruptible(round_number: Long) -> None:
    """Call this in each round of a loop whose rounds are too short to check every time."""
    if round_number % _ROUNDS == _ROUNDS - 1:
        check_signals()
