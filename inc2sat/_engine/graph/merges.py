"""Merging components, and splitting them again when a scope is popped.

The components that a merge joins are its *pieces*. Each scope records the pieces of its merges, in
their order from before the merge, and the clauses that ran between them.

That order was topological for all older clauses. So once the scope is gone, the pieces can stand in
it again, where the merged component stood. If the component has flipped since, their negations
stand in the reverse order. Nothing has to be searched.

The newest clause can be taken back in the same way, unless it is *sealed*: it came with a full
pass, or its merge was not recorded, or the removal of an older clause may have relied on it.
"""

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
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.clauses import NO_CLAUSE
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate, negate_if, positive, sign_of, variable_of

NO_ITEM = 0
FOR_GOOD = -1  # in place of a level: the merge is not recorded, and no pop undoes it
_FEW_PIECES = 16

# What is noted on a piece's variable.
_IS_NEGATED = 1
_PRECEDES_LEADER = 2  # it stood before the piece that became the root
_STARTS_MERGE = 4  # it was attached first


class Merges:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.clauses = Ledger()  # those that the merges made inner
        self.pieces = Ledger()  # by variable, all but the leaders
        self._parted = Ints()  # the pieces of the merge that is being undone
        self.sealed = NO_CLAUSE  # the newest sealed clause; all older ones count as sealed
        # No pop undoes a merge outside all scopes, so its record serves only removal. Until the
        # first removal, only this many such clauses are recorded.
        self._allowance: Long = 256
        self.reserve_level(0)

    @may_raise
    def reserve(self, variables: Long, clauses: Long) -> None:
        self.clauses.reserve(clauses)
        self.pieces.reserve(variables)
        self._parted.reserve(variables + 1)

    @may_raise
    def reserve_level(self, level: Long) -> None:
        self.clauses.reserve_level(level)
        self.pieces.reserve_level(level)

    def expect_removals(self) -> None:
        self._allowance = 1 << 62

    def seal(self, clause: int) -> None:
        self.sealed = max(self.sealed, clause)

    def truncate(self, kept: int) -> None:
        self.sealed = min(self.sealed, kept)

    # Merging.

    def level_to_record(self, clause: int, inner_clauses: Long) -> int:
        """Return the level at which to record the merge that one new clause causes."""
        level = self._graph.clauses.level_of(clause)
        if level == 0:
            if inner_clauses > self._allowance:
                self.seal(clause)
                return FOR_GOOD
            self._allowance -= inner_clauses
        return level

    def merge(self, pieces: Ints, start: Long, stop: Long, level: int) -> int:
        """Join `pieces[start:stop]`, given in their old order, and return the new root.

        The order and the edge lists are the caller's job. The largest piece becomes the root. Among
        many of equal size that is the middle one, because a removal tends to split off the outer
        pieces, and cannot split off the root cheaply.
        """
        components = self._graph.components
        largest: Long = (start + stop) // 2 if stop - start > _FEW_PIECES else start
        for index in range(start, stop):
            if components.size(pieces.at(index)) > components.size(pieces.at(largest)):
                largest = index
        note: int = _STARTS_MERGE
        for index in range(start, stop):
            if index != largest:
                piece = pieces.at(index)
                self._graph.attach(piece, pieces.at(largest))
                if level != FOR_GOOD:
                    note |= _IS_NEGATED * sign_of(piece) | _PRECEDES_LEADER * (index < largest)
                    self.pieces.add(variable_of(piece), level)
                    self.pieces.set_note(variable_of(piece), note)
                    note = 0
        return pieces.at(largest)

    def pass_down(self, level: int) -> None:
        """Give a level the merges of all scopes above it, to be undone in the same order."""
        for higher in range(level + 1, self._graph.clauses.level() + 1):
            self.clauses.move_all(higher, level)
            self.pieces.move_all(higher, level)

    # What removal needs.

    def level_made_inner(self, clause: int) -> int:
        """Return the lowest level at which an inner clause is in force and inner."""
        return max(self._graph.clauses.level_of(clause), self.clauses.level_of(clause))

    def find_at(self, literal: int, level: int) -> int:
        """Return the root that a literal's component would have after a pop down to a level."""
        components = self._graph.components
        while not components.is_root(literal):
            if self.pieces.level_of(variable_of(literal)) > level:
                break
            literal = components.parent_of(literal)
        return literal

    def may_part(self, root: int) -> bool:
        """Whether a pop may split a component. Only a removal puts its merges out of order."""
        components = self._graph.components
        if components.can_leave:
            return self.pieces.highest_level() > 0
        return self.pieces.level_of(components.newest_child(root)) > 0

    def forget_piece(self, literal: int) -> None:
        """Strike a member that leaves its component from the merge that brought it in."""
        variable = variable_of(literal)
        if self.pieces.has(variable):
            newer = self.pieces.newer(variable)
            if newer != NO_ITEM and self.pieces.note(variable) & _STARTS_MERGE:
                self.pieces.set_note(newer, self.pieces.note(newer) | _STARTS_MERGE)
            self.pieces.drop(variable)

    # Undoing.

    def undo_level(self, level: int, kept: int) -> None:
        """Undo the merges of the newest scope, whose clauses are those after `kept`."""
        while self.pieces.newest(level) != NO_ITEM:
            self._part_newest(level)
        while self.clauses.newest(level) != NO_ITEM:
            self._release(self.clauses.newest(level), kept)

    def undo_clause(self, clause: int) -> None:
        """Undo the newest clause's merge, if it has one. That merge's records start with it."""
        assert clause > self.sealed
        if self.clauses.has(clause):
            level = self.clauses.level_of(clause)
            self._part_newest(level)
            while self.clauses.has(clause):
                self._release(self.clauses.newest(level), clause - 1)

    def _release(self, clause: int, kept: int) -> None:
        """Drop the record of a clause that is inner no more, and link it again if it stays."""
        self.clauses.drop(clause)
        if self._graph.clauses.is_gone(clause):
            self._graph.drop_gone(clause)
        elif clause <= kept:
            self._graph.edges.unlist(clause)
            self._graph.edges.link(clause)

    def _part_newest(self, level: int) -> None:
        """Put the pieces of a level's newest merge back into the order."""
        order, parted = self._graph.order, self._parted
        leader = self._graph.find(self._piece(self.pieces.newest(level)))
        self._detach_pieces(level, leader)
        if order.is_true(leader):
            parted.reverse()
        else:
            for index in range(parted.size):
                parted.put(index, negate(parted.at(index)))
        order.insert(order.remove(leader), parted)

    def _detach_pieces(self, level: int, leader: int) -> None:
        """List that merge's pieces, the leader among them, in the reverse of their old order."""
        self._parted.clear()
        has_leader = False
        note: int = 0
        while not note & _STARTS_MERGE:
            variable = self.pieces.newest(level)
            note = self.pieces.note(variable)
            if note & _PRECEDES_LEADER and not has_leader:
                self._parted.append(leader)
                has_leader = True
            self._parted.append(self._piece(variable))
            self._graph.detach(self._piece(variable))
            self.pieces.drop(variable)
        if not has_leader:
            self._parted.append(leader)

    def _piece(self, variable: int) -> int:
        return negate_if(positive(variable), self.pieces.note(variable) & _IS_NEGATED)

    def renumber(self, numbers: Ints) -> None:
        for clause in range(1, self._graph.clauses.count + 1):
            self.clauses.rename(clause, numbers.at(clause))
        self.sealed = numbers.at(self.sealed)


