"""The integers whose edges a push has yet to follow, as a binary heap."""

from __future__ import annotations

from inc2sat._base.native import Long, free_table, grow_table, may_raise, new_table, record
from inc2sat._engine.storage.ints import Ints


@record
class Queued:
    gain: Long = 0
    variable: int = 0


class GainQueue:
    """The greatest gain comes first. An integer is in it at most once."""

    def __init__(self) -> None:
        self._heap = new_table(Queued)  # from 1
        self._places = Ints()  # by integer
        self.size = 0

    def __dealloc__(self) -> None:
        free_table(self._heap)

    @may_raise
    def reserve_variables(self, variables: Long) -> None:
        self._places.reserve(variables + 1)
        self._heap = grow_table(self._heap, self._places.capacity + 2, False)

    def has(self, variable: int) -> bool:
        return self._places.at(variable) != 0

    def clear(self) -> None:
        for place in range(1, self.size + 1):
            self._places.put(self._heap[place].variable, 0)
        self.size = 0

    def raise_to(self, variable: int, gain: Long) -> None:
        """Add an integer, or give it a greater gain than it had."""
        if self.has(variable):
            self._sift_up(self._places.at(variable), variable, gain)
        else:
            self.size += 1
            self._sift_up(self.size, variable, gain)

    def take(self) -> int:
        """The hole sinks to a leaf first, which takes no branch that is hard to predict."""
        first, last = self._heap[1].variable, self._heap[self.size]
        self.size -= 1
        hole: Long = 1
        while 2 * hole <= self.size:
            child: Long = 2 * hole
            if child < self.size:
                child += self._heap[child + 1].gain > self._heap[child].gain
            self._put(hole, self._heap[child].variable, self._heap[child].gain)
            hole = child
        self._sift_up(hole, last.variable, last.gain)
        self._places.put(first, 0)
        return first

    def _sift_up(self, hole: Long, variable: int, gain: Long) -> None:
        while hole > 1 and self._heap[hole >> 1].gain < gain:
            self._put(hole, self._heap[hole >> 1].variable, self._heap[hole >> 1].gain)
            hole >>= 1
        self._put(hole, variable, gain)

    def _put(self, place: Long, variable: int, gain: Long) -> None:
        self._heap[place].gain, self._heap[place].variable = gain, variable
        self._places.put(variable, place)
