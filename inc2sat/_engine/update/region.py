"""Working out afresh the components and order of a region: a few components, or the whole graph.

A region is some *pieces*, which are components as they stand, and the clauses between them. The
caller adds the pieces in their old order, and fills `clauses`. Then `analyse` runs Tarjan, and
changes nothing in the graph. Unless it finds a conflict, `list_clauses` and `merge` apply its
result, and the caller inserts `roots` into the order.
"""

from __future__ import annotations

from inc2sat._base.native import Long, can_prefetch, inlined, may_raise
from inc2sat._engine.graph.graph import Graph, Journal
from inc2sat._engine.graph.merges import FOR_GOOD, Merges
from inc2sat._engine.graph.order import ENDS
from inc2sat._engine.storage.clauses import edge_of
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import (
    NO_LITERAL,
    negate,
    negate_if,
    positive,
    sign_of,
    variable_of,
)
from inc2sat._engine.update.budget import CONFLICT, DONE, Outcome
from inc2sat._engine.update.tarjan import Tarjan

_STAGE = 16  # how many clauses lie between two stages of prefetching
_CACHED_REGION = 1 << 11  # clauses; the search that found so few has left them in the cache
_LARGE_REGION = 1 << 18  # clauses
_HUGE_PAGES_FROM = 1 << 16  # clauses


class Region:
    def __init__(self, graph: Graph, merges: Merges) -> None:
        self._graph = graph
        self.merges = merges
        self._tarjan = Tarjan()
        self.pieces = _Pieces(graph)
        self.clauses = Ints()
        self._lookahead = _Lookahead(graph, self.pieces, self.clauses, self._tarjan)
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
        """Make room to sort a large batch's edges in blocks, which is quicker but not needed."""
        if new > _LARGE_REGION:
            self._tarjan.reserve_blocks(clauses)

    def _first(self, clause: int) -> int:
        return self.pieces.local(self._graph.clauses.first(clause))

    def _second(self, clause: int) -> int:
        return self.pieces.local(self._graph.clauses.second(clause))

    def add_missing_pieces(self, start: Long, stop: Long) -> None:
        """Add whatever components `clauses[start:stop]` touch."""
        for index in range(start, stop):
            self._lookahead.for_literals(index, stop)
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

    def link_outer(self, start: Long, stop: Long) -> None:
        """After `merge`, link those of some parked clauses that run between components."""
        for index in range(start, stop):
            self._lookahead.for_vertices(index, stop)
            if not self.becomes_inner(self.clauses.at(index)):
                self._graph.edges.unlist(self.clauses.at(index))
                self._graph.edges.link(self.clauses.at(index))

    def merge(self, start: Long, stop: Long, level: int) -> None:
        """Merge the pieces of each new component, record that at `level`, and fill `roots`."""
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
        """Stand in for `analyse`, `list_clauses` and `merge` on the common cycle of two pieces.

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
            rank = self._tarjan.take_rank(variable_of(component))
            self._sorted.put(rank, self.pieces.root(local))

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


class FullPass:
    """The fallback from local repair: it treats the whole graph as one region, in linear time."""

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
        region.pieces.clear()  # here, so that the next small step does not pay for it
        return DONE

    def _gather_clauses(self, listed: int, newest: int) -> Outcome:
        """Give the region the clauses not known to be inner, unless one of them is empty."""
        graph, clauses = self._graph, self._graph.clauses
        self._region.clauses.clear()
        for clause in range(1, newest + 1):
            self._fetch_ahead(clause, listed)
            if clauses.is_empty(clause):
                return CONFLICT
            if not (clauses.is_hole(clause) or (clause <= listed and graph.is_inner(clause))):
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
        clause += _STAGE
        if can_prefetch() and clause <= listed and not self._graph.clauses.is_hole(clause):
            self._graph.edges.prefetch_sources(clause, False)


class _Pieces:
    """Numbers the components of a region from 1, so that Tarjan's tables need only be that large.

    The k-th piece is a true root of the graph, and its *local* literal is variable k.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.roots = Ints()
        self._locals = Ints()  # by root variable, the local literal of its positive literal
        self._is_everything = False  # whether piece k is variable k negated, which needs no tables

    @may_raise
    def reserve(self, variables: Long) -> None:
        self.roots.reserve(variables + 1)
        self._locals.reserve(variables + 1)

    def count(self) -> int:
        return self._graph.nodes.variables if self._is_everything else self.roots.size

    def clear(self) -> None:
        for index in range(self.roots.size):
            self._locals.put(variable_of(self.roots.at(index)), NO_LITERAL)
        self.roots.clear()
        self._is_everything = False

    def add_everything(self) -> None:
        """Take each variable as a piece. All must be unplaced, and so alone and false."""
        self._is_everything = True

    def add(self, root: int) -> None:
        assert self._graph.order.is_true(root) and not self.contains(root)
        self.roots.append(root)
        self._locals.put(variable_of(root), negate_if(positive(self.roots.size), sign_of(root)))

    def contains(self, root: int) -> bool:
        return self._locals.at(variable_of(root)) != NO_LITERAL

    def local(self, literal: int) -> int:
        """Return the local literal of a literal's component, which is added if it is new."""
        if self._is_everything:
            return negate(literal)
        if not self.contains(literal):
            literal = self._add_component(literal)
        return negate_if(self._locals.at(variable_of(literal)), sign_of(literal))

    def _add_component(self, literal: int) -> int:
        root = self._graph.find(literal)
        if not self.contains(root):
            self.add(self._graph.order.true_side(root))
        return root

    def root(self, local: int) -> int:
        """Return the root that a local literal stands for."""
        if self._is_everything:
            return negate(local)
        return negate_if(self.roots.at(variable_of(local) - 1), sign_of(local))

    # Speed only.

    def prefetch(self, literal: int) -> None:
        if not self._is_everything:
            self._locals.prefetch(variable_of(literal))

    def use_huge_pages(self) -> None:
        self._locals.use_huge_pages()


