"""Growable tables of 32-bit integers.

Only `reserve` and `push` allocate. That lets a change reserve its worst case first, and then never
fail.
"""

from __future__ import annotations

from inc2sat._base.native import (
    IntTable,
    Long,
    free_table,
    grow_ints,
    may_raise,
    new_ints,
    prefetch,
    release_pages,
    use_huge_pages,
)


class Ints:
    """An array that starts as zeros. Where it serves as a list, the first `size` items count."""

    def __init__(self, dense: bool = False) -> None:
        self._data: IntTable = new_ints()
        self._dense = dense  # whether all of it is read at random, so that huge pages pay
        self.capacity: Long = 0
        self.size: Long = 0

    def __dealloc__(self) -> None:
        free_table(self._data)

    @may_raise
    def reserve(self, count: Long) -> None:
        """Make room for `count` items, in amortised constant time an item."""
        if count > self.capacity:
            count = max(count, 2 * self.capacity)
            self._data = grow_ints(self._data, count, self._dense)
            self.capacity = count

    def at(self, index: Long) -> int:
        assert 0 <= index < self.capacity
        return self._data[index]

    def put(self, index: Long, value: int) -> None:
        assert 0 <= index < self.capacity
        self._data[index] = value

    def swap(self, one: Long, other: Long) -> None:
        self._data[one], self._data[other] = self._data[other], self._data[one]

    def prefetch(self, index: Long) -> None:
        prefetch(self._data, index)

    def use_huge_pages(self) -> None:
        use_huge_pages(self._data)

    def release_pages(self) -> None:
        release_pages(self._data)

    # As a list.

    def append(self, value: int) -> None:
        self.put(self.size, value)
        self.size += 1

    @may_raise
    def push(self, value: int) -> None:
        """Append an item, and make room for it if there is none."""
        if self.size == self.capacity:
            self.reserve(self.size + 16)
        self.append(value)

    @may_raise
    def extend(self, other: Ints) -> None:
        self.reserve(self.size + other.size)
        for index in range(other.size):
            self.put(self.size + index, other.at(index))
        self.size += other.size

    def last(self) -> int:
        return self.at(self.size - 1)

    def pop(self) -> int:
        self.size -= 1
        return self.at(self.size)

    def clear(self) -> None:
        self.size = 0

    def resize(self, size: Long) -> None:
        """Drop the items from `size` on, or grow the list over what the array already holds."""
        assert 0 <= size <= self.capacity
        self.size = size

    def reverse(self) -> None:
        for index in range(self.size // 2):
            self.swap(index, self.size - 1 - index)

    def count_below(self, bound: Long) -> Long:
        """Return how many items are below a bound. The list must be sorted."""
        low, high = 0, self.size
        while low < high:
            middle = (low + high) // 2
            if self.at(middle) < bound:
                low = middle + 1
            else:
                high = middle
        return low
