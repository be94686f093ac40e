"""Queries that try many literals one after another: the backbone, and preferences.

Both move a private trial model, laid over the standing one as marks, so each try pays only for the
distance from the last. When a try fails, all that follows from the failure is settled at once.
"""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.marks import FLIPPED, FORCED, SETTLED, TRIAL, Marks
from inc2sat._engine.query.walk import Walk
from inc2sat._engine.storage import literals as coding
from inc2sat._engine.storage import native
from inc2sat._engine.storage.ints import Ints


class Prober:
    """For a satisfiable formula only."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.graph = engine.graph
        self.flipped = FLIPPED
        self.walk = Walk(engine.graph, TRIAL)
        self.walk.overlay = FLIPPED
        self.settled = Marks(engine.graph, SETTLED)  # includes every root that the trial flipped
        self.settled.bits |= FLIPPED
        self.forced = Marks(engine.graph, FORCED)  # the backbone's roots
        self.numbers: list[int] = []  # and its DIMACS numbers, by variable
        self.version = -1  # the engine's, when the backbone was found
        self.candidates = Ints()  # a stack of true roots to try
        self.candidate_count = 0

    def _try(self, root: int) -> bool:
        """Make a root true in the trial model, if it can be."""
        native.check_signals()
        walk = self.walk
        walk.clear()
        walk.assume(root)
        if not walk.run():
            return False
        for index in range(walk.count):
            item = walk.items.data[index]
            if not self.graph.nodes[item >> 1].marks & 3 * self.settled.bit:
                self.settled.add(item)
            self.graph.nodes[item >> 1].marks ^= self.flipped
        return True

    def backbone(self) -> list[int]:
        """Return the literals true in every model. The list is kept until the formula changes.

        A true literal is forced exactly when its negation fails. Early ones in the order imply
        most and are cheapest to flip, so they go first. Whatever a try flips is not forced, and its
        successors go next, being the nearest candidates to the trial model.
        """
        if self.version == self.engine.version:
            return self.numbers
        graph = self.graph
        self.version = -1
        self.candidates.reserve(2 * graph.clauses + 1)
        self.forced.restart()
        self.settled.restart()
        self.walk.begin()
        self.walk.fixed = self.walk.bit
        variable = self.engine.order.first()
        while variable:
            self._examine(2 * variable + (graph.nodes[variable].position < 0))
            variable = graph.nodes[variable].next
        self.numbers = self._spell_forced()
        self.version = self.engine.version
        return self.numbers

    def _examine(self, root: int) -> None:
        """Decide a true root, and those that deciding it brings up."""
        self.candidates.data[0] = root
        self.candidate_count = 1
        while self.candidate_count:
            self.candidate_count -= 1
            root = self.candidates.data[self.candidate_count]
            if self._is_decided(root):
                continue
            known = self.settled.count
            if self._try(root ^ 1):
                for index in range(known, self.settled.count):
                    self._push_successors(self.settled.items.data[index] ^ 1)
            else:
                self.forced.close(self.walk.culprit() ^ 1, 0)

    def _is_decided(self, root: int) -> bool:
        return self.settled.has(root ^ 1) or self.forced.has(root)

    def _push_successors(self, root: int) -> None:
        graph = self.graph
        edge = graph.first_edge(root)
        while edge:
            graph.scanned += 1
            self.candidates.data[self.candidate_count] = graph.find(graph.edges[edge].target)
            self.candidate_count += 1
            edge = graph.next_edge(edge)

    def _spell_forced(self) -> list[int]:
        graph = self.graph
        numbers: list[int] = []
        if 16 * self.forced.count < graph.variables:  # few enough to sort
            for index in range(self.forced.count):
                graph.spell_members(self.forced.items.data[index], numbers)
            return sorted(numbers, key=abs)
        for variable in range(1, graph.variables + 1):
            root = graph.find(2 * variable)
            if graph.nodes[root >> 1].marks & self.forced.bits:
                numbers.append(variable if self.forced.has(root) else -variable)
        return numbers

    def prefer(self, numbers: list[int]) -> list[int]:
        """Make each literal true in the standing model if it can be; return those that cannot.

        What an accepted literal flips follows from it and is settled, so nothing flips twice. The
        standing model moves only once all is decided, so an interruption changes nothing.
        """
        graph, settled = self.graph, self.settled
        settled.restart()
        self.walk.begin()
        self.walk.fixed = self.walk.bit | settled.bit
        refused, accepted = [], []
        for number in numbers:
            root = graph.find(coding.encode(number))
            if settled.has(root ^ 1):
                refused.append(number)
            elif self.walk.holds(root):
                if not settled.has(root):
                    settled.add(root)
            elif self._try(root):
                accepted.append(root)
            else:
                refused.append(number)
                settled.close(self.walk.culprit() ^ 1, 0)
        self.engine.begin_change()
        for root in accepted:
            self.engine.insertion.make_true(root)
        self.engine.end_change(False)
        return refused
