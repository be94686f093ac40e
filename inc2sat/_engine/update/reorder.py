"""Adding an edge that runs backwards among the true components.

The new edge runs from its *tail* to its *head*, and the head stands first. One search goes forwards
from the head and another backwards from the tail, until they cross at some *pivot* (Haeupler,
Kavitha, Mathew, Sen and Tarjan). The *region* is what the head reaches before the pivot, and what
reaches the tail after it. Only the region moves, and all its edges have been seen. The pivot
itself, however large, need not have been scanned.
"""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.order import ENDS
from inc2sat._engine.storage.clauses import clause_of, mirror
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, negate, variable_of
from inc2sat._engine.update.budget import DONE, OVER_BUDGET, Budget, Outcome
from inc2sat._engine.update.frontier import Frontier
from inc2sat._engine.update.region import Region


class Reorder:
    def __init__(
        self, graph: Graph, region: Region, budget: Budget, forward: Frontier, backward: Frontier
    ) -> None:
        self._graph = graph
        self._order = graph.order
        self._region = region
        self._merges = region.merges
        self._budget = budget
        self._forward = forward
        self._backward = backward  # it runs in the mirror image, so its roots are negated
        self._moved = Ints()
        self.passes: Long = 0

    @may_raise
    def reserve(self, variables: Long) -> None:
        self._moved.reserve(variables + 1)

    def add(self, clause: int, tail: int, head: int) -> Outcome:
        """List a clause whose edge from `tail` to `head` runs backwards."""
        assert 0 < self._order.position(head) < self._order.position(tail)
        self._search(tail, head)
        if not self._budget.remains():
            return OVER_BUDGET
        self.passes += 1
        pivot = self._pivot(tail, head)
        self._lift_out(self._forward, self._order.position(pivot))
        self._lift_out(self._backward, self._order.position(negate(pivot)))
        if self._forward.has_met(self._backward):
            self._merge_cycle(clause, pivot)
        else:
            self._put_back(self._new_place(pivot))
            self._graph.edges.link(clause)
        return DONE

    def _search(self, tail: int, head: int) -> None:
        """Run both searches until one finishes, or they cross, or the budget is spent."""
        forward, backward = self._forward, self._backward
        forward.start(head, self._order.position(tail))
        backward.start(negate(tail), self._order.position(negate(head)))
        while (
            self._budget.remains()
            and not (forward.is_finished() or backward.is_finished())
            and forward.position < -backward.position
        ):
            forward.prefetch()
            backward.prefetch()
            forward.step()
            backward.step()
            self._budget.spend(2)
        forward.stop()
        backward.stop()

    def _pivot(self, tail: int, head: int) -> int:
        """Return the root at which the searches crossed, or the far end if one has finished."""
        if self._forward.is_finished():
            return tail
        return head if self._backward.is_finished() else self._forward.opened.last()

    def _lift_out(self, search: Frontier, pivot_position: Long) -> None:
        """Take a search's share of the region out of the order."""
        search.keep_opened_below(pivot_position)
        for index in range(search.opened.size):
            self._order.remove(search.opened.at(index))

    def _new_place(self, pivot: int) -> int:
        """Return the variable after which to put a region that has no cycle.

        What a finished search found may move as far as its barrier. That leaves slack, which spares
        later clauses a search.
        """
        if self._forward.is_finished():
            return self._order.before(variable_of(self._forward.barrier))
        if not self._backward.is_finished():
            return self._order.before(variable_of(pivot))
        barrier = self._backward.barrier
        if barrier == NO_LITERAL or self._order.is_true(barrier):
            return ENDS
        return variable_of(barrier)

    def _put_back(self, before: int) -> None:
        """Insert what reaches the tail, then what the head reaches, each in its old order."""
        self._moved.clear()
        for index in range(self._backward.opened.size - 1, -1, -1):
            self._moved.append(negate(self._backward.opened.at(index)))
        for index in range(self._forward.opened.size):
            self._moved.append(self._forward.opened.at(index))
        self._order.insert(before, self._moved)

    def _merge_cycle(self, clause: int, pivot: int) -> None:
        """Run Tarjan on the edges that the searches saw, and put the result at the pivot."""
        region = self._region
        self._gather_region(clause, pivot)
        level = self._merges.level_to_record(clause, region.clauses.size)
        if region.pieces.count() == 2:
            region.merge_pair(level)
        else:
            outcome = region.analyse(0, region.clauses.size, clause)
            assert outcome == DONE  # all the pieces are true, so none meets its negation
            region.list_clauses(clause - 1)
            region.merge(0, region.clauses.size, level)
        self._order.insert(self._order.remove(pivot), region.roots)

    def _gather_region(self, clause: int, pivot: int) -> None:
        forward, backward, region = self._forward, self._backward, self._region
        region.pieces.clear()
        for index in range(forward.opened.size):
            region.pieces.add(forward.opened.at(index))
        region.pieces.add(pivot)
        for index in range(backward.opened.size - 1, -1, -1):
            region.pieces.add(negate(backward.opened.at(index)))

        # Both searches may have followed an edge. To take it once, take from the forward search
        # the edges that start before the pivot, and from the backward search the others.
        region.clauses.clear()
        region.clauses.append(clause)
        for index in range(forward.followed.size):
            self._gather_edge(forward.followed.at(index), pivot, True)
        for index in range(backward.followed.size):
            self._gather_edge(mirror(backward.followed.at(index)), pivot, False)

    def _gather_edge(self, edge: int, pivot: int, before_pivot: bool) -> None:
        source = self._graph.find(self._graph.clauses.source(edge))
        target = self._graph.find(self._graph.clauses.target(edge))
        if (
            (self._order.position(source) < self._order.position(pivot)) == before_pivot
            and self._region.pieces.contains(source)
            and self._region.pieces.contains(target)
        ):
            self._region.clauses.append(clause_of(edge))
