"""All models, one after another.

With the backbone fixed, no literal of a 2-CNF fails: choosing any open one and propagating always
leads on to a model. So the search never meets a dead end, and the delay between models is linear.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage import literals as coding
from inc2sat._engine.storage.ints import Ints


class Enumeration:
    """Keeps all its state to itself, so that other queries may run between two models."""

    def __init__(self, graph: Graph, forced: list[int]) -> None:
        self.graph = graph
        self.variables = graph.variables
        self.chosen = Ints()  # by root variable, its true literal, or 0 if open
        self.trail = Ints()  # the chosen roots, in the order chosen
        self.size = 0
        self.decisions = Ints()  # where the trail has a choice whose opposite is still to be tried
        self.depth = 0
        self.started = False
        self.chosen.reserve(self.variables + 1)
        self.trail.reserve(self.variables + 1)
        self.decisions.reserve(self.variables + 1)
        for number in forced:
            root = self.graph.find(coding.encode(number))
            self.chosen.data[root >> 1] = root

    def next_model(self) -> list[int] | None:
        graph, chosen = self.graph, self.chosen.data
        if self.started:
            if not self.depth:
                return None
            self._backtrack()
        self.started = True
        model = []
        for variable in range(1, self.variables + 1):
            root = graph.find(2 * variable)
            if not chosen[root >> 1]:
                self.decisions.data[self.depth] = self.size
                self.depth += 1
                self._choose(root if graph.holds(root) else root ^ 1)
            model.append(variable if chosen[root >> 1] == root else -variable)
        return model

    def _backtrack(self) -> None:
        """Undo the latest decision, and choose its opposite."""
        self.depth -= 1
        while self.size > self.decisions.data[self.depth]:
            self.size -= 1
            self.chosen.data[self.trail.data[self.size] >> 1] = 0
        self._choose(self.trail.data[self.size] ^ 1)

    def _choose(self, root: int) -> None:
        graph, chosen, trail = self.graph, self.chosen.data, self.trail.data
        index = self.size
        chosen[root >> 1] = trail[index] = root
        self.size += 1
        while index < self.size:
            edge = graph.first_edge(trail[index])
            while edge:
                graph.scanned += 1
                root = graph.find(graph.edges[edge].target)
                if not chosen[root >> 1]:
                    chosen[root >> 1] = trail[self.size] = root
                    self.size += 1
                edge = graph.next_edge(edge)
            index += 1
