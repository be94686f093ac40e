"""A private model, laid over the standing one as marks, for trying many literals in turn.

Each try pays only for its distance from the last one, and the standing model never moves.
"""

from __future__ import annotations

from inc2sat._base.native import may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.marks import FLIPPED, SETTLED, TRIAL_WALK
from inc2sat._engine.graph.root_set import RootSet
from inc2sat._engine.query.walk import Walk
from inc2sat._engine.storage.literals import negate


class TrialModel:
    """For a satisfiable formula only."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._walk = Walk(graph, TRIAL_WALK, FLIPPED)
        # It holds each root that a try has flipped, as first made true. Callers may add others.
        self.settled = RootSet(graph, SETTLED)

    @may_raise
    def restart(self) -> None:
        """Become the standing model again."""
        for index in range(self.settled.roots.size):
            self._graph.marks.wipe_both(self.settled.roots.at(index), FLIPPED)
        self.settled.restart()
        self._walk.reserve(self._graph.nodes.variables)

    def holds(self, root: int) -> bool:
        return self._walk.holds(root)

    @may_raise
    def try_flip(self, root: int, fixed: int) -> bool:
        """Make a false root true, unless that fails or contradicts a root with the mark `fixed`."""
        self._graph.keep_time()
        assert not self.holds(root)
        self._walk.begin(fixed)
        if not (self._walk.assume(root) and self._walk.run()):
            return False
        flips = self._walk.reached.roots
        for index in range(flips.size):
            if not self.settled.has_either(flips.at(index)):
                self.settled.add(flips.at(index))
            self._graph.marks.toggle_both(flips.at(index), FLIPPED)
        return True

    def forced_root(self) -> int:
        """After a failed try, return a root that must hold, and that rules the tried one out."""
        return negate(self._walk.failed_literal())
