"""`condensation` gives the graph that Kosaraju's algorithm gives."""

import random

import pytest

from inc2sat import Solver, UnsatisfiableError
from support.checks import check_condensation
from support.formulas import random_clauses
from support.limits import shrink


@pytest.mark.parametrize("seed", range(40))
def test_after_each_kind_of_change(seed):
    rng = random.Random(seed)
    solver = shrink(Solver()) if seed % 2 else Solver()
    check_condensation(solver)
    for _ in range(30):
        choice = rng.randrange(8)
        if choice == 0:
            solver.push()
        elif choice == 1 and solver.level:
            solver.pop()
        elif choice == 2 and solver.nof_clauses():
            solver.remove_clause(rng.choice(solver.clauses()))
        elif choice == 3:
            solver.new_var()
        else:
            (a, b), other = random_clauses(rng, 12, 2)
            solver.try_formula([[a, b], rng.choice([[-a, -b], [b, a], other])])
        check_condensation(solver)


def test_variables_that_no_clause_has_and_a_long_tautology():
    solver = Solver([[2, 5, -5], [3]])
    assert len(solver.condensation()[0]) == 10
    check_condensation(solver)


def test_it_needs_a_model_of_the_formula_but_not_of_the_assumptions():
    solver = Solver([[1]])
    assert not solver.solve([-1]) and solver.condensation() == ([[-1], [1]], [(0, 1)])
    assert solver.get_core() == [-1] and not solver.add_clause([-1])
    with pytest.raises(UnsatisfiableError, match="explain"):
        solver.condensation()
