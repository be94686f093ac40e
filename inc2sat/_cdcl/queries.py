"""Questions that take many searches, in DIMACS numbers. The formula must be satisfiable.

Most of them first move the standing model to one that has the assumptions. Those then flip nothing,
and stay on the trail. So a *probe*, a search for one more literal, costs only its own flips.
"""

from __future__ import annotations

from typing import Any

from inc2sat._base.native import Long, may_raise
from inc2sat._cdcl.assignment import ASSUMPTIONS, FACTS
from inc2sat._cdcl.decider import Decider
from inc2sat._engine.query.models import shuffled_literals
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, from_dimacs, negate, to_dimacs


@may_raise
def can_hold(decider: Decider, assumptions: list[int]) -> bool:
    decider.cdcl.assume_only(assumptions)
    return decider.decide(NO_LITERAL)


def to_dimacs_list(literals: Ints) -> list[int]:
    return [to_dimacs(literals.at(index)) for index in range(literals.size)]


def _follow_pins(decider: Decider) -> None:
    """Let the assumptions imply all that they can, so that a conflict need not make them again."""
    decider.cdcl.propagator.backjump(FACTS)
    decider.cdcl.propagator.set_eager_level(ASSUMPTIONS)


def refused_wishes(decider: Decider, wishes: list[int]) -> list[int]:
    """Move the standing model so that each wish holds if the earlier ones allow it."""
    refused = []
    decider.cdcl.drop_assumptions()
    _follow_pins(decider)
    for wish in wishes:
        decider.graph.keep_time()
        literal = from_dimacs(wish)
        if decider.model.holds(literal):
            decider.cdcl.assume(literal)
        elif decider.decide(literal):
            decider.commit()
            decider.cdcl.assume(literal)
        else:
            refused.append(wish)
    return refused


def nearest_to_random(decider: Decider, assumptions: list[int], rng: Any) -> list[int]:
    """Return a model that takes a random value for each variable in turn, wherever it can."""
    variables = decider.graph.nodes.variables
    can_hold(decider, assumptions)
    decider.commit()
    refused_wishes(decider, assumptions + to_dimacs_list(shuffled_literals(variables, rng)))
    model = [to_dimacs(decider.model.true_literal(each)) for each in range(1, variables + 1)]
    decider.cdcl.take_back_moves()
    return model


class ModelEnumerator:
    """All assignments to some variables, with no blocking clauses and no dead ends.

    For each model it finds the variables at which another could first differ from it. Each of those
    is a branch, which waits on a stack.
    """

    def __init__(self, assumptions: list[int], variables: list[int], known: int) -> None:
        self._assumptions = assumptions
        self._variables = variables
        self._known = known  # the variables above this one are in no clause
        # The branches: a model, and how many of its literals to take, the last one negated.
        self._open: list[tuple[list[int], int]] = []
        # The newest assignment's position, its branch, and how many branches lay below that.
        self._position: Long = 0
        self._branch: tuple[list[int], int] = [], 0
        self._depth = 0

    @may_raise
    def seek(self, position: Long) -> bool:
        """Return the next assignment, or the same again if `position` is that of the last call."""
        if position != self._position:
            if not self._open:
                return False
            self._branch, self._depth = self._open[-1], len(self._open) - 1
            self._position = position
        return True

    def assignment(self, decider: Decider) -> list[int] | None:
        """Return the one at the position that `seek` has found."""
        del self._open[self._depth :]
        parent, length = self._branch
        start = [*parent[: length - 1], -parent[length - 1]] if length else []
        known = [number for number in start if abs(number) <= self._known]
        if not can_hold(decider, self._assumptions + known):
            return None
        decider.commit()
        _follow_pins(decider)
        model = start
        for variable in self._variables[length:]:
            decider.graph.keep_time()
            is_known: bool = variable <= self._known
            literal = decider.model.true_literal(variable) if is_known else from_dimacs(-variable)
            model.append(to_dimacs(literal))
            if not is_known or decider.decide(negate(literal)):
                self._open.append((model, len(model)))
            if is_known:
                decider.cdcl.assume(literal)
        decider.cdcl.take_back_moves()
        return list(model)
