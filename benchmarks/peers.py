"""General SAT solvers behind inc2sat's four calls, and a way to time them on part of a stream."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import takewhile
from typing import Any

import pycryptosat
import z3
from pysat.solvers import Solver as PySatSolver

from benchmarks.timing import play, timed
from benchmarks.workloads import Clause, Step, Workload

Factory = Callable[[list[Clause], int], Any]


class Selectors:
    """Scopes as selector literals: assumed while open, and fixed false once popped."""

    def __init__(self, add: Callable[..., Any], ask: Callable[..., Any], variables: int) -> None:
        self._add, self._ask = add, ask
        self._variables = variables
        self._open: list[int] = []
        self.assumed: list[int] = []  # in every question

    def add_clause(self, clause: Clause) -> bool:
        self._add([*clause, -self._open[-1]] if self._open else clause)
        return self.solve()

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        return bool(self._ask([*self.assumed, *self._open, *assumptions]))

    def push(self) -> None:
        self._variables += 1
        self._open.append(self._variables)
        self._add([self._variables, -self._variables])

    def pop(self) -> None:
        self._add([-self._open.pop()])


def _pysat(name: str, base: list[Clause], variables: int, **options: bool) -> Selectors:
    solver = PySatSolver(name=name, bootstrap_with=base, **options)
    return Selectors(solver.add_clause, solver.solve, variables)


def _cryptominisat(base: list[Clause], variables: int) -> Selectors:
    solver = pycryptosat.Solver()
    solver.add_clauses([*base, [variables, -variables]])
    return Selectors(solver.add_clause, lambda assumed: solver.solve(assumed)[0], variables)


def dimacs(clauses: list[Clause], variables: int) -> str:
    rows = "".join(f"{' '.join(map(str, clause))} 0\n" for clause in clauses)
    return f"p cnf {variables} {len(clauses)}\n{rows}"


class Z3:
    def __init__(self, base: list[Clause], variables: int) -> None:
        self._solver = z3.SolverFor("QF_FD")
        self._solver.from_string(dimacs(base, variables))
        self.push, self.pop = self._solver.push, self._solver.pop
        self.assumed: list[int] = []  # in every question

    def add_clause(self, clause: Clause) -> bool:
        self._solver.add(z3.Or(*map(self._term, clause)))
        return self.solve()

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        terms = map(self._term, [*self.assumed, *assumptions])
        return bool(self._solver.check(*terms) == z3.sat)

    @staticmethod
    def _term(literal: int) -> Any:
        return z3.Bool(literal) if literal > 0 else z3.Not(z3.Bool(-literal))


PEERS: dict[str, Factory] = {
    "MiniSat": partial(_pysat, "minisat22"),
    "MiniSat, warm": partial(_pysat, "minisat22", warm_start=True),
    "Glucose": partial(_pysat, "glucose4"),
    "CaDiCaL": partial(_pysat, "cadical195"),
    "CryptoMiniSat": _cryptominisat,
    "z3": Z3,
}


class Expiring:
    """A peer from which the first few clauses can be removed, oldest first.

    Only those have a selector, so its user must load it afresh when they are gone. That load is not
    timed, and a removal asks nothing, since it cannot spoil a yes.
    """

    def __init__(self, make: Factory, few: int, base: list[Clause], variables: int) -> None:
        selectors = list(range(variables + few, variables, -1))
        guarded = [[*clause, -each] for clause, each in zip(base, selectors[::-1], strict=False)]
        self._solver = make(guarded + base[few:], variables + few)
        self._solver.assumed = selectors
        self.add_clause, self.solve = self._solver.add_clause, self._solver.solve

    def remove_clause(self, clause: Clause) -> bool:
        self._solver.assumed.pop()
        return True


def _refusals(steps: list[Step], verdicts: list[bool]) -> list[Clause]:
    """Return a few of the opening queries whose answer is no. A short sample would miss them."""
    queries = takewhile(lambda step: step[0] == "ask", steps)
    return [query for (_, query), verdict in zip(queries, verdicts, strict=False) if not verdict][
        :5
    ]


class Sampler:
    """Times the steps that follow 10, 30, 50, 70 and 90 % of a stream."""

    def __init__(
        self, workload: Workload, variables: int, verdicts: list[bool], steps: int
    ) -> None:
        self._variables = variables
        self._samples = []
        base, stream = workload
        scopes, answered = [list(base)], 0
        starts = {len(stream) * tenths // 10 for tenths in range(1, 10, 2)}
        for index, (kind, argument) in enumerate(stream):
            if index in starts:
                sample = stream[index : index + steps]
                refused = _refusals(stream[index:], verdicts[answered:])
                self._samples.append(([*map(list, scopes)], sample, verdicts[answered:], refused))
            answered += kind in ("add", "ask")
            if kind == "add":
                scopes[-1].append(argument)
            elif kind == "push":
                scopes.append([])
            elif kind == "pop":
                scopes.pop()

    def microseconds(self, make: Factory) -> float | None:
        """Return the mean cost of a step, or None if a verdict is wrong."""
        total, count = 0.0, 0
        for (base, *scopes), steps, expected, refused in self._samples:
            solver = make(base, self._variables)
            for scope in scopes:
                play(solver, [("push", None), *(("add", clause) for clause in scope)])
            solver.solve()  # the first search is part of loading
            seconds, verdicts = timed(play, solver, steps)
            if verdicts != expected[: len(verdicts)]:
                return None
            if any(solver.solve(query) for query in refused):
                return None
            total += seconds
            count += len(steps)
        return 1e6 * total / count
