"""The values that an integer may have, where those are no single range.

Many integers of a plan have the same working hours, so equal domains are made once and shared.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import accumulate
from operator import is_
from typing import SupportsIndex

from inc2sat._base.intake import as_runs

Values = Iterable[SupportsIndex | range]
_REMEMBERED = 8  # lists, such as one calendar for each shift


class Intervals(list[tuple[int, int]]):
    """The first and last of each run of consecutive values, rising. It is never changed."""

    def __init__(self, runs: Iterable[tuple[int, int]]) -> None:
        super().__init__(runs)
        self.firsts = [0, *accumulate(high - low + 1 for low, high in self)]  # their ranks


class Domains:
    """Those of one problem. Threads may race here, which at worst makes a domain twice."""

    def __init__(self) -> None:
        self._distinct: dict[tuple[tuple[int, int], ...], Intervals] = {}
        self._recent: list[tuple[tuple[object, ...], Intervals]] = []  # as they were given

    def of(self, values: Values) -> range | Intervals:
        """Return a range as it is, and any other integers and ranges as their intervals."""
        if isinstance(values, range):
            return values
        if type(values) not in (list, tuple):
            return self.shared(_joined(as_runs(values)))
        items = tuple(values)
        for given, intervals in self._recent:
            if len(given) == len(items) and all(map(is_, given, items)):
                return intervals
        intervals = self.shared(_joined(as_runs(items)))
        if set(map(type, items)) == {range}:  # which cannot change, and take little room
            self._recent = [(items, intervals), *self._recent[: _REMEMBERED - 1]]
        return intervals

    def shared(self, runs: list[tuple[int, int]]) -> Intervals:
        key = tuple(runs)
        return self._distinct.get(key) or self._distinct.setdefault(key, Intervals(runs))


def _joined(runs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for low, high in sorted(runs):
        if joined and low <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    return joined
