"""What would have to flip for some literals to hold, found without changing anything but marks.

The walk expands only false components. That misses no conflict: a path that leads through a true
component to the negation of something reached is walked, through false ones, in its mirror image.
"""

from __future__ import annotations

from inc2sat._base.native import Long, inlined, may_raise
from inc2sat._engine.graph.graph import Graph, RootSet
from inc2sat._engine.graph.marks import FLIPPED, NO_MARK, SETTLED, TRIAL_WALK
from inc2sat._engine.storage.clauses import NO_EDGE
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, negate


class Walk:
    """One search from some assumptions: call `reserve`, `begin`, `assume` for each, and `run`."""

    def __init__(self, graph: Graph, mark: int, flipped: int) -> None:
        self._graph = graph
        self._flipped = flipped  # the mark of where its model differs from the standing one
        self._fixed = mark  # the marks of what may not be contradicted
        self.reached = RootSet(graph, mark)  # the roots assumed, and those that must flip
        self._parents = Ints()  # the search tree, by index; an assumption is its own parent
        self._failed: Long = 0  # after a failure, the index of the root being expanded
        self._clash = NO_LITERAL  # and the earlier root whose negation that one implies

    @may_raise
    def reserve(self, variables: int) -> None:
        self.reached.reserve(variables)
        self._parents.reserve(variables + 1)

    def begin(self, fixed: int) -> None:
        """Start afresh. The walk fails if it contradicts a root with one of the marks `fixed`."""
        self.reached.clear()
        self._fixed = self.reached.mark | fixed

    def holds(self, root: int) -> bool:
        """Whether a root is true in the model that the walk starts from."""
        return self._graph.order.is_true(root) != self._graph.marks.has(root, self._flipped)

    def assume(self, root: int) -> bool:
        """Start from this root too, or return False if its negation is already fixed."""
        return self._reach(root, self.reached.roots.size, True)

    def run(self) -> bool:
        """Return whether all that was assumed can hold together, and flips no stale component."""
        graph, roots = self._graph, self.reached.roots
        index: Long = 0
        while index < roots.size:
            root = roots.at(index)
            edge: int = NO_EDGE
            if not self.holds(root):
                if graph.may_fall_apart(root):
                    return False
                edge = graph.edges.first_out(root)
            while edge != NO_EDGE:
                graph.clauses.prefetch(graph.edges.next_in_list(edge))
                if not self._reach(graph.follow(edge), index, False):
                    return False
                edge = graph.edges.next_out(edge)
            index += 1
        return True

    def can_hold_alone(self, root: int) -> bool:
        self.begin(NO_MARK)
        return self.assume(root) and self.run()

    @inlined
    def _reach(self, root: int, parent: Long, assumed: bool) -> bool:
        if self._graph.marks.has(negate(root), self._fixed):
            self._failed, self._clash = parent, negate(root)
            return False
        if not self.reached.has(root) and (assumed or not self.holds(root)):
            self._parents.put(self.reached.roots.size, parent)
            self.reached.add(root)
            self._graph.clauses.prefetch(self._graph.edges.first_linked(root))
        return True

    # After a failure.

    def origin_of_clash(self) -> int:
        """Return the assumed root behind the earlier of the two roots that clashed."""
        return self._origin(self._index_of(self._clash))

    def origin_of_failed(self) -> int:
        """Return the assumed root behind the later one."""
        if self._failed == self.reached.roots.size:  # it was being assumed
            return negate(self._clash)
        return self._origin(self._failed)

    def failed_literal(self) -> int:
        """After a walk from one root, return the deepest root that fails by itself.

        That is the nearest common ancestor of the two that clashed. Parents precede their children,
        so stepping up from whichever is later finds it.
        """
        one = self._failed
        other = self._index_of(self._clash) if self.reached.has(self._clash) else one
        while one != other:
            one, other = min(one, other), self._parents.at(max(one, other))
        return self.reached.roots.at(one)

    def _index_of(self, root: int) -> Long:
        index: Long = 0
        while self.reached.roots.at(index) != root:
            index += 1
        return index

    def _origin(self, index: Long) -> int:
        while self._parents.at(index) != index:
            index = self._parents.at(index)
        return self.reached.roots.at(index)


class TrialModel:
    """A private model of a satisfiable formula, in which many literals can be tried in turn.

    It lies over the standing model as marks. So each try pays only for its distance from the last
    one, and the standing model never moves.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._walk = Walk(graph, TRIAL_WALK, FLIPPED)
        # Each root that a try has flipped, with the sign of its first flip. Callers may add others.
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
