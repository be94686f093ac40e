"""`Problem` on project plans, beside Bellman-Ford in plain Python, CP-SAT and z3."""

from __future__ import annotations

import csv
import tracemalloc
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import z3
from ortools.sat.python import cp_model

from benchmarks.timing import Settings, agree, in_turns, table, timed
from inc2sat import Problem

Question = tuple[int, int, int, int]  # a task that starts late and when; one that starts early
_SCALE = 1_000_000
_OPTIONS = 20
_DAY, _DAYS = 24 * 60, 365
_SHIFTS = (9 * 60, 12 * 60), (13 * 60, 17 * 60)


class Plan(NamedTuple):
    tasks: int
    lags: list[tuple[int, int, int]]  # start[before] + lag <= start[after]
    horizon: int

    def scaled(self) -> Plan:
        lags = [(before, after, lag * _SCALE) for before, after, lag in self.lags]
        return Plan(self.tasks, lags, self.horizon * _SCALE)


class BellmanFord:
    """With a queue, so that a warm start looks only at what moves."""

    def __init__(self, plan: Plan) -> None:
        self._horizon = plan.horizon
        self._later: list[list[tuple[int, int]]] = [[] for _ in range(plan.tasks)]
        self._earlier: list[list[tuple[int, int]]] = [[] for _ in range(plan.tasks)]
        for before, after, lag in plan.lags:
            self._later[before].append((after, lag))
            self._earlier[after].append((before, lag))
        self.earliest = self._pushed([0] * plan.tasks, range(plan.tasks), self._later)

    @staticmethod
    def _pushed(times: list[int], moved: Any, arcs: list[list[tuple[int, int]]]) -> list[int]:
        queue, waiting = deque(moved), set(moved)
        while queue:
            task = queue.popleft()
            waiting.remove(task)
            for other, lag in arcs[task]:
                if times[task] + lag > times[other]:
                    times[other] = times[task] + lag
                    if other not in waiting:
                        waiting.add(other)
                        queue.append(other)
        return times

    def what_if(self, question: Question) -> bool:
        late, after, early, before = question
        times = self.earliest.copy()
        if after > times[late]:
            times[late] = after
            self._pushed(times, [late], self._later)
        return times[early] <= before and max(times) <= self._horizon

    def windows(self) -> list[tuple[int, int]]:
        tasks = range(len(self.earliest))
        earliest = self._pushed([0] * len(tasks), tasks, self._later)
        negated = self._pushed([-self._horizon] * len(tasks), tasks[::-1], self._earlier)
        return [(low, -high) for low, high in zip(earliest, negated, strict=True)]


def as_problem(
    plan: Plan, hours: Sequence[range] = ()
) -> tuple[Problem, Callable[[Question], bool]]:
    problem = Problem()
    times = hours or range(plan.horizon + 1)
    start = [problem.integer(f"task {task}", times) for task in range(plan.tasks)]
    for before, after, lag in plan.lags:
        problem.require(start[before] + lag <= start[after])
    problem.solve()
    return problem, lambda q: bool(problem.solve([start[q[0]] >= q[1], start[q[2]] <= q[3]]))


def _cp_sat(plan: Plan) -> Callable[[Question], bool]:
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.num_workers = 1
    start = [model.new_int_var(0, plan.horizon, f"task {task}") for task in range(plan.tasks)]
    for before, after, lag in plan.lags:
        model.add(start[before] + lag <= start[after])

    def answer(question: Question) -> bool:
        what_if = model.clone()
        late, early = (what_if.get_int_var_from_proto_index(task) for task in question[::2])
        what_if.add(late >= question[1])
        what_if.add(early <= question[3])
        return bool(solver.solve(what_if) != cp_model.INFEASIBLE)

    return answer


def _z3(plan: Plan) -> Callable[[Question], bool]:
    start, solver = [z3.Int(f"task {task}") for task in range(plan.tasks)], z3.SimpleSolver()
    solver.add(*(z3.And(time >= 0, time <= plan.horizon) for time in start))
    solver.add(*(start[before] + lag <= start[after] for before, after, lag in plan.lags))
    solver.check()
    return lambda q: bool(solver.check(start[q[0]] >= q[1], start[q[2]] <= q[3]) == z3.sat)


