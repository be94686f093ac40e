"""The public 2-SAT solver."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NoReturn, SupportsIndex

from inc2sat._base.clock import Clock
from inc2sat._base.errors import InvalidTypeError
from inc2sat._base.intake import as_literal, as_variable_limit
from inc2sat._base.native import public
from inc2sat._engine.query.consequences import equal_literals
from inc2sat._engine.storage.literals import from_dimacs, to_dimacs
from inc2sat._front.backend import Backend
from inc2sat._front.base import Literals, require_model
from inc2sat._front.front import Front
from inc2sat._front.solver_backend import SolverBackend

MAX_VARS = 50_000_000


@public
class Solver(Front):
    """An incremental 2-SAT solver, which is exact and takes polynomial time for each answer.

    A literal is a non-zero integer: 3 is variable 3, and -3 is its negation. The solver always
    holds one *standing model*. A call that raises an error leaves the solver as it was. One solver
    serves one thread at a time.

    Args:
        bootstrap_with: The clauses to start from.
        max_vars: The highest variable allowed. A higher one is taken for a mistake.

    >>> solver = Solver([[1, 2], [-1, 2]])
    >>> solver.add_clause([-2, 3])
    True
    >>> solver.solve([-3]), solver.get_core()
    (False, [-3])
    """

    def __init__(
        self,
        bootstrap_with: Iterable[Literals] | None = None,
        *,
        max_vars: SupportsIndex = 50_000_000,
        **unknown: NoReturn,
    ) -> None:
        for option in unknown:
            raise InvalidTypeError(
                f"Solver takes no argument {option!r}; "
                "for a program written for PySAT, use: from inc2sat.pysat import Solver"
            )
        Front.__init__(self, self._new_backend(as_variable_limit(max_vars)))
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def _new_backend(self, max_vars: int) -> Backend:
        return SolverBackend(max_vars, Clock())

    def component(self, lit: SupportsIndex) -> int:
        """Return the literal that stands for all literals which imply this one and follow from it.

        Such a group is a *component*, and its members are equal in every model. It takes
        logarithmic time, and raises `UnsatisfiableError` if there is no model.

        >>> solver = Solver([[1, 2], [-1, -2]])
        >>> solver.component(1) == solver.component(-2) == -solver.component(2)
        True
        """
        number = as_literal(lit, self._limit())
        backend = self._claim()
        try:
            require_model(backend, backend.engine.is_satisfiable())
            if not backend.engine.knows(number):
                return number
            return to_dimacs(backend.engine.graph.find(from_dimacs(number)))
        finally:
            self._claimed = False

    def components(self) -> list[list[int]]:
        """Return the components that have two or more literals. It takes linear time.

        Negating all members of a component gives another. Of each such pair it lists only the one
        in which the lowest variable is positive.

        >>> Solver([[1, 2], [-1, -2]]).components()
        [[1, -2]]
        """
        backend = self._claim()
        try:
            require_model(backend, backend.engine.is_satisfiable())
            return equal_literals(backend.engine.graph)
        finally:
            self._claimed = False
