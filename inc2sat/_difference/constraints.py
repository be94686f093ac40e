"""The stored difference constraints. The constraint (tail, head, weight) is tail + weight <= head.

Like a clause, it is stored as two edges that are each other's mirror image: from tail to head, and
from minus head to minus tail. A bound is a constraint from or to the origin. Only an *active*
constraint is in its sources' lists.
"""

from __future__ import annotations

from inc2sat._base.native import Long, exposed, free_table, grow_table, may_raise, new_table, record
from inc2sat._engine.storage.clauses import NO_EDGE, edge_count, edge_of, mirror
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import literal_count, negate, positive


@record
class _WeightedEdge:
    weight: Long = 0
    target: int = 0
    next: int = 0
    previous: int = 0
    is_active: bool = False


class Constraints:
    def __init__(self) -> None:
        self._edges = new_table(_WeightedEdge)
        self._first = Ints()  # by literal
        self._spare = Ints()  # constraints that were freed
        self.count = 0  # the highest constraint

    def __dealloc__(self) -> None:
        free_table(self._edges)

    @may_raise
    def reserve_variables(self, variables: Long) -> None:
        self._first.reserve(literal_count(variables))

    @exposed
    @may_raise
    def new(self, tail: int, head: int, weight: Long) -> int:
        """Return a new constraint, which is not active yet."""
        if not self._spare.size:
            self._spare.reserve(self.count + 1)
            self._edges = grow_table(self._edges, edge_count(self._spare.capacity), False)
            self.count += 1
            self._spare.append(self.count)
        constraint = self._spare.pop()
        self._edges[edge_of(constraint, 0)].target = positive(head)
        self._edges[edge_of(constraint, 1)].target = negate(positive(tail))
        self.set_weight(constraint, weight)
        return constraint

    @exposed
    def free(self, constraint: int) -> None:
        self.deactivate(constraint)
        self._spare.append(constraint)

    @exposed
    def set_weight(self, constraint: int, weight: Long) -> None:
        """The constraint must not be active."""
        for side in range(2):
            self._edges[edge_of(constraint, side)].weight = weight

    @exposed
    def is_active(self, constraint: int) -> bool:
        return self._edges[edge_of(constraint, 0)].is_active

    def link(self, constraint: int) -> None:
        for side in range(0 if self.is_active(constraint) else 2):
            edge = edge_of(constraint, side)
            entry = self._edges[edge]
            entry.is_active = True
            entry.next, entry.previous = self.first(self.source(edge)), NO_EDGE
            if entry.next != NO_EDGE:
                self._edges[entry.next].previous = edge
            self._first.put(self.source(edge), edge)

    @exposed
    def deactivate(self, constraint: int) -> None:
        for side in range(2):
            edge = edge_of(constraint, side)
            entry = self._edges[edge]
            if entry.is_active:
                entry.is_active = False
                if entry.next != NO_EDGE:
                    self._edges[entry.next].previous = entry.previous
                if entry.previous != NO_EDGE:
                    self._edges[entry.previous].next = entry.next
                else:
                    self._first.put(self.source(edge), entry.next)

    def first(self, literal: int) -> int:
        return self._first.at(literal)

    def next(self, edge: int) -> int:
        return self._edges[edge].next

    def target(self, edge: int) -> int:
        return self._edges[edge].target

    def source(self, edge: int) -> int:
        return negate(self.target(mirror(edge)))

    def weight(self, edge: int) -> Long:
        return self._edges[edge].weight
