"""Shrinking an explanation until no clause can be left out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

from inc2sat._explain.refutation import Refutation

Refuter = Callable[[list[list[int]]], Refutation | None]


def minimise(refutation: Refutation, refute: Refuter) -> Refutation:
    """Try to do without each run of clauses, and whenever that works, refute what is left.

    A single chain is minimal as it is: the search that found it stopped at the first variable that
    it met twice. Only the two chains of a contradiction can offer each other short cuts.
    """
    needed: set[int] = set()
    while len(refutation.chains) == 2:
        shorter = _without_one_run(refutation.clauses, needed, refute)
        if shorter is None:
            break
        refutation = shorter
    return refutation


def _without_one_run(
    clauses: dict[int, list[int]], needed: set[int], refute: Refuter
) -> Refutation | None:
    for run in _runs(clauses):
        if needed.isdisjoint(run):
            kept = [number for number in clauses if number != run[0]]
            shorter = refute([clauses[number] for number in kept])
            if shorter is not None:
                return shorter.renumbered(kept)
        needed.update(run)
    return None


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
