"""Making a loop afresh from variables and rules."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from inc2sat._clock import Clock
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.language.variables import IntVar, Variable
from inc2sat._problem.smt.loop import TheoryLoop

WarmStart = Callable[[Variable], int]


def lowest(variable: Variable) -> int:
    return variable.low if isinstance(variable, IntVar) else False


def parts_of(rule: Rule, searches: bool) -> Parts:
    return clausify(rule._condition, searches)


def build(
    variables: Iterable[Variable],
    rules: Iterable[Rule],
    level: int,
    searches: bool,
    clock: Clock,
    warm_start: WarmStart = lowest,
) -> TheoryLoop:
    """Return a loop that is yet to be settled. If the warm start is a solution, it will stay."""
    loop = TheoryLoop(searches, clock)
    for variable in variables:
        loop.declare(variable, warm_start(variable))
    for rule in rules:
        while loop.level() < min(rule._level, level):
            loop.push()
        loop.add(rule, parts_of(rule, searches))
    while loop.level() < level:
        loop.push()
    return loop
