"""The phases of a problem, the moves between them, and the check of what each promises."""

import itertools
from unittest import mock

import pytest

import inc2sat
from inc2sat import Problem
from inc2sat._problem.smt.theory import TheorySolver
from support.checks import check_state
from support.interruptions import time_is_up
from support.measures import loop_of
from support.problem_histories import ProblemReplay


def phase_of(problem):
    check_state(problem)
    return problem._session.state.phase.name


def plan(search=False):
    problem = Problem(search=search)
    rush = problem.boolean("rush")
    cut, weld = problem.integer("cut", range(10)), problem.integer("weld", range(10))
    problem.require(cut + 3 <= weld)
    problem.require(rush.implies(cut >= 5))
    assert phase_of(problem) == "ENCODED"
    assert problem.solve().as_dict() == {"rush": False, "cut": 0, "weld": 3}
    assert phase_of(problem) == "SOLVED"
    return problem, rush, cut, weld


@pytest.mark.parametrize("search", [False, True])
def test_retracting_the_only_new_rule_goes_back_at_once(search):
    problem, rush, _, weld = plan(search)
    rule, loop = problem.require(rush & (weld <= 6)), loop_of(problem)
    assert not problem.solve() and phase_of(problem) == "SEARCHED"
    problem.retract(rule)
    assert phase_of(problem) == "ENCODED" and loop_of(problem) is loop
    assert problem.solve().as_dict() == {"rush": False, "cut": 0, "weld": 3}


@pytest.mark.parametrize("search", [False, True])
def test_while_another_new_rule_remains_the_next_solve_goes_back(search):
    problem, rush, _, weld = plan(search)
    rule, loop = problem.require(rush), loop_of(problem)
    problem.require(weld <= 6)
    assert not problem.solve()
    problem.retract(rule)
    assert phase_of(problem) == "DISPLACED"
    assert problem.solve().as_dict() == {"rush": False, "cut": 0, "weld": 3}
    assert phase_of(problem) == "SOLVED" and loop_of(problem) is loop


def test_a_what_if_ends_in_the_phase_that_it_began_in():
    problem, rush, cut, weld = plan()
    assert problem.solve([cut >= 4]) and not problem.solve([rush, weld <= 6])
    assert phase_of(problem) == "SOLVED"


def test_a_time_out_goes_back_and_ctrl_c_leaves_the_loop_to_be_replaced():
    problem, rush, _, weld = plan()
    loop = loop_of(problem)
    with time_is_up(problem, 0), pytest.raises(TimeoutError):
        problem.solve([rush, weld <= 6])
    assert phase_of(problem) == "ENCODED" and loop_of(problem) is loop
    ctrl_c = mock.patch.object(TheorySolver, "catch_up", side_effect=KeyboardInterrupt)
    with ctrl_c, pytest.raises(KeyboardInterrupt):
        problem.solve([rush, weld <= 6])
    assert phase_of(problem) == "BUSY"
    assert problem.solve().as_dict() == {"rush": False, "cut": 0, "weld": 3}
    assert phase_of(problem) == "STALE" and loop_of(problem) is not loop


def partly_encoded(search):
    """Return a problem whose loop lacks most of its rules, though its solver has the first few."""
    problem = Problem(search=search)
    x = [problem.boolean(f"x{i}") for i in range(1500)]
    for each in x[:5]:
        problem.require(each)
    problem.push()
    for one, other in itertools.pairwise(x[5:]):
        problem.require(one.implies(other))
    problem._session.state.rebuild()  # as after Ctrl-C
    problem.time_limit = 0
    while not loop_of(problem).stack.level:
        with pytest.raises(TimeoutError):
            problem.solve()
    assert phase_of(problem) == "STALE"
    return problem


@pytest.mark.parametrize("search", [False, True])
def test_a_retraction_keeps_what_has_been_encoded_before_a_time_out(search):
    problem = partly_encoded(search)
    loop = loop_of(problem)
    for rule in problem.rules[:2]:
        problem.retract(rule)
        problem.push()
        problem.retract(problem.require(problem["x0"] | problem["x1"]))
        with pytest.raises(TimeoutError):
            problem.solve()
        assert phase_of(problem) == "STALE_DISPLACED" and loop_of(problem) is loop
    problem.time_limit = None
    values = problem.solve().as_dict()
    assert [name for name in values if values[name]] == ["x2", "x3", "x4"]
    assert phase_of(problem) == "SOLVED" and problem.level == 3


def test_a_displaced_problem_takes_a_time_out_and_a_whole_solution():
    problem, rush, cut, weld = plan(search=True)
    rule = problem.require(rush)
    problem.require(weld <= 6)
    assert not problem.solve()
    problem.retract(rule)
    problem.require((cut >= 7) | (cut + 5 <= weld))
    problem.require(cut >= 2)
    with time_is_up(problem, 0), pytest.raises(TimeoutError):
        problem.solve()
    assert phase_of(problem) == "DISPLACED"
    problem.retract(problem.rules[-1])
    wanted = {"rush": False, "cut": 1, "weld": 6}
    assert problem.prefer(wanted) == [] and phase_of(problem) == "SOLVED"
    assert problem.solve().as_dict() == wanted


def test_bad_input_moves_nothing():
    problem, rush, cut, weld = plan()
    for call in (
        problem.pop,
        lambda: problem.boolean("rush"),
        lambda: problem.require(rush | (cut >= 2) | (weld >= 7)),
        lambda: problem.solve([rush | (cut >= 2) | (weld >= 7)]),
    ):
        with pytest.raises(inc2sat.Error):
            call()
        assert phase_of(problem) == "SOLVED"


def test_an_illegal_move_raises_and_the_next_call_still_answers():
    problem, _, cut, _ = plan()
    problem.require(cut >= 2)
    with pytest.raises(KeyError, match="ENCODED"):
        problem._session.state.ask(lambda loop, given: None, None)
    assert problem.solve().as_dict() == {"rush": False, "cut": 2, "weld": 5}


def test_the_check_sees_a_theory_that_follows_another_model():
    """Release 0.3 went back like this, and gave a wrong answer only some steps later."""

    def restore(theory, model, pages, wide):
        theory.graph.values.restore(pages)

    rule = "b & (x + 4 <= y)"
    history = [("add", "~b | (x >= 3)"), ("solve", ()), ("add", rule), ("solve", ())]
    replay = ProblemReplay(inc2sat, False)
    for step in history:
        replay.take(step)
    with mock.patch.object(TheorySolver, "restore", restore), pytest.raises(AssertionError) as seen:
        replay.take(("remove", rule))
    assert seen.traceback[-1].name == "check"
