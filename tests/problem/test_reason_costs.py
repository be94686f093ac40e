"""A reason costs its core and not the plan, and working it out looks at the clock."""

import itertools
import math
import sys
from functools import cache, partial
from unittest import mock

import pytest

from support.measures import lines_run
from support.settings import FAST

FAR = 10**6
pytestmark = pytest.mark.skipif(not FAST, reason="it runs the source, whichever engine is built")


class Plan:
    """Tasks in a chain with short cuts, which all come before one end. Some have an option."""

    def __init__(self, package, search, n):
        problem = package.Problem(search=search)
        x = [problem.integer(f"t{index}", range(10 * FAR)) for index in range(n)]
        end = problem.integer("end", range(10 * FAR))
        problem.require(end <= 5 * FAR)
        for index in range(n):
            problem.require(x[index] + 3 <= end)
            if index >= 10:
                problem.require(x[index - 1] + 5 <= x[index])
                problem.require(x[index - 2 - index % 8] + 1 <= x[index])
            if index % 10 == 0:
                problem.require(problem.boolean(f"b{index}").implies(x[index] >= FAR))
        self.problem, self.end, self.tasks = problem, end, x[n - 20 :]
        self.option, self.other = problem[f"b{n - 20}"], problem[f"b{n - 10}"]
        problem.require(package.at_most_one([self.option, self.other]))
        if search:
            problem.require(package.no_overlap([(x[0], 4), (x[1], 4)]))
        self.machine = x[:2]
        assert problem.solve()

    def refusal(self, *assumed):
        return self.problem.solve(assumed).explanation

    def refused_rule(self):
        """It is read only after the rule has gone again."""
        rule = self.problem.require(self.tasks[1] <= self.tasks[0])
        result = self.problem.solve()
        self.problem.retract(rule)
        return result.explanation

    def after_an_edit(self):
        reason = self.refusal(self.tasks[-1] >= 5 * FAR)
        self.problem.retract(self.problem.require(self.tasks[5] >= 1))
        return reason

    def after_a_newer_reason(self):
        rule = self.problem.require(self.tasks[0] <= FAR)
        reason = self.refusal(self.tasks[0] > FAR)
        self.problem.retract(rule)
        read(self.refusal(self.tasks[0] >= FAR, self.tasks[1] <= FAR))
        return reason

    def after_drags(self):
        """Only the first reason after them has to pass over the rules that have gone."""
        for day in range(len(self.problem.rules) // 8):
            self.problem.retract(self.problem.require(self.tasks[0] >= day))
        ask = partial(self.refusal, self.tasks[0] >= FAR, self.tasks[1] <= FAR)
        read(ask())
        return ask()


QUESTIONS = {
    "a precedence": lambda p: p.refusal(p.tasks[0] >= FAR, p.tasks[1] <= FAR),
    "the common end": lambda p: p.refusal(p.tasks[0] >= FAR, p.end <= FAR),
    "a conditional rule": lambda p: p.refusal(p.option, p.tasks[0] < FAR),
    "two options": lambda p: p.refusal(p.option, p.other),
    "why": lambda p: p.problem.why(p.tasks[1] > FAR, [p.tasks[0] >= FAR]),
    "a refused rule": Plan.refused_rule,
    "a deadline, after an edit": Plan.after_an_edit,
    "a retracted rule, after a newer reason": Plan.after_a_newer_reason,
    "after many drags": Plan.after_drags,
    "a machine": lambda p: p.refusal(p.machine[0] <= 1, p.machine[1] <= 1),
}
plan = cache(Plan)


@pytest.fixture(scope="module")
def package(source):
    source("_problem.problem")
    yield sys.modules["inc2sat"]
    plan.cache_clear()


def read(reason, most=2):
    assert 0 < len(reason.labels) == len(reason.rules) <= most and reason.steps and str(reason)


def work_of(package, ask, most, rules=2):
    """The first reason may build an index."""
    read(ask(), rules)
    return lines_run(package, partial(read, ask(), rules), most)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("search", "name"),
    [
        (search, name)
        for search in (False, True)
        for name in QUESTIONS
        if search or "mach" not in name
    ],
)
def test_a_short_reason_costs_the_same_in_a_larger_plan(package, search, name):
    most = math.inf
    for n in (200, 800):
        ask = partial(QUESTIONS[name], plan(package, search, n))
        most = 1.2 * work_of(package, ask, most)


@pytest.mark.parametrize("is_edited", [False, True])
def test_a_reason_beyond_the_nearest_rules_takes_no_pass(package, source, is_edited, monkeypatch):
    def ask(problem, x):
        reason = problem.solve([x[-21] >= FAR, x[-1] < FAR + 100]).explanation
        if is_edited:
            problem.require(x[0] >= 0)
        return reason

    monkeypatch.setattr(source("_problem.explain.cores"), "_ROOMS", (12,))
    most = math.inf
    for n in (800, 2400):
        problem = package.Problem()
        x = [problem.integer(f"t{index}", range(10 * FAR)) for index in range(n)]
        for early, late in itertools.pairwise(x):
            problem.require(early + 5 <= late)
        most = 1.05 * work_of(package, partial(ask, problem, x), most, 20)


def test_model_rotation_stops_at_the_first_look_at_a_machine_after_the_limit(package, source):
    problem, looks = package.Problem(search=True), []
    machine = source("_problem.language.disjunctive").NoOverlap
    x = [problem.integer(f"t{index}", range(999)) for index in range(30)]
    problem.require(package.no_overlap((task, 2) for task in x))
    for early, late in itertools.pairwise(x):
        problem.require(early <= late)
    reason = problem.solve([x[-1] <= 57]).explanation

    def evaluate(node, *arguments, original=machine.evaluate):
        looks.append(node)
        problem.time_limit = 0
        return original(node, *arguments)

    with mock.patch.object(machine, "evaluate", evaluate), pytest.raises(TimeoutError):
        read(reason)
    problem.time_limit = None
    assert len(looks) == 1 and len(reason.rules) == 30
