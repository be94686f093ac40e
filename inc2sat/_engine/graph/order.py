"""The topological order of the true components, which is also the model.

The order is a linked list of root variables with rising integer labels. A true literal's position
is its label and its negation's is minus that, so the false half is the true half mirrored, and the
clause (a or b) agrees with both order and model exactly when position(a) + position(b) > 0.

When a gap between labels runs out, the smallest aligned range of labels around it that is sparse
enough is spread out evenly (Bender, Cole, Demaine, Farach-Colton and Zito), which costs amortised
O(log n) an insertion.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage import native


class Order:
    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.limit = 1 << 62  # labels lie strictly between 0 and this power of two
        self.stride = 1 << 32  # the gap left after the last label or before the first
        self.relabelled = 0  # labels rewritten to make room

    def first(self) -> int:
        """Return the first variable. Its `next` fields lead on to 0."""
        return self.graph.nodes[0].next

    def last(self) -> int:
        return self.graph.nodes[0].previous

    def clear(self) -> None:
        self.graph.nodes[0].next = 0
        self.graph.nodes[0].previous = 0

    def remove(self, variable: int) -> None:
        nodes = self.graph.nodes
        before, after = nodes[variable].previous, nodes[variable].next
        nodes[before].next = after
        nodes[after].previous = before

    def insert(self, before: int, roots: memoryview, count: int) -> None:
        """Make `roots` true and put them, in that order, after the variable `before` (0: first)."""
        nodes = self.graph.nodes
        after = nodes[before].next
        if before and after:
            if self._label(after) - self._label(before) <= count:
                self._spread(before, count)
            label = self._label(before)
            step = (self._label(after) - label) // (count + 1)
        else:
            room = self._label(after) if after else self.limit - self._label(before)
            if not (before or after) or room <= self.stride * count:
                self._recentre(count)
            step = self.stride
            if after:
                label = self._label(after) - step * (count + 1)
            else:
                label = self._label(before) if before else (self.limit - step * count) // 2
        for index in range(count):
            if index + 16 < count:
                native.prefetch(nodes, roots[index + 16] >> 1)
            label += step
            variable = roots[index] >> 1
            nodes[variable].position = label * (1 - 2 * (roots[index] & 1))
            nodes[variable].previous = before
            nodes[before].next = variable
            before = variable
        nodes[before].next = after
        nodes[after].previous = before

    def _label(self, variable: int) -> int:
        return abs(self.graph.nodes[variable].position)

    def _relabel(self, variable: int, label: int) -> None:
        nodes = self.graph.nodes
        nodes[variable].position = label if nodes[variable].position > 0 else -label
        self.relabelled += 1

    def _spread(self, crowded: int, extra: int) -> None:
        """Make room for `extra` labels after `crowded`."""
        nodes = self.graph.nodes
        first = last = crowded
        count = extra + 1
        width = 1
        while True:
            width *= 2
            low = self._label(crowded) & -width
            while nodes[first].previous and self._label(nodes[first].previous) >= low:
                first = nodes[first].previous
                count += 1
            while nodes[last].next and self._label(nodes[last].next) < low + width:
                last = nodes[last].next
                count += 1
            if (count + 1) * (count + 1) <= width:
                break
        self.limit = max(self.limit, width)
        step = width // (count + 1)
        for _ in range(count - extra):
            low += step
            self._relabel(first, low)
            if first == crowded:
                low += step * extra
            first = nodes[first].next

    def _recentre(self, extra: int) -> None:
        """Move all labels to the middle, leaving room for at least `extra` more at each end."""
        nodes = self.graph.nodes
        count = 0
        variable = self.first()
        while variable:
            count += 1
            variable = nodes[variable].next
        needed = 4 * (count + extra + 1)
        while self.limit < needed:
            self.limit *= 2
        self.stride = min(self.stride, self.limit // needed)
        label = (self.limit - self.stride * count) // 2
        variable = self.first()
        while variable:
            label += self.stride
            self._relabel(variable, label)
            variable = nodes[variable].next
