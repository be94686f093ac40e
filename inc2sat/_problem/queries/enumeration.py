"""All solutions, one after another.

Each solution splits what is left into *branches*. A branch keeps the values of the first few
variables, and gives the next one the values on one side of where it stands.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from inc2sat._problem.language.variables import IntVar, Variable
from inc2sat._problem.queries.assuming import between, having
from inc2sat._problem.smt.interface import Smt, Window
from inc2sat._problem.smt.solution import Solution


class _Branch(NamedTuple):
    place: int  # of the first variable that differs
    window: Window  # its values
    older: _Branch | None


class _Progress(NamedTuple):
    position: int  # of the newest solution
    solution: Solution | None
    branch: _Branch | None  # the newest that has not been tried


class Enumeration:
    """A solution for each combination of some variables' values.

    Its progress changes by one assignment, so that a step can be cut short at any point. The loop
    has a scope open for each variable that it keeps, and is made again after such a step.
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        first_solution: Callable[[], Solution | None],
        loop_at: Callable[[Solution], Smt],
    ) -> None:
        self._variables = variables
        self._first_solution = first_solution
        self._loop_at = loop_at  # a new one, which stands on a solution
        self._progress = _Progress(-1, None, None)
        self._smt: Smt | None = None

    def solution_at(self, position: int) -> Solution | None:
        """Take the position of the newest solution, or the next one."""
        if position != self._progress.position:
            if position:
                self._advance()
            else:
                first = self._first_solution()
                branch = None if first is None else self._split(first, 0, None, None)
                self._progress = _Progress(0, first, branch)
        return self._progress.solution

    def _advance(self) -> None:
        position, solution, branch = self._progress
        smt, self._smt = self._smt, None
        while solution and branch:
            place, window, branch = branch
            smt = smt or self._loop_at(solution)
            for variable in self._variables[smt.level() : place]:
                smt.attempt([having(smt, variable, solution.value(variable))])
            smt.leave(place)
            if smt.attempt([between(smt, self._variables[place], *window)]):
                smt.leave(place)
                found = smt.standing()
                branch = self._split(found, place, window, branch)
                self._progress, self._smt = _Progress(position + 1, found, branch), smt
                return
            self._progress = _Progress(position, solution, branch)
        self._progress = _Progress(position + 1, None, None)

    def _split(
        self, solution: Solution, start: int, window: Window | None, branch: _Branch | None
    ) -> _Branch | None:
        """Add the branches of a solution that was found with one variable held to a window."""
        for place, variable in enumerate(self._variables[start:], start):
            value, (low, high) = solution.value(variable), window or _range_of(variable)
            if value < high:
                branch = _Branch(place, (value + 1, high), branch)
            if low < value:
                branch = _Branch(place, (low, value - 1), branch)
            window = None
        return branch


def _range_of(variable: Variable) -> Window:
    return (variable.low, variable.high) if isinstance(variable, IntVar) else (0, 1)
