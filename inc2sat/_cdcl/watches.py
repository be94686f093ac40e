"""For each literal, a list of the clauses that watch it."""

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
from inc2sat._engine.storage.literals import NO_LITERAL, literal_count

NO_WATCH = 0


def watch_of(slot: int, which: int) -> int:
    """A clause has two watches, 0 and 1."""
    return 2 * slot + which


def watcher(watch: int) -> int:
    return watch >> 1


def other_watch(watch: int) -> int:
    return watch ^ 1


@record
class Watch:
    literal: int = 0
    next: int = 0
    previous: int = 0
    blocker: int = 0  # some literal of the clause; while it is true, the clause need not be read


class Watches:
    def __init__(self) -> None:
        self._watches = new_table(Watch)
        self._first = Ints()  # by literal

    def __dealloc__(self) -> None:
        free_table(self._watches)

    @may_raise
    def reserve_variables(self, variables: Long) -> None:
        self._first.reserve(literal_count(variables))

    @may_raise
    def reserve_slots(self, slots: Long) -> None:
        self._watches = grow_table(self._watches, 2 * slots + 2, False)

    def first(self, literal: int) -> int:
        return self._first.at(literal)

    def next(self, watch: int) -> int:
        return self._watches[watch].next

    def literal(self, watch: int) -> int:
        return self._watches[watch].literal

    def blocker(self, watch: int) -> int:
        return self._watches[watch].blocker

    def set_blocker(self, watch: int, literal: int) -> None:
        self._watches[watch].blocker = literal

    def move(self, watch: int, literal: int) -> None:
        """Point a watch at another literal, or at none."""
        entry = self._watches[watch]
        if entry.literal != NO_LITERAL:
            if entry.next != NO_WATCH:
                self._watches[entry.next].previous = entry.previous
            if entry.previous != NO_WATCH:
                self._watches[entry.previous].next = entry.next
            else:
                self._first.put(entry.literal, entry.next)
        entry.literal = literal
        if literal != NO_LITERAL:
            entry.next, entry.previous = self.first(literal), NO_WATCH
            if entry.next != NO_WATCH:
                self._watches[entry.next].previous = watch
            self._first.put(literal, watch)
