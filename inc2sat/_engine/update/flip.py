"""Changing the model so that a false literal becomes true.

A literal can be made true unless it implies some x and also not x. All that it implies must then be
true too, so the false components that it reaches are *flipped*. That is safe: a clause that loses a
true literal is an edge out of a flipped component, so its other literal is true or flipped.

No stale component is flipped, since some of its members may not need it.
"""

from __future__ import annotations

from inc2sat._base.native import Long
from inc2sat._engine.graph.graph import Graph, Journal
from inc2sat._engine.graph.order import ENDS
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate_if, variable_of
from inc2sat._engine.update.budget import (
    CONFLICT,
    DONE,
    OVER_BUDGET,
    STALE,
    Budget,
    Outcome,
    unlimited,
)
from inc2sat._engine.update.frontier import Frontier

_ONLY_FALSE = 0  # the bound on positions that keeps a search among the false components
_EDGES_A_GONE_CLAUSE = 16  # a race stops there, since one that a gone clause misleads can be long


class Flip:
    def __init__(
        self, graph: Graph, journal: Journal, budget: Budget, one: Frontier, other: Frontier
    ) -> None:
        self._graph = graph
        self._order = graph.order
        self._journal = journal
        self._budget = budget
        self._one = one
        self._other = other
        self._newcomer = Ints()
        self._newcomer.reserve(1)
        self.stale = one.opened  # after `STALE`, the roots that would have flipped

    def place(self, literal: int, value: bool) -> None:
        """Give an unplaced literal a value, and the highest position that this value allows."""
        if value != self._order.is_true(literal):
            self._journal.note_flip(literal)
        self._newcomer.clear()
        self._newcomer.append(negate_if(literal, not value))
        self._order.insert(self._order.before(ENDS) if value else ENDS, self._newcomer)

    def make_true(self, root: int) -> None:
        """Move the model so that a root holds, given that a model has it and no clause is gone."""
        if not self._order.is_placed(root):
            self.place(root, True)
        elif not self._order.is_true(root):
            self._budget.allow(unlimited())
            outcome = self.either(root, root)
            assert outcome == DONE

    def either(self, a: int, b: int) -> Outcome:
        """Search from two false roots in turns; flip the first that can (Even, Itai, Shamir).

        While any clause is gone, `CONFLICT` says only that no flip was found.
        """
        one = self._one
        other = one if a == b else self._other
        one.start(a, _ONLY_FALSE)
        if other is not one:
            other.start(b, _ONLY_FALSE)
        self._race(one, other)
        if not one.has_succeeded():
            one, other = other, one
        stale: Long = self._stale_members(one) if self._graph.clauses.gone.size else 0
        if stale and other is not one:  # the other may cost less to refresh, or nothing
            self._race(other, other)
            if other.has_succeeded() and self._stale_members(other) < stale:
                one, other, stale = other, one, self._stale_members(other)
        one.stop()
        if other is not one:
            other.stop()
        if not one.has_succeeded():
            return CONFLICT if self._budget.remains() else OVER_BUDGET
        if stale:
            self.stale = one.opened
            return STALE
        self._flip_opened(one)
        return DONE

    def _stale_members(self, search: Frontier) -> Long:
        """Return how many members of stale components a search would flip."""
        components = self._graph.components
        members: Long = 0
        for index in range(search.opened.size if search.has_succeeded() else 0):
            if components.is_stale(search.opened.at(index)):
                members += components.size(search.opened.at(index))
        return members

    def _race(self, one: Frontier, other: Frontier) -> None:
        """Run both until one finishes without failing, or both fail, or the budget is spent.

        Taking turns bounds the work on the loser by the work on the winner.
        """
        gone: Long = self._graph.clauses.gone.size
        floor: Long = max(self._budget.left - _EDGES_A_GONE_CLAUSE * gone, 0) if gone else 0
        while self._budget.left > floor and not (one.has_failed() and other.has_failed()):
            one.prefetch()
            other.prefetch()
            if self._has_won_or_steps(one) or self._has_won_or_steps(other):
                return

    def _has_won_or_steps(self, search: Frontier) -> bool:
        """Return True if a search has finished without failing. If it can go on, take one step."""
        if not search.has_failed():
            if search.is_finished():
                return True
            search.step()
            self._budget.spend(1)
        return False

    def _flip_opened(self, search: Frontier) -> None:
        """Make true all that a finished search opened.

        Only false components imply those, so they may stand anywhere before the first true one
        that they imply. Standing right before it, they are least likely to need reordering.
        """
        for index in range(search.opened.size):
            self._order.remove(search.opened.at(index))
            self._journal.note_flip(search.opened.at(index))
        self._order.insert(self._order.before(variable_of(search.barrier)), search.opened)
