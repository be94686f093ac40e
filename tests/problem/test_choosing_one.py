"""`at_most_one` and `exactly_one` of a problem: what they allow, where they are 2-SAT, the cost."""

import itertools
import math
import operator
import pickle
import random
from functools import partial

import pytest

import inc2sat
from inc2sat import Problem, all_of, any_of, at_most_one, exactly_one
from inc2sat._problem.encode import clausify
from support.checks import check_state
from support.limits import hand_over
from support.measures import lines_run, size_of
from support.problem_histories import QUESTIONS, SHAPES, ProblemReplay
from support.settings import FAST, HAS_CP_SAT, LONG
from support.short_histories import random_history

SEEDS = 2000 if LONG else 60 if FAST else 8


def booleans(count, search, package=inc2sat):
    problem = package.Problem(search=search)
    return problem, [problem.boolean(f"b{index}") for index in range(count)]


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("size", [0, 1, 2, 5, 6, 7, 8, 10, 13, 37, 50])
def test_any_one_may_hold_and_no_two(size, search):
    problem, items = booleans(size, search)
    problem.require(at_most_one(items))
    assert problem.solve([~each for each in items])
    assert all(sum(problem.solve([each]).as_dict().values()) == 1 for each in items)
    assert not any(map(problem.solve, itertools.combinations(items, 2)))


@pytest.mark.parametrize(("write", "counts"), [(at_most_one, (0, 1)), (exactly_one, (1,))])
@pytest.mark.parametrize("size", [0, 1, 6, 7, 11, 70])
def test_nested_in_both_polarities(write, counts, size):
    problem, items = booleans(size, True)
    flag, rng = problem.boolean("flag"), random.Random(size)
    problem.require(flag.iff(write(items)))
    groups = [each for count in range(3) for each in itertools.combinations(range(size), count)]
    for chosen in groups[:80] + rng.sample(groups, min(len(groups), 30)):
        pins = [each if place in chosen else ~each for place, each in enumerate(items)]
        assert problem.forced(pins)["flag"] == (len(chosen) in counts)


