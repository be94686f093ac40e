"""A search that can be run one edge at a time, so that two of them can take turns.

It *reaches* a component when an edge leads there, and *opens* it when it starts on that component's
own edges. It opens components in rising position, and none beyond a bound. The graph is its own
mirror image, so searching backwards from a literal is searching forwards from its negation, and one
kind of search serves both.
"""

from __future__ import annotations

from inc2sat._base.native import Long, inlined, may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.marks import NO_MARK
from inc2sat._engine.graph.order import Order
from inc2sat._engine.storage.clauses import NO_EDGE, edge_count
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, negate


class Frontier:
    def __init__(self, graph: Graph, mark: int) -> None:
        self._graph = graph
        self._mark = mark  # on what it has reached
        self._bound: Long = 0  # components beyond this position are left alone
        self._waiting = _RootHeap(graph.order)  # the roots reached and not yet opened
        self._edge = NO_EDGE  # the next edge of the root opened last
        self._opposed = NO_MARK  # the marks found on the negations of what it has reached
        self._barrier_position: Long = 0
        self.barrier = NO_LITERAL  # the lowest root that an edge leads to beyond the bound
        self.opened = Ints()  # roots, in rising position
        self.position: Long = 0  # of the root opened last
        self.followed = Ints()  # the edges that stayed within the bound

    @may_raise
    def reserve(self, variables: Long, clauses: Long) -> None:
        self._waiting.roots.reserve(variables + 1)
        self.opened.reserve(variables + 1)
        self.followed.reserve(edge_count(clauses))

    def start(self, root: int, bound: Long) -> None:
        self._bound, self._opposed, self.barrier = bound, NO_MARK, NO_LITERAL
        self._waiting.roots.clear()
        self.opened.clear()
        self.followed.clear()
        self._reach(root)
        self._open_next()

    def is_finished(self) -> bool:
        return self._edge == NO_EDGE

    def has_failed(self) -> bool:
        """Whether it has reached some literal and its negation."""
        return self._opposed & self._mark != 0

    def has_succeeded(self) -> bool:
        return self.is_finished() and not self.has_failed()

    def has_met(self, other: Frontier) -> bool:
        """Whether one search has reached a literal and the other its negation."""
        return self._opposed & other._mark != 0 or other._opposed & self._mark != 0

    @inlined
    def step(self) -> None:
        """Follow the next edge."""
        assert not self.is_finished()
        root = self._graph.follow(self._edge)
        self._opposed |= self._graph.marks.on(negate(root))
        position = self._graph.order.position(root)
        assert position > self.position
        if position <= self._bound:
            self.followed.append(self._edge)
            if not self._graph.marks.has(root, self._mark):
                self._reach(root)
        elif self.barrier == NO_LITERAL or position < self._barrier_position:
            self.barrier, self._barrier_position = root, position
        self._edge = self._graph.edges.next_out(self._edge)
        if self._edge == NO_EDGE:
            self._open_next()

    @inlined
    def _reach(self, root: int) -> None:
        self._graph.marks.put(root, self._mark)
        self._graph.prefetch_root(root)
        self._waiting.push(root)

    def _open_next(self) -> None:
        """Open the lowest waiting roots until one has an edge."""
        self._edge = NO_EDGE
        while self._waiting.roots.size and self._edge == NO_EDGE:
            root = self._waiting.pop()
            self.opened.append(root)
            self.position = self._graph.order.position(root)
            self._edge = self._graph.edges.first_out(root)

    def stop(self) -> None:
        """Take the marks back. What was opened and followed stays readable."""
        for index in range(self.opened.size):
            self._graph.marks.wipe_both(self.opened.at(index), self._mark)
        for index in range(self._waiting.roots.size):
            self._graph.marks.wipe_both(self._waiting.roots.at(index), self._mark)

    def keep_opened_below(self, position: Long) -> None:
        while self.opened.size and self._graph.order.position(self.opened.last()) >= position:
            self.opened.pop()

    def prefetch(self) -> None:
        """Prefetch for the next step, so that the cache misses of two searches overlap."""
        self._graph.prefetch_edge(self._edge)


class _RootHeap:
    """A binary heap of roots, the lowest in the order first."""

    def __init__(self, order: Order) -> None:
        self._order = order
        self.roots = Ints()  # the children of item i are items 2i + 1 and 2i + 2

    def push(self, root: int) -> None:
        position, hole = self._order.position(root), self.roots.size
        self.roots.append(root)
        while hole > 0 and self._position_at((hole - 1) // 2) > position:
            self.roots.put(hole, self.roots.at((hole - 1) // 2))
            hole = (hole - 1) // 2
        self.roots.put(hole, root)

    def pop(self) -> int:
        lowest, last = self.roots.at(0), self.roots.pop()
        hole: Long = 0
        while 2 * hole + 1 < self.roots.size:
            child: Long = 2 * hole + 1
            if child + 1 < self.roots.size:
                child += self._position_at(child + 1) < self._position_at(child)
            if self._position_at(child) >= self._order.position(last):
                break
            self.roots.put(hole, self.roots.at(child))
            hole = child
        self.roots.put(hole, last)
        return lowest

    def _position_at(self, index: Long) -> Long:
        return self._order.position(self.roots.at(index))
