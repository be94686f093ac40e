"""The fallback: the whole graph as one region, in linear time."""

from __future__ import annotations

from inc2sat._base.native import Long, can_prefetch
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.journal import Journal
from inc2sat._engine.graph.merges import FOR_GOOD
from inc2sat._engine.graph.order import ENDS
from inc2sat._engine.storage.literals import NO_LITERAL, positive
from inc2sat._engine.update.budget import CONFLICT, DONE, Outcome
from inc2sat._engine.update.lookahead import STAGE
from inc2sat._engine.update.region import Region

_HUGE_PAGES_FROM = 1 << 16  # clauses


class FullPass:
    def __init__(self, graph: Graph, journal: Journal, region: Region) -> None:
        self._graph = graph
        self._journal = journal
        self._region = region
        self.conflict = NO_LITERAL  # after a conflict: as `Admission.conflict`
        self.passes: Long = 0

    def add(self, listed: int, newest: int) -> Outcome:
        """List the clauses after `listed` up to `newest`. If they conflict, change nothing."""
        region = self._region
        self.passes += 1
        if newest > _HUGE_PAGES_FROM:
            region.use_huge_pages()
        if self._gather_clauses(listed, newest) == CONFLICT:
            self.conflict = NO_LITERAL
            return CONFLICT
        self._gather_pieces()
        if region.analyse(0, region.clauses.size, newest) == CONFLICT:
            self.conflict = region.conflict
            return CONFLICT
        region.list_clauses(listed)
        level = self._graph.clauses.level_of(newest)
        region.merge(0, region.clauses.size, level if level else FOR_GOOD)
        region.merges.seal(newest)
        self._graph.order.clear()
        self._graph.order.insert(ENDS, region.roots)
        self._journal.give_up()
        region.pieces.clear()  # now, and not in the next small step
        return DONE

    def _gather_clauses(self, listed: int, newest: int) -> Outcome:
        """Give the region the clauses not known to be inner, unless one of them is empty."""
        graph = self._graph
        self._region.clauses.clear()
        for clause in range(1, newest + 1):
            self._fetch_ahead(clause, listed)
            if graph.clauses.is_empty(clause):
                return CONFLICT
            if not graph.clauses.is_removed(clause) and not (
                clause <= listed and graph.is_inner(clause)
            ):
                self._region.clauses.append(clause)
        return DONE

    def _gather_pieces(self) -> None:
        """Give the region all of the order, and then the unplaced variables of its clauses."""
        order, region = self._graph.order, self._region
        region.pieces.clear()
        variable = order.after(ENDS)
        if variable == ENDS and self._graph.nodes.variables // 4 <= region.clauses.size:
            region.pieces.add_everything()
            return
        while variable != ENDS:
            region.pieces.add(order.true_side(positive(variable)))
            variable = order.after(variable)
        region.add_missing_pieces(0, region.clauses.size)

    def _fetch_ahead(self, clause: int, listed: int) -> None:
        clause += STAGE
        if can_prefetch() and clause <= listed and not self._graph.clauses.is_removed(clause):
            self._graph.edges.prefetch_sources(clause, False)
