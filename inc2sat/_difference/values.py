"""The integers of a graph: the values that each allows, and the one that it has.

A value is counted from its integer's least, so that it fits a machine word. As in the engine, each
integer has two *literals*: itself and its negation. Pulling an integer earlier is pushing its
negation later, so one routine serves for both. Integer 0 is the *origin*, which is always 0.
"""

from __future__ import annotations

from math import lcm

from inc2sat._base.native import (
    Big,
    Long,
    exposed,
    free_table,
    grow_table,
    may_raise,
    new_table,
    record,
)
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import positive, sign_of, signed_like, variable_of

ORIGIN = 0
VALUES_A_PAGE = 64
Pages = tuple[tuple[int, ...], ...]


@record
class _Domain:
    value: Long = 0
    highest: Long = 0
    step: Long = 0  # between its values, unless it has intervals
    first_interval: int = 0
    intervals: int = 0


@record
class _Interval:
    low: Long = 0
    high: Long = 0


class IntegerValues:
    def __init__(self) -> None:
        self._domains = new_table(_Domain)
        self._intervals = new_table(_Interval)
        self._interval_count: Long = 0
        self.count = 0  # the highest integer
        self.has_holes = False
        self._pages: Pages = ()  # the values when they were last frozen
        self._is_stale = Ints()  # by page
        self._stale = Ints()

    def __dealloc__(self) -> None:
        free_table(self._domains)
        free_table(self._intervals)

    @may_raise
    def declare(
        self, variable: int, highest: Long, step: Long, intervals: list[tuple[int, int]]
    ) -> None:
        """Let an integer have the multiples of a step up to `highest`, or else some intervals."""
        self._reserve(variable, self._interval_count + len(intervals))
        domain = self._domains[variable]
        domain.highest, domain.step = highest, step
        domain.first_interval, domain.intervals = self._interval_count, len(intervals)
        self.has_holes = self.has_holes or step > 1 or len(intervals) > 0
        for low, high in intervals:
            interval = self._intervals[self._interval_count]
            interval.low, interval.high = low, high
            self._interval_count += 1

    @may_raise
    def _reserve(self, variable: int, intervals: Long) -> None:
        self.count = max(self.count, variable)
        self._is_stale.reserve(self.count // VALUES_A_PAGE + 1)
        self._stale.reserve(self._is_stale.capacity)
        self._domains = grow_table(self._domains, self._is_stale.capacity * VALUES_A_PAGE, False)
        room: Long = 1
        while room < intervals:
            room *= 2
        self._intervals = grow_table(self._intervals, room, False)

    @may_raise
    def copy_from(self, other: IntegerValues) -> None:
        """Give a new table the domains and the values of another."""
        self._reserve(other.count, other._interval_count)
        self._interval_count, self.has_holes = other._interval_count, other.has_holes
        for variable in range(other.count + 1):
            domain = self._domains[variable]
            domain.value = other._domains[variable].value
            domain.highest = other._domains[variable].highest
            domain.step = other._domains[variable].step
            domain.first_interval = other._domains[variable].first_interval
            domain.intervals = other._domains[variable].intervals
            self.note_moved(positive(variable))
        for index in range(other._interval_count):
            self._intervals[index].low = other._intervals[index].low
            self._intervals[index].high = other._intervals[index].high

    @exposed
    def share_intervals(self, variable: int, other: int) -> None:
        domain, model = self._domains[variable], self._domains[other]
        domain.first_interval, domain.intervals = model.first_interval, model.intervals

    @exposed
    def value_of(self, variable: int) -> Long:
        return self._domains[variable].value

    def value(self, literal: int) -> Long:
        return signed_like(literal, self._domains[variable_of(literal)].value)

    def set_value(self, literal: int, value: Long) -> None:
        self._domains[variable_of(literal)].value = signed_like(literal, value)

    def lowest(self, literal: int) -> Long:
        return -self._domains[variable_of(literal)].highest if sign_of(literal) else 0

    def highest(self, literal: int) -> Long:
        return 0 if sign_of(literal) else self._domains[variable_of(literal)].highest

    def rounded_up(self, literal: int, value: Long) -> Long:
        """Return a literal's least allowed value at or above `value`, if that is in its range."""
        domain = self._domains[variable_of(literal)]
        number = signed_like(literal, value)
        if not self.has_holes or number <= 0 or number >= domain.highest:
            return value
        if not domain.intervals:
            below: Long = number - number % domain.step
            return -below if sign_of(literal) else below + domain.step * (below < number)
        low, high = domain.first_interval, domain.first_interval + domain.intervals
        while high - low > 1:
            middle = low + (high - low) // 2
            if self._intervals[middle].low <= number:
                low = middle
            else:
                high = middle
        if number <= self._intervals[low].high:
            return value
        return -self._intervals[low].high if sign_of(literal) else self._intervals[high].low

    def common_period(self, literal: int, period: Big) -> Big:
        """Return a multiple of `period` after which a literal's holes repeat, or 0 if none does."""
        domain = self._domains[variable_of(literal)]
        return 0 if domain.intervals else lcm(period, domain.step)

    # Frozen values, in pages that are shared for as long as they stay the same.

    def note_moved(self, literal: int) -> None:
        self._note_stale(variable_of(literal) // VALUES_A_PAGE)

    def _note_stale(self, page: int) -> None:
        if not self._is_stale.at(page):
            self._is_stale.put(page, True)
            self._stale.append(page)

    @exposed
    def freeze(self) -> Pages:
        """Return all values. A page that has never changed may be empty or missing: it is zeros."""
        if self._stale.size:
            pages = list(self._pages)
            pages += [()] * (self.count // VALUES_A_PAGE + 1 - len(pages))
            while self._stale.size:
                page = self._stale.pop()
                self._is_stale.put(page, False)
                start = page * VALUES_A_PAGE
                stop = min(start + VALUES_A_PAGE, self.count + 1)
                pages[page] = tuple([self._domains[each].value for each in range(start, stop)])
            self._pages = tuple(pages)
        return self._pages

    @exposed
    @may_raise
    def restore(self, pages: Pages) -> None:
        known: Long = len(self._pages)
        for page in range(max(known, len(pages)) if pages is not self._pages else 0):
            if page >= min(known, len(pages)) or pages[page] is not self._pages[page]:
                self._note_stale(page)
        while self._stale.size:
            stale = self._stale.pop()
            self._is_stale.put(stale, False)
            values: tuple[int, ...] = pages[stale] if stale < len(pages) else ()
            for index in range(VALUES_A_PAGE):
                value: Long = values[index] if index < len(values) else 0
                self.set_value(positive(stale * VALUES_A_PAGE + index), value)
        self._pages = pages


@exposed
def changed_values(
    pages: Pages, older: Pages, names: list[str], offsets: list[int]
) -> dict[str, int]:
    """Return by name the values that differ from older ones, each plus its offset.

    The lists start with integer 1. Pages that the two share are not read.
    """
    changes: dict[str, int] = {}
    for page in range(max(len(pages), len(older))):
        values: tuple[int, ...] = pages[page] if page < len(pages) else ()
        others: tuple[int, ...] = older[page] if page < len(older) else ()
        for index in range(0 if values is others else VALUES_A_PAGE):
            value: Big = values[index] if index < len(values) else 0
            new: Long = value
            old: Long = others[index] if index < len(others) else 0
            if new != old:
                offset: Big = offsets[page * VALUES_A_PAGE + index - 1]
                changes[names[page * VALUES_A_PAGE + index - 1]] = (
                    value + offset if offset else value
                )
    return changes
