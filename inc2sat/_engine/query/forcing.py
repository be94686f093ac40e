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
from inc2sat._engine.graph.graph import Graph, RootSet
from inc2sat._engine.graph.marks import BACKWARD_REACH, FIRST_REACH, FORCED, NO_MARK, SECOND_REACH
from inc2sat._engine.graph.order import ENDS
from inc2sat._engine.graph.paths import ALL_EDGES, OUTER_EDGES, Reach
from inc2sat._engine.graph.trail import Trail
from inc2sat._engine.query.walk import TrialModel
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.clauses import (
    NO_CLAUSE,
    NO_EDGE,
    ClauseStack,
    clause_of,
    edge_count,
    edge_of,
)
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate, positive
from inc2sat._engine.update.budget import Budget, unlimited


class Forcing:
    def __init__(self, engine: Engine, trial: TrialModel) -> None:
        self._engine = engine
        self._graph = engine.graph
        self._clauses = engine.graph.clauses
        self._budget = engine.budget
        self._backbone = _Backbone(engine.graph, trial)
        self._overlap = _Overlap(engine.graph, engine.backbone, engine.budget)
        self._removal_budget: Long = 0  # edges that removals may search before the next question

    @may_raise
    def catch_up(self, trail: Trail, newest: int, allowance: Long) -> bool:
        """Give a trail a checkpoint at the last clause of a scope.

        Return False if working it out afresh would scan more edges than the allowance.
        """
        self._removal_budget = self._budget.floor
        if trail.is_checkpoint(newest):
            return True
        self._engine.sweep()
        trail.cut(min(newest, trail.done()))
        self._budget.renew(self._graph.nodes.variables + newest)
        has_fallen_back = False
        while trail.done() < newest:
            self._graph.keep_time()
            trail.begin(self._clauses.last_of_level(self._clauses.level_of(trail.done() + 1)))
            if trail is self._engine.propagated:
                propagate_short(self._clauses, trail)
            elif not self._extend_backbone(trail):
                # Recompute only up to this scope's end, so that the result outlives the next pop.
                # If that has been needed once already, recompute for all the rest at once.
                trail.begin(newest if has_fallen_back else trail.newest)
                if not self._work_out_afresh(trail, allowance):
                    return False
                self._budget.renew(self._graph.nodes.variables + newest)
                has_fallen_back = True
            trail.commit()
        return True

    def from_lasting(self, trail: Trail, level: int) -> set[int]:
        """Return what a level's lasting clauses add to its checkpoint, in DIMACS numbers."""
        self._engine.sweep()
        trail.cut(self._clauses.last_of_level(level))
        known = trail.literals.size
        self._budget.renew(self._graph.nodes.variables + self._clauses.count)
        trail.begin(self._clauses.count)
        trail.leave_out_above(level)
        if trail is self._engine.propagated:
            propagate_short(self._clauses, trail)
        elif not self._extend_backbone(trail):
            self._work_out_afresh(trail, unlimited())
        numbers = set(trail.numbers_from(known))
        trail.abandon()
        return numbers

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
        """Recompute the backbone. If some clauses must not count, do so in a separate engine."""
        if trail.covers_all():
            return self._backbone.add_to(trail, allowance)
        batch, spare = Batch(True), Engine(self._graph.clock)
        for clause in range(1, trail.newest + 1):
            if trail.covers(clause) and not self._clauses.is_removed(clause):
                batch.add(self._clauses.first(clause), self._clauses.second(clause))
        spare.extend(batch, 0, batch.count)
        is_done = _Backbone(spare.graph, TrialModel(spare.graph)).add_to(trail, allowance)
        self._graph.count_scanned(spare.graph.scanned)
        return is_done

    @may_raise
    def prepare_removal(self, clause: int) -> None:
        """Cut from each trail what may follow from a clause that is about to go."""
        units, backbone = self._engine.propagated, self._engine.backbone
        backbone.abandon()  # what a question that was cut short has left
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
    """Unit-propagate the new clauses: one by one, or from the whole trail if that is shorter."""
    if trail.newest - trail.done() <= trail.literals.size:
        for clause in range(trail.done() + 1, trail.newest + 1):
            _is_left_open(clauses, trail, clause)
        return
    units = clauses.units
    for index in range(units.count_below(trail.done() + 1), units.count_below(trail.newest + 1)):
        if trail.covers(units.at(index)) and not clauses.is_removed(units.at(index)):
            trail.add(clauses.first(units.at(index)))
    trail.propagate_all()


