"""What would have to flip for some literals to hold, found without changing anything but marks.

The walk expands only false components. That misses no conflict: a path that leads through a true
component to the negation of something marked is walked, through false ones, in its mirror image.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.marks import Marks
from inc2sat._engine.storage import native
from inc2sat._engine.storage.ints import Ints


class Walk(Marks):
    """Marks the roots assumed and those that must flip. Call `begin`, `assume` for each, `run`."""

    def __init__(self, graph: Graph, bit: int) -> None:
        super().__init__(graph, bit)
        self.overlay = 0  # a mark that inverts the standing model, or 0
        self.fixed = bit  # the marks of what may not be contradicted
        self.parents = Ints()  # by item, the item that led to it; an assumption has its own index
        self.blamed = 0  # after a failure, the item being expanded
        self.clash = 0  # and the root whose negation it implies

    def begin(self) -> None:
        self.parents.reserve(self.graph.variables + 1)
        self.restart()

    def holds(self, root: int) -> bool:
        """Whether a root is true in the model that the walk starts from."""
        nodes = self.graph.nodes
        flipped = nodes[root >> 1].marks & self.overlay != 0
        return ((nodes[root >> 1].position > 0) != (root & 1)) != flipped

    def assume(self, root: int) -> bool:
        """Start from this root too, or return False if its negation is already marked."""
        return self._reach(root, self.count, True)

    def run(self) -> bool:
        """Return whether all that was assumed can hold together."""
        graph = self.graph
        edges, items = graph.edges, self.items.data
        index = 0
        while index < self.count:
            edge = 0 if self.holds(items[index]) else graph.first_edge(items[index])
            while edge:
                graph.scanned += 1
                root = edges[edge].target
                native.prefetch(edges, edges[edge].next)
                if graph.nodes[root >> 1].parent > 0:
                    root = graph.find(root)
                if not self._reach(root, index, False):
                    return False
                edge = edges[edge].next or graph.next_edge(edge)
            index += 1
        return True

    def _reach(self, root: int, parent: int, assumed: bool) -> bool:
        nodes = self.graph.nodes
        if nodes[root >> 1].marks & self.fixed << ((root & 1) ^ 1):
            self.blamed, self.clash = parent, root ^ 1
            return False
        if not nodes[root >> 1].marks & self.bit << (root & 1) and (
            assumed or not self.holds(root)
        ):
            self.parents.data[self.count] = parent
            self.items.data[self.count] = root
            self.count += 1
            nodes[root >> 1].marks |= self.bit << (root & 1)
            native.prefetch(self.graph.edges, nodes[root >> 1].edges[root & 1])
        return True

    def index_of(self, root: int) -> int:
        """Return where a marked root stands among the items."""
        index = 0
        while self.items.data[index] != root:
            index += 1
        return index

    def origin(self, index: int) -> int:
        """Return the assumed root that led to an item."""
        while self.parents.data[index] != index:
            index = self.parents.data[index]
        return self.items.data[index]

    def culprit(self) -> int:
        """After a failed run from one root, return the last on the way that fails alone."""
        one = self.blamed
        other = self.index_of(self.clash) if self.has(self.clash) else one
        while one != other:
            one, other = min(one, other), self.parents.data[max(one, other)]
        return self.items.data[one]
