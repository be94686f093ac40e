"""What a problem knows about its variables, and the atoms from which clauses are made."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from typing import NamedTuple, SupportsIndex

from sortedcontainers import SortedDict

from inc2sat._errors import InvalidValueError
from inc2sat._intake import as_integer, as_iterator
from inc2sat._text import in_quotes, plain


class Flag:
    """A Boolean: the values false and true, with one threshold between them."""

    def __init__(self, name: str, born: int, number: int) -> None:
        self.name = name
        self.born = born  # how many variables the problem had before it
        self.number = number  # its solver variable


class Ladder:
    """An integer in the order encoding. Threshold i separates its i-th value from the next."""

    def __init__(self, name: str, born: int, values: Iterable[SupportsIndex]) -> None:
        self.name = name
        self.born = born
        self.values = _ascending(values)
        if not self.values:
            raise InvalidValueError(f"the integer {in_quotes(name)} needs at least one value")
        self.last = self.index_at_most(self.values[-1])  # `len` would overflow on a huge range
        self.thresholds: SortedDict[int, int] = SortedDict()  # those in use, to solver variables
        self.frozen = 0  # results up to this serial number no longer read `thresholds`

    def index_at_most(self, bound: int) -> int:
        """Return the index of the greatest value that is at most `bound`, or -1."""
        values = self.values
        if isinstance(values, range):
            return max(-1, (min(bound, values[-1]) - values.start) // values.step)
        return bisect_right(values, bound) - 1

    def lowest_above(self, exceeded: int) -> int:
        """Return the lowest value that exceeds just so many of the thresholds in use."""
        return self.values[self.thresholds.peekitem(exceeded - 1)[0] + 1 if exceeded else 0]

    def highest_above(self, exceeded: int) -> int:
        """Return the highest such value."""
        every = exceeded == len(self.thresholds)
        return self.values[-1 if every else self.thresholds.peekitem(exceeded)[0]]


def _ascending(values: Iterable[SupportsIndex]) -> Sequence[int]:
    if isinstance(values, range):
        return values if values.step > 0 else values[::-1]
    given = as_iterator(values, "a range or other iterable of integers")
    return sorted({as_integer(value, "a value") for value in given})


class Atom(NamedTuple):
    """A variable is above its value at some index, or else at most that value."""

    variable: Flag | Ladder
    threshold: int
    above: bool

    def negated(self) -> Atom:
        return Atom(self.variable, self.threshold, not self.above)

    def __str__(self) -> str:
        variable, name = self.variable, plain(self.variable.name)
        if isinstance(variable, Flag):
            return f"{name} is {'true' if self.above else 'false'}"
        return (
            f"{name} {'>=' if self.above else '<='} {variable.values[self.threshold + self.above]}"
        )


Clause = tuple[Atom, ...]
