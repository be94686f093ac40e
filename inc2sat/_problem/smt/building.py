"""Making an encoding afresh from variables and rules."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from inc2sat._clock import Clock
from inc2sat._problem.encode.circuit import Parts
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.language.variables import Flag, Ladder
from inc2sat._problem.smt.loop import Encoding

Seed = Callable[[Flag | Ladder], int]


def lowest(variable: Flag | Ladder) -> int:
    return variable.low if isinstance(variable, Ladder) else False


def parts_of(rule: Rule, searches: bool) -> Parts:
    return clausify(rule._condition, searches)


def build(
    variables: Iterable[Flag | Ladder],
    rules: Iterable[Rule],
    level: int,
    searches: bool,
    clock: Clock,
    seed: Seed = lowest,
) -> Encoding:
    """Return an encoding that is yet to be settled. If the seed is a solution, it will stay."""
    encoding = Encoding(searches, clock)
    for variable in variables:
        encoding.declare(variable, seed(variable))
    for rule in rules:
        while encoding.level < min(rule._level, level):
            encoding.push()
        encoding.add(rule, parts_of(rule, searches))
    while encoding.level < level:
        encoding.push()
    return encoding
