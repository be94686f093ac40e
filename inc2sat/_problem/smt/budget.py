"""A limit on the SAT solver, for problems that count.

A SAT solver takes exponential time to see that 13 people do not fit in 12 places, and CP-SAT does
not. So where rules count, a step of the SAT solver ends after so much work.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

from inc2sat._clock import Clock
from inc2sat._errors import TimeLimitError
from inc2sat._problem.smt.sat import SatSolver

CONFLICT_BUDGET: float = 20_000
_PROPAGATION_BUDGET = 10_000_000
_CONFLICTS_A_SEARCH = 20


class OverBudgetError(Exception):
    """The SAT solver has given up, and is ready for the next call."""


@contextmanager
def conflict_budget(solver: SatSolver, clock: Clock, searches: int = 0) -> Iterator[None]:
    """A step that is made of many searches gets more conflicts, and any number of propagations."""
    propagations = math.inf if searches else _PROPAGATION_BUDGET
    clock.set_brief_budget(CONFLICT_BUDGET + _CONFLICTS_A_SEARCH * searches, propagations)
    try:
        yield
    except TimeLimitError:
        if min(clock.conflicts_left, clock.propagations_left) > 0:
            raise
        clock.set_brief_budget(math.inf, math.inf)
        solver.recover()
        clock.carry_on()
        raise OverBudgetError from None
    finally:
        clock.set_brief_budget(math.inf, math.inf)