@pytest.mark.parametrize("seed", range(SEEDS // 4))
def test_a_long_choice_through_a_history(monkeypatch, seed):
    """At most one Boolean holds, so a solution is known by its place, or is None."""
    monkeypatch.setattr(clausify, "_LONGEST_UNSPLIT", 20)
    rng, (problem, items) = random.Random(seed), booleans(90, True)
    problem.require(at_most_one(items))
    pool = [(exactly_one, rng.sample(range(90), rng.randint(45, 85))) for _ in range(3)]
    pool.append((any_of, rng.sample(range(90), 30)))
    rules, standing = [], {None}
    for _ in range(14):
        action = rng.choice(["add", "add", "retract", "push", "pop", "prefer", "copy", "pickle"])
        items = [problem[name] for name in problem]
        if action == "add":
            write, places = rng.choice(pool)
            problem.require(write([items[place] for place in places]))
            rules.append((problem.level, set(places)))
        elif action == "retract" and rules:
            problem.retract(problem.rules[1 + (place := rng.randrange(len(rules)))])
            del rules[place]
        elif action == "push":
            problem.push()
        elif action == "pop" and problem.level:
            problem.pop()
            rules = [each for each in rules if each[0] <= problem.level]
        elif action in ("copy", "pickle"):
            problem = problem.copy() if action == "copy" else pickle.loads(pickle.dumps(problem))
        allowed = {None, *range(90)}.intersection(*(places for _, places in rules))
        wish = rng.randrange(90)
        if action == "prefer" and wish in allowed:  # a whole solution is adopted without a search
            assert not problem.prefer({f"b{place}": place == wish for place in range(90)})
            standing = {wish}
        assert bool(problem.solve({f"b{wish}": True})) == (wish in allowed)
        result = problem.solve()
        found = {place for place in range(90) if result[f"b{place}"]} or {None}
        assert len(found) == 1 and found <= (standing & allowed or allowed)
        standing = found
        check_state(problem)


def random_choice(rng, search):
    """Most operands never hold, so that a rule with a grid still has solutions."""
    often = ["a", "~a", "b", "(x >= 4)", "(x <= 0)", "(y <= 1)", "(x == 5)", "(a | (x >= 5))"]
    often += ["(x == 2)", "(a & b)", "(x + 2 <= y)"] * search
    items = rng.choices(often, k=rng.randint(2, 4)) + ["(x == 9)"] * rng.choice([1, 4, 8])
    rule = f"at_most_one([{', '.join(rng.sample(items, len(items)))}])"
    return rng.choice([rule, rule, f"b | {rule}", f"~{rule}"]) if search else rule


@pytest.mark.parametrize("mode", ["2-SAT", "search", "CP-SAT"])
def test_short_histories(mode):
    if mode == "CP-SAT" and not HAS_CP_SAT:
        pytest.skip("it needs OR-Tools")
    search = mode != "2-SAT"
    for seed in range(SEEDS // 3 if mode == "CP-SAT" else SEEDS):
        rng = random.Random(seed)
        rules = [random_choice(rng, search) for _ in range(3)] + ["a", "b | (x >= 4)"]
        history = random_history(rng, rules, [*rules, "~a", "b", "x <= 0"], QUESTIONS)
        with hand_over("at once" if mode == "CP-SAT" else "never"):
            ProblemReplay(inc2sat, search, rng.choice(SHAPES)).run(history)


@pytest.mark.parametrize(("write", "search"), [(at_most_one, False), (exactly_one, True)])
@pytest.mark.parametrize("size", [9, 80, 600])
def test_a_rule_that_holds_moves_nothing(write, search, size):
    for one in (0, size // 2, size - 1):
        problem, items = booleans(size, search)
        problem.prefer([items[one]])
        before = problem.solve().as_dict()
        problem.require(write(items))
        for twin in (problem, problem.copy(), pickle.loads(pickle.dumps(problem))):
            assert twin.solve().as_dict() == before
            assert twin.solve({"b1": True})["b1"] and twin.solve().as_dict() == before


@pytest.mark.parametrize("search", [False, True])
def test_it_is_no_larger_than_the_engines(search):
    solver, (problem, items) = inc2sat.Solver(), booleans(2500, search)
    solver.add_at_most_one(range(1, 2501))
    problem.require(at_most_one(items))
    assert size_of(problem) <= (solver.nof_vars(), solver.nof_clauses())
    assert not any(problem.solve([items[0], other]) for other in items[1::7])


@pytest.mark.parametrize(
    ("name", "search"), [("at_most_one", False), ("at_most_one", True), ("exactly_one", True)]
)
def test_choosing_one_costs_a_square_root(package, name, search):
    """It counts lines of the interpreted source, since `stats` takes a long clause for one edge."""
    most = math.inf
    for size in (150, 2400):
        problem, items = booleans(size, search, package)
        problem.require(getattr(package, name)(items))
        problem.prefer([items[size // 3]])
        problem.solve([items[0]])
        what_ifs = map(problem.solve, [[items[1]], [items[size // 2]], [items[-1]]])
        most = 4 * lines_run(package, partial(all, what_ifs), most)


def is_closed_under_medians(rows):
    return all(
        tuple(sorted(column)[1] for column in zip(*three, strict=True)) in rows
        for three in itertools.combinations(rows, 3)
    )


@pytest.mark.parametrize("seed", range(0, 4 * SEEDS, 20))
def test_without_search_it_is_taken_just_where_it_is_2_sat(seed):
    """Each operand is about one variable. Some never hold, and only make the rule long."""
    domains = {"x": range(4), "y": (1, 5, 6), "z": range(1, 3), "a": (False, True)}
    tests = [operator.eq] * 5 + [operator.ne, operator.le, operator.ge]
    for rng in map(random.Random, range(seed, seed + 20)):
        problem = Problem()
        named = {name: problem.integer(name, list(domains[name])) for name in "xyz"}
        a = problem.boolean("a")
        operands = [
            (name, rng.choice(tests), rng.choice(domains[name]))
            for name in rng.choices("xxxyyz", k=rng.randint(2, 5))
        ]
        signs = rng.choices([False, True], k=rng.choice([0, 0, 1, 2]))
        items = [test(named[name], value) for name, test, value in operands]
        items += [a if sign else ~a for sign in signs] + [named["x"] == 9] * rng.choice([0, 3, 95])
        worlds = [dict(zip(domains, x, strict=True)) for x in itertools.product(*domains.values())]
        rows = {
            tuple(world.values())
            for world in worlds
            if sum(test(world[name], k) for name, test, k in operands) + signs.count(world["a"]) < 2
        }
        if is_closed_under_medians(rows):
            problem.require(at_most_one(items))
            assert {tuple(each.as_dict().values()) for each in problem.solutions()} == rows
        else:
            with pytest.raises(ValueError, match=r"2-SAT cannot express.*search=True"):
                problem.require(at_most_one(items))


def test_values_at_the_end_of_a_range_need_no_search():
    problem = Problem()
    slots = [problem.integer(f"x{index}", range(10**9)) for index in range(200)]
    problem.require(at_most_one(each == value for each in slots for value in range(3)))
    assert problem.bounds(slots[-1], [slots[7] == 1]) == (3, 10**9 - 1)
    with pytest.raises(ValueError, match=r"x0 >= 2, or x0 <= 0.*least or the greatest value"):
        problem.require(at_most_one([slots[0] == 1, slots[1] == 1]))


@pytest.mark.parametrize("size", [3, 8, 20])
def test_without_search_it_may_be_nested_where_it_multiplies_out(size):
    problem, items = booleans(size, False)
    x = problem.integer("x", range(3))
    problem.require(any_of([at_most_one(items), x == 7]))
    problem.require(all_of([~at_most_one([x >= 1, x >= 2] * (size // 2) + [x >= 2]), items[0]]))
    forced = problem.forced()
    assert [forced[each.name] for each in items] == [True] + [False] * (size - 1)
    assert problem.bounds(x) == ((2, 2) if size == 3 else (1, 2))
