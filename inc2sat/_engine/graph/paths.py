"""Breadth-first searches in the implication graph.

`Paths` finds short chains of implications between single literals, one clause a step. `Reach` hands
out one edge at a time, and leaves it to its caller which ones to follow.
"""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.clauses import NO_EDGE, clause_of, mirror
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import literal_count, negate
from inc2sat._engine.update.budget import unlimited

# What a literal has in place of the edge that reached it.
_UNREACHED = NO_EDGE
_START = -1

# Which edges a `Reach` hands out: all, or those between components.
ALL_EDGES = 0
OUTER_EDGES = 1  # then it goes from root to root, and not from literal to literal


class Paths:
    """A breadth-first search that ends when it has reached some literal and its negation.

    If s leads to x and t leads to not x then, mirrored, x leads to not t. So the search from s and
    t together meets in the middle of a path from s to not t, and s may be t.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._reached_by = Ints(True)  # by literal, an edge
        self._queue = Ints()
        self._meeting = NO_EDGE  # the edge whose target's negation had been reached

    @may_raise
    def reserve(self) -> None:
        self._reached_by.reserve(literal_count(self._graph.nodes.variables))
        self._queue.reserve(literal_count(self._graph.nodes.variables))

    def connect(self, start: int, other: int, deadline: Long) -> bool:
        """Look for a path from `start` to the negation of `other`.

        Give up once the count of scanned edges has passed a deadline.
        """
        edges, queue = self._graph.edges, self._queue
        while queue.size:
            self._reached_by.put(queue.last(), _UNREACHED)
            queue.pop()
        self._reach(start, _START)
        if other != start:
            self._reach(other, _START)
        index = 0
        while index < queue.size and self._graph.scanned <= deadline:
            literal = queue.at(index)
            if self._follow(edges.first_parked(literal)):
                return True
            if self._follow(edges.first_linked(literal)):
                return True
            index += 1
        return False

    def _reach(self, literal: int, edge: int) -> None:
        self._queue.append(literal)
        self._reached_by.put(literal, edge)

    def _is_reached(self, literal: int) -> bool:
        return self._reached_by.at(literal) != _UNREACHED

    def _follow(self, edge: int) -> bool:
        """Follow a list of edges, and return whether the search has met itself."""
        while edge != NO_EDGE:
            self._graph.count_scanned(1)
            target = self._graph.clauses.target(edge)
            if not self._is_reached(target):
                if self._is_reached(negate(target)):
                    self._meeting = edge
                    return True
                self._reach(target, edge)
            edge = self._graph.edges.next_in_list(edge)
        return False

    def cite(self, cited: Ints, is_cited: Ints) -> None:
        """Append the clauses of the path just found to a list, once each, and flag them."""
        clauses = self._graph.clauses
        for side in range(2):
            edge: int = mirror(self._meeting) if side else self._meeting
            while edge != _START:
                if not is_cited.at(clause_of(edge)):
                    cited.append(clause_of(edge))
                    is_cited.put(clause_of(edge), True)
                edge = self._reached_by.at(clauses.source(edge))

    def chain(self, start: int, other: int) -> list[int]:
        """Return the edges of a path, known to exist, from `start` to the negation of `other`."""
        if start == negate(other):
            return []
        clauses = self._graph.clauses
        self.reserve()
        self.connect(start, other, unlimited())
        near = self._path_to(clauses.source(self._meeting))
        far = self._path_to(negate(clauses.target(self._meeting)))
        path = [*near, self._meeting, *_mirrored_path(far)]
        return path if clauses.source(path[0]) == start else _mirrored_path(path)

    def _path_to(self, literal: int) -> list[int]:
        path = []
        while self._reached_by.at(literal) != _START:
            path.append(self._reached_by.at(literal))
            literal = self._graph.clauses.source(self._reached_by.at(literal))
        return path[::-1]

    def contradiction(self, conflict: int) -> list[list[int]]:
        """Return the edges of two paths, from some x to not x and back, in `conflict`'s component.

        A path from a literal to its negation often starts with a stem that it ends by mirroring.
        The literal at the end of that stem makes a shorter proof.
        """
        there = self.chain(conflict, conflict)
        stem = 0
        while 2 * stem + 1 < len(there) and mirror(there[stem]) == there[-1 - stem]:
            stem += 1
        there = there[stem : len(there) - stem]
        turn = negate(self._graph.clauses.source(there[0]))
        return [there, self.chain(turn, turn)]


def _mirrored_path(path: list[int]) -> list[int]:
    return [mirror(edge) for edge in reversed(path)]


class Reach:
    """The literals that a search has reached, and the edges that it has yet to hand out.

    Unlike a `RootSet`, it may hold a literal together with its negation.
    """

    def __init__(self, graph: Graph, mark: int) -> None:
        self._graph = graph
        self._mark = mark
        self._kind = ALL_EDGES
        self.literals = Ints()  # in the order added
        self._opened: Long = 0  # how many of them have begun to give their edges
        self._edge = NO_EDGE  # the next one to hand out
        self._parked = NO_EDGE  # the same literal's parked edges, which come after its linked ones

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
        """Keep only the first `size` literals, and hand out no more of their edges."""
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
        else:
            self._edge = edges.first_linked(literal)
            if not self._graph.components.is_alone(literal):
                self._parked = edges.first_parked(literal)
