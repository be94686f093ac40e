"""Problem against brute force, and its refusals."""

import functools
import operator
import pickle
import random
import sys
import threading
from io import StringIO
from itertools import combinations, product

import numpy as np
import pytest

import inc2sat
from inc2sat import Problem, at_most_one, read_dimacs
from inc2sat._engine.invariants import check_invariants
from support.measures import engine_of, size_of
from support.problems import workshop
from support.settings import FAST

DOMAINS = {"a": (False, True), "b": (False, True), "c": (False, True)}
DOMAINS |= {"x": range(6), "y": range(9, -4, -3), "z": {-2, 1, 7}}
WORLDS = [dict(zip(DOMAINS, values, strict=True)) for values in product(*DOMAINS.values())]
RELATIONS = [operator.le, operator.lt, operator.ge, operator.gt]


def make_problem():
    problem = Problem()
    for name, values in DOMAINS.items():
        problem.boolean(name) if name in "abc" else problem.integer(name, values)
    return problem


# Each of these returns a condition, and the set of worlds in which plain Python says that it holds.


def where(test):
    return {index for index, world in enumerate(WORLDS) if test(world)}


EVERY = where(bool)


def literal(rng, problem, relations=RELATIONS):
    name, relation, bound = rng.choice(list(DOMAINS)), rng.choice(relations), rng.randint(-3, 8)
    if name in "abc":
        sign = rng.random() < 0.5
        return problem[name] if sign else ~problem[name], where(lambda w: w[name] == sign)
    return relation(problem[name], bound), where(lambda w: relation(w[name], bound))


def comparison(rng, problem):
    one, other = rng.choices("xyz", k=2)
    a, b, c = rng.randint(-3, 3), rng.randint(-3, 3), rng.randint(-9, 9)
    relation = rng.choice([*RELATIONS * 3, operator.eq])
    condition = relation(a * problem[one] - c, problem[other] * b)
    return condition, where(lambda w: relation(a * w[one] - c, w[other] * b))


def combine(rng, left, right):
    (one, first), (other, second) = left, right
    return rng.choice(
        [
            lambda: (one | other, first | second),
            lambda: (one | other, first | second),
            lambda: (one & other, first & second),
            lambda: (~(one & other), EVERY - (first & second)),
            lambda: (one ^ other, first ^ second),
            lambda: (one.implies(other), (EVERY - first) | second),
            lambda: (one.iff(other), EVERY - (first ^ second)),
        ]
    )()


def constraint(rng, problem):
    kind = rng.random()
    if kind < 0.15:
        return literal(rng, problem, [*RELATIONS, operator.eq, operator.ne])
    if kind < 0.4:
        return comparison(rng, problem)
    if kind < 0.85:
        return combine(rng, literal(rng, problem), literal(rng, problem))
    items = [literal(rng, problem) for _ in range(rng.randint(0, 6))]
    twice = set().union(*(one[1] & other[1] for one, other in combinations(items, 2)))
    return at_most_one(item for item, _ in items), EVERY - twice


def check_explanation(explanation, meanings, in_force, worlds=EVERY):
    assert set(explanation.rules) <= set(in_force)
    for part in [*explanation.rules, *explanation.assumptions]:
        worlds = worlds & meanings[part]
    text = str(explanation)
    assert not worlds and "that ." not in text and "x1" not in text and "None" not in text


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60 if FAST else 25))
def test_against_brute_force(seed):
    rng, problem = random.Random(seed), make_problem()
    scopes, meanings, kept = [[]], {}, []
    for _ in range(70):
        rules = [rule for scope in scopes for rule in scope]
        action = rng.random() + 0.3 * (not problem.solve())
        if action < 0.45:
            condition, meaning = constraint(rng, problem)
            scopes[-1].append(problem.require(condition))
            meanings[scopes[-1][-1]] = meaning
        elif action < 0.65:
            problem.push()
            scopes.append([])
        elif rng.random() < 0.5 and problem.level:
            problem.pop()
            scopes.pop()
        elif rules:
            rule = rng.choice(rules)
            problem.retract(rule)
            next(scope for scope in scopes if rule in scope).remove(rule)
        rules = [rule for scope in scopes for rule in scope]
        allowed = EVERY.intersection(*(meanings[rule] for rule in rules))
        assumed = dict(
            rng.choice([literal, literal, constraint])(rng, problem)
            for _ in range(rng.randint(0, 2))
        )
        meanings |= assumed
        worlds = allowed.intersection(*assumed.values())
        kept.append((problem.solve(assumed), worlds, rules))
        check_questions(rng, problem, assumed, worlds, meanings, rules)
        check_preferences(rng, problem, allowed)
    for result, worlds, rules in kept:  # only now, long after the problem has moved on
        assert bool(result) == bool(worlds)
        if result:
            assert WORLDS.index(result.as_dict()) in worlds and result.explanation is None
        else:
            check_explanation(result.explanation, meanings, rules)
    check_invariants(engine_of(problem))


