"""The theory solver: it keeps the integers' values in step with the SAT solver's model.

Some solver variables activate constraints: an integer's bound literals set its two bounds, and with
search a comparison may have an activation literal. When a model asks for constraints that conflict,
the *theory lemma* is a clause that forbids those literals together. Without search a conflict runs
from one lower bound to one upper bound, so the lemma is binary, and the problem stays 2-SAT.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from sortedcontainers import SortedDict

from inc2sat._clock import Clock
from inc2sat._difference.graph import ConstraintGraph
from inc2sat._difference.values import ORIGIN, Pages
from inc2sat._problem.encode.parts import Difference
from inc2sat._problem.language.variables import IntVar
from inc2sat._snapshot import Snapshot

Conflict = tuple[list[int], int]


class Lemma(NamedTuple):
    clause: tuple[int, ...]
    constraints: list[int]  # that it follows from


class OrderEncoding:
    """The bound literals of one integer that some rule names, and the bounds that they now set."""

    def __init__(self, integer: IntVar, lower: int, upper: int) -> None:
        self.integer = integer
        self.bound_literals: SortedDict[int, int] = SortedDict()  # to their solver variables
        self.constraints = lower, upper
        self.place = 0  # how many bound literals the integer is above

    def low(self, place: int) -> int:
        """Return the least value that is above so many bound literals."""
        return self.integer.value(self.bound_literals.peekitem(place - 1)[0] + 1 if place else 0)

    def high(self, place: int) -> int:
        """Return the greatest value that is above only so many."""
        is_top = place == len(self.bound_literals)
        return (
            self.integer.high
            if is_top
            else self.integer.value(self.bound_literals.peekitem(place)[0])
        )

    def literal(self, constraint: int, excess: int) -> int:
        """Return the literal of the weakest bound on one side that is still missed."""
        integer, bound_literals = self.integer, self.bound_literals
        if constraint == self.constraints[0]:
            reached = integer.index_at_most(self.low(self.place) - excess)
            return bound_literals.peekitem(bound_literals.bisect_left(reached))[1]
        below = integer.index_at_most(self.high(self.place) + excess - 1)
        return -bound_literals.peekitem(bound_literals.bisect_right(below) - 1)[1]


class ActivationLiteral(NamedTuple):
    number: int
    constraints: tuple[int, int]  # when it is false, if any, and when it is true


Owner = OrderEncoding | ActivationLiteral


class IntegerColumns:
    """Some integers, column by column, as the graph takes them."""

    def __init__(self, *integers: IntVar) -> None:
        self.integers: list[IntVar] = []
        self.names: list[str] = []
        self.vertices: list[int] = []
        self.lows: list[int] = []
        for integer in integers:
            self.add(integer)

    def add(self, integer: IntVar) -> None:
        self.integers.append(integer)
        self.names.append(integer.name)
        self.vertices.append(integer.vertex)
        self.lows.append(integer.low)


class TheorySolver:
    def __init__(self, model: Snapshot, clock: Clock) -> None:
        self.graph = ConstraintGraph(clock)
        self.wide: dict[IntVar, int] = {}  # solutions share it, so it is replaced and never changed
        self.integers = IntegerColumns()
        self.has_wide = False
        self.orders: dict[IntVar, OrderEncoding] = {}
        self.owners: dict[int, Owner] = {}  # by solver variable
        self.conditional: dict[int, Owner] = {}  # by constraint
        self._followed = model  # the model that the constraints follow
        self._behind: dict[Owner, None] = {}  # those that may not follow it yet

    def declare(self, integer: IntVar, value: int) -> None:
        self.integers.add(integer)
        if integer.vertex:
            low = integer.low
            intervals = [(start - low, end - low) for start, end in integer.intervals]
            self.graph.declare(
                integer.vertex, integer.high - low, integer.step, intervals, value - low
            )
        else:
            self.has_wide = True
            self.move_wide(integer, value)

    def value(self, integer: IntVar) -> int:
        if integer.vertex:
            return integer.low + self.graph.values.value_of(integer.vertex)
        return self.wide.get(integer, integer.low)

    def holds(self, constraint: Difference) -> bool:
        tail, head, weight = constraint
        return self.graph.values.value_of(tail) + weight <= self.graph.values.value_of(head)

    def order(self, integer: IntVar) -> OrderEncoding:
        if integer not in self.orders:
            new = self.graph.constraints.new
            order = OrderEncoding(
                integer, new(ORIGIN, integer.vertex, 0), new(integer.vertex, ORIGIN, 0)
            )
            self.orders[integer] = order
            self.conditional |= dict.fromkeys(order.constraints, order)
        return self.orders[integer]

    def add_bound_literals(
        self, order: OrderEncoding, indices: list[int], numbers: list[int]
    ) -> None:
        order.bound_literals.update(zip(indices, numbers, strict=True))
        self.owners |= dict.fromkeys(numbers, order)
        self._behind[order] = None

    def drop_bound_literals(self, order: OrderEncoding, indices: list[int]) -> None:
        for index in indices:
            del self.owners[order.bound_literals.pop(index)]
        self._behind[order] = None
        if not order.bound_literals:
            self.drop(order)

    def add_activation(
        self, number: int, when_true: Difference, when_false: Difference | None
    ) -> ActivationLiteral:
        new = self.graph.constraints.new
        activation = ActivationLiteral(
            number, (new(*when_false) if when_false else 0, new(*when_true))
        )
        self.owners[number] = activation
        self.conditional |= {
            constraint: activation for constraint in activation.constraints if constraint
        }
        self._behind[activation] = None
        return activation

    def drop(self, owner: Owner) -> None:
        """Free the constraints of an activation literal, or of an empty order encoding."""
        self._behind.pop(owner, None)
        for constraint in filter(None, owner.constraints):
            self.graph.constraints.free(constraint)
            del self.conditional[constraint]
        if isinstance(owner, OrderEncoding):
            del self.orders[owner.integer]
        else:
            del self.owners[owner.number]

    def catch_up(self, model: Snapshot) -> list[Lemma]:
        """Follow the solver's standing model wherever it has moved. Return why that failed."""
        owners, moved = self.owners, model._differences(self._followed)
        self._behind |= {owners[number]: None for number in moved if number in owners}
        self._followed = model
        failed = self.follow(self._behind, model)
        self._behind = dict.fromkeys(failed)
        return list(chain.from_iterable(failed.values()))

    def follow(self, owners: Iterable[Owner], model: Snapshot) -> dict[Owner, list[Lemma]]:
        """Activate what a model asks for. Return the owners for which that failed, and why."""
        wanted = []
        for owner in owners:
            if isinstance(owner, ActivationLiteral):
                self.release(owner)
                wanted.append(owner.constraints[model._holds(owner.number)])
            else:
                numbers = owner.bound_literals.values()
                owner.place = bisect_left(numbers, True, key=lambda each: not model._holds(each))
                wanted += self.bounds(owner, owner.place, owner.place)
        failed: dict[Owner, list[Lemma]] = {}
        for constraint in wanted:
            if constraint and (conflicts := self.graph.activate(constraint, self.conditional)):
                failed.setdefault(self.conditional[constraint], []).extend(
                    map(self.lemma, conflicts)
                )
        return failed

    def release(self, owner: Owner) -> None:
        for constraint in owner.constraints:
            if constraint:
                self.graph.constraints.deactivate(constraint)

    def bounds(self, order: OrderEncoding, least: int, most: int) -> list[int]:
        """Return the constraints, still off, that keep an integer above so many bound literals."""
        integer, (lower, upper) = order.integer, order.constraints
        low, high = order.low(least), order.high(most)
        if not integer.vertex:
            self.move_wide(integer, max(low, min(self.value(integer), high)))
            return []
        self.release(order)
        self.graph.constraints.set_weight(lower, low - integer.low)
        self.graph.constraints.set_weight(upper, integer.low - high)
        return [lower] * (low > integer.low) + [upper] * (high < integer.high)

    def move_wide(self, integer: IntVar, value: int) -> None:
        if value != self.value(integer):
            self.wide = self.wide | {integer: value}

    def freeze(self) -> tuple[Pages, dict[IntVar, int]]:
        return self.graph.values.freeze(), self.wide

    def restore(self, pages: Pages, wide: dict[IntVar, int]) -> None:
        self.graph.values.restore(pages)
        self.wide = wide

    def lemma(self, conflict: Conflict) -> Lemma:
        constraints, excess = conflict
        literals: dict[int, None] = {}
        for place, constraint in enumerate(constraints, 1):
            owner = self.conditional.get(constraint)
            if isinstance(owner, ActivationLiteral):
                literals[owner.number if constraint == owner.constraints[0] else -owner.number] = (
                    None
                )
            elif owner is not None:
                literals[-owner.literal(constraint, excess if place == len(constraints) else 1)] = (
                    None
                )
        return Lemma(
            tuple(literals) if len(literals) < 2 else self._best_first(literals), constraints
        )

    def _best_first(self, literals: Iterable[int]) -> tuple[int, ...]:
        """The solver tends to make the first literal true, so put first what leaves most room."""
        swaps = {}
        for literal in literals:
            owner = self.owners[abs(literal)]
            if isinstance(owner, ActivationLiteral) and all(owner.constraints):
                swaps[literal] = owner.constraints[literal < 0], owner.constraints[literal > 0]
        if len(swaps) < 2:
            return tuple(literals)
        tightnesses = dict(zip(swaps, self.graph.tightnesses(list(swaps.values())), strict=True))
        return tuple(sorted(literals, key=lambda literal: tightnesses.get(literal, math.inf)))
