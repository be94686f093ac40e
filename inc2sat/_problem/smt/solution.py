"""The values of all variables, frozen."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from inc2sat._difference.values import VALUES_A_PAGE, Pages
from inc2sat._front.snapshot import Snapshot
from inc2sat._problem.language.variables import BoolVar, Difference, IntVar, Variable


class Numbering(dict[BoolVar, int]):
    """The solver variable of each Boolean. It only grows, so solutions can share it."""

    def __init__(self) -> None:
        self.booleans: dict[int, BoolVar] = {}  # the other way round

    def add(self, boolean: BoolVar, number: int) -> None:
        self[boolean], self.booleans[number] = number, boolean


class Solution:
    __slots__ = ("model", "numbers", "pages", "wide")

    def __init__(
        self, numbers: Numbering, model: Snapshot, pages: Pages, wide: dict[IntVar, int]
    ) -> None:
        self.numbers = numbers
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

    def differences_beside_pages(self, other: Solution) -> list[Variable]:
        """Return the Booleans and the wide integers in which two solutions may differ."""
        found: list[Variable] = [] if self.wide is other.wide else [*self.wide, *other.wide]
        if self.numbers is not other.numbers:
            found += [*self.numbers, *other.numbers]
        elif self.model is not other.model:
            flips = map(abs, self.model.changes_since(other.model))
            found += filter(None, map(self.numbers.booleans.get, flips))
        return found


def solution_of(values: Mapping[Variable, int]) -> Solution:
    numbers = Numbering()
    for variable in values:
        if isinstance(variable, BoolVar):
            numbers.add(variable, variable.index + 1)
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
