"""Sorting very many edges by their sources in two steps, each of which stays within the cache.

The first step deals the edges into *blocks* of neighbouring sources. The second sorts one block at
a time. Together they take under half as long as putting each edge straight in its place.
"""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._engine.storage.ints import Ints

_MOST_BLOCKS = 256


class Blocks:
    """Call `reset`, `expect` for each edge, `lay_out`, and `add` for each again."""

    def __init__(self) -> None:
        self.sources = Ints(True)  # by place
        self.spare = Ints()  # the targets of the block that is being sorted
        self._ends = Ints()  # by block, where its next edge goes
        self._shift = 0
        self.count = 0

    @may_raise
    def reserve(self, edges: Long) -> None:
        self._ends.reserve(_MOST_BLOCKS + 1)
        self.spare.reserve(edges)
        self.sources.reserve(edges)

    def reset(self, literals: Long) -> None:
        self._shift = 0
        while literals >> self._shift >= _MOST_BLOCKS:
            self._shift += 1
        self.count = (literals >> self._shift) + 1
        for block in range(self.count + 1):
            self._ends.put(block, 0)

    def expect(self, source: int) -> None:
        after = (source >> self._shift) + 1
        self._ends.put(after, self._ends.at(after) + 1)

    def lay_out(self) -> int:
        """Return the number of edges."""
        for block in range(self.count):
            self._ends.put(block + 1, self._ends.at(block + 1) + self._ends.at(block))
        return self._ends.at(self.count)

    def add(self, source: int) -> int:
        """Return the place for an edge's target."""
        place = self._ends.at(source >> self._shift)
        self._ends.put(source >> self._shift, place + 1)
        self.sources.put(place, source)
        return place

    def first_source(self, block: int) -> Long:
        first: Long = block
        return first << self._shift

    def end(self, block: int) -> int:
        """Return where a block's places end, once all edges are added."""
        return self._ends.at(block)

    def release_pages(self) -> None:
        self.sources.release_pages()
        self.spare.release_pages()
