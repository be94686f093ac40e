"""The user's clauses as a CDCL search reads them. Searches from different models share them.

`ClauseDatabase` holds the short clauses as `_Implications`, the long ones in a `ClauseStore`, and
the `_Occurrences` of each literal in those.
"""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._base.clock import stay_interruptible
from inc2sat._base.errors import InvalidValueError
from inc2sat._base.native import (
    Long,
    exposed,
    free_table,
    grow_table,
    may_raise,
    new_table,
    prefetch,
    record,
)
from inc2sat._cdcl.fallback import FallbackSolver
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.clauses import (
    NO_CLAUSE,
    NO_EDGE,
    ClauseStack,
    clause_of,
    edge_count,
    edge_of,
)
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import CAPACITY, from_dimacs, literal_count

NO_OCCURRENCE = 0
_FIRST_PLACE = 1
_WIDE = 32  # literals


class ClauseDatabase:
    """It mirrors the engine's stack of clauses, by `catch_up`, `remove` and `cut`."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._clauses = graph.clauses
        self.implications = _Implications(graph)
        self.long = ClauseStore()
        self.occurrences = _Occurrences(self.long)
        self.fallback: FallbackSolver = FallbackSolver()
        self.fallbacks: Long = 0  # how many questions it has been asked
        self.stored = NO_CLAUSE  # the last clause that has been taken in
        self._is_new = True
        self._literals = Ints()  # of the clause at hand

    @may_raise
    def catch_up(self) -> None:
        is_first: bool = self._is_new and self._clauses.count > NO_CLAUSE
        if is_first:
            self._is_new = False
            self.implications.make_all()
        for clause in range(self.stored + 1, self._clauses.count + 1):
            stay_interruptible(clause)
            numbers = self._clauses.long_literals(clause)
            if numbers is not None:
                set_from_dimacs(self._literals, numbers)
                _shuffle_if_wide(self._literals)
                self.long.add(self._literals, clause)
            elif not is_first:
                self.implications.forget(clause)
            self.stored = clause

    def read(self, clause: int) -> Ints:
        """Return a clause's literals, in a list that the next call overwrites."""
        set_from_dimacs(self._literals, _dimacs_literals(self._clauses, clause))
        return self._literals

    def size(self) -> Long:
        """Return about how many variables and literals the formula has."""
        return (
            self.graph.nodes.variables + edge_count(self._clauses.count) + self.long.literals.size
        )

    def count_fallback(self) -> None:
        self.fallbacks += 1

    @may_raise
    def remove(self, clause: int) -> None:
        """Call this before the engine loses the clause."""
        self.fallback.cut(clause - 1)
        if clause <= self.stored:
            self.implications.forget(clause)
        slot = self.long.slot_with(clause)
        if slot:
            self.long.remove(slot)

    @may_raise
    def cut(self, kept: int) -> None:
        """Call this before the engine loses the clauses after `kept`, unless they are holes."""
        self.fallback.cut(kept)
        for clause in range(kept + 1, min(self.stored, self._clauses.count) + 1):
            self.implications.forget(clause)
        self.occurrences.cut(kept)
        self.long.cut(kept)
        self.stored = min(self.stored, kept)


@record
class _Slot:
    start: Long = 0  # among the store's literals
    size: int = 0  # zero once it is removed
    used: Long = 0  # the number of the last conflict in which it took part


class ClauseStore:
    """A stack of long or learnt clauses in *slots* from 1, with their literals in one table."""

    def __init__(self) -> None:
        self._slots = new_table(_Slot)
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
        """Move a clause to a lower slot, to close a gap. Call `truncate` after the last move."""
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


@record
class _Implied:
    target: int = 0
    edge: int = 0


@record
class _Row:
    start: int = 0
    stop: int = 0  # zero until it is made


