"""The backbone: the literals that are true in every model.

A true literal is forced exactly when its negation fails. So each is tried in a trial model. A try
that succeeds shows that all it flipped is free. A try that fails shows a forced literal, and all
that this implies is forced too.
"""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.marks import FORCED, NO_MARK
from inc2sat._engine.graph.order import ENDS
from inc2sat._engine.graph.root_set import RootSet
from inc2sat._engine.query.trial import TrialModel
from inc2sat._engine.storage.clauses import NO_EDGE, edge_count
from inc2sat._engine.storage.interrupts import stay_interruptible
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import by_variable, negate, positive
from inc2sat._engine.storage.native import Long, may_raise

_NO_VERSION = -1


class Backbone:
    """For a satisfiable formula only."""

    def __init__(self, engine: Engine, trial: TrialModel) -> None:
        self._engine = engine
        self._graph = engine.graph
        self._trial = trial
        self._forced = RootSet(engine.graph, FORCED)
        self._candidates = Ints()  # a stack of true roots to try
        self._numbers: list[int] = []  # the result
        self._version: Long = _NO_VERSION  # the engine's, when the result was found

    def numbers(self) -> list[int]:
        """Return it by variable, and mark it as `FORCED`. It is kept until the formula changes."""
        if self._version != self._engine.version:
            self._version = _NO_VERSION
            self._find()
            self._numbers = self._spell()
            self._version = self._engine.version
        return self._numbers

    @may_raise
    def _find(self) -> None:
        """Try the true roots in order: the early ones imply most, and are the cheapest to flip."""
        order = self._graph.order
        self._candidates.reserve(edge_count(self._graph.clauses.count))
        self._forced.restart()
        self._trial.restart()
        variable = order.after(ENDS)
        while variable != ENDS:
            self._decide_from(order.true_side(positive(variable)))
            variable = order.after(variable)

    @may_raise
    def _decide_from(self, root: int) -> None:
        """Decide a true root, and then the successors of what that flips, as they are nearest."""
        settled = self._trial.settled
        self._candidates.clear()
        self._candidates.append(root)
        while self._candidates.size:
            root = self._candidates.pop()
            if settled.has(negate(root)) or self._forced.has(root):
                continue
            known = settled.roots.size
            if self._trial.try_flip(negate(root), NO_MARK):
                for index in range(known, settled.roots.size):
                    self._push_successors(negate(settled.roots.at(index)))
            else:
                self._forced.add_implied(self._trial.lesson(), NO_MARK)

    def _push_successors(self, root: int) -> None:
        edge = self._graph.edges.first_out(root)
        while edge != NO_EDGE:
            self._candidates.append(self._graph.follow(edge))
            edge = self._graph.edges.next_out(edge)

    def _spell(self) -> list[int]:
        variables = self._graph.nodes.variables
        if 16 * self._forced.roots.size < variables:  # few enough to sort
            return by_variable(self._forced.spell())
        numbers = []
        for variable in range(1, variables + 1):
            stay_interruptible(variable)
            root = self._graph.find(positive(variable))
            if self._forced.has_either(root):
                numbers.append(variable if self._forced.has(root) else -variable)
        return numbers
