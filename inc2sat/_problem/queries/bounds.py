"""What holds in all solutions: the bounds of integers, forced values, and entailed conditions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from inc2sat._base.clock import Clock
from inc2sat._base.errors import InvalidValueError
from inc2sat._front.embedded import UNKNOWN, Unknown
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import Not
from inc2sat._problem.language.nodes import smallest_conjuncts
from inc2sat._problem.language.variables import BoolVar, IntVar, Terms, Variable, negated_terms
from inc2sat._problem.queries.assuming import at_most, having, other_than
from inc2sat._problem.queries.optimisation import leap, least
from inc2sat._problem.smt.interface import Smt, Window

_FEW_ENDS = 8  # that are quicker to try one by one
_MANY_FLIPS = 32
_MOST_IN_DOUBT = 256  # beyond these, it pays to move the solution under the assumptions
_MOST_PACKINGS = 8
_FEW_INTEGERS = 1000  # whose windows take less time to pack than one takes to search for
_MOST_LOOKS = 16  # at all the windows, while the ends are tried one by one


def bounds(smt: Smt, assumed: Sequence[Parts], terms: Terms) -> Window | None:
    with smt.trial(assumed) as is_met:
        if not is_met:
            return None
        if len(terms) == 1 and smt.has_machines() and (found := _packed_window(smt, *terms)):
            return found if max(terms.values()) > 0 else (-found[1], -found[0])
        return least(smt, terms), -least(smt, negated_terms(terms))


def _packed_window(smt: Smt, integer: IntVar) -> Window | None:
    """Return a window if it needs no search. Those of the other integers may help to prove it."""
    integers, outer = smt.integers(), smt.outer_windows()
    search, index = _WindowSearch(smt, smt.inner_windows(), outer, True), integers.index(integer)
    if not search.try_packing([integer]) and len(integers) <= _FEW_INTEGERS:
        search.try_packing(integers)
    return search.reached[index] if search.is_known(index) else None


def windows(smt: Smt, assumed: Sequence[Parts]) -> dict[str, Window] | None:
    if not (assumed or smt.has_conditional_constraints()):
        found = smt.inner_windows() if smt.settle() else None
    else:
        with smt.trial(assumed) as is_met:
            found = _windows(smt, True) if is_met else None
    return None if found is None else dict(zip(smt.integer_names(), found, strict=True))


def forced(smt: Smt, assumed: Sequence[Parts]) -> dict[str, int] | None:
    with smt.trial(assumed) as is_met:
        if not is_met:
            return None
        fixed: dict[Variable, int] = dict(_forced_booleans(smt).items())
        pairs = zip(smt.integers(), _windows(smt, False), strict=True)
        fixed |= {integer: low for integer, (low, high) in pairs if low == high}
    return {each.name: fixed[each] for each in sorted(fixed, key=lambda each: each.serial)}


def forced_in_place(
    smt: Smt, assumed: Sequence[Parts], serial_of: Callable[[str], int]
) -> dict[str, int] | Unknown | None:
    """Do the same for solved rules without moving the solution, if few variables are in doubt."""
    if (found := smt.forced_under(assumed)) is None or found is UNKNOWN:
        return found
    solution, booleans, integers, doubtful = found
    if len(doubtful) > _MOST_IN_DOUBT or sum(isinstance(x, IntVar) for x in doubtful) > _FEW_ENDS:
        return UNKNOWN
    others = {each.name: value for each, value in integers.items()}
    while doubtful:
        smt.clock.step()
        value = solution.value(variable := doubtful.pop())
        questions = ([*assumed, each] for each in other_than(smt, variable, value))
        if other := next(filter(None, map(smt.ask, questions)), None):
            doubtful = [each for each in doubtful if other.value(each) == solution.value(each)]
        else:
            others[variable.name] = value
    if not others:
        return booleans
    values = booleans | others
    return {name: values[name] for name in sorted(values, key=serial_of)}


def _windows(smt: Smt, is_exact: bool) -> list[Window]:
    """Unless they are exact, a window that has several values may come out too narrow."""
    if not smt.has_conditional_constraints():
        return smt.inner_windows()
    if not is_exact:
        inner = smt.inner_windows()
        if all(low < high for low, high in inner):
            return inner
    outer = smt.outer_windows()
    if not smt.has_machines() and _allows_both_ends(smt, outer):
        return outer
    search = _WindowSearch(smt, smt.inner_windows(), outer.copy(), is_exact)
    if smt.has_machines():
        if search.try_packing(smt.integers()):
            return search.reached
        if _allows_both_ends(smt, outer):
            return outer
    for side in range(2):
        search.try_together(side)
    if smt.searches:
        search.try_leaps()
    search.try_singly()
    return search.reached


def _allows_both_ends(smt: Smt, windows: list[Window]) -> bool:
    """Whether all the earliest values are surely a solution, and all the latest too."""
    schedules = zip(*windows, strict=True)
    return all(smt.allows(dict(zip(smt.integers(), each, strict=True))) for each in schedules)


class _WindowSearch:
    """Closing the gap between the inner and the outer windows. This moves the solution."""

    def __init__(self, smt: Smt, inner: list[Window], outer: list[Window], is_exact: bool) -> None:
        self._smt = smt
        self._integers = smt.integers()
        self.reached = inner
        self._outer = outer
        self._is_exact = is_exact

    def _is_open(self, index: int, side: int) -> bool:
        inner = self.reached[index]
        return inner[side] != self._outer[index][side] and (self._is_exact or inner[0] == inner[1])

    def is_known(self, index: int) -> bool:
        return self.reached[index] == self._outer[index]

    def _open(self, side: int) -> list[int]:
        return [index for index in range(len(self.reached)) if self._is_open(index, side)]

    def try_packing(self, integers: Sequence[IntVar]) -> bool:
        """Take those ends of some integers that need no search, and return whether that is all.

        An optional task that stays in doubt is tried again while absent, or on another machine.
        """
        smt, places = self._smt, {each: index for index, each in enumerate(self._integers)}
        ends = [
            {x: self._outer[places[x]][side] for x in integers if self._is_open(places[x], side)}
            for side in range(2)
        ]
        tried: dict[int, None] = {}
        for count in range(_MOST_PACKINGS):
            if not any(ends):
                break
            if count == 1:
                ends = smt.lifted_by_work(ends)
                for side, lifted in enumerate(ends):
                    for integer, end in lifted.items():
                        _set_end(self._outer, places[integer], side, end)
            elif count and not smt.aim_at_absence([*ends[0], *ends[1]], tried):
                break
            for side, reached in enumerate(smt.reach_by_packing(ends)):
                for integer in reached:
                    _set_end(self.reached, places[integer], side, ends[side].pop(integer))
        return not any(ends)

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
            if credit and self._is_open(index, side):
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
                if self._is_open(index, side):
                    tries += 1
                    self._find_end(index, side, {integer: sign})
                    if not tries % (1 + len(self._integers) // _MOST_LOOKS):
                        self._look()
                    if tries >= _FEW_ENDS and not tries & (tries - 1):
                        pairs = zip(self._outer, smt.outer_windows(), strict=True)
                        self._outer = [(max(x[0], y[0]), min(x[1], y[1])) for x, y in pairs]

    def _find_end(self, index: int, side: int, terms: Terms) -> None:
        smt, level, [sign] = self._smt, self._smt.level(), terms.values()
        low, high = self.reached[index]
        best = -high if side else low
        if smt.attempt([at_most(smt, terms, best - 1)]):
            best = least(smt, terms)
            smt.leave(level)
            _set_end(self.reached, index, side, sign * best)
        if sign * best != self._outer[index][side]:
            smt.attempt([at_most(smt, negated_terms(terms), -best)])


def _set_end(windows: list[Window], index: int, side: int, end: int) -> None:
    windows[index] = (windows[index][0], end) if side else (end, windows[index][1])


def _forced_booleans(smt: Smt) -> dict[BoolVar, bool]:
    """After a flip that took much along, the solution moves there, to be near the next flip."""
    (fixed, doubtful), free, level = smt.forced_booleans(), set[int](), smt.level()
    if smt.has_machines():
        doubtful = _left_after_flips(smt, [each for each in doubtful if each not in fixed])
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


def _left_after_flips(smt: Smt, doubtful: list[BoolVar]) -> list[BoolVar]:
    """Flip many at once, since each flip costs a pass over a machine. Return those that stay."""
    before = math.inf
    while _FEW_ENDS < len(doubtful) < 0.75 * before:
        opposites = {each: not smt.standing().value(each) for each in doubtful}
        smt.aim_at_booleans(opposites)
        before, value = len(doubtful), smt.standing().value
        doubtful = [each for each in doubtful if value(each) != opposites[each]]
    return doubtful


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
