"""A problem's variables, which never change, and the atoms from which clauses are made."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple, SupportsIndex

from inc2sat._errors import InvalidValueError
from inc2sat._intake import as_runs
from inc2sat._text import in_quotes, plain

WIDEST = 1 << 60  # an integer whose values span so much does not fit the network
Arc = tuple[int, int, int]  # in the network's terms: tail + lag <= head


class Flag:
    """A Boolean."""

    def __init__(self, name: str, born: int) -> None:
        self.name = name
        self.born = born  # how many variables the problem had before it
        self.atoms = Atom(self, 0, False), Atom(self, 0, True)


class Ladder:
    """An integer. Its values are a range, or else *stretches* of consecutive numbers.

    They are numbered from 0 to `last`, and *threshold* i separates value i from the next.
    """

    def __init__(self, name: str, born: int, values: range | list[tuple[int, int]]) -> None:
        if not values:
            raise InvalidValueError(f"the integer {in_quotes(name)} needs at least one value")
        self.name = name
        self.born = born
        if isinstance(values, range):
            self.low, self.high = sorted((values[0], values[-1]))
            self.step = abs(values.step) if self.high > self.low else 1
            self.stretches = []
        else:
            self.low, self.high, self.step = values[0][0], values[-1][1], 1
            self.stretches = values if len(values) > 1 else []
        self._firsts = [0, *accumulate(high - low + 1 for low, high in self.stretches)]
        self.last = self.index_at_most(self.high)
        self.node = born + 1 if self.high - self.low < WIDEST else 0  # in the network, if it fits

    def value(self, index: int) -> int:
        if not self.stretches:
            return self.low + index * self.step
        place = bisect_right(self._firsts, index) - 1
        return self.stretches[place][0] + index - self._firsts[place]

    def index_at_most(self, bound: int) -> int:
        """Return the index of the greatest value that is at most `bound`, or -1."""
        if bound < self.low:
            return -1
        if not self.stretches:
            return (min(bound, self.high) - self.low) // self.step
        place = bisect_right(self.stretches, (bound + 1,)) - 1
        low, high = self.stretches[place]
        return self._firsts[place] + min(bound, high) - low

    def has(self, value: int) -> bool:
        return value >= self.low and self.value(self.index_at_most(value)) == value


def as_values(values: Iterable[SupportsIndex]) -> range | list[tuple[int, int]]:
    """Return a range as it is, and any other integers as their stretches."""
    if isinstance(values, range):
        return values
    stretches: list[tuple[int, int]] = []
    for low, high in sorted(as_runs(values)):
        if stretches and low <= stretches[-1][1] + 1:
            stretches[-1] = stretches[-1][0], max(stretches[-1][1], high)
        else:
            stretches.append((low, high))
    return stretches


class Gate:
    """A helper variable. When it is true, all of its atoms hold, or else at least one of them."""

    def __init__(self, needs_all: bool, atoms: list[Atom]) -> None:
        self.needs_all = needs_all
        self.atoms = atoms


class Switch:
    """A helper variable that switches on one arc when it is true, and perhaps another when not."""

    def __init__(self, when_true: Arc, when_false: Arc | None) -> None:
        self.when_true = when_true
        self.when_false = when_false


class Atom(NamedTuple):
    """An integer is above a threshold, or else is not. Any other variable is true, or false."""

    variable: Flag | Ladder | Gate | Switch
    threshold: int
    above: bool

    def negated(self) -> Atom:
        return Atom(self.variable, self.threshold, not self.above)

    def __str__(self) -> str:
        variable = self.variable
        assert isinstance(variable, Flag | Ladder)
        if isinstance(variable, Flag):
            return f"{plain(variable.name)} is {'true' if self.above else 'false'}"
        bound = variable.value(self.threshold + self.above)
        return f"{plain(variable.name)} {'>=' if self.above else '<='} {bound}"


Clause = tuple[Atom, ...]
