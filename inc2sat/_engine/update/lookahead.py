"""Prefetching for the loops over a region's clauses. Nothing here changes a result.

On a large region the time goes to cache misses. Each miss reveals the address of the next, so a
clause's records are asked for in stages, some clauses ahead of the one at hand.
"""

from __future__ import annotations

from inc2sat._base.native import Long, can_prefetch
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.clauses import edge_of
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate, variable_of
from inc2sat._engine.update.pieces import Pieces
from inc2sat._engine.update.tarjan import Tarjan

STAGE = 16  # items between one stage and the next


class Lookahead:
    def __init__(self, graph: Graph, pieces: Pieces, clauses: Ints, tarjan: Tarjan) -> None:
        self._graph = graph
        self._pieces = pieces
        self._clauses = clauses
        self._tarjan = tarjan

    def _literal(self, index: Long, side: int) -> int:
        return self._graph.clauses.target(edge_of(self._clauses.at(index), side))

    def for_numbering(self, index: Long, stop: Long) -> None:
        if can_prefetch() and index + STAGE < stop:
            for side in range(2):
                self._pieces.prefetch(self._literal(index + STAGE, side))

    def for_vertices(self, index: Long, stop: Long) -> None:
        if can_prefetch() and index + 3 * STAGE < stop:
            self.for_numbering(index + 2 * STAGE, stop)
            for side in range(2):
                local = self._pieces.local(self._literal(index + 2 * STAGE, side))
                self._tarjan.prefetch_vertex(local)

    def for_counting_edges(self, index: Long, stop: Long) -> None:
        if self._tarjan.is_in_blocks:
            self.for_numbering(index, stop)
        else:
            self.for_vertices(index, stop)

    def for_adding_edges(self, index: Long, stop: Long) -> None:
        if self._tarjan.is_in_blocks:
            self.for_numbering(index, stop)
        elif can_prefetch() and index + STAGE < stop:
            self.for_vertices(index, stop)
            for side in range(2):
                local = self._pieces.local(self._literal(index + STAGE, side))
                self._tarjan.prefetch_edges(negate(local))

    def for_listing(self, index: Long, stop: Long) -> None:
        if can_prefetch() and index + 3 * STAGE < stop:
            self.for_vertices(index + STAGE, stop)
            far, near = index + 2 * STAGE, index + STAGE
            self._graph.edges.prefetch_sources(self._clauses.at(far), self._will_be_parked(far))
            self._graph.edges.prefetch_heads(self._clauses.at(near), self._will_be_parked(near))

    def _will_be_parked(self, index: Long) -> bool:
        source = negate(self._pieces.local(self._literal(index, 0)))
        target = self._pieces.local(self._literal(index, 1))
        return self._tarjan.component(source) == self._tarjan.component(target)

    def for_sorting(self, local: int) -> None:
        """Prefetch for the pieces that come next, in falling order."""
        if can_prefetch() and local > 4 * STAGE:
            self._tarjan.prefetch_rank(variable_of(self._tarjan.component(local - 4 * STAGE)))
