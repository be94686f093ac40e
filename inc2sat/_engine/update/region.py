"""Working out afresh the components and order of a region: a few components, or the whole graph.

A region is some *pieces*, which are components as they stand, and the clauses between them. The
caller adds the pieces in their old order, and fills `clauses`. Then `analyse` runs Tarjan, and
changes nothing in the graph. Unless it finds a conflict, `list_clauses` and `merge` apply its
result, and the caller inserts `roots` into the order.
"""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.merges import FOR_GOOD, Merges
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, negate, positive, sign_of, variable_of
from inc2sat._engine.update.budget import CONFLICT, DONE, Outcome
from inc2sat._engine.update.lookahead import Lookahead
from inc2sat._engine.update.pieces import Pieces
from inc2sat._engine.update.tarjan import Tarjan

_LARGE_REGION = 1 << 18  # clauses


class Region:
    def __init__(self, graph: Graph, merges: Merges) -> None:
        self._graph = graph
        self.merges = merges
        self._tarjan = Tarjan()
        self.pieces = Pieces(graph)
        self.clauses = Ints()
        self._lookahead = Lookahead(graph, self.pieces, self.clauses, self._tarjan)
        self._sorted = Ints()  # the newly true pieces, sorted by new component
        self.conflict = NO_LITERAL  # after a conflict, a literal that equals its own negation
        self.roots = Ints()  # after `merge`, the true roots in topological order

    @may_raise
    def reserve(self, variables: Long, clauses: Long) -> None:
        self._tarjan.reserve(variables, clauses)
        self.pieces.reserve(variables)
        self.clauses.reserve(clauses + 1)
        self._sorted.reserve(variables + 1)
        self.roots.reserve(variables + 1)

    @may_raise
    def reserve_for_batch(self, new: Long, clauses: Long) -> None:
        """Make room for a quicker way through a large region. Nothing depends on having it."""
        if new > _LARGE_REGION:
            self._tarjan.reserve_blocks(clauses)

    def _first(self, clause: int) -> int:
        return self.pieces.local(self._graph.clauses.first(clause))

    def _second(self, clause: int) -> int:
        return self.pieces.local(self._graph.clauses.second(clause))

    def add_missing_pieces(self, start: Long, stop: Long) -> None:
        """Add whatever components `clauses[start:stop]` touch."""
        for index in range(start, stop):
            self._lookahead.for_numbering(index, stop)
            self._first(self.clauses.at(index))
            self._second(self.clauses.at(index))

    def analyse(self, start: Long, stop: Long, newest: int) -> Outcome:
        """Run Tarjan on those of `clauses[start:stop]` that are no newer than `newest`."""
        tarjan = self._tarjan
        tarjan.reset(self.pieces.count())
        if stop - start > _LARGE_REGION:
            tarjan.use_blocks(stop - start)
        for index in range(start, stop):
            self._lookahead.for_counting_edges(index, stop)
            clause = self.clauses.at(index)
            if clause <= newest:
                tarjan.expect_edge(negate(self._first(clause)))
                tarjan.expect_edge(negate(self._second(clause)))
        self._graph.count_scanned(tarjan.lay_out())
        for index in range(start, stop):
            self._lookahead.for_adding_edges(index, stop)
            clause = self.clauses.at(index)
            if clause <= newest:
                first, second = self._first(clause), self._second(clause)
                tarjan.add_edge(negate(first), second)
                tarjan.add_edge(negate(second), first)
        conflict = tarjan.run()
        self._tune_pages_after_tarjan(stop - start)
        if conflict == NO_LITERAL:
            return DONE
        self.conflict = self.pieces.root(conflict)
        return CONFLICT

    def becomes_inner(self, clause: int) -> bool:
        """After `analyse`, whether a clause lies within one new component."""
        source, target = negate(self._first(clause)), self._second(clause)
        return self._tarjan.component(source) == self._tarjan.component(target)

    def list_clauses(self, listed: int) -> None:
        """List the clauses after `listed`, and park the older ones that have become inner."""
        edges = self._graph.edges
        for index in range(self.clauses.size):
            self._lookahead.for_listing(index, self.clauses.size)
            clause = self.clauses.at(index)
            if self.becomes_inner(clause):
                if clause <= listed:
                    edges.unlist(clause)
                edges.park(clause)
            elif clause > listed:
                edges.link(clause)

    def merge(self, start: Long, stop: Long, level: int) -> None:
        """Merge the pieces of each new component, record that at a level, and fill `roots`."""
        if level != FOR_GOOD:
            for index in range(start, stop):
                if self._joins_pieces(self.clauses.at(index)):
                    self.merges.clauses.add(self.clauses.at(index), level)
        self._sort_pieces()
        self.roots.clear()
        end = self.pieces.count()
        for component in range(self._tarjan.components, 0, -1):  # sources first
            first = self._tarjan.first_rank(component)
            root = self._sorted.at(first)
            if end - first > 1:
                root = self.merges.merge(self._sorted, first, end, level)
            self.roots.append(root)
            end = first
        assert end == 0

    def merge_pair(self, level: int) -> None:
        """Do the work of all three steps for the commonest cycle, which has just two pieces.

        The first of the clauses is new, and all of them run between the two.
        """
        for index in range(self.clauses.size):
            clause = self.clauses.at(index)
            if index > 0:
                self._graph.edges.unlist(clause)
            self._graph.edges.park(clause)
            if level != FOR_GOOD:
                self.merges.clauses.add(clause, level)
        self.roots.clear()
        self.roots.append(self.merges.merge(self.pieces.roots, 0, 2, level))

    def _sort_pieces(self) -> None:
        """Sort the newly true pieces by component, keeping their old order within each.

        Ranks are handed out from the top, so this goes down the old order: through the pieces from
        last to first, and on through their negations from first to last.
        """
        for number in range(self.pieces.count(), 0, -1):
            self._lookahead.for_sorting(positive(number))
            self._sort_piece(positive(number))
        for number in range(1, self.pieces.count() + 1):
            self._sort_piece(negate(positive(number)))

    def _sort_piece(self, local: int) -> None:
        component = self._tarjan.component(local)
        if not sign_of(component):
            self._sorted.put(
                self._tarjan.take_rank(variable_of(component)), self.pieces.root(local)
            )

    def _joins_pieces(self, clause: int) -> bool:
        """Whether a clause runs between two pieces of one new component."""
        return self._second(clause) != negate(self._first(clause)) and self.becomes_inner(clause)

    # Speed only.

    def use_huge_pages(self) -> None:
        """Call this before a full pass. A small region would only pay to clear such pages."""
        self._tarjan.use_huge_pages()
        self.pieces.use_huge_pages()
        self.clauses.use_huge_pages()
        self._sorted.use_huge_pages()
        self.roots.use_huge_pages()

    def _tune_pages_after_tarjan(self, clauses: Long) -> None:
        if clauses > _LARGE_REGION:
            self._tarjan.release_search_pages()
            merging = self.pieces.count() - self._tarjan.components
            if merging > self.pieces.count() // 64:
                self._graph.components.use_huge_pages()
                self._graph.edges.use_huge_pages()
