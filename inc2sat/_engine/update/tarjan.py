"""Tarjan's algorithm, without recursion, on its own compact copy of some implications.

Components complete sinks first. Each is made true as it completes, and its mirror image false at
the same moment, which gives a model (Aspvall, Plass and Tarjan). No undecided literal implies a
false one, so the false half never has to be searched. Searches start from the positive literals in
turn. If those are a model already they imply only each other, and the same model comes out.
"""

from __future__ import annotations

from inc2sat._base.native import (
    Long,
    can_prefetch,
    exposed,
    free_table,
    grow_table,
    may_raise,
    new_table,
    prefetch,
    record,
    release_pages,
    use_huge_pages,
)
from inc2sat._engine.storage.clauses import edge_count
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, literal_count, negate, positive

_MOST_BLOCKS = 256
_UNSEEN = 0
_VARIABLES_AHEAD = 8
_SUCCESSORS_AHEAD = 8


@record
class _Vertex:
    first_edge: int = 0  # where its edges start among the targets; the next vertex's ends them
    # A vertex passes through three stages, which share one field to keep the record small: it is
    # `_UNSEEN`; it is open, and this is its depth on the stack; it is complete, and this is minus
    # its component. Only `_depth`, `_open`, `component` and `_assign` read or write it.
    stage: int = 0


@record
class _Suspended:
    depth: int = 0
    low: int = 0
    edge: int = 0


