"""The public calls that change a formula, or tell what it holds."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import SupportsIndex, TypeVar

from inc2sat._base.errors import InvalidValueError, ScopeError, shown
from inc2sat._base.intake import as_integer, as_literal
from inc2sat._base.native import exposed, may_raise, plain_item, public
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.literals import CAPACITY, from_dimacs
from inc2sat._engine.transfer import export_clauses
from inc2sat._front.base import FrontBase, Literals
from inc2sat._front.removal import remove_batch, remove_newest
from inc2sat._front.scope import ScopeContext

_Changing = TypeVar("_Changing", bound="ChangeCalls")


@public
class ChangeCalls(FrontBase):
    def add_clause(self, clause: Literals) -> bool:
        """Add a clause, and return whether the formula is still satisfiable.

        A `Solver` takes at most two distinct literals, or a tautology of any length. The empty
        clause is false. A clause that the standing model satisfies never changes that model. The
        call costs the region that the clause affects, and at worst about one pass over the formula.

        >>> solver = Solver()
        >>> solver.add_clause([1]), solver.add_clause([-1])
        (True, False)
        """
        limit = self._limit()
        first, second = plain_item(clause, False, limit), plain_item(clause, True, limit)
        if not (first and second):
            return self._extend(self._batch([clause]))
        backend = self._claim()
        try:
            return backend.add_pair(first, second)
        finally:
            self._claimed = False

    def append_formula(self, formula: Iterable[Literals]) -> bool:
        """Add many clauses, all or none, and return whether the formula is still satisfiable.

        It takes any iterable of clauses, a `Formula`, or an integer array or data frame of two
        columns, in which a unit clause repeats its literal. It costs at worst about one pass over
        the formula.

        >>> Solver().append_formula([[1, 2], [-1], [-2]])
        False
        """
        return self._extend(self._batch(formula))

    @may_raise
    def _extend(self, batch: Batch) -> bool:
        backend = self._claim()
        try:
            return backend.extend(batch)
        finally:
            self._claimed = False

    def try_clause(self, clause: Literals) -> bool:
        """Add a clause only if the formula stays satisfiable, and return whether it was added.

        A refused clause leaves the clauses, the model and the last answer as they were. The cost is
        that of `add_clause`.

        >>> solver = Solver([[1]])
        >>> solver.try_clause([-1, 2]), solver.try_clause([-2]), solver.clauses()
        (True, False, [[1], [-1, 2]])
        """
        limit = self._limit()
        first, second = plain_item(clause, False, limit), plain_item(clause, True, limit)
        batch = None if first and second else self._batch([clause])
        backend = self._claim()
        try:
            return backend.try_pair(first, second) if batch is None else not backend.try_each(batch)
        finally:
            self._claimed = False

    def try_formula(self, formula: Iterable[Literals]) -> list[int]:
        """Call `try_clause` on each clause in turn, and return the indices of those refused.

        It takes what `append_formula` takes, and is quicker than the single calls. Bad input adds
        nothing. Nor does a call that Ctrl-C stops, though that may leave another model standing.

        >>> Solver().try_formula([[1], [-1, 2], [-2], [3]])
        [2]
        """
        batch = self._batch(formula)
        backend = self._claim()
        try:
            return backend.try_each(batch)
        finally:
            self._claimed = False

    def remove_clause(self, clause: Literals) -> bool:
        """Remove a clause from whichever scope, and return whether the formula is now satisfiable.

        Of several copies it removes the newest. A later `pop` does not bring the clause back.

        The newest clause costs what `pop` would, and a clause between components takes constant
        time. A clause inside a component costs a search for another way round, plus the members
        that split off. At worst that is a pass over the component, times the logarithm of the
        number of scopes that built it. The first removal of an older clause also indexes all
        clauses, and a removal from an unsatisfiable formula can cost a pass for each scope.

        >>> solver = Solver([[1, 2], [-1], [-2]])
        >>> solver.remove_clause([2, 1])
        True
        """
        limit = self._limit()
        first, second = plain_item(clause, False, limit), plain_item(clause, True, limit)
        batch = None if first and second else self._batch([clause])
        backend = self._claim()
        try:
            if batch is not None:
                return remove_batch(backend, batch, CAPACITY)
            return remove_newest(backend, from_dimacs(first), from_dimacs(second), None, CAPACITY)
        finally:
            self._claimed = False

    def push(self) -> None:
        """Open a scope, whose clauses the next `pop` will drop. It takes constant time."""
        backend = self._claim()
        try:
            backend.engine.push()
        finally:
            self._claimed = False

    def pop(self, n: SupportsIndex = 1) -> None:
        """Close `n` scopes, and drop their clauses. It costs what it undoes, and searches nothing.

        >>> solver = Solver([[1]])
        >>> solver.push()
        >>> solver.add_clause([-1])
        False
        >>> solver.pop()
        >>> solver.solve()
        True
        """
        count = n if type(n) is int else as_integer(n, "the number of scopes")
        if count < 0:
            raise InvalidValueError(f"cannot pop a negative number of scopes: {shown(count)}")
        backend = self._claim()
        try:
            level = backend.engine.graph.clauses.level()
            if count > level:
                raise ScopeError(f"cannot pop {shown(count)} scope(s): {level} open")
            if count:
                backend.pop(count)
        finally:
            self._claimed = False

    @property
    def level(self) -> int:
        """How many scopes are open."""
        backend = self._claim()
        try:
            return backend.engine.graph.clauses.level()
        finally:
            self._claimed = False

    def scope(self: _Changing) -> AbstractContextManager[_Changing]:
        """Return a context that pushes on entry, and pops back to its level however it ends.

        >>> solver = Solver()
        >>> with solver.scope():
        ...     solver.add_clause([1]), solver.level
        (True, 1)
        >>> solver.clauses()
        []
        """
        return ScopeContext(self)

    def new_var(self) -> int:
        """Make one more variable, and return it. It takes constant time.

        A variable also exists once a clause, an assumption or a preference has mentioned it or a
        higher one.

        >>> Solver([[1, 5]]).new_var()
        6
        """
        backend = self._claim()
        try:
            backend.engine.declare(
                as_literal(backend.engine.graph.nodes.variables + 1, backend.max_vars)
            )
            return backend.engine.graph.nodes.variables
        finally:
            self._claimed = False

    def nof_vars(self) -> int:
        """Return the highest variable so far, in constant time. Variables outlive `pop`."""
        backend = self._claim()
        try:
            return backend.engine.graph.nodes.variables
        finally:
            self._claimed = False

    def nof_clauses(self) -> int:
        """Return how many clauses are in force, units and duplicates too, in constant time."""
        backend = self._claim()
        try:
            return backend.engine.count_clauses()
        finally:
            self._claimed = False

    def clauses(self) -> list[list[int]]:
        """Return the clauses in force, in the order given. It takes linear time.

        >>> Solver([[2, 1], [3, 3]]).clauses()
        [[2, 1], [3]]
        """
        return self._export().clauses()

    @exposed
    def _export(self) -> Batch:
        backend = self._claim()
        try:
            return export_clauses(backend.engine)[0]
        finally:
            self._claimed = False
