"""Taking any clause out.

A clause between components is just unlinked. One inside a component may have held it together, so
unless another path does its job the component is dissolved, and Tarjan regroups its members in the
place where it stood.

The merges that open scopes recorded within it are then void, and are made anew. Each inner clause
must be assigned the level at which its ends first fall into one component. Halving the range of
levels finds that for all clauses at once, in O(m log levels): those inner at the middle level go to
the lower half, and the rest to the upper half, where the lower half's merges are already made.
"""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.paths import Paths
from inc2sat._engine.storage.ints import Ints


class Removal:
    def __init__(self, engine: Engine, paths: Paths) -> None:
        self.engine = engine
        self.graph = engine.graph
        self.region = self.engine.region
        self.paths = paths
        self.members = Ints()  # the true literals of the dissolved component
        self.member_count = 0

    def find(self, first: int, second: int, wide: tuple[int, ...] | None) -> int:
        """Return the newest copy of a clause, or 0. `wide` is its text if a long tautology."""
        index = self.engine.index
        index.catch_up()
        clause = index.find(first, second, 0)
        if first == second ^ 1:
            while clause and set(self.engine.wide.get(clause, ())) != set(wide or ()):
                clause = index.find(first, second, clause)
        return clause

    def remove(self, clause: int) -> bool:
        """Remove a clause that `find` gave, and return whether the formula is satisfiable."""
        engine, graph = self.engine, self.graph
        first, second = graph.edges[2 * clause].target, graph.edges[2 * clause + 1].target
        blocked = not engine.is_satisfiable() and clause <= graph.listed
        binding = clause <= engine.admitted and first != second ^ 1 and graph.is_inner(clause)
        if binding or blocked:
            self.members.reserve(graph.variables + 1)
            self.paths.reserve()
        binding = binding and not self._has_detour(clause)

        engine.begin_change()
        engine.lost_first, engine.lost_second, engine.lost_clause = first, second, clause
        engine.index.forget(clause)
        if clause <= graph.listed:
            graph.unlist(clause)
        graph.edges[2 * clause].target = graph.edges[2 * clause + 1].target = -1
        engine.holes += 1
        if binding:
            graph.merges[clause].absorbed = graph.merges[clause].swallowed = 0
            self._regroup(graph.find(first))
        if blocked and not self._is_still_blocked():
            engine.readmit()
        self._trim()
        satisfiable = engine.end_change(True)
        if engine.wide:
            engine.wide.pop(clause, None)
        return satisfiable

    def _has_detour(self, clause: int) -> bool:
        """Whether an inner clause can go unnoticed: no merge names it, and it has a substitute."""
        engine, graph = self.engine, self.graph
        if graph.merges[clause].swallowed:
            return False
        newest = min(engine.last_of_level(engine.level_of(clause)), engine.admitted)
        return self.paths.connect(
            graph.source(2 * clause), graph.source(2 * clause + 1), newest, clause
        )

    def _is_still_blocked(self) -> bool:
        conflict, listed = self.engine.insertion.conflict, self.graph.listed
        if not conflict:
            return self.graph.empty_clause() != 0
        negation = conflict ^ 1
        return self.paths.connect(conflict, conflict, listed, 0) and self.paths.connect(
            negation, negation, listed, 0
        )

    def _trim(self) -> None:
        """Free the numbers of the removed clauses at the top of the stack."""
        engine = self.engine
        floor = engine.last_of_level(engine.level - 1) if engine.level else 0
        kept = self.graph.clauses
        while kept > floor and self.graph.is_removed(kept):
            kept -= 1
            engine.holes -= 1
        engine.truncate(kept)

    def _regroup(self, root: int) -> None:
        engine, graph, region = self.engine, self.graph, self.region
        engine.insertion.region_passes += 1
        engine.order.remove(root >> 1)
        before = graph.nodes[root >> 1].previous
        stop = self._dissolve(root if graph.holds(root) else root ^ 1)
        clauses = region.clauses.data
        newest = 0
        for index in range(stop):
            newest = max(newest, clauses[index])
        top = engine.level_of(newest)
        start = self._merge_below(0, top, 0, stop)
        count = self._merge_level(top, start, stop, self.member_count)
        engine.order.insert(before, region.roots.data, count)
        for index in range(start, stop):
            if not graph.is_inner(clauses[index]):
                graph.unlist(clauses[index])
                graph.link(clauses[index])

    def _dissolve(self, root: int) -> int:
        """Part a component's members. Put its inner clauses in the region; return their number."""
        graph = self.graph
        members, clauses = self.members.data, self.region.clauses.data
        self.member_count = graph.groups[root >> 1].descendants + 1
        variable = root >> 1
        for index in range(self.member_count):
            members[index] = 2 * variable + (graph.find(2 * variable) != root)
            variable = graph.next_member(variable)
        count = 0
        for index in range(self.member_count):
            graph.isolate(members[index])
            edge = graph.members[members[index]].parked
            while edge:
                clause = edge >> 1
                if clause <= self.engine.admitted and graph.edges[edge].target != members[index]:
                    if graph.merges[clause].swallowed:
                        graph.merges[clause].absorbed = graph.merges[clause].swallowed = 0
                    clauses[count] = clause
                    count += 1
                edge = graph.edges[edge].next
        return count

    def _merge_below(self, low: int, top: int, start: int, stop: int) -> int:
        """Make the merges of the levels from `low` to below `top`; return where the rest starts.

        This recurses over halves of the levels, so at most 30 deep.
        """
        while low < top and start < stop:
            middle = (low + top) // 2
            cut = self._inner_first(self.engine.last_of_level(middle), start, stop)
            if cut > start:
                self._merge_level(middle, self._merge_below(low, middle, start, cut), cut, 0)
            low, start = middle + 1, cut
        return start

    def _inner_first(self, newest: int, start: int, stop: int) -> int:
        """Bring forward the clauses that are inner among those up to `newest`; return their end."""
        region = self.region
        clauses = region.clauses.data
        self._enter(start, stop, 0)
        region.analyse(start, stop, newest)
        for index in range(start, stop):
            if clauses[index] <= newest and region.is_inner(clauses[index]):
                clauses[start], clauses[index] = clauses[index], clauses[start]
                start += 1
        return start

    def _merge_level(self, level: int, start: int, stop: int, members: int) -> int:
        """Merge as one level does, with the pieces in an order that the older levels allow."""
        engine, region = self.engine, self.region
        self._enter(start, stop, members)
        if level:
            region.analyse(start, stop, engine.last_of_level(level - 1))
            count = region.merge(start, stop, False)
            region.begin()
            for index in range(count):
                region.enter(region.roots.data[index])
        region.analyse(start, stop, engine.last_of_level(level))
        return region.merge(start, stop, level > 0)

    def _enter(self, start: int, stop: int, members: int) -> None:
        """Begin a region with the ends of some clauses, and so many of the members."""
        self.region.begin()
        self.region.enter_ends(start, stop)
        for index in range(members):
            self.region.local(self.members.data[index])
