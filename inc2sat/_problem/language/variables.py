"""A problem's variables, which never change, with their domains, linear terms and literals."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Iterable
from functools import cached_property
from itertools import accumulate
from operator import is_
from typing import NamedTuple, SupportsIndex
from weakref import WeakValueDictionary

from inc2sat._base.errors import InvalidValueError
from inc2sat._base.intake import as_runs
from inc2sat._base.text import in_quotes, plain, text_of

Values = Iterable[SupportsIndex | range]
_REMEMBERED = 8  # recent lists of ranges, such as one calendar for each shift
MOST_VALUES = 1_000_000  # of an integer in a comparison that takes a clause for each of them
WIDEST = 1 << 60  # an integer whose values span so much does not fit the graph


class Intervals(list[tuple[int, int]]):
    """A domain that is no single range: the first and last value of each run, rising.

    It is never changed. `firsts` has the rank of each run's first value.
    """

    def __init__(self, runs: Iterable[tuple[int, int]]) -> None:
        super().__init__(runs)
        self.firsts = [0, *accumulate(high - low + 1 for low, high in self)]


class Domains:
    """The domains of one problem. Equal ones, such as working hours, are made once and shared.

    Threads may race here, which at worst makes a domain twice.
    """

    def __init__(self) -> None:
        self._distinct = WeakValueDictionary[tuple[tuple[int, int], ...], Intervals]()
        self._recent: list[tuple[tuple[object, ...], Intervals]] = []  # as they were given

    def of(self, values: Values) -> range | Intervals:
        """Return a range as it is, and any other integers and ranges as their intervals."""
        if isinstance(values, range):
            return values
        if type(values) not in (list, tuple):
            return self.shared(_merged_runs(as_runs(values)))
        items = tuple(values)
        for given, intervals in self._recent:
            if len(given) == len(items) and all(map(is_, given, items)):
                return intervals
        intervals = self.shared(_merged_runs(as_runs(items)))
        if set(map(type, items)) == {range}:  # ranges cannot change, and take little room
            self._recent = [(items, intervals), *self._recent[: _REMEMBERED - 1]]
        return intervals

    def shared(self, runs: list[tuple[int, int]]) -> Intervals:
        key = tuple(runs)
        return self._distinct.get(key) or self._distinct.setdefault(key, Intervals(runs))


def _merged_runs(runs: list[tuple[int, int]]) -> list[tuple[int, int]]:
    joined: list[tuple[int, int]] = []
    for low, high in sorted(runs):
        if joined and low <= joined[-1][1] + 1:
            joined[-1] = joined[-1][0], max(joined[-1][1], high)
        else:
            joined.append((low, high))
    return joined


_NO_INTERVALS = Intervals(())


class BoolVar:
    """A Boolean."""

    def __init__(self, name: str, index: int, serial: int | None = None) -> None:
        self.name = name
        self.index = index  # which a later variable may take over, once this one has been removed
        self.serial = index if serial is None else serial  # greater than those of older variables

    @cached_property
    def literals(self) -> tuple[Literal, Literal]:
        return Literal(self, 0, False), Literal(self, 0, True)

    def setting(self, value: bool) -> tuple[str, bool]:
        return f'"{plain(self.name)}"', value


class IntVar:
    """An integer. Its values are a range, or else *intervals* of consecutive numbers.

    They have the *ranks* 0 to `last`. The *bound literal* of a rank says that the integer is above
    the value of that rank.
    """

    def __init__(
        self, name: str, index: int, values: range | Intervals, serial: int | None = None
    ) -> None:
        if not values:
            raise InvalidValueError(f"the integer {in_quotes(name)} needs at least one value")
        self.name = name
        self.index = index  # these two are as for a Boolean
        self.serial = index if serial is None else serial
        if isinstance(values, range):
            rising = values if values.step > 0 else values[::-1]
            self.low, self.high = rising.start, rising[-1]
            self.step = rising.step if self.high > self.low else 1
            self.intervals = _NO_INTERVALS
            self.last = (self.high - self.low) // self.step
        else:
            self.low, self.high, self.step = values[0][0], values[-1][1], 1
            self.intervals = values if len(values) > 1 else _NO_INTERVALS
            self.last = values.firsts[-1] - 1
        self.vertex = index + 1 if self.high - self.low < WIDEST else 0  # in the graph, if it fits

    def value(self, index: int) -> int:
        if not self.intervals:
            return self.low + index * self.step
        place = bisect_right(self.intervals.firsts, index) - 1
        return self.intervals[place][0] + index - self.intervals.firsts[place]

    def index_at_most(self, bound: int) -> int:
        """Return the index of the greatest value that is at most `bound`, or -1."""
        if bound < self.low:
            return -1
        if not self.intervals:
            return (min(bound, self.high) - self.low) // self.step
        place = bisect_right(self.intervals, (bound + 1,)) - 1
        low, high = self.intervals[place]
        return self.intervals.firsts[place] + min(bound, high) - low

    def has(self, value: int) -> bool:
        return value >= self.low and self.value(self.index_at_most(value)) == value

    def statement(self, is_lower_bound: bool, bound: int) -> str:
        return f"{plain(self.name)} is at {'least' if is_lower_bound else 'most'} {text_of(bound)}"


Variable = BoolVar | IntVar
Terms = dict[IntVar, int]  # integers, each with its factor
Difference = tuple[int, int, int]  # tail + weight <= head, over vertices of the constraint graph
Comparison = tuple[Terms, int, str, Terms, int]  # as it was written: two sums, and a relation


class Task(NamedTuple):
    """It starts at the sum of its terms plus its offset.

    An encoder gets an optional task with an `absence`, which is one of the encoder's own parts. The
    task takes room unless that holds.
    """

    terms: Terms
    offset: int
    length: int
    absence: object = None


def combined_terms(terms: Terms, others: Terms, sign: int) -> Terms:
    if not others:
        return terms
    terms = terms.copy()
    for integer, factor in others.items():
        terms[integer] = total = terms.get(integer, 0) + sign * factor
        if not total:
            del terms[integer]
    return terms


def negated_terms(terms: Terms) -> Terms:
    return {integer: -factor for integer, factor in terms.items()}


def total(terms: Terms, value_of: Callable[[IntVar], int]) -> int:
    return sum(factor * value_of(integer) for integer, factor in terms.items())


def sum_text(terms: Terms, constant: int) -> str:
    words = [
        (factor, ("" if abs(factor) == 1 else f"{text_of(abs(factor))}*") + plain(integer.name))
        for integer, factor in terms.items()
    ]
    if constant or not words:
        words.append((constant, text_of(abs(constant))))
    text = "".join(f" {'-' if factor < 0 else '+'} {word}" for factor, word in words)
    return ("-" if words[0][0] < 0 else "") + text[3:]


def comparison_text(comparison: Comparison) -> str:
    return f"{sum_text(*comparison[:2])} {comparison[2]} {sum_text(*comparison[3:])}"


class Literal(NamedTuple):
    """An integer is above the value of a rank, or is not. Any other variable is true, or false."""

    variable: object  # a `Variable`, or a helper of the encoding
    rank: int
    above: bool

    def negated(self) -> Literal:
        return Literal(self.variable, self.rank, not self.above)

    def __str__(self) -> str:
        variable = self.variable
        assert isinstance(variable, BoolVar | IntVar)
        if isinstance(variable, BoolVar):
            return f"{plain(variable.name)} is {'true' if self.above else 'false'}"
        bound = variable.value(self.rank + self.above)
        return f"{plain(variable.name)} {'>=' if self.above else '<='} {bound}"
