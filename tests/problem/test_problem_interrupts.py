"""Ctrl-C at each possible point of a call of `Problem` in turn, and the clock in long loops.

A call that is cut short must have changed nothing. Only if Ctrl-C comes as it returns may it have
done all that it was to do.
"""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest

import inc2sat
from support.calls import (
    PROBLEM_CALLS,
    problem_of,
    state_of,
)
from support.interruptions import interrupted, time_is_up


def refused_edit(problem):
    rule = problem.require((problem["weld"] <= 10) | (problem["cut"] >= 99))
    assert not problem.solve()
    problem.retract(rule)


@pytest.mark.parametrize("search", [False, True])
def test_ctrl_c_in_the_push_or_pop_of_a_scope_still_closes_it(search):
    def what_if(problem):
        with problem.scope():
            problem.require(~problem["rush"])

    def make():
        return problem_of(inc2sat, search)

    state = state_of(make())
    for problem in interrupted(make, what_if, sparing="scope.py"):
        assert state_of(problem) == state


def after_a_pop(problem):
    """Add a rule and pop, which shows up a scope that Ctrl-C has left half open."""
    problem.retract(problem.require(problem["cut"] <= 15))
    problem.require(problem["cut"] <= 14)
    problem.pop(min(problem.level, 1))
    return problem.bounds("cut")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ResourceWarning")  # Ctrl-C between `open` and its `with`
@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("name", PROBLEM_CALLS)
def test_ctrl_c_in_a_problem(name, search):
    def make():
        problem = problem_of(inc2sat, search)
        problem.solve()
        return problem

    finished = make()
    PROBLEM_CALLS[name](finished)
    states = [(*state_of(each), after_a_pop(each)) for each in (make(), finished)]
    for problem in interrupted(make, PROBLEM_CALLS[name]):
        state = (*state_of(problem), after_a_pop(problem))
        if "require" in name and len(state[1]) > 4:  # any solution may settle a new rule
            state = (*state[:3], states[1][3], *state[4:])
        assert state in states


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("call", [refused_edit, pickle.dumps])
def test_ctrl_c_while_new_rules_are_settled(call, search):
    expected = state_of(problem_of(inc2sat, search))
    for problem in interrupted(lambda: problem_of(inc2sat, search), call):
        for rule in problem.rules[4:]:
            problem.retract(rule)
        assert state_of(problem)[4] == expected[4]


def options(count):
    problem = inc2sat.Problem()
    for index in range(count):
        problem.require(
            problem.boolean(f"b{index}").implies(problem.integer(f"x{index}", range(9)) > 3)
        )
    return problem


def primes(problem):
    """Three integers with prime steps must be equal, which takes a great many small increases."""
    steps = enumerate((10007, 10009, 10037))
    x = [problem.integer(str(i), range(i * i + 1, 10**17, step)) for i, step in steps]
    problem.require((x[0] == x[1]) & (x[1] == x[2]))
    problem.solve()


def quadratic_backbone(problem):
    b = [problem.boolean(str(index)) for index in range(600)]
    for early, late in itertools.pairwise(b[:300]):
        problem.require(early.implies(late))
    for each in b[300:]:
        problem.require(each.implies(b[0] & ~b[299]))
    problem.forced()


def table(problem):
    problem.require(2 * problem.integer("x", range(100_000)) <= problem.integer("y", range(10**6)))


@pytest.mark.parametrize(
    ("call", "search"),
    [*itertools.product([primes, table], [False, True]), (quadratic_backbone, False)],
)
def test_every_long_loop_looks_at_the_clock_in_any_thread(call, search):
    """The fake clock advances by more than the time limit each time that it is read."""
    problem, times = inc2sat.Problem(search=search, time_limit=0.5), itertools.count()
    with mock.patch("inc2sat._base.now.monotonic", times.__next__), ThreadPoolExecutor(1) as pool:
        assert isinstance(pool.submit(call, problem).exception(), inc2sat.TimeLimitError)


def test_after_ctrl_c_the_encoding_is_made_again_within_the_limit_a_piece_at_a_time():
    problem = options(400)
    before = problem.solve().as_dict()
    with (
        mock.patch("inc2sat._base.now.monotonic", side_effect=KeyboardInterrupt),
        pytest.raises(KeyboardInterrupt),
    ):
        problem.forced()
    with time_is_up(problem, 0):
        assert problem.solve().as_dict() == before
    for attempts in itertools.count():
        try:
            with time_is_up(problem, 0):
                assert problem.solve({"b7": True})["x7"] == 4
            break
        except TimeoutError:
            assert attempts < 50
    assert attempts > 0
