"""Bringing the two trails up to date, scope by scope, for a satisfiable formula.

A new clause (a or b) forces nothing if a or b is forced already, and b with all that it implies if
not a is. That is unit propagation. For the backbone there is one more case: if both are open, the
clause forces what a and b both imply. Those searches have a budget, and past it the backbone is
worked out afresh.
"""

from __future__ import annotations

from inc2sat._base.clock import stay_interruptible
from inc2sat._base.native import Long, may_raise
from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.trail import Trail
from inc2sat._engine.query.backbone import Backbone
from inc2sat._engine.query.overlap import Overlap
from inc2sat._engine.query.trial import TrialModel
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.clauses import ClauseStack
from inc2sat._engine.storage.literals import negate


class Forcing:
    def __init__(self, engine: Engine, trial: TrialModel) -> None:
        self._engine = engine
        self._graph = engine.graph
        self._clauses = engine.graph.clauses
        self._budget = engine.budget
        self._backbone = Backbone(engine.graph, trial)
        self._overlap = Overlap(engine.graph, engine.backbone, engine.budget)
        self._removal_budget: Long = 0  # edges that removals may search before the next question

    @may_raise
    def catch_up(self, trail: Trail, newest: int, allowance: Long) -> bool:
        """Give a trail a checkpoint at the last clause of a scope.

        Return False if working it out afresh would scan more edges than the allowance.
        """
        self._removal_budget = self._budget.floor
        if trail.is_checkpoint(newest):
            return True
        trail.cut(min(newest, trail.done()))
        self._budget.renew(self._graph.nodes.variables + newest)
        has_fallen_back = False
        while trail.done() < newest:
            self._graph.keep_time()
            trail.begin(self._clauses.last_of_level(self._clauses.level_of(trail.done() + 1)))
            if trail is self._engine.propagated:
                propagate_short(self._clauses, trail)
            elif not self._extend_backbone(trail):
                # The first fallback ends with its scope, and so outlives the next pop.
                trail.begin(newest if has_fallen_back else trail.newest)
                if not self._work_out_afresh(trail, allowance):
                    return False
                self._budget.renew(self._graph.nodes.variables + newest)
                has_fallen_back = True
            trail.commit()
        return True

    @may_raise
    def _extend_backbone(self, trail: Trail) -> bool:
        size: Long = self._graph.nodes.variables + trail.newest
        self._budget.spend_on_batch(trail.newest - trail.done(), size)
        for clause in range(trail.done() + 1, trail.newest + 1):
            stay_interruptible(clause)
            if not self._budget.remains():
                return False
            if _is_left_open(self._clauses, trail, clause):
                if not self._overlap.extend_trail(clause):
                    return False
                trail.propagate()
        return True

    @may_raise
    def _work_out_afresh(self, trail: Trail, allowance: Long) -> bool:
        """Later clauses would mislead the full computation, so it may need an engine of its own."""
        if trail.newest == self._clauses.count:
            return self._backbone.add_to(trail, allowance)
        batch, spare = Batch(True), Engine(self._graph.clock)
        for clause in range(1, trail.newest + 1):
            if not self._clauses.is_removed(clause):
                batch.add(self._clauses.first(clause), self._clauses.second(clause))
        spare.extend(batch, 0, batch.count)
        is_done = Backbone(spare.graph, TrialModel(spare.graph)).add_to(trail, allowance)
        self._graph.count_scanned(spare.graph.scanned)
        return is_done

    @may_raise
    def prepare_removal(self, clause: int) -> None:
        """Cut from each trail what may follow from a clause that is about to go."""
        units, backbone = self._engine.propagated, self._engine.backbone
        a, b = self._clauses.first(clause), self._clauses.second(clause)
        if units.has(negate(a)) or units.has(negate(b)) or a == b:
            units.cut(clause - 1)
        if clause <= backbone.newest and backbone.literals.size:
            self._budget.allow(self._removal_budget)
            scanned = self._graph.scanned
            if self._overlap.may_have_forced(clause):
                backbone.cut(clause - 1)
            self._removal_budget -= self._graph.scanned - scanned


@may_raise
def propagate_short(clauses: ClauseStack, trail: Trail) -> None:
    """Look at the new clauses, or at the edges out of the trail if that is shorter."""
    if trail.newest - trail.done() <= trail.literals.size:
        for clause in range(trail.done() + 1, trail.newest + 1):
            _is_left_open(clauses, trail, clause)
        return
    units = clauses.units
    for index in range(units.count_below(trail.done() + 1), units.count_below(trail.newest + 1)):
        if not clauses.is_removed(units.at(index)):
            trail.add(clauses.first(units.at(index)))
    trail.propagate_all()


def _is_left_open(clauses: ClauseStack, trail: Trail, clause: int) -> bool:
    """Propagate a clause, and return whether both its literals are still open."""
    if clauses.is_removed(clause) or clauses.is_tautology(clause):
        return False
    a, b = clauses.first(clause), clauses.second(clause)
    if a == b or trail.has(negate(a)):
        trail.add(b)
    elif trail.has(negate(b)):
        trail.add(a)
    trail.propagate()
    return not (trail.has(a) or trail.has(b))
