"""Costs and weights as users give them. test_random_problems.py checks their optima."""

import numpy as np
import pandas
import pytest

from inc2sat import Problem, TimeLimitError, any_of, at_least
from support.job_shops import Shop
from support.settings import FAST, needs_cp_sat


def car(search=True):
    problem = Problem(search=search)
    extras = [problem.boolean(name) for name in ("radio", "heater", "tow bar")]
    problem.integer("seats", range(2, 8))
    problem.require(at_least(2, extras), label="two extras")
    return problem


@needs_cp_sat
def test_the_objective_is_the_goal_as_it_was_given():
    problem, prices = car(), {"radio": 120, "heater": np.int16(300), "tow bar": 450}
    seats = problem["seats"]
    assert (
        problem.minimize(prices).objective
        == 420
        == problem.minimize(pandas.Series(prices)).objective
    )
    assert problem.maximize(prices | {seats >= 7: -5, seats >= 5: 9}).objective == 879
    assert (
        problem.minimize({"radio": 1, problem["radio"]: 1, "heater": 3, "tow bar": 3}).objective
        == 5
    )
    assert problem.minimize({}).objective == 0
    assert (problem.minimize(10 - seats).objective, problem.maximize(seats + 1).objective) == (3, 8)
    assert problem.solve().objective is None


@needs_cp_sat
def test_costs_without_a_solution_explain_that():
    problem = car()
    result = problem.minimize({"radio": 1}, {"radio": False, "heater": False})
    assert result.objective is None and result.explanation.labels == ["two extras"]


@pytest.mark.parametrize(
    ("call", "kind", "text"),
    [
        (lambda p: p.minimize({"radio": 1.5}), TypeError, "cost of radio must be an integer"),
        (lambda p: p.minimize({"radio": True}), TypeError, "cost of radio must be an integer"),
        (lambda p: p.minimize({"seats": 3}), TypeError, "'seats' is a number"),
        (lambda p: p.minimize({3: 3}), TypeError, "belongs to a condition"),
        (lambda p: p.minimize({"radoi": 3}), KeyError, "'radoi' is not a variable"),
        (lambda p: p.minimize({car()["radio"]: 3}), ValueError, "another problem"),
        (lambda p: p.maximize({"radio": 2**61, "heater": -(2**61)}), ValueError, "overflows"),
        (lambda p: p.minimize("seats", on_solution=3), TypeError, "must be a function"),
        (lambda p: p.minimize("seats", on_solution=lambda _: p.solve()), RuntimeError, "middle"),
        (lambda p: p.relax(weights={p.rules[0]: 0}), ValueError, "must be positive, not 0"),
        (lambda p: p.relax(weights={p.rules[0]: 0.5}), TypeError, "must be an integer"),
        (lambda p: p.relax(weights={p.rules[0]: 2**62}), ValueError, "overflows"),
        (lambda p: p.relax(weights={"two extras": 1}), TypeError, "expected a rule"),
        (lambda p: p.relax(weights={car().rules[0]: 1}), ValueError, "not in force"),
        (lambda p: p.relax(weights=[1]), TypeError, "mapping from rules"),
        (lambda p: car(False).minimize({"radio": 1}), ValueError, "search=True"),
        (lambda p: car(False).relax(weights={}), ValueError, "search=True"),
    ],
)
def test_bad_input_gets_a_clear_error_and_changes_nothing(call, kind, text):
    problem = car()
    before = problem.solve().as_dict()
    with pytest.raises(kind, match=text):
        call(problem)
    assert problem.solve().as_dict() == before and problem.level == 0


@needs_cp_sat
def test_the_clauses_of_a_formula_can_be_weighed():
    problem = Problem.from_formula([[1, 2, 3], [-1], [-2], [-3], [], [-1]], search=True)
    rules = problem.rules
    assert problem.relax(weights={rules[0]: 9, rules[2]: 3, rules[3]: 4}) == [rules[1], *rules[4:]]
    assert problem.relax(rules[:2], [any_of([])], weights={}) is None


@pytest.mark.filterwarnings("ignore:this question is hard")
def test_the_time_limit_changes_nothing_and_keeps_the_best():
    shop = Shop(30, 20) if FAST else Shop(20, 15)
    problem, too_short = shop.problem, max(shop.loads) * 9 // 8
    before, problem.time_limit = (problem.rules, problem.solve().as_dict()), 0.3 if FAST else 1
    best = problem.minimize("end")
    assert not best.optimal and shop.is_valid(best.as_dict())
    with pytest.raises(TimeLimitError, match="time limit"):
        problem.solve(shop.end < too_short)
    assert (problem.rules, problem.solve().as_dict()) == before
    rule = problem.require(shop.end < too_short)
    with pytest.raises(TimeLimitError, match="time limit"):
        problem.solve()
    problem.retract(rule)
    assert (problem.rules, problem.solve().as_dict()) == before
