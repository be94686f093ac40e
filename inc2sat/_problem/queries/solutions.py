"""Whole solutions: all of them, some at random, or the only one that assumptions leave."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from random import Random
from typing import NamedTuple

from inc2sat._base.clock import Clock
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import IsTrue
from inc2sat._problem.language.nodes import conjuncts
from inc2sat._problem.language.variables import BoolVar, IntVar, Variable
from inc2sat._problem.queries.assuming import between, having
from inc2sat._problem.smt.interface import Smt, Window
from inc2sat._problem.smt.solution import Solution

_ROUNDS_A_WISH = 8
_ROUNDS_A_SOLUTION = 500  # after which a wish is granted only if it needs no search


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

    Each solution splits what is left into branches. A branch keeps the values of the first few
    variables, and gives the next one the values on one side of where it stands.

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


def sample_solutions(smt: Smt, assumed: Sequence[Parts], count: int, rng: Random) -> list[Solution]:
    """In a random order, each variable gets a random value if it still can."""
    with smt.trial(assumed) as is_met:
        if not (is_met and count):
            return []
        sampler = _Sampler(smt, rng)
        return [sampler.draw() for _ in range(count)]


class _Sampler:
    """The Booleans come first, with the integers on which they or a search may bear.

    What is then left are precedences and bounds, within which the integers need no search.
    """

    def __init__(self, smt: Smt, rng: Random) -> None:
        self._smt = smt
        self._rng = rng
        self._rounds_left = 0
        variables = sorted(smt.variables(), key=lambda each: each.serial)
        self._sides = {
            each: (having(smt, each, False), having(smt, each, True))
            for each in variables
            if isinstance(each, BoolVar)
        }
        self._in_graph = [each for each in variables if isinstance(each, IntVar) and each.vertex]
        searched = smt.searched_integers() if smt.integers() else set()
        windows = zip(smt.integers(), smt.outer_windows(), strict=True) if searched else ()
        self._windows = {integer: window for integer, window in windows if integer in searched}
        self._first = [each for each in variables if each in self._sides or each in searched]

    def draw(self) -> Solution:
        """All first choices are tried together, which gives every solution a chance."""
        smt, rng, level = self._smt, self._rng, self._smt.level()
        self._rounds_left = _ROUNDS_A_SOLUTION
        wishes = {each: self._wish(each) for each in rng.sample(self._first, len(self._first))}
        if not (self._windows and self._attempt(wishes.values())):
            has_booleans = smt.prefer([wishes[each] for each in wishes if each in self._sides])
            for variable, wish in wishes.items():
                if isinstance(variable, IntVar):
                    self._fix(variable, wish)
                elif has_booleans is None:
                    self._attempt([wish])
        solution = self._with_drawn_integers() if self._in_graph else smt.standing()
        smt.leave(level)
        return solution

    def _attempt(self, wishes: Iterable[Parts]) -> bool | None:
        """With search, integers can make a wish hard, and then it is passed over."""
        smt, before = self._smt, self._smt.rounds
        if not (smt.searches and self._windows):
            return smt.attempt(wishes)
        verdict = smt.attempt(wishes, _ROUNDS_A_WISH if self._rounds_left > 0 else 0)
        self._rounds_left -= smt.rounds - before
        return verdict

    def _wish(self, variable: Variable) -> Parts:
        if isinstance(variable, BoolVar):
            return self._sides[variable][self._rng.getrandbits(1)]
        return having(self._smt, variable, self._value_in(variable, *self._windows[variable]))

    def _value_in(self, integer: IntVar, low: int, high: int) -> int:
        ranks = integer.index_at_most(low), integer.index_at_most(high)
        return integer.value(self._rng.randint(*ranks))

    def _fix(self, integer: IntVar, wish: Parts) -> None:
        """Failing its first choice, an integer of the graph is left to `_with_drawn_integers`."""
        smt = self._smt
        if not ((self._rounds_left > 0 and self._attempt([wish])) or integer.vertex):
            ends = []
            for sign in (1, -1):
                smt.descend({integer: sign})
                ends.append(smt.value(integer))
            self._attempt([having(smt, integer, self._value_in(integer, *ends))])

    def _with_drawn_integers(self) -> Solution:
        """Draw each integer from the values that it can still reach without any search."""
        smt, standing = self._smt, self._smt.standing()
        windows = smt.narrowing_windows()
        earliest, latest = windows.earliest.value_of, windows.latest.value_of
        for integer in self._rng.sample(self._in_graph, len(self._in_graph)):
            smt.clock.step()
            vertex, low = integer.vertex, integer.low
            if (first := earliest(vertex)) < (last := latest(vertex)):
                value = self._value_in(integer, low + first, low + last) - low
                windows.narrow(vertex, value, False)
                windows.narrow(vertex, value, True)
        return Solution(standing.numbers, standing.model, windows.earliest.freeze(), standing.wide)


def given_values(
    variables: Iterable[Variable], assumed: Sequence[Condition], clock: Clock
) -> dict[Variable, int] | None:
    """Return the only values that the assumptions could have, if they plainly leave no others."""
    lows: dict[Variable, int] = {}
    highs: dict[Variable, int] = {}
    for each in variables:
        lows[each], highs[each] = (each.low, each.high) if isinstance(each, IntVar) else (0, 1)
    for node, holds in (goal for each in assumed for goal in conjuncts((each._node, True))):
        clock.step()
        terms, bound = node.as_inequality(holds) or ({}, 0)
        if isinstance(node, IsTrue):
            lows[node.variable] = highs[node.variable] = holds
        elif list(terms.values()) == [1]:
            highs |= {each: min(highs[each], bound) for each in terms}
        elif list(terms.values()) == [-1]:
            lows |= {each: max(lows[each], -bound) for each in terms}
    return lows if lows == highs else None
