"""The formula as it was given: a stack of clauses, cut into scopes.

Clauses are numbered from 1. The clause (a or b) is stored as its two *edges*, the implications
not b -> a and not a -> b. Each edge is the other's *mirror* image, so an edge needs to hold only
its target: its source is the negation of its mirror's target.

A removed clause leaves a *hole*, so that the others keep their numbers until `compacted` is used.
Before it becomes a hole it may be *gone*: it is in force no more, but its edges are still listed.

A clause lies in the scope that was newest when it came. A *lasting* one is owned by an outer scope,
and so outlives the one that it lies in: a pop appends it again.
"""

from __future__ import annotations

from inc2sat._base.errors import InvalidValueError
from inc2sat._base.native import (
    Long,
    free_table,
    grow_table,
    inlined,
    may_raise,
    new_table,
    prefetch,
    record,
)
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import CAPACITY, NO_LITERAL, dimacs_clause, negate

NO_CLAUSE = 0
NO_EDGE = 0
NEWEST_SCOPE = CAPACITY  # in place of the level that is to own a clause
_REMOVED = -1  # the target of both edges of a hole


def edge_of(clause: int, side: int) -> int:
    """Return the edge that leads to a clause's first literal (side 0) or its second (side 1)."""
    return 2 * clause + side


def clause_of(edge: int) -> int:
    return edge >> 1


def side_of(edge: int) -> int:
    return edge & 1


def mirror(edge: int) -> int:
    return edge ^ 1


def edge_count(clauses: Long) -> Long:
    """Return the size of a table that is indexed by the edges of so many clauses."""
    return 2 * clauses + 2


@record
class _Edge:
    target: int = 0  # the implied literal
    next: int = 0  # `EdgeLists`: the next edge in its source's list
    previous: int = 0  # `EdgeLists`: the edge before it


