"""The public 2-SAT solver. Stored pickles name both classes by this module."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, SupportsIndex

from inc2sat._engine.query.consequences import equal_literals
from inc2sat._engine.storage.literals import from_dimacs, to_dimacs
from inc2sat._engine.storage.native import public
from inc2sat._front.front import Front, Literals
from inc2sat._front.workspace import Workspace
from inc2sat._intake import as_literal, as_variable_limit

MAX_VARS = 50_000_000


class Stats(NamedTuple):
    """Work done since the solver was made. The counts are exact, and the same on any machine."""

    edges_scanned: int
    region_passes: int
    full_passes: int
    relabelled: int


@public
class Solver(Front):
    """An incremental 2-SAT solver over DIMACS literals: 3 is variable 3, and -3 its negation.

    A call that raises leaves the solver as it was. One solver serves one thread at a time.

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
    ) -> None:
        """Start from some clauses. A variable beyond `max_vars` is taken for a mistake."""
        Front.__init__(self, Workspace(as_variable_limit(max_vars)))
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __repr__(self) -> str:
        if self._claimed:
            return "<Solver, in use>"
        counts = f"{self.nof_vars()} variables, {self.nof_clauses()} clauses, level {self.level}"
        return f"<Solver: {counts}, {'' if self._engine().is_satisfiable() else 'un'}satisfiable>"

    def component(self, lit: SupportsIndex) -> int:
        """Return the representative of a literal's strongly connected component. O(log n).

        >>> solver = Solver([[1, 2], [-1, -2]])
        >>> solver.component(1) == solver.component(-2) == -solver.component(2)
        True
        """
        number = as_literal(lit, self._limit())
        work = self._claim()
        try:
            work.require_model(work.engine.is_satisfiable())
            if not work.knows(number):
                return number
            return to_dimacs(work.engine.graph.find(from_dimacs(number)))
        finally:
            self._claimed = False

    def components(self) -> list[list[int]]:
        """Return the components of two or more literals, one of each mirror pair."""
        work = self._claim()
        try:
            work.require_model(work.engine.is_satisfiable())
            return equal_literals(work.engine.graph)
        finally:
            self._claimed = False

    @property
    def stats(self) -> Stats:
        """A snapshot of the work done so far."""
        return Stats(*self._work().engine.work_done())
