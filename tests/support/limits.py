"""Changing the limits of the engines, so that small inputs take the paths of large ones."""

import math
from contextlib import contextmanager
from unittest import mock


def shrink(solver, budget=2, batch=2, stride=1):
    """Make fallback, bulk passes, compaction and relabelling happen on tiny formulas."""
    engine = solver._engine()
    engine.budget.set_search_limit(budget, 0)
    engine.budget.set_batch_limit(batch, 0)
    order = engine.graph.order
    order.cramp(order.limit if solver.nof_vars() else 16, stride)
    return solver


@contextmanager
def hand_over(when):
    """Set when a problem goes to CP-SAT: "never", or "at once", which is at its first conflict."""
    budget = {"never": math.inf, "at once": 0}[when]
    with (
        mock.patch("inc2sat._problem.smt.loop.ROUND_BUDGET", budget),
        mock.patch("inc2sat._problem.smt.sat.CONFLICT_BUDGET", budget + 1),
    ):
        yield
