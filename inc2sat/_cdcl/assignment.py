"""The literals that a question has assigned so far, level by level.

Level 0 holds *facts*, which follow from the formula alone. Level 1 holds the assumptions, and each
further level starts with one decision.
"""

from __future__ import annotations

from inc2sat._base.native import (
    Long,
    free_table,
    grow_table,
    may_raise,
    new_table,
    record,
)
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import CAPACITY, NO_LITERAL, negate, variable_of

FACTS = 0
ASSUMPTIONS = 1
NO_REASON = 0  # that of an assumption or a decision


@record
class Assigned:
    level: int = 0
    reason: int = 0  # see `pools`
    conflicts: int = 0  # how many it has had a part in


class Assignment:
    def __init__(self) -> None:
        self._table = new_table(Assigned)  # by variable
        self._true = Ints()  # by variable, its true literal or none; apart, since it is read most
        self.trail = Ints()
        self._starts = Ints()  # by level from 1, where it starts on the trail

    def __dealloc__(self) -> None:
        free_table(self._table)

    @may_raise
    def reserve(self, variables: Long) -> None:
        self._table = grow_table(self._table, variables + 1, False)
        self._true.reserve(variables + 1)
        self.trail.reserve(variables + 1)
        self._starts.reserve(variables + 3)

    def is_true(self, literal: int) -> bool:
        return self._true.at(variable_of(literal)) == literal

    def is_false(self, literal: int) -> bool:
        return self.is_true(negate(literal))

    def conflicts_of(self, literal: int) -> int:
        return self._table[variable_of(literal)].conflicts

    def count_conflict(self, literal: int) -> None:
        self._table[variable_of(literal)].conflicts = min(self.conflicts_of(literal) + 1, CAPACITY)

    def level_of(self, literal: int) -> int:
        return self._table[variable_of(literal)].level

    def reason_of(self, literal: int) -> int:
        return self._table[variable_of(literal)].reason

    def level(self) -> int:
        return self._starts.size

    def end_of(self, level: int) -> Long:
        """Return where a level ends on the trail."""
        return self._starts.at(level) if level < self._starts.size else self.trail.size

    def open_level(self) -> None:
        self._starts.append(self.trail.size)

    def assign(self, literal: int, reason: int) -> None:
        assert not self.is_true(literal) and not self.is_false(literal)
        entry = self._table[variable_of(literal)]
        entry.level, entry.reason = self.level(), reason
        self._true.put(variable_of(literal), literal)
        self.trail.append(literal)

    def backjump(self, level: int) -> None:
        self.truncate(self.end_of(level))
        self._starts.resize(min(level, self._starts.size))

    def truncate(self, size: Long) -> None:
        while self.trail.size > size:
            self._true.put(variable_of(self.trail.pop()), NO_LITERAL)
