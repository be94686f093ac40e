"""A problem's integers: huge ranges, gaps among the values, and cycles of lags."""

import itertools
import random

import pytest

from inc2sat import (
    Problem,
)
from inc2sat._problem.explain import explanation as explaining
from support.measures import size_of

HUGE = 10**18


def test_precedences_take_no_clauses_at_any_horizon():
    problem = Problem()
    tasks = [problem.integer(f"t{i}", range(HUGE, 2 * HUGE)) for i in range(2000)]
    for early, late in itertools.pairwise(tasks):
        problem.require(early + 10**12 <= late)
    problem.require(tasks[-1] <= HUGE + 2000 * 10**12)
    assert problem.windows()["t7"] == (HUGE + 7 * 10**12, HUGE + 8 * 10**12)
    assert problem.bounds(tasks[9] - tasks[2]) == (7 * 10**12, 8 * 10**12)
    assert size_of(problem)[0] == size_of(problem)[1] == 0


@pytest.mark.parametrize(
    "values", [range(10080), range(HUGE), range(0, HUGE, 15), {*range(9), *range(50, 999)}]
)
def test_a_cycle_of_lags_is_found_and_told_at_once(values, monkeypatch):
    problem = Problem()
    x, y = problem.integer("x", values), problem.integer("y", values)
    first, _ = problem.require(x + 30 <= y), problem.require(y + 30 <= x)
    with monkeypatch.context() as patch:
        patch.setattr(explaining, "needed", None)
        result = problem.solve()
        problem.retract(first)
        explanation = result.explanation
    assert "these lags form a cycle" in str(explanation) and len(str(explanation).splitlines()) == 4


@pytest.mark.parametrize("offset", [-8, HUGE**2])
def test_values_may_come_in_any_order_and_more_than_once(offset):
    rng = random.Random(offset)
    for _ in range(50):
        starts = [offset + rng.randrange(16) for _ in range(rng.randint(1, 5))]
        values = [start + step for start in starts for step in range(rng.randint(1, 5))]
        problem = Problem()
        x = problem.integer("x", iter(values))
        allowed = {each for each in range(offset - 1, offset + 22) if problem.solve([x == each])}
        assert allowed == set(values)


def test_holes_do_not_make_a_cycle_creep():
    problem = Problem()
    even, odd = (
        problem.integer("even", range(0, HUGE, 2)),
        problem.integer("odd", range(1, HUGE, 2)),
    )
    assert not problem.solve([even == odd]) and problem.solve([even + 1 == odd, even >= 10**17])
    weekly, monthly = (
        problem.integer("w", range(3, HUGE, 7)),
        problem.integer("m", range(0, HUGE, 30)),
    )
    problem.require(weekly == monthly)
    assert problem.bounds(weekly)[0] == 150


def test_a_large_table_gets_a_warning_first():
    problem = Problem()
    x, y = problem.integer("x", range(300_000)), problem.integer("y", range(10**9))
    with pytest.raises(UserWarning, match="299 MB"):
        problem.require(2 * x <= y)
    assert problem.rules == []
