"""What a Problem promises beyond right answers: costs, words, saving, threads and Ctrl-C."""

import copy
import itertools
import json
import pickle
import random
import sys
import threading
from io import StringIO

import pytest

from inc2sat import (
    FormatError,
    Problem,
    TimeLimitError,
    any_of,
    at_most_one,
    exactly_one,
    no_overlap,
    read_dimacs,
)
from inc2sat._problem.explain import explanation as explaining
from inc2sat._problem.smt.loop import TheoryLoop
from support.job_shops import Shop
from support.measures import size_of
from support.problems import workshop
from support.settings import FAST, ROOT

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


def test_why_says_why_and_cites_no_needless_rule():
    problem = Problem()
    x, y = problem.integer("x", range(3)), problem.integer("y", range(3))
    rules = [problem.require(each) for each in (y + 1 <= x, y + 2 <= x, x <= y)]
    assert len(problem.solve().explanation.rules) == 2
    problem.retract(rules[2])
    explanation = problem.why(x == 2)
    assert explanation.rules == [rules[1]] and explanation.assumptions == []
    assert str(explanation).startswith('The rules require "x == 2".')


@pytest.mark.parametrize("kind", ["ring", "chain"])
def test_a_long_explanation_takes_few_solves(kind, monkeypatch):
    problem, solves, retract = Problem(), [], TheoryLoop.retract
    if kind == "ring":
        booleans = [problem.boolean(f"b{index}") for index in range(301)]
        conditions = [booleans[index] ^ booleans[index - 1] for index in range(301)]
    else:
        tasks = [problem.integer(f"t{index}", range(1504)) for index in range(302)]
        conditions = [early + 5 <= late for early, late in itertools.pairwise(tasks)][::-1]
    rules = list(map(problem.require, conditions))
    monkeypatch.setattr(TheoryLoop, "retract", lambda *given: solves.append(retract(*given)))
    explanation = problem.solve().explanation
    assert explanation.rules == rules and len(solves) < 5 and "more steps" in str(explanation)


def test_a_large_table_gets_a_warning_first():
    problem = Problem()
    x, y = problem.integer("x", range(300_000)), problem.integer("y", range(10**9))
    with pytest.raises(UserWarning, match="299 MB"):
        problem.require(2 * x <= y)
    assert problem.rules == []


@pytest.mark.parametrize(
    "write",
    [
        lambda a, x, y: any_of(a),
        lambda a, x, y: exactly_one(a),
        lambda a, x, y: x != y,
        lambda a, x, y: no_overlap([(x, 2), (y, 3)]),
        lambda a, x, y: a[0].implies(x + 1 <= y),
        lambda a, x, y: ~at_most_one(a * 40),
    ],
)
@pytest.mark.parametrize("size", [20, 10**9])
def test_a_refusal_names_the_way_out(write, size):
    for search in (False, True):
        problem = Problem(search=search)
        given = (
            [problem.boolean(name) for name in "abc"],
            *(problem.integer(x, range(size)) for x in "xy"),
        )
        if search:
            problem.require(write(*given))
            assert problem.solve()[write(*given)]
        else:
            with pytest.raises(ValueError, match=r"search=True"):
                problem.require(write(*given))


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


def described(problem):
    rules = [(rule.label, repr(rule.condition)) for rule in problem.rules]
    return rules, problem.level, problem.time_limit, problem.solve().as_dict(), problem.windows()


@pytest.mark.parametrize("name", ["plan.json", "plan.json.gz"])
def test_saving_and_loading(tmp_path, name):
    problem = workshop()
    problem.save(tmp_path / name)
    loaded = Problem.load(tmp_path / name)
    assert described(loaded) == described(problem)
    loaded.pop()
    assert [rule.label for rule in loaded.rules] == ['cut "first"'] and len(problem.rules) == 3


