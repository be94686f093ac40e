"""The fallback solver: python-sat takes a question that has spent its conflict budget."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from typing import Any

from inc2sat._base.clock import Clock
from inc2sat._cdcl.minisat import Minisat, ProvingGlucose

_MOST_SEGMENTS = 32
_SPARE_VARIABLES = 64
_CHUNK = 256  # clauses that are loaded between two looks at the clock

_Clauses = Callable[[int, int], list[Sequence[int]]]  # those after one number and up to another


@cache
def _solvers() -> Any:
    try:
        import_module("pysat")
        return import_module("pysolvers")
    except ImportError:
        warnings.warn(
            "this question is hard for inc2sat's own search, which goes on and is exact; "
            "python-sat would be much quicker: pip install 'inc2sat[search]'",
            RuntimeWarning,
            stacklevel=3,
        )
        return None


def has_fallback() -> bool:
    """The first time that it is not, this warns."""
    return _solvers() is not None


class FallbackSolver:
    """A MiniSat that is kept, with what it has learnt, from one question to the next.

    It cannot drop a clause. So the clauses that may well go are in *segments*, each of which holds
    only while a selector variable is assumed. Selectors lie above the real variables. While a
    change is under way no solver is kept, so Ctrl-C never leaves one that is half changed.
    """

    def __init__(self) -> None:
        self._solver: Minisat | None = None
        self._room = 0  # the variables below the selectors
        self._selector = 0  # the last one used, or else the room
        self._base = 0  # the last clause without a selector
        self._lasting = 0  # how far the base is to go
        self._segments: list[tuple[int, int]] = []  # each one's last clause, and its selector
        self._is_loading = False  # whether the clock has kept the last segment from its end
        self._work: dict[str, int] = {}  # of the newest MiniSat
        self._earlier_work: Counter[str] = Counter()
        self.has_lost_its_base = False  # whether a clause without a selector has ever gone
        self.core: list[int] = []

    def _take(self) -> Minisat | None:
        solver, self._solver = self._solver, None
        return solver if solver is not None and solver.is_usable() else None

    def cut(self, kept: int) -> None:
        """Drop the clauses after `kept`, and perhaps some before, which `load` will add again."""
        if self._solver is None or (solver := self._take()) is None:
            return
        if kept < self._base:
            self.has_lost_its_base = True
            return
        self._lasting, self._is_loading = min(self._lasting, kept), False
        while self._segments and self._segments[-1][0] > kept:
            solver.add_clauses([[-self._segments.pop()[1]]])
        self._solver = solver

    def load(
        self, as_dimacs: _Clauses, lasting: int, count: int, variables: int, clock: Clock
    ) -> None:
        """Catch up with `count` clauses, of which those up to `lasting` will probably stay.

        If the clock ends this, the next call goes on from there.
        """
        solver = self._with_room(lasting, variables)
        while (loaded := self._segments[-1][0] if self._segments else self._base) < count:
            self._solver = None
            if not self._segments and loaded < self._lasting:
                self._base = min(loaded + _CHUNK, self._lasting)
                solver.add_clauses(as_dimacs(loaded, self._base))
            else:
                self._load_segment(solver, as_dimacs, loaded, min(loaded + _CHUNK, count))
            self._solver = solver
            clock.check()
        self._is_loading = False

    def _with_room(self, lasting: int, variables: int) -> Minisat:
        """Return the kept solver, or a new one if selectors are in the way or have piled up."""
        solver, room = self._take(), variables + variables // 16 + _SPARE_VARIABLES
        if solver is not None and self._selector == self._room:
            self._room = self._selector = max(room, self._room)
        if (
            solver is None
            or variables > self._room
            or len(self._segments) >= _MOST_SEGMENTS
            or self._selector > 2 * self._room
        ):
            self._earlier_work, self._work = self.work(), {}
            solver = Minisat(_solvers())
            self._room = self._selector = room
            self._base, self._lasting, self._segments, self._is_loading = 0, lasting, [], False
        elif not self.has_lost_its_base:
            self._lasting = lasting
        self._solver = solver
        return solver

    def _load_segment(self, solver: Minisat, as_dimacs: _Clauses, start: int, stop: int) -> None:
        if self._is_loading:
            self._segments.pop()
        else:
            self._selector += 1
        self._segments.append((stop, self._selector))
        self._is_loading = True
        solver.add_clauses([[*clause, -self._selector] for clause in as_dimacs(start, stop)])

    def solve(self, assumptions: list[int], phases: list[int], clock: Clock) -> list[int] | None:
        """After `load`, return a model, which may lack the highest variables, or set `core`."""
        solver = self._solver
        assert solver is not None
        if phases:
            solver.set_phases(phases)
        try:
            is_satisfiable = solver.solve([each for _, each in self._segments] + assumptions, clock)
        finally:
            if solver.is_usable():
                self._work = solver.work()
        if is_satisfiable:
            return solver.model()
        core = solver.core()
        self.core = [each for each in core if abs(each) <= self._room] if self._segments else core
        return None

    def work(self) -> Counter[str]:
        """Return the restarts, conflicts, decisions and propagations of all questions so far."""
        return self._earlier_work + Counter(self._work)


def fallback_core(clauses: list[list[int]], assumptions: list[int], clock: Clock) -> list[int]:
    """Return a core of assumptions that some clauses are known to refute."""
    solver = Minisat(_solvers())
    _refute(solver, clauses, assumptions, clock)
    return solver.core()


def drup_lemmas(clauses: Sequence[Sequence[int]], clock: Clock) -> list[str]:
    """Return the lemmas of a refutation, up to but without the empty clause."""
    solver = ProvingGlucose(_solvers())
    _refute(solver, clauses, [], clock)
    return [line for line in solver.proof(clock) if line != "0" and not line.startswith("d")]


def _refute(
    solver: Minisat, clauses: Sequence[Sequence[int]], assumptions: list[int], clock: Clock
) -> None:
    for start in range(0, len(clauses), _CHUNK):
        clock.check()
        solver.add_clauses(clauses[start : start + _CHUNK])
    solver.solve(assumptions, clock)
