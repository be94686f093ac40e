"""Tarjan's algorithm by itself, against Kosaraju's."""

import random

import pytest

from inc2sat._engine.update.tarjan import Tarjan
from support import oracles
from support.formulas import chain, random_clauses


def packed(number):
    return 2 * abs(number) + (number < 0)


def run(clauses, variables, tarjan=None, in_blocks=False):
    """Return a conflicting literal or 0, and for each literal its rank: above 0 if it is true."""
    tarjan = tarjan or Tarjan()
    edges = [(packed(-a), packed(b)) for clause in clauses for a, b in (clause, clause[::-1])]
    tarjan.reserve(variables, len(clauses))
    tarjan.reset(variables)
    if in_blocks:
        tarjan.reserve_blocks(len(clauses))
        tarjan.use_blocks(len(clauses))
    assert tarjan.is_in_blocks == in_blocks
    for source, _ in edges:
        tarjan.expect_edge(source)
    assert tarjan.lay_out() == len(edges)
    for source, target in edges:
        tarjan.add_edge(source, target)
    conflict = tarjan.run()
    ranks = {}
    for literal in (sign * v for v in range(1, variables + 1) for sign in (1, -1)):
        completed, is_false = divmod(tarjan.component(packed(literal)), 2)
        ranks[literal] = (variables + 1 - completed) * (-1 if is_false else 1)
    return conflict // 2, ranks


@pytest.mark.parametrize("seed", range(8))
def test_components_order_and_conflicts_on_random_formulas(seed):
    rng, tarjan, conflicts = random.Random(seed), Tarjan(), 0
    for _ in range(100):
        variables = rng.randint(1, 25)
        clauses = random_clauses(rng, variables, rng.randint(0, 2 * variables))
        conflict, ranks = run(clauses, variables, tarjan)
        labels = oracles.kosaraju(clauses, variables)
        if conflict:
            assert labels[conflict] == labels[-conflict]
            conflicts += 1
            continue
        pairs = {(ranks[x], labels[x]) for x in ranks}
        assert len(pairs) == len(set(ranks.values())) == len(set(labels.values()))
        assert all(ranks[x] == -ranks[-x] for x in ranks)
        assert all(ranks[-a] <= ranks[b] for a, b in clauses)
    assert 0 < conflicts < 100


@pytest.mark.parametrize("variables", [1, 126, 127, 128, 255, 256, 1000, 3071])
def test_sorting_the_edges_in_blocks_changes_nothing(variables):
    rng, tarjan = random.Random(variables), Tarjan()
    hub = [[-variables, each] for each in range(1, variables)]
    for clauses in (hub, *(random_clauses(rng, variables, k * variables // 2) for k in range(4))):
        assert run(clauses, variables, tarjan, True) == run(clauses, variables, tarjan)


def test_all_variables_stay_true_if_that_is_a_model():
    clauses = [[a, abs(b)] for a, b in random_clauses(random.Random(0), 200, 500)]
    conflict, ranks = run(clauses, 200)
    assert not conflict and all(ranks[variable] > 0 for variable in range(1, 201))


def test_a_cycle_far_deeper_than_the_call_stack():
    conflict, ranks = run([*chain(1, 30_000), [-30_000, 1]], 30_000)
    assert not conflict and len(set(ranks.values())) == 2