def test_version_1_opens():
    saved = ROOT / "tests/fixtures/problem1.json"
    for problem in (Problem.load(saved), pickle.loads(saved.with_suffix(".pickle").read_bytes())):
        assert problem.solve().as_dict() == {"急ぎ \x1b": True, "cut": 9, "weld": 15}
        assert problem.windows() == {"cut": (8, 16), "weld": (15, 100)} and problem.level == 1
        assert not problem.solve({"weld": 30}) and problem.rules[0].label == 'cut "first"'


@pytest.mark.parametrize("name", ["problem1.json", "0.3/plan.json", "0.3/rota.json"])
def test_any_damage_gets_a_clear_error_or_leaves_a_problem(name):
    text, rng, refused = (
        (ROOT / "tests/fixtures" / name).read_text("utf-8"),
        random.Random(1),
        0,
    )
    for _ in range(1500):
        start = rng.randrange(len(text))
        junk = rng.choice(["", "-1", "null", "[]", "1e9", '"', "true", "99", "{}"])
        try:
            Problem.load(StringIO(text[:start] + junk + text[start + rng.randint(0, 3) :])).solve()
        except FormatError:
            refused += 1
    assert refused > 1000
    with pytest.raises(FormatError, match="version 3, newer"):
        Problem.load(StringIO(json.dumps(json.loads(text) | {"version": 3})))


class Plan(Problem):
    def __init__(self, horizon):
        super().__init__()
        self.start = self.integer("start", range(horizon))
        self.opening = self.require(self.start >= 3)
        self.end, self.late = self.start + 2, self.boolean("late") & (self.start >= 5)


@pytest.mark.parametrize(
    "duplicate", [Plan.copy, copy.deepcopy, lambda plan: pickle.loads(pickle.dumps(plan))]
)
def test_a_subclass_keeps_its_variables_and_rules(duplicate):
    twin = duplicate(Plan(9))
    assert twin.start is twin["start"] and twin.bounds(twin.start) == (3, 8)
    assert twin.bounds(twin.end, [twin.late]) == (7, 10)
    twin.retract(twin.opening)
    assert twin.bounds(twin.start) == (0, 8)


def test_from_formula():
    text = "c 1 tow bar\nc 2 x3\np cnf 4 3\n-1 2 3 0\n-2 0\n1 0\n"
    formula = read_dimacs(StringIO(text), keep_long_clauses=True)
    problem = Problem.from_formula(formula, search=True)
    assert problem.forced() == {"tow bar": True, "x3 (variable 2)": False, "x3 (variable 3)": True}
    assert problem.why(problem["tow bar"]).labels == ["tow bar"] and len(problem.rules) == 3
    with pytest.raises(ValueError, match="search=True"):
        Problem.from_formula(formula)


def test_threads_take_turns():
    problem, wrong = workshop(False), []
    cut, weld = problem["cut"], problem["weld"]

    def work(bound):
        for _ in range(150 if FAST else 20):
            rule = problem.require(weld <= 90 + bound)
            result = problem.solve([(cut >= bound) | (weld >= 95), weld <= 80])
            if not result or result[cut] < bound or problem.bounds(cut, [cut >= bound])[0] != bound:
                wrong.append(bound)
            problem.retract(rule)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        threads = [threading.Thread(target=work, args=[bound]) for bound in (9, 11, 14)]
        for call in ("start", "join"):
            for thread in threads:
                getattr(thread, call)()
    finally:
        sys.setswitchinterval(interval)
    assert not wrong and len(problem.rules) == 3


@pytest.mark.parametrize("order", [list, reversed, lambda c: random.Random(1).sample(c, len(c))])
def test_a_long_chain_is_told_step_by_step_in_whatever_order_its_rules_came(order):
    problem = Problem()
    x = [problem.integer(f"x{index}", range(10**6)) for index in range(1000 if FAST else 100)]
    for condition in order([early + 1 <= late for early, late in itertools.pairwise(x)]):
        problem.require(condition)
    last = len(x) - 1
    assert f"Then x{last} is at least {last}, by" in str(problem.why(x[-1] >= last))
    problem.require(x[-1] <= x[0])
    assert f"would have to come {last} after itself" in str(problem.solve().explanation)
