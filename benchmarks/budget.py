"""The measurements behind the engine's two thresholds for a full pass."""

from __future__ import annotations

from benchmarks.timing import Settings, play, table, timed
from benchmarks.workloads import WORKLOADS, Clause
from inc2sat import Solver


def _solver(clauses: list[Clause], percent: int) -> Solver:
    solver = Solver(clauses)
    solver._engine().budget.set_search_limit(0, percent)
    return solver


def _row(name: str, settings: Settings) -> list[object]:
    steps = WORKLOADS[name](settings.rng(), settings.size(100_000))[1]
    clauses = [clause for _, clause in steps]
    head = len(clauses) * 3 // 4
    solver = _solver(clauses[:head], 0)
    size = solver.nof_vars() + head
    full = min(timed(solver.add_clause, clauses[0])[0] for _ in range(5))

    solver = _solver(clauses[:head], 10**6)
    before = solver.stats.edges_scanned
    seconds = timed(play, solver, steps[head:])[0]
    per_clause = seconds / (len(steps) - head)
    per_edge = seconds / (solver.stats.edges_scanned - before)
    return [name, 1e9 * full / size, 100 * full / per_edge / size, 100 * full / per_clause / size]


def report(settings: Settings) -> None:
    table(
        [
            "Workload",
            "Full pass, ns a variable or clause",
            "Equals edges searched, %",
            "Equals clauses added, %",
        ],
        (_row(name, settings) for name in ("sparse", "planted", "ring", "precedence", "colouring")),
    )
