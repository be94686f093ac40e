"""`Problem.to_formula`: a model for each solution, as PySAT counts them."""

import io
import itertools
import operator
import random

import pytest
from pysat.solvers import Minisat22

from inc2sat import (
    Formula,
    Problem,
    Search,
    Solver,
    all_of,
    any_of,
    at_least,
    at_most,
    at_most_one,
    exactly,
    exactly_one,
    no_overlap,
    read_dimacs,
    read_uvl,
    write_dimacs,
)
from support.feature_models import Model
from support.interruptions import interrupted, time_is_up
from support.settings import FAST, LONG

COUNTS = {at_most: operator.le, at_least: operator.ge, exactly: operator.eq}
GROUPS = {
    all_of: all,
    any_of: any,
    at_most_one: lambda values: sum(values) <= 1,
    exactly_one: lambda values: sum(values) == 1,
}


def models_of(formula):
    """Return every model over all variables, as the set of the true names. None is left out."""
    variables = range(1, formula.nof_vars() + 1)
    with Minisat22(bootstrap_with=[[each, -each] for each in variables]) as peer:
        for clause in formula:
            peer.add_clause(clause)
        models = [set(each) for each in peer.enum_models()] if variables else [set()] * peer.solve()
    return sorted(
        sorted(formula.names[x] for x in formula.projection if x in each) for each in models
    )


def random_condition(rng, problem, depth):
    """Return a condition, and a function that evaluates it on a set of true names."""
    if depth == 0 or rng.random() < 0.15:
        name, sign = rng.choice(list(problem)), rng.random() < 0.7
        return problem[name] if sign else ~problem[name], lambda true: (name in true) == sign
    size = rng.choice([0, 1, 2, 2, 3, 4, 9] if depth == 1 else [1, 2, 3])
    pairs = [random_condition(rng, problem, depth - 1) for _ in range(size)]
    parts = [part for part, _ in pairs]

    def values(true):
        return [truth(true) for _, truth in pairs]

    kind = rng.choice([*COUNTS, *GROUPS, no_overlap, "iff", "not"])
    if kind in COUNTS:
        count = rng.randint(0, size + 1)
        return kind(count, parts), lambda true: COUNTS[kind](sum(values(true)), count)
    if kind in GROUPS:
        return kind(parts), lambda true: GROUPS[kind](values(true))
    if kind is no_overlap:
        spans = [
            range(start := rng.randrange(7), start + rng.randrange(4)) for _ in range(size + 1)
        ]
        tasks = [(x.start, len(x), part) for x, part in zip(spans, [*parts, True], strict=True)]

        def are_apart(true):
            hours = [x for span in itertools.compress(spans, [*values(true), True]) for x in span]
            return len(hours) == len(set(hours))

        return no_overlap(tasks), are_apart
    if kind == "iff" and size:
        return parts[0].iff(parts[-1]), lambda true: values(true)[0] == values(true)[-1]
    return ~any_of(parts), lambda true: not any(values(true))


def check(problem, truths):
    names = list(problem)
    subsets = (x for size in range(len(names) + 1) for x in itertools.combinations(names, size))
    solutions = sorted(sorted(x) for x in subsets if all(truth(x) for truth in truths))
    formula = problem.to_formula()
    assert formula.names == dict(enumerate(names, 1)) and formula.projection == list(formula.names)
    assert models_of(formula) == solutions
    forced = Problem.from_formula(formula, search=True).forced()
    expected = {
        name: name in solutions[0] for name in names if len({name in x for x in solutions}) == 1
    }
    assert {x: forced[x] for x in names if x in forced} == expected if solutions else forced is None


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("block", range(2))
def test_models_and_solutions_correspond_after_each_change(search, block):
    for seed in range(block, 3000 if LONG else 120 if FAST else 30, 2):
        rng, problem, rules = random.Random(seed), Problem(search=search), {}
        for name in "abcde":
            problem.boolean(name)
        for step in range(8):
            action = rng.choice(["require"] * 4 + ["retract", "push", "pop", "replace"])
            try:
                if action == "require":
                    condition, truth = random_condition(rng, problem, rng.randint(1, 3))
                    rules[problem.require(condition)] = truth
                elif action == "replace":
                    problem.remove(rng.choice(list(problem)))
                    problem.boolean(f"new {step}")
                elif action == "retract" and rules:
                    problem.retract(rng.choice(problem.rules or list(rules)))
                elif action != "retract":
                    problem.push() if action == "push" or not problem.level else problem.pop()
            except ValueError:  # it is beyond 2-SAT, or the variable is in use
                continue
            check(problem, [rules[each] for each in problem.rules])


