"""The literals that activate conditional constraints, and the lemmas that conflicts give on them.

The *owner* of such a constraint is an activation literal, or else an integer's order encoding.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable, Container, Mapping
from typing import NamedTuple

from sortedcontainers import SortedDict

from inc2sat._difference.constraint_graph import Conflict, ConstraintGraph
from inc2sat._problem.language.variables import Difference, IntVar

_FEW_LITERALS = 8
_ORDERED_LEMMAS = 32  # of one round, since ordering a lemma's literals costs a pass
_EDGES_A_CONSTRAINT = 1024  # of a pass, beyond which a conflict is too small to be worth that


class OrderEncoding:
    """The bound literals of an integer that some rule names, and two constraints that they set.

    A *place* is a gap between two bound literals, and counts those below it.
    """

    def __init__(self, integer: IntVar, lower: int, upper: int) -> None:
        self.integer = integer
        self.bound_literals: SortedDict[int, int] = SortedDict()  # from ranks to solver variables
        self.constraints = lower, upper
        self.low, self.high = integer.low, integer.high  # the bounds that those now set

    def window(self, lowest: int, highest: int) -> tuple[int, int]:
        """Return the least and greatest value from one place to another."""
        integer, at = self.integer, self.bound_literals.peekitem
        low = integer.value(at(lowest - 1)[0] + 1) if lowest else integer.low
        is_top = highest == len(self.bound_literals)
        return low, integer.high if is_top else integer.value(at(highest)[0])

    def set_places(self, lowest: int, highest: int) -> None:
        self.low, self.high = self.window(lowest, highest)

    def first_place(self, test: Callable[[int], bool]) -> int:
        """Return the place below the first solver variable that passes a test, as all later do."""
        literals = self.bound_literals
        if len(literals) <= _FEW_LITERALS:  # quicker, since a sorted view is slow to index
            return len(literals) - sum(map(test, map(literals.__getitem__, literals)))
        return bisect_left(literals.values(), True, key=test)

    def places_under(self, true: Container[int]) -> tuple[int, int]:
        """Return the lowest and the highest place that some true literals leave."""
        lowest = self.first_place(lambda each: each not in true)
        return lowest, self.first_place(lambda each: -each in true)

    def literals_at(self, value: int) -> list[int]:
        """Return the one or two literals that put the integer in the place of a value."""
        place = self.bound_literals.bisect_left(self.integer.index_at_most(value))
        numbers = self.bound_literals.values()
        return [
            *numbers[max(place - 1, 0) : place],
            *(-each for each in numbers[place : place + 1]),
        ]

    def literal(self, constraint: int, excess: int) -> int:
        """Return the literal of the weakest bound on one side that is still missed."""
        integer, literals = self.integer, self.bound_literals
        if constraint == self.constraints[0]:
            reached = integer.index_at_most(self.low - excess)
            return literals.peekitem(literals.bisect_left(reached))[1]
        below = integer.index_at_most(self.high + excess - 1)
        return -literals.peekitem(literals.bisect_right(below) - 1)[1]


class ActivationLiteral(NamedTuple):
    number: int
    constraints: tuple[int, int]  # when it is false, if any, and when it is true
    differences: tuple[Difference | None, Difference | None]  # what those say


Owner = OrderEncoding | ActivationLiteral


class Lemma(NamedTuple):
    """A clause for the SAT solver that forbids a conflict in the constraint graph."""

    clause: tuple[int, ...]
    constraints: list[int]  # that it follows from


def lemmas_of(
    conflicts: list[Conflict], owners: Mapping[int, Owner], graph: ConstraintGraph
) -> list[Lemma]:
    """Return a lemma for each conflict, given the owner of each conditional constraint.

    The solver tends to make a clause's first literal true, so that is the one which leaves most
    slack.
    """
    lemmas = []
    for index, (constraints, excess) in enumerate(conflicts):
        literals: dict[int, None] = {}
        swaps = {}  # by literal, the constraint that it deactivates and the one that it activates
        for place, constraint in enumerate(constraints, 1):
            owner = owners.get(constraint)
            if isinstance(owner, ActivationLiteral):
                is_true = constraint == owner.constraints[1]
                literal = -owner.number if is_true else owner.number
                literals[literal] = None
                if all(owner.constraints):
                    swaps[literal] = constraint, owner.constraints[not is_true]
            elif owner is not None:
                literals[-owner.literal(constraint, excess if place == len(constraints) else 1)] = (
                    None
                )
        clause = list(literals)
        if (
            len(swaps) > 1
            and index < _ORDERED_LEMMAS
            and graph.one_pass() <= _EDGES_A_CONSTRAINT * len(constraints)
        ):
            tightness: dict[int, float] = dict.fromkeys(clause, math.inf)
            tightness.update(zip(swaps, graph.tightnesses(list(swaps.values())), strict=True))
            clause.sort(key=tightness.__getitem__)
        lemmas.append(Lemma(tuple(clause), constraints))
    return lemmas
