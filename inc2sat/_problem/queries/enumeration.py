"""All solutions, one after another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from inc2sat._problem.language.variables import IntVar, Variable
from inc2sat._problem.queries.assuming import between, having
from inc2sat._problem.smt.interface import Smt
from inc2sat._problem.smt.solution import Solution


def enumerate_solutions(smt: Smt, variables: Sequence[Variable]) -> Iterator[Solution]:
    """Yield a solution for each combination of some variables' values, the standing one first.

    It fixes each variable in turn where it stands, and notes the values on either side for later.
    The loop must be settled, and is its own from then on, since scopes stay open between solutions.
    """
    branches: list[tuple[int, int, int, int]] = []  # a level, a variable's place, and its bounds
    place, bounds = 0, None
    while True:
        yield smt.standing()
        for index in range(place, len(variables)):
            variable, value = variables[index], smt.standing().value(variables[index])
            low, high = bounds or _range_of(variable)
            sides = (value + 1, high), (low, value - 1)
            branches += [(smt.level(), index, *each) for each in sides if each[0] <= each[1]]
            smt.attempt([having(smt, variable, value)])
            bounds = None
        while True:
            if not branches:
                return
            level, place, low, high = branches.pop()
            smt.leave(level)
            if smt.attempt([between(smt, variables[place], low, high)]):
                smt.leave(level)
                bounds = low, high
                break


def _range_of(variable: Variable) -> tuple[int, int]:
    return (variable.low, variable.high) if isinstance(variable, IntVar) else (0, 1)
