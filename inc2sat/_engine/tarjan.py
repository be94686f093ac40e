"""Tarjan's algorithm, without recursion, on a compact copy of some implications.

Components complete sinks first. Each is made true as it completes, and its mirror image false at
the same moment, which gives a model (Aspvall, Plass and Tarjan). No undecided literal implies a
false one, so the false half never has to be searched. Searches start from the even literals in
turn; if those are a model already they imply only each other, and the same model comes out.
"""

from __future__ import annotations

from inc2sat._engine import native
from inc2sat._engine.ints import Ints


class Tarjan:
    """To load: `reset`, count each literal's edges in `offsets`, `allot`, then fill `targets`."""

    def __init__(self) -> None:
        self.offsets = Ints(True)  # by literal, where its edges start in `targets`
        self.targets = Ints(True)
        self.states = Ints(True)  # by literal: 0 unseen, its place on `stack`, or -`component`
        self.stack = Ints()  # literals whose component is not complete, from index 1
        self.path = Ints()  # for each suspended literal: its place, its low link, its next edge
        self.ends = Ints()  # by true component, how many literals were true once it completed
        self.literals = 0  # literals 2 up to this one, exclusive, take part
        self.components = 0  # true components so far

    def reserve(self, variables: int, clauses: int) -> None:
        self.offsets.reserve(2 * variables + 3)
        self.targets.reserve(2 * clauses + 1)
        self.states.reserve(2 * variables + 2)
        self.stack.reserve(2 * variables + 2)
        self.path.reserve(6 * variables + 3)
        self.ends.reserve(variables + 1)

    def reset(self, variables: int) -> None:
        self.literals = 2 * variables + 2
        self.components = 0
        offsets, states = self.offsets.data, self.states.data
        for literal in range(self.literals):
            offsets[literal] = states[literal] = 0
        offsets[self.literals] = 0

    def allot(self) -> None:
        """Turn counts into ends. Filling each literal's share backwards turns them into starts."""
        offsets = self.offsets.data
        for literal in range(self.literals):
            offsets[literal + 1] += offsets[literal]

    def component(self, literal: int) -> int:
        """After `run`: 2k for the k-th true component to complete, 2k + 1 for its mirror image."""
        return -self.states.data[literal]

    def run(self) -> int:
        """Find the components. Return a literal that shares one with its negation, or 0."""
        self.ends.data[0] = 0
        for variable in range(1, self.literals // 2):
            if not self.states.data[2 * variable]:
                conflict = self._search(2 * variable)
                if conflict:
                    return conflict
        return 0

    def discard_edges(self) -> None:
        """Release what only `run` needed."""
        native.discard(self.offsets.data)
        native.discard(self.targets.data)
        native.discard(self.stack.data)
        native.discard(self.path.data)

    def _search(self, literal: int) -> int:
        offsets, targets, states = self.offsets.data, self.targets.data, self.states.data
        stack, path = self.stack.data, self.path.data
        depth = 0
        top = place = low = states[literal] = 1
        stack[top] = literal
        edge, stop = offsets[literal], offsets[literal + 1]
        while True:
            if edge < stop:
                literal = targets[edge]
                edge += 1
                if not states[literal]:
                    path[depth], path[depth + 1], path[depth + 2] = place, low, edge
                    depth += 3
                    top += 1
                    place = low = states[literal] = top
                    stack[top] = literal
                    edge, stop = offsets[literal], offsets[literal + 1]
                    for ahead in range(edge, min(stop, edge + 8)):
                        native.prefetch(states, targets[ahead])
                        native.prefetch(offsets, targets[ahead])
                elif 0 < states[literal] < low:
                    low = states[literal]
                continue
            if low == place:
                conflict = self._complete(place, top)
                if conflict or not depth:
                    return conflict
                top = place - 1
            depth -= 3
            place, low, edge = path[depth], min(low, path[depth + 1]), path[depth + 2]
            stop = offsets[stack[place] + 1]

    def _complete(self, bottom: int, top: int) -> int:
        """Make the component on top of the stack true, unless its mirror image got there first."""
        states, stack, ends = self.states.data, self.stack.data, self.ends.data
        if states[stack[bottom]] < 0:
            return 0
        self.components += 1
        ends[self.components] = ends[self.components - 1] + top - bottom + 1
        for place in range(bottom, top + 1):
            literal = stack[place]
            if states[literal] < 0:
                return literal
            states[literal] = -2 * self.components
            states[literal ^ 1] = -2 * self.components - 1
        return 0
