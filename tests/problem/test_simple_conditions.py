"""Simple conditions take short cuts, which must change neither their meaning nor their text."""

import copy
import itertools
import operator
import pickle

import pytest

from inc2sat import Problem, all_of
from inc2sat._problem.encode.parts import Parts
from support.measures import size_of

ORDERS = {"<=": operator.le, "<": operator.lt, ">=": operator.ge, ">": operator.gt}
FAR = 1 << 60


def pins(problem, name, value):
    variable = problem[name]
    if type(value) is int:
        return [variable <= value, variable >= value]
    return [variable if value else ~variable]


def allowed(problem, condition, names, domains):
    """Return the values that a condition allows: assumed, as a rule, in copies, and taken apart."""
    worlds, found = list(itertools.product(*domains)), []
    fixed = [
        [pin for pair in zip(names, each, strict=True) for pin in pins(problem, *pair)]
        for each in worlds
    ]
    for form in (condition, all_of([condition])):
        found.append([bool(problem.solve([form, *each])) for each in fixed])
    with problem.scope():
        problem.require(condition)
        for twin in (problem, problem.copy(), pickle.loads(pickle.dumps(problem))):
            found.append([bool(twin.solve(dict(zip(names, each, strict=True)))) for each in worlds])
            assert twin.rules[-1].label == repr(condition)
    assert found == found[:1] * 5
    return set(itertools.compress(worlds, found[0]))


@pytest.mark.parametrize("sign", ORDERS)
@pytest.mark.parametrize("shift", [0, -2, 3, FAR - 1, FAR, -FAR, 1 - FAR, FAR**2])
def test_bounds_and_precedences(sign, shift):
    problem, order, domains = Problem(), ORDERS[sign], (range(-2, 2), [-1, 0, 3])
    x, y = problem.integer("x", domains[0]), problem.integer("y", domains[1])
    for write in (
        lambda x, y: order(x + shift, y - 1),
        lambda x, y: order(x, shift),
        lambda x, y: order(shift, y + 1),
        lambda x, y: order(x + shift, x),
    ):
        expected = {each for each in itertools.product(*domains) if write(*each)}
        assert allowed(problem, write(x, y), "xy", domains) == expected
        assert bool(problem.solve([write(x, y)])) == bool(expected)
    assert repr(order(x + 2, y - 1)) == f"x + 2 {sign} y - 1"


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("is_first", [False, True])
def test_literals_and_choices(search, is_first):
    """Unless the Booleans come first, their numbers in the solver differ from their indices."""
    problem = Problem(search=search)
    is_first or problem.integer("x", range(3))
    a, b = problem.boolean("a"), problem.boolean("b")
    for condition, text, meaning in [
        (~a, "~a", lambda a, b: not a),
        (~~b, "~~b", lambda a, b: b),
        (a | ~b, "a | ~b", lambda a, b: a or not b),
        (~a | a, "~a | a", lambda a, b: True),
        (b | b, "b | b", lambda a, b: b),
        ((~a).implies(b), "~a implies b", lambda a, b: a or b),
        (a | b | a, "a | b | a", lambda a, b: a or b),
        (~a.implies(~b), "~(a implies ~b)", lambda a, b: a and b),
    ]:
        worlds = itertools.product((False, True), repeat=2)
        assert repr(condition) == text == repr(copy.deepcopy(condition))
        assert allowed(problem, condition, "ab", [(False, True)] * 2) == {
            each for each in worlds if meaning(*each)
        }


def test_variables_of_two_problems_do_not_mix():
    (a, x), (b, y) = ((p.boolean("a"), p.integer("x", range(3))) for p in (Problem(), Problem()))
    for mix in (lambda: a | b, lambda: (~a).implies(~b), lambda: x + 1 <= y):
        with pytest.raises(ValueError, match="different problems"):
            mix()


