"""`Problem` on project plans, beside Bellman-Ford in plain Python, CP-SAT and z3."""

from __future__ import annotations

import csv
import tracemalloc
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple

import z3
from ortools.sat.python import cp_model

from benchmarks.timing import Settings, against, agree, in_turns, table, timed
from inc2sat import Problem, Solver

Question = tuple[int, int, int, int]  # a task that starts late and when; one that starts early
_SCALE = 1_000_000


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


def _problem(plan: Plan) -> tuple[Problem, Callable[[Question], bool]]:
    problem = Problem()
    start = [problem.integer(f"task {task}", range(plan.horizon + 1)) for task in range(plan.tasks)]
    for before, after, lag in plan.lags:
        problem.require(start[before] + lag <= start[after])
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


def _plans(settings: Settings) -> Iterator[tuple[str, Plan]]:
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
    _problem(plan)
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
    builds = (partial(_problem, plan), partial(_problem, large), partial(_cp_sat, plan))
    building = in_turns(settings, *(lambda job=job: (timed(job)[0], None) for job in builds))
    (problem, ask), (larger, ask_larger), rival = _problem(plan), _problem(large), BellmanFord(plan)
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
        [name, *(1e3 * each for each in building), building[0] / building[2], _megabytes(plan)],
        [name, *(1e6 * each / count for each in asking), asking[2] / asking[0], *peers],
        [name, *(1e5 * each for each in spans), against(spans[2] / spans[0], 5)],
    ]


def _overhead(settings: Settings) -> Iterator[list[Any]]:
    rng, size = settings.rng(), settings.size(100_000)
    pairs = [rng.sample(range(1, size + 1), 2) for _ in range(size // 2)]

    def by_problem() -> list[float]:
        problem = Problem()
        flags = [problem.boolean(f"b{number}") for number in range(size + 1)]
        named = [(flags[a], flags[b]) for a, b in pairs]
        return [
            timed(lambda: [problem.require(a | ~b) for a, b in named])[0],
            timed(lambda: [bool(problem.solve([b, ~a])) for (a, _), (_, b) in pairwise(named)])[0],
        ]

    def by_solver() -> list[float]:
        solver = Solver()
        return [
            timed(lambda: [solver.add_clause([a, -b]) for a, b in pairs])[0],
            timed(lambda: [solver.solve([b, -a]) for (a, _), (_, b) in pairwise(pairs)])[0],
        ]

    runs = [(by_problem(), by_solver()) for _ in range(3)]
    for index, call in enumerate(("`require(a \\| ~b)`", "`solve([a, ~b])`")):
        ours, bare = (median(run[side][index] for run in runs) for side in range(2))
        yield [call, 1e6 * ours / len(pairs), 1e6 * bare / len(pairs), ours / bare]


def report(settings: Settings) -> None:
    results = [_measure(name, plan, settings) for name, plan in _plans(settings)]
    headers = (
        ["Building, ms", "`Problem`", "Scaled", "CP-SAT", "Times CP-SAT", "`Problem`, MB"],
        ["A what-if, µs", "`Problem`", "Scaled", "Bellman-Ford", "Ratio", "CP-SAT", "z3"],
        ["`windows`, µs", "`Problem`", "Scaled", "Bellman-Ford", "Ratio"],
    )
    for index, header in enumerate(headers):
        table(header, (rows[index] for rows in results))
    table(["Call", "`Problem`, µs", "`Solver`, µs", "Times"], _overhead(settings))