class _Implications:
    """A copy of each literal's edges in a row, which reads several times quicker than its list.

    The rows of a first load are made together. A row is forgotten when its literal gains or loses
    an edge, and made again when it is next read, which costs about as much as following the list.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._rows = new_table(_Row)  # by literal
        self._literals: Long = 0  # how many have room for a row
        self._implied = new_table(_Implied)
        self._size: Long = _FIRST_PLACE  # with the forgotten rows
        self._room: Long = 0

    def __dealloc__(self) -> None:
        free_table(self._rows)
        free_table(self._implied)

    @may_raise
    def reserve(self, variables: Long) -> None:
        self._rows = grow_table(self._rows, literal_count(variables), False)
        self._literals = max(self._literals, literal_count(variables))

    @may_raise
    def make_all(self) -> None:
        """Sort the edges by their sources, the newest first. No row may have an edge yet."""
        clauses = self._graph.clauses
        for literal in range(self._literals):
            self._rows[literal].start, self._rows[literal].stop = 0, 0
        for clause in range(1, clauses.count + 1):
            for side in range(2 if self._has_edges(clause) else 0):
                self._rows[clauses.source(edge_of(clause, side))].start += 1
        for literal in range(literal_count(self._graph.nodes.variables)):
            row = self._rows[literal]
            self._size += row.start
            row.start, row.stop = self._size, self._size
        self._make_room(self._size + self._size // 8)
        for clause in range(1, clauses.count + 1):
            for side in range(2 if self._has_edges(clause) else 0):
                edge = edge_of(clause, side)
                row = self._rows[clauses.source(edge)]
                row.start -= 1
                implied = self._implied[row.start]
                implied.target, implied.edge = clauses.target(edge), edge

    def _has_edges(self, clause: int) -> bool:
        clauses = self._graph.clauses
        return not (clauses.is_removed(clause) or clauses.is_tautology(clause))

    @may_raise
    def _make_room(self, room: Long) -> None:
        self._implied = grow_table(self._implied, room, False)
        self._room = room

    def forget(self, clause: int) -> None:
        """Call this for a clause that has just come, or is about to go."""
        clauses = self._graph.clauses
        for side in range(0 if clauses.is_removed(clause) else 2):
            self._rows[clauses.source(edge_of(clause, side))].stop = 0

    @may_raise
    def row(self, literal: int) -> _Row:
        """Return the places of a literal's edges, which hold until the next call."""
        if not self._rows[literal].stop:
            self._make_row(literal)
        return self._rows[literal]

    def at(self, place: int) -> _Implied:
        return self._implied[place]

    @may_raise
    def _make_row(self, literal: int) -> None:
        graph = self._graph
        if self._size > min(self._literals + 2 * edge_count(graph.clauses.count), CAPACITY):
            for each in range(self._literals):
                self._rows[each].stop = 0
            self._size = _FIRST_PLACE
        start = self._size
        self._copy(graph.edges.first_linked(literal))
        if not graph.components.is_alone(literal):
            self._copy(graph.edges.first_parked(literal))
        self._rows[literal].start, self._rows[literal].stop = start, self._size

    @may_raise
    def _copy(self, edge: int) -> None:
        while edge != NO_EDGE:
            if self._size >= self._room:
                self._make_room(2 * self._room + 64)
            if not self._graph.clauses.is_gone(clause_of(edge)):
                implied = self._implied[self._size]
                implied.target, implied.edge = self._graph.clauses.target(edge), edge
                self._size += 1
            edge = self._graph.edges.next_in_list(edge)


@record
class _Occurrence:
    slot: int = 0
    next: int = 0


class _Occurrences:
    """For each literal, the long clauses that have it, newest first. It is built when needed.

    An occurrence is one more than its place among the store's literals.
    """

    def __init__(self, store: ClauseStore) -> None:
        self._store = store
        self._occurrences = new_table(_Occurrence)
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


def _shuffle_if_wide(literals: Ints) -> None:
    """Shuffle a wide clause, since users tend to rule out its literals in the order given.

    A clause is read in full whenever it loses its first true literal. Shuffled, that happens only
    about log n times as all its n literals go one by one.
    """
    state: Long = literals.size
    for index in range(1, literals.size if literals.size > _WIDE else 0):
        state = state * 48_271 % 2_147_483_647  # Park and Miller's generator
        literals.swap(index, state % (index + 1))


@may_raise
def set_from_dimacs(literals: Ints, numbers: Sequence[int]) -> None:
    """Let a list hold just the literals of some DIMACS numbers."""
    literals.clear()
    for number in numbers:
        literals.push(from_dimacs(number))


@exposed
def dimacs_between(clauses: ClauseStack, start: int, stop: int) -> list[Sequence[int]]:
    """Return the clauses in force after `start` and up to `stop`."""
    found = []
    for clause in range(start + 1, stop + 1):
        stay_interruptible(clause)
        if not clauses.is_removed(clause):
            found.append(_dimacs_literals(clauses, clause))
    return found


def _dimacs_literals(clauses: ClauseStack, clause: int) -> Sequence[int]:
    return clauses.long_literals(clause) or clauses.as_dimacs(clause)
