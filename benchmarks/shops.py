"""Job shops and other machines: `Problem(search=True)` beside z3 and CP-SAT."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, combinations, pairwise, starmap
from typing import Any
from unittest import mock

import z3
from ortools.sat.python import cp_model

from benchmarks.timing import Settings, agree, in_turns, table, timed
from inc2sat import Problem, TimeLimitError, exactly_one, no_overlap
from inc2sat._base.errors import MissingExtraError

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


def _idle_machine(settings: Settings, name: str, job: int, machines: int) -> list[Any]:
    """The tasks come in jobs of so many steps. Such machines narrow no window."""

    def built(has_machines: bool) -> Problem:
        rng, problem, count = settings.rng(), Problem(search=True), 40 if settings.quick else 400
        tasks = [(problem.integer(f"t{i}", range(10**6)), rng.randint(2, 9)) for i in range(count)]
        for first in range(0, count, job):
            for (start, length), (following, _) in pairwise(tasks[first : first + job]):
                problem.require(start + length <= following)
        for machine in range(machines if has_machines else 0):
            problem.require(no_overlap(tasks[machine::machines]))
        problem.solve()
        return problem

    whole = [partial(timed, lambda x: built(x).windows(), each) for each in (True, False)]
    alone = [partial(timed, built(each).windows) for each in (True, False)]
    return [name, *(1000 * x for x in in_turns(settings, *whole) + in_turns(settings, *alone))]


def _crowded(values: Any, unit: int, slack: int) -> Problem:
    """Seven tasks are to start close together, at any time. With negative slack they cannot."""
    problem = Problem(search=True)
    first, *others = starts = [problem.integer(f"t{index}", values) for index in range(7)]
    end = problem.integer("end", values)
    problem.require(no_overlap((start, 3 * unit) for start in starts))
    for start in others:
        problem.require((first <= start) & (start <= first + 18 * unit + slack) & (start <= end))
    return problem


def _with_and_without_the_extra(settings: Settings) -> Iterator[list[Any]]:
    def alone(ask: Callable[[], Any]) -> tuple[float, Any]:
        module = "inc2sat._problem.cp_sat.solving"
        missing = mock.patch(f"{module}.cp_model", side_effect=MissingExtraError("it is left out"))
        with missing, warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            return timed(ask)

    def span() -> int | None:
        problem = _crowded(wide, 1000, 5000)
        return problem.minimize(problem["end"] - problem["t0"]).objective

    wide, days = range(10**9), [range(day, day + 30_000) for day in range(0, 365 * 86_400, 86_400)]
    questions: dict[str, Callable[[], Any]] = {
        "Seven tasks do not fit, anywhere in 10⁹": lambda: bool(_crowded(wide, 1, -1).solve()),
        "The same in a year of working hours": lambda: bool(_crowded(days, 100, -1).solve()),
        "The reason for it": lambda: _crowded(wide, 100, -1).solve().explanation.labels,
        "Their shortest span, if they fit": span,
    }
    for name, ask in list(questions.items())[: 2 if settings.quick else None]:
        yield [
            name,
            *(1000 * x for x in in_turns(settings, partial(timed, ask), partial(alone, ask))),
        ]


def _most_valuable(settings: Settings) -> list[Any]:
    rng = settings.rng()
    values, last = [rng.randint(1, 99) for _ in range(16)], 11 * 60

    def ours() -> int | None:
        problem = Problem(search=True)
        taken = {problem.boolean(f"take {index}"): value for index, value in enumerate(values)}
        tasks = [(problem.integer(f"{x} at", range(last + 1)), 60, x) for x in taken]
        problem.require(no_overlap(tasks))
        return problem.maximize(taken).objective

    def theirs() -> int:
        model, solver, _ = _model([], _PATIENCE)
        taken = [model.new_bool_var("") for _ in values]
        new = model.new_optional_fixed_size_interval_var
        model.add_no_overlap([new(model.new_int_var(0, last, ""), 60, x, "") for x in taken])
        model.maximize(cp_model.LinearExpr.weighted_sum(taken, values))
        solver.solve(model)
        return round(solver.objective_value)

    times = in_turns(settings, partial(timed, ours), partial(timed, theirs))
    return ["The most valuable of 16 tasks, of which 12 fit", *(1000 * x for x in times)]


def _on_any_machine(settings: Settings) -> list[Any]:
    rng, count = settings.rng(), 5 if settings.quick else 12
    jobs = [[rng.randint(10, 99) for _ in range(3)] for _ in range(count)]
    horizon = sum(map(max, jobs))

    def ours() -> int | None:
        problem, machines = Problem(search=True, time_limit=_PATIENCE), [[], [], []]
        end = problem.integer("end", range(horizon + 1))
        for job, lengths in enumerate(jobs):
            start = problem.integer(f"job {job}", range(horizon + 1))
            for place, length in enumerate(lengths):
                machines[place].append(
                    (start, length, used := problem.boolean(f"{job} on {place}"))
                )
                problem.require(used.implies(start + length <= end))
            problem.require(exactly_one(tasks[-1][2] for tasks in machines))
        for tasks in machines:
            problem.require(no_overlap(tasks))
        return problem.minimize(end).objective

    def theirs() -> int:
        (model, solver, _), machines = _model([], _PATIENCE), [[], [], []]
        end, new = model.new_int_var(0, horizon, ""), model.new_optional_fixed_size_interval_var
        for lengths in jobs:
            start, uses = (
                model.new_int_var(0, horizon, ""),
                [model.new_bool_var("") for _ in lengths],
            )
            model.add_exactly_one(uses)
            for intervals, length, used in zip(machines, lengths, uses, strict=True):
                intervals.append(new(start, length, used, ""))
                model.add(start + length <= end).only_enforce_if(used)
        for intervals in machines:
            model.add_no_overlap(intervals)
        model.minimize(end)
        solver.solve(model)
        return solver.value(end)

    times = in_turns(settings, partial(timed, ours), partial(timed, theirs))
    return [
        f"The shortest plan for {count} jobs, each on one of 3 machines",
        *(1000 * x for x in times),
    ]


def _report_machines(settings: Settings) -> None:
    forms = [("One idle machine", 1, 1), ("Four, and jobs of ten steps", 10, 4)]
    table(
        [
            "`windows`",
            "With building, ms",
            "No machine, ms",
            "The call alone, ms",
            "No machine, ms",
        ],
        (_idle_machine(settings, *each) for each in forms),
    )
    table(["Question", "With `optimize`, ms", "Without, ms"], _with_and_without_the_extra(settings))
    rows = (job(settings) for job in (_most_valuable, _on_any_machine))
    table(["Optional tasks", "`Problem`, ms", "CP-SAT, ms"], rows)


def report(settings: Settings) -> None:
    _report_machines(settings)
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
