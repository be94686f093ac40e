"""The assumptions that queries make of their own."""

from __future__ import annotations

from inc2sat._difference.values import ORIGIN
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.comparisons import clipped
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import All, IsTrue, LinearInequality, Not
from inc2sat._problem.language.nodes import Node
from inc2sat._problem.language.variables import BoolVar, Terms, Variable
from inc2sat._problem.smt.interface import Smt


def at_most(smt: Smt, terms: Terms, bound: int) -> Parts:
    return _parts(smt, LinearInequality(terms, bound))


def between(smt: Smt, variable: Variable, low: int, high: int) -> Parts:
    """A Boolean counts as 0 or 1."""
    if not isinstance(variable, BoolVar):
        node = All((LinearInequality({variable: -1}, -low), LinearInequality({variable: 1}, high)))
        if not (vertex := variable.vertex):
            return _parts(smt, node)
        lower, upper = clipped(low - variable.low), clipped(variable.low - high)
        differences = (ORIGIN, vertex, lower), (vertex, ORIGIN, upper)
        return Parts(Condition(None, "the goal", node), (), differences)
    return _parts(
        smt, All(()) if low < high else IsTrue(variable) if low else Not(IsTrue(variable))
    )


def having(smt: Smt, variable: Variable, value: int) -> Parts:
    return between(smt, variable, value, value)


def _parts(smt: Smt, node: Node) -> Parts:
    return clausify(Condition(None, "the goal", node), False, smt.clock)
