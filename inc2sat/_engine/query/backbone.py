"""Working out afresh the backbone, which is the literals that are true in every model.

A true literal is forced exactly when its negation fails. So each is tried in a trial model. A try
that succeeds shows that all it flipped is free. A try that fails shows a forced literal, and all
that this implies is forced too.
"""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.marks import FORCED, NO_MARK
from inc2sat._engine.graph.order import ENDS
from inc2sat._engine.graph.root_set import RootSet
from inc2sat._engine.graph.trail import Trail
from inc2sat._engine.query.trial import TrialModel
from inc2sat._engine.storage.clauses import NO_EDGE, edge_count
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate, positive


class Backbone:
    """For a satisfiable formula only."""

    def __init__(self, graph: Graph, trial: TrialModel) -> None:
        self._graph = graph
        self._trial = trial
        self._forced = RootSet(graph, FORCED)
        self._candidates = Ints()  # a stack of true roots to try
        self._deadline: Long = 0  # the count of scanned edges at which to give up

    @may_raise
    def add_to(self, trail: Trail, allowance: Long) -> bool:
        """Put it on a trail, or return False after scanning more edges than the allowance.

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
        """Decide a true root, and then the successors of what that flips, as they are nearest."""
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