class ClauseStack:
    def __init__(self) -> None:
        self._edges = new_table(_Edge)
        self.count = 0  # the highest clause, holes counted
        self.holes = 0
        self.gone = Ints()  # the gone clauses, in no special order
        self._gone_places = Ints()  # by clause, its place in that list from 1, or else 0
        self.units = Ints()  # the clauses of one literal or none, oldest first; some are holes
        self._scopes = Ints()  # for each open scope, the last clause before it
        # The literals of each clause that has over two. Its edges hold a placeholder (x or not x).
        self._long_clauses: dict[int, tuple[int, ...]] = {}
        self._owners = Ints()  # by clause up to the next, the level that was given with it
        self.newest_lasting = NO_CLAUSE  # no later clause is lasting
        self._popped: _Popped | None = None  # made when a clause first outlives a pop
        self._is_overwritten = False  # whether `rewind` needs that copy
        self._safe_count = self._safe_level = self._safe_lasting = 0  # what `rewind` goes back to
        self._lost_clause = self._lost_first = self._lost_second = 0  # a removal for it to undo

    def __dealloc__(self) -> None:
        free_table(self._edges)

    @may_raise
    def reserve(self, clauses: Long) -> None:
        self._edges = grow_table(self._edges, edge_count(clauses), True)
        self.units.reserve(clauses)

    @may_raise
    def reserve_gone(self, clauses: Long) -> None:
        self.gone.reserve(clauses)
        self._gone_places.reserve(clauses + 1)

    def edge(self, edge: int) -> _Edge:
        return self._edges[edge]

    def target(self, edge: int) -> int:
        return self._edges[edge].target

    def source(self, edge: int) -> int:
        return negate(self.target(mirror(edge)))

    def first(self, clause: int) -> int:
        return self.target(edge_of(clause, 0))

    def second(self, clause: int) -> int:
        return self.target(edge_of(clause, 1))

    def is_hole(self, clause: int) -> bool:
        return self.first(clause) == _REMOVED

    def is_gone(self, clause: int) -> bool:
        return self.gone.size > 0 and self._gone_places.at(clause) > 0

    def is_removed(self, clause: int) -> bool:
        return self.is_hole(clause) or self.is_gone(clause)

    def count_removed(self) -> int:
        return self.holes + self.gone.size

    def is_empty(self, clause: int) -> bool:
        return self.first(clause) == NO_LITERAL

    def is_unit(self, clause: int) -> bool:
        """Whether a clause has one literal, or none."""
        return self.first(clause) == self.second(clause)

    def is_tautology(self, clause: int) -> bool:
        return self.first(clause) == negate(self.second(clause))

    def is_pair(self, clause: int, first: int, second: int) -> bool:
        """Whether a clause is stored as these two literals, in either order."""
        one, other = self.first(clause), self.second(clause)
        return (one == first and other == second) or (one == second and other == first)

    def long_literals(self, clause: int) -> tuple[int, ...] | None:
        return self._long_clauses.get(clause) if self.is_tautology(clause) else None

    def as_dimacs(self, clause: int) -> list[int]:
        """Return a clause in DIMACS numbers."""
        literals = self.long_literals(clause)
        if literals is None:
            return dimacs_clause(self.first(clause), self.second(clause))
        return list(literals)

    def prefetch(self, edge: int) -> None:
        prefetch(self._edges, edge)

    # Changes.

    @inlined
    @may_raise
    def prepare_to_append(self) -> None:
        """Forget the long clauses whose numbers are about to be used again."""
        while self._long_clauses and next(reversed(self._long_clauses)) > self.count:
            self._long_clauses.popitem()

    @may_raise
    def announce_long(self, clause: int, literals: tuple[int, ...]) -> None:
        """Keep the literals of a long clause that is about to be appended, in clause order."""
        self._long_clauses[clause] = literals

    def append(self, first: int, second: int) -> None:
        self.count += 1
        self._edges[edge_of(self.count, 0)].target = first
        self._edges[edge_of(self.count, 1)].target = second
        if first == second:
            self.units.append(self.count)

    def remove(self, clause: int, stays_listed: bool) -> None:
        self._lost_first, self._lost_second = self.first(clause), self.second(clause)
        self._lost_clause = clause
        if stays_listed:
            self.gone.append(clause)
            self._gone_places.put(clause, self.gone.size)
        else:
            self.make_hole(clause)

    def make_hole(self, clause: int) -> None:
        """Forget the literals of a removed clause, whose edges are in no list."""
        for side in range(2):
            self._edges[edge_of(clause, side)].target = _REMOVED
        self.holes += 1
        if self.is_gone(clause):
            place, last = self._gone_places.at(clause), self.gone.pop()
            self.gone.put(place - 1, last)
            self._gone_places.put(last, place)
            self._gone_places.put(clause, 0)

    def truncate(self, kept: int) -> None:
        """Drop the clauses after `kept`, none of which may be gone."""
        if self.holes:
            for clause in range(kept + 1, self.count + 1):
                self.holes -= self.is_hole(clause)
        self.count, self.newest_lasting = kept, min(self.newest_lasting, kept)
        while self.units.size and self.units.last() > kept:
            self.units.pop()

    def last_needed(self) -> int:
        """Return the last clause that stays if the newest scope drops its trailing holes."""
        floor = self._scopes.last() if self._scopes.size else NO_CLAUSE
        clause = self.count
        while clause > floor and self.is_hole(clause):
            clause -= 1
        return clause

    # Scopes.

    def level(self) -> int:
        """Return how many scopes are open."""
        return self._scopes.size

    def level_of(self, clause: int) -> int:
        """Return the level of the scope in which a clause lies."""
        if not self._scopes.size or clause > self._scopes.last():
            return self._scopes.size
        return 0 if clause <= self._scopes.at(0) else self._scopes.count_below(clause)

    def last_of_level(self, level: int) -> int:
        """Return the last clause that a pop down to `level` would keep."""
        return self._scopes.at(level) if level < self._scopes.size else self.count

    @may_raise
    def open_scope(self) -> None:
        if self._scopes.size >= self._scopes.capacity:
            if self._scopes.size >= CAPACITY:
                raise InvalidValueError(f"a solver holds at most {CAPACITY:,} scopes")
            self._scopes.reserve(self._scopes.size + 8)
        self._scopes.append(self.count)

    def close_scopes(self, level: int) -> None:
        """Keep `level` scopes open. The others' clauses, unless dropped, pass to the last one."""
        self._scopes.resize(level)

    # Lasting clauses.

    def owner_of(self, clause: int) -> int:
        """Return the level of the scope whose pop drops a clause."""
        return min(self.level_of(clause), self._given_level(clause))

    def _given_level(self, clause: int) -> int:
        return self._owners.at(clause) if clause <= self.newest_lasting else NEWEST_SCOPE

    def has_lasting(self, level: int) -> bool:
        """Whether a clause that lies above a level would outlive a pop down to it."""
        for clause in range(self.newest_lasting, self.last_of_level(level), -1):
            if self._owners.at(clause) <= level and not self.is_removed(clause):
                return True
        return False

    @may_raise
    def reserve_owners(self, clauses: Long) -> None:
        self._owners.reserve(clauses + 1)

    def give_to(self, level: int, clause: int) -> None:
        """Let an outer scope own a clause, which must be newer than all lasting ones."""
        for older in range(self.newest_lasting + 1, clause):
            self._owners.put(older, NEWEST_SCOPE)
        self._owners.put(clause, level)
        self.newest_lasting = clause

    @may_raise
    def copy_popped(self, level: int) -> None:
        """Before a pop down to a level, copy its clauses for `append_lasting` and `rewind`."""
        if self._popped is None:
            self._popped = _Popped()
        popped = self._popped
        popped.restart(self.last_of_level(level), self.count)
        for clause in range(popped.kept + 1, self.count + 1):
            copied = popped.at(clause)
            copied.first = _REMOVED if self.is_removed(clause) else self.first(clause)
            copied.second, copied.owner = self.second(clause), self._given_level(clause)
            literals = self.long_literals(clause)
            if literals is not None:
                popped.long_clauses[clause] = literals

    @may_raise
    def append_lasting(self) -> None:
        """After that pop, append the clauses that outlive it."""
        popped = self._popped
        assert popped is not None
        self._is_overwritten = True
        self.prepare_to_append()
        for clause in range(popped.kept + 1, popped.newest + 1):
            copied = popped.at(clause)
            if copied.owner <= self.level() and copied.first != _REMOVED:
                self.append(copied.first, copied.second)
                if copied.owner < self.level():
                    self.give_to(copied.owner, self.count)
                if popped.long_clauses and clause in popped.long_clauses:
                    self.announce_long(self.count, popped.long_clauses[clause])

    # Recovering from a change that was cut short.

    def checkpoint(self) -> None:
        self._safe_count, self._safe_level = self.count, self.level()
        self._safe_lasting, self._lost_clause = self.newest_lasting, NO_CLAUSE
        self._is_overwritten = False

    @may_raise
    def rewind(self) -> None:
        """Restore the clauses and scopes of the checkpoint, but not their counts and lists."""
        self.count, self.newest_lasting = self._safe_count, self._safe_lasting
        self._scopes.resize(self._safe_level)
        if self._popped is not None and self._is_overwritten:
            self._write_back(self._popped)
        if self._lost_clause != NO_CLAUSE:
            self._edges[edge_of(self._lost_clause, 0)].target = self._lost_first
            self._edges[edge_of(self._lost_clause, 1)].target = self._lost_second
            if self.is_gone(self._lost_clause):
                self._gone_places.put(self._lost_clause, 0)

    @may_raise
    def _write_back(self, popped: _Popped) -> None:
        for clause in range(popped.kept + 1, popped.newest + 1):
            copied = popped.at(clause)
            self._edges[edge_of(clause, 0)].target = copied.first
            self._edges[edge_of(clause, 1)].target = copied.second
            if clause <= self.newest_lasting:
                self._owners.put(clause, copied.owner)
            self._long_clauses.pop(clause, None)
        self._long_clauses.update(popped.long_clauses)

    # Closing the holes, while no clause is gone.

    def new_numbers(self) -> Ints:
        """Return each clause's number once compacted. A hole gets that of the clause before it."""
        numbers = Ints()
        numbers.reserve(self.count + 1)
        for clause in range(1, self.count + 1):
            numbers.put(clause, numbers.at(clause - 1) + (not self.is_hole(clause)))
        return numbers

    def compacted(self, room: Long) -> ClauseStack:
        """Return a copy without holes. Its edges are in no lists yet."""
        copy = ClauseStack()
        copy.reserve(room)
        copy.reserve_owners(self.newest_lasting)
        start = 1
        for level in range(self.level() + 1):
            if level:
                copy.open_scope()
            for clause in range(start, self.last_of_level(level) + 1):
                if not self.is_hole(clause):
                    copy.append(self.first(clause), self.second(clause))
                    if self._given_level(clause) < level:
                        copy.give_to(self._given_level(clause), copy.count)
                    literals = self.long_literals(clause)
                    if literals is not None:
                        copy.announce_long(copy.count, literals)
            start = self.last_of_level(level) + 1
        return copy

    def become(self, copy: ClauseStack) -> None:
        """Take over a compacted copy. This calls nothing, so no interruption can split it."""
        self._edges, copy._edges = copy._edges, self._edges
        self._scopes, self._long_clauses = copy._scopes, copy._long_clauses
        self.units, self.holes = copy.units, 0
        self.count = self._safe_count = copy.count
        self._owners = copy._owners
        self.newest_lasting = self._safe_lasting = copy.newest_lasting


@record
class _Copied:
    first: int = 0
    second: int = 0
    owner: int = 0


class _Popped:
    """A copy of the clauses of a pop, which the lasting ones among them overwrite."""

    def __init__(self) -> None:
        self.kept = NO_CLAUSE  # the last clause before them
        self.newest = NO_CLAUSE
        self._table = new_table(_Copied)
        self.long_clauses: dict[int, tuple[int, ...]] = {}

    def __dealloc__(self) -> None:
        free_table(self._table)

    @may_raise
    def restart(self, kept: int, newest: int) -> None:
        self.kept, self.newest = kept, newest
        self.long_clauses.clear()
        self._table = grow_table(self._table, newest - kept, False)

    def at(self, clause: int) -> _Copied:
        return self._table[clause - self.kept - 1]
