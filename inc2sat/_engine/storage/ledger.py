"""Lists of clauses or variables, one for each level of scope, whose items can be dropped."""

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

NO_ITEM = 0


@record
class Entry:
    height: int = 0  # one more than its level, so that zero means "in no list"
    older: int = 0
    newer: int = 0
    note: int = 0  # the caller's own


class Ledger:
    """Items are positive numbers, and each is in at most one list."""

    def __init__(self) -> None:
        self._entries = new_table(Entry)  # by item
        self._newest = Ints()  # by level
        self.count: Long = 0  # of items in all lists; while it is 0, the table is not even read

    def __dealloc__(self) -> None:
        free_table(self._entries)

    @may_raise
    def reserve(self, items: Long) -> None:
        self._entries = grow_table(self._entries, items + 1, False)

    @may_raise
    def reserve_level(self, level: Long) -> None:
        self._newest.reserve(level + 8)

    def has(self, item: int) -> bool:
        return self.count > 0 and self._entries[item].height > 0

    def level_of(self, item: int) -> int:
        """Return the level of an item's list, or 0 if it is in none."""
        return self._entries[item].height - 1 if self.has(item) else 0

    def newest(self, level: int) -> int:
        return self._newest.at(level)

    def older(self, item: int) -> int:
        return self._entries[item].older

    def newer(self, item: int) -> int:
        return self._entries[item].newer

    def note(self, item: int) -> int:
        return self._entries[item].note

    def set_note(self, item: int, note: int) -> None:
        self._entries[item].note = note

    def add(self, item: int, level: int) -> None:
        assert not self.has(item)
        self.count += 1
        self._entries[item].height = level + 1
        self._join(level, self.newest(level), item)
        self._join(level, item, NO_ITEM)

    def drop(self, item: int) -> None:
        if self.has(item):
            self._join(self.level_of(item), self.older(item), self.newer(item))
            self._entries[item].height = 0
            self.count -= 1

    def rename(self, item: int, name: int) -> None:
        """Let a number that is in no list take an item's place."""
        if self.has(item) and name != item:
            level = self.level_of(item)
            self._join(level, self.older(item), name)
            self._join(level, name, self.newer(item))
            self._entries[name].height, self._entries[item].height = level + 1, 0

    def _join(self, level: int, older: int, newer: int) -> None:
        if older != NO_ITEM:
            self._entries[older].newer = newer
        if newer == NO_ITEM:
            self._newest.put(level, older)
        else:
            self._entries[newer].older = older
