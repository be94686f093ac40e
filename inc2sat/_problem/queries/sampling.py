"""Varied solutions: in a random order, each variable gets a random value if it still can."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.variables import BoolVar, IntVar, Variable
from inc2sat._problem.queries.assuming import having
from inc2sat._problem.smt.interface import Smt
from inc2sat._problem.smt.solution import Solution

_ROUNDS_A_VALUE = 8  # after which a value is passed over, so that a tight schedule stays quick
_MOST_TRIES = 12  # for one integer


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
        order = rng.sample(self._variables, len(self._variables))
        ranks = {
            each: rng.randint(*self._ranks[each])
            if isinstance(each, IntVar)
            else rng.getrandbits(1)
            for each in order
        }
        wishes = {each: self._wish(each, rank) for each, rank in ranks.items()}
        if not (self._ranks and smt.attempt(wishes.values(), _ROUNDS_A_VALUE)):
            has_booleans = smt.prefer([wishes[each] for each in order if each in self._sides])
            for variable in order:
                if isinstance(variable, IntVar):
                    self._fix(variable, ranks[variable])
                elif has_booleans is None:
                    smt.attempt([wishes[variable]], _ROUNDS_A_VALUE if self._ranks else None)
        solution = smt.standing()
        smt.leave(level)
        return solution

    def _wish(self, variable: Variable, rank: int) -> Parts:
        if isinstance(variable, BoolVar):
            return self._sides[variable][rank]
        return having(self._smt, variable, variable.value(rank))

    def _fix(self, integer: IntVar, rank: int) -> None:
        """After each failure, draw from nearer to where it stands, as in slice sampling."""
        low, high = self._ranks[integer]
        standing = integer.index_at_most(self._smt.value(integer))
        for _ in range(_MOST_TRIES):
            if self._smt.attempt([self._wish(integer, rank)], _ROUNDS_A_VALUE):
                return
            low, high = (rank + 1, high) if rank < standing else (low, max(rank - 1, standing))
            rank = self._rng.randint(low, high)
