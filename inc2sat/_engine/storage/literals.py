"""Between DIMACS numbers and the engine's literals."""

from __future__ import annotations


def encode(number: int) -> int:
    """Turn a DIMACS number into a literal."""
    return 2 * max(number, -number) + (number < 0)


def decode(literal: int) -> int:
    """Turn a literal into a DIMACS number."""
    return (literal >> 1) * (1 - 2 * (literal & 1))


def spell(first: int, second: int) -> list[int]:
    """Turn two literals into a clause of DIMACS numbers."""
    if first != second:
        return [decode(first), decode(second)]
    return [decode(first)] if first else []
