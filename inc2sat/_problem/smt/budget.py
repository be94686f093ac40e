"""A limit on the SAT solver, for problems that count.

A SAT solver takes exponential time to see that 13 people do not fit in 12 places, and CP-SAT does
not. So where rules count, a step of the SAT solver ends after so much work.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

from inc2sat._base.clock import Clock
from inc2sat._base.errors import TimeLimitError
from inc2sat._problem.smt.sat import SatSolver

CONFLICT_BUDGET: float = 10_000
_PROPAGATIONS_A_CONFLICT = 500
_CONFLICTS_A_SEARCH = 20
_LATER_SHARE = 0.1  # of the budget, once it has been spent in vain


class OverBudgetError(Exception):
    """The SAT solver has given up, and is ready for the next call."""


class ConflictBudget:
    def __init__(self, solver: SatSolver, clock: Clock) -> None:
        self._solver = solver
        self._clock = clock
        self._share = 1.0

    @contextmanager
    def step(self, searches: int = 0) -> Iterator[None]:
        """A step of many searches gets more conflicts, and any number of propagations."""
        clock, conflicts = self._clock, CONFLICT_BUDGET * self._share
        if searches:
            clock.set_brief_budget(CONFLICT_BUDGET + _CONFLICTS_A_SEARCH * searches, math.inf)
        else:
            clock.set_brief_budget(max(conflicts, 1), CONFLICT_BUDGET * _PROPAGATIONS_A_CONFLICT)
        try:
            yield
        except TimeLimitError:
            if min(clock.conflicts_left, clock.propagations_left) > 0:
                raise
            clock.set_brief_budget(math.inf, math.inf)
            self._solver.recover()
            clock.carry_on()
            self._share = _LATER_SHARE
            raise OverBudgetError from None
        finally:
            clock.set_brief_budget(math.inf, math.inf)
