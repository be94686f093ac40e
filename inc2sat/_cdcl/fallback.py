"""The fallback solver: python-sat takes a question that has spent its conflict budget."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from importlib import import_module
from typing import Any

from inc2sat._clock import Clock

_FIRST_SLICE = 100_000  # propagations, which take milliseconds
_POLLING_INTERVAL = 0.01  # seconds between two looks at the clock
_MOST_SEGMENTS = 32
_SPARE_VARIABLES = 64


@cache
def _solvers() -> Any:
    try:
        return import_module("pysat.solvers")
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

    It cannot drop a clause. So the clauses that came after its first load are in *segments*, each
    of which holds only while a selector variable is assumed. Selectors lie above the real
    variables.
    """

    def __init__(self) -> None:
        self._solver: Any = None
        self._room = 0  # the variables below the selectors
        self._selector = 0  # the last one used
        self._base = 0  # the last clause without a selector
        self._segments: list[tuple[int, int]] = []  # each one's last clause, and its selector
        self.core: list[int] = []

    def cut(self, kept: int) -> None:
        """Drop the clauses after `kept`, and perhaps some before, which `load` will add again."""
        solver, self._solver = self._solver, None
        if solver is not None and kept >= self._base:
            while self._segments and self._segments[-1][0] > kept:
                solver.add_clause([-self._segments.pop()[1]])
            self._solver = solver

    def load(
        self,
        as_dimacs: Callable[[int, int], list[Sequence[int]]],
        lasting: int,
        count: int,
        variables: int,
    ) -> None:
        """Catch up with `count` clauses, of which those up to `lasting` will probably stay."""
        solver, self._solver = self._solver, None  # an interruption leaves none
        if (
            solver is None
            or variables > self._room
            or len(self._segments) >= _MOST_SEGMENTS
            or self._selector > 2 * self._room
        ):
            solver = _solvers().Minisat22(as_dimacs(0, lasting))
            self._room = self._selector = variables + variables // 16 + _SPARE_VARIABLES
            self._base, self._segments = lasting, []
        loaded = self._segments[-1][0] if self._segments else self._base
        if loaded < count:
            self._selector += 1
            for clause in as_dimacs(loaded, count):
                solver.add_clause([*clause, -self._selector])
            self._segments.append((count, self._selector))
        self._solver = solver

    def solve(self, assumptions: list[int], phases: list[int], clock: Clock) -> list[int] | None:
        """Return a model, which may lack the highest variables, or else set `core`."""
        self._solver.set_phases(phases)
        if _run(self._solver, [each for _, each in self._segments] + assumptions, clock):
            model: list[int] = self._solver.get_model()
            return model
        self.core = [each for each in self._solver.get_core() or () if abs(each) <= self._room]
        return None


def fallback_core(clauses: list[list[int]], assumptions: list[int], clock: Clock) -> list[int]:
    """Return a core of assumptions that some clauses are known to refute."""
    with _solvers().Minisat22(clauses) as solver:
        _run(solver, assumptions, clock)
        return list(solver.get_core() or ())


def drup_lemmas(clauses: Iterable[Sequence[int]], clock: Clock) -> list[str]:
    """Return the lemmas of a refutation, up to but without the empty clause."""
    with _solvers().Glucose3(clauses, with_proof=True) as solver:
        _run(solver, [], clock)
        lines: list[str] = solver.get_proof()
    return [line for line in lines if line != "0" and not line.startswith("d")]


def _run(solver: Any, assumptions: list[int], clock: Clock) -> bool:
    """Solve within the clock's limits.

    With `expect_interrupt`, python-sat leaves Ctrl-C to Python, and releases the GIL. So a long
    solve runs in a thread, and this one stays free to stop it.
    """
    assumptions = list(dict.fromkeys(assumptions))
    verdict, is_first = None, True
    while verdict is None:
        clock.check()
        before = solver.accum_stats()
        propagations = min(clock.propagations_left, _FIRST_SLICE if is_first else math.inf)
        solver.clear_interrupt()
        solver.conf_budget(int(min(clock.conflicts_left, 2**31 - 1)))
        solver.prop_budget(int(min(propagations, 2**62)))
        if is_first:
            verdict = solver.solve_limited(assumptions, expect_interrupt=True)
        else:
            verdict = _run_in_thread(solver, assumptions, clock)
        is_first = False
        if verdict is None:
            after = solver.accum_stats()
            clock.spend(*(after[key] - before[key] for key in ("conflicts", "propagations")))
    return bool(verdict)


def _run_in_thread(solver: Any, assumptions: list[int], clock: Clock) -> Any:
    from concurrent.futures import ThreadPoolExecutor, wait

    with ThreadPoolExecutor(1) as pool:
        try:
            job = pool.submit(solver.solve_limited, assumptions, expect_interrupt=True)
            while wait([job], _POLLING_INTERVAL).not_done and not clock.is_over():
                pass
        finally:
            solver.interrupt()
    return job.result()
