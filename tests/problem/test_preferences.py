"""`prefer` with an old plan and `sample` on plans of many shapes: their answers, and their work."""

import itertools
import random
from unittest import mock

import pytest

from inc2sat import Problem, no_overlap
from inc2sat._problem.queries import preferences
from support.measures import loop_of
from support.settings import FAST, LONG

DOMAINS = [range(7), range(7), range(0, 9, 2), [0, 1, 5, 6, 8], range(-2, 4), [0, 3, 10**30]]
SEEDS = range(2000 if LONG else 150 if FAST else 15)


def small_plan(rng, search):
    """Return a problem of four integers and a Boolean, its assignments, and a maker of rules."""
    problem, domains = Problem(search=search), rng.choices(DOMAINS, k=4)
    names = list("wxyz")
    for name, domain in zip(names, domains, strict=True):
        problem.integer(name, domain)
    problem.boolean("a")
    forms = ["{0} + {gap} <= {1}"] * 4 + ["{0} >= {gap}", "{0} <= {gap} + 3", "a | ({0} >= 3)"]
    forms += ["({0} + 2 <= {1}) | ({1} + 2 <= {0})", "a | ({0} < {1})"] * search
    rows = itertools.product(*domains, (False, True))
    worlds = [dict(zip("wxyza", row, strict=True)) for row in rows]

    def add_rule():
        rule = rng.choice(forms).format(*rng.sample(names, 2), gap=rng.randint(-2, 3))
        code = compile(rule, rule, "eval")
        if left := [world for world in worlds if eval(code, {}, world)]:
            problem.require(eval(code, {name: problem[name] for name in problem}))
            worlds[:] = left

    return problem, worlds, add_rule


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("cost", [0, 10**6], ids=["windows late", "windows after each refusal"])
def test_an_old_plan_is_kept_in_order_and_then_approached(search, cost):
    for seed in SEEDS:
        problem, worlds, add_rule = small_plan(rng := random.Random(seed), search)
        add_rule(), add_rule()
        plan = problem.solve(old := rng.choice(worlds))
        add_rule(), add_rule(), add_rule()
        refused = []
        for name, value in old.items():
            left = [world for world in worlds if world[name] == value]
            refused += [] if left else [name]
            worlds = left or worlds
        for name in filter("wxyz".count, refused):
            best = min((abs(each[name] - old[name]), -each[name]) for each in worlds)
            worlds = [world for world in worlds if world[name] == -best[1]]
        with mock.patch.object(preferences, "_EDGES_AN_ATTEMPT", cost):
            by_mapping, by_plan = problem.copy().prefer(old), problem.prefer(plan)
        assert [str(each).strip("~")[0] for each in by_plan] == refused, seed
        assert list(map(str, by_mapping)) == list(map(str, by_plan)), seed
        assert [problem.solve().as_dict()] == worlds, seed


def test_an_old_plan_does_not_move_a_newer_task_without_need():
    problem = Problem()
    old = problem.integer("old", range(100))
    plan = problem.solve([old == 50])
    new = problem.integer("new", range(100))
    problem.require(old + 1 <= new), problem.require(problem.boolean("late") | (old <= 9))
    problem.prefer([new == 70])
    assert problem.prefer(plan) == [] and problem.solve()[new] == 70


@pytest.mark.parametrize("search", [False, True])
def test_samples_are_solutions_and_miss_none(search):
    for seed in SEEDS[::5]:
        problem, worlds, add_rule = small_plan(random.Random(seed), search)
        for _ in range(30):
            if len(worlds) > 8:
                add_rule()
        drawn = [each.as_dict() for each in problem.sample(20, seed=seed)]
        assert all(each in worlds for each in drawn), seed
        more = (each.as_dict() for n in range(99) for each in problem.sample(50, seed=n))
        assert len(worlds) > 8 or all(world in more for world in worlds), seed


def large_plan(shape, n):
    """Return a problem with slack, its tasks, and its precedences as pairs of places."""
    rng, problem = random.Random(n), Problem(search=shape == "machines")
    order = list(range(n))
    if shape in ("backwards", "shuffled"):
        order.reverse() if shape == "backwards" else rng.shuffle(order)
    made = {place: problem.integer(f"t{place}", range(10**7)) for place in order}
    tasks = [made[place] for place in range(n)]
    pairs = [(place - 1, place) for place in range(1, n)]
    if shape == "layers":
        pairs = [(b - rng.randint(1, min(b, 12)), b) for b in range(1, n) for _ in range(3)]
    for a, b in pairs:
        problem.require(tasks[a] + 5 <= tasks[b])
    for first in range(3 if shape == "machines" else 0):
        problem.require(no_overlap([(task, 4) for task in tasks[first::3]]))
    return problem, tasks, pairs


@pytest.mark.slow
@pytest.mark.parametrize("shape", ["chain", "backwards", "shuffled", "layers", "machines"])
@pytest.mark.parametrize("delay", ["first", "middle", "longer", "many"])
def test_the_work_of_keeping_a_plan_is_about_linear(shape, delay):
    def work(n):
        problem, tasks, pairs = large_plan(shape, n)
        plan = problem.solve({task: 6 * place for place, task in enumerate(tasks)})
        if delay in ("first", "middle"):
            place = n // 2 * (delay == "middle")
            problem.require(tasks[place] >= 6 * place + n)
        for place in {"longer": [n // 2], "many": range(1, n, 10)}.get(delay, ()):
            problem.require(tasks[place - 1] + (n if delay == "longer" else 8) <= tasks[place])
        problem.solve()
        before = loop_of(problem).work()[0]
        assert problem.prefer(plan)
        assert all(problem.solve()[tasks[a] + 5 <= tasks[b]] for a, b in pairs[::9])
        return loop_of(problem).work()[0] - before

    size = 150 if FAST else 40
    assert work(8 * size) < 24 * work(size)
