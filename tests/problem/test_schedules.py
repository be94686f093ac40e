"""Easy questions about schedules need no search and no extra, and have short reasons."""

import itertools
import json
import pickle
import random
from unittest import mock

import pytest

from inc2sat import Problem, TimeLimitError, no_overlap
from inc2sat._problem.language import disjunctive
from inc2sat._problem.language.disjunctive import earliest_deadline_first, find_overload
from support.interruptions import time_is_up
from support.job_shops import Shop
from support.measures import loop_of, size_of
from support.settings import FAST

JOBS = 30 if FAST else 10


@pytest.fixture(autouse=True)
def no_hand_over():
    with mock.patch("inc2sat._problem.cp_sat.solving.cp_model", side_effect=AssertionError):
        yield


def rounds(problem):
    return loop_of(problem).rounds


def machine(count, values, length):
    problem = Problem(search=True)
    starts = [problem.integer(f"t{index}", values) for index in range(count)]
    problem.require(no_overlap((start, length) for start in starts), label="one bay")
    return problem, starts


def test_overload_checking_against_every_span():
    rng = random.Random(1)
    for _ in range(1500):
        tasks = [(rng.randint(-5, 12), rng.randint(0, 7), rng.randint(1, 4)) for _ in range(6)]
        spans = [(start, start + slack + size, size) for start, slack, size in tasks]
        is_overloaded = any(
            0 < sum(size for start, end, size in spans if low <= start and end <= high) > high - low
            for (low, _, _), (_, high, _) in itertools.product(spans, spans)
        )
        found, starts = find_overload(spans), earliest_deadline_first(spans)
        assert bool(found) == is_overloaded and not (found and starts)
        if found:
            inside = [spans[place] for place in found.places]
            assert all(found.start <= start and end <= found.end for start, end, _ in inside)
            assert sum(size for _, _, size in inside) == found.work > found.end - found.start
        if starts:
            pairs = list(zip(starts, spans, strict=True))
            assert all(low <= start <= high - size for start, (low, high, size) in pairs)
            hours = [start + hour for start, span in pairs for hour in range(span[2])]
            assert len(set(hours)) == len(hours)


def test_thirteen_hours_of_work_do_not_fit_in_twelve():
    problem, _ = machine(13, range(11 * 60 + 1), 60)
    assert str(problem.solve().explanation) == (
        "The rules cannot all be met.\n"
        "We know that t0, t1, t2 and 10 more tasks must run between 0 and 720.\n"
        '  But the rule "one bay" lets only one run at a time, and together they take 780.'
    )
    assert rounds(problem) < 20 and machine(12, range(11 * 60 + 1), 60)[0].solve()


def test_an_overload_that_a_choice_brings_about():
    problem, starts = machine(14, range(1000), 60)
    rush, spare = problem.boolean("rush"), problem.boolean("spare bay")
    for start in starts:
        problem.require(rush.implies(start <= 720), label="rush")
    problem.retract(problem.rules[0])
    problem.require(spare | no_overlap((start, 60) for start in starts), label="one bay")
    explanation = problem.solve([rush, ~spare]).explanation
    assert explanation.labels == ["rush", "one bay"] and "they take 840" in str(explanation)
    assert problem.forced([rush]) == {"rush": True, "spare bay": True}


@pytest.mark.parametrize("seed", range(3))
def test_a_deadline_below_one_machines_work(seed):
    shop = Shop(JOBS, 5, seed)
    result = shop.problem.solve([shop.end < max(shop.loads)])
    assert not result and rounds(shop.problem) < 10
    lines = str(result.explanation).splitlines()
    assert len(lines) == 4 and lines[-1].startswith('  But the rule "machine')


def test_the_rules_of_an_overload_are_all_needed():
    shop = Shop(8, 3)
    deadline = shop.end < max(shop.loads)
    cited = shop.problem.solve([deadline]).explanation.rules
    for rule in set(shop.problem.rules) - set(cited):
        shop.problem.retract(rule)
    assert not shop.problem.solve([deadline])
    assert all(shop.problem.relax([rule], [deadline]) == [rule] for rule in cited)


def test_a_what_if_that_the_precedences_refute():
    shop = Shop(JOBS, 10)
    first, length = shop.problem[shop.jobs[3][0][0]], sum(step[2] for step in shop.jobs[3])
    result = shop.problem.solve([shop.end <= 3000, first > 3000 - length])
    assert not result and rounds(shop.problem) < 10 and result.explanation.labels == ["job 3"]


def test_an_easy_question_does_not_wait_for_hard_rules():
    shop = Shop(15, 15)
    shop.problem.require(shop.end <= 1150)
    assert shop.problem.solve([shop.problem["0.0"] >= 1100]).explanation.labels[0] == "job 0"


