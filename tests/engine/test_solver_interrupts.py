"""Ctrl-C at each possible point of a call of `Solver` or `Search` in turn. No timer is involved.

A call that is cut short must have changed nothing. Only if Ctrl-C comes as it returns may it have
done all that it was to do.
"""

import pytest

import inc2sat
from support.calls import SOLVER_CHANGES, SOLVER_QUESTIONS, check_answers, formula_of, solver_of
from support.checks import check
from support.interruptions import interrupted


@pytest.mark.skipif(inc2sat.COMPILED, reason="compiled code is cut short only at the clock")
@pytest.mark.parametrize("kind", [inc2sat.Solver, inc2sat.Search])
@pytest.mark.parametrize("name", SOLVER_CHANGES | SOLVER_QUESTIONS)
def test_ctrl_c_in_a_solver(kind, name):
    call, untouched, finished = (
        (SOLVER_CHANGES | SOLVER_QUESTIONS)[name],
        *map(solver_of, [kind] * 2),
    )
    call(finished)
    for solver in interrupted(lambda: solver_of(kind), call):
        assert formula_of(solver) in (formula_of(untouched), formula_of(finished))
        assert name in SOLVER_CHANGES or solver.get_model() == untouched.get_model()
        check_answers(solver)
        check(solver)


@pytest.mark.parametrize("kind", [inc2sat.Solver, inc2sat.Problem])
def test_a_scope_that_ctrl_c_has_left_open_pops_nothing_later(kind):
    subject = kind()
    scope = subject.scope()
    scope.__enter__()  # and Ctrl-C strikes before the `with` block has begun
    subject.push()
    del scope
    assert subject.level == 2


def test_a_scope_can_decorate_a_function_that_calls_itself():
    solver = inc2sat.Solver()

    @solver.scope()
    def levels(depth):
        return [*(levels(depth - 1) if depth else ()), solver.level]

    assert levels(2) == [3, 2, 1] and solver.level == 0
