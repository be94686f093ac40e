"""Whether a condition holds in all solutions."""

from __future__ import annotations

from inc2sat._base.clock import Clock
from inc2sat._base.errors import InvalidValueError
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import Not
from inc2sat._problem.language.walks import smallest_conjuncts
from inc2sat._problem.smt.interface import Smt


def counterexamples(
    conclusion: Condition | None, searches: bool, clock: Clock
) -> list[list[Parts]]:
    """Return lists of assumptions such that a conclusion holds if none of them can."""
    if conclusion is None:
        return [[]]
    goals = smallest_conjuncts(conclusion._node, clock)
    opposites = (Not(node) if holds else node for node, holds in goals)
    text = repr(~conclusion)
    try:
        return [[clausify(Condition(None, text, node), searches, clock)] for node in opposites]
    except InvalidValueError:  # the parts may be harder to deny than the whole
        return [[clausify(~conclusion, searches, clock)]]


def entails(smt: Smt, assumed: list[Parts], opposites: list[list[Parts]]) -> tuple[bool, bool]:
    """Return whether the assumptions can hold, and whether they rule out all of the opposites."""
    is_met = smt.ask(assumed) is not None
    return is_met, not (is_met and any(smt.ask(assumed + each) for each in opposites))