def check_questions(rng, problem, assumed, worlds, meanings, rules):
    values = {name: {WORLDS[index][name] for index in worlds} for name in DOMAINS}
    forced = {name: min(values[name]) for name in DOMAINS if len(values[name]) == 1}
    assert problem.forced(assumed) == (forced if worlds else None)
    name = rng.choice("xyz")
    assert problem.bounds(problem[name], assumed) == (
        (min(values[name]), max(values[name])) if worlds else None
    )
    condition, meaning = literal(rng, problem)
    explanation = problem.why(condition, assumed)
    assert (explanation is not None) == (worlds <= meaning)
    if explanation is not None and meaning != EVERY and meaning:
        check_explanation(explanation, meanings, rules, EVERY - meaning)


def check_preferences(rng, problem, worlds):
    wishes = [rng.choice([literal, constraint])(rng, problem) for _ in range(rng.choice([0, 0, 3]))]
    refused = []
    for wish, meaning in wishes:
        refused += [] if worlds & meaning else [wish]
        worlds = worlds & meaning or worlds
    if wishes:
        assert list(map(id, problem.prefer(wish for wish, _ in wishes))) == list(map(id, refused))
        problem.solve([problem["x"] <= rng.randrange(5)])
        assert not worlds or WORLDS.index(problem.solve().as_dict()) in worlds


def is_two_cnf(worlds):
    """A relation is 2-CNF exactly when it holds the median of any three of its members."""
    rows = {tuple(WORLDS[index][name] for name in "abcz") for index in worlds}
    return all(
        tuple(sorted(column)[1] for column in zip(*three, strict=True)) in rows
        for three in combinations(rows, 3)
    )


@pytest.mark.parametrize("seed", range(150))
def test_a_nested_condition_is_accepted_exactly_if_it_is_two_cnf(seed):
    rng, problem = random.Random(seed), make_problem()
    leaves = [(problem[name], where(operator.itemgetter(name))) for name in "abc"]
    leaves += [(problem["z"] <= k, where(lambda w, k=k: w["z"] <= k)) for k in (0, 3)]
    condition, worlds = rng.choice(leaves)
    for _ in range(rng.randint(2, 4)):
        condition, worlds = combine(rng, *rng.sample([(condition, worlds), rng.choice(leaves)], 2))
    result = problem.solve()
    assert result[condition] == (WORLDS.index(result.as_dict()) in worlds)
    if not is_two_cnf(worlds):
        with pytest.raises(ValueError, match="2-SAT cannot express"):
            problem.require(condition)
        return
    problem.require(condition)
    for index in rng.sample(sorted(EVERY), 40):
        pins = [problem[name] if WORLDS[index][name] else ~problem[name] for name in "abc"]
        assert bool(problem.solve([*pins, problem["z"] == WORLDS[index]["z"]])) == (index in worlds)


def test_a_schedule_in_the_users_words():
    p = Problem()
    ann, bob = p.boolean("ann on call"), p.boolean("bob on call")
    p.require(ann | bob, label="someone is on call")
    p.require(at_most_one([ann, bob]))
    cut, weld = p.integer("cut", range(48)), p.integer("weld", range(48))
    rule = p.require(cut + 4 <= weld, label="cut before welding")
    p.require(ann.implies(weld <= 20), label="ann leaves at 20")
    result = p.solve(assume=[ann, cut >= 18])
    assert p.bounds(weld, assume=[ann]) == (4, 20)
    p.retract(rule)
    assert not result and result.explanation.labels == ["cut before welding", "ann leaves at 20"]
    assert str(result.explanation).splitlines() == [
        '"ann on call" and "cut >= 18" are not possible together.',
        'You chose "ann on call".',
        "You assume that cut is at least 18.",
        '  Then weld is at most 20, by the rule "ann leaves at 20".',
        '  Then cut is at most 16, by the rule "cut before welding".',
        "  But you assume that cut is at least 18.",
    ]
    assert p.solve(assume=[ann, cut == np.int8(18)])[2 * cut - 1] == 35


