"""Job shops: `Problem(search=True)` beside z3 and CP-SAT."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import chain, combinations, pairwise, starmap
from typing import Any

import z3
from ortools.sat.python import cp_model

from benchmarks.timing import Settings, agree, in_turns, table, timed
from inc2sat import Problem, TimeLimitError, no_overlap

Shop = list[list[tuple[int, int]]]  # by job, the machine and duration of each step
_PATIENCE, _BRIEFLY = 60, 20  # seconds
_MOST_PROVED = 300  # steps of a shop; a larger one only gets the brief time for its best schedule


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


def _problem(shop: Shop, limit: float) -> tuple[Problem, Any]:
    problem = Problem(search=True, time_limit=limit)
    end, machines = _laid_out(
        shop, lambda name, top: problem.integer(name, range(top + 1)), problem.require
    )
    for steps in machines:
        problem.require(no_overlap(steps))
    return problem, end


def _inc2sat(shop: Shop, deadline: int | None) -> int | None:
    """Return the shortest length, or the deadline if one is given, or None when out of time."""
    problem, end = _problem(shop, _PATIENCE)
    if deadline is None:
        best = problem.minimize(end)
        return best.objective if best.optimal else None
    try:
        return deadline if problem.solve([end <= deadline]) else 0
    except TimeLimitError:
        return None


def _z3(shop: Shop, deadline: int | None) -> int | None:
    solver = z3.Optimize() if deadline is None else z3.SolverFor("QF_IDL")
    solver.set(timeout=1000 * _BRIEFLY)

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


def _model(shop: Shop, limit: float) -> tuple[Any, Any, Any]:
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, limit
    end, machines = _laid_out(shop, lambda name, top: model.new_int_var(0, top, name), model.add)
    for steps in machines:
        model.add_no_overlap([model.new_fixed_size_interval_var(*step, "") for step in steps])
    return model, solver, end


def _cp_sat(shop: Shop, deadline: int | None) -> int | None:
    model, solver, end = _model(shop, _PATIENCE)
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


def _proofs(name: str, shop: Shop) -> Iterator[list[Any]]:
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


def _best_lengths(name: str, shop: Shop) -> list[Any]:
    (problem, end), (model, solver, other_end) = _problem(shop, _BRIEFLY), _model(shop, _BRIEFLY)
    model.minimize(other_end)
    solver.solve(model)
    return [name, problem.minimize(end).objective, solver.value(other_end)]


def _refutations(settings: Settings, name: str, shop: Shop) -> list[Any]:
    """Each is asked of a model that has been built, and for us solved, but not asked before."""

    def ours(deadline: int) -> tuple[float, bool]:
        problem, end = _problem(shop, _PATIENCE)
        problem.solve()
        return timed(lambda: bool(problem.solve([end <= deadline])))

    def theirs(deadline: int) -> tuple[float, bool]:
        model, solver, end = _model(shop, _PATIENCE)
        model.add(end <= deadline)
        return timed(lambda: solver.solve(model) != cp_model.INFEASIBLE)

    loads: Counter[int] = Counter()
    for machine, duration in chain(*shop):
        loads[machine] += duration
    longest_job = max(sum(duration for _, duration in job) for job in shop)
    cells = [name]
    for deadline in (longest_job - 1, max(loads.values()) - 1):
        times = in_turns(settings, partial(ours, deadline), partial(theirs, deadline))
        cells += [1000 * each for each in times]
    return cells


def report(settings: Settings) -> None:
    shops = list(_shops(settings))
    table(
        ["Deadline below", "A job, ms", "CP-SAT, ms", "A machine's work, ms", "CP-SAT, ms"],
        (_refutations(settings, *each) for each in shops),
    )
    small = [each for each in shops if sum(map(len, each[1])) <= _MOST_PROVED]
    rows = chain.from_iterable(starmap(_proofs, small))
    table(["Job", "Length", "`Problem`, s", "z3, s", "CP-SAT, s"], rows)
    large = (_best_lengths(*each) for each in shops if each not in small)
    table([f"The best in {_BRIEFLY} s", "`Problem`", "CP-SAT"], large)
