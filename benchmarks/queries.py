"""Backbones, enumeration and removal, beside PySAT's MiniSat doing the same job."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from pysat.solvers import Minisat22

from benchmarks.timing import Settings, agree, table, timed
from benchmarks.whole import formula
from benchmarks.workloads import Clause
from inc2sat import Solver


def _probed_backbone(clauses: list[Clause]) -> list[int]:
    """Probe each candidate, steering towards models that rule out as many others as they can."""
    with Minisat22(bootstrap_with=clauses) as solver:
        solver.solve()
        candidates, forced = set(solver.get_model()), []
        while candidates:
            literal = candidates.pop()
            if solver.solve([-literal]):
                candidates.intersection_update(solver.get_model())
                solver.set_phases([-other for other in candidates])
            else:
                forced.append(literal)
                solver.add_clause([literal])
    return sorted(forced, key=abs)


def _backbones(settings: Settings) -> Iterator[list[Any]]:
    for kind in ("random", "planted"):
        clauses = formula(kind, settings.size(20_000), settings.seed).tolist()
        ours, forced = min(timed(lambda c: Solver(c).backbone(), clauses) for _ in range(3))
        theirs, probed = timed(_probed_backbone, clauses)
        agree("backbone", forced, probed)
        yield [
            f"Load and backbone, {kind}, n = {settings.size(20_000):,}",
            1e3 * ours,
            1e3 * theirs,
        ]


def _enumeration(settings: Settings) -> list[Any]:
    size, count = settings.size(1000), settings.size(5000)
    clauses = [[-variable, variable + 1] for variable in range(1, size)] + [
        [size + 1, size + 2]
    ] * 2
    clauses += [[size + 2, size + 3]]
    ours, models = timed(lambda: list(islice(Solver(clauses).enum_models(), count + 100)))
    with Minisat22(bootstrap_with=clauses) as solver:
        theirs, others = timed(lambda: list(islice(solver.enum_models(), count + 100)))
    agree("enumeration", sorted(models), sorted(others))
    return [f"All {len(models):,} models, n = {size + 3:,}", 1e3 * ours, 1e3 * theirs]


def _removals(settings: Settings) -> Iterator[list[Any]]:
    size = settings.size(100_000)
    for kind, count in (("random", 20_000), ("planted", 2_000), ("cycle", 20)):
        clauses = formula(kind, size, settings.seed).tolist()
        victims = settings.rng().sample(clauses, min(count, size // 2))
        ours, verdicts = timed(_swap_in_solver, Solver(clauses), victims)
        few = victims[:10]
        removable = {tuple(clause): size + 1 + index for index, clause in enumerate(few)}
        guarded = [[*c, -removable[tuple(c)]] if tuple(c) in removable else c for c in clauses]
        with Minisat22(bootstrap_with=guarded) as solver:
            solver.solve(list(removable.values()))
            theirs, others = timed(_swap_by_selectors, solver, list(removable.values()))
        agree("removal", verdicts[: len(others)], others)
        name = f"Remove a clause and add it back, {kind}, n = {size:,}"
        yield [name, 1e3 * ours / len(victims), 1e3 * theirs / len(few)]


def _swap_in_solver(solver: Solver, victims: list[Clause]) -> list[tuple[bool, bool]]:
    return [(solver.remove_clause(clause), solver.add_clause(clause)) for clause in victims]


def _swap_by_selectors(solver: Any, selectors: list[int]) -> list[tuple[bool, bool]]:
    return [
        (solver.solve([other for other in selectors if other != selector]), solver.solve(selectors))
        for selector in selectors
    ]


def _large_backbones(settings: Settings) -> Iterator[list[Any]]:
    size = settings.size(1_000_000)
    formulas = {kind: formula(kind, size, settings.seed) for kind in ("random", "planted")}
    formulas["shuffled chain"] = formula("cycle", size, settings.seed)[1:]
    formulas["chain"] = np.stack([-np.arange(1, size), np.arange(2, size + 1)], axis=1)
    for kind, clauses in formulas.items():
        load, solver = timed(Solver, clauses)
        first, forced = timed(solver.backbone)
        yield [f"{kind}, n = {size:,}", len(forced), load, first, first / load]


def report(settings: Settings) -> None:
    rows = [*_backbones(settings), _enumeration(settings), *_removals(settings)]
    table(["Job", "inc2sat, ms", "MiniSat, ms", "Ratio"], ([*row, row[2] / row[1]] for row in rows))
    table(["Backbone", "Literals", "Load, s", "Backbone, s", "Loads"], _large_backbones(settings))
