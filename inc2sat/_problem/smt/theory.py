"""Keeping the integers' values in step with the solver's model.

Some solver variables switch arcs of the network: the thresholds of an integer switch its two
bounds, and with search a comparison has a switch of its own. When a model asks for arcs that
conflict, the *lesson* is a clause that forbids those switches together. Without search a conflict
runs from one lower bound to one upper bound, so the lesson is binary, and the problem stays 2-SAT.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

from sortedcontainers import SortedDict

from inc2sat._difference.graph import Network
from inc2sat._difference.values import ORIGIN
from inc2sat._problem.language.variables import Arc, Ladder
from inc2sat._snapshot import Snapshot

Conflict = tuple[list[int], int]


class Lesson(NamedTuple):
    clause: tuple[int, ...]
    arcs: list[int]  # that it follows from


class Scale:
    """The thresholds of one integer that some rule names, and the bounds that they now set."""

    def __init__(self, ladder: Ladder, lower: int, upper: int) -> None:
        self.ladder = ladder
        self.thresholds: SortedDict[int, int] = SortedDict()  # to their solver variables
        self.arcs = lower, upper
        self.place = 0  # how many thresholds the integer is above

    def low(self, place: int) -> int:
        """Return the least value that is above so many thresholds."""
        return self.ladder.value(self.thresholds.peekitem(place - 1)[0] + 1 if place else 0)

    def high(self, place: int) -> int:
        """Return the greatest value that is above only so many."""
        is_top = place == len(self.thresholds)
        return self.ladder.high if is_top else self.ladder.value(self.thresholds.peekitem(place)[0])

    def literal(self, arc: int, excess: int) -> int:
        """Return the literal of the weakest bound on one side that is still missed."""
        ladder, thresholds = self.ladder, self.thresholds
        if arc == self.arcs[0]:
            reached = ladder.index_at_most(self.low(self.place) - excess)
            return thresholds.peekitem(thresholds.bisect_left(reached))[1]
        below = ladder.index_at_most(self.high(self.place) + excess - 1)
        return -thresholds.peekitem(thresholds.bisect_right(below) - 1)[1]


class Toggle(NamedTuple):
    number: int
    arcs: tuple[int, int]  # when it is false, if any, and when it is true


Owner = Scale | Toggle


class Roster:
    """Some integers, column by column, as the network takes them."""

    def __init__(self, *ladders: Ladder) -> None:
        self.ladders: list[Ladder] = []
        self.names: list[str] = []
        self.nodes: list[int] = []
        self.lows: list[int] = []
        for ladder in ladders:
            self.add(ladder)

    def add(self, ladder: Ladder) -> None:
        self.ladders.append(ladder)
        self.names.append(ladder.name)
        self.nodes.append(ladder.node)
        self.lows.append(ladder.low)


class Timing:
    def __init__(self, model: Snapshot) -> None:
        self.network = Network()
        self.wide: dict[Ladder, int] = {}  # solutions share it, so it is replaced and never changed
        self.integers = Roster()
        self.has_wide = False
        self.scales: dict[Ladder, Scale] = {}
        self.owners: dict[int, Owner] = {}  # by solver variable
        self.switched: dict[int, Owner] = {}  # by arc
        self._followed = model  # the model that the switches follow
        self._behind: dict[Owner, None] = {}  # those that may not follow it yet

    def declare(self, ladder: Ladder, value: int) -> None:
        self.integers.add(ladder)
        if ladder.node:
            low = ladder.low
            stretches = [(start - low, end - low) for start, end in ladder.stretches]
            self.network.declare(
                ladder.node, ladder.high - low, ladder.step, stretches, value - low
            )
        else:
            self.has_wide = True
            self.move_wide(ladder, value)

    def value(self, ladder: Ladder) -> int:
        if ladder.node:
            return ladder.low + self.network.times.value_of(ladder.node)
        return self.wide.get(ladder, ladder.low)

    def holds(self, arc: Arc) -> bool:
        tail, head, lag = arc
        return self.network.times.value_of(tail) + lag <= self.network.times.value_of(head)

    def scale(self, ladder: Ladder) -> Scale:
        if ladder not in self.scales:
            new = self.network.arcs.new
            scale = Scale(ladder, new(ORIGIN, ladder.node, 0), new(ladder.node, ORIGIN, 0))
            self.scales[ladder] = scale
            self.switched |= dict.fromkeys(scale.arcs, scale)
        return self.scales[ladder]

    def add_thresholds(self, scale: Scale, indices: list[int], numbers: list[int]) -> None:
        scale.thresholds.update(zip(indices, numbers, strict=True))
        self.owners |= dict.fromkeys(numbers, scale)
        self._behind[scale] = None

    def drop_thresholds(self, scale: Scale, indices: list[int]) -> None:
        for index in indices:
            del self.owners[scale.thresholds.pop(index)]
        self._behind[scale] = None
        if not scale.thresholds:
            self.drop(scale)

    def add_toggle(self, number: int, when_true: Arc, when_false: Arc | None) -> Toggle:
        new = self.network.arcs.new
        toggle = Toggle(number, (new(*when_false) if when_false else 0, new(*when_true)))
        self.owners[number] = toggle
        self.switched |= {arc: toggle for arc in toggle.arcs if arc}
        self._behind[toggle] = None
        return toggle

    def drop(self, owner: Owner) -> None:
        """Free the arcs of a toggle, or of a scale that has no thresholds left."""
        self._behind.pop(owner, None)
        for arc in filter(None, owner.arcs):
            self.network.arcs.free(arc)
            del self.switched[arc]
        if isinstance(owner, Scale):
            del self.scales[owner.ladder]
        else:
            del self.owners[owner.number]

    def catch_up(self, model: Snapshot) -> list[Lesson]:
        """Follow the solver's standing model wherever it has moved. Return why that failed."""
        owners, moved = self.owners, model._differences(self._followed)
        self._behind |= {owners[number]: None for number in moved if number in owners}
        self._followed = model
        failed = self.follow(self._behind, model)
        self._behind = dict.fromkeys(failed)
        return list(chain.from_iterable(failed.values()))

    def follow(self, owners: Iterable[Owner], model: Snapshot) -> dict[Owner, list[Lesson]]:
        """Switch as a model says. Return the owners of the arcs that had to stay off, and why."""
        wanted = []
        for owner in owners:
            if isinstance(owner, Toggle):
                self.release(owner)
                wanted.append(owner.arcs[model._holds(owner.number)])
            else:
                numbers = owner.thresholds.values()
                owner.place = bisect_left(numbers, True, key=lambda each: not model._holds(each))
                wanted += self.bounds(owner, owner.place, owner.place)
        failed: dict[Owner, list[Lesson]] = {}
        for arc in wanted:
            if arc and (conflicts := self.network.switch_on(arc, self.switched)):
                failed.setdefault(self.switched[arc], []).extend(map(self.lesson, conflicts))
        return failed

    def release(self, owner: Owner) -> None:
        for arc in owner.arcs:
            if arc:
                self.network.arcs.switch_off(arc)

    def bounds(self, scale: Scale, least: int, most: int) -> list[int]:
        """Return the arcs, still off, that keep an integer above so many thresholds."""
        ladder, (lower, upper) = scale.ladder, scale.arcs
        low, high = scale.low(least), scale.high(most)
        if not ladder.node:
            self.move_wide(ladder, max(low, min(self.value(ladder), high)))
            return []
        self.release(scale)
        self.network.arcs.set_lag(lower, low - ladder.low)
        self.network.arcs.set_lag(upper, ladder.low - high)
        return [lower] * (low > ladder.low) + [upper] * (high < ladder.high)

    def move_wide(self, ladder: Ladder, value: int) -> None:
        if value != self.value(ladder):
            self.wide = self.wide | {ladder: value}

    def restore_wide(self, values: dict[Ladder, int]) -> None:
        self.wide = values

    def lesson(self, conflict: Conflict) -> Lesson:
        arcs, excess = conflict
        literals: dict[int, None] = {}
        for place, arc in enumerate(arcs, 1):
            owner = self.switched.get(arc)
            if isinstance(owner, Toggle):
                literals[owner.number if arc == owner.arcs[0] else -owner.number] = None
            elif owner is not None:
                literals[-owner.literal(arc, excess if place == len(arcs) else 1)] = None
        return Lesson(tuple(literals) if len(literals) < 2 else self._best_first(literals), arcs)

    def _best_first(self, literals: Iterable[int]) -> tuple[int, ...]:
        """The solver tends to make the first literal true, so put first what leaves most room."""
        swaps = {}
        for literal in literals:
            owner = self.owners[abs(literal)]
            if isinstance(owner, Toggle) and all(owner.arcs):
                swaps[literal] = owner.arcs[literal < 0], owner.arcs[literal > 0]
        if len(swaps) < 2:
            return tuple(literals)
        strains = dict(zip(swaps, self.network.strains(list(swaps.values())), strict=True))
        return tuple(sorted(literals, key=lambda literal: strains.get(literal, math.inf)))
