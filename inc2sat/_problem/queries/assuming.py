"""The assumptions that queries make of their own."""

from __future__ import annotations

from functools import cached_property

from inc2sat._difference.values import ORIGIN
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.comparisons import clipped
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
    if not (vertex := variable.vertex):
        return clausify(condition, False, smt.clock)
    lower, upper = clipped(low - variable.low), clipped(variable.low - high)
    return Parts(condition, (), ((ORIGIN, vertex, lower), (vertex, ORIGIN, upper)))


def having(smt: Smt, variable: Variable, value: int) -> Parts:
    return between(smt, variable, value, value)


def _parts(smt: Smt, node: Node) -> Parts:
    return clausify(Condition(None, "the goal", node), False, smt.clock)
