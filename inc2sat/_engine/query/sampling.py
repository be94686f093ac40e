"""Random models.

Choose an open literal, and all that it implies. If that fails, its negation is forced, and is taken
instead. What has been chosen never causes a failure, so a choice is final. Choosing by the standing
model never fails either, and that takes over once the failures have cost a few passes.
"""

from __future__ import annotations

from typing import Any

from inc2sat._base.clock import stay_interruptible
from inc2sat._base.native import Long, may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.clauses import NO_EDGE
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import (
    NO_LITERAL,
    from_dimacs,
    negate,
    negate_if,
    positive,
    variable_of,
)

_PASSES_FOR_FAILURES = 8
_FEW_FAILED_EDGES = 4096


def shuffled_literals(variables: int, rng: Any) -> Ints:
    """Return a random literal of each variable, in a random order (Fisher and Yates)."""
    literals, noise = Ints(), memoryview(rng.randbytes(8 * variables)).cast("q")
    literals.reserve(variables)
    for index in range(variables):
        bits: Long = noise[index]
        place: Long = ((bits >> 1) & 0xFFFFFFFFFFFF) % (index + 1)
        literals.append(literals.at(place))
        literals.put(place, negate_if(positive(index + 1), bits & 1))
    return literals


class RandomModel:
    """One model of a satisfiable formula, under assumptions that can hold. It uses no marks."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._chosen = Ints()  # by root variable, its true literal, unless it is open
        self._trail = Ints()  # the roots of the newest choice
        self._scanned: Long = 0
        self._chosen.reserve(graph.nodes.variables + 1)
        self._trail.reserve(graph.nodes.variables + 1)

    def draw(self, assumptions: list[int], rng: Any) -> list[int]:
        graph, variables = self._graph, self._graph.nodes.variables
        for number in assumptions:
            self._try(graph.find(from_dimacs(number)))
        wishes = shuffled_literals(variables, rng)
        size: Long = variables + 2 * graph.clauses.count
        allowance: Long = _FEW_FAILED_EDGES + _PASSES_FOR_FAILURES * size
        for index in range(variables):
            stay_interruptible(index)
            root = graph.find(wishes.at(index))
            if not self._try(root if self._scanned < allowance else graph.order.true_side(root)):
                self._try(negate(root))
        model = []
        for variable in range(1, variables + 1):
            root = graph.find(positive(variable))
            model.append(variable if self._chosen.at(variable_of(root)) == root else -variable)
        return model

    @may_raise
    def _try(self, root: int) -> bool:
        """Choose a root and all that it implies, or else change nothing."""
        self._trail.clear()
        is_possible: bool = self._choose(root)
        index: Long = 0
        while is_possible and index < self._trail.size:
            edge = self._graph.edges.first_out(self._trail.at(index))
            while is_possible and edge != NO_EDGE:
                self._scanned += 1
                is_possible = self._choose(self._graph.follow(edge))
                edge = self._graph.edges.next_out(edge)
            index += 1
        while self._trail.size and not is_possible:
            self._chosen.put(variable_of(self._trail.pop()), NO_LITERAL)
        return is_possible

    def _choose(self, root: int) -> bool:
        if self._chosen.at(variable_of(root)) == NO_LITERAL:
            self._chosen.put(variable_of(root), root)
            self._trail.append(root)
        return self._chosen.at(variable_of(root)) == root
