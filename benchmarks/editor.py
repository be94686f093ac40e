"""The loop of a plan editor at several sizes, and keeping or sampling a long plan."""

from __future__ import annotations

import random
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from statistics import median
from typing import Any

from benchmarks.timing import Settings, agree, collector_paused, table, timed
from inc2sat import Integer, Problem, Result, Rule

_PROJECT = 50  # tasks that depend on each other
_LENGTH = 5
_HORIZON = range(10**7)


class Editor:
    """Projects in which each task follows one or two earlier ones. Each job times its calls."""

    def __init__(self, size: int, rng: random.Random) -> None:
        self.rng, self.problem = rng, Problem()
        self.tasks = [self.problem.integer(f"t{place}", _HORIZON) for place in range(size)]
        self.pairs = [
            (self.tasks[later - gap], self.tasks[later])
            for later in range(size)
            for gap in {rng.randint(1, 4), rng.randint(1, 4)}
            if gap <= later % _PROJECT
        ]
        for first, second in self.pairs:
            self.problem.require(first + _LENGTH <= second)
        self.plan = self.problem.solve()
        self.seconds: defaultdict[str, list[float]] = defaultdict(list)

    def _timed(self, name: str, job: Callable[[], Any]) -> Any:
        start = time.perf_counter()
        result = job()
        self.seconds[name].append(time.perf_counter() - start)
        return result

    def drag(self) -> Result:
        task, plan = self.rng.choice(self.tasks), self.plan
        later = [task >= plan[task] + 20]
        dragged: Result = self._timed("Drag a task", lambda: self.problem.solve(later))
        moved = self._timed("Read what moved", lambda: dragged.changes_since(plan))
        agree("a drag", moved[task.name], plan[task] + 20)
        return dragged

    def refusal(self) -> None:
        first, second = self.rng.choice(self.pairs)
        wrong = [first >= 10**6, second <= 10**6 + _LENGTH - 1]
        refused = self._timed("Hit a refusal", lambda: self.problem.solve(wrong))
        steps = self._timed("Read its steps", lambda: refused.explanation.steps)
        agree("a refusal", any(step.rule for step in steps), True)

    def add_and_delete(self) -> None:
        problem, (first, second) = self.problem, self.rng.choice(self.pairs)

        def add() -> tuple[Integer, list[Rule], Result]:
            task = problem.integer("new", _HORIZON)
            rules = [problem.require(first + _LENGTH <= task), problem.require(task + 1 <= second)]
            return task, rules, problem.solve()

        def delete() -> Result:
            for rule in rules:
                problem.retract(rule)
            problem.remove(task)
            return problem.solve()

        task, rules, result = self._timed("Add a task between two others", add)
        agree("a new task", result[first + _LENGTH <= task], True)
        self.plan = self._timed("Delete it", delete)


def _loop(settings: Settings, size: int) -> dict[str, float]:
    editor = Editor(size, settings.rng())
    with collector_paused():
        for _ in range(20 if settings.quick else 500):
            plan, dragged = editor.plan, editor.drag()
            editor.refusal()
            editor.add_and_delete()
    moved = dict(dragged.as_dict().items() - plan.as_dict().items())
    agree("changes_since", dragged.changes_since(plan), moved)
    times = {name: 1e6 * median(each) for name, each in editor.seconds.items()}
    return times | {"Read the first reason of all": 1e6 * editor.seconds["Read its steps"][0]}


def _chain(size: int) -> tuple[Problem, list[Integer]]:
    problem = Problem()
    tasks = [problem.integer(f"t{place}", _HORIZON) for place in range(size)]
    for place in range(1, size):
        problem.require(tasks[place - 1] + _LENGTH <= tasks[place])
    return problem, tasks


def _on_a_chain(settings: Settings, size: int) -> Iterator[tuple[str, float]]:
    problem, tasks = _chain(size)
    plan, later = problem.solve(), [tasks[0] >= 20]
    drags = [timed(problem.solve, later) for _ in range(settings.repeats)]
    reads = [timed(dragged.changes_since, plan) for _, dragged in drags]
    agree("a drag", reads[0][1], drags[0][1].as_dict())
    yield "Drag the first task, which moves all", median(seconds for seconds, _ in drags)
    yield "Read what moved", median(seconds for seconds, _ in reads)
    yield "`sample` one plan", timed(lambda: problem.sample(1, seed=settings.seed))[0]
    problem.require(tasks[size // 2] >= plan[tasks[size // 2]] + 1)
    seconds, refused = timed(problem.prefer, plan)
    agree("prefer", len(refused), size - size // 2)
    yield "`prefer` the old plan after a delay in the middle", seconds


def report(settings: Settings) -> None:
    sizes = [max(settings.size(each), _PROJECT) for each in (500, 5_000, 50_000)]
    header = [f"{size:,} tasks" for size in sizes]
    loops = [_loop(settings, size) for size in sizes]
    table(
        ["An editor, µs", *header], ([name, *(each[name] for each in loops)] for name in loops[0])
    )
    chains = [dict(_on_a_chain(settings, size)) for size in sizes]
    table(
        ["One chain, ms", *header],
        ([name, *(1e3 * each[name] for each in chains)] for name in chains[0]),
    )
