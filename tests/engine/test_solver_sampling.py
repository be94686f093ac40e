"""`sample` on `Solver` and `Search`, and the bad input that `Problem` refuses as they do."""

import random

import pytest

from inc2sat import Problem, Search, Solver
from support import oracles
from support.formulas import chain, random_literal
from support.settings import FAST


@pytest.mark.parametrize(("kind", "width"), [(Solver, 2), (Search, 3)])
@pytest.mark.parametrize("seed", range(25 if FAST else 4))
def test_every_model_has_a_chance_and_nothing_else_has(kind, width, seed):
    rng = random.Random(seed)
    clauses = [[random_literal(rng, 5) for _ in range(width)] for _ in range(rng.randint(2, 9))]
    solver, assumed = kind([*clauses, [5, -5]]), [random_literal(rng, 5)][: seed % 2]
    before = solver.solve([-1]) and solver.get_model()
    models = [each for each in oracles.all_models(clauses, 5) if set(assumed) <= set(each)]
    drawn = solver.sample(400, assumed, seed=seed)
    assert len(drawn) == 400 * bool(models)
    assert set(map(frozenset, drawn)) == set(map(frozenset, models))
    assert not before or solver.get_model() == before
    solver.prefer([1, 2, -3])
    assert solver.sample(20, assumed, seed=seed) == drawn[:20]


@pytest.mark.parametrize("kind", [Solver, Search])
def test_the_samples_of_a_chain_are_spread_along_it(kind):
    cuts = [sum(each > 0 for each in model) for model in kind(chain(1, 100)).sample(99, seed=1)]
    assert {cut // 26 for cut in cuts} == {0, 1, 2, 3}


def test_models_stay_right_once_failures_have_used_up_their_allowance():
    clauses = [*chain(1, 300), *([-head, k] for head in range(301, 900) for k in (1, -300))]
    for model in Solver(clauses).sample(3, seed=1):
        assert all(not set(model).isdisjoint(clause) for clause in clauses)


def test_an_assumption_may_bring_a_new_variable():
    assert Solver([[1]]).sample(1, [-2]) == Search([[1]]).sample(1, [-2]) == [[1, -2]]
    assert Solver().sample(2) == Search().sample(2) == [[], []]


@pytest.mark.parametrize("subject", [Solver(), Search(), Problem()])
def test_bad_input(subject):
    with pytest.raises(ValueError, match="negative number of samples"):
        subject.sample(-1)
    with pytest.raises(TypeError, match="number of samples must be an integer"):
        subject.sample(1.0)
    with pytest.raises(TypeError, match="a seed must be an integer"):
        subject.sample(1, seed=[])
