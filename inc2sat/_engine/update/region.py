"""Recomputing the components and order of a region: a few components, or the whole graph.

A region is some *pieces* (components as they stand) and the clauses between them. It is renumbered
so that the k-th piece is Tarjan's literal 2k. The steps are: `begin`; `enter` the pieces in their
old order and fill `clauses`; `analyse`; and, unless that found a conflict, `file` and `merge`.
Up to `analyse` nothing in the graph changes.

On a large region the time goes to cache misses, so the loops over clauses ask early for what the
clauses some way ahead will need.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.merges import Components
from inc2sat._engine.storage import native
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.update.tarjan import Tarjan


class Region:
    def __init__(self, graph: Graph, components: Components) -> None:
        self.graph = graph
        self.components = components
        self.tarjan = Tarjan()
        self.clauses = Ints()  # the caller's; the methods take a slice of it
        self.pieces = Ints()  # true roots, from index 1
        self.size = 0  # how many pieces
        self.direct = False  # whether the k-th piece is simply variable k, negated
        self.ahead = native.lookahead()  # clauses between two stages of prefetching
        self.slots = Ints()  # by root variable, Tarjan's number for its positive literal
        self.causes = Ints()  # by new component, the clause that records its merge
        self.grouped = Ints()  # the pieces, sorted by new component
        self.roots = Ints()  # the result: the true roots in topological order

    def reserve(self, variables: int, clauses: int) -> None:
        self.tarjan.reserve(variables, clauses)
        self.clauses.reserve(clauses + 1)
        self.pieces.reserve(variables + 1)
        self.slots.reserve(variables + 1)
        self.causes.reserve(variables + 1)
        self.grouped.reserve(variables + 1)
        self.roots.reserve(variables + 1)

    def expect_everything(self) -> None:
        """Ask for huge pages before a full pass. Small regions would only pay to clear them."""
        self.tarjan.expect_everything()
        native.densify(self.clauses.data)
        native.densify(self.slots.data)
        native.densify(self.grouped.data)
        native.densify(self.roots.data)

    def begin(self) -> None:
        slots, pieces = self.slots.data, self.pieces.data
        for index in range(1, 0 if self.direct else self.size + 1):
            slots[pieces[index] >> 1] = 0
        self.size = 0
        self.direct = False

    def enter_all(self) -> None:
        """Begin with every variable, none of which is in the order yet. That needs no tables."""
        self.begin()
        self.size = self.graph.variables
        self.direct = True

    def enter(self, root: int) -> None:
        """Add a true root as the next piece."""
        self.size += 1
        self.pieces.data[self.size] = root
        self.slots.data[root >> 1] = 2 * self.size ^ (root & 1)

    def contains(self, root: int) -> bool:
        return self.slots.data[root >> 1] != 0

    def local(self, literal: int) -> int:
        """Return Tarjan's number for a literal, entering its component if that is new."""
        if self.direct:
            return literal ^ 1
        slot = self.slots.data[literal >> 1]
        return slot ^ (literal & 1) if slot else self._local_by_root(literal)

    def _local_by_root(self, literal: int) -> int:
        root = self.graph.find(literal)
        if not self.contains(root):
            self.enter(root if self.graph.holds(root) else root ^ 1)
        return self.slots.data[root >> 1] ^ (root & 1)

    def _end(self, index: int, side: int) -> int:
        """Return one literal of `clauses[index]`."""
        return self.graph.edges[2 * self.clauses.data[index] + side].target

    def _foresee(self, index: int, stop: int) -> None:
        """Prefetch the vertices of a clause some way ahead."""
        index += 2 * self.ahead
        if index + self.ahead < stop:
            for side in range(2):
                if not self.direct:
                    native.prefetch(self.slots.data, self._end(index + self.ahead, side) >> 1)
                native.prefetch(self.tarjan.vertices, self.local(self._end(index, side)))

    def enter_ends(self, start: int, stop: int) -> None:
        """Enter whatever `clauses[start:stop]` touch."""
        for index in range(start, stop):
            self._foresee(index, stop)
            self.local(self._end(index, 0))
            self.local(self._end(index, 1))

    def analyse(self, start: int, stop: int, newest: int) -> int:
        """Run Tarjan on those of `clauses[start:stop]` that are no newer than `newest`.

        Return a literal that implies and follows from its own negation, or 0.
        """
        tarjan, clauses = self.tarjan, self.clauses.data
        vertices, targets = tarjan.vertices, tarjan.targets.data
        tarjan.reset(self.size)
        for index in range(start, stop):
            self._foresee(index, stop)
            if clauses[index] <= newest:
                vertices[self.local(self._end(index, 0)) ^ 1].start += 1
                vertices[self.local(self._end(index, 1)) ^ 1].start += 1
        tarjan.allot()
        for index in range(start, stop):
            self._foresee(index, stop)
            if index + self.ahead < stop:
                for side in range(2):
                    source = self.local(self._end(index + self.ahead, side)) ^ 1
                    native.prefetch(targets, vertices[source].start)
            if clauses[index] <= newest:
                first, second = self.local(self._end(index, 0)), self.local(self._end(index, 1))
                vertices[first ^ 1].start -= 1
                targets[vertices[first ^ 1].start] = second
                vertices[second ^ 1].start -= 1
                targets[vertices[second ^ 1].start] = first
        self.graph.scanned += vertices[tarjan.literals].start
        conflict = tarjan.run()
        if stop - start > 1 << 18:
            tarjan.discard_edges()
            if self.size - tarjan.components > self.size // 64:
                native.densify(self.graph.groups)
                native.densify(self.graph.members)
        return self._global(conflict) if conflict else 0

    def _global(self, literal: int) -> int:
        return literal ^ 1 if self.direct else self.pieces.data[literal >> 1] ^ (literal & 1)

    def is_inner(self, clause: int) -> bool:
        """After `analyse`: whether a clause lies within one new component."""
        edges, vertices = self.graph.edges, self.tarjan.vertices
        source = self.local(edges[2 * clause].target) ^ 1
        return vertices[source].state == vertices[self.local(edges[2 * clause + 1].target)].state

    def file(self, start: int, stop: int) -> None:
        """List the new clauses, and park the old ones that have become inner."""
        graph = self.graph
        clauses = self.clauses.data
        for index in range(start, stop):
            if index + 3 * self.ahead < stop:
                self._foresee(index + self.ahead, stop)
                far, near = clauses[index + 2 * self.ahead], clauses[index + self.ahead]
                graph.foresee_lists(far, self.is_inner(far), False)
                graph.foresee_lists(near, self.is_inner(near), True)
            clause = clauses[index]
            if self.is_inner(clause):
                if clause <= graph.listed:
                    graph.unlist(clause)
                graph.park(clause)
            elif clause > graph.listed:
                graph.link(clause)

    def merge(self, start: int, stop: int, undoable: bool) -> int:
        """Merge the pieces of each new component. Fill `roots` and return their number."""
        count = self.tarjan.components
        grouped, starts = self.grouped.data, self.tarjan.ends.data
        if undoable:
            self._record_clauses(start, stop)
        self._group()
        end = self.size
        for component in range(count, 0, -1):
            root = grouped[starts[component]]
            if end - starts[component] > 1:
                cause = self.causes.data[component] if undoable else 0
                root = self.components.merge(grouped, starts[component], end, cause)
            self.roots.data[count - component] = root
            end = starts[component]
        return count

    def merge_pair(self, stop: int, undoable: bool) -> int:
        """Do as `analyse`, `file` and `merge` for the commonest cycle, which has just two pieces.

        The first of the clauses is new, and all of them run between the two.
        """
        graph, clauses = self.graph, self.clauses.data
        cause = clauses[0] if undoable else 0
        for index in range(stop):
            if index:
                graph.unlist(clauses[index])
            graph.park(clauses[index])
            if cause:
                self.components.swallow(clauses[index], cause)
        self.roots.data[0] = self.components.merge(self.pieces.data, 1, 3, cause)
        return 1

    def _group(self) -> None:
        """Sort the newly true pieces by component, keeping their old order within each.

        In the old order the negated pieces come first, reversed. This turns `ends` into starts.
        """
        vertices, ends = self.tarjan.vertices, self.tarjan.ends.data
        for place in range(2 * self.size):
            literal = 2 * (self.size - place) if place < self.size else 2 * (place - self.size) + 3
            if literal > 4 * self.ahead:
                native.prefetch(ends, -vertices[literal - 4 * self.ahead].state >> 1)
            component = -vertices[literal].state
            if not component & 1:
                ends[component >> 1] -= 1
                self.grouped.data[ends[component >> 1]] = self._global(literal)

    def _record_clauses(self, start: int, stop: int) -> None:
        """Choose each merge's cause, and hand it the clauses that the merge makes inner."""
        clauses, causes = self.clauses.data, self.causes.data
        for component in range(self.tarjan.components + 1):
            causes[component] = 0
        for index in range(start, stop):
            component = self._joined_by(clauses[index])
            causes[component] = max(causes[component], clauses[index])
        for index in range(start, stop):
            component = self._joined_by(clauses[index])
            if component:
                self.components.swallow(clauses[index], causes[component])

    def _joined_by(self, clause: int) -> int:
        """Return the new component within which a clause joins two pieces, or 0."""
        edges = self.graph.edges
        target = self.local(edges[2 * clause].target)
        if self.local(edges[2 * clause + 1].target) == target ^ 1 or not self.is_inner(clause):
            return 0
        return self.tarjan.component(target) >> 1
