"""Solver's contract, case by case."""

import gc
import weakref
from array import array

import numpy as np
import pytest
from pysat.formula import CNF

import inc2sat
from inc2sat import Solver
from support.checks import check
from support.formulas import chain


def test_the_formula_with_one_model():
    solver = Solver([[2, -1], [-1, -2], [1, 3], [-2, -3], [1, 4]])
    assert list(solver.enum_models()) == [solver.get_model()] == [[-1, -2, 3, 4]]
    assert solver.component(-1) == solver.component(-2) == solver.component(3)
    assert solver.components() == [[1, 2, -3]]


def test_unsatisfiable_exactly_at_the_last_clause_and_pop_recovers():
    solver = Solver()
    assert [solver.add_clause(clause) for clause in ([1, 2], [1, -2], [-1, 3])] == [True] * 3
    solver.push()
    assert solver.add_clause([-1, -3]) is False
    assert (solver.get_model(), solver.get_core()) == (None, [])
    solver.pop()
    assert solver.solve() is True and solver.backbone() == [1, 3]


def test_clauses_of_every_form_are_kept_in_order():
    given = [[1, 1, 2], (3,), iter([-4, 2]), {5}, [1, -1, 6], [2, 2], np.array([7, 1]), [1, -1]]
    solver = Solver(given)
    assert solver.clauses() == [[1, 2], [3], [-4, 2], [5], [1, -1, 6], [2], [7, 1], [1, -1]]
    solver.remove_clause([6, -1, 1])
    assert solver.clauses()[-1] == [1, -1] and solver.nof_clauses() == 7
    with pytest.raises(ValueError, match=r"\[1, -1, 6\] is not in the formula"):
        solver.remove_clause([1, -1, 6])


BAD_CLAUSES = [
    ([0], ValueError, "0 is not a literal"),
    ([9, 2, 3], ValueError, r"\[9, 2, 3\] has 3"),
    ([9, 101], ValueError, "101 is beyond max_vars=100"),
    ([-(2**31)], ValueError, "-2147483648"),
    ([2**64 + 1], ValueError, "18446744073709551617"),
    ([10**5000], ValueError, "16,610 bits"),
    ([9, True], TypeError, "True"),
    ([np.True_], TypeError, "True"),
    ([1.0], TypeError, r"1\.0"),
    (["1"], TypeError, "'1'"),
    ([None], TypeError, "None"),
    (None, TypeError, "None"),
    (7, TypeError, "7"),
    ("", TypeError, "''"),
]


@pytest.mark.parametrize(("clause", "kind", "text"), BAD_CLAUSES, ids=range(len(BAD_CLAUSES)))
def test_a_bad_clause_is_named_and_changes_nothing(clause, kind, text):
    solver = Solver([[1, 2]], max_vars=100)
    solver.solve([-1, -2])
    for call in (
        solver.add_clause,
        solver.remove_clause,
        lambda c: solver.append_formula([[8], c]),
    ):
        with pytest.raises(kind, match=text) as caught:
            call(clause)
        assert isinstance(caught.value, inc2sat.Error)
    assert (solver.clauses(), solver.nof_vars(), solver.get_core()) == ([[1, 2]], 2, [-1, -2])


@pytest.mark.parametrize(
    "name", ["solve", "propagate", "backbone", "enum_models", "prefer", "entails"]
)
def test_bad_assumptions_are_refused_at_once(name):
    solver = Solver([[1]])
    for bad, kind in (([5, 0], ValueError), ([5, 1.5], TypeError), (5, TypeError)):
        with pytest.raises(kind):
            getattr(solver, name)(bad)
    assert solver.nof_vars() == 1


def test_limits_and_bad_pops():
    solver = Solver([[2]], max_vars=2)
    solver.push()
    for call, kind in [
        (solver.new_var, ValueError),
        (lambda: solver.pop(2), IndexError),
        (lambda: solver.pop(2**70), IndexError),
        (lambda: solver.pop(-1), ValueError),
        (lambda: solver.pop(True), TypeError),
        (lambda: solver.get_proof("drat"), ValueError),
        (lambda: Solver(max_vars=2**31), ValueError),
    ]:
        with pytest.raises(kind) as caught:
            call()
        assert isinstance(caught.value, inc2sat.Error)
    solver.pop(0)
    assert solver.level == 1


@pytest.mark.parametrize(
    "dtype", ["i1", "<i2", ">i2", "<i4", ">i4", "<i8", ">i8", "u1", ">u2", "u4", "u8"]
)
def test_buffers_of_any_integer_type_and_stride(dtype):
    sign = 1 if "u" in dtype else -1
    base = np.array(
        [[1, 9, sign * 2, 9], [9] * 4, [sign * 100, 9, 3, 9], [9] * 4, [4, 9, 4, 9]], dtype
    )
    view = base[::2, ::2]
    expected = [[1, sign * 2], [sign * 100, 3], [4]]
    for buffer in (view, view.copy(), np.asfortranarray(view), memoryview(view)):
        assert Solver(buffer).clauses() == expected
    assert Solver(view[::-1]).clauses() == expected[::-1]


