"""A saved problem survives other tools, and never tells of one rule while it enforces another."""

import copy
import enum
import json
import pickle
import unicodedata
from io import StringIO

import numpy as np
import pytest

from inc2sat import FormatError, Problem, Solver
from support.problems import workshop

LARGE = [2**53 - 1, 2**53 + 1, -(2**53) - 1, 1_700_000_000_000_000_001, 10**30 + 1, 10**5000 + 1]


def text_of(problem, folder):
    problem.save(folder / "saved.json")
    return (folder / "saved.json").read_text(encoding="utf-8")


@pytest.mark.parametrize("number", LARGE, ids=range(len(LARGE)))
@pytest.mark.parametrize("as_double", [float, lambda digits: int(float(digits))])
def test_large_integers_survive_a_tool_that_has_only_doubles(tmp_path, number, as_double):
    problem = Problem()
    near = problem.integer("10", range(number - 6, number + 7, 3))
    listed, small = problem.integer("9", {0, number, number + 1}), problem.integer("s", range(3))
    problem.require((near == number) & (listed == near) & (number * small == number))
    rewritten = json.loads(text_of(problem, tmp_path), parse_int=as_double)
    loaded = Problem.load(StringIO(json.dumps(rewritten, sort_keys=True, indent=2)))
    assert loaded.forced() == {"10": number, "9": number, "s": 1}
    loaded.retract(loaded.rules[0])
    assert loaded.bounds("10") == (number - 6, number + 6)


@pytest.fixture
def saved(tmp_path):
    problem = Problem()
    t, u = problem.integer("t", range(100)), problem.integer("u", range(100))
    problem.require(t <= 41)
    problem.require(u >= 7, label="not before seven")
    return text_of(problem, tmp_path)


@pytest.mark.parametrize(
    ("old", "new"), [("t <= 41", "t <= 77"), ("41]", "77]"), ('{"t"', '{"u"'), ("u >= 7", "t >= 7")]
)
def test_an_edited_rule_is_refused(saved, old, new):
    with pytest.raises(FormatError, match="has been edited"):
        Problem.load(StringIO(saved.replace(old, new)))


def test_labels_and_ranges_may_be_edited(saved):
    loaded = Problem.load(StringIO(saved.replace("before seven", "early").replace("100", "50")))
    assert [rule.label for rule in loaded.rules] == ["t <= 41", "not early"]
    assert loaded.windows() == {"t": (0, 41), "u": (7, 49)}


def test_a_large_number_without_quotes_is_refused(saved):
    with pytest.raises(FormatError, match="in quotes"):
        Problem.load(StringIO(saved.replace("100", str(2**60))))


def test_names_and_labels_that_subclass_str_are_their_text(tmp_path):
    part = enum.Enum("Part", {"ROOF": "roof", "SIZE": "size", "RULE": "my rule"}, type=str)
    problem = Problem()
    roof, size = problem.boolean(part.ROOF), problem.integer(part.SIZE, range(9))
    problem.require(roof.implies(size >= 8))
    problem.require(roof & problem.boolean(np.str_("door")), label=part.RULE)
    assert "Part" not in str(problem.why(size >= 8)) and roof.name is part.ROOF
    pickled, condition = pickle.loads(pickle.dumps(problem.copy())), roof | (size <= 1)
    for twin in (pickled, Problem.load(StringIO(text_of(problem, tmp_path)))):
        assert twin.forced() == {"roof": True, "size": 8, "door": True}
        assert [rule.label for rule in twin.rules] == ["roof implies (size >= 8)", "my rule"]
    assert repr(pickle.loads(pickle.dumps(condition))) == "roof | (size <= 1)"


def test_a_retracted_rule_can_be_pickled_again_and_again():
    problem = Problem()
    rule = problem.require(problem.boolean("a"), label="gone")
    problem.retract(rule)
    for _ in range(3):
        problem, rule = pickle.loads(pickle.dumps((problem, rule)))
    assert (rule.label, problem.rules) == ("gone", [])


def test_the_clauses_of_a_formula_are_rules_like_any_other():
    problem = Problem.from_formula([[1, 2, 3], [-1], [-2]], search=True)
    problem.rules[1].label = "no x1"
    for twin in (problem.copy(), pickle.loads(pickle.dumps(problem)), problem):
        assert twin.why(twin["x3"]).labels == ["x1 | x2 | x3", "no x1", "~x2"]
        twin.retract(twin.rules[2])
        assert twin.forced() == {"x1": False} and twin.solve()[twin.rules[0].condition]


def test_an_explanation_pickles_such_names_as_their_text():
    part = enum.Enum("Part", {"ROOF": "roof"}, type=str)
    explanation = pickle.loads(pickle.dumps(Solver([[1]]).why(1).named({1: part.ROOF})))
    assert str(explanation).startswith("roof is needed.")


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


CAFE, TEA = "caf\u00e9", "th\u00e9"


def spelt_problem(*names):
    """The last name is in no rule."""
    problem = Problem()
    *integers, _ = (problem.integer(name, [1, 2, 7, 8]) for name in names)
    for integer in integers:
        problem.require(integer >= 2, label=f"not the least {integer.name}")
        problem.require(integer <= 7)
    return problem


def normalised(problem, form, folder):
    return unicodedata.normalize(form, text_of(problem, folder))


@pytest.mark.parametrize(("saved_in", "form"), [("NFC", "NFD"), ("NFD", "NFC")])
def test_a_normalised_file_loads_as_it_was_saved(tmp_path, saved_in, form):
    names = [unicodedata.normalize(saved_in, x) for x in (CAFE, "\ud55c\uae00", "cafz", TEA)]
    problem = spelt_problem(*names)
    problem.require(problem[names[0]] + 1 <= problem[names[2]])  # the keys change their order
    text = normalised(problem, form, tmp_path)
    assert text != text_of(problem, tmp_path)
    assert described(Problem.load(StringIO(text))) == described(problem)
    for old, new in [("<= 7", "<= 8"), ("1}, 7]", "1}, 8]")]:
        with pytest.raises(FormatError, match="has been edited"):
            Problem.load(StringIO(text.replace(old, new, 1)))


@pytest.mark.parametrize("form", ["NFC", "NFD"])
def test_each_name_gets_its_own_spelling_back(tmp_path, form):
    problem = spelt_problem(CAFE, unicodedata.normalize("NFD", TEA), "spare")
    loaded = Problem.load(StringIO(normalised(problem, form, tmp_path)))
    assert described(loaded) == described(problem)


@pytest.mark.parametrize("form", ["NFC", "NFD"])
@pytest.mark.parametrize("is_compared", [False, True])
@pytest.mark.parametrize("other", ["cafe\u0301", "10 k\u2126"], ids=["merged", "ohm sign"])
def test_what_cannot_be_restored_names_the_cause(tmp_path, form, is_compared, other):
    problem = spelt_problem(CAFE, other, "spare")
    if is_compared:
        problem.require(problem[CAFE] <= problem[other])
    assert described(Problem.load(StringIO(text_of(problem, tmp_path)))) == described(problem)
    with pytest.raises(FormatError, match=r"an editor .* Unicode \(to NFC or NFD\)"):
        Problem.load(StringIO(normalised(problem, form, tmp_path)))
