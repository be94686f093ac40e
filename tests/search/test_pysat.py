"""The same programs give the same results on PySAT and on inc2sat.pysat."""

import inspect
import pickle
import random
import re
import subprocess
import sys
import threading

import pysat.solvers
import pytest
from pysat.card import CardEnc
from pysat.examples import musx, rc2
from pysat.formula import CNF, WCNF, CNFPlus

import inc2sat.pysat
from support.checks import drup_is_valid
from support.formulas import pigeons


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
        assert (verdict, implied) == (True, [1, 2, 3])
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


def test_a_proof_outlasts_a_new_clause(solvers):
    with solvers.Solver(name="g4", bootstrap_with=pigeons(4), with_proof=True) as solver:
        assert not solver.solve()
        solver.add_clause([98, 99])
        assert solver.nof_vars() and drup_is_valid([*pigeons(4), [98, 99]], solver.get_proof())


def test_a_proof_under_assumptions_outlasts_a_new_clause():
    clauses = [[*clause, -50] for clause in pigeons(4)]
    with inc2sat.pysat.Solver(bootstrap_with=clauses) as solver:
        assert not solver.solve([51, 50])
        solver.add_clause([98, 99])
        assert solver.nof_vars() == 99
        assert drup_is_valid([*clauses, [98, 99], [51], [50]], solver.get_proof())
        assert solver.get_core() == [50]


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


def public(namespace):
    return {name for name in dir(namespace) if not name.startswith("_")}


CLASSES = {
    name: kind
    for name, kind in vars(pysat.solvers).items()
    if getattr(kind, "__module__", "") == "pysat.solvers" and name in public(pysat.solvers)
}
SINGLE = sorted(set(inc2sat.pysat.__all__) - {"Solver", "SolverNames", "NoSuchSolverError"})
# Where one of PySAT's single classes names a parameter otherwise than its `Solver` does.
USUAL_NAMES = {"dummy_no_return": "no_return", "variable": "var", "literal": "lit"}


def test_the_modules_have_the_same_names():
    assert set(inc2sat.pysat.__all__) == CLASSES.keys() | {"Cadical"}
    for name in public(pysat.solvers.SolverNames):
        assert getattr(inc2sat.pysat.SolverNames, name) == getattr(pysat.solvers.SolverNames, name)


@pytest.mark.parametrize("name", sorted(CLASSES.keys() - {"NoSuchSolverError", "SolverNames"}))
def test_every_call_takes_what_it_takes_in_pysat(name):
    for call in public(CLASSES[name]) | {"__init__", "__enter__", "__exit__"}:
        theirs = inspect.signature(getattr(CLASSES[name], call)).parameters.values()
        ours = inspect.signature(getattr(getattr(inc2sat.pysat, name), call))
        plain = [each for each in theirs if each.kind is each.POSITIONAL_OR_KEYWORD]
        names = [USUAL_NAMES.get(each.name, each.name) for each in plain]
        ours.bind(*names)
        ours.bind(**dict.fromkeys(names))
        ours.bind(*[each.name for each in plain if each.default is each.empty])
        if call not in ("new", "process"):  # their flags vary from class to class
            assert list(ours.parameters)[: len(names)] == names


@pytest.mark.parametrize("name", SINGLE)
def test_each_single_solver_has_a_class_of_its_own(name):
    solver = getattr(inc2sat.pysat, name)([[1]], False, False, False, True, sync_with=None)
    assert type(solver).__name__ == name and isinstance(solver, inc2sat.pysat.Solver)
    assert [each for each in SINGLE if isinstance(solver, getattr(inc2sat.pysat, each))] == [name]
    assert type(pickle.loads(pickle.dumps(solver))) is type(solver)


def test_new_on_a_single_class(solvers):
    solver = solvers.Glucose3([[-1]])
    solver.delete()
    solver.new([[1], [2]], True)
    assert solver.solve() and solver.get_model() == [1, 2]


def test_what_release_0_2_accepted_beyond_pysat():
    assert inc2sat.pysat.Solver(name="any name at all").solve()
    solver = inc2sat.pysat.Glucose3()
    for given, named in [
        (("g3", [[1]]), {}),
        (("g3",), {"bootstrap_with": [[1]]}),
        ((), {"name": "g3", "bootstrap_with": [[1]]}),
    ]:
        solver.delete()
        solver.new(*given, **named)
        assert solver.solve() and solver.get_model() == [1]


def test_the_calls_of_search_see_every_clause_in_its_scope():
    solver = inc2sat.pysat.Solver()
    solver.add_clause([1, 2])
    push, pop, clauses = solver.push, solver.pop, solver.clauses
    solver.add_clause([3])
    push()
    solver.add_clause([-3])
    assert clauses() == [[1, 2], [3], [-3]] and not solver.solve()
    pop()
    assert clauses() == [[1, 2], [3]] and solver.solve()


