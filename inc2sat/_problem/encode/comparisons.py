"""A comparison as a difference constraint or, failing that, as a clause for each value."""

from __future__ import annotations

import warnings
from collections.abc import Iterator

from inc2sat._base.clock import Clock
from inc2sat._base.errors import InvalidValueError, callers_level
from inc2sat._base.text import in_quotes
from inc2sat._difference.values import ORIGIN
from inc2sat._problem.encode.parts import Clause
from inc2sat._problem.language.variables import (
    MOST_VALUES,
    WIDEST,
    Difference,
    IntVar,
    Literal,
    Terms,
)

_COARSER = "give one of its variables a narrower range or a coarser step"
_WARNED_FROM = 200_000  # values, at about a kilobyte each
_ALWAYS = -2  # in place of a rank, for a literal that is always true
NEVER = -1


def as_difference(terms: Terms, bound: int) -> Difference | None:
    """Return a bound or a precedence as a difference constraint, if its integers fit the graph."""
    tail = head = ORIGIN
    size, lows = 0, 0
    for integer, factor in terms.items():
        if not integer.vertex or (size and factor != (size if tail == ORIGIN else -size)):
            return None
        if factor > 0:
            size, tail, lows = factor, integer.vertex, lows + integer.low
        else:
            size, head, lows = -factor, integer.vertex, lows - integer.low
    if not size:
        return None
    return tail, head, clipped(lows - bound // size)


def as_bound(vertex: int, value: int, is_upper: bool) -> Difference:
    """The value counts from the least of the vertex's integer."""
    return (vertex, ORIGIN, clipped(-value)) if is_upper else (ORIGIN, vertex, clipped(value))


def as_bounds(integer: IntVar, low: int, high: int) -> tuple[Difference, Difference]:
    """Return the constraints that keep an integer of the graph between two values."""
    vertex, least = integer.vertex, integer.low
    return as_bound(vertex, low - least, False), as_bound(vertex, high - least, True)


def clipped(weight: int) -> int:
    """Return a weight that fits a machine word. No two vertices differ by as much as `WIDEST`."""
    return weight if -WIDEST < weight < WIDEST else WIDEST if weight > 0 else -WIDEST


def _limit(integer: IntVar, factor: int, bound: int) -> int:
    """Return the rank of the literal for factor * integer <= bound, or `_ALWAYS` or `NEVER`."""
    index = integer.index_at_most(-(bound // -factor) - 1 if factor < 0 else bound // factor)
    if 0 <= index < integer.last:
        return index
    return _ALWAYS if (index < 0) == (factor < 0) else NEVER


def by_size(terms: Terms) -> list[IntVar]:
    return sorted(terms, key=lambda integer: integer.last)


def check_size(terms: Terms, text: object, may_warn: bool) -> None:
    """Refuse a comparison of two integers that would need too many clauses, or warn of it."""
    integer = by_size(terms)[0]
    if integer.last >= _WARNED_FROM:
        need = f"{text} needs a clause for each value of {in_quotes(integer.name)}"
        if integer.last >= MOST_VALUES:
            raise InvalidValueError(f"{need}, and those are over {MOST_VALUES:,}: {_COARSER}")
        if may_warn:
            cost = f"which takes up to {integer.last // 1000:,} MB"
            warnings.warn(f"{need}, {cost}: {_COARSER}", stacklevel=callers_level())


def rank_pairs(terms: Terms, bound: int, clock: Clock) -> Iterator[tuple[int, int]]:
    """Yield a comparison's clauses, as ranks of the integers with fewer and with more values.

    An integer with a positive factor is to be at most the value of its rank, and one with a
    negative factor is to be above it. A rank of `NEVER` leaves that literal out.
    """
    small, large = by_size(terms)
    factor, other = terms[small], terms[large]
    previous, is_rising = _ALWAYS, factor > 0
    for count, index in enumerate(range(small.last + 1)[:: 1 if is_rising else -1]):
        clock.step()
        then = _limit(large, other, bound - factor * small.value(index))
        if then != previous:  # otherwise the previous clause implies this one
            yield index - is_rising if count else NEVER, then
            if then == NEVER:
                return
            previous = then


def comparison_clauses(terms: Terms, bound: int, clock: Clock) -> list[Clause]:
    if not terms:
        return [()] * (bound < 0)
    if len(terms) == 1:
        [(integer, factor)] = terms.items()
        index = _limit(integer, factor, bound)
        return (
            [] if index == _ALWAYS else [(Literal(integer, index, factor < 0),) * (index != NEVER)]
        )
    integers = by_size(terms)
    return [
        tuple(
            Literal(integer, index, terms[integer] < 0)
            for integer, index in zip(integers, pair, strict=True)
            if index != NEVER
        )
        for pair in rank_pairs(terms, bound, clock)
    ]
