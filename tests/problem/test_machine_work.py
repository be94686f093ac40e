"""The work that machines take, counted in lines of the source, and time-outs within it."""

import itertools

import pytest

from support.checks import check_state
from support.interruptions import time_is_up
from support.job_shops import IDLE_FORMS, idle_plan
from support.measures import lines_run
from support.optional_tasks import run_history
from support.settings import FAST, LONG

pytestmark = pytest.mark.skipif(not FAST, reason="it runs the source, whichever engine is built")


@pytest.mark.parametrize("form", IDLE_FORMS)
def test_the_windows_of_an_idle_machine_take_linear_work(package, form):
    most = 10**7
    for count in (12, 48):
        problem = idle_plan(package, form, count)
        most = 7 * lines_run(package, problem.windows, most)


@pytest.mark.parametrize("form", ["tree", "either"])
def test_a_time_out_while_packing_changes_nothing(package, form):
    problem = idle_plan(package, form, 4)
    plan, windows = problem.solve().as_dict(), problem.windows()
    for checks in itertools.count(0, 7):
        try:
            with time_is_up(problem, checks):
                assert problem.windows() == windows
            break
        except TimeoutError:
            check_state(problem)
            assert problem.solve().as_dict() == plan
    assert checks > 20


def test_optional_tasks_take_linear_work_to_solve_and_to_flip(package):
    most = 10**7
    for count in (12, 48):
        most = 7 * lines_run(
            package, lambda n=count: idle_plan(package, "optional", n).forced(), most
        )


@pytest.mark.slow
def test_histories_of_optional_tasks_with_time_outs_and_ctrl_c(package):
    for seed in range(1500 if LONG else 15):
        run_history(package, seed, ["ctrl_c", "time_out"])


def test_the_reason_for_an_overload_looks_at_the_clock(package, source, monkeypatch):
    problem, machines = package.Problem(search=True), source("_problem.smt.machines")
    starts = [problem.integer(f"t{index}", range(41)) for index in range(10)]
    problem.require(package.no_overlap((start, 5) for start in starts))
    result, escapes, taken = problem.solve(), machines._escapes, []

    def counted(*arguments):
        problem.time_limit = 0
        return (taken.append(each) or each for each in escapes(*arguments))

    monkeypatch.setattr(machines, "_escapes", counted)
    with pytest.raises(TimeoutError):
        str(result.explanation)
    assert len(taken) == 1


def test_a_chain_gets_past_the_breaks_of_its_machine_in_linear_work(package):
    most = 10**7
    for count in (12, 48):
        problem = package.Problem(search=True)
        starts = [problem.integer(f"t{index}", range(10**4)) for index in range(count)]
        for one, other in itertools.pairwise(starts):
            problem.require(one + 6 <= other)
        breaks = [(10 * index + 8, 2) for index in range(count)]
        problem.require(package.no_overlap([*((start, 6) for start in starts), *breaks]))
        assert [low for low, _ in problem.windows().values()] == list(range(0, 10 * count, 10))
        most = 7 * lines_run(package, problem.windows, most)


def test_minimize_returns_the_standing_solution_if_it_finds_no_better_in_time(package):
    problem = idle_plan(package, "alone", 30)
    with time_is_up(problem, 1):
        result = problem.maximize(problem["t29"] - problem["t0"])
    assert result and not result.optimal
