"""A call that times out changes nothing, at whichever reading of the clock the limit is reached."""

import itertools
import random
import threading
from unittest import mock

import pytest

from support import formulas, problem_histories, solver_histories
from support.calls import (
    PROBLEM_CALLS,
    SOLVER_CHANGES,
    SOLVER_QUESTIONS,
    check_answers,
    formula_of,
    problem_of,
    solver_of,
    state_of,
)
from support.interruptions import time_is_up
from support.measures import loop_of
from support.problems import pigeons
from support.settings import FAST, LONG

pytestmark = pytest.mark.skipif(not FAST, reason="it runs the source, whichever engine is built")


def timed_out(make, call):
    """Yield a new subject for each reading of the clock, on which the call timed out there."""
    for checks in itertools.count():
        subject = make()
        try:
            with time_is_up(subject, checks):
                call(subject)
            return
        except TimeoutError:
            yield subject


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("question", ["solve", "prefer", "windows"])
def test_a_bound_counts_again_after_a_time_out(package, search, question):
    def make():
        problem = package.Problem(search=search)
        b, x = problem.boolean("b"), problem.integer("x", range(10))
        problem.integer("y", range(10))
        problem.require(b.implies(x >= 5))
        problem.solve()
        return problem

    problems = list(timed_out(make, lambda p: getattr(p, question)([p["b"], p["x"] + 6 <= p["y"]])))
    for problem in problems:
        problem.require(problem["b"])
        assert problem.solve()["x"] >= 5 and not problem.solve([problem["x"] + 7 <= problem["y"]])
    assert problems


def test_a_new_rule_after_a_time_out_leaves_the_older_ones_in_force(package):
    """The search has learnt a value by then, which the standing solution does not have yet."""
    apart = "no_overlap([(x, 2), (y, 2), (0, 1)])"
    for checks in range(40):
        replay = problem_histories.ProblemReplay(package, True, problem_histories.SHAPES[-1])
        rules = [("add", "at_most_one([y >= 1, x <= 1, x + 3 <= y])"), ("add", apart)]
        replay.run([*rules, ("time_out", checks, "solve", ()), ("add", apart)])


@pytest.mark.parametrize("name", SOLVER_CHANGES | SOLVER_QUESTIONS)
def test_in_a_search(package, name):
    call, untouched = (SOLVER_CHANGES | SOLVER_QUESTIONS)[name], solver_of(package.Search)
    for search in timed_out(lambda: solver_of(package.Search), call):
        assert formula_of(search) == formula_of(untouched)
        assert search.get_model() == untouched.get_model()
        check_answers(search)


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("name", PROBLEM_CALLS)
def test_in_a_problem(package, name, search):
    before = state_of(problem_of(package, search))
    for problem in timed_out(lambda: problem_of(package, search), PROBLEM_CALLS[name]):
        loop = loop_of(problem)
        assert state_of(problem) == before
        assert loop_of(problem) is loop, "a time-out needs no new encoding"


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["Solver", "Search", "Problem", "Problem with search"])
@pytest.mark.parametrize("block", range(4))
def test_short_histories_with_time_outs_and_ctrl_c(package, kind, block):
    mishaps = ["ctrl_c"] if kind == "Solver" else ["ctrl_c", "time_out"]
    for seed in range(block, 6000 if LONG else 160, 4):
        if kind.startswith("Problem"):
            problem_histories.run_random(package, seed, kind != "Problem", mishaps)
        else:
            solver_histories.run_random(getattr(package, kind), seed, mishaps)


@pytest.mark.parametrize("search", [False, True])
def test_undoing_after_a_time_out_in_the_middle_of_encoding(package, search):
    rules = ["a", "~a | (x >= 3)", "b & (x + 2 <= y)"]
    start = [("add", rules[0]), ("add", rules[1]), ("push",), ("add", rules[2]), ("add", "~b")]
    steps = [*(("remove", each) for each in rules), ("pop",), ("push",), ("add", "y >= 4")]
    steps += [("time_out", 0, "solve", ()), ("prefer", ("a", "~b", "x == 3", "y == 5"))]
    for checks in range(12):  # after its last two steps, the last solution holds again
        history = [start[0], ("solve", ()), *start[1:], ("rebuild",)]
        history += [("time_out", checks, "solve", ()), steps[1], ("pop",)]
        problem_histories.ProblemReplay(package, search).run(history)
    for seed in range(3000 if LONG else 150):
        rng = random.Random(seed)
        solved = rng.randrange(3)  # so many rules are older than the last solution
        history = start[:solved] + [("solve", ())] * bool(solved) + start[solved:]
        history += [("rebuild",), ("time_out", rng.randrange(12), "solve", ())]
        problem_histories.ProblemReplay(package, search).run(history + rng.choices(steps, k=7))


def test_a_pop_does_not_search_the_hard_clauses_that_outlive_it(package):
    search = package.Search(time_limit=0.01)
    with search.scope():
        search.append_formula([[200], [-200]])
        search.append_formula(formulas.pigeons(11), level=0)
    assert search.level == 0 and search.nof_clauses() == len(formulas.pigeons(11))
    with pytest.raises(TimeoutError):
        search.get_model()


def test_another_thread_stops_a_call_with_a_limit_of_zero():
    problem = pigeons(13)
    threading.Timer(0.2, setattr, [problem, "time_limit", 0]).start()
    with pytest.raises(TimeoutError):
        problem.solve({"full house": True})
    problem.time_limit = None
    assert problem.solve({"full house": False})


def test_a_new_limit_also_stops_a_reason_that_is_being_worked_out(package):
    problem = package.Problem()
    size = problem.integer("size", range(9))
    problem.require(size >= 5, label="large")
    reason, looks = problem.why(size >= 4), itertools.count()
    assert reason.labels == ["large"]  # so that only the wording is left to do

    def time():
        if not next(looks):
            problem.time_limit = 0
        return 0

    with mock.patch("inc2sat._base.now.monotonic", time), pytest.raises(TimeoutError):
        str(reason)
    problem.time_limit = None
    assert "large" in str(reason)
