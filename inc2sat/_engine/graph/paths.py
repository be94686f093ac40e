"""Short chains of implications between literals, one clause a step."""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.ints import Ints


class Paths:
    """A breadth-first search that ends when it has reached some literal and its negation.

    If s leads to x and t leads to not x then, mirrored, x leads to not t. So the search from s and
    t together meets in the middle of a path from s to not t, and s may be t.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.via = Ints(True)  # by literal: the edge that reached it, -1 at a start, or 0
        self.queue = Ints()
        self.count = 0
        self.meeting = 0  # the edge whose target's negation had been reached

    def reserve(self) -> None:
        self.via.reserve(2 * self.graph.variables + 2)
        self.queue.reserve(2 * self.graph.variables + 2)

    def connect(self, start: int, other: int, newest: int, avoided: int) -> bool:
        """Look for a path from `start` to the negation of `other`, using clauses up to `newest`.

        With a clause to be `avoided`, stay within the components of the two starts.
        """
        graph = self.graph
        self.reserve()
        via, queue = self.via.data, self.queue.data
        for index in range(self.count):
            via[queue[index]] = 0
        queue[0], queue[1] = start, other
        self.count = 1 if start == other else 2
        via[start] = via[other] = -1
        index = 0
        while index < self.count:
            literal = queue[index]
            if self._follow(graph.members[literal].parked, newest, avoided):
                return True
            if not avoided and self._follow(
                graph.nodes[literal >> 1].edges[literal & 1], newest, 0
            ):
                return True
            index += 1
        return False

    def _follow(self, edge: int, newest: int, avoided: int) -> bool:
        edges, via = self.graph.edges, self.via.data
        while edge:
            self.graph.scanned += 1
            target = edges[edge].target
            if edge >> 1 <= newest and edge >> 1 != avoided and not via[target]:
                if via[target ^ 1]:
                    self.meeting = edge
                    return True
                self.queue.data[self.count] = target
                self.count += 1
                via[target] = edge
            edge = edges[edge].next
        return False

    def chain(self, start: int, other: int) -> list[int]:
        """Return the edges of a path, known to exist, from `start` to the negation of `other`."""
        if start == other ^ 1:
            return []
        self.connect(start, other, self.graph.listed, 0)
        near = self._back_from(self.graph.source(self.meeting))
        far = self._back_from(self.graph.edges[self.meeting].target ^ 1)
        path = [*near[::-1], self.meeting, *[edge ^ 1 for edge in far]]
        return path if self.graph.source(path[0]) == start else [edge ^ 1 for edge in path[::-1]]

    def _back_from(self, literal: int) -> list[int]:
        path = []
        while self.via.data[literal] > 0:
            path.append(self.via.data[literal])
            literal = self.graph.source(self.via.data[literal])
        return path

    def contradiction(self, conflict: int) -> list[list[int]]:
        """Return the edges of two paths, from some x to not x and back, in `conflict`'s component.

        A path from a literal to its negation often starts with a stem that it ends by mirroring.
        The literal at the end of that stem makes a shorter proof.
        """
        there = self.chain(conflict, conflict)
        stem = 0
        while 2 * stem + 1 < len(there) and there[stem] ^ 1 == there[-1 - stem]:
            stem += 1
        there = there[stem : len(there) - stem]
        turn = self.graph.source(there[0]) ^ 1
        return [there, self.chain(turn, turn)]
