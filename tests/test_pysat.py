"""The same programs give the same results on PySAT and on inc2sat.pysat."""

import threading

import pysat.solvers
import pytest
from pysat.card import CardEnc
from pysat.examples import musx, rc2
from pysat.formula import CNF, WCNF, CNFPlus
from support import drup_is_valid
from test_search import pigeons

import inc2sat.pysat


@pytest.fixture(params=[pysat.solvers, inc2sat.pysat], ids=["PySAT", "inc2sat"])
def solvers(request):
    return request.param


def test_a_life_cycle(solvers):
    solver = solvers.Solver(
        name="glucose3", bootstrap_with=CNF(from_clauses=[[1, 2, 3]]), use_timer=True
    )
    assert solver.get_status() is solver.get_model() is solver.get_core() is None
    assert solver.add_clause([-1]) is None and solver.add_clause((-2,), no_return=False)
    assert solver.solve() and solver.get_status() and solver.get_model() == [-1, -2, 3]
    solver.add_clause([4, 5])
    assert solver.get_model() == [-1, -2, 3] and solver.nof_vars() == 5
    assert 0 <= solver.time() <= solver.time_accum()
    assert solver.accum_stats().keys() == {"restarts", "conflicts", "decisions", "propagations"}
    assert solver.append_formula([[-3]], no_return=False) is solver.solve() is False
    assert solver.get_core() is None
    solver.delete()
    assert solver.solve() is solver.nof_vars() is solver.get_status() is None
    solver.new(bootstrap_with=[[1]])
    assert solver.solve() and solver.get_model() == [1]


def test_selectors_and_cores(solvers):
    with solvers.Minisat22() as solver:
        for selector, clause in enumerate([[1, 2], [-1, 2], [3, 4], [-2]], 10):
            solver.add_clause([*clause, -selector])
        assert not solver.solve(assumptions=[10, 11, 12, 13])
        solver.add_clause([-13])
        assert sorted(solver.get_core()) == [10, 11, 13] and solver.solve([10, 11, 12])


def test_enumeration_adds_blocking_clauses(solvers):
    with solvers.Glucose4(CardEnc.equals([1, 2, 3, 4], 1, encoding=0)) as solver:
        assert sorted(max(model) for model in solver.enum_models(assumptions=[-1])) == [2, 3, 4]
        assert list(solver.enum_models()) == [[1, -2, -3, -4]] and not solver.solve()


def test_propagation_and_phases(solvers):
    with solvers.Solver(bootstrap_with=[[-1, -2, 3], [4], [5, 6, 7]]) as solver:
        verdict, implied = solver.propagate(assumptions=[1, 2], phase_saving=1)
        assert (verdict, sorted(implied)) == (True, [1, 2, 3])
        assert not solver.propagate([1, 2, -3])[0]
        solver.set_phases([1, -2, 3, -5, 6, 7])
        assert solver.solve() and solver.get_model() == [1, -2, 3, 4, -5, 6, 7]


def test_budgets_and_interrupts(solvers):
    with solvers.Solver(bootstrap_with=pigeons(12)) as solver:
        for limit in (solver.conf_budget, solver.prop_budget):
            limit(2000)
            assert solver.solve_limited() is solver.get_status() is None
            limit(-1)
        threading.Timer(0.1, solver.interrupt).start()
        assert solver.solve_limited(expect_interrupt=True) is None
        solver.clear_interrupt()
        solver.append_formula([[1], [-1]])
        assert solver.solve_limited() is False


def test_limited_calls_make_progress(solvers):
    with solvers.Solver(bootstrap_with=pigeons(5)) as solver:
        assert any(solver.conf_budget(20) or solver.solve_limited() is False for _ in range(500))


def test_proofs(solvers):
    with solvers.Solver(name="g4", bootstrap_with=pigeons(4), with_proof=True) as solver:
        assert not solver.solve() and drup_is_valid(pigeons(4), solver.get_proof())


def test_refusals(solvers):
    formula = CNFPlus()
    formula.append([[1, 2], 1], is_atmost=True)
    solver = solvers.Solver()
    assert not solver.supports_atmost()
    for call in (lambda: solver.add_atmost([1, 2], 1), lambda: solver.append_formula(formula)):
        with pytest.raises(NotImplementedError, match=r"[aA]tmost"):
            call()
    with pytest.raises(TypeError, match="colour"):
        solvers.Solver(colour="red")


def test_programs_that_come_with_pysat(solvers, monkeypatch):
    formula = WCNF()
    for clause in pigeons(3):
        formula.append(clause, weight=1 if len(clause) > 2 else None)
    for module in (rc2, musx):
        monkeypatch.setattr(module, "Solver", solvers.Solver)
    with rc2.RC2(formula.copy()) as maximiser, musx.MUSX(formula, verbosity=0) as minimiser:
        assert maximiser.compute() and maximiser.cost == 1
        assert minimiser.compute() == [1, 2, 3, 4]
