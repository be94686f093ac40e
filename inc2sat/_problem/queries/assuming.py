"""The assumptions that queries make of their own."""

from __future__ import annotations

from functools import cached_property

from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.comparisons import as_bounds
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import All, IsTrue, LinearInequality, Not
from inc2sat._problem.language.nodes import Node
from inc2sat._problem.language.variables import BoolVar, IntVar, Terms, Variable
from inc2sat._problem.smt.interface import Smt


def at_most(smt: Smt, terms: Terms, bound: int) -> Parts:
    return _parts(smt, LinearInequality(terms, bound))


class _Between(Condition):
    """There may be one for each task of a plan, so its node is made only if CP-SAT reads it."""

    _owner, _words = None, "the goal"

    def __init__(self, integer: IntVar, low: int, high: int) -> None:
        self._integer, self._low, self._high = integer, low, high

    @cached_property
    def _node(self) -> Node:  # type: ignore[override]
        lower = LinearInequality({self._integer: -1}, -self._low)
        return All((lower, LinearInequality({self._integer: 1}, self._high)))


def between(smt: Smt, variable: Variable, low: int, high: int) -> Parts:
    """A Boolean counts as 0 or 1."""
    if isinstance(variable, BoolVar):
        return _parts(
            smt, All(()) if low < high else IsTrue(variable) if low else Not(IsTrue(variable))
        )
    condition = _Between(variable, low, high)
    if not variable.vertex:
        return clausify(condition, False, smt.clock)
    return Parts(condition, (), as_bounds(variable, low, high))


def having(smt: Smt, variable: Variable, value: int) -> Parts:
    return between(smt, variable, value, value)


def other_than(smt: Smt, variable: Variable, value: int) -> list[Parts]:
    """Return the ways in which a variable can differ from a value."""
    if isinstance(variable, BoolVar):
        return [having(smt, variable, not value)]
    sides = (variable.low, value - 1), (value + 1, variable.high)
    return [between(smt, variable, low, high) for low, high in sides if low <= high]


def _parts(smt: Smt, node: Node) -> Parts:
    return clausify(Condition(None, "the goal", node), False, smt.clock)
