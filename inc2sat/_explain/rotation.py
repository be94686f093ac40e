"""A model of all clauses but one, in which variables can be flipped."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

_MANY_CLAUSES = 32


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
        holds: Callable[[int], bool],
    ) -> None:
        self._clauses = clauses
        self._occurrences = occurrences
        self._held_at_first = holds
        self._flipped: set[int] = set()
        self._true_literals: dict[int, int] = {}  # by clause, once it has been looked at
        self._tried: set[int] = set()  # the moves that touch many clauses, and so get one try

    def _holds(self, literal: int) -> bool:
        return self._held_at_first(literal) != (abs(literal) in self._flipped)

    def moves(self, item: int) -> Iterator[int]:
        for literal in self._clauses[item]:
            if literal not in self._tried:
                touched = (self._occurrences.get(each, ()) for each in (literal, -literal))
                if sum(map(len, touched)) > _MANY_CLAUSES:
                    self._tried.add(literal)
                yield literal

    def make(self, move: int) -> int:
        self._flipped ^= {abs(move)}
        for literal, change in ((move, 1), (-move, -1)):
            for clause in self._occurrences.get(literal, ()):
                if clause in self._true_literals:
                    self._true_literals[clause] += change
        return -move

    def sole_broken(self, move: int) -> int | None:
        counts, touched = self._true_literals, self._occurrences.get(-move, ())
        for clause in touched:
            if clause not in counts:
                counts[clause] = sum(map(self._holds, self._clauses[clause]))
        broken = [clause for clause in touched if not counts[clause]]
        return broken[0] if len(broken) == 1 else None
