"""For each literal, a list of the long clauses that have it. It is made when it is first needed."""

from __future__ import annotations

from inc2sat._base.clock import stay_interruptible
from inc2sat._base.errors import InvalidValueError
from inc2sat._base.native import Long, free_table, grow_table, may_raise, new_table, record
from inc2sat._cdcl.store import ClauseStore
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import CAPACITY, literal_count

NO_OCCURRENCE = 0


@record
class Occurrence:
    slot: int = 0
    next: int = 0


class Occurrences:
    """An occurrence is one more than its place among the store's literals. The newest is first."""

    def __init__(self, store: ClauseStore) -> None:
        self._store = store
        self._occurrences = new_table(Occurrence)
        self._first = Ints()  # by literal
        self._slots = 0  # how many are listed
        self._size: Long = 0  # the last occurrence

    def __dealloc__(self) -> None:
        free_table(self._occurrences)

    @may_raise
    def catch_up(self, variables: Long) -> None:
        store = self._store
        if store.literals.size > 2 * CAPACITY:
            raise InvalidValueError(f"the long clauses may have at most {2 * CAPACITY:,} literals")
        self._first.reserve(literal_count(variables))
        self._occurrences = grow_table(self._occurrences, store.literals.capacity + 1, False)
        for slot in range(self._slots + 1, store.count() + 1):
            stay_interruptible(slot)
            end: Long = store.start(slot + 1) if slot < store.count() else store.literals.size
            for index in range(store.start(slot), end):  # even if the clause has been removed
                occurrence, literal = self._occurrences[index + 1], store.literals.at(index)
                occurrence.slot, occurrence.next = slot, self._first.at(literal)
                self._first.put(literal, index + 1)
            self._slots, self._size = slot, end

    def cut(self, kept: int) -> None:
        """Call this before the store drops the clauses whose numbers are above `kept`."""
        while self._slots and self._store.number(self._slots) > kept:
            while self._size > self._store.start(self._slots):
                self._first.put(self._store.literals.at(self._size - 1), self.next(self._size))
                self._size -= 1
            self._slots -= 1

    def first(self, literal: int) -> int:
        return self._first.at(literal)

    def next(self, occurrence: int) -> int:
        return self._occurrences[occurrence].next

    def slot(self, occurrence: int) -> int:
        return self._occurrences[occurrence].slot
