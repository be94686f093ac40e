"""A growable table of 32-bit integers."""

from __future__ import annotations

from inc2sat._engine.storage import native


class Ints:
    """Owns `data`, which starts as zeros. `reserve` may move it, so read it afresh afterwards."""

    def __init__(self, dense: bool = False) -> None:
        self.data = native.new_ints()
        self.capacity = 0
        self.dense = dense  # whether it is read at random all over

    def __dealloc__(self) -> None:
        native.free(self.data)

    def reserve(self, count: int) -> None:
        """Make room for `count` items, in amortised constant time an item."""
        if count > self.capacity:
            count = max(count, 2 * self.capacity)
            self.data = native.grow_ints(self.data, count, self.dense)
            self.capacity = count

    def count_below(self, bound: int, size: int) -> int:
        """Return how many of the first `size` items, which must be sorted, are below `bound`."""
        low, high = 0, size
        while low < high:
            middle = (low + high) // 2
            if self.data[middle] < bound:
                low = middle + 1
            else:
                high = middle
        return low