class Tarjan:
    """Call `reset`, `expect_edge` for each edge, `lay_out`, `add_edge` for each again, and `run`.

    Giving the edges twice saves a second copy of them. Each must come with its mirror image.
    """

    def __init__(self) -> None:
        self._vertices = new_table(_Vertex)  # by literal
        self._targets = Ints()  # by edge
        self._stack = Ints()  # by depth, from 1, the open literals
        self._path = new_table(_Suspended)  # the literals whose edges the search will return to
        self._ends = Ints()  # by true component, how many literals were true once it completed
        self._variables = 0
        self._blocks = _Blocks()
        self.is_in_blocks = False  # whether the edges are sorted in blocks
        self.components = 0  # how many are true

    def __dealloc__(self) -> None:
        free_table(self._vertices)
        free_table(self._path)

    @exposed
    @may_raise
    def reserve(self, variables: Long, clauses: Long) -> None:
        self._vertices = grow_table(self._vertices, literal_count(variables) + 1, False)
        self._targets.reserve(edge_count(clauses))
        self._stack.reserve(literal_count(variables))
        self._path = grow_table(self._path, literal_count(variables), False)
        self._ends.reserve(variables + 1)

    @exposed
    @may_raise
    def reserve_blocks(self, clauses: Long) -> None:
        self._blocks.reserve(edge_count(clauses))

    # Building the graph.

    @exposed
    def reset(self, variables: int) -> None:
        self._variables, self.components, self.is_in_blocks = variables, 0, False
        for literal in range(literal_count(variables) + 1):
            self._vertices[literal].first_edge = 0
            self._open(literal, _UNSEEN)

    @exposed
    def use_blocks(self, clauses: Long) -> None:
        """After `reset`, let the edges of so many clauses go in blocks, if there is room."""
        if edge_count(clauses) <= self._blocks.sources.capacity:
            self._blocks.reset(literal_count(self._variables))
            self.is_in_blocks = True

    @exposed
    def expect_edge(self, source: int) -> None:
        if self.is_in_blocks:
            self._blocks.expect(source)
        else:
            self._vertices[source].first_edge += 1

    @exposed
    def lay_out(self) -> int:
        """Give each literal its share of the targets, and return the number of edges.

        This leaves `first_edge` at the end of each share, which `add_edge` fills backwards.
        """
        if self.is_in_blocks:
            return self._blocks.lay_out()
        for literal in range(literal_count(self._variables)):
            self._vertices[literal + 1].first_edge += self._vertices[literal].first_edge
        return self._vertices[literal_count(self._variables)].first_edge

    @exposed
    def add_edge(self, source: int, target: int) -> None:
        if self.is_in_blocks:
            self._targets.put(self._blocks.add(source), target)
        else:
            self._place_edge(source, target)

    def _place_edge(self, source: int, target: int) -> None:
        self._vertices[source].first_edge -= 1
        self._targets.put(self._vertices[source].first_edge, target)

    def _sort_block(self, block: int) -> None:
        """Count, lay out and place the edges of one block, as is done for all without blocks."""
        blocks, sources, spare = self._blocks, self._blocks.sources, self._blocks.spare
        start: int = blocks.end(block - 1) if block else 0
        for place in range(start, blocks.end(block)):
            self._vertices[sources.at(place)].first_edge += 1
            spare.put(place - start, self._targets.at(place))
        end: int = start
        last: Long = min(blocks.first_source(block + 1), literal_count(self._variables) + 1)
        for literal in range(blocks.first_source(block), last):
            end += self._vertices[literal].first_edge
            self._vertices[literal].first_edge = end
        for place in range(start, end):
            self._place_edge(sources.at(place), spare.at(place - start))

    def _end_of_edges(self, literal: int) -> int:
        return self._vertices[literal + 1].first_edge

    # Finding the components.

    @exposed
    def run(self) -> int:
        """Find the components. Return a literal that shares one with its negation, if any does."""
        if self.is_in_blocks:
            for block in range(self._blocks.count):
                self._sort_block(block)
            self._blocks.release_pages()
        for variable in range(1, self._variables + 1):
            self._fetch_ahead(variable)
            if self._depth(positive(variable)) == _UNSEEN:
                conflict = self._search(positive(variable))
                if conflict != NO_LITERAL:
                    return conflict
        return NO_LITERAL

    def _search(self, literal: int) -> int:
        """Complete all components that a literal reaches, depth first.

        The current literal lies at `depth` on the stack, and has the edges from `edge` to `stop`
        left. `low` is the least depth of an open literal that it is known to reach. When it has no
        edges left and reaches nothing below itself, it and all above it are one component.
        """
        top: int = 1
        depth = low = top
        suspended: Long = 0
        self._push(literal, top)
        edge, stop = self._vertices[literal].first_edge, self._end_of_edges(literal)
        while True:
            assert 1 <= low <= depth <= top
            if edge < stop:
                literal = self._targets.at(edge)
                edge += 1
                if self._depth(literal) == _UNSEEN:  # descend
                    caller = self._path[suspended]
                    caller.depth, caller.low, caller.edge = depth, low, edge
                    suspended += 1
                    top += 1
                    depth = low = top
                    self._push(literal, top)
                    edge, stop = self._vertices[literal].first_edge, self._end_of_edges(literal)
                    self._prefetch_successors(literal)
                elif not self._is_complete(literal):
                    low = min(low, self._depth(literal))
                continue
            if low == depth:
                conflict = self._complete(depth, top)
                if conflict != NO_LITERAL or suspended == 0:
                    return conflict
                top = depth - 1
            suspended -= 1  # return to the caller
            caller = self._path[suspended]
            depth, low, edge = caller.depth, min(low, caller.low), caller.edge
            stop = self._end_of_edges(self._stack.at(depth))

    def _complete(self, bottom: int, top: int) -> int:
        """Make the component on top of the stack true, unless its mirror image got there first."""
        if self._is_complete(self._stack.at(bottom)):
            return NO_LITERAL
        self.components += 1
        self._ends.put(self.components, self._ends.at(self.components - 1) + top - bottom + 1)
        for depth in range(bottom, top + 1):
            literal = self._stack.at(depth)
            if self._is_complete(literal):  # as the negation of another member
                return literal
            self._assign(literal, positive(self.components))
            self._assign(negate(literal), negate(positive(self.components)))
        return NO_LITERAL

    def _push(self, literal: int, depth: int) -> None:
        self._stack.put(depth, literal)
        self._open(literal, depth)

    def _open(self, literal: int, depth: int) -> None:
        self._vertices[literal].stage = depth

    def _depth(self, literal: int) -> int:
        return self._vertices[literal].stage

    def _assign(self, literal: int, component: int) -> None:
        self._vertices[literal].stage = -component

    def _is_complete(self, literal: int) -> bool:
        return self.component(literal) > 0

    # Reading the result.

    @exposed
    def component(self, literal: int) -> int:
        """Return a literal's component, itself packed as a literal.

        It is variable k for the k-th true component to complete, and not k for its mirror image.
        """
        return -self._vertices[literal].stage

    def take_rank(self, number: int) -> int:
        """Return the highest free rank of the k-th true component, for a sort by component."""
        self._ends.put(number, self._ends.at(number) - 1)
        return self._ends.at(number)

    def first_rank(self, number: int) -> int:
        """Return where the k-th true component starts, once all its ranks are taken."""
        return self._ends.at(number)

    # Speed only.

    def _fetch_ahead(self, variable: int) -> None:
        """Prefetch for the searches to come: their first successors, and then those ones' edges."""
        if can_prefetch() and variable + 2 * _VARIABLES_AHEAD <= self._variables:
            self._prefetch_successors(positive(variable + 2 * _VARIABLES_AHEAD))
            near = positive(variable + _VARIABLES_AHEAD)
            if self._vertices[near].first_edge < self._end_of_edges(near):
                self.prefetch_edges(self._targets.at(self._vertices[near].first_edge))

    def _prefetch_successors(self, literal: int) -> None:
        if can_prefetch():
            first = self._vertices[literal].first_edge
            for edge in range(first, min(self._end_of_edges(literal), first + _SUCCESSORS_AHEAD)):
                self.prefetch_vertex(self._targets.at(edge))

    def prefetch_vertex(self, literal: int) -> None:
        prefetch(self._vertices, literal)

    def prefetch_edges(self, literal: int) -> None:
        self._targets.prefetch(self._vertices[literal].first_edge)

    def prefetch_rank(self, number: int) -> None:
        self._ends.prefetch(number)

    def use_huge_pages(self) -> None:
        use_huge_pages(self._vertices)
        self._targets.use_huge_pages()
        self._ends.use_huge_pages()

    def release_search_pages(self) -> None:
        """Give back the memory that only `run` needed."""
        self._targets.release_pages()
        self._stack.release_pages()
        release_pages(self._path)


