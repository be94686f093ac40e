"""Shrinking an explanation until no clause can be left out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

from inc2sat._explain.refutation import Refutation

# Given clauses, it returns why they conflict, or else the true literals of a model.
Refuter = Callable[[list[list[int]]], Refutation | set[int]]


def minimise(refutation: Refutation, refute: Refuter) -> Refutation:
    """Try to do without each clause, and whenever that works, refute what is left.

    A single chain is minimal as it is: the search that found it stopped at the first variable that
    it met twice. Only the two chains of a contradiction can offer each other short cuts.
    """
    needed: set[int] = set()
    while len(refutation.chains) == 2:
        shorter = _without_one(refutation.clauses, needed, refute)
        if shorter is None:
            break
        refutation = shorter
    return refutation


def _without_one(
    clauses: dict[int, list[int]], needed: set[int], refute: Refuter
) -> Refutation | None:
    holders = defaultdict(list)
    for number, clause in clauses.items():
        for literal in clause:
            holders[literal].append(number)
    for number in clauses:
        if number not in needed:
            kept = [other for other in clauses if other != number]
            outcome = refute([clauses[other] for other in kept])
            if isinstance(outcome, Refutation):
                return outcome.renumbered(kept)
            needed.add(number)
            _rotate(outcome, number, clauses, holders, needed)
    return None


def _rotate(
    true: set[int],
    start: int,
    clauses: dict[int, list[int]],
    holders: dict[int, list[int]],
    needed: set[int],
) -> None:
    """Find more needed clauses from a model that breaks only one (Belov and Marques-Silva).

    Flip a variable of the broken clause. If that again breaks just one clause, this one is needed
    too, and the walk goes on from it. So a long chain or ring takes one solve, and not one a
    clause.
    """
    stack = [(0, iter(clauses[start]))]  # the literal made true, and those still to be tried
    while stack:
        literal = next(stack[-1][1], 0)
        if not literal:
            _set(true, -stack.pop()[0])
            continue
        _set(true, literal)
        broken = [each for each in holders.get(-literal, ()) if true.isdisjoint(clauses[each])]
        if len(broken) == 1 and broken[0] not in needed:
            needed.add(broken[0])
            stack.append((literal, iter(clauses[broken[0]])))
        else:
            _set(true, -literal)


def _set(true: set[int], literal: int) -> None:
    true.discard(-literal)
    true.add(literal)
