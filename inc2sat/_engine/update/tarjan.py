"""Tarjan's algorithm, without recursion, on a compact copy of some implications.

Components complete sinks first. Each is made true as it completes, and its mirror image false at
the same moment, which gives a model (Aspvall, Plass and Tarjan). No undecided literal implies a
false one, so the false half never has to be searched. Searches start from the even literals in
turn; if those are a model already they imply only each other, and the same model comes out.
"""

from __future__ import annotations

from inc2sat._engine.storage import native
from inc2sat._engine.storage.ints import Ints


class Tarjan:
    """To load: `reset`, count each literal's edges in its `start`, `allot`, then fill `targets`."""

    def __init__(self) -> None:
        self.vertices = native.new_vertices()  # by literal
        self.targets = Ints()
        self.stack = Ints()  # literals whose component is not complete, from index 1
        self.path = Ints()  # for each suspended literal: its place, its low link, its next edge
        self.ends = Ints()  # by true component, how many literals were true once it completed
        self.literals = 0  # literals 2 up to this one, exclusive, take part
        self.components = 0  # true components so far

    def __dealloc__(self) -> None:
        native.free(self.vertices)

    def reserve(self, variables: int, clauses: int) -> None:
        self.vertices = native.grow(self.vertices, 2 * variables + 3, False)
        self.targets.reserve(2 * clauses + 1)
        self.stack.reserve(2 * variables + 2)
        self.path.reserve(6 * variables + 3)
        self.ends.reserve(variables + 1)

    def expect_everything(self) -> None:
        native.densify(self.vertices)
        native.densify(self.targets.data)
        native.densify(self.ends.data)

    def reset(self, variables: int) -> None:
        self.literals = 2 * variables + 2
        self.components = 0
        vertices = self.vertices
        for literal in range(self.literals):
            vertices[literal].start = vertices[literal].state = 0
        vertices[self.literals].start = 0

    def allot(self) -> None:
        """Turn counts into ends. Filling each literal's share backwards turns them into starts."""
        vertices = self.vertices
        for literal in range(self.literals):
            vertices[literal + 1].start += vertices[literal].start

    def component(self, literal: int) -> int:
        """After `run`: 2k for the k-th true component to complete, 2k + 1 for its mirror image."""
        return -self.vertices[literal].state

    def run(self) -> int:
        """Find the components. Return a literal that shares one with its negation, or 0."""
        self.ends.data[0] = 0
        vertices, ahead = self.vertices, 2 * native.lookahead()
        for variable in range(1, self.literals // 2):
            if 2 * variable + ahead < self.literals:
                self._foresee(2 * variable + ahead)
                if (
                    vertices[2 * variable + ahead // 2].start
                    < vertices[2 * variable + ahead // 2 + 1].start
                ):
                    target = self.targets.data[vertices[2 * variable + ahead // 2].start]
                    native.prefetch(self.targets.data, vertices[target].start)
            if not self.vertices[2 * variable].state:
                conflict = self._search(2 * variable)
                if conflict:
                    return conflict
        return 0

    def discard_edges(self) -> None:
        """Release what only `run` needed."""
        native.discard(self.targets.data)
        native.discard(self.stack.data)
        native.discard(self.path.data)

    def _foresee(self, literal: int) -> None:
        """Prefetch what a search will read about a literal's first few successors."""
        vertices, targets = self.vertices, self.targets.data
        for edge in range(
            vertices[literal].start, min(vertices[literal + 1].start, vertices[literal].start + 8)
        ):
            native.prefetch(vertices, targets[edge])

    def _search(self, literal: int) -> int:
        vertices, targets = self.vertices, self.targets.data
        stack, path = self.stack.data, self.path.data
        depth = 0
        top = place = low = vertices[literal].state = 1
        stack[top] = literal
        edge, stop = vertices[literal].start, vertices[literal + 1].start
        while True:
            if edge < stop:
                literal = targets[edge]
                edge += 1
                if not vertices[literal].state:
                    path[depth], path[depth + 1], path[depth + 2] = place, low, edge
                    depth += 3
                    top += 1
                    place = low = vertices[literal].state = top
                    stack[top] = literal
                    edge, stop = vertices[literal].start, vertices[literal + 1].start
                    self._foresee(literal)
                elif 0 < vertices[literal].state < low:
                    low = vertices[literal].state
                continue
            if low == place:
                conflict = self._complete(place, top)
                if conflict or not depth:
                    return conflict
                top = place - 1
            depth -= 3
            place, low, edge = path[depth], min(low, path[depth + 1]), path[depth + 2]
            stop = vertices[stack[place] + 1].start

    def _complete(self, bottom: int, top: int) -> int:
        """Make the component on top of the stack true, unless its mirror image got there first."""
        vertices, stack, ends = self.vertices, self.stack.data, self.ends.data
        if vertices[stack[bottom]].state < 0:
            return 0
        self.components += 1
        ends[self.components] = ends[self.components - 1] + top - bottom + 1
        for place in range(bottom, top + 1):
            literal = stack[place]
            if vertices[literal].state < 0:
                return literal
            vertices[literal].state = -2 * self.components
            vertices[literal ^ 1].state = -2 * self.components - 1
        return 0