def test_other_buffers_and_formulas():
    assert Solver(np.empty((0, 2), int)).nof_clauses() == 0
    assert Solver(np.array([[1], [-2]])).clauses() == [[1], [-2]]
    assert Solver(CNF(from_clauses=[[1, 2], [-1]])).get_model() == [-1, 2]
    flat = memoryview(array("q", [1, 2, -1, 2])).cast("B").cast("q", (2, 2))
    assert Solver(flat).backbone() == [2]


@pytest.mark.parametrize(
    ("buffer", "kind", "text"),
    [
        (np.array([[1, 2], [3, 0]]), ValueError, "0 is not"),
        (np.array([[1, 2**32 + 1]]), ValueError, "4294967297"),
        (np.array([[1, 2**64 - 1]], "u8"), ValueError, "18446744073709551615"),
        (np.array([[1, 2, 3]]), ValueError, "3 distinct"),
        (np.array([[1.0, 2.0]]), TypeError, "float"),
        (np.array([[True, True]]), TypeError, "True"),
        (np.array([1, 2]), TypeError, "iterable of literals"),
        (np.ma.array([[1, 2]], mask=[[0, 1]]), TypeError, "masked"),
    ],
)
def test_a_bad_buffer_adds_nothing(buffer, kind, text):
    solver = Solver()
    with pytest.raises(kind, match=text):
        solver.append_formula(buffer)
    assert (solver.nof_vars(), solver.nof_clauses()) == (0, 0)


def test_scope_restores_its_level_on_an_exception():
    with Solver([[1]]) as solver:
        with pytest.raises(ZeroDivisionError), solver.scope():
            solver.push()
            solver.add_clause([-1])
            raise ZeroDivisionError
        assert (solver.level, solver.solve()) == (0, True)


def test_which_calls_make_variables():
    solver = Solver()
    assert (solver.value(-9), solver.component(9), solver.entails([9]), solver.why(9)) == (
        True,
        9,
        False,
        None,
    )
    assert solver.nof_vars() == 0
    assert solver.solve([3]) and solver.get_model() == [-1, -2, 3]
    solver.add_clause([40_000_000, 1])
    assert solver.nof_vars() == 40_000_000 and solver.solve([-1]) and solver.value(40_000_000)


def test_enumeration_is_lazy_interleaves_and_notices_changes():
    solver = Solver([[1, 200]])
    one, other = solver.enum_models(), solver.enum_models([5])
    seen = set()
    for _ in range(20):
        seen.add(tuple(next(one)))
        assert 5 in next(other)
        solver.prefer([-x for x in solver.get_model()])
    assert len(seen) == 20 and solver.nof_clauses() == 1
    unstarted = solver.enum_models()
    solver.add_clause([2])
    for iterator in (one, unstarted):
        with pytest.raises(RuntimeError, match="formula changed"):
            next(iterator)


def test_results_are_the_callers_to_change():
    solver = Solver([[1]])
    for ask in (solver.backbone, solver.get_model, solver.clauses):
        before = repr(ask())
        ask().clear()
        assert repr(ask()) == before


def test_snapshots_span_pages_and_survive_changes():
    solver = Solver(chain(1, 9000))
    taken = []
    for change in ([8000], [5000], [1], [12_000]):
        solver.solve([4000])
        taken.append((solver.snapshot(), solver.get_model()))
        solver.add_clause(change)
        taken.append((solver.snapshot(), solver.get_model()))
    assert all(all(map(snapshot.value, model)) for snapshot, model in taken)
    check(solver)


def test_a_solver_goes_with_its_last_reference():
    solver = Solver([[1, 2]])
    solver.backbone()
    reference = weakref.ref(solver)
    gc.disable()
    try:
        del solver
        assert reference() is None
    finally:
        gc.enable()


def test_only_the_documented_names_are_public():
    names = {name for name in dir(inc2sat) if not name.startswith("_")}
    assert names - {"pysat"} == set(inc2sat.__all__)
    assert all(getattr(inc2sat, name) is not None for name in inc2sat.__all__)


def test_input_may_call_back_into_the_solver():
    solver = Solver()

    class Meddler:
        def __index__(self):
            solver.append_formula(chain(10, 3000))
            solver.pop(solver.level)
            return 2

    def clauses():
        yield [1, Meddler()]
        solver.push()
        assert solver.solve([-1, -2])
        yield [-1]

    assert solver.append_formula(clauses())
    assert solver.clauses()[-2:] == [[1, 2], [-1]] and solver.level == 1
    assert solver.solve([Meddler(), 1]) and solver.level == 0
    check(solver)


def test_input_may_empty_the_list_that_holds_it():
    class Vandal:
        def __index__(self):
            clause.clear()
            formula.clear()
            return 1

    clause = [Vandal(), 2]
    formula = [clause, [3], [4]]
    assert Solver(formula).clauses() == [[1, 2]]
