"""Prefetching for literals that are about to be added or assumed. Nothing here changes a result.

Call by call, each cache miss waits for the one before it, since it reveals the next address. Over
an array, the searches of a whole group of items can be rehearsed together, breadth first. Then each
address is asked for long before it is read, and the misses overlap.
"""

from __future__ import annotations

from inc2sat._base.native import Long, can_prefetch
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.clauses import NO_EDGE
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate, variable_of

_GROUP = 128  # literals
_MOST = 6 * _GROUP  # records of one kind to ask for in a round
_ROUNDS_FOR_WALKS = 8
_ROUNDS_FOR_CLAUSES = 3


class Foresight:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._literals = Ints()  # those whose records have been prefetched
        self._edges = Ints()  # likewise
        self._literals.reserve(2 * _MOST)
        self._edges.reserve(2 * _MOST)

    def for_assumption(self, literals: Ints, index: Long) -> None:
        """Call this for each of the literals in turn."""
        if can_prefetch() and index % _GROUP == 0:
            for ahead in range(index, min(index + _GROUP, literals.size)):
                self._ask_for_literal(literals.at(ahead))
            self._rehearse(_ROUNDS_FOR_WALKS, False)

    def for_clause(self, batch: Batch, index: Long) -> None:
        """Call this for each of the clauses in turn."""
        graph, group = self._graph, _GROUP // 4
        if can_prefetch() and index + 2 * group < batch.count:
            graph.prefetch_literal(batch.first(index + 2 * group))
            graph.prefetch_literal(batch.second(index + 2 * group))
            self._foresee_clause(batch.first(index + group), batch.second(index + group))
            if index % group == 0:
                self._rehearse(_ROUNDS_FOR_CLAUSES, True)

    def _foresee_clause(self, first: int, second: int) -> None:
        graph = self._graph
        a, b = graph.find(first), graph.find(second)
        graph.edges.prefetch_head(negate(first), a == negate(b))
        graph.edges.prefetch_head(negate(second), a == negate(b))
        if graph.order.position(a) + graph.order.position(b) < 0:
            self._literals.append(a)
            self._literals.append(b)

    def _rehearse(self, rounds: int, will_move: bool) -> None:
        """Prefetch along the edges of the queued literals, one step further in each round."""
        graph = self._graph
        for _ in range(rounds):
            for index in range(self._literals.size):
                literal = self._literals.at(index)
                if will_move:
                    graph.prefetch_root(literal)
                if will_move or not graph.order.is_true(literal):
                    self._ask_for_edge(graph.edges.first_linked(literal))
            self._literals.clear()
            count = self._edges.size
            self._edges.clear()
            for index in range(count):
                edge = self._edges.at(index)
                self._ask_for_literal(graph.clauses.target(edge))
                self._ask_for_edge(graph.edges.next_in_list(edge))
        self._literals.clear()
        self._edges.clear()

    def _ask_for_literal(self, literal: int) -> None:
        self._graph.nodes.prefetch(variable_of(literal))
        self._literals.append(literal)

    def _ask_for_edge(self, edge: int) -> None:
        """Prefetch an edge, and queue it if it is real. A branch for that would be mispredicted."""
        self._graph.clauses.prefetch(edge)
        self._edges.put(self._edges.size, edge)
        self._edges.resize(min(self._edges.size + (edge != NO_EDGE), _MOST))
