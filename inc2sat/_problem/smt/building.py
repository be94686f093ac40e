"""Making a loop for one question, from variables and rules."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from inc2sat._base.clock import Clock
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.rules import ClauseRule, Rule
from inc2sat._problem.language.variables import IntVar, Variable
from inc2sat._problem.smt.interface import Smt
from inc2sat._problem.smt.loop import TheoryLoop

WarmStart = Callable[[Variable], int]


def lowest(variable: Variable) -> int:
    return variable.low if isinstance(variable, IntVar) else False


def parts_of(rule: Rule, smt: Smt) -> Parts:
    return clausify(rule._condition, smt.searches, smt.clock)


def build(
    variables: Iterable[Variable],
    rules: Sequence[Rule],
    searches: bool,
    clock: Clock,
    warm_start: WarmStart = lowest,
) -> Smt:
    """Return a loop without scopes, yet to be settled. A warm start that is a solution stays."""
    loop = TheoryLoop(searches, clock)
    for variable in variables:
        clock.step()
        loop.declare(variable, warm_start(variable))
    if clauses := [rule for rule in rules if isinstance(rule, ClauseRule)]:
        loop.add_clauses(clauses)
    for rule in rules:
        if not isinstance(rule, ClauseRule):
            clock.step()
            if not loop.add_if_simple(rule):
                loop.add(rule, parts_of(rule, loop))
    return loop
