"""A problem's reasons start from the user's choices, cite rules, fold siblings, and stay short."""

import io
import itertools
import random
import re

import pytest

from inc2sat import Problem, Search, Solver, any_of, at_most, at_most_one, exactly_one, read_uvl
from inc2sat._problem.explain import narrative
from inc2sat._problem.smt.loop import TheoryLoop
from support.settings import FAST

WORKSHOP = """features
  Bench
    mandatory
      Motor
        alternative
          Quiet
          Strong
            alternative
              "2 kW"
              "3 kW"
              "4 kW"
      Frame
        alternative
          Light
            alternative
              Folding
              Wall
          Heavy
            alternative
              H1
              H2
              H3
              H4
              H5
              H6
              H7
              H8
              H9
constraints
  "2 kW" | "3 kW" | "4 kW" => H1 | H2 | H3 | H4 | H5 | H6 | H7 | H8 | H9
"""


def without_rules(explanation):
    return [re.split(", by the rule|, as ", line)[0] for line in str(explanation).splitlines()]


def test_a_reason_goes_forwards_from_the_choice_and_folds_siblings():
    model = read_uvl(io.StringIO(WORKSHOP))
    steps = [
        '  Then one of "2 kW", "3 kW" and "4 kW" is needed',
        '  Then one of "H1", "H2", "H3", "H4", "H5", "H6", "H7", "H8" and "H9" is needed',
        '  Then "Heavy" is needed',
        '  Then "Light" is ruled out',
        '  Then "Folding" is ruled out',
    ]
    why = model.why(~model["Folding"], {"Strong": True})
    assert without_rules(why) == [
        '"Folding" is ruled out if you choose "Strong".',
        'You chose "Strong".',
        *steps,
    ]
    assert all(f'the rule "{label}"' in str(why) for label in why.labels)
    assert without_rules(model.solve({"Strong": True, "Folding": True}).explanation) == [
        'You cannot choose both "Strong" and "Folding".',
        'You chose "Strong" and "Folding".',
        *steps,
        '  But you chose "Folding".',
    ]


def test_many_siblings_are_one_step_even_under_rules_of_their_own():
    problem = Problem(search=True)
    cheap, own = problem.boolean("cheap"), problem.boolean("own case")
    towers = [problem.boolean(f"big tower number {each}") for each in range(200)]
    for tower in towers:
        problem.require(cheap.implies(~tower), f"{tower} is dear")
    problem.require(any_of([own, *towers]), "there is a case")
    why = problem.why(own, [cheap])
    assert without_rules(why)[1:] == [
        'You chose "cheap".',
        '  Then "big tower number 0", "big tower number 1" and 198 more are ruled out',
        '  Then "own case" is needed',
    ]
    assert len(why.rules) == 201 and len(str(why)) < 500


def test_choices_come_first_whatever_they_are():
    problem = Problem(search=True)
    a, b, c = map(problem.boolean, "abc")
    x = problem.integer("x", range(9))
    problem.require((a & ~b & (x >= 3) & (x <= 3)).implies(c), "the one rule")
    assert str(problem.why(c, [x == 3, ~b, a])).splitlines() == [
        '"c" is needed, given 3 of your choices.',
        'You chose "a".',
        'You left out "b".',
        'You assume "x == 3".',
        '  Then "c" is needed, by the rule "the one rule".',
    ]


def test_a_long_chain_gives_its_ends_and_then_its_rules():
    problem = Problem()
    links = [problem.boolean(f"l{each}") for each in range(500)]
    for one, other in itertools.pairwise(links):
        problem.require(one.implies(other))
    lines = str(problem.why(links[-1], links[:1])).splitlines()
    assert len(lines) <= 24 and "  ... 486 more steps ..." in lines
    assert (
        lines[lines.index("The whole reason rests on 486 more rules:") + 1] == '  "l7 implies l8"'
    )


def test_a_reason_of_many_cases_gives_its_outline_and_its_rules():
    problem = Problem(search=True)
    party = problem.boolean("party")
    seats = [[problem.boolean(f"guest {g} on {s}") for s in range(5)] for g in range(6)]
    for guest, own in enumerate(seats):
        problem.require(party.implies(any_of(own)), f"guest {guest} sits")
    for seat, guests in enumerate(zip(*seats, strict=True)):
        problem.require(at_most_one(guests), f"seat {seat} takes one")
    explanation = problem.solve([party]).explanation
    lines = str(explanation).splitlines()
    assert lines[1:4] == [
        'You chose "party".',
        '  Now the rule "guest 0 sits" leaves 5 cases, and none is possible.',
        "The whole reason rests on 10 more rules:",
    ]
    assert len(lines) == 14 and "seat 4 takes one" in explanation.to_dot()


