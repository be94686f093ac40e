"""What `Problem`'s own layer costs, beside the same calls on a `Solver`."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from statistics import median
from typing import Any

from benchmarks.timing import Settings, agree, table, timed
from inc2sat import Problem, Solver


def _rows(settings: Settings) -> Iterator[list[Any]]:
    rng, size = settings.rng(), settings.size(100_000)
    pairs = [rng.sample(range(1, size + 1), 2) for _ in range(size // 2)]

    def by_problem() -> list[tuple[float, Any]]:
        problem = Problem()
        booleans = [problem.boolean(f"b{number}") for number in range(size + 1)]
        named = [(booleans[a], booleans[b]) for a, b in pairs]
        return [
            timed(lambda: [problem.require(a | ~b) for a, b in named] and bool(problem.solve())),
            timed(lambda: [bool(problem.solve([b, ~a])) for (a, _), (_, b) in pairwise(named)]),
        ]

    def by_solver() -> list[tuple[float, Any]]:
        solver = Solver()
        return [
            timed(lambda: [solver.add_clause([a, -b]) for a, b in pairs][-1]),
            timed(lambda: [solver.solve([b, -a]) for (a, _), (_, b) in pairwise(pairs)]),
        ]

    runs = [(by_problem(), by_solver()) for _ in range(settings.repeats)]
    for index, call in enumerate(("`require(a \\| ~b)`", "`solve([a, ~b])`")):
        agree(call, *(side[index][1] for run in runs for side in run))
        ours, bare = (median(run[side][index][0] for run in runs) for side in range(2))
        yield [call, 1e6 * ours / len(pairs), 1e6 * bare / len(pairs), ours / bare]


def report(settings: Settings) -> None:
    table(["Call", "`Problem`, µs", "`Solver`, µs", "Times"], _rows(settings))
