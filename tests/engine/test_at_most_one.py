"""`add_at_most_one` allows just what counting allows, and moves no model that it need not."""

import itertools
import math
import random

import numpy as np
import pytest

from inc2sat import Search, Solver
from support import oracles
from support.checks import check
from support.formulas import random_clauses, random_literal
from support.limits import shrink

each_kind = pytest.mark.parametrize("kind", [Solver, Search])


@each_kind
@pytest.mark.parametrize("seed", range(60))
def test_it_agrees_with_counting(kind, seed):
    """Literals are repeated and opposed, and the other clauses may leave no model."""
    rng = random.Random(seed)
    clauses = [*random_clauses(rng, 8, rng.randrange(5)), [8, -8]]
    signs = [rng.choice((v, -v)) for v in range(1, 9)]
    literals = rng.choices(signs, k=rng.choice([0, 1, 2, 6, 7, 10, 45]))
    literals += [random_literal(rng, 8) for _ in range(rng.randrange(3))]
    models = oracles.all_models(clauses, 8)
    wanted = [model for model in models if sum(each in model for each in literals) <= 1]
    solver = kind(clauses)
    assert solver.add_at_most_one(literals) == bool(wanted)
    assert sorted(solver.enum_models(projection=range(1, 9))) == sorted(wanted)
    check(solver)


@pytest.mark.parametrize("size", [*range(2, 18), 36, 37, 43, 50, 2402])
def test_each_one_is_allowed_and_no_two(size):
    solver = Solver()
    solver.add_at_most_one(range(1, size + 1))
    successors = oracles.implications(solver.clauses())
    for one in range(size, 0, -1 - size // 100):
        implied = oracles._reached(successors, one)
        assert not any(-each in implied for each in implied)
        assert all(-other in implied for other in range(1, size + 1) if other != one)


@each_kind
@pytest.mark.parametrize("size", [3, 7, 40, 2500])
@pytest.mark.parametrize("seed", range(8))
def test_a_model_with_at_most_one_stays(kind, size, seed):
    """Some of the variables are in clauses, some in none, and some do not exist yet."""
    rng = random.Random(seed)
    solver = shrink(kind()) if seed % 4 == 3 else kind()
    solver.try_formula(random_clauses(rng, size // 2, size // 2))
    model = solver.get_model()
    model += [-variable for variable in range(len(model) + 1, size + 1)]
    literals = [-each for each in model]
    if seed:
        literals[rng.choice([-1, rng.randrange(size)])] *= -1
    rng.shuffle(literals)
    assert solver.add_at_most_one(literals) and solver.get_model()[:size] == model
    assert oracles.satisfies(solver.get_model(), solver.clauses())


@each_kind
def test_many_that_are_true_give_way(kind):
    solver = kind([[-500]])
    assert solver.add_at_most_one(-np.arange(1, 1001))
    assert [each for each in solver.get_model()[:1000] if each < 0] == [-500]


@each_kind
def test_the_helpers_come_after_all_variables(kind):
    for highest, last in ((50, 50), (3, 20)):
        solver = kind([[highest, 1]])
        solver.add_at_most_one(range(11, 21))
        used = {abs(each) for clause in solver.clauses()[1:] for each in clause}
        assert used == {*range(11, 21), *range(last + 1, solver.new_var())}


@each_kind
def test_one_literal_or_none_needs_no_clause(kind):
    solver = kind()
    assert solver.add_at_most_one([]) and solver.add_at_most_one(iter([-5]))
    assert (solver.nof_clauses(), solver.nof_vars()) == (0, 5)


@each_kind
def test_it_belongs_to_its_scope(kind):
    solver = kind([[1], [9]])
    with solver.scope():
        assert not solver.add_at_most_one(range(1, 10))
        assert not solver.add_at_most_one(range(20, 30))
    assert solver.solve() and solver.clauses() == [[1], [9]]


@each_kind
@pytest.mark.parametrize(
    ("literals", "error", "words"),
    [
        (range(1, 10), ValueError, "helper variables beyond max_vars=14"),
        ([3, 15], ValueError, "literal 15 is beyond max_vars=14"),
        ([3, 0], ValueError, "0 is not a literal"),
        ([3, True], TypeError, "literal"),
        ([[3, 4]], TypeError, "literal"),
        (3, TypeError, "iterable of literals"),
        ("34", TypeError, "iterable of literals"),
    ],
)
def test_a_refusal_changes_nothing(kind, literals, error, words):
    solver = kind([[-1, 2]], max_vars=14)
    solver.solve([1])
    with pytest.raises(error, match=words):
        solver.add_at_most_one(literals)
    assert (solver.clauses(), solver.nof_vars(), solver.get_model()) == ([[-1, 2]], 2, [1, 2])


def test_the_helpers_may_reach_max_vars():
    solver = Solver(max_vars=15)
    assert solver.add_at_most_one(range(1, 10)) and solver.nof_vars() == 15


def test_a_time_out_takes_the_helpers_back():
    search = Search([[1, 2, 3]])
    search.time_limit = 0
    with pytest.raises(TimeoutError):
        search.add_at_most_one(range(-1, -30_000, -1))
    search.time_limit = None
    assert (search.clauses(), search.nof_vars()) == ([[1, 2, 3]], 3)


@each_kind
def test_its_size_and_the_work_of_a_what_if(kind):
    size, solver = 10_000, kind()
    solver.add_at_most_one(range(1, size + 1))
    assert solver.nof_clauses() < 2.2 * size and solver.nof_vars() < 1.15 * size
    for standing, one in itertools.product(([], [77]), (1, 5050, size)):
        solver.prefer(standing)
        before = solver.stats.edges_scanned
        assert solver.solve([one])
        assert solver.stats.edges_scanned - before < 2 * math.isqrt(size)
