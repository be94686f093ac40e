"""What-if questions on a project plan, beside solving it again in CP-SAT and in z3."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import z3
from ortools.sat.python import cp_model

from benchmarks.timing import Settings, against, agree, table, timed
from inc2sat import Problem

SLOTS = 100
Question = tuple[
    int, int, int, int
]  # a task that starts late and when; one that starts early and when
Answerer = Callable[[Question], bool]


class Plan(NamedTuple):
    days: list[int]
    precedences: list[tuple[int, int]]


def _inc2sat(plan: Plan) -> Answerer:
    problem = Problem()
    start = [problem.integer(f"task {task}", range(SLOTS)) for task in range(len(plan.days))]
    for early, late in plan.precedences:
        problem.require(start[early] + plan.days[early] <= start[late])
    return lambda q: bool(problem.solve(assume=[start[q[0]] >= q[1], start[q[2]] <= q[3]]))


def _cp_sat(plan: Plan) -> Answerer:
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.num_workers = 1  # quicker than several on a model this small
    start = [model.new_int_var(0, SLOTS - 1, f"task {task}") for task in range(len(plan.days))]
    for early, late in plan.precedences:
        model.add(start[early] + plan.days[early] <= start[late])

    def answer(question: Question) -> bool:
        what_if = model.clone()
        late, early = (what_if.get_int_var_from_proto_index(task) for task in question[::2])
        what_if.add(late >= question[1])
        what_if.add(early <= question[3])
        return bool(solver.solve(what_if) != cp_model.INFEASIBLE)

    return answer


def _z3(plan: Plan, keep: bool) -> Answerer:
    start = [z3.Int(f"task {task}") for task in range(len(plan.days))]
    bounds = [z3.And(time >= 0, time < SLOTS) for time in start]
    rules = z3.And(*bounds, *(start[a] + plan.days[a] <= start[b] for a, b in plan.precedences))
    kept = z3.SimpleSolver()
    kept.add(rules)

    def answer(question: Question) -> bool:
        solver = kept if keep else z3.SimpleSolver()
        if not keep:
            solver.add(rules)
        late, after, early, before = question
        return bool(solver.check(start[late] >= after, start[early] <= before) == z3.sat)

    return answer


def report(settings: Settings) -> None:
    rng, tasks = settings.rng(), 200
    pairs = {
        (rng.randrange(max(0, task - 40), task), task) for task in range(1, tasks) for _ in range(2)
    }
    plan = Plan([rng.randint(1, 4) for _ in range(tasks)], sorted(pairs))
    questions = [
        (rng.randrange(tasks), rng.randrange(SLOTS), rng.randrange(tasks), rng.randrange(SLOTS))
        for _ in range(20 if settings.quick else 300)
    ]
    contestants: dict[str, Callable[[], Answerer]] = {
        "inc2sat `Problem`": lambda: _inc2sat(plan),
        "CP-SAT, solved again": lambda: _cp_sat(plan),
        "z3, solved again": lambda: _z3(plan, False),
        "z3, incremental": lambda: _z3(plan, True),
    }
    rows, results = [], []
    for name, build in contestants.items():
        building, answer = timed(build)
        seconds, verdicts = min(timed(list, map(answer, questions)) for _ in range(3))
        rows.append((name, 1e3 * building, 1e6 * seconds / len(questions)))
        results.append(verdicts)
    agree("plan", *results)
    table(
        [
            f"{len(questions)} what-ifs, {sum(results[0])} feasible",
            "Build, ms",
            "A what-if, µs",
            "Ratio",
        ],
        ([*row, against(row[2] / rows[0][2], 100 if "again" in row[0] else 0)] for row in rows),
    )
