"""Which variables the standing model has changed since the last snapshot."""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.ints import Ints


class Journal:
    """Off until the first snapshot, and off again once it is as long as the model itself."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.active = False  # whether `changed` is complete
        self.changed = Ints()  # variables, possibly repeated
        self.count = 0

    def restart(self) -> None:
        self.changed.reserve(self.graph.variables + 1)
        self.count = 0
        self.active = True

    def note(self, root: int) -> None:
        """Record that a component has flipped."""
        size = self.graph.groups[root >> 1].descendants + 1
        if self.count + size > self.changed.capacity:
            self.active = False
            return
        variable = root >> 1
        for _ in range(size):
            self.changed.data[self.count] = variable
            self.count += 1
            variable = self.graph.next_member(variable)
