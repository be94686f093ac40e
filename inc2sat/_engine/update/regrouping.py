"""Taking some members out of a component, and grouping them afresh where it stood.

What stays, if anything, takes part as a single piece.

The merges that open scopes recorded for them are then void, and are made anew. Each inner clause
must be assigned the level at which its ends first fall into one component. Halving the range of
levels finds that for all clauses at once, in O(m log levels): those inner at the middle level go to
the lower half, and the rest to the upper half, where the lower half's merges are already made.
"""

from __future__ import annotations

from inc2sat._base.native import Long
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.merges import FOR_GOOD, Merges
from inc2sat._engine.graph.root_set import RootSet
from inc2sat._engine.storage.clauses import NO_CLAUSE, NO_EDGE, clause_of
from inc2sat._engine.storage.literals import negate
from inc2sat._engine.update.region import Region


class Regrouping:
    def __init__(self, graph: Graph, region: Region, leaving: RootSet) -> None:
        self._graph = graph
        self._clauses = graph.clauses
        self._merges: Merges = region.merges
        self._region = region
        self._leaving = leaving  # the true literals of whole subtrees
        self.passes: Long = 0

    def regroup(self, root: int, admitted: int) -> None:
        """Regroup the members that leave the component of a true root, and empty their set."""
        graph, region, members = self._graph, self._region, self._leaving.roots
        self.passes += 1
        before = graph.order.remove(root)
        top = self._clauses.level_of(self._gather_clauses(admitted, not self._leaving.has(root)))
        self._dissolve(root)
        stop = region.clauses.size
        start = self._merge_below(0, top, 0, stop)
        self._begin_region(start, stop)
        region.pieces.local(root)
        for index in range(members.size):
            region.pieces.local(members.at(index))
        self._leaving.clear()
        self._merge_level(top, start, stop)
        graph.order.insert(before, region.roots)
        for index in range(start, stop):
            if not graph.is_inner(region.clauses.at(index)):
                graph.edges.unlist(region.clauses.at(index))
                graph.edges.link(region.clauses.at(index))

    def _gather_clauses(self, admitted: int, has_core: bool) -> int:
        """Give the region the inner clauses of the members that leave, and return the newest."""
        self._region.clauses.clear()
        newest: int = NO_CLAUSE
        for index in range(self._leaving.roots.size):
            member = self._leaving.roots.at(index)
            newest = max(newest, self._gather_edges(member, admitted))
            if has_core:
                newest = max(newest, self._gather_edges(negate(member), admitted))
        return newest

    def _gather_edges(self, literal: int, admitted: int) -> int:
        """Take a clause between two members that leave only once, by its edge on the true side."""
        newest: int = NO_CLAUSE
        edge = self._graph.edges.first_parked(literal)
        while edge != NO_EDGE:
            clause, target = clause_of(edge), self._clauses.target(edge)
            if clause <= admitted and target != literal and not self._leaving.has(negate(target)):
                self._merges.clauses.drop(clause)
                self._region.clauses.append(clause)
                newest = max(newest, clause)
            edge = self._graph.edges.next_in_list(edge)
        return newest

    def _dissolve(self, root: int) -> None:
        graph, members = self._graph, self._leaving.roots
        if not self._leaving.has(root):
            for index in range(members.size):
                if not self._leaving.has(graph.components.parent_of(members.at(index))):
                    graph.prune(members.at(index))
        for index in range(members.size):
            self._merges.forget_piece(members.at(index))
            graph.isolate(members.at(index))

    def _merge_below(self, low: int, top: int, start: Long, stop: Long) -> Long:
        """Make the merges of the levels from `low` to below `top`; return where the rest starts.

        This recurses over halves of the levels, and so at most 30 deep.
        """
        while low < top and start < stop:
            middle = (low + top) // 2
            cut = self._bring_inner_forward(self._clauses.last_of_level(middle), start, stop)
            if cut > start:
                start = self._merge_below(low, middle, start, cut)
                self._begin_region(start, cut)
                self._merge_level(middle, start, cut)
            low, start = middle + 1, cut
        return start

    def _bring_inner_forward(self, newest: int, start: Long, stop: Long) -> Long:
        """Put first the clauses that are inner among those up to `newest`, and return their end."""
        region = self._region
        self._begin_region(start, stop)
        region.analyse(start, stop, newest)
        for index in range(start, stop):
            clause = region.clauses.at(index)
            if clause <= newest and region.becomes_inner(clause):
                region.clauses.swap(start, index)
                start += 1
        return start

    def _merge_level(self, level: int, start: Long, stop: Long) -> None:
        """Merge as one level does, with the pieces in an order that the older levels allow."""
        region = self._region
        if level > 0:
            region.analyse(start, stop, self._clauses.last_of_level(level - 1))
            region.merge(start, stop, FOR_GOOD)
            assert region.roots.size == region.pieces.count()  # that only sorted them
            region.pieces.clear()
            for index in range(region.roots.size):
                region.pieces.add(region.roots.at(index))
        region.analyse(start, stop, self._clauses.last_of_level(level))
        region.merge(start, stop, level if level else FOR_GOOD)

    def _begin_region(self, start: Long, stop: Long) -> None:
        self._region.pieces.clear()
        self._region.add_missing_pieces(start, stop)
