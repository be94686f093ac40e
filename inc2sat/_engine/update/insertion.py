"""Adding one clause, by repairing only the region that it affects.

A new clause (a or b) breaks the graph's invariant only if position(a) + position(b) < 0. If both
literals are false, one of them has to be flipped. If one is true, its edge runs backwards among the
true components, and the region between its ends has to be reordered.
"""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._engine.graph.graph import Graph, Journal
from inc2sat._engine.graph.marks import FIRST_SIDE, SECOND_SIDE
from inc2sat._engine.storage.literals import negate
from inc2sat._engine.update.budget import CONFLICT, DONE, Budget, Outcome
from inc2sat._engine.update.flip import Flip
from inc2sat._engine.update.frontier import Frontier
from inc2sat._engine.update.region import Region
from inc2sat._engine.update.reorder import Reorder


class Insertion:
    def __init__(self, graph: Graph, journal: Journal, region: Region, budget: Budget) -> None:
        self._graph = graph
        self._order = graph.order
        self._one = Frontier(graph, FIRST_SIDE)
        self._other = Frontier(graph, SECOND_SIDE)
        self.flip = Flip(graph, journal, budget, self._one, self._other)
        self.reorder = Reorder(graph, region, budget, self._one, self._other)

    @may_raise
    def reserve(self, variables: Long, clauses: Long) -> None:
        self._one.reserve(variables, clauses)
        self._other.reserve(variables, clauses)
        self.reorder.reserve(variables)

    def add(self, clause: int) -> Outcome:
        """List the next clause. Unless the outcome is `DONE`, it is left out."""
        graph, order = self._graph, self._order
        if graph.clauses.is_hole(clause):
            return DONE
        if graph.clauses.is_empty(clause):
            return CONFLICT
        a = graph.find(graph.clauses.first(clause))
        b = graph.find(graph.clauses.second(clause))
        if a == negate(b):
            graph.edges.park(clause)
            return DONE
        if not (order.is_placed(a) and order.is_placed(b)):
            self._place_newcomers(a, b)

        # Both false: flip one.
        if max(order.position(a), order.position(b)) < 0:
            outcome = self.flip.either(a, b)
            if outcome != DONE:
                return outcome
        # Both true, or one true with its edge in order: nothing to repair.
        if order.position(a) + order.position(b) > 0:
            graph.edges.link(clause)
            return DONE
        # One true, with its edge out of order: repair the region between its ends.
        if order.is_true(b):
            a, b = b, a
        return self.reorder.add(clause, negate(b), a)

    def _place_newcomers(self, a: int, b: int) -> None:
        """Give variables that have no edges yet a place where their first clause is in order."""
        order = self._order
        if order.is_placed(a):
            a, b = b, a
        if not order.is_placed(b):
            self.flip.place(b, order.is_true(b))
        if not order.is_placed(a):
            self.flip.place(a, order.is_true(a) or not order.is_true(b))
