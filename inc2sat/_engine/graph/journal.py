"""Which variables the standing model has changed since the last snapshot."""

from __future__ import annotations

from inc2sat._base.native import exposed, may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import positive, variable_of


class Journal:
    """It is kept from the first snapshot on, until it is as long as the model itself."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._is_kept = False
        self._changed = Ints()  # variables, possibly repeated

    @may_raise
    def restart(self) -> None:
        self._changed.reserve(self._graph.nodes.variables + 1)
        self._changed.clear()
        self._is_kept = True

    def give_up(self) -> None:
        self._is_kept = False

    def note_flip(self, root: int) -> None:
        if not self._is_kept:
            return
        size = self._graph.components.size(root)
        if self._changed.size + size > self._changed.capacity:
            self.give_up()
            return
        variable = variable_of(root)
        for _ in range(size):
            self._changed.append(variable)
            variable = self._graph.components.next_variable(variable)

    @exposed
    def changes(self) -> list[tuple[int, bool]] | None:
        """Return each changed variable with its present value, or None if they are not known."""
        if not self._is_kept:
            return None
        changes = []
        for index in range(self._changed.size):
            variable = self._changed.at(index)
            changes.append((variable, self._graph.holds(positive(variable))))
        return changes
