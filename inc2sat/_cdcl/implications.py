"""A copy of each literal's edges in a row, which is several times quicker to read than its list.

The rows of a first load are made together. A row is forgotten when its literal gains or loses an
edge, and made again when it is next read, which costs about as much as following the list.
"""

from __future__ import annotations

from inc2sat._base.native import Long, free_table, grow_table, may_raise, new_table, record
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.clauses import NO_EDGE, edge_count, edge_of
from inc2sat._engine.storage.literals import CAPACITY, literal_count

_FIRST_PLACE = 1


@record
class Implied:
    target: int = 0
    edge: int = 0


@record
class Row:
    start: int = 0
    stop: int = 0  # zero until it is made


class Implications:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._rows = new_table(Row)  # by literal
        self._literals: Long = 0  # how many have room for a row
        self._implied = new_table(Implied)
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
    def row(self, literal: int) -> Row:
        """Return the places of a literal's edges, which hold until the next call."""
        if not self._rows[literal].stop:
            self._make_row(literal)
        return self._rows[literal]

    def at(self, place: int) -> Implied:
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
            implied = self._implied[self._size]
            implied.target, implied.edge = self._graph.clauses.target(edge), edge
            self._size += 1
            edge = self._graph.edges.next_in_list(edge)