def _is_left_open(clauses: ClauseStack, trail: Trail, clause: int) -> bool:
    """Propagate a clause, and return whether both its literals are still open."""
    if clauses.is_removed(clause) or clauses.is_tautology(clause) or not trail.covers(clause):
        return False
    a, b = clauses.first(clause), clauses.second(clause)
    if a == b or trail.has(negate(a)):
        trail.add(b)
    elif trail.has(negate(b)):
        trail.add(a)
    trail.propagate()
    return not (trail.has(a) or trail.has(b))


class _Overlap:
    """Finds what both literals of a clause imply, which is what the clause forces.

    Its searches use only the clauses that the trail covers, and stop at what is on the trail.
    """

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
        self._start(clause, OUTER_EDGES if self._trail.covers_all() else ALL_EDGES)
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
        """Whether a forced literal may depend on a clause, whose literals then both lead to one."""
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
        if clause_of(edge) != self._clause and self._trail.covers(clause_of(edge)):
            node = self._node(edge)
            is_known = self._trail.has(negate(node) if search is self._backward else node)
            if not (stops_at_trail and is_known):
                search.add(node)
        return True


class _Backbone:
    """Computes the backbone from scratch: the literals that are true in every model.

    A true literal is forced exactly when its negation fails. So each is tried in a trial model. A
    try that succeeds shows that all it flipped is free. A try that fails shows a forced literal,
    and all that this implies is forced too. The formula must be satisfiable.
    """

    def __init__(self, graph: Graph, trial: TrialModel) -> None:
        self._graph = graph
        self._trial = trial
        self._forced = RootSet(graph, FORCED)
        self._candidates = Ints()  # a stack of true roots to try
        self._deadline: Long = 0  # the count of scanned edges at which to give up

    @may_raise
    def add_to(self, trail: Trail, allowance: Long) -> bool:
        """Put the backbone on a trail, or return False if that scans more edges than allowed.

        The true roots are tried in order: the early ones imply most, and are the cheapest to flip.
        """
        graph, order = self._graph, self._graph.order
        self._deadline = graph.scanned + allowance
        self._candidates.reserve(edge_count(graph.clauses.count))
        self._forced.restart()
        self._trial.restart()
        variable = order.after(ENDS)
        while variable != ENDS:
            self._decide_from(order.true_side(positive(variable)))
            variable = order.after(variable)
        for index in range(self._forced.roots.size):
            member = root = self._forced.roots.at(index)
            for _ in range(1 if graph.components.is_alone(root) else graph.components.size(root)):
                trail.add(member)
                member = graph.components.next_member(member, root)
        return graph.scanned <= self._deadline

    @may_raise
    def _decide_from(self, root: int) -> None:
        """Find out whether a true root is forced, and likewise for the roots near its flips."""
        settled = self._trial.settled
        self._candidates.clear()
        self._candidates.append(root)
        while self._candidates.size and self._graph.scanned <= self._deadline:
            root = self._candidates.pop()
            if settled.has(negate(root)) or self._forced.has(root):
                continue
            known = settled.roots.size
            if self._trial.try_flip(negate(root), NO_MARK):
                for index in range(known, settled.roots.size):
                    self._push_successors(negate(settled.roots.at(index)))
            else:
                self._forced.add_implied(self._trial.forced_root(), NO_MARK)

    def _push_successors(self, root: int) -> None:
        edge = self._graph.edges.first_out(root)
        while edge != NO_EDGE:
            self._candidates.append(self._graph.follow(edge))
            edge = self._graph.edges.next_out(edge)
