"""Peak memory, flatness over many rounds, and start-up. Memory is read from Linux's /proc."""

from __future__ import annotations

import random
import subprocess
import sys
from pathlib import Path
from statistics import median
from typing import Any

from pysat.solvers import Minisat22

from benchmarks.isolated import isolated
from benchmarks.timing import Settings, table, timed
from benchmarks.whole import formula
from inc2sat import Solver

_IMPORT = "import time; t = time.perf_counter(); import inc2sat; print(time.perf_counter() - t)"


def _megabytes(field: str) -> float:
    return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0]) * 1024 / 1e6


def _peak(kind: str, variables: int, singly: bool, seed: int) -> list[Any]:
    clauses = formula(kind, variables, seed)
    Path("/proc/self/clear_refs").write_text("5")  # resets the high-water mark
    before = _megabytes("VmRSS")
    solver = Solver()
    if singly:
        seconds = timed(lambda: [solver.add_clause(row.tolist()) for row in clauses][-1])[0]
    else:
        seconds = timed(solver.append_formula, clauses)[0]
    name = f"{kind}, {'clause by clause' if singly else 'in bulk'}"
    return [name, variables, len(clauses), _megabytes("VmHWM") - before, seconds]


def _rounds(variables: int, rounds: int, seed: int) -> list[list[Any]]:
    solver = Solver(formula("random", variables, seed))
    rng = random.Random(seed)
    literals = [sign * variable for variable in range(1, variables + 1) for sign in (1, -1)]

    def stretch(clauses: list[list[int]]) -> None:
        for clause in clauses:
            solver.push()
            solver.add_clause(clause)
            solver.pop()

    rows = []
    for tenth in range(1, 11):
        seconds = timed(stretch, [rng.choices(literals, k=2) for _ in range(rounds // 10)])[0]
        if tenth in (2, 6, 10):
            rows.append([tenth * rounds // 10, 1e7 * seconds / rounds, _megabytes("VmRSS")])
    return rows


def _small_solver(kind: Any) -> float:
    clauses = [[-variable, variable % 10 + 1] for variable in range(1, 11)]

    def many() -> None:
        for _ in range(1000):
            with kind(bootstrap_with=clauses) as solver:
                solver.solve()

    return 1e3 * median(timed(many)[0] for _ in range(7))


def report(settings: Settings) -> None:
    million, seed = settings.size(1_000_000), settings.seed
    if sys.platform == "linux":
        jobs = [
            (kind, million, singly)
            for kind in ("random", "planted", "cycle")
            for singly in (False, True)
        ]
        table(
            ["Formula", "Variables", "Clauses", "Peak, MB", "Seconds"],
            (isolated(_peak, *job, seed) for job in [*jobs, ("cycle", 10 * million, False)]),
        )
        rows = isolated(_rounds, million // 10, 10 * million, seed)
        table(["Rounds of push, add, pop", "µs a round", "Process, MB"], rows)
    imports = [float(subprocess.check_output([sys.executable, "-c", _IMPORT])) for _ in range(9)]
    table(
        ["Start-up", "inc2sat", "MiniSat"],
        [
            ["`import inc2sat`, ms", 1e3 * median(imports), ""],
            [
                "Make and solve ten clauses, µs",
                _small_solver(Solver),
                _small_solver(Minisat22),
            ],
        ],
    )
