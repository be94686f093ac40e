"""A binary heap of roots, the lowest in the order first."""

from __future__ import annotations

from inc2sat._base.native import Long
from inc2sat._engine.graph.order import Order
from inc2sat._engine.storage.ints import Ints


class RootHeap:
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
