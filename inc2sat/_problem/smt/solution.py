"""The values of all variables, frozen."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from inc2sat._difference.values import VALUES_A_PAGE, Pages
from inc2sat._front.snapshot import Snapshot
from inc2sat._problem.language.variables import BoolVar, Difference, IntVar, Variable


class Solution:
    __slots__ = ("model", "numbers", "pages", "wide")

    def __init__(
        self, numbers: Mapping[BoolVar, int], model: Snapshot, pages: Pages, wide: dict[IntVar, int]
    ) -> None:
        self.numbers = numbers  # the Booleans' solver variables
        self.model = model
        self.pages = pages  # the graph's values
        self.wide = wide  # the values of the integers that are too wide for the graph

    def value(self, variable: Variable) -> int:
        """A variable that it does not know has its least value."""
        if isinstance(variable, BoolVar):
            return variable in self.numbers and self.model._holds(self.numbers[variable])
        if not variable.vertex:
            return self.wide.get(variable, variable.low)
        return variable.low + self.vertex_value(variable.vertex)

    def vertex_value(self, vertex: int) -> int:
        page, place = divmod(vertex, VALUES_A_PAGE)
        values = self.pages[page] if page < len(self.pages) else ()
        return values[place] if place < len(values) else 0

    def flipped_since(self, standing: Solution) -> list[int]:
        """Return the solver variables in which it differs from a standing solution."""
        return [*map(abs, self.model._changes), *self.model._differences(standing.model)]


def solution_of(values: Mapping[Variable, int]) -> Solution:
    numbers = {each: each.index + 1 for each in values if isinstance(each, BoolVar)}
    integers = [each for each in values if isinstance(each, IntVar)]
    row = [0] * (1 + max((each.vertex for each in integers), default=0))
    for each in integers:
        row[each.vertex] = values[each] - each.low if each.vertex else 0
    starts = range(0, len(row), VALUES_A_PAGE)
    return Solution(
        numbers,
        Snapshot((), [number for each, number in numbers.items() if values[each]]),
        tuple(tuple(row[start : start + VALUES_A_PAGE]) for start in starts),
        {each: values[each] for each in integers if not each.vertex},
    )


def is_satisfied(difference: Difference | None, value_of: Callable[[int], int]) -> bool:
    """Whether a constraint holds, if there is one, given the value of each vertex."""
    return difference is None or value_of(difference[0]) + difference[2] <= value_of(difference[1])
