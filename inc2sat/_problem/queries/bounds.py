"""What holds in all solutions: the bounds of integers, and the values that are forced."""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.variables import (
    BoolVar,
    Terms,
    Variable,
    negated_terms,
)
from inc2sat._problem.queries.optimisation import at_most, least
from inc2sat._problem.smt.interface import Smt, Window


def bounds(smt: Smt, terms: Terms, assumed: Sequence[Parts]) -> Window | None:
    with smt.trial(assumed) as is_met:
        return (least(smt, terms), -least(smt, negated_terms(terms))) if is_met else None


def windows(smt: Smt, assumed: Sequence[Parts]) -> list[Window] | None:
    """Return the window of each integer, in the order in which they were made."""
    if not (assumed or smt.has_conditional_constraints()):
        return smt.inner_windows() if smt.settle() else None
    with smt.trial(assumed) as is_met:
        return _exact_windows(smt) if is_met else None


def forced(smt: Smt, assumed: Sequence[Parts]) -> dict[str, int] | None:
    with smt.trial(assumed) as is_met:
        if not is_met:
            return None
        fixed: dict[Variable, int] = dict(_forced_booleans(smt).items())
        pairs = zip(smt.integers(), _exact_windows(smt), strict=True)
        fixed |= {integer: low for integer, (low, high) in pairs if low == high}
    return {each.name: fixed[each] for each in sorted(fixed, key=lambda each: each.index)}


def _exact_windows(smt: Smt) -> list[Window]:
    """Ask for more wherever the inner window falls short of the outer. This moves the solution."""
    seen = smt.inner_windows()
    if not smt.has_conditional_constraints():
        return seen
    level, outer = smt.level(), smt.outer_windows()
    for index, integer in enumerate(smt.integers()):
        for side, sign in enumerate((1, -1)):
            reached = seen[index][side]
            beyond = {integer: sign}, sign * reached - 1
            if reached != outer[index][side] and smt.attempt([at_most(*beyond)]):
                least(smt, {integer: sign})
                smt.pop_to(level)
                smt.settle()
                pairs = zip(seen, smt.inner_windows(), strict=True)
                seen = [(min(old[0], new[0]), max(old[1], new[1])) for old, new in pairs]
    return seen


def _forced_booleans(smt: Smt) -> dict[BoolVar, bool]:
    fixed, standing, free = smt.implied(), smt.standing(), set[int]()
    for boolean in smt.booleans() if smt.has_conditional_constraints() else ():
        if boolean not in fixed and standing.numbers[boolean] not in free:
            value = bool(standing.value(boolean))
            other = smt.ask([Parts([(boolean.literals[not value],)])])
            if other is None:
                fixed[boolean] = value
            else:
                free.update(other.flipped_since(standing))
    return fixed