class _Lookahead:
    """Prefetching for the loops over a region's clauses. Nothing here changes a result.

    On a large region the time goes to cache misses. Each miss reveals the address of the next, so a
    clause's records are asked for in stages, some clauses ahead of the one at hand.
    """

    def __init__(self, graph: Graph, pieces: _Pieces, clauses: Ints, tarjan: Tarjan) -> None:
        self._graph = graph
        self._pieces = pieces
        self._clauses = clauses
        self._tarjan = tarjan

    def _literal(self, index: Long, side: int) -> int:
        return self._graph.clauses.target(edge_of(self._clauses.at(index), side))

    def for_numbering(self, index: Long, stop: Long) -> None:
        if _is_worth_fetching(index + _STAGE, stop):
            for side in range(2):
                self._pieces.prefetch(self._literal(index + _STAGE, side))

    def for_literals(self, index: Long, stop: Long) -> None:
        """Only a region whose clauses are out of order needs this."""
        if _is_worth_fetching(index + 4 * _STAGE, stop):
            self._graph.clauses.prefetch(edge_of(self._clauses.at(index + 4 * _STAGE), 0))

    @inlined
    def for_vertices(self, index: Long, stop: Long) -> None:
        if _is_worth_fetching(index + 3 * _STAGE, stop):
            self.for_literals(index, stop)
            self.for_numbering(index + 2 * _STAGE, stop)
            for side in range(2):
                local = self._pieces.local(self._literal(index + 2 * _STAGE, side))
                self._tarjan.prefetch_vertex(local)

    def for_counting_edges(self, index: Long, stop: Long) -> None:
        if self._tarjan.is_in_blocks:
            self.for_numbering(index, stop)
        else:
            self.for_vertices(index, stop)

    @inlined
    def for_adding_edges(self, index: Long, stop: Long) -> None:
        if self._tarjan.is_in_blocks:
            self.for_numbering(index, stop)
        elif _is_worth_fetching(index + _STAGE, stop):
            self.for_vertices(index, stop)
            for side in range(2):
                local = self._pieces.local(self._literal(index + _STAGE, side))
                self._tarjan.prefetch_edges(negate(local))

    def for_listing(self, index: Long, stop: Long) -> None:
        if _is_worth_fetching(index + 3 * _STAGE, stop):
            self.for_vertices(index + _STAGE, stop)
            far, near = index + 2 * _STAGE, index + _STAGE
            self._graph.edges.prefetch_sources(self._clauses.at(far), self._will_be_parked(far))
            self._graph.edges.prefetch_heads(self._clauses.at(near), self._will_be_parked(near))

    @inlined
    def _will_be_parked(self, index: Long) -> bool:
        source = negate(self._pieces.local(self._literal(index, 0)))
        target = self._pieces.local(self._literal(index, 1))
        return self._tarjan.component(source) == self._tarjan.component(target)

    def for_sorting(self, local: int) -> None:
        """Prefetch for the pieces that come next, in falling order."""
        if can_prefetch() and local > 4 * _STAGE:
            self._tarjan.prefetch_rank(variable_of(self._tarjan.component(local - 4 * _STAGE)))


def _is_worth_fetching(index: Long, stop: Long) -> bool:
    return can_prefetch() and stop > _CACHED_REGION and index < stop
