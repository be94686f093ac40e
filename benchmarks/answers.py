"""Answers that should cost only the change, and calls over arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from pysat.solvers import Minisat22

from benchmarks.timing import Settings, agree, in_turns, table, timed
from benchmarks.whole import formula
from benchmarks.workloads import Clause
from inc2sat import Solver


def _random_rows(settings: Settings, variables: int, rows: int, width: int) -> Any:
    rng = np.random.default_rng([settings.seed, rows, width])
    return rng.integers(1, variables + 1, (rows, width)) * rng.choice([1, -1], (rows, width))


def _decide(solver: Solver, units: list[Clause], ask: Callable[..., Any] | None) -> None:
    level = solver.level
    for unit in units:
        solver.push()
        solver.add_clause(unit)
        if ask:
            ask(since=level)
        solver.pop()


def _decisions(settings: Settings, size: int) -> Iterator[list[Any]]:
    solver = Solver(_random_rows(settings, size, size * 7 // 10, 2))
    units = _random_rows(settings, size, settings.size(50_000), 1).tolist()
    for name, depth in (("backbone", 0), ("propagate", settings.size(5000))):
        for unit in _random_rows(settings, size, 2 * depth, 1).tolist():
            if solver.level < depth and solver.solve(unit):
                solver.push()
                solver.add_clause(unit)
        ask = getattr(solver, name)
        ask()  # the first call looks at the whole formula
        ours, bare = in_turns(
            settings, *(lambda ask=each: timed(_decide, solver, units, ask) for each in (ask, None))
        )
        job = f"`{name}(since=)` under {depth:,} decisions, n = {size:,}"
        yield [job, 1e6 * ours / len(units), 1e6 * bare / len(units), ours / bare]


def _by_removal(clauses: list[Clause]) -> int:
    solver = Solver()
    for clause in clauses:
        if not solver.add_clause(clause):
            solver.remove_clause(clause)
    return solver.nof_clauses()


def _by_popping(clauses: list[Clause]) -> int:
    solver = Solver()
    for clause in clauses:
        solver.push()
        if not solver.add_clause(clause):
            solver.pop()
    return solver.nof_clauses()


def _refusals(settings: Settings, size: int) -> list[Any]:
    clauses = _random_rows(settings, size, 3 * size, 2).tolist()
    few = settings._replace(quick=True)
    ours, pops = in_turns(few, *(lambda f=f: timed(f, clauses) for f in (_by_removal, _by_popping)))
    job = f"Removing each refused clause, n = {size:,}"
    return [job, 1e6 * ours / len(clauses), 1e6 * pops / len(clauses), ours / pops]


def _dead_chain(settings: Settings, size: int) -> list[Any]:
    clauses = [[-size]] + [[-variable, variable + 1] for variable in range(1, size)]
    queries = [[variable] for variable in range(1, size + 1)]

    def ask_all(make: Callable[..., Any]) -> Callable[[], tuple[float, Any]]:
        return lambda: timed(list, map(make(bootstrap_with=clauses).solve, queries))

    ours, theirs = in_turns(settings, ask_all(Solver), ask_all(Minisat22))
    return [f"n = {size:,}", 1e6 * ours / size, 1e6 * theirs / size, theirs / ours]


def _one_by_one(solver: Solver, clauses: list[Clause]) -> list[int]:
    attempt = solver.try_clause
    return [index for index, clause in enumerate(clauses) if not attempt(clause)]


def _arrays(settings: Settings) -> Iterator[list[Any]]:
    size = settings.size(1_000_000)
    for kind in ("random", "planted"):
        array = formula(kind, size, settings.seed)
        lists = array.tolist()
        costs = in_turns(
            settings,
            lambda array=array: timed(Solver().try_formula, array),
            lambda lists=lists: timed(_one_by_one, Solver(), lists),
        )
        yield [f"`try_formula`, {kind}", *(1e6 * cost / len(lists) for cost in costs)]
    solver = Solver(_random_rows(settings, size, size * 8 // 10, 2))
    for width in (1, 5):
        array = _random_rows(settings, size, size // 5, width)
        lists = array.tolist()
        costs = in_turns(
            settings,
            lambda array=array: timed(solver.solve_many, array),
            lambda lists=lists: timed(lambda: [solver.solve(query) for query in lists]),
        )
        yield [f"`solve_many`, {width} a row", *(1e6 * cost / len(lists) for cost in costs)]


def _dismantling(settings: Settings) -> Iterator[list[Any]]:
    for kind in ("random", "planted", "cycle"):
        row: list[Any] = [kind]
        for size in (settings.size(10_000), settings.size(100_000)):
            clauses = formula(kind, size, settings.seed).tolist()
            solver = Solver(clauses)
            settings.rng().shuffle(clauses)
            row.append(1e6 * timed(list, map(solver.remove_clause, clauses))[0] / len(clauses))
            agree("removal", solver.nof_clauses(), 0)
        yield row


def report(settings: Settings) -> None:
    sizes = settings.size(100_000), settings.size(1_000_000)
    rows = [row for size in sizes for row in _decisions(settings, size)]
    rows += [_refusals(settings, size) for size in sizes]
    table(["Job", "µs", "With `push` and `pop` alone, µs", "Ratio"], rows)
    rows = [_dead_chain(settings, size) for size in sizes]
    table(["Assuming each variable of a dead chain", "inc2sat, µs", "MiniSat, µs", "Ratio"], rows)
    table(
        ["Call", "Over an array, µs", "One by one, µs", "Ratio"],
        ([*row, row[2] / row[1]] for row in _arrays(settings)),
    )
    table(["Removing all clauses, µs each", "n = 10,000", "n = 100,000"], _dismantling(settings))
