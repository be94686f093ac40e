"""The literals of clauses that are no edges, end to end in one table."""

from __future__ import annotations

from inc2sat._base.native import (
    Long,
    free_table,
    grow_table,
    may_raise,
    new_table,
    prefetch,
    record,
)
from inc2sat._engine.storage.ints import Ints


@record
class Slot:
    start: Long = 0  # among the store's literals
    size: int = 0  # zero once it is removed
    used: Long = 0  # the last conflict that it had a part in


class ClauseStore:
    """A stack of clauses, in *slots* that count from 1."""

    def __init__(self) -> None:
        self._slots = new_table(Slot)
        self.literals = Ints()
        # Slot by slot and rising: the clause's number on the engine's stack or, if it was learnt,
        # that of the newest clause at the time.
        self._numbers = Ints()

    def __dealloc__(self) -> None:
        free_table(self._slots)

    def count(self) -> int:
        return self._numbers.size

    def capacity(self) -> Long:
        return self._numbers.capacity

    def start(self, slot: int) -> Long:
        return self._slots[slot].start

    def stop(self, slot: int) -> Long:
        return self._slots[slot].start + self._slots[slot].size

    def number(self, slot: int) -> int:
        return self._numbers.at(slot - 1)

    def slots_up_to(self, number: int) -> int:
        return self._numbers.count_below(number + 1)

    def slot_with(self, number: int) -> int:
        """Return the slot of a clause of the engine's stack, or 0 if it has none."""
        slot = self.slots_up_to(number)
        return slot if slot and self.number(slot) == number else 0

    def last_use(self, slot: int) -> Long:
        return self._slots[slot].used

    def note_use(self, slot: int, conflict: Long) -> None:
        self._slots[slot].used = conflict

    @may_raise
    def add(self, literals: Ints, number: int) -> int:
        """Add a clause, and return its slot."""
        self._numbers.push(number)
        self._slots = grow_table(self._slots, self._numbers.capacity + 1, False)
        slot = self._slots[self.count()]
        slot.start, slot.size = self.literals.size, literals.size
        self.literals.extend(literals)
        return self.count()

    def remove(self, slot: int) -> None:
        self._slots[slot].size = 0

    def cut(self, kept: int) -> None:
        """Drop the clauses whose numbers are above `kept`."""
        while self.count() and self._numbers.last() > kept:
            self.literals.resize(self.start(self.count()))
            self._numbers.pop()

    def move_down(self, slot: int, lower: int) -> None:
        """Let a clause follow straight on the one below another slot. `truncate` must come last."""
        start, size, used = self.start(slot), self._slots[slot].size, self.last_use(slot)
        end: Long = self.stop(lower - 1)
        self._numbers.put(lower - 1, self.number(slot))
        moved = self._slots[lower]
        moved.start, moved.size, moved.used = end, size, used
        for index in range(size):
            self.literals.put(end + index, self.literals.at(start + index))

    def truncate(self, count: int) -> None:
        self._numbers.resize(count)
        self.literals.resize(self.stop(count) if count else 0)

    # Speed only.

    def prefetch_slot(self, slot: int) -> None:
        prefetch(self._slots, slot)

    def prefetch_literals(self, slot: int) -> None:
        self.literals.prefetch(self.start(slot))