@pytest.mark.parametrize(
    ("write", "kind", "text"),
    [
        (lambda a, b, c, x, y, z: a | b | c, ValueError, "use an integer variable"),
        (
            lambda a, b, c, x, y, z: at_most_one([a, b, c]) & (a | b | c),
            ValueError,
            "more than two",
        ),
        (lambda a, b, c, x, y, z: x != y, ValueError, "require x < y or else x > y"),
        (lambda a, b, c, x, y, z: a.implies(x + 1 <= y), ValueError, "in a scope"),
        (lambda a, b, c, x, y, z: (x == 3).implies(a), ValueError, "more than two"),
        (lambda a, b, c, x, y, z: x + y <= z, ValueError, "two variables"),
        (lambda a, b, c, x, y, z: x * y <= 3, TypeError, "must be a number"),
        (lambda a, b, c, x, y, z: x <= 2.5, TypeError, "2.5"),
        (lambda a, b, c, x, y, z: a or b, TypeError, r"a \| b"),
        (lambda a, b, c, x, y, z: not a, TypeError, "~a"),
        (lambda a, b, c, x, y, z: 0 <= x <= 5, TypeError, r"\(0 <= x\) & \(x <= 5\)"),
        (lambda a, b, c, x, y, z: a | x <= 3, TypeError, "parentheses"),
        (lambda a, b, c, x, y, z: x <= 3 | a, TypeError, "parentheses"),
        (lambda a, b, c, x, y, z: a + b + c == 1, TypeError, "to count, use at_most_one"),
        (lambda a, b, c, x, y, z: True, TypeError, "True"),
        (lambda a, b, c, x, y, z: a | Problem().boolean("a"), ValueError, "different problems"),
        (lambda a, b, c, x, y, z: Problem().boolean("a"), ValueError, "another problem"),
    ],
)
def test_what_cannot_be_meant_is_refused(write, kind, text):
    problem = make_problem()
    with pytest.raises(kind, match=text) as caught:
        problem.require(write(*map(problem.__getitem__, problem)))
    assert isinstance(caught.value, inc2sat.Error) and size_of(problem)[1] == 0


def test_misuse():
    problem = make_problem()
    result, rule = problem.solve(), problem.require(problem["a"])
    problem.retract(rule)
    for call, kind in [
        (lambda: problem.retract(rule), ValueError),
        (lambda: problem.boolean("x"), ValueError),
        (lambda: problem.integer("none", []), ValueError),
        (lambda: problem.bounds("a"), TypeError),
        (problem.pop, IndexError),
        (lambda: result[problem.boolean("late")], KeyError),
        (lambda: result[make_problem()["a"]], KeyError),
        (lambda: problem.solve([problem["x"] < 0])["x"], inc2sat.UnsatisfiableError),
        (lambda: pickle.dumps(result), TypeError),
    ]:
        with pytest.raises(kind) as caught:
            call()
        assert isinstance(caught.value, inc2sat.Error)


def test_wide_ranges_cost_nothing_and_nothing_leaks():
    problem = Problem()
    time, other = problem.integer("time", range(10**30)), problem.integer("other", range(10**9))
    slot, booleans = (
        problem.integer("slot", range(10)),
        [problem.boolean(f"boolean {i}") for i in range(8)],
    )
    problem.require(1000 * slot + 5 <= time)
    for step in range(300):
        with problem.scope():
            problem.require(time <= 10**20 + step)
            problem.require(at_most_one(booleans))
            assert problem.bounds(time, [slot >= 3, time != step]) == (3005, 10**20 + step)
        problem.retract(problem.require(other >= step))
        problem.prefer([other == step])
    assert size_of(problem)[0] <= 45 and size_of(problem)[1] < 60
    with pytest.raises(ValueError, match="over 1,000,000"):
        problem.require(other <= time)


def test_long_conditions_are_linear_and_hide_their_helpers():
    problem = Problem()
    booleans = [problem.boolean(f"f{index}") for index in range(3000)]
    problem.require(at_most_one(booleans), label="one")
    problem.require(functools.reduce(operator.or_, booleans).implies(problem.boolean("any")))
    assert size_of(problem)[1] <= 4 * len(booleans)
    assert problem.forced([booleans[9]]) == {"any": True} | {
        boolean.name: boolean is booleans[9] for boolean in booleans
    }
    lines = str(problem.solve([booleans[0], booleans[-1]]).explanation).splitlines()
    assert lines[2:-1] == ['  Then "f2999" is ruled out, by the rule "one".']


@pytest.mark.parametrize("seed", range(40))
def test_a_contradiction_through_helpers_is_told_in_names(seed):
    rng, problem = random.Random(seed), Problem()
    booleans = [problem.boolean(f"f{index}") for index in range(12)]
    while problem.solve():
        problem.require(
            at_most_one(
                rng.choice([boolean, boolean, ~boolean]) for boolean in rng.sample(booleans, 5)
            ),
            label="R",
        )
    for line in str(problem.solve().explanation).splitlines()[1:-1]:
        assert '"f' in line or line == "There are 2 cases."
        assert not line.strip().startswith("Then") or line.endswith('by the rule "R".')


def test_a_mapping_can_bound_an_integer():
    problem = Problem()
    cut, weld = problem.integer("cut", range(48)), problem.integer("weld", range(48))
    problem.require(cut + 4 <= weld)
    assert problem.windows({"cut": {"min": 10}, weld: {"min": 0, "max": 20}}) == {
        "cut": (10, 16),
        "weld": (14, 20),
    }
    assert problem.bounds(cut, {weld - cut: {"min": 40}, cut: {}}) == (0, 7)
    assert problem.prefer({"weld": {"min": 30, "max": 2}}) == [weld <= 2]
    with pytest.raises(TypeError, match="bounds of cut are 'min' and 'max', not 'least'"):
        problem.solve({"cut": {"least": 3}})
    with pytest.raises(TypeError, match="a bound"):
        problem.solve({"cut": {"min": "3"}})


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
