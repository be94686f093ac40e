"""Dissolving a component that has lost a clause, and grouping its members afresh where it stood.

The merges that open scopes recorded within it are then void, and are made anew. Each inner clause
must be assigned the level at which its ends first fall into one component. Halving the range of
levels finds that for all clauses at once, in O(m log levels): those inner at the middle level go to
the lower half, and the rest to the upper half, where the lower half's merges are already made.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.merges import Merges
from inc2sat._engine.storage.clauses import NO_CLAUSE, NO_EDGE, clause_of
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.native import Long, may_raise
from inc2sat._engine.update.region import Region


class Regrouping:
    def __init__(self, graph: Graph, merges: Merges, region: Region) -> None:
        self._graph = graph
        self._clauses = graph.clauses
        self._merges = merges
        self._region = region
        self._members = Ints()  # the true literals of the dissolved component
        self.passes: Long = 0

    @may_raise
    def reserve(self) -> None:
        self._members.reserve(self._graph.nodes.variables + 1)

    def regroup(self, root: int, admitted: int) -> None:
        graph, region = self._graph, self._region
        self.passes += 1
        before = graph.order.remove(root)
        self._list_members(graph.order.true_side(root))
        top = self._clauses.level_of(self._dissolve(admitted))
        stop = region.clauses.size
        start = self._merge_below(0, top, 0, stop)
        self._begin_region(start, stop)
        for index in range(self._members.size):
            region.pieces.local(self._members.at(index))
        self._merge_level(top, start, stop)
        graph.order.insert(before, region.roots)
        for index in range(start, stop):
            if not graph.is_inner(region.clauses.at(index)):
                graph.edges.unlist(region.clauses.at(index))
                graph.edges.link(region.clauses.at(index))

    def _list_members(self, root: int) -> None:
        self._members.clear()
        member = root
        for _ in range(self._graph.components.size(root)):
            self._members.append(member)
            member = self._graph.components.next_member(member, root)

    def _dissolve(self, admitted: int) -> int:
        """Part the members, and give the region their inner clauses. Return the newest of those."""
        graph = self._graph
        self._region.clauses.clear()
        newest: int = NO_CLAUSE
        for index in range(self._members.size):
            member = self._members.at(index)
            graph.isolate(member)
            edge = graph.edges.first_parked(member)
            while edge != NO_EDGE:
                clause = clause_of(edge)
                if clause <= admitted and self._clauses.target(edge) != member:
                    self._merges.forget(clause)
                    self._region.clauses.append(clause)
                    newest = max(newest, clause)
                edge = graph.edges.next_in_list(edge)
        return newest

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
            region.merge(start, stop, False)
            assert region.roots.size == region.pieces.count()  # that only sorted them
            region.pieces.clear()
            for index in range(region.roots.size):
                region.pieces.add(region.roots.at(index))
        region.analyse(start, stop, self._clauses.last_of_level(level))
        region.merge(start, stop, level > 0)

    def _begin_region(self, start: Long, stop: Long) -> None:
        self._region.pieces.clear()
        self._region.add_missing_pieces(start, stop)
