"""Shrinking an explanation until no clause can be left out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING

from inc2sat._explanation import Explanation

if TYPE_CHECKING:
    from inc2sat._solver import Solver


def minimise(explanation: Explanation, make_solver: Callable[..., Solver]) -> Explanation:
    """Try to do without each run of clauses, and whenever that works, explain what is left.

    A single chain is minimal as it is: the search that found it stopped at the first variable that
    it met twice. Only the two chains of a contradiction can offer each other short cuts.
    """
    needed: set[int] = set()
    while len(explanation.chains) == 2:
        shorter = _without_one_run(explanation, needed, make_solver)
        if shorter is None:
            break
        explanation = shorter
    return explanation


def _without_one_run(
    explanation: Explanation, needed: set[int], make_solver: Callable[..., Solver]
) -> Explanation | None:
    clauses = explanation._clauses
    for run in _runs(clauses):
        if needed.isdisjoint(run):
            kept = [number for number in clauses if number != run[0]]
            solver = make_solver([clauses[number] for number in kept], max_vars=_highest(clauses))
            shorter = solver.explain()
            if shorter is not None:
                return shorter._renumbered(kept)
        needed.update(run)
    return None


def _highest(clauses: dict[int, list[int]]) -> int:
    return max(abs(literal) for clause in clauses.values() for literal in clause)


def _runs(clauses: dict[int, list[int]]) -> list[list[int]]:
    """Group clauses that stand or fall together: the only two in which some variable occurs."""
    holders = defaultdict(list)
    for number, clause in clauses.items():
        for literal in clause:
            holders[abs(literal)].append(number)
    runs = []
    seen = set()
    for start in clauses:
        if start not in seen:
            seen.add(start)
            run = [start]
            for number in run:
                for literal in clauses[number]:
                    pair = holders[abs(literal)]
                    if len(pair) == 2 and not seen.issuperset(pair):
                        run.append(pair[pair[0] == number])
                        seen.update(pair)
            runs.append(run)
    return runs