@pytest.mark.parametrize("seed", range(40))
def test_a_feature_model_has_a_model_for_each_product(seed):
    written = Model(random.Random(seed), most=10)
    formula = read_uvl(io.StringIO(written.text)).to_formula()
    assert models_of(formula) == sorted(map(sorted, written.products()))


@pytest.mark.parametrize(
    ("rule", "search", "count"),
    [
        (at_most_one, False, 61),
        (exactly_one, True, 60),
        (lambda options: ~at_most_one(options) & at_most(2, options), True, 60 * 59 // 2),
        (lambda options: at_least(59, options), True, 61),
    ],
)
def test_large_groups_count_right(rule, search, count):
    problem = Problem(search=search)
    problem.require(rule([problem.boolean(f"b{i}") for i in range(60)]))
    assert len(models_of(problem.to_formula())) == count


def test_a_group_whose_long_clause_is_split_counts_right():
    problem = Problem(search=True)
    problem.require(exactly_one([problem.boolean(f"b{i}") for i in range(600)]))
    assert models_of(problem.to_formula()) == sorted([name] for name in problem)


def test_clauses_come_back_as_they_went_in():
    clauses = [[1, -2], [3], [-1, 2, 4], [2, -2]]
    problem = Problem.from_formula(clauses, search=True)
    problem.remove(problem.boolean("gone"))
    assert list(problem.to_formula()) == list(problem.copy().to_formula()) == clauses


def test_it_is_a_formula_like_any_other(tmp_path):
    problem = Problem()
    a, b, _ = map(problem.boolean, ["Größe", "2 clauses", "unused"])
    problem.require(a.implies(b & ~a))
    formula = problem.to_formula()
    problem.require(a)
    write_dimacs(formula, tmp_path / "rules.cnf")
    read = read_dimacs(tmp_path / "rules.cnf", strict=True)
    assert isinstance(formula, Formula) and list(read) == list(formula)
    assert (read.names, read.projection, read.nof_vars()) == (formula.names, [1, 2, 3], 3)
    assert Solver(formula).backbone() == Solver(formula).backbone() == [-1]
    assert Search(formula).backbone() == [-1] and not Solver(problem.to_formula()).solve()


def test_an_empty_problem_has_one_model():
    formula = Problem().to_formula()
    assert (list(formula), formula.nof_vars(), formula.projection) == ([], 0, [])


def test_a_helper_takes_no_booleans_name():
    problem = Problem(search=True)
    a, b, c = map(problem.boolean, ["x4", "x4'", "c"])
    problem.require((a & b) | (c & ~c))
    forced = Problem.from_formula(problem.to_formula(), search=True).forced()
    assert forced["x4"] and forced["x4'"] and "c" not in forced


def test_an_integer_is_refused_by_name():
    problem = Problem()
    problem.boolean("rush")
    problem.integer("cut\x1b", range(2))
    with pytest.raises(ValueError, match=r"'cut\\x1b' is an integer: to_cp_sat"):
        problem.to_formula()
    problem.remove("cut\x1b")
    assert problem.to_formula().names == {1: "rush"}


def test_a_time_out_or_ctrl_c_changes_nothing():
    def make():
        problem = Problem(search=True)
        problem.require(exactly(3, [problem.boolean(f"b{i}") for i in range(200)]))
        return problem

    problem = make()
    with pytest.raises(TimeoutError), time_is_up(problem, 0):
        problem.to_formula()
    assert list(problem.to_formula()) == list(make().to_formula())
    small = lambda: Problem.from_formula([[1, 2, 3]], search=True)  # noqa: E731
    for each in interrupted(small, Problem.to_formula):
        assert list(each.to_formula()) == [[1, 2, 3]] and each.solve()
