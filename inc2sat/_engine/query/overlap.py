"""What both literals of a clause imply, and what the clause therefore forces."""

from __future__ import annotations

from inc2sat._base.native import may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.marks import BACKWARD_REACH, FIRST_REACH, SECOND_REACH
from inc2sat._engine.graph.reach import ALL_EDGES, OUTER_EDGES, Reach
from inc2sat._engine.graph.trail import Trail
from inc2sat._engine.storage.clauses import NO_CLAUSE, NO_EDGE, clause_of, edge_of
from inc2sat._engine.storage.literals import negate
from inc2sat._engine.update.budget import Budget


class Overlap:
    """Its searches use the clauses that the trail covers, and stop at what is on the trail."""

    def __init__(self, graph: Graph, trail: Trail, budget: Budget) -> None:
        self._graph = graph
        self._trail = trail
        self._budget = budget
        self._first = Reach(graph, FIRST_REACH)
        self._second = Reach(graph, SECOND_REACH)
        self._backward = Reach(graph, BACKWARD_REACH)  # it runs in the mirror image
        self._kind = ALL_EDGES
        self._clause = NO_CLAUSE  # whose own edges are not followed

    @may_raise
    def extend_trail(self, clause: int) -> bool:
        """Add what a clause forces, or return False if the budget runs out.

        The two sides are searched in turns. Once the smaller is known, the larger matters only if
        it leads into the smaller, which a search backwards from there may rule out sooner.
        """
        # Components may stand for their members only if no later clause has built them.
        is_whole: bool = self._trail.newest == self._graph.clauses.count
        self._start(clause, OUTER_EDGES if is_whole else ALL_EDGES)
        small = self._race(self._first, self._second)
        large = self._second if small is self._first else self._first
        for index in range(small.literals.size):
            self._backward.add(negate(small.literals.at(index)))
        if self._race(self._backward, large) is not large:
            if not self._backward.has(negate(large.literals.at(0))):
                return self._budget.remains()
            self._race(large, large)
        for index in range(small.literals.size):
            if large.has(small.literals.at(index)):
                self._trail.add(small.literals.at(index))
        return self._budget.remains()

    @may_raise
    def may_have_forced(self, clause: int) -> bool:
        """Whether a clause may be part of a reason. If so, both its literals lead to the trail."""
        self._start(clause, ALL_EDGES)
        return self._may_lead_to_trail(self._first) and self._may_lead_to_trail(self._second)

    def _may_lead_to_trail(self, search: Reach) -> bool:
        while not self._trail.has(search.literals.last()):
            if not self._step(search, False):
                return not self._budget.remains()
        return True

    @may_raise
    def _start(self, clause: int, kind: int) -> None:
        self._clause, self._kind = clause, kind
        self._backward.reserve()
        self._backward.restart(kind)
        for side in range(2):
            search = self._second if side else self._first
            search.reserve()
            search.restart(kind)
            search.add(self._node(edge_of(clause, side)))

    def _node(self, edge: int) -> int:
        target = self._graph.clauses.target(edge)
        return self._graph.find(target) if self._kind == OUTER_EDGES else target

    def _race(self, one: Reach, other: Reach) -> Reach:
        """Return whichever search finishes first, or either if the budget runs out."""
        while self._step(one, True):
            one, other = other, one
        return one

    def _step(self, search: Reach, stops_at_trail: bool) -> bool:
        edge = search.next_edge() if self._budget.remains() else NO_EDGE
        if edge == NO_EDGE:
            return False
        self._budget.spend(1)
        if self._clause != clause_of(edge) <= self._trail.newest:
            node = self._node(edge)
            is_known = self._trail.has(negate(node) if search is self._backward else node)
            if not (stops_at_trail and is_known):
                search.add(node)
        return True
