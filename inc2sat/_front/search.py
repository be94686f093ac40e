"""The public solver for clauses of any length."""

from __future__ import annotations

from collections.abc import Iterable
from typing import SupportsIndex

from inc2sat._base.clock import Clock
from inc2sat._base.intake import as_variable_limit
from inc2sat._base.native import exposed, may_raise, public
from inc2sat._cdcl.search_engine import SearchEngine
from inc2sat._front.backend import Backend
from inc2sat._front.base import Literals
from inc2sat._front.front import Front
from inc2sat._front.search_backend import SearchBackend


@public
class Search(Front):
    """An exact, incremental solver for formulas that also have long clauses.

    It has the calls of `Solver` with the same meanings, except for `component` and `components`. It
    suits formulas in which most clauses are short, or most changes are local: it keeps one model,
    and searches only where a question departs from it. So the costs that the calls state are the
    usual ones here, and no bounds. In particular, a step that takes away a long clause's true
    literal may read all of that clause. A what-if keeps the work of the assumptions that it shares
    with the last one. A question that proves hard goes to python-sat if that is installed, and it
    may take exponential time.

    Args:
        bootstrap_with: The clauses to start from.
        max_vars: The highest variable allowed. A higher one is taken for a mistake.
        time_limit: The seconds that one call may search, or None for no limit.

    >>> search = Search([[1, 2, 3], [-1, 4], [-2, 4]])
    >>> search.backbone([-3])
    [-3, 4]
    >>> search.solve([-1, 5, -2, -3]), search.get_core()
    (False, [-1, -2, -3])
    """

    def __init__(
        self,
        bootstrap_with: Iterable[Literals] | None = None,
        *,
        max_vars: SupportsIndex = 50_000_000,
        time_limit: float | None = None,
    ) -> None:
        Front.__init__(self, self._new_backend(as_variable_limit(max_vars)))
        self._clock().set_limit(time_limit)
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def _new_backend(self, max_vars: int) -> Backend:
        return SearchBackend(max_vars, Clock())

    @exposed
    def _search(self) -> SearchEngine:
        backend: SearchBackend = self._own_backend()  # type: ignore[assignment]
        return backend.search

    @exposed
    def _clock(self) -> Clock:
        return self._own_backend().engine.graph.clock

    @exposed
    def _propagate_in_order(self, assumptions: list[int]) -> tuple[bool, list[int]]:
        """For `inc2sat.pysat`: the exact verdict, and the literals as MiniSat would list them."""
        verdict = self.solve_many([assumptions])[0]
        if not self.propagate((), since=self.level)[0]:
            return False, []
        self._claim()
        try:
            return verdict, self._search().units.in_order(assumptions)
        finally:
            self._claimed = False

    @exposed
    @may_raise
    def _save_phases(self) -> None:
        """For `inc2sat.pysat`: make the model of the last answer the standing one."""
        backend = self._claim()
        try:
            if changes := backend.changes():
                backend.flip(changes)
        finally:
            self._claimed = False

    @property
    def time_limit(self) -> float | None:
        """The seconds that one call may search, or None. It can be set at any time.

        Past the limit, a call raises `TimeLimitError` and changes nothing. Work that takes a single
        pass over the formula, such as loading or copying it, runs to its end.
        """
        return self._clock().limit

    @time_limit.setter
    def time_limit(self, seconds: float | None) -> None:
        self._clock().set_limit(seconds)
