"""Cost per incremental step on the eight workloads."""

from __future__ import annotations

import time
from statistics import median
from types import SimpleNamespace
from typing import Any

from benchmarks.baseline import ModelRepair
from benchmarks.peers import PEERS, Sampler
from benchmarks.timing import Settings, agree, collector_paused, play, table, timed
from benchmarks.workloads import WORKLOADS, Clause, Workload
from inc2sat import Solver

_FLOOR = SimpleNamespace(add_clause=bool, solve=bool, push=bool, pop=bool)
_PATIENCE = 200  # µs a step, beyond which the baseline is sampled like a peer


def _full_passes_only(base: list[Clause], variables: int) -> Solver:
    solver = Solver(base)
    solver._engine().budget.set_search_limit(0, 0)
    return solver


def stream_cost(solver: Any, workload: Workload) -> tuple[float, list[bool]]:
    seconds, verdicts = timed(play, solver, workload[1])
    return 1e6 * seconds / len(workload[1]), verdicts


def slowest_step(workload: Workload) -> float:
    """In µs. Each step counts with its best of three runs, which drops the machine's hiccups."""
    runs = []
    for _ in range(3):
        solver, clock = Solver(workload[0]), []
        calls = {
            "add": solver.add_clause,
            "ask": solver.solve,
            "push": solver.push,
            "pop": solver.pop,
        }
        with collector_paused():
            for kind, argument in workload[1]:
                call, arguments = calls[kind], () if argument is None else (argument,)
                start = time.perf_counter()
                call(*arguments)
                clock.append(time.perf_counter() - start)
        runs.append(clock)
    return 1e6 * max(map(min, *runs))


def _measure(name: str, settings: Settings) -> dict[str, Any]:
    size = settings.size(100_000)
    workload = base, _ = WORKLOADS[name](settings.rng(), size)
    verdicts = stream_cost(Solver(base), workload)[1]
    sampler = Sampler(workload, size, verdicts, 5 if settings.quick else 20)
    sampled = sampler.microseconds(ModelRepair)
    agree(name, sampled is None, False)
    ours, baseline, floor = [], [], []
    for _ in range(settings.repeats):  # in turns, so that both see the same machine
        ours.append(stream_cost(Solver(base), workload)[0])
        floor.append(stream_cost(_FLOOR, workload)[0])
        cost, theirs = sampled or 0.0, verdicts
        if cost < _PATIENCE:
            cost, theirs = stream_cost(ModelRepair(base, size), workload)
        agree(name, verdicts, theirs)
        baseline.append(cost)
    return {
        "ours": median(ours),
        "baseline": median(baseline),
        "floor": median(floor),
        "peers": {peer: sampler.microseconds(make) for peer, make in PEERS.items()},
        "full": sampler.microseconds(_full_passes_only),
        "slowest": slowest_step(workload),
    }


def report(settings: Settings) -> None:
    results = {name: _measure(name, settings) for name in WORKLOADS}
    rows = []
    for name, result in results.items():
        ours, baseline = result["ours"], result["baseline"]
        best, peer = min((cost, peer) for peer, cost in result["peers"].items() if cost)
        rows.append([name, ours, best, peer, best / ours, baseline, baseline / ours])
    table(
        [
            "Workload",
            "inc2sat, µs",
            "Fastest peer, µs",
            "Which",
            "Ratio",
            "Plain Python, µs",
            "Ratio",
        ],
        rows,
    )
    table(
        ["µs a step", *PEERS],
        (
            [name, *(cost or "wrong" for cost in row["peers"].values())]
            for name, row in results.items()
        ),
    )
    table(
        ["Workload", "Call floor, µs", "Slowest step, µs", "A full pass at every add, µs"],
        ([name, row["floor"], row["slowest"], row["full"]] for name, row in results.items()),
    )
