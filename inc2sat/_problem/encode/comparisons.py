"""A comparison as an arc of the network or, failing that, as a clause for each value."""

from __future__ import annotations

import warnings
from collections.abc import Iterator

from inc2sat._difference.values import ORIGIN
from inc2sat._errors import InvalidValueError
from inc2sat._problem.language.nodes import AtMost
from inc2sat._problem.language.variables import WIDEST, Arc, Atom, Clause, Ladder
from inc2sat._text import in_quotes

MOST_CLAUSES = 1_000_000  # of one constraint
_WARNED_FROM = 200_000  # values, at about a kilobyte each
ALWAYS = -2  # in place of a threshold, for an atom that is always true
NEVER = -1


def as_arc(comparison: AtMost) -> Arc | None:
    """Return a bound or a precedence as an arc, if its integers fit the network."""
    tail = head = ORIGIN
    size, lows = 0, 0
    for ladder, factor in comparison.terms.items():
        if not ladder.node or (size and factor != (size if tail == ORIGIN else -size)):
            return None
        if factor > 0:
            size, tail, lows = factor, ladder.node, lows + ladder.low
        else:
            size, head, lows = -factor, ladder.node, lows - ladder.low
    if not size:
        return None
    lag = lows - comparison.bound // size
    return tail, head, lag if -WIDEST < lag < WIDEST else WIDEST if lag > 0 else -WIDEST


def limit(ladder: Ladder, factor: int, bound: int) -> int:
    """Return the threshold that factor * integer <= bound puts the integer above or below."""
    index = ladder.index_at_most(-(bound // -factor) - 1 if factor < 0 else bound // factor)
    if 0 <= index < ladder.last:
        return index
    return ALWAYS if (index < 0) == (factor < 0) else NEVER


def by_size(comparison: AtMost) -> list[Ladder]:
    return sorted(comparison.terms, key=lambda ladder: ladder.last)


def check_size(comparison: AtMost, text: object, advice: str, may_warn: bool) -> None:
    """Refuse a comparison of two integers that would need too many clauses, or warn of it."""
    ladder = by_size(comparison)[0]
    if ladder.last >= _WARNED_FROM:
        need = f"{text} needs a clause for each value of {in_quotes(ladder.name)}"
        if ladder.last >= MOST_CLAUSES:
            raise InvalidValueError(f"{need}, and those are over {MOST_CLAUSES:,}: {advice}")
        if may_warn:
            cost = f"which takes up to {ladder.last // 1000:,} MB"
            warnings.warn(f"{need}, {cost}: {advice}", stacklevel=6)


def threshold_pairs(comparison: AtMost) -> Iterator[tuple[int, int]]:
    """Yield a comparison's clauses, as thresholds of the smaller and the larger integer.

    Each term is to be below its threshold, so an integer with a negative factor is to be above it.
    """
    small, large = by_size(comparison)
    factor, other = comparison.terms[small], comparison.terms[large]
    previous, is_rising = ALWAYS, factor > 0
    for count, index in enumerate(range(small.last + 1)[:: 1 if is_rising else -1]):
        then = limit(large, other, comparison.bound - factor * small.value(index))
        if then != previous:  # or else a weaker premise has said the same
            yield index - is_rising if count else NEVER, then
            if then == NEVER:
                return
            previous = then


def comparison_clauses(comparison: AtMost) -> list[Clause]:
    terms = comparison.terms
    if not terms:
        return [()] * (comparison.bound < 0)
    if len(terms) == 1:
        [(ladder, factor)] = terms.items()
        index = limit(ladder, factor, comparison.bound)
        return [] if index == ALWAYS else [(Atom(ladder, index, factor < 0),) * (index != NEVER)]
    ladders = by_size(comparison)
    return [
        tuple(
            Atom(ladder, index, terms[ladder] < 0)
            for ladder, index in zip(ladders, pair, strict=True)
            if index != NEVER
        )
        for pair in threshold_pairs(comparison)
    ]
