"""Making a sum as small as it can be."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.inequality import LinearInequality
from inc2sat._problem.language.variables import (
    Terms,
    total,
)
from inc2sat._problem.smt.interface import Smt
from inc2sat._problem.smt.solution import Solution


def at_most(smt: Smt, terms: Terms, bound: int) -> Parts:
    return clausify(Condition(None, "the goal", LinearInequality(terms, bound)), False, smt.clock)


def improvements(smt: Smt, terms: Terms) -> Iterator[int]:
    """Yield ever lower values of a goal, down to the least. Each is that of the standing solution.

    This leaves scopes open. Without search, the steps grow for as long as they succeed.
    """
    step = 1
    while True:
        smt.clock.step()
        is_least = smt.descend(terms)
        yield (best := total(terms, smt.value))
        if is_least:
            return
        if step == 1 or not smt.attempt([at_most(smt, terms, best - step)]):
            step = 1
            if not smt.attempt([at_most(smt, terms, best - 1)]):
                return
        step *= 1 if smt.searches else 2


def least(smt: Smt, terms: Terms) -> int:
    """Return the least value of a goal. This may move the standing solution."""
    level = smt.level()
    best = min(improvements(smt, terms))
    smt.pop_to(level)
    smt.settle()
    return best


def minimise(smt: Smt, assumed: Sequence[Parts], terms: Terms, found: list[Solution]) -> None:
    """Keep the best solution so far in `found`, where it survives the time limit."""
    with smt.trial(assumed) as is_met:
        for _ in improvements(smt, terms) if is_met else ():
            found[:] = [smt.standing()]
