"""Checks of invariants, answers, explanations and proofs."""

import itertools

import dratify
from pysat.solvers import Minisat22

from inc2sat._engine.invariants import check_invariants
from support import oracles
from support.formulas import dimacs


def check(solver):
    check_invariants(solver._engine())


def check_condensation(solver):
    """It has Kosaraju's components, in an order that is a model, and each of their edges once."""
    members, edges = solver.condensation()
    clauses, variables = solver.clauses(), solver.nof_vars()
    labels = oracles.kosaraju(clauses, variables)
    groups = [[each for each in labels if labels[each] == label] for label in set(labels.values())]
    assert sorted(members) == sorted(sorted(group, key=abs) for group in groups)
    index = {literal: place for place, group in enumerate(members) for literal in group}
    successors = oracles.implications(clauses)
    pairs = {(index[a], index[b]) for a in successors for b in successors[a]}
    assert edges == sorted((a, b) for a, b in pairs if a != b)
    assert all(a < b for a, b in edges)
    assert members[::-1] == [[-literal for literal in group] for group in members]
    twin = solver.copy()
    twin.solve()
    assert all(2 * index[literal] >= len(members) for literal in twin.get_model())


def drup_is_valid(clauses, lines):
    return dratify.check_proof(dratify.parse_dimacs(dimacs(clauses)), "\n".join(lines) + "\n").ok


def check_explanation(explanation, clauses, assumptions, forced=None, minimal=False):
    """It uses only the given clauses, each step is one of them, and together they conflict."""
    used = explanation.clauses
    assert all(used.count(clause) <= clauses.count(clause) for clause in used)
    assert set(explanation.assumptions) <= set(assumptions)
    given = [*explanation.assumptions, *([-forced] if forced else [])]
    assert not oracles.is_satisfiable(used, given)
    steps = {frozenset(clause) for clause in used}
    for literals in explanation.chains:
        assert all(frozenset((-a, b)) in steps for a, b in itertools.pairwise(literals))
        if given:
            assert literals[0] in given and -literals[-1] in given
        else:
            assert literals[0] == -literals[-1]
    assert len(explanation.chains) == (1 if given else 0 if used == [[]] else 2)
    if minimal:
        for index in range(len(used)):
            assert oracles.is_satisfiable(used[:index] + used[index + 1 :], given)
    assert str(explanation).endswith(".") and explanation.to_dot().startswith("digraph")


def has_model(clauses, assumptions=()):
    with Minisat22(bootstrap_with=clauses) as reference:
        return reference.solve(list(dict.fromkeys(assumptions)))


def check_cases(explanation, clauses, assumptions, forced=None, minimal=False):
    """The explanation of a `Search` uses only the given clauses, and together they conflict."""
    used = explanation.clauses
    assert all(used.count(clause) <= clauses.count(clause) for clause in used)
    assert set(explanation.assumptions) <= set(assumptions)
    given = [*explanation.assumptions, *([-forced] if forced else [])]
    assert not has_model(used, given)
    for index in range(len(used) if minimal else 0):
        assert has_model(used[:index] + used[index + 1 :], given)
    assert str(explanation) and explanation.to_dot().startswith("digraph")


def check_state(problem):
    """Assert what the phase of a problem promises."""
    problem._session.state.check()
