"""What `Search` keeps from one question to the next, on formulas large enough to learn from."""

import itertools
import math
import pickle
import random

import pytest

from inc2sat import Search
from inc2sat._base.clock import Clock
from inc2sat._front.embedded import UNKNOWN, EmbeddedSolver
from support import oracles
from support.checks import check_cases, has_model
from support.formulas import threshold
from support.settings import FAST, LONG


def test_a_backbone_does_not_outlive_its_scope():
    search = Search([[1, 2, 3]])
    with search.scope():
        search.add_clause([-1, 2])
        assert search.backbone([1]) == [1, 2]
    assert search.backbone([1]) == [1]


@pytest.mark.usefixtures("either")
@pytest.mark.parametrize("seed", range(40 if FAST else 20))
def test_an_explanation_has_every_clause_that_learning_used(seed):
    rng = random.Random(seed)
    clauses = threshold(seed, 24) + threshold(seed + 100, 24)[:25]
    assumptions = [rng.choice((1, -1)) * each for each in rng.sample(range(1, 25), seed % 3)]
    search = Search(clauses)
    if not search.solve(assumptions):
        check_cases(search.explain(), clauses, assumptions)
    assert search.solve(assumptions) == has_model(clauses, assumptions)


def without_a_budget(clauses):
    search = Search(clauses)
    search._search().set_conflict_budget(0)
    return search


def test_new_variables_are_not_taken_for_the_fallback_solvers_selectors():
    search = without_a_budget([[1, 2, 3]])
    assert search.solve([-1, -2])
    search.push()
    search.add_clause([-3, 4, 5])
    assert search.solve([-1, -2, -4])
    search.append_formula([[-4, -each] for each in range(6, 200)])
    assert search.solve([4]) and not search.solve([-1, -2, -4, -5])


def test_a_core_from_the_fallback_solver_has_only_assumptions():
    search = without_a_budget([[1, 2, 3]])
    search.push()
    search.add_clause([-3, 4, 5])
    assert not search.solve([-1, -2, -4, -5])
    assert pickle.loads(pickle.dumps(search)).get_core() == [-1, -2, -4, -5]


def test_removing_the_clause_that_made_a_conflict_from_below_a_scope():
    clauses = [[a, b, c] for a, b, c in itertools.product((1, -1), (2, -2), (3, -3))]
    search = Search(clauses)
    search.push()
    assert not search.solve() and search.remove_clause(clauses[-1])
    assert search.get_model() == [1, 2, 3]


def test_unit_propagation_follows_the_long_clauses_of_the_moment():
    search = Search([[-1, -2, 3], [1], [2], [8, 9]])
    assert search.propagate() == (True, [1, 2, 3])
    search.remove_clause([-1, -2, 3])
    assert search.propagate() == (True, [1, 2])
    for forced in (4, 5):
        with search.scope():
            search.add_clause([-forced - 2, -1, forced])
            assert search.propagate([forced + 2]) == (True, [1, 2, forced, forced + 2])


def test_unit_propagation_gives_each_literal_to_the_scope_that_forces_it():
    search = Search([[1], [2]])
    search.push()
    search.add_clause([-1, -2, 3])
    assert search.propagate(since=0) == (True, [3])


def test_a_learnt_clause_still_goes_with_its_scope_after_older_ones_were_forgotten():
    """Each question first tries a, and learns that a and y exclude each other."""
    gadgets = [range(start, start + 5) for start in range(1, 25_000, 5)]
    search = Search([clause for x, y, a, b, c in gadgets for clause in ([-x, a, b], [-a, c])])
    search.append_formula([-a, -c, -y] for x, y, a, b, c in gadgets[:2500])
    assert all(search.solve_many(gadget[:2] for gadget in gadgets[:2500]))
    with search.scope():
        search.append_formula([-a, -c, -y] for x, y, a, b, c in gadgets[2500:])
        assert all(search.solve_many(gadget[:2] for gadget in gadgets[2500:]))
        assert search._search().decider.cdcl.pools.learnt.store.literals.size < 2 * len(gadgets)
    assert all(search.solve_many([y, a] for x, y, a, b, c in gadgets[2500:]))


@pytest.mark.usefixtures("either")
@pytest.mark.parametrize("seed", range(30 if FAST else 4))
def test_a_large_core_over_wide_clauses_is_minimal(seed):
    """These cores are large enough for model rotation, and some assumptions imply others."""
    rng, size = random.Random(seed), 90
    clauses = [rng.sample(range(1, size + 1), rng.randint(60, 80)) for _ in range(3)]
    clauses += [[-a, *rng.sample(range(1, size + 1), rng.randint(1, 2))] for a in range(1, 25)]
    assumptions = [-each for each in rng.sample(range(1, size + 1), size)]
    search = Search(clauses)
    assert not search.solve(assumptions)
    core = search.get_core()
    assert set(core) <= set(assumptions) and not has_model(clauses, core)
    assert all(has_model(clauses, core[:i] + core[i + 1 :]) for i in range(len(core)))
    assert search.propagate(core[1:])[1] == sorted(
        oracles.unit_propagation(clauses, core[1:]), key=abs
    )
    refused = search.prefer(assumptions)
    assert oracles.satisfies(search.get_model(), clauses)
    for wish in refused:
        earlier = [each for each in assumptions[: assumptions.index(wish)] if each not in refused]
        assert not has_model(clauses, [*earlier, wish])


@pytest.mark.usefixtures("either")
@pytest.mark.parametrize("block", range(4))
def test_changes_between_the_pieces_of_a_search(block):
    """A problem's SAT solver goes on where it was stopped, whatever has been done to it since."""
    verbs = [*["add", "solve", "flip"] * 3, "push", "pop", "remove"]
    for seed in range(block, 100_000 if LONG else 4000 if FAST else 200, 4):
        rng, clock = random.Random(seed), Clock()
        solver, scopes = EmbeddedSolver(True, clock), [[]]
        variables = [solver.new_variable() for _ in range(14)]
        for verb in rng.choices(verbs, k=20):
            if verb == "add":
                sizes = rng.choices([2, 3, 3], k=rng.randint(15, 30))
                new = [[rng.choice([x, -x]) for x in rng.sample(variables, n)] for n in sizes]
                solver.add_clauses(new)
                scopes[-1] += new
            elif verb == "flip":
                solver.flip([solver.new_variable()])
            elif verb == "push":
                solver.push()
                scopes.append([])
            elif verb == "pop" and scopes[1:]:
                solver.pop(1)
                scopes.pop()
            elif verb == "remove" and scopes[0]:
                solver.remove_clause(scopes[0].pop(rng.randrange(len(scopes[0]))), 0)
            elif verb == "solve":
                changes = solver.limited(
                    solver.solve, [], rng.choice([1, 1, 2, math.inf]), math.inf
                )
                if changes is not UNKNOWN:
                    is_satisfiable = changes is not None
                    clauses = list(itertools.chain(*scopes))
                    assert is_satisfiable == has_model(clauses), seed
                    assert not is_satisfiable or all(any(map(solver.holds, x)) for x in clauses)
