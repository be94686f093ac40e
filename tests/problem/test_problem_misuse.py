"""Natural ways to call a `Problem` that must work, or be refused with the real cause."""

import re
from functools import reduce
from operator import xor
from types import MappingProxyType

import numpy as np
import pytest

from inc2sat import Problem, Solver, any_of, at_most_one, exactly_one, no_overlap
from inc2sat._problem.encode import two_cnf


@pytest.fixture
def problem():
    problem = Problem()
    a, x = problem.boolean("a"), problem.integer("x", range(9))
    problem.require(a.implies(x >= 5))
    return problem


def test_a_problem_reads_the_values_of_a_mapping(problem):
    a, x = problem["a"], problem["x"]
    assert problem.solve(assume={a: False, "x": 3}).as_dict() == {"a": False, "x": 3}
    assert problem.forced({x: np.int64(4)}) == {"a": False, "x": 4}
    assert problem.bounds(x, {"a": np.True_}) == (5, 8)
    assert problem.why(~a, {x >= 5: False}) and problem.solve(dict.fromkeys([a]))[a]
    assert problem.prefer({"x": 2, a: True}) == [a] and problem.solve()[x] == 2
    for wrong, kind in [({"b": 1}, KeyError), ({a: "no"}, TypeError), ({x: 1.5}, TypeError)]:
        with pytest.raises(kind):
            problem.solve(wrong)
    with pytest.raises(TypeError, match="values would be ignored"):
        at_most_one({a: False})


@pytest.mark.parametrize("value", [None, [], [True], ["jet"]], ids=repr)
@pytest.mark.parametrize("name", ["a", "x"])
@pytest.mark.parametrize("call", ["solve", "forced", "windows", "solutions", "prefer"])
def test_an_empty_field_is_no_choice(problem, call, name, value):
    for form in ({name: value}, {problem[name]: value, problem["x"] <= 7: True}):
        with pytest.raises(TypeError, match=f"value of {name} .* not {re.escape(repr(value))}"):
            getattr(problem, call)(form)
    assert problem.solve().as_dict() == {"a": False, "x": 0}


@pytest.mark.parametrize("value", [(), set(), {}, "", float("nan")], ids=repr)
def test_a_name_needs_a_truth_value(problem, value):
    with pytest.raises(TypeError, match="value of a must be True or False"):
        problem.solve({"a": value})


@pytest.mark.parametrize("value", [[], ["why"]], ids=repr)
def test_a_list_is_refused_under_a_variable_too(problem, value):
    with pytest.raises(TypeError, match="value of a must be True or False"):
        problem.solve({problem["a"]: value})


def test_a_mapping_from_conditions_to_none_stands_for_its_keys(problem):
    assert problem.bounds("x", dict.fromkeys([problem["a"], problem["x"] <= 6])) == (5, 6)


@pytest.mark.parametrize("note", [{"why"}, ("why",), {"by": "the planner"}], ids=repr)
def test_a_condition_with_a_note_is_assumed(problem, note):
    assert problem.bounds("x", {problem["x"] <= 6: note, "a": True}) == (5, 6)


def test_bounds_are_any_mapping_of_integers(problem):
    assert problem.bounds("x", {"x": MappingProxyType({"min": 2, "max": 4})}) == (2, 4)
    with pytest.raises(TypeError, match="'max' of x must be an integer, not None: leave out"):
        problem.solve({"x": {"min": 2, "max": None}})


def test_a_wish_can_be_looked_up_among_those_refused(problem):
    a, x = problem["a"], problem["x"]
    wishes = [a, x <= 3, x == 6, ~a]
    refused = problem.prefer(wishes)
    assert [wish in refused for wish in wishes] == [False, True, False, True]
    assert isinstance(refused, list) and refused == [x <= 3, ~a] != [a] and refused.index(~a) == 1
    assert (x <= 3) in problem.solve(wishes[:2]).explanation.assumptions


def test_a_pair_as_an_integers_values_gets_a_warning(problem):
    with pytest.warns(UserWarning, match=r"only be 0 or 100; write range\(0, 101\).*\{0, 100\}"):
        t = problem.integer("t", (0, 100))
    assert not problem.solve([t == 50])
    problem.integer("u", {0, 100})
    problem.integer("v", (0, 1))


def test_messages_point_the_right_way(problem):
    with pytest.raises(TypeError, match=r"join conditions with &"):
        problem.require([problem["a"], problem["a"]])
    with pytest.raises(TypeError, match=r"problem\[name\]"):
        problem.require("a")
    with pytest.raises(TypeError, match="read_dimacs"):
        Solver("model.cnf")
    for call in (lambda: Solver("glucose3"), lambda: Solver(name="m22")):
        with pytest.raises(TypeError, match=r"inc2sat\.pysat"):
            call()
    with pytest.raises(ValueError, match="Search takes such clauses"):
        Solver([[1, 2, 3]])


@pytest.mark.parametrize("size", [13, 40])
def test_a_wide_xor_is_refused_after_bounded_work(monkeypatch, size):
    problem, joins, joined = Problem(), [], two_cnf._joined
    monkeypatch.setattr(two_cnf, "_joined", lambda atoms: joins.append(1) or joined(atoms))
    with pytest.raises(ValueError, match="2-SAT cannot express"):
        problem.require(reduce(xor, [problem.boolean(f"b{index}") for index in range(size)]))
    assert len(joins) < 50_000


@pytest.mark.parametrize(
    ("write", "text"),
    [
        (lambda a, b: (a ^ b) & a, "(a ^ b) & a"),
        (lambda a, b: a.iff(b) & a & b, "(a iff b) & a & b"),
        (lambda a, b: a.implies(b) | a | b, "(a implies b) | a | b"),
    ],
)
def test_a_text_groups_as_its_condition_does(write, text):
    assert repr(write(*map(Problem().boolean, "ab"))) == text


@pytest.mark.parametrize(
    "write",
    [
        lambda a, x, y: a.implies(2 * x <= y),
        lambda a, x, y: a | ~a & (x + y <= 9) | (x == 3),
        lambda a, x, y: at_most_one([a] * 100 + [x + y <= 9]),
    ],
)
def test_advice_names_all_that_it_takes(write):
    def require(search, values):
        problem = Problem(search=search)
        problem.require(write(problem.boolean("a"), *(problem.integer(x, values) for x in "xy")))
        return problem.solve()

    with pytest.raises(
        ValueError, match=r"search=True\), but .* a narrower range or a coarser step"
    ):
        require(False, range(10**9))
    assert require(True, range(0, 10**9, 10**7))


def test_the_advice_on_a_length_that_varies_works():
    problem = Problem(search=True)
    start, end = problem.integer("start", range(99)), problem.integer("end", range(99))
    length = problem.integer("length", range(2, 6))
    for write in (lambda: start + length <= end, lambda: end == start + length):
        with pytest.raises(ValueError, match=r"three integers are not supported.*length >= k"):
            write()
    for k in range(2, 6):
        problem.require((length >= k).implies(start + k <= end))
    assert problem.bounds(end, {start: 10, length: 4}) == (14, 98)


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
