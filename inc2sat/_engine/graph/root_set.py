"""Sets of components."""

from __future__ import annotations

from inc2sat._base.native import may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.clauses import NO_EDGE
from inc2sat._engine.storage.ints import Ints


class RootSet:
    """The roots that have one mark. It never holds both a root and its negation."""

    def __init__(self, graph: Graph, mark: int) -> None:
        self._graph = graph
        self.mark = mark
        self.roots = Ints()  # in the order added

    @may_raise
    def reserve(self, variables: int) -> None:
        self.roots.reserve(variables + 1)

    @may_raise
    def restart(self) -> None:
        """Empty the set, and make room for all that it can come to hold."""
        self.reserve(self._graph.nodes.variables)
        self.clear()

    def clear(self) -> None:
        for index in range(self.roots.size):
            self._graph.marks.wipe_both(self.roots.at(index), self.mark)
        self.roots.clear()

    def has(self, root: int) -> bool:
        return self._graph.marks.has(root, self.mark)

    def has_either(self, root: int) -> bool:
        """Whether it holds a root or its negation."""
        return self._graph.marks.has_either(root, self.mark)

    def add(self, root: int) -> None:
        assert not self.has_either(root)
        self.roots.append(root)
        self._graph.marks.put(root, self.mark)

    def add_implied(self, root: int, known: int) -> None:
        """Add a root and all that it implies, but stop at whatever has the mark `known`."""
        marks, edges = self._graph.marks, self._graph.edges
        known |= self.mark
        if marks.has(root, known):
            return
        index = self.roots.size
        self.add(root)
        while index < self.roots.size:
            edge = edges.first_out(self.roots.at(index))
            while edge != NO_EDGE:
                root = self._graph.follow(edge)
                if not marks.has(root, known):
                    self.add(root)
                edge = edges.next_out(edge)
            index += 1

    def as_dimacs(self) -> list[int]:
        """Return the DIMACS numbers of all members of its components, in no special order."""
        numbers: list[int] = []
        for index in range(self.roots.size):
            self._graph.list_members(self.roots.at(index), numbers)
        return numbers
