"""A reason's steps are its text as data, and each is true to the word."""

import collections
import copy
import io
import itertools
import pickle
import random
import re
from contextlib import suppress

import pytest

from inc2sat import Problem, any_of, at_most_one, no_overlap, read_uvl
from inc2sat._problem.explain import cores
from support import sentences
from support.sentences import Reader, entails, every
from support.settings import LONG

GIVING_UP = re.compile("too many cases|none is possible|whole reason rests")
KINDS = ["says that", "no value from", "no lower value", "Case 2", "Suppose", "is not", "2*"]


def texts(explanation):
    return [step.text for step in explanation.steps]


def lines(explanation):
    return [line.strip() for line in str(explanation).splitlines()[1:]]


def questions(seed, is_loaded):
    """Yield reasons, each with a reader for it and the meaning of its conclusion."""
    rng, rules = random.Random(seed), {}
    problem = Problem(search=seed % 4 > 0)
    domains = {name: list(rng.choice(sentences.DOMAINS)) for name in sentences.INTEGERS}
    for name in sentences.BOOLEANS:
        problem.boolean(name)
    for name, values in domains.items():
        problem.integer(name, values)
    while len(rules) < 8 and problem.solve():
        with suppress(ValueError):
            written, label = sentences.compound(rng, problem), f"r{len(rules)}"
            rule = problem.require(written.condition, label)
            if problem.solve() or rng.random() < 0.15:
                rules[label] = written
            else:
                problem.retract(rule)
    problem = pickle.loads(pickle.dumps(problem)) if is_loaded else problem
    for _ in range(8 if problem.solve() else 1):
        makers = rng.choices([sentences.atom, sentences.compound], [5, 1], k=rng.randint(1, 4))
        try:
            wanted, *assumed = (make(rng, problem) for make in makers)
            conditions = [each.condition for each in assumed]
            result, why = problem.solve(conditions), problem.why(wanted.condition, conditions)
            refusal = problem.solve([*conditions, wanted.condition]).explanation
        except ValueError:
            continue
        by_text = {repr(each.condition): each for each in [*assumed, wanted]}
        for reason, goal in ((why if result else None, wanted.meaning), (refusal, ~every([]))):
            if reason is not None:
                yield reason, Reader(reason, rules, by_text, domains), goal


def check_core(reason, reader, goal):
    parts = [reader.rules[label].meaning for label in reason.labels]
    parts += [reader.assumed[repr(each)].meaning for each in reason.assumptions]
    domains = every(reader.domains.values())
    assert entails(domains & every(parts), goal)
    for place in range(len(parts)):
        assert not entails(domains & every(parts[:place] + parts[place + 1 :]), goal)


@pytest.mark.parametrize("way", ["as built", "loaded", "as in a large problem"])
def test_each_step_follows_from_its_rule_and_the_steps_before(way, monkeypatch):
    if way == "as in a large problem":
        monkeypatch.setattr(cores, "_FEW_RULES", 0)
        monkeypatch.setattr(cores, "_SPARSE", 0)
    seen, seeds = collections.Counter(), 1200 if LONG else 50
    for seed in range(len(way) * seeds, (len(way) + 1) * seeds):
        for reason, reader, goal in questions(seed, way == "loaded"):
            text = str(reason)
            check_core(reason, reader, goal)
            assert {step.rule for step in reason.steps} - {None} == {*reason.rules}, text
            assert len(reason.steps) > 20 or texts(reason) == lines(reason)
            if not any(map(GIVING_UP.search, texts(reason))):
                assert entails(reader.read(), goal), text
                assert [each.text for each in reader.steps] in ([], ["So no case is possible."])
                seen.update(each for each in KINDS if each in text)
                seen["checked"] += 1
    assert seen["checked"] > 3 * seeds and all(seen[each] for each in KINDS), seen


@pytest.mark.parametrize("is_loaded", [False, True])
@pytest.mark.parametrize(
    ("write", "words"),
    [
        (lambda x: x >= 12, "x is at least 12"),
        (lambda x: x > 11, "x is more than 11"),
        (lambda x: x == 20, "x is 20"),
        (lambda x: x != 2, "x is not 2"),
        (lambda x: ~(x < 12), "x is at least 12"),
        (lambda x: ~(x != 21), "x is 21"),
        (lambda x: 3 * x - 1 >= 30, "3*x - 1 is at least 30"),
        (lambda x: 5 - x < -7, "-x + 5 is less than -7"),
        (lambda x: (x <= 21) & (x == 21), "x is 21"),
    ],
)
def test_a_rule_and_an_assumption_are_quoted_as_written(write, words, is_loaded, tmp_path):
    problem = Problem()
    rule = problem.require(write(problem.integer("x", [0, 1, 2, 20, 21])), "late")
    if is_loaded:
        problem.save(tmp_path / "plan.json")
        problem = Problem.load(tmp_path / "plan.json")
    assert texts(problem.solve({"x": 2}).explanation)[1] in (
        f'But the rule "late" says that {words}.',
        f'We know that {words}, by the rule "late".',
    )
    [rule] = problem.rules
    problem.retract(rule)
    problem.require(problem["x"] == 2)
    told = " ".join(texts(problem.solve([rule.condition]).explanation))
    assert f"You assume that {words}." in told or f'You assume "{rule.condition}".' in told


