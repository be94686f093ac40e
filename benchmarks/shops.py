"""Job shops: `Problem(search=True)` beside z3 and CP-SAT."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Any

import z3
from ortools.sat.python import cp_model

from benchmarks.timing import Settings, agree, table, timed
from inc2sat import Problem, TimeLimitError, no_overlap

Shop = list[list[tuple[int, int]]]  # by job, the machine and duration of each step
_PATIENCE = 20  # seconds


def _laid_out(shop: Shop, new: Any, require: Any) -> tuple[Any, list[list[tuple[Any, int]]]]:
    """Require the order within each job. Return the end, and each machine's steps."""
    horizon = sum(duration for job in shop for _, duration in job)
    end, machines = new("end", horizon), {}
    for number, job in enumerate(shop):
        steps = [(new(f"{number}.{index}", horizon), each) for index, (_, each) in enumerate(job)]
        for (start, duration), (following, _) in pairwise([*steps, (end, 0)]):
            require(start + duration <= following)
        for (machine, _), step in zip(job, steps, strict=True):
            machines.setdefault(machine, []).append(step)
    return end, list(machines.values())


def _inc2sat(shop: Shop, deadline: int | None) -> int | None:
    """Return the shortest length, or the deadline if one is given, or None when out of time."""
    problem = Problem(search=True, time_limit=_PATIENCE)
    end, machines = _laid_out(
        shop, lambda name, top: problem.integer(name, range(top + 1)), problem.require
    )
    for steps in machines:
        problem.require(no_overlap(steps))
    if deadline is None:
        best = problem.minimize(end)
        return best[end] if best.optimal else None
    try:
        return deadline if problem.solve([end <= deadline]) else 0
    except TimeLimitError:
        return None


def _z3(shop: Shop, deadline: int | None) -> int | None:
    solver = z3.Optimize() if deadline is None else z3.SolverFor("QF_IDL")
    solver.set(timeout=1000 * _PATIENCE)

    def new(name: str, top: int) -> Any:
        solver.add(z3.Int(name) >= 0, z3.Int(name) <= top)
        return z3.Int(name)

    end, machines = _laid_out(shop, new, solver.add)
    for (one, first), (other, second) in (p for steps in machines for p in combinations(steps, 2)):
        solver.add(z3.Or(one + first <= other, other + second <= one))
    if deadline is None:
        solver.minimize(end)
    else:
        solver.add(end <= deadline)
    return (deadline or solver.model()[end].as_long()) if solver.check() == z3.sat else None


def _cp_sat(shop: Shop, deadline: int | None) -> int | None:
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, 3 * _PATIENCE
    end, machines = _laid_out(shop, lambda name, top: model.new_int_var(0, top, name), model.add)
    for steps in machines:
        model.add_no_overlap([model.new_fixed_size_interval_var(*step, "") for step in steps])
    if deadline is None:
        model.minimize(end)
    else:
        model.add(end <= deadline)
    return (deadline or solver.value(end)) if solver.solve(model) == cp_model.OPTIMAL else None


def _shops(settings: Settings) -> Iterator[tuple[str, Shop]]:
    if settings.shops is None:
        rng, size = settings.rng(), 4 if settings.quick else 6
        yield (
            "generated",
            [[(m, rng.randint(1, 9)) for m in rng.sample(range(size), size)] for _ in range(size)],
        )
        return
    for path in sorted(settings.shops.iterdir(), key=lambda path: path.stat().st_size):
        lines = [line.split() for line in path.read_text().splitlines() if line[:1] not in "#"]
        jobs = [list(map(int, line)) for line in lines[1:]]
        yield path.stem, [list(zip(job[::2], job[1::2], strict=True)) for job in jobs]


def _rows(settings: Settings) -> Iterator[list[Any]]:
    for name, shop in _shops(settings):
        deadline = None
        for job in ("Prove the shortest schedule of", "Find a schedule of that length for"):
            runs = [timed(each, shop, deadline) for each in (_inc2sat, _z3, _cp_sat)]
            lengths = [length for _, length in runs if length is not None]
            agree(name, *lengths)
            cells = ("gave up" if length is None else seconds for seconds, length in runs)
            yield [f"{job} {name}", lengths[0] if lengths else "", *cells]
            if not lengths:
                break
            deadline = lengths[0]


def report(settings: Settings) -> None:
    table(["Job", "Length", "`Problem`, s", "z3, s", "CP-SAT, s"], _rows(settings))