@pytest.mark.parametrize("kind", [Solver, Search])
def test_solvers_speak_plainly_too(kind):
    solver, names = kind([[-1, -2], [2, -3]]), {1: "city pack", 2: "diesel", 3: "tow bar"}
    assert str(solver.why(-3, [1]).named(names)).splitlines() == [
        "tow bar is ruled out if you choose city pack.",
        "You chose city pack.",
        "  Then diesel is ruled out, by the clause (not city pack or not diesel).",
        "  Then tow bar is ruled out, by the clause (diesel or not tow bar).",
    ]
    assert not solver.solve([3, -2])
    headline = str(solver.explain().named(names)).splitlines()[0]
    assert headline == "You cannot both choose tow bar and leave out diesel."


# Each sentence is read back, and checked by brute force against the rules that it cites.

NAMES = "abcdefgh"
WORLDS = [
    dict(zip(NAMES, each, strict=True)) for each in itertools.product([False, True], repeat=8)
]


def random_rule(rng, problem):
    names, signs = rng.sample(NAMES, rng.choice([2, 2, 3, 3, 4])), rng.choices([True, False], k=4)
    items = [problem[x] if sign else ~problem[x] for x, sign in zip(names, signs, strict=False)]

    def truths(world):
        return [world[x] == sign for x, sign in zip(names, signs, strict=False)]

    return rng.choice(
        [
            *[(any_of(items), lambda w: any(truths(w)))] * 4,
            (exactly_one(items), lambda w: sum(truths(w)) == 1),
            (at_most(2, items), lambda w: sum(truths(w)) <= 2),
            (items[0].iff(any_of(items[1:])), lambda w: truths(w)[0] == any(truths(w)[1:])),
        ]
    )


def is_true(statement, world):
    def part(text):
        value = text.endswith(("needed", "chosen"))
        truths = [world[name] == value for name in re.findall(r'"(.)"', text)]
        return all(truths) if " are " in text else any(truths)

    return any(map(part, statement.split(", or else ")))


def check_sentences(lines, meanings):
    """Return the worlds that the steps leave. Each follows from those before it and its rules."""
    worlds = WORLDS
    for line in lines:
        line, _, reason = line.strip(" .").partition(", by ")
        cited = [meanings[label] for label in re.findall(r'"(r\d+)"', reason or line)]
        allowed = [each for each in worlds if all(meaning(each) for meaning in cited)]
        if line.startswith("You"):
            value = line.startswith("You chose")
            worlds = [w for w in worlds if all(w[x] == value for x in re.findall(r'"(.)"', line))]
        elif line.startswith("But"):
            if " rule " in line:
                assert not allowed
                return []
            value = "chose" in line or "needed" in line
            assert all(w[re.search(r'"(.)"', line)[1]] == value for w in worlds) and not worlds
        else:
            assert line.startswith("Suppose") or all(is_true(line, each) for each in allowed)
            worlds = [each for each in worlds if is_true(line, each)]
    return worlds


def test_a_fact_that_is_contradicted_in_the_end_is_still_told_before_what_it_causes(monkeypatch):
    monkeypatch.setattr(narrative, "_MANY_STEPS", 1)
    monkeypatch.setattr(narrative, "_MANY_RULES", 2)
    problem = Problem(search=True)
    c, d, f, h = map(problem.boolean, "cdfh")
    for condition in (any_of([h, ~c]), exactly_one([h, c]), exactly_one([~f, d, ~c])):
        problem.require(condition)
    assert without_rules(problem.why(~d))[2:4] == ['  Then "c" is needed', '  Then "h" is needed']


def test_every_step_follows_from_the_rules_that_it_cites():
    checked = with_alternatives = 0
    for seed in range(150):
        rng, problem, meanings = random.Random(seed), Problem(search=True), {}
        for name in NAMES:
            problem.boolean(name)
        for number in range(rng.randint(6, 14)):
            condition, meanings[f"r{number}"] = random_rule(rng, problem)
            problem.require(condition, f"r{number}")
        choices = {name: rng.random() < 0.5 for name in rng.sample(NAMES, rng.randint(0, 2))}
        forced = problem.forced(choices)
        questions = [(problem.solve(choices).explanation, None)] if forced is None else []
        for name, value in (forced or {}).items():
            why = problem.why(problem[name] if value else ~problem[name], choices)
            questions += [
                (why, name),
                (problem.solve({name: not value, **choices}).explanation, None),
            ]
        for explanation, name in questions:
            if explanation is not None and "Case 1" not in (text := str(explanation)):
                left = check_sentences(text.splitlines()[1:], meanings)
                assert all(name and each[name] == forced[name] for each in left), text
                checked, with_alternatives = checked + 1, with_alternatives + (" or " in text)
    assert checked > 500 and with_alternatives > 100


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