def test_what_follows_from_the_values_of_a_variable_is_a_step_of_its_own():
    problem = Problem()
    x, y = problem.integer("x", range(5, 99)), problem.integer("y", [*range(9), *range(20, 40, 5)])
    rule = problem.require(x + 7 <= y, "x first")
    assert [tuple(step) for step in problem.solve([y < 18]).explanation.steps] == [
        ("You assume that y is less than 18.", None, ("y",), 0),
        ("We know that x is at least 5, as it has no lower value.", None, ("x",), 0),
        ('Then y is at least 12, by the rule "x first".', rule, ("y",), 0),
        ("Then y is at least 20, as it has no value from 12 to 19.", None, ("y",), 0),
        ("But you assume that y is less than 18.", None, ("y",), 0),
    ]


def test_a_loaded_rule_whose_text_was_cut_is_not_claimed_to_say_anything():
    problem = Problem()
    name = "x" * 300
    problem.require(problem.integer(name, range(9)) == 4, "four")
    for each, claim in ((problem, "says that x is 4"), (pickle.loads(pickle.dumps(problem)), "")):
        last = texts(each.solve({name: {"max": 1}}).explanation)[-1].replace(name, "x")
        assert last == f'But the rule "four" {claim or "implies that x is at least 4"}.'


def test_a_step_between_a_feature_and_its_parent_says_that_it_is_a_part():
    text = "features\n Van\n  optional\n   Bathroom\n    or\n     Toilet\n     Shower\n"
    original = read_uvl(io.StringIO(text))
    ending = (
        ', as "Toilet" is part of "Bathroom", '
        'by the rule "Bathroom has at least one of 2 options (line 5)".'
    )
    for model in (original, original.copy(), pickle.loads(pickle.dumps(original))):
        up = model.why(model["Bathroom"], {"Toilet": True})
        down = model.why(~model["Toilet"], {"Bathroom": False})
        assert texts(up)[-1] == f'Then "Bathroom" is needed{ending}'
        assert texts(down)[-1] == f'Then "Toilet" is ruled out{ending}'
        assert up.steps[-1].variables == ("Bathroom", "Toilet")
        assert "part of" not in str(model.why(model["Shower"], {"Bathroom": 1, "Toilet": 0}))


def chain(n):
    problem = Problem()
    tasks = [problem.integer(f"t{index}", range(10**6)) for index in range(n)]
    for early, late in itertools.pairwise(tasks):
        problem.require(early + 5 <= late)
    return problem.solve([tasks[0] >= 1, tasks[-1] <= 5 * (n - 1)]).explanation


def siblings(n):
    problem = Problem(search=True)
    rack, own = problem.boolean("rack"), problem.boolean("own")
    options = [problem.boolean(f"option {index}") for index in range(n)]
    for option in options:
        problem.require(option.implies(rack), "needs a rack")
    problem.require(any_of([own, *options]))
    return problem, rack, own


def forwards(n):
    problem, rack, own = siblings(n)
    return problem.why(own, [~rack])


def backwards(n):
    problem, rack, own = siblings(n)
    return problem.why(rack, [~own])


def overload(n):
    problem = Problem(search=True)
    rush, tasks = problem.boolean("rush"), [problem.integer(f"t{x}", range(999)) for x in range(n)]
    for task in tasks:
        problem.require(rush.implies(task <= 2 * n - 3))
    problem.require(no_overlap((task, 2) for task in tasks))
    return problem.solve([rush]).explanation


def pigeons(n):
    problem = Problem(search=True)
    seats = [[problem.boolean(f"{guest} on {x}") for x in range(5)] for guest in range(6)]
    for own in seats:
        problem.require(any_of(own))
    for guests in zip(*seats, strict=True):
        problem.require(at_most_one(guests))
    return problem.solve().explanation


@pytest.mark.parametrize("size", [5, 40])
@pytest.mark.parametrize("make", [chain, forwards, backwards, overload, pigeons])
def test_the_steps_are_whole_where_the_text_is_not(make, size):
    reason = make(size)
    assert {step.rule for step in reason.steps} - {None} == {*reason.rules}
    assert not any("by the rules" in text or "more steps" in text for text in texts(reason))
    assert all(step.rule.label in step.text for step in reason.steps if step.rule)
    if size == 5 or make is pigeons:
        assert texts(reason) == lines(reason)
    else:
        assert len(lines(reason)) < 25 < len(reason.steps)


def test_many_rules_that_fail_together_are_each_told_by_themselves():
    assert texts(backwards(12))[2::11] == [
        'Then "rack" is needed, or else "option 0" is ruled out, by the rule "needs a rack".',
        'Then "rack" is needed, or else "option 11" is ruled out, by the rule "needs a rack".',
    ]
    assert texts(backwards(12))[-1] == 'Then "rack" is needed.'


def test_steps_are_immutable_and_can_be_copied_and_pickled():
    reason = chain(3)
    step, problem = reason.steps[2], reason.rules[0].condition._owner
    with pytest.raises(AttributeError):
        step.depth = 1
    assert repr(step) == (
        """RuleStep(text='Then t1 is at least 6, by the rule "t1 >= t0 + 5".', """
        "rule=<Rule: t1 >= t0 + 5>, variables=('t1',), depth=0)"
    )
    assert copy.copy(step) == step and b"explain" not in pickle.dumps(step)
    twin, steps = pickle.loads(pickle.dumps((problem, reason.steps)))
    assert steps[2] == step._replace(rule=twin.rules[0]) and len(steps) == len(reason.steps)
