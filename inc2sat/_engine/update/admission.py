"""Letting clauses into the graph: by the affected region first, and else by a full pass.

The graph holds a satisfiable prefix of the stack of clauses: the *admitted* ones. When the next
clause, or the next batch, cannot be satisfied, it is parked, so that the conflict can be traced,
and all later clauses wait outside the graph. The invariant thus survives until a pop or a removal
lets them in. A clause is refused only once no clause is gone, so every conflict is a real one.

A batch that conflicts gets one more full pass after a removal. If that fails too, the batch may
have many conflicts. It is then admitted clause by clause, so that each conflict stops at a single
clause, and mending it costs only the way to the next.
"""

from __future__ import annotations

from inc2sat._base.native import Long, inlined
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.order import ENDS
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL
from inc2sat._engine.update.budget import CONFLICT, DONE, OVER_BUDGET, STALE, Budget, Outcome
from inc2sat._engine.update.insertion import Insertion
from inc2sat._engine.update.region import FullPass
from inc2sat._engine.update.splitting import Sweep


class Admission:
    def __init__(
        self, graph: Graph, budget: Budget, insertion: Insertion, full_pass: FullPass
    ) -> None:
        self._graph = graph
        self._clauses = graph.clauses
        self._budget = budget
        self._insertion = insertion
        self._full_pass = full_pass
        self._sweep: Sweep | None = None  # until a clause is removed
        self.admitted = 0  # the last clause of the satisfiable prefix
        self.listed = 0  # the last clause that is linked or parked
        # While the formula is unsatisfiable: a literal that the listed clauses make equal to its
        # own negation, or none if the trouble is an empty clause.
        self.conflict = NO_LITERAL
        self.conflicts: Long = 0  # how many there have been
        self.conflict_cost: Long = 0  # the edges that it took to find the last one
        self._failed_passes = 0  # over the clauses that now wait

    def is_satisfiable(self) -> bool:
        return self.admitted == self._clauses.count

    @inlined
    def admit(self, newest: int) -> None:
        """Let in the waiting clauses up to `newest`, which all lie in one scope.

        They share one budget, so a batch never costs much more than a full pass.
        """
        size: Long = self._graph.nodes.variables + newest
        self._budget.renew(size)
        if newest > self.admitted + 1:
            self._renew_for_batch(newest, size)
        while self.listed == self.admitted < newest:
            last = self.admitted + 1 if self._budget.remains() else newest
            scanned = self._graph.scanned
            if self._add_up_to(last) == CONFLICT:
                self._park_up_to(last)
                self.conflicts += 1
                self.conflict_cost = self._graph.scanned - scanned
            else:
                self.admitted = last
            self.listed = last

    def _add_up_to(self, last: int) -> Outcome:
        """Repair the affected region while the budget lasts, and then fall back on a full pass.

        If gone clauses may have been in the way, take those out and try again.
        """
        outcome = self._insertion.add(last) if self._budget.remains() else OVER_BUDGET
        if outcome == DONE:
            return DONE
        while outcome == STALE or (outcome == CONFLICT and self._clauses.gone.size):
            if outcome == STALE:
                self.refresh(self._insertion.flip.stale)
            else:
                self.sweep()
            outcome = self._insertion.add(last)
        if outcome == CONFLICT:
            self.conflict = self._graph.find(self._clauses.first(last))
        elif outcome == OVER_BUDGET:
            self.sweep()
            outcome = self._full_pass.add(self.admitted, last)
            self.conflict = self._full_pass.conflict
            self._failed_passes += outcome == CONFLICT
        return outcome

    def _renew_for_batch(self, newest: int, size: Long) -> None:
        if self._failed_passes > 1:
            self._budget.renew(size * self._failed_passes)  # it grows, so that few more passes fail
            return
        if self._graph.order.after(ENDS) == ENDS:
            size = newest  # a first pass need not visit the variables that no clause has
        self._budget.spend_on_batch(newest - self.admitted, size)

    def _park_up_to(self, last: int) -> None:
        for clause in range(self.admitted + 1, last + 1):
            if not self._clauses.is_hole(clause):
                self._graph.edges.park(clause)

    def readmit(self) -> None:
        """Try the clauses that conflicted, and those that wait, again. Go scope by scope."""
        for clause in range(self.admitted + 1, self.listed + 1):
            if not self._clauses.is_hole(clause):
                self._graph.edges.unlist(clause)
        self.listed = self.admitted
        while self.listed == self.admitted < self._clauses.count:
            self.admit(self._clauses.last_of_level(self._clauses.level_of(self.admitted + 1)))

    def expect_removals(self, sweep: Sweep) -> None:
        self._sweep = sweep

    def sweep(self) -> None:
        if self._sweep is not None:
            self._sweep.run(self.admitted)

    def refresh(self, roots: Ints) -> None:
        if self._sweep is not None:
            self._sweep.refresh(roots, self.admitted)

    def truncate(self, kept: int) -> None:
        self.admitted, self.listed = min(self.admitted, kept), min(self.listed, kept)
        if self.admitted == kept:
            self._failed_passes = 0

    def renumber(self, numbers: Ints) -> None:
        self.admitted, self.listed = numbers.at(self.admitted), numbers.at(self.listed)
