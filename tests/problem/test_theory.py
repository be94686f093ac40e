"""Cases of the loop between SAT and difference constraints that random tests seldom reach."""

import itertools
import operator
import random

import pytest

from inc2sat import Problem, no_overlap
from support.formulas import pigeons
from support.interruptions import time_is_up
from support.measures import size_of
from support.settings import FAST


def test_retracted_rules_leave_no_more_than_a_few_variables_behind():
    problem = Problem()
    a, x = problem.boolean("a"), problem.integer("x", range(1000))
    for bound in range(500):
        problem.retract(problem.require(a.implies(x >= bound)))
    assert max(size_of(problem)) < 100


@pytest.mark.parametrize("seed", range(30))
def test_the_bounds_of_a_difference_over_values_with_holes(seed):
    rng, problem = random.Random(seed), Problem()
    domains = [rng.sample(range(60), 9) for _ in "xyz"]
    x, y, z = map(problem.integer, "xyz", domains)
    first, second = rng.randint(-9, 9), rng.randint(-9, 9)
    problem.require((x + first <= y) & (y + second <= z))
    gaps = [c - a for a, b, c in itertools.product(*domains) if a + first <= b <= c - second]
    assert problem.bounds(z - x) == (min(gaps), max(gaps))


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("seed", range(12 if FAST else 2))
def test_many_tasks_with_a_few_options_against_each_setting_of_those(seed, search):
    """These are enough tasks for sweeps, for realigning, and for trying ends together."""
    rng, size, horizon = random.Random(seed), 60, 400
    precedences = [
        (i, rng.randint(i + 1, min(i + 3, size - 1)), rng.randint(1, 9)) for i in range(size - 1)
    ]
    limits = [
        (rng.randrange(4), rng.random() < 0.5, i, rng.random() < 0.5, rng.randint(0, 99))
        for i in range(size)
    ]
    problem = Problem(search=search)
    b = [problem.boolean(f"b{i}") for i in range(4)]
    x = [problem.integer(f"x{i}", range(horizon + 1)) for i in range(size)]
    for k, is_on, i, is_lower, room in limits:
        bound = x[i] >= 3 * i + room // 2 if is_lower else x[i] <= 4 * i + 70 + room
        problem.require((b[k] if is_on else ~b[k]).implies(bound))
    for i, j, gap in reversed(precedences):
        problem.require(x[i] + gap <= x[j])
    for start in (0, 30, 60):
        expected = []
        for setting in itertools.product((False, True), repeat=4):
            lows, highs = [start] + [0] * (size - 1), [horizon] * size
            for k, is_on, i, is_lower, room in limits:
                if setting[k] == is_on and is_lower:
                    lows[i] = max(lows[i], 3 * i + room // 2)
                elif setting[k] == is_on:
                    highs[i] = min(highs[i], 4 * i + 70 + room)
            for i, j, gap in precedences:
                lows[j] = max(lows[j], lows[i] + gap)
            for i, j, gap in reversed(precedences):
                highs[i] = min(highs[i], highs[j] - gap)
            if all(map(operator.le, lows, highs)):
                expected.append((lows, highs))
        result, found = problem.solve([x[0] >= start]), problem.windows([x[0] >= start])
        assert bool(result) == bool(found) == bool(expected)
        if expected:
            assert all(result[rule.condition] for rule in problem.rules)
            lows, highs = (zip(*side, strict=True) for side in zip(*expected, strict=True))
            assert list(found.values()) == list(zip(map(min, lows), map(max, highs), strict=True))


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("in_scope", [False, True])
def test_a_rule_that_left_no_solution_has_moved_nothing_once_it_goes(search, in_scope):
    problem = Problem(search=search)
    a, x, y = problem.boolean("a"), problem.integer("x", range(99)), problem.integer("y", range(99))
    problem.require((x + 10 <= y) & a.implies(y <= 50))
    problem.prefer({x: 20, y: 40})
    problem.push()
    rule = problem.require(a & ((x >= 45) | (y <= 5)))
    assert not problem.solve()
    problem.pop() if in_scope else problem.retract(rule)
    assert problem.bounds(x) == (0, 88)
    problem.require(y >= 30)
    assert problem.solve().as_dict() == {"a": False, "x": 20, "y": 40}


def test_tasks_on_a_machine_start_in_the_order_that_the_earlier_rules_suggest():
    problem = Problem(search=True)
    late, early = problem.integer("late", range(99)), problem.integer("early", range(99))
    problem.require(late >= 50)
    problem.require(no_overlap([(late, 5), (early, 5)]))
    assert problem.solve().as_dict() == {"late": 50, "early": 0}


def test_hard_earlier_rules_do_not_keep_a_choice_of_orders_out():
    problem = Problem.from_formula(pigeons(6), search=True)
    x, y = problem.integer("x", range(9)), problem.integer("y", range(9))
    with time_is_up(problem, 0):
        rule = problem.require(x != y)
    assert problem.rules[-1] is rule and not problem.solve()