class _Blocks:
    """Sorts very many edges by their sources in two steps, each of which stays within the cache.

    The first step deals the edges into *blocks* of neighbouring sources: call `reset`, `expect` for
    each edge, `lay_out`, and `add` for each again. The second, `Tarjan._sort_block`, sorts one
    block at a time. Together they take under half as long as placing each edge directly.
    """

    def __init__(self) -> None:
        self.sources = Ints(True)  # by place
        self.spare = Ints()  # the targets of the block that is being sorted
        self._ends = Ints()  # by block, where its next edge goes
        self._shift = 0
        self.count = 0

    @may_raise
    def reserve(self, edges: Long) -> None:
        self._ends.reserve(_MOST_BLOCKS + 1)
        self.spare.reserve(edges)
        self.sources.reserve(edges)

    def reset(self, literals: Long) -> None:
        self._shift = 0
        while literals >> self._shift >= _MOST_BLOCKS:
            self._shift += 1
        self.count = (literals >> self._shift) + 1
        for block in range(self.count + 1):
            self._ends.put(block, 0)

    def expect(self, source: int) -> None:
        after = (source >> self._shift) + 1
        self._ends.put(after, self._ends.at(after) + 1)

    def lay_out(self) -> int:
        """Return the number of edges."""
        for block in range(self.count):
            self._ends.put(block + 1, self._ends.at(block + 1) + self._ends.at(block))
        return self._ends.at(self.count)

    def add(self, source: int) -> int:
        """Return the place for an edge's target."""
        place = self._ends.at(source >> self._shift)
        self._ends.put(source >> self._shift, place + 1)
        self.sources.put(place, source)
        return place

    def first_source(self, block: int) -> Long:
        first: Long = block
        return first << self._shift

    def end(self, block: int) -> int:
        """Return where a block's places end, once all edges are added."""
        return self._ends.at(block)

    def release_pages(self) -> None:
        self.sources.release_pages()
        self.spare.release_pages()
