"""Literals that follow from the clauses, in the order in which they came to follow.

More clauses only ever force more. So what is forced can be kept as a stack beside the stack of
clauses, and a pop just cuts it. A *checkpoint* says that the clauses up to some number force
exactly the trail up to some length. Nothing here extends a trail: that happens when a question
needs it.
"""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.paths import Reach
from inc2sat._engine.storage.clauses import NEWEST_SCOPE, NO_CLAUSE, NO_EDGE, clause_of
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import to_dimacs


class Trail:
    """A stack of forced literals. It holds no roots, since components merge and split meanwhile."""

    def __init__(self, graph: Graph, mark: int) -> None:
        self._graph = graph
        self.mark = mark
        self._reach = Reach(graph, mark)
        self.literals = self._reach.literals
        self._checkpoints = Ints()  # their last clauses, rising
        self._lengths = Ints()  # by checkpoint
        self.newest = NO_CLAUSE  # the last clause that any literal may follow from
        self._highest = NEWEST_SCOPE  # the clauses that a higher level owns do not count

    def has(self, literal: int) -> bool:
        return self._reach.has(literal)

    def covers(self, clause: int) -> bool:
        """Whether the literals that are being added may follow from a clause."""
        if self._highest != NEWEST_SCOPE and self._graph.clauses.owner_of(clause) > self._highest:
            return False
        return clause <= self.newest

    def covers_all(self) -> bool:
        return self.newest == self._graph.clauses.count and self._highest == NEWEST_SCOPE

    def done(self) -> int:
        """Return the last clause of the last checkpoint."""
        return self._checkpoints.last() if self._checkpoints.size else NO_CLAUSE

    def is_checkpoint(self, clause: int) -> bool:
        index = self._checkpoints.count_below(clause + 1)
        return clause == (self._checkpoints.at(index - 1) if index else NO_CLAUSE)

    def length_at(self, checkpoint: int) -> Long:
        index = self._checkpoints.count_below(checkpoint + 1)
        return self._lengths.at(index - 1) if index else 0

    # Shortening.

    def cut(self, kept: int) -> None:
        """Go back to the last checkpoint that needs no clause after `kept`."""
        if self.newest > kept:
            while self.done() > kept:
                self._checkpoints.pop()
            self.abandon()

    def abandon(self) -> None:
        """Drop what has been added since the last checkpoint."""
        count = self._checkpoints.size
        self._reach.cut(self._lengths.at(count - 1) if count else 0)
        self.newest, self._highest = self.done(), NEWEST_SCOPE

    def pass_over(self, kept: int) -> None:
        """Note that the clauses after `kept` are gone. They forced nothing, so no literal goes."""
        self.abandon()
        if self.newest > kept:
            while self._checkpoints.size and self.done() >= kept:
                self._checkpoints.pop()
            self.newest = kept
            self.commit()

    # Extending: `begin`, then `add` and `propagate`, and `commit`.

    @may_raise
    def begin(self, newest: int) -> None:
        self._reach.reserve()
        self._checkpoints.reserve(self._checkpoints.size + 1)
        self._lengths.reserve(self._checkpoints.size + 1)
        self.newest = newest

    def leave_out_above(self, level: int) -> None:
        """Until `abandon`, which must follow, count only the clauses owned up to a level."""
        self._highest = level

    def add(self, literal: int) -> None:
        self._reach.add(literal)

    def propagate(self) -> None:
        """Add all that the literals added since the last time imply."""
        edge = self._reach.next_edge()
        while edge != NO_EDGE:
            if self.covers(clause_of(edge)):
                self.add(self._graph.clauses.target(edge))
            edge = self._reach.next_edge()

    def propagate_all(self) -> None:
        self._reach.go_to(0)
        self.propagate()

    def numbers_from(self, start: Long) -> list[int]:
        """Return the DIMACS numbers of the literals from an index on."""
        return [to_dimacs(self.literals.at(index)) for index in range(start, self.literals.size)]

    def commit(self) -> None:
        self._reach.go_to(self.literals.size)
        self._lengths.put(self._checkpoints.size, self.literals.size)
        self._checkpoints.append(self.newest)
