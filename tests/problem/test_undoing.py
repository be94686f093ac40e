"""A rule that has gone leaves no trace in a Problem: no wrong answer, and no moved solution."""

import pickle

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


def pickled(problem):
    return pickle.loads(pickle.dumps(problem))


def with_a_solution(search):
    problem = Problem(search=search)
    a, b = problem.boolean("a"), problem.boolean("b")
    problem.integer("x", range(10)), problem.integer("y", range(10))
    problem.require(a | b)
    problem.prefer({"a": True, "b": False, "x": 2, "y": 3})
    return problem


BROKEN_RULES = {
    "clause": lambda problem: ~problem["a"],
    "bound": lambda problem: problem["b"] | (problem["x"] >= 5),
    "table": lambda problem: 2 * problem["x"] <= problem["y"],
}


@with_and_without_search
@either_way_back
@pytest.mark.parametrize("rule", BROKEN_RULES)
@pytest.mark.parametrize("has_scope", [False, True])
@pytest.mark.parametrize("made", [lambda problem: problem, Problem.copy, pickled])
def test_a_rule_that_was_never_asked_about_moves_nothing(search, undo, rule, has_scope, made):
    problem = made(with_a_solution(search))
    undo(
        problem, BROKEN_RULES[rule](problem), lambda: has_scope and (problem.push(), problem.pop())
    )
    assert problem.solve([~problem["a"]])["b"]
    assert problem.solve().as_dict() == {"a": True, "b": False, "x": 2, "y": 3}


@with_and_without_search
@either_way_back
@pytest.mark.parametrize("rule", BROKEN_RULES)
@pytest.mark.parametrize("made", [lambda problem: problem, Problem.copy, pickled])
def test_only_the_new_rules_that_remain_move_the_solution(search, undo, rule, made):
    problem = made(with_a_solution(search))
    problem.require(problem["y"] <= 8)
    problem.push()
    problem.require(problem["x"] <= 1)
    problem.push()
    condition = BROKEN_RULES[rule](problem) & (problem["y"] >= 9)
    undo(problem, condition, problem.solve)
    assert problem.solve().as_dict() == {"a": True, "b": False, "x": 1, "y": 3}
    windows = []
    for _ in range(3):
        windows.append(problem.windows())
        problem.pop(min(1, problem.level))
    assert windows == [{"x": (0, most), "y": (0, 8)} for most in (1, 1, 9)]


@with_and_without_search
@pytest.mark.parametrize("made", [Problem.copy, pickled])
def test_a_copy_without_a_solution_goes_back_to_the_last_one(search, made):
    problem = with_a_solution(search)
    problem.require(~problem["a"] & (problem["x"] >= 7) & (problem["x"] + 5 <= problem["y"]))
    twin = made(problem)
    assert not twin.solve()
    twin.retract(twin.rules[-1])
    assert twin.solve().as_dict() == {"a": True, "b": False, "x": 2, "y": 3}
