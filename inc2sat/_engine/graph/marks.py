"""Sets of components, kept as bits in the variables' records.

Each set owns two adjacent bits, one for each sign, and lists what it has marked. Clearing follows
that list, so there is no time stamp that could wrap.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.ints import Ints

FIRST_SIDE = 1 << 0  # the search from a new clause's first literal
SECOND_SIDE = 1 << 2  # and from its second
ANSWER = 1 << 4  # the model of the last `solve`, where it departs from the standing one
PROBE = 1 << 6  # the walk of any other query
TRIAL = 1 << 8  # the walk within a trial model
FORCED = 1 << 10  # the backbone
SETTLED = 1 << 12  # what the current query has dealt with
FLIPPED = 1 << 14  # one bit: the trial model differs here from the standing one


class Marks:
    def __init__(self, graph: Graph, bit: int) -> None:
        self.graph = graph
        self.bit = bit  # marks a positive root; the next bit marks a negative one
        self.bits = 3 * bit  # what `clear` wipes
        self.items = Ints()  # the marked roots, in the order marked
        self.count = 0

    def restart(self) -> None:
        """Empty the set, and make room for one root a variable."""
        self.items.reserve(self.graph.variables + 1)
        self.clear()

    def clear(self) -> None:
        nodes, items = self.graph.nodes, self.items.data
        for index in range(self.count):
            nodes[items[index] >> 1].marks &= ~self.bits
        self.count = 0

    def has(self, root: int) -> bool:
        return self.graph.nodes[root >> 1].marks & self.bit << (root & 1) != 0

    def add(self, root: int) -> None:
        self.items.data[self.count] = root
        self.count += 1
        self.graph.nodes[root >> 1].marks |= self.bit << (root & 1)

    def close(self, root: int, known: int) -> None:
        """Add a root and all that it implies, stopping at what has the mark `known` (0: none)."""
        graph = self.graph
        nodes, items = graph.nodes, self.items.data
        known |= self.bit
        if nodes[root >> 1].marks & known << (root & 1):
            return
        index = self.count
        self.add(root)
        while index < self.count:
            edge = graph.first_edge(items[index])
            while edge:
                graph.scanned += 1
                root = graph.find(graph.edges[edge].target)
                if not nodes[root >> 1].marks & known << (root & 1):
                    self.add(root)
                edge = graph.next_edge(edge)
            index += 1
