"""Tightening the domains of a model for CP-SAT, in a way that keeps the answer."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import pairwise
from math import lcm
from typing import NamedTuple

from inc2sat._base.clock import Clock
from inc2sat._problem.language.variables import IntVar, Task, Terms

Runs = list[tuple[int, int]]  # the first and last value of each, rising
_MOST_RUNS = 1000  # in all the domains of a group, since CP-SAT is slow to load many
_FEW_RUNS = 8  # that each domain may have in any case
_FEW_VALUES = 3000  # that CP-SAT refutes one by one in a tenth of a second
_VALUES_A_RUN = 30  # that cost CP-SAT as much as one more run does
_LAGS_A_CYCLE = 32  # about how far CP-SAT gets in one step if no lag is negative, in shortest lags


class Tightened(NamedTuple):
    """What may be asked of a group of integers that comparisons and machines connect."""

    domains: dict[IntVar, Runs]
    anchors: dict[IntVar, Runs]  # if there are any, one of these integers has one of these values
    is_wide: bool  # whether CP-SAT may still have to go through very many values


class Comparisons:
    """The comparisons that may have to hold, and the tighter domains that those allow.

    Where only differences are bounded, CP-SAT may refute one start time after another. But take any
    solution, and move its integers down, by a multiple of all their steps, for as long as each
    comparison that held still holds. Each integer then rests on a *lower bound* of its own, or on a
    chain of comparisons that starts at such a bound. So it is no further from one than the longest
    chain. This keeps a solution of every subset of the rules, and so it keeps cores and least
    costs.

    A goal that gains from a higher value may hold integers up. Then a chain may also start at an
    upper bound, and follow comparisons in either direction.

    A *lag* is the weight in `tail + lag <= head`.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._neighbours: dict[IntVar, list[IntVar]] = defaultdict(list)
        self._lags: dict[IntVar, list[int]] = defaultdict(list)  # by tail
        self._bounds: dict[tuple[IntVar, bool], list[int]] = defaultdict(list)  # True for upper
        self._in_sums: set[IntVar] = set()  # those in a comparison that is no difference
        self._fixed_starts: set[IntVar] = set()  # these stand for numbers

    def add(self, terms: Terms, bound: int) -> None:
        """Note that a sum, whose factors have no common divisor, may be at most a bound."""
        self._connect(terms)
        if len(terms) == 1:
            [(integer, sign)] = terms.items()
            self._bounds[integer, sign > 0].append(sign * bound)
        elif sorted(terms.values()) == [-1, 1]:
            self._lags[max(terms, key=terms.__getitem__)].append(-bound)
        else:
            self._in_sums.update(terms)

    def add_machine(self, tasks: Sequence[Task]) -> None:
        if not any(task.terms for task in tasks):
            return
        offsets = [task.offset if task.terms else 0 for task in tasks]
        extremes, starts = (min(offsets), max(offsets)), []
        for task, offset in zip(tasks, offsets, strict=True):
            [start] = task.terms or [IntVar("", 0, range(task.offset, task.offset + 1))]
            self._lags[start] += [offset + task.length - each for each in extremes]
            self._fixed_starts.update(() if task.terms else [start])
            starts.append(start)
        self._connect(starts)

    def _connect(self, integers: Iterable[IntVar]) -> None:
        for one, other in pairwise(integers):
            self._neighbours[one].append(other)
            self._neighbours[other].append(one)

    def _groups(self) -> Iterator[list[IntVar]]:
        seen: set[IntVar] = set()
        for first in self._neighbours:
            if first not in seen:
                seen.add(first)
                group = [first]
                for integer in group:
                    self._clock.step()
                    for other in self._neighbours[integer]:
                        if other not in seen:
                            seen.add(other)
                            group.append(other)
                yield group

    def tightened(self, raised: Container[IntVar], hints: dict[IntVar, int]) -> Iterator[Tightened]:
        """`raised` has the integers that the goal wants high. Hints are kept if that is cheap."""
        for group in self._groups():
            if self._in_sums.isdisjoint(group):
                yield self._tightened(group, any(each in raised for each in group), hints)
            else:
                yield Tightened({}, {}, max(each.last for each in group) > _FEW_VALUES)

    def _tightened(
        self, group: list[IntVar], is_raised: bool, hints: dict[IntVar, int]
    ) -> Tightened:
        slack = lcm(*{each.step for each in group}) - 1  # that a move by whole steps may leave
        above = sum(max([0, *self._lags[each]]) + slack for each in group)
        below = -sum(min([0, *self._lags[each]]) for each in group)
        lags = [lag for each in group for lag in self._lags[each] if lag]
        goes_by_values = is_raised or any(each.step > 1 or each.intervals for each in group)
        stride = 1 if goes_by_values else max(_LAGS_A_CYCLE * min(lags, default=1), 1)
        if is_raised:
            above = below = 2 * (above + below)
        bounds = self._bounds_of(group, is_raised)
        reach = [(each - below, each + above) for each in bounds]
        hinted = [hints[each] for each in group if each in hints]
        if hinted and max(hinted) - min(hinted) <= above:
            reach.append((min(hinted), max(hinted) + above))
        runs = _merged(reach, max(_MOST_RUNS // len(group), _FEW_RUNS))
        integers = [each for each in group if each not in self._fixed_starts]
        domains = {each: self._within(each, runs) for each in integers}
        values = max(_size(each) + _VALUES_A_RUN * len(each) for each in domains.values())
        is_wide = values > _FEW_VALUES * stride
        anchors = {}
        floats = len(integers) == len(group) and all(len(x.intervals) <= _FEW_RUNS for x in group)
        for integer in integers if is_wide and floats else ():
            near = [(x - slack, x + slack) for x in self._bounds_of([integer], is_raised)]
            anchors[integer] = self._within(integer, _merged(near, _MOST_RUNS))
        is_worth_it = any(2 * _size(domains[x]) <= x.last * x.step for x in integers)
        return Tightened(domains if is_worth_it else {}, anchors, is_wide)

    def _bounds_of(self, integers: list[IntVar], with_upper: bool) -> set[int]:
        """Return the bounds that comparisons and domains set. Shared intervals are read once."""
        found: set[int] = set()
        intervals = {id(each.intervals): each.intervals for each in integers}.values()
        for is_upper in (False, True) if with_upper else (False,):
            for runs in intervals:
                self._clock.tick(len(runs))
                found.update(run[is_upper] for run in runs)
            for integer in integers:
                found.add(integer.high if is_upper else integer.low)
                found.update(self._bounds.get((integer, is_upper), ()))
        return found

    def _within(self, integer: IntVar, runs: Runs) -> Runs:
        """Return the parts of an integer's intervals that lie within some runs."""
        common = []
        for low, high in integer.intervals or [(integer.low, integer.high)]:
            self._clock.step()
            place = bisect_left(runs, low, key=lambda run: run[1])
            while place < len(runs) and runs[place][0] <= high:
                common.append((max(low, runs[place][0]), min(high, runs[place][1])))
                place += 1
        return common


def _merged(runs: Runs, most: int) -> Runs:
    """Return a few runs that cover the given ones. They leave out the widest gaps between those."""
    runs = sorted(runs)
    gaps, last = [], runs[0][1]
    for low, high in runs:
        if low > last + 1:
            gaps.append((last, low))
        last = max(last, high)
    kept = sorted(sorted(gaps, key=lambda gap: gap[0] - gap[1])[: most - 1])
    firsts, lasts = [runs[0][0], *(gap[1] for gap in kept)], [*(gap[0] for gap in kept), last]
    return list(zip(firsts, lasts, strict=True))


def _size(runs: Runs) -> int:
    return sum(high - low + 1 for low, high in runs)
