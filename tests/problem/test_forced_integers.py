"""`forced` on problems that are mostly Booleans, with a few integers tied to them."""

import itertools
import random
from unittest import mock

import pytest

from inc2sat import Problem, no_overlap
from inc2sat._problem import session
from support.checks import check_state
from support.measures import loop_of
from support.settings import FAST, LONG

DOMAINS = [range(4), range(0, 7, 3), [0, 1, 5], [2]]
FORMS = ["A | B", "A | B", "A | (X >= n)", "A | (X <= n)", "X + 1 <= Y", "X <= Y", "X >= n"]
SEARCH_FORMS = ["A | B | C", "A | (X + 1 <= Y)", "A | (X >= n) | (Y >= n)", "A | (X == n)"]


def some_rule(rng, forms):
    literals = [rng.choice(["", "~"]) + name for name in rng.sample("abcde", 3)]
    words = dict(zip("ABCXYn", [*literals, *rng.sample("xy", 2), rng.choice("123")], strict=True))
    return "".join(words.get(each, each) for each in rng.choice(forms))


def meeting(worlds, rules):
    codes = [compile(rule.replace("~", "1 ^ "), rule, "eval") for rule in rules]
    return [world for world in worlds if all(eval(code, {}, world) for code in codes)]


@pytest.mark.parametrize("search", [False, True])
def test_choices_and_edits_beside_brute_force(search):
    for seed in range(1000 if LONG else 50 if FAST else 5):
        rng, problem = random.Random(seed), Problem(search=search)
        domains = {name: rng.choice(DOMAINS) if name in "xy" else (0, 1) for name in "axbcyde"}
        for name, domain in domains.items():
            problem.integer(name, domain) if name in "xy" else problem.boolean(name)
        names, choices = {name: problem[name] for name in problem}, []
        rows = itertools.product(*domains.values())
        worlds = [dict(zip(domains, row, strict=True)) for row in rows]
        for step in range(20):
            if step < 3 or rng.random() < 0.15:
                rule = some_rule(rng, FORMS + SEARCH_FORMS * search)
                problem.require(eval(rule, {}, names), rule)
            elif rng.random() < 0.1 and problem.rules:
                problem.retract(rng.choice(problem.rules))
            choice = some_rule(rng, ["A", "A", "A", "X >= n", "X <= Y"])
            choices = choices[:-1] if rng.random() < 0.5 else [*choices[-2:], choice]
            left = meeting(worlds, [*choices, *(rule.label for rule in problem.rules)])
            values = {name: {world[name] for world in left} for name in domains}
            standing = problem.solve()
            found = problem.forced([eval(each, {}, names) for each in choices])
            expected = [(name, *each) for name, each in values.items() if len(each) == 1]
            assert list(found.items()) == expected if left else found is None, seed
            assert not (standing and problem.solve().changes_since(standing)), seed
            check_state(problem)


@pytest.mark.parametrize("search", [False, True])
def test_a_click_beside_a_plan_takes_no_scope_and_no_pass(search):
    problem = Problem(search=search)
    options = [problem.boolean(f"option {i}") for i in range(50)]
    tasks = [problem.integer(f"task {i}", range(1000)) for i in range(100)]
    for one, other in itertools.pairwise(tasks):
        problem.require(one + 5 <= other)
    problem.require(options[0].implies(tasks[-1] <= 600)), problem.require(options[1] | options[2])
    assert problem.forced() == problem.forced() == {}
    before = loop_of(problem).work()[0]
    with mock.patch.object(session, "forced", side_effect=AssertionError):
        assert problem.forced([~options[1]]) == {"option 1": False, "option 2": True}
        assert problem.forced([~options[1], options[9]])["option 9"]
        assert loop_of(problem).work()[0] - before < len(tasks)
        assert problem.forced([options[0], tasks[0] >= 105])["task 99"] == 600


def test_assumptions_on_a_machine_are_searched_only_once():
    problem = Problem(search=True)
    one, other = problem.integer("one", range(9)), problem.integer("other", range(9))
    problem.require(no_overlap([(one, 3), (other, 3)]))
    assert problem.solve()
    with mock.patch.object(type(loop_of(problem)), "ask", side_effect=AssertionError):
        assert problem.forced([one >= 3, one <= 3, other <= 2]) == {"one": 3, "other": 0}