def test_a_whole_schedule_is_checked_without_search():
    shop = Shop(JOBS, 10)
    plan, problem = shop.greedy(shop.jobs[::-1]), shop.problem
    assert problem.solve(plan).as_dict() == plan and not problem.solve(plan | {"end": 7})
    assert rounds(problem) == 0
    assert problem.prefer(plan) == [] and problem.solve().as_dict() == plan
    assert rounds(problem) < 5


def test_a_clash_in_a_whole_schedule_names_its_two_tasks():
    problem, _ = machine(40, range(999), 10)
    plan = {f"t{index}": 10 * index for index in range(40)} | {"t30": 995, "t7": 990}
    text = str(problem.solve(plan).explanation)
    assert "t7 and t30 must run between 990 and 1005" in text and len(text.splitlines()) < 9


def test_one_machine_with_tight_deadlines_is_ordered_at_once():
    problem, starts = machine(10 * JOBS, range(10**6), 7)
    random.Random(1).shuffle(starts)
    result = problem.solve([start <= 7 * place for place, start in enumerate(starts)])
    assert [result[start] for start in starts] == list(range(0, 7 * len(starts), 7))


@pytest.mark.parametrize("undo", ["pop", "retract"])
@pytest.mark.parametrize("has_other_news", [False, True])
def test_a_rule_that_leaves_no_solution_moves_nothing(undo, has_other_news):
    shop = Shop(4, 4)
    problem, shortest = shop.problem, shop.problem.minimize("end")
    problem.prefer(shortest)
    if has_other_news:
        problem.require(shop.end <= 5000)
    problem.push()
    rule = problem.require(shop.end < shortest.objective)
    assert not problem.solve()
    problem.pop() if undo == "pop" else problem.retract(rule)
    assert problem.solve().as_dict() == shortest.as_dict()


def test_dropping_an_older_rule_for_a_newer_one_needs_no_new_encoding():
    problem, starts = machine(3, range(99), 10)
    early = problem.require(starts[0] <= 5)
    problem.solve()
    loop = loop_of(problem)
    problem.require(starts[0] >= 9)
    assert not problem.solve()
    problem.retract(early)
    assert problem.solve() and loop_of(problem) is loop


def test_a_machine_takes_linear_room(tmp_path):
    problem, _ = machine(500, range(10**6), 7)
    assert size_of(problem)[0] == 500
    problem.save(tmp_path / "plan.json")
    [rule] = json.loads((tmp_path / "plan.json").read_text())["rules"]
    assert len(rule["condition"]) == 1
    assert Problem.load(tmp_path / "plan.json").solve().as_dict() == problem.solve().as_dict()


def test_working_hours_are_saved_once():
    problem, hours = Problem(), [range(day, day + 480) for day in range(0, 365 * 1440, 1440)]
    for index in range(100):
        problem.integer(str(index), hours)
    data = pickle.dumps(problem)
    assert len(data) < 12_000 and pickle.loads(data).bounds("99") == (0, 364 * 1440 + 479)
    twin = pickle.loads(data)
    assert twin.solve([twin["99"] >= 480])["99"] == 1440


def test_without_search_it_is_taken_where_it_is_2_sat():
    problem = Problem()
    x, y = problem.integer("x", range(10**9)), problem.integer("y", range(10**9))
    problem.require(no_overlap([(x, 10), (5, 20)]))
    problem.require(x + 10 <= y)
    assert problem.bounds(x)[0] == 25 and problem.why(no_overlap([(x, 10), (y, 3), (0, 5)]))


@pytest.mark.parametrize("ask", [lambda p, rule: p.why(rule), lambda p, rule: p.solve([~rule])])
def test_the_pairs_of_many_tasks_are_made_within_the_time_limit(ask, monkeypatch):
    problem, made = Problem(search=True), []
    rule = no_overlap([(problem.integer(f"t{each}", range(10**6)), 5) for each in range(700)])
    orders = disjunctive._orders
    monkeypatch.setattr(disjunctive, "_orders", lambda *pair: made.append(pair) or orders(*pair))
    with time_is_up(problem, 2), pytest.raises(TimeLimitError):
        ask(problem, rule)
    assert 0 < len(made) < 2000


@pytest.mark.parametrize("gap", [4, 5])
def test_many_tasks_can_be_asked_to_overlap(gap):
    problem = Problem(search=True)
    tasks = [(problem.integer(f"t{each}", [5 * each, 5 * each + 5 - gap]), 5) for each in range(30)]
    result = problem.solve([~no_overlap(tasks)])
    assert bool(result) == (gap < 5)
    assert not result[no_overlap(tasks)] if result else "is not possible" in str(result.explanation)