def test_forced_sees_the_booleans_and_rules_that_came_since_the_last_call():
    problem = Problem(search=True)
    a, b = problem.boolean("a"), problem.boolean("b")
    problem.require((a & b) | (~a & ~b))
    assert problem.forced([a]) == problem.forced([b]) == {"a": True, "b": True}
    c = problem.boolean("c")
    assert list(problem.forced([~c, a]).items()) == [("a", True), ("b", True), ("c", False)]
    rule = problem.require(a.implies(c))
    assert problem.forced([~c]) == problem.forced([~c]) == dict.fromkeys("abc", False)
    problem.retract(rule)
    assert problem.forced([~c]) == problem.forced([~c]) == {"c": False}


def test_ranges_are_joined_and_never_listed():
    problem, wide = Problem(), 10**15
    values = [range(3 * wide, 2 * wide, -1), 7, range(wide), range(5, 5), wide, range(-9, 0, 4)]
    x = problem.integer("x", values)
    assert problem.bounds(x) == (-9, 3 * wide)
    assert problem.bounds(x, [x > wide]) == (2 * wide + 1, 3 * wide)
    assert problem.bounds(x, [x > -9, x < -1]) == (-5, -5)
    assert problem.bounds(problem.integer("y", (range(1, 2), range(4, 9)))) == (1, 8)


def test_integers_with_the_same_hours_share_them():
    problem = Problem()
    hours = [range(day * 24 + 9, day * 24 + 17) for day in range(5)]
    tasks = [
        problem.integer(f"t{i}", hours if i % 2 else [*map(int, itertools.chain(*hours))])
        for i in range(4)
    ]
    for early, late in itertools.pairwise(tasks):
        problem.require(early + 5 <= late)
    hours[0] = range(2)  # the integers that were made keep theirs
    night = problem.integer("night", hours)
    for twin in (problem, problem.copy(), pickle.loads(pickle.dumps(problem))):
        assert [low for low, _ in twin.windows().values()] == [9, 14, 33, 38, 0]
        assert len({id(twin[each.name]._variable.intervals) for each in [*tasks, night]}) == 2
    assert size_of(problem) == (0, 0)


@pytest.mark.parametrize(
    ("values", "error", "words"),
    [
        ([range(3, 3)], ValueError, "at least one value"),
        ([range(0, 10**30, 2), 1], ValueError, "has gaps"),
        ([range(3), (4, 5)], TypeError, "must be an integer"),
    ],
)
def test_bad_values_are_refused(values, error, words):
    problem = Problem()
    with pytest.raises(error, match=words):
        problem.integer("x", values)
    assert "x" not in problem


def simple_conditions(problem):
    a, b, x, y = map(problem.__getitem__, "abxy")
    return [a, ~b, a | b, a.implies(~b), (~a).implies(b), x >= 2, x < 8, x + 3 <= y]


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("way", ["file", "copy of a file", "pickle"])
def test_what_was_stored_takes_the_short_way_again(monkeypatch, tmp_path, search, way):
    problem = Problem(search=search)
    problem.integer("x", range(1, 9)), problem.boolean("a")
    problem.integer("y", range(20)), problem.boolean("b")
    conditions = simple_conditions(problem)
    list(map(problem.require, conditions))
    problem.save(tmp_path / "saved.json")
    encoded, made = [], Parts.__new__
    monkeypatch.setattr(Parts, "__new__", lambda *given: encoded.append(1) or made(*given))
    if way != "pickle":
        twin = Problem.load(tmp_path / "saved.json")
        twin = twin if way == "file" else twin.copy()
        stored = [rule.condition for rule in twin.rules]
    else:
        twin, stored = pickle.loads(pickle.dumps((problem, conditions)))
    assert twin.windows() and all(twin.solve([each]) for each in stored[:2] + stored[5:])
    for rule in twin.rules:
        twin.retract(rule)
    list(map(twin.require, stored))
    assert twin.solve() and not encoded
    assert twin.windows() == {"x": (2, 7), "y": (5, 19)}
    assert twin.forced() == {"a": True, "b": False}
    assert repr(stored[0] | stored[1]) == "a | ~b"
    twin.require(all_of(stored))
    assert encoded