@record
class _Entry:
    height: int = 0  # one more than its level, so that zero means "in no list"
    older: int = 0
    newer: int = 0
    note: int = 0  # flags that the caller keeps with the item


class Ledger:
    """A doubly linked list for each level of scope, of clauses or of variables.

    Items are positive numbers. Each is in at most one list, and can be dropped in constant time.
    """

    def __init__(self) -> None:
        self._entries = new_table(_Entry)  # by item
        self._newest = Ints()  # by level
        self.count: Long = 0  # of items in all lists; while it is 0, the table is not even read
        self._top = 0  # no higher level has an item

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

    def highest_level(self) -> int:
        """Return the highest level that has an item, or else 0."""
        while self._top and self.newest(self._top) == NO_ITEM:
            self._top -= 1
        return self._top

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
        self._top = max(self._top, level)
        self._entries[item].height = level + 1
        self._join(level, self.newest(level), item)
        self._join(level, item, NO_ITEM)

    def drop(self, item: int) -> None:
        if self.has(item):
            self._join(self.level_of(item), self.older(item), self.newer(item))
            self._entries[item].height = 0
            self.count -= 1

    def move_all(self, level: int, lower: int) -> None:
        """Put a level's items at the end of another level's list."""
        newest = oldest = item = self.newest(level)
        while item != NO_ITEM:
            self._entries[item].height = lower + 1
            oldest, item = item, self.older(item)
        if newest != NO_ITEM:
            self._join(lower, self.newest(lower), oldest)
            self._newest.put(lower, newest)
            self._newest.put(level, NO_ITEM)

    def rename(self, item: int, name: int) -> None:
        """Let a number that is in no list take an item's place."""
        if self.has(item) and name != item:
            level = self.level_of(item)
            self._join(level, self.older(item), name)
            self._join(level, name, self.newer(item))
            self._entries[name].height, self._entries[item].height = level + 1, 0

    def prefetch(self, item: int) -> None:
        prefetch(self._entries, item)

    def _join(self, level: int, older: int, newer: int) -> None:
        if older != NO_ITEM:
            self._entries[older].newer = newer
        if newer == NO_ITEM:
            self._newest.put(level, older)
        else:
            self._entries[newer].older = older