def test_a_clause_is_checked_and_copied_when_it_is_added():
    solver, clause = inc2sat.pysat.Solver(), [1]
    solver.add_clause(clause)
    clause[0] = -1
    for bad, error in [([0], ValueError), (["1"], TypeError), (([1, 2], 1), NotImplementedError)]:
        with pytest.raises(error):
            solver.add_clause(bad)
    assert solver.nof_clauses() == 1 and solver.solve() and solver.get_model() == [1]


@pytest.mark.parametrize("then", ["nof_clauses", "nof_vars", "propagate"])
def test_the_last_answer_outlasts_other_calls_and_pickling(then):
    many = list(range(1, 21))
    solver = inc2sat.pysat.Solver(bootstrap_with=[[-1, -2, 21]])
    for assumptions, model, core in [(many, [*many, 21], None), ([1, 3, 5], None, [1, 3])]:
        solver.solve(assumptions)
        solver.add_clause([-1, -3] if model else [-1])
        getattr(solver, then)()
        data = pickle.dumps(solver)
        assert set(re.findall(rb"inc2sat\._[a-z_.]*", data)) == {b"inc2sat._pickles"}
        for each in (solver, pickle.loads(data)):
            assert (each.get_model(), each.get_core()) == (model, core)


def test_an_unread_core_costs_nothing():
    solver = inc2sat.pysat.Solver(bootstrap_with=[[-1, 2], [-2, 3], [-3, -4, -5]])
    assert not solver.solve([1, 4, 5])
    before = solver.accum_stats()
    solver.add_clause([6, 7])
    assert solver.accum_stats() == before and solver.get_core() == [1, 4, 5]


def test_phases_are_saved_after_many_assumptions(solvers):
    with solvers.Solver() as solver:
        assert solver.solve(range(1, 41)) and solver.solve([-1])
        assert solver.get_model() == [-1, *range(2, 41)]


def test_enumeration_with_a_projection(solvers):
    with solvers.Solver(bootstrap_with=[[1, 2], [3, 4]]) as solver:
        for bad in ([-1], [0], [1, 1], [9]):
            with pytest.raises(ValueError):
                next(solver.enum_models(projection=bad))
        assert sorted(solver.enum_models(projection=[2, 1])) == [[-2, 1], [2, -1], [2, 1]]


def test_the_order_of_propagation_and_its_conflicts(solvers):
    clauses = [[-9, 5], [-9, 2], [-5, 1], [-2, -7, 3], [-4, 6], [-4, 8], [-6, -8], [10]]
    with solvers.Solver(bootstrap_with=clauses) as solver:
        assert solver.propagate([9, 10, 1, 7]) == (True, [9, 5, 2, 1, 7, 3])
        assert solver.propagate([9, -1, 7]) == (False, [9, 5, 2, 1])
        assert solver.propagate([7, 4, 9]) == (False, [7, 4, 6, 8, -8])
        assert solver.propagate([-10]) == (False, [])
        solver.add_clause([-10])
        assert solver.propagate([9]) == (False, [])


@pytest.mark.parametrize("longest", [2, 3])
def test_propagation_agrees_with_minisat(longest):
    """Among long clauses, MiniSat's order also depends on where its watches have moved."""
    rng = random.Random(longest)

    def literals(count):
        return [rng.choice((1, -1)) * each for each in rng.sample(range(1, 21), count)]

    for _ in range(200):
        clauses = [literals(rng.randint(2, longest)) for _ in range(10 * longest)]
        ours, assumed = inc2sat.pysat.Minisat22(clauses), literals(3)
        with pysat.solvers.Minisat22(clauses) as theirs:
            (verdict, implied), expected = ours.propagate(assumed), theirs.propagate(assumed)
            assert verdict == theirs.solve(assumed)
            if longest == 2 and theirs.solve():
                assert implied == expected[1]
            elif verdict:
                assert sorted(implied) == sorted(expected[1])


def test_the_counts_include_the_fallback_solver(solvers):
    with solvers.Solver(bootstrap_with=pigeons(7)) as solver:
        assert not solver.solve()
        assert solver.accum_stats()["conflicts"] > 1000 and solver.accum_stats()["restarts"]


def test_it_works_without_python_sat():
    program = f"""if True:
        import sys
        sys.modules["pysat"] = sys.modules["pysolvers"] = None
        from inc2sat.pysat import *
        solver = Cadical({pigeons(6)})
        print(solver.solve(), solver.accum_stats()["restarts"], SolverNames.minisat22[0])"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "False 0 m22\n" and "inc2sat[search]" in done.stderr
