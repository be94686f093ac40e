"""What holds in all solutions: the bounds of integers, forced values, and entailed conditions."""

from __future__ import annotations

import math
from collections.abc import Sequence

from inc2sat._base.clock import Clock
from inc2sat._base.errors import InvalidValueError
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import Not
from inc2sat._problem.language.nodes import smallest_conjuncts
from inc2sat._problem.language.variables import BoolVar, Terms, Variable, negated_terms
from inc2sat._problem.queries.assuming import at_most, having
from inc2sat._problem.queries.optimisation import leap, least
from inc2sat._problem.smt.interface import Smt, Window

_FEW_ENDS = 8  # that are quicker to try one by one
_MANY_FLIPS = 32
_MOST_LOOKS = 16  # at all the windows, while the ends are tried one by one


def bounds(smt: Smt, assumed: Sequence[Parts], terms: Terms) -> Window | None:
    with smt.trial(assumed) as is_met:
        return (least(smt, terms), -least(smt, negated_terms(terms))) if is_met else None


def windows(smt: Smt, assumed: Sequence[Parts]) -> dict[str, Window] | None:
    if not (assumed or smt.has_conditional_constraints()):
        found = smt.inner_windows() if smt.settle() else None
    else:
        with smt.trial(assumed) as is_met:
            found = _exact_windows(smt) if is_met else None
    return None if found is None else dict(zip(smt.integer_names(), found, strict=True))


def forced(smt: Smt, assumed: Sequence[Parts]) -> dict[str, int] | None:
    with smt.trial(assumed) as is_met:
        if not is_met:
            return None
        fixed: dict[Variable, int] = dict(_forced_booleans(smt).items())
        pairs = zip(smt.integers(), _exact_windows(smt), strict=True)
        fixed |= {integer: low for integer, (low, high) in pairs if low == high}
    return {each.name: fixed[each] for each in sorted(fixed, key=lambda each: each.index)}


def _exact_windows(smt: Smt) -> list[Window]:
    if not smt.has_conditional_constraints():
        return smt.inner_windows()
    outer = smt.outer_windows()
    earliest_and_latest = zip(*outer, strict=True)
    if all(
        smt.allows(dict(zip(smt.integers(), each, strict=True))) for each in earliest_and_latest
    ):
        return outer
    search = _WindowSearch(smt, outer)
    for side in range(2):
        search.try_together(side)
    if smt.searches:
        search.try_leaps()
    search.try_singly()
    return search.reached


class _WindowSearch:
    """Closing the gap between the inner and the outer windows. This moves the solution."""

    def __init__(self, smt: Smt, outer: list[Window]) -> None:
        self._smt = smt
        self._integers = smt.integers()
        self.reached = smt.inner_windows()
        self._outer = outer

    def _open(self, side: int) -> list[int]:
        pairs = enumerate(zip(self.reached, self._outer, strict=True))
        return [index for index, (inner, outer) in pairs if inner[side] != outer[side]]

    def _look(self) -> None:
        pairs = zip(self.reached, self._smt.inner_windows(), strict=True)
        self.reached = [(min(old[0], new[0]), max(old[1], new[1])) for old, new in pairs]

    def try_together(self, side: int) -> None:
        """Aim at all the outer ends of one side, for as long as a fair share of them is reached."""
        before = math.inf
        while _FEW_ENDS < len(ends := self._open(side)) < 0.75 * before:
            indices = [*ends, *range(len(self._integers))]
            self._smt.aim_at({self._integers[each]: self._outer[each][side] for each in indices})
            self._look()
            before = len(ends)

    def try_leaps(self) -> None:
        """Go straight for single outer ends, those first that take the most others along.

        Each leap costs a pass, so it stops once most of them take only a few along.
        """
        smt, level, credit = self._smt, self._smt.level(), _FEW_ENDS
        worthwhile = max(math.sqrt(len(self._integers)) / 4, 1)
        ends = [(side, index) for side in range(2) for index in self._open(side)]
        ends.sort(key=lambda end: (end[0], self._outer[end[1]][end[0]] * (1 if end[0] else -1)))
        for side, index in ends:
            sign, outer = -1 if side else 1, self._outer[index][side]
            if credit and self.reached[index][side] != outer:
                before = len(self._open(side))
                if leap(smt, {self._integers[index]: sign}, sign * outer):
                    smt.leave(level)
                    self._look()
                credit += 1 if before - len(self._open(side)) > worthwhile else -1

    def try_singly(self) -> None:
        """What is proved of one integer stays assumed, since it often bounds many others."""
        smt, tries = self._smt, 0
        for index, integer in enumerate(self._integers):
            for side, sign in enumerate((1, -1)):
                if self.reached[index][side] != self._outer[index][side]:
                    tries += 1
                    self._find_end(index, side, {integer: sign})
                    if not tries % (1 + len(self._integers) // _MOST_LOOKS):
                        self._look()
                    if tries >= _FEW_ENDS and not tries & (tries - 1):
                        self._outer = smt.outer_windows()

    def _find_end(self, index: int, side: int, terms: Terms) -> None:
        smt, level, [sign] = self._smt, self._smt.level(), terms.values()
        low, high = self.reached[index]
        best = -high if side else low
        if smt.attempt([at_most(smt, terms, best - 1)]):
            best = least(smt, terms)
            smt.leave(level)
            self.reached[index] = (low, -best) if side else (best, high)
        if sign * best != self._outer[index][side]:
            smt.attempt([at_most(smt, negated_terms(terms), -best)])


def _forced_booleans(smt: Smt) -> dict[BoolVar, bool]:
    """After a flip that took much along, the solution moves there, to be near the next flip."""
    (fixed, doubtful), free, level = smt.forced_booleans(), set[int](), smt.level()
    for boolean in doubtful:
        standing = smt.standing()
        if boolean not in fixed and standing.numbers[boolean] not in free:
            smt.clock.step()
            value = bool(standing.value(boolean))
            opposite = [having(smt, boolean, not value)]
            if (other := smt.ask(opposite)) is None:
                fixed[boolean] = value
                continue
            free.update(flips := other.flipped_since(standing))
            if len(flips) > _MANY_FLIPS:
                smt.attempt(opposite)
                smt.leave(level)
    return fixed


def counterexamples(
    conclusion: Condition | None, searches: bool, clock: Clock
) -> list[list[Parts]]:
    """Return lists of assumptions such that a conclusion holds if none of them can."""
    if conclusion is None:
        return [[]]
    goals = smallest_conjuncts(conclusion._node, clock)
    opposites = (Not(node) if holds else node for node, holds in goals)
    text = repr(~conclusion)
    try:
        return [[clausify(Condition(None, text, node), searches, clock)] for node in opposites]
    except InvalidValueError:  # the parts may be harder to deny than the whole
        return [[clausify(~conclusion, searches, clock)]]


def entails(smt: Smt, assumed: list[Parts], opposites: list[list[Parts]]) -> tuple[bool, bool]:
    """Return whether the assumptions can hold, and whether they rule out all of the opposites."""
    is_met = smt.ask(assumed) is not None
    for opposite in opposites if is_met else ():
        smt.clock.step()
        if smt.ask(assumed + opposite):
            return True, False
    return is_met, True
