"""Changing the model so that a false literal becomes true.

A literal can be made true unless it implies some x and also not x. All that it implies must then be
true too, so the false components that it reaches are *flipped*. That is safe: a clause that loses a
true literal is an edge out of a flipped component, so its other literal is true or flipped.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph, Journal
from inc2sat._engine.graph.order import ENDS
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate_if, variable_of
from inc2sat._engine.update.budget import CONFLICT, DONE, OVER_BUDGET, Budget, Outcome, unlimited
from inc2sat._engine.update.frontier import Frontier

_ONLY_FALSE = 0  # the bound on positions that keeps a search among the false components


class Flip:
    def __init__(
        self, graph: Graph, journal: Journal, budget: Budget, one: Frontier, other: Frontier
    ) -> None:
        self._order = graph.order
        self._journal = journal
        self._budget = budget
        self._one = one
        self._other = other
        self._newcomer = Ints()
        self._newcomer.reserve(1)

    def place(self, literal: int, value: bool) -> None:
        """Give an unplaced literal a value, and the highest position that this value allows."""
        if value != self._order.is_true(literal):
            self._journal.note_flip(literal)
        self._newcomer.clear()
        self._newcomer.append(negate_if(literal, not value))
        self._order.insert(self._order.before(ENDS) if value else ENDS, self._newcomer)

    def make_true(self, root: int) -> None:
        """Move the model so that a root holds, given that some model has it."""
        if not self._order.is_placed(root):
            self.place(root, True)
        elif not self._order.is_true(root):
            self._budget.allow(unlimited())
            outcome = self.either(root, root)
            assert outcome == DONE

    def either(self, a: int, b: int) -> Outcome:
        """Search from two false roots in turns; flip the first that can (Even, Itai, Shamir)."""
        one = self._one
        other = one if a == b else self._other
        one.start(a, _ONLY_FALSE)
        if other is not one:
            other.start(b, _ONLY_FALSE)
        self._race(one, other)
        one.stop()
        if other is not one:
            other.stop()
        if one.is_finished() and not one.has_failed():
            self._flip_opened(one)
        elif other.is_finished() and not other.has_failed():
            self._flip_opened(other)
        else:
            return CONFLICT if self._budget.remains() else OVER_BUDGET
        return DONE

    def _race(self, one: Frontier, other: Frontier) -> None:
        """Run both until one finishes without failing, or both fail, or the budget is spent.

        Taking turns bounds the work on the loser by the work on the winner.
        """
        while self._budget.remains() and not (one.has_failed() and other.has_failed()):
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
