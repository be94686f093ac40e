"""A breadth-first search that hands out one edge at a time, and leaves the rest to its caller."""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.clauses import NO_EDGE
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import literal_count

# Which edges it hands out.
ALL_EDGES = 0
INNER_EDGES = 1
OUTER_EDGES = 2  # then it goes from root to root, and not from literal to literal


class Reach:
    """It may hold a literal together with its negation."""

    def __init__(self, graph: Graph, mark: int) -> None:
        self._graph = graph
        self._mark = mark
        self._kind = ALL_EDGES
        self.literals = Ints()  # in the order added
        self._opened: Long = 0  # how many of them have begun to give their edges
        self._edge = NO_EDGE  # the next one to hand out
        self._parked = NO_EDGE  # the list that follows its list

    @may_raise
    def reserve(self) -> None:
        self.literals.reserve(literal_count(self._graph.nodes.variables))

    def restart(self, kind: int) -> None:
        self.clear()
        self._kind = kind

    def clear(self) -> None:
        for index in range(self.literals.size):
            self._graph.marks.wipe(self.literals.at(index), self._mark)
        self.literals.clear()
        self.go_to(0)

    def cut(self, size: Long) -> None:
        """Keep only the first so many literals, and take their edges as dealt with."""
        while self.literals.size > size:
            self._graph.marks.wipe(self.literals.last(), self._mark)
            self.literals.pop()
        self.go_to(size)

    def go_to(self, index: Long) -> None:
        """Go on with the edges of the literal at this index."""
        self._opened, self._edge, self._parked = index, NO_EDGE, NO_EDGE

    def has(self, literal: int) -> bool:
        return self._graph.marks.has(literal, self._mark)

    def add(self, literal: int) -> None:
        """Add a literal, unless it is there already."""
        if not self.has(literal):
            self.literals.append(literal)
            self._graph.marks.put(literal, self._mark)
            if self._kind == INNER_EDGES:
                self._graph.edges.prefetch_member(literal)
            else:
                self._graph.clauses.prefetch(self._graph.edges.first_linked(literal))

    def next_edge(self) -> int:
        """Return the next edge out of what has been added, or none if there are no more."""
        while self._edge == NO_EDGE:
            if self._parked != NO_EDGE:
                self._edge, self._parked = self._parked, NO_EDGE
            elif self._opened < self.literals.size:
                self._open(self.literals.at(self._opened))
                self._opened += 1
            else:
                return NO_EDGE
        edge, edges = self._edge, self._graph.edges
        self._edge = edges.next_out(edge) if self._kind == OUTER_EDGES else edges.next_in_list(edge)
        self._graph.count_scanned(1)
        return edge

    def _open(self, literal: int) -> None:
        edges = self._graph.edges
        if self._kind == OUTER_EDGES:
            self._edge = edges.first_out(literal)
        elif self._kind == ALL_EDGES:
            self._edge = edges.first_linked(literal)
        if self._kind != OUTER_EDGES and not self._graph.components.is_alone(literal):
            self._parked = edges.first_parked(literal)
