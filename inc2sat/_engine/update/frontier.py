"""The searches behind a new clause: one from each of its literals, an edge at a time in turn.

A search expands components in rising position, up to a bound. The graph is its own mirror image, so
searching backwards from a literal is searching forwards from its negation: one kind serves both.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage import native
from inc2sat._engine.storage.ints import Ints


class Frontier:
    def __init__(self, graph: Graph, bit: int) -> None:
        self.graph = graph
        self.bit = bit  # see `marks`
        self.bound = 0  # components beyond this position are left alone
        self.waiting = Ints()  # a heap, from index 1, of the roots reached and not yet opened
        self.waiting_count = 0
        self.opened = Ints()  # the roots opened, in rising position
        self.opened_count = 0
        self.seen = Ints()  # the edges followed within the bound
        self.seen_count = 0
        self.edge = 0  # the next edge of the root opened last; 0 once the search is finished
        self.height = 0  # that root's position
        self.opposed = 0  # the marks found on the negations of what was reached
        self.barrier = 0  # the lowest root reached beyond the bound
        self.barrier_height = 0  # and its position

    def reserve(self, variables: int, clauses: int) -> None:
        self.waiting.reserve(variables + 2)
        self.opened.reserve(variables + 1)
        self.seen.reserve(2 * clauses + 1)

    def start(self, root: int, bound: int) -> None:
        self.bound = bound
        self.waiting_count = self.opened_count = self.seen_count = self.opposed = self.barrier = 0
        self._reach(root, 0)
        self._open_next()

    def clear(self) -> None:
        """Take the marks back. What was opened and seen stays readable."""
        nodes = self.graph.nodes
        for index in range(self.opened_count):
            nodes[self.opened.data[index] >> 1].marks &= ~(3 * self.bit)
        for index in range(1, self.waiting_count + 1):
            nodes[self.waiting.data[index] >> 1].marks &= ~(3 * self.bit)

    def has_failed(self) -> bool:
        """Whether it has reached some literal and its negation."""
        return self.opposed & self.bit != 0

    def has_met(self, other: Frontier) -> bool:
        """Whether one search has reached a literal and the other its negation."""
        return self.opposed & other.bit != 0 or other.opposed & self.bit != 0

    def race(self, other: Frontier, budget: int) -> int:
        """Run both until one finishes without failing, or both fail, or the budget is spent.

        Return what is left of the budget.
        """
        while budget > 0 and not (self.has_failed() and other.has_failed()):
            self._foresee()
            other._foresee()
            if not self.has_failed():
                if not self.edge:
                    break
                self._step()
                budget -= 1
            if not other.has_failed():
                if not other.edge:
                    break
                other._step()
                budget -= 1
        return budget

    def converge(self, other: Frontier, budget: int) -> int:
        """Run both until one finishes, or they cross in the order, or the budget is spent.

        Return what is left of the budget.
        """
        while budget > 0 and self.edge and other.edge and self.height + other.height < 0:
            self._foresee()
            other._foresee()
            self._step()
            other._step()
            budget -= 2
        return budget

    def _height(self, root: int) -> int:
        return self.graph.nodes[root >> 1].position * (1 - 2 * (root & 1))

    def _foresee(self) -> None:
        """Prefetch for the next step, so that the cache misses of both searches overlap."""
        edges = self.graph.edges
        native.prefetch(self.graph.nodes, edges[self.edge].target >> 1)
        native.prefetch(edges, edges[self.edge].next)

    def _step(self) -> None:
        nodes, edges = self.graph.nodes, self.graph.edges
        edge = self.edge
        root = edges[edge].target
        if nodes[root >> 1].parent > 0:
            root = self.graph.find(root)
        self.graph.scanned += 1
        self.opposed |= nodes[root >> 1].marks >> ((root & 1) ^ 1)
        height = self._height(root)
        if height <= self.bound:
            self.seen.data[self.seen_count] = edge
            self.seen_count += 1
            if not nodes[root >> 1].marks & self.bit << (root & 1):
                self._reach(root, height)
        elif not self.barrier or height < self.barrier_height:
            self.barrier, self.barrier_height = root, height
        self.edge = edges[edge].next or self.graph.next_edge(edge)
        if not self.edge:
            self._open_next()

    def _reach(self, root: int, height: int) -> None:
        """Mark a root and push it on the heap."""
        nodes, heap = self.graph.nodes, self.waiting.data
        nodes[root >> 1].marks |= self.bit << (root & 1)
        native.prefetch(self.graph.edges, nodes[root >> 1].edges[root & 1])
        native.prefetch(nodes, nodes[root >> 1].previous)
        native.prefetch(nodes, nodes[root >> 1].next)
        if nodes[root >> 1].parent:
            native.prefetch(self.graph.members, root)
            native.prefetch(self.graph.groups, root >> 1)
        self.waiting_count += 1
        hole = self.waiting_count
        while hole > 1 and self._height(heap[hole >> 1]) > height:
            heap[hole] = heap[hole >> 1]
            hole >>= 1
        heap[hole] = root

    def _open_next(self) -> None:
        """Open the lowest waiting roots until one has an edge."""
        self.edge = 0
        while self.waiting_count and not self.edge:
            root = self._pop_lowest()
            self.opened.data[self.opened_count] = root
            self.opened_count += 1
            self.height = self._height(root)
            self.edge = self.graph.first_edge(root)

    def _pop_lowest(self) -> int:
        heap = self.waiting.data
        lowest, last = heap[1], heap[self.waiting_count]
        self.waiting_count -= 1
        hole = 1
        while 2 * hole <= self.waiting_count:
            child = 2 * hole
            if child < self.waiting_count and self._height(heap[child + 1]) < self._height(
                heap[child]
            ):
                child += 1
            if self._height(heap[child]) >= self._height(last):
                break
            heap[hole] = heap[child]
            hole = child
        heap[hole] = last
        return lowest
