"""Varied solutions: in a random order, each variable gets a random value if it still can."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from random import Random

from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.variables import BoolVar, IntVar, Variable
from inc2sat._problem.queries.assuming import having
from inc2sat._problem.smt.interface import Smt
from inc2sat._problem.smt.solution import Solution

_ROUNDS_A_WISH = 8
_ROUNDS_A_SOLUTION = 500  # after which a wish is granted only if it needs no search


def sample_solutions(smt: Smt, assumed: Sequence[Parts], count: int, rng: Random) -> list[Solution]:
    with smt.trial(assumed) as is_met:
        if not (is_met and count):
            return []
        sampler = _Sampler(smt, rng)
        return [sampler.draw() for _ in range(count)]


class _Sampler:
    def __init__(self, smt: Smt, rng: Random) -> None:
        self._smt = smt
        self._rng = rng
        self._rounds_left = 0
        self._variables = sorted(smt.variables(), key=lambda each: each.index)
        self._sides = {
            each: (having(smt, each, False), having(smt, each, True))
            for each in self._variables
            if isinstance(each, BoolVar)
        }
        windows = smt.outer_windows() if smt.integers() else []
        self._ranks = {
            each: (each.index_at_most(low), each.index_at_most(high))
            for each, (low, high) in zip(smt.integers(), windows, strict=True)
        }

    def draw(self) -> Solution:
        """All first choices are tried together, which gives every solution a chance."""
        smt, rng, level = self._smt, self._rng, self._smt.level()
        self._rounds_left = _ROUNDS_A_SOLUTION
        order = rng.sample(self._variables, len(self._variables))
        ranks = {
            each: rng.randint(*self._ranks[each])
            if isinstance(each, IntVar)
            else rng.getrandbits(1)
            for each in order
        }
        wishes = {each: self._wish(each, rank) for each, rank in ranks.items()}
        if not (self._ranks and self._attempt(wishes.values())):
            has_booleans = smt.prefer([wishes[each] for each in order if each in self._sides])
            for variable in order:
                if isinstance(variable, IntVar):
                    self._fix(variable, wishes[variable])
                elif has_booleans is None:
                    self._attempt([wishes[variable]])
        solution = smt.standing()
        smt.leave(level)
        return solution

    def _attempt(self, wishes: Iterable[Parts]) -> bool | None:
        """With search, integers can make a wish hard, and then it is passed over."""
        smt, before = self._smt, self._smt.rounds
        if not (smt.searches and self._ranks):
            return smt.attempt(wishes)
        verdict = smt.attempt(wishes, _ROUNDS_A_WISH if self._rounds_left > 0 else 0)
        self._rounds_left -= smt.rounds - before
        return verdict

    def _wish(self, variable: Variable, rank: int) -> Parts:
        if isinstance(variable, BoolVar):
            return self._sides[variable][rank]
        return having(self._smt, variable, variable.value(rank))

    def _fix(self, integer: IntVar, wish: Parts) -> None:
        """Failing its first choice, draw from the values that it can reach without any search."""
        smt = self._smt
        if not (
            smt.has_conditional_constraints() and self._rounds_left > 0 and self._attempt([wish])
        ):
            ends = []
            for sign in (1, -1):
                smt.descend({integer: sign})
                ends.append(integer.index_at_most(smt.value(integer)))
            self._attempt([self._wish(integer, self._rng.randint(*ends))])
