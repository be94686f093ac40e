"""Every short history of a `Solver` or a `Search` over a few clauses, and many random ones.

Each answer is compared with brute force, and a model that satisfies the clauses must stay as it is
until `prefer` moves it.
"""

import pytest

import inc2sat
from support import solver_histories
from support.short_histories import blocks, run_every
from support.solver_histories import SolverReplay

both_solvers = pytest.mark.parametrize("kind", [inc2sat.Solver, inc2sat.Search])

# Each has the clauses that come first, those that come and go, and the literals to assume.
SHORT_CLAUSES = [(1, 2), (-2, 3)], [(-1,), (-3, 1), (-1, -3)], [-1]
LONG_CLAUSES = [(1, 2, 3), (-1, 2, 4)], [(-2,), (-3, -4), (2, -4)], [1]


@pytest.mark.parametrize(
    ("kind", "pool"),
    [
        (inc2sat.Solver, SHORT_CLAUSES),
        (inc2sat.Search, SHORT_CLAUSES),
        (inc2sat.Search, LONG_CLAUSES),
    ],
)
def test_every_short_history_of_a_solver(kind, pool):
    run_every(lambda: SolverReplay(kind), *pool)


@both_solvers
def test_every_short_history_with_levels_and_gone_clauses(kind):
    """One clause closes a cycle, and stays in the graph if it is removed under a newer one."""

    def make():
        replay = SolverReplay(kind)
        replay.take(("push",))
        return replay

    run_every(make, [(-2, 3), (1, -3)], [(-1, 2), (-2, -3)], [1], has_levels=True)


@blocks
@both_solvers
def test_random_histories_of_a_solver(kind, seeds):
    for seed in seeds:
        solver_histories.run_random(kind, seed)
