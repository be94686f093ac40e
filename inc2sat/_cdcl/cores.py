"""Minimal cores of assumptions."""

from __future__ import annotations

from collections.abc import Iterator

from inc2sat._cdcl.decider import Decider
from inc2sat._cdcl.queries import can_hold, to_dimacs_list
from inc2sat._explain.minimal import Satisfiable, Unsatisfiable, minimal_core


def needed_assumptions(decider: Decider, assumptions: list[int], found: list[int]) -> list[int]:
    """Return a minimal part of a core that was found, in the order of the assumptions."""
    in_core = set(found)
    core = [number for number in dict.fromkeys(assumptions) if number in in_core]
    return minimal_core(core, _AssumptionTest(decider), decider.clock) if len(core) > 1 else core


class _AssumptionTest:
    def __init__(self, decider: Decider) -> None:
        self._decider = decider

    def __call__(self, number: int, others: Iterator[int]) -> Satisfiable[int] | Unsatisfiable[int]:
        assumptions = list(others)
        if not assumptions or can_hold(self._decider, assumptions):
            return Satisfiable()
        in_core = set(to_dimacs_list(self._decider.core))
        return Unsatisfiable([each for each in assumptions if each in in_core])