def plans_of(settings: Settings) -> Iterator[tuple[str, Plan]]:
    """The horizon is 1.2 times the shortest."""
    rng, named = settings.rng(), {}
    for path in sorted(settings.plans.glob("*.csv")) if settings.plans else ():
        with path.open(newline="") as file:
            rows = csv.DictReader(file)
            named[path.stem] = [(int(r["before"]), int(r["after"]), int(r["lag"])) for r in rows]
    if not named:
        tasks = [*range(1, 60 if settings.quick else 200)] * 2
        named["generated"] = [
            (rng.randrange(max(0, t - 40), t), t, rng.randint(1, 9)) for t in tasks
        ]
    for name, lags in named.items():
        plan = Plan(1 + max(max(lag[:2]) for lag in lags), lags, 0)
        yield name, plan._replace(horizon=max(BellmanFord(plan).earliest) * 6 // 5)


def _megabytes(plan: Plan) -> float:
    tracemalloc.start()
    as_problem(plan)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _measure(name: str, plan: Plan, settings: Settings) -> list[list[Any]]:
    rng, count, large = settings.rng(), 20 if settings.quick else 300, plan.scaled()
    questions: list[Any] = [
        tuple(rng.randrange(size) for size in (plan.tasks, plan.horizon + 1) * 2)
        for _ in range(count)
    ]
    scaled = [
        (late, after * _SCALE, early, before * _SCALE) for late, after, early, before in questions
    ]
    (problem, ask), (larger, ask_larger), rival = (
        as_problem(plan),
        as_problem(large),
        BellmanFord(plan),
    )
    jobs = ((ask, questions), (ask_larger, scaled), (rival.what_if, questions))
    asking = in_turns(settings, *(lambda job=job: timed(list, map(*job)) for job in jobs))
    peers, few = [], questions[:10]
    for answer in (_cp_sat(plan), _z3(plan) if len(plan.lags) < 2000 else None):
        seconds, verdicts = timed(list, map(answer or ask, few))
        agree(name, verdicts, list(map(ask, few)))
        peers.append(1e6 * seconds / len(few) if answer else "not run")
    agree(name, list(problem.windows().values()), rival.windows())
    calls = (problem.windows, larger.windows, rival.windows)
    spans = in_turns(
        settings, *(lambda f=f: (timed(lambda: [f() for _ in range(10)])[0], 0) for f in calls)
    )
    return [
        [name, *(1e6 * each / count for each in asking), asking[2] / asking[0], *peers],
        [name, *(1e5 * each for each in spans), spans[2] / spans[0]],
    ]


def _seconds(settings: Settings, *jobs: Callable[[], Any]) -> list[float]:
    """Return the median time of jobs whose results are not alike."""
    return in_turns(settings, *(lambda job=job: (timed(job)[0], None) for job in jobs))


def _building(plan: Plan, settings: Settings) -> list[float]:
    """In ms, with the first solution. CP-SAT only builds its model."""
    shuffled = settings.rng().sample(plan.lags, len(plan.lags))
    orders = plan.lags, plan.lags[::-1], shuffled
    variants = [*(plan._replace(lags=each) for each in orders), plan.scaled()]
    builds = [partial(as_problem, each) for each in variants]
    problem = as_problem(plan)[0]
    seconds = _seconds(settings, *builds, lambda: problem.copy().solve(), partial(_cp_sat, plan))
    return [*(1e3 * each for each in seconds), max(seconds[:3]) / seconds[-1], _megabytes(plan)]


def _with_options(plan: Plan, settings: Settings) -> list[float]:
    """Time `windows` in µs, without and with Booleans that may each delay a task."""
    rng, bare, problem = settings.rng(), as_problem(plan)[0], as_problem(plan)[0]
    windows = bare.windows()
    for name in rng.sample(sorted(windows), _OPTIONS):
        problem.require(problem.boolean(f"{name} late").implies(problem[name] > windows[name][0]))
    agree("windows with options", problem.windows(), windows)
    without, with_them = _seconds(settings, bare.windows, problem.windows)
    return [1e6 * without, 1e6 * with_them, with_them / without]


def _with_hours(plan: Plan, settings: Settings) -> list[float]:
    """Time building in ms, with the forward lags as minutes of a year, and of its working hours."""
    lags = [(before, after, lag) for before, after, lag in plan.lags if lag >= 0]
    plan = Plan(plan.tasks, lags, _DAYS * _DAY - 1)
    days = [day * _DAY for day in range(_DAYS) if day % 7 < 5]
    hours = [range(day + start, day + stop) for day in days for start, stop in _SHIFTS]
    without, within = _seconds(
        settings, partial(as_problem, plan), partial(as_problem, plan, hours)
    )
    return [1e3 * without, 1e3 * within, within / without]


def report(settings: Settings) -> None:
    plans = list(plans_of(settings))
    orders = ["As listed", "Reversed", "Shuffled", "Scaled", "`copy`"]
    table(
        ["Build and solve, ms", *orders, "CP-SAT, building", "Slowest order, times that", "MB"],
        ([name, *_building(plan, settings)] for name, plan in plans),
    )
    results = [_measure(name, plan, settings) for name, plan in plans]
    columns = ["`Problem`", "Scaled", "Bellman-Ford", "Ratio"]
    table(["A what-if, µs", *columns, "CP-SAT", "z3"], (rows[0] for rows in results))
    table(["`windows`, µs", *columns], (rows[1] for rows in results))
    table(
        ["`windows`, µs", "Without Booleans", f"With {_OPTIONS} free ones", "Times"],
        ([name, *_with_options(plan, settings)] for name, plan in plans),
    )
    table(
        ["Build and solve the forward lags, ms", "At any minute", "Within working hours", "Times"],
        ([name, *_with_hours(plan, settings)] for name, plan in plans),
    )
