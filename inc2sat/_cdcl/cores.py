"""Minimal cores of assumptions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from inc2sat._base.native import Long, exposed, may_raise
from inc2sat._cdcl.database import dimacs_between
from inc2sat._cdcl.decider import Decider
from inc2sat._cdcl.queries import can_hold, to_dimacs_list
from inc2sat._engine.storage.literals import CAPACITY, from_dimacs
from inc2sat._explain.minimal import Satisfiable, Unsatisfiable, minimal_core
from inc2sat._explain.rotation import ClauseValues, occurrences_in

_FEW_ASSUMPTIONS = 16
_WORK_A_CLAUSE = 32  # what rotation costs, counted in assumptions made
_FIRST_CLAUSE = CAPACITY + 1  # as a key, since an assumption is a unit clause under its own number


def needed_assumptions(decider: Decider, assumptions: list[int], found: list[int]) -> list[int]:
    """Return a minimal part of a core that was found, in the order of the assumptions."""
    in_core = set(found)
    core = [number for number in dict.fromkeys(assumptions) if number in in_core]
    if len(core) < 2:
        return core
    return minimal_core(core, _AssumptionTest(decider, core), decider.clock)


class _AssumptionTest:
    """A solve for each assumption is quadratic. Once that has cost a pass, models are rotated."""

    def __init__(self, decider: Decider, core: list[int]) -> None:
        self._decider = decider
        self._core = core
        self._stack = decider.graph.clauses
        self._budget: Long = _WORK_A_CLAUSE * self._stack.count
        self._clauses: dict[int, Sequence[int]] = {}
        self._occurrences: Mapping[int, list[int]] = {}
        self._flips: set[int] = set()

    def __call__(self, number: int, others: Iterator[int]) -> Satisfiable[int] | Unsatisfiable[int]:
        assumptions, decider = list(others), self._decider
        self._budget -= len(assumptions)
        decider.clock.tick(len(assumptions))
        if assumptions and not can_hold(decider, assumptions):
            in_core = set(to_dimacs_list(decider.core))
            return Unsatisfiable([each for each in assumptions if each in in_core])
        if self._budget > 0 or len(assumptions) < _FEW_ASSUMPTIONS:
            return Satisfiable()
        if not self._clauses:
            self._clauses = dict(
                enumerate(dimacs_between(self._stack, 0, self._stack.count), _FIRST_CLAUSE)
            )
            self._clauses.update([(each, (each,)) for each in self._core])
            self._occurrences = occurrences_in(self._clauses)
        self._flips = set(map(abs, to_dimacs_list(decider.flips)))
        return Satisfiable(ClauseValues(self._clauses, self._occurrences, self.holds))

    @exposed
    @may_raise
    def holds(self, number: int) -> bool:
        """Whether a literal is true in the model that was found last."""
        is_flipped: bool = abs(number) in self._flips
        return self._decider.model.holds(from_dimacs(number)) != is_flipped
