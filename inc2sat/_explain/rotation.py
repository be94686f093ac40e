"""A model of all clauses but one, in which variables can be flipped."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence


def occurrences_in(clauses: Mapping[int, Sequence[int]]) -> dict[int, list[int]]:
    """Return, by literal, the keys of the clauses that have it."""
    occurrences = defaultdict(list)
    for number, clause in clauses.items():
        for literal in clause:
            occurrences[literal].append(number)
    return occurrences


class ClauseValues:
    """A `Rotatable` whose items are the keys of clauses, and whose moves make a literal true."""

    def __init__(
        self,
        clauses: Mapping[int, Sequence[int]],
        occurrences: Mapping[int, list[int]],
        true: set[int],
    ) -> None:
        self._clauses = clauses
        self._occurrences = occurrences
        self._true = true

    def moves(self, item: int) -> Iterable[int]:
        return self._clauses[item]

    def make(self, move: int) -> int:
        self._true.discard(-move)
        self._true.add(move)
        return -move

    def sole_broken(self, move: int) -> int | None:
        touched = self._occurrences.get(-move, ())
        broken = [each for each in touched if self._true.isdisjoint(self._clauses[each])]
        return broken[0] if len(broken) == 1 else None
