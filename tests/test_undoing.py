"""A rule that has gone leaves no trace in a Problem: no wrong answer, and no moved solution."""

import pytest

from inc2sat import Problem

with_and_without_search = pytest.mark.parametrize("search", [False, True])


def by_retracting(problem, condition, ask):
    rule = problem.require(condition)
    ask()
    problem.retract(rule)


def by_popping(problem, condition, ask):
    with problem.scope():
        problem.require(condition)
        ask()


either_way_back = pytest.mark.parametrize("undo", [by_retracting, by_popping])


def after_a_rule_without_solution(search, undo):
    problem = Problem(search=search)
    b, x, y = problem.boolean("b"), problem.integer("x", range(10)), problem.integer("y", range(10))
    problem.require(b.implies(x >= 5))
    problem.solve()
    verdicts = []
    undo(problem, b & (x + 6 <= y), lambda: verdicts.append(bool(problem.solve())))
    assert verdicts == [False]
    problem.require(b)
    return problem


@with_and_without_search
@either_way_back
def test_a_bound_counts_again_after_a_rule_without_solution(search, undo):
    problem = after_a_rule_without_solution(search, undo)
    assert problem.solve().as_dict() == {"b": True, "x": 5, "y": 0}


@with_and_without_search
@either_way_back
def test_a_conflict_is_found_again_after_a_rule_without_solution(search, undo):
    problem = after_a_rule_without_solution(search, undo)
    problem.require(problem["x"] + 7 <= problem["y"])
    assert not problem.solve()
