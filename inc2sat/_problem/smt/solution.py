"""The values of all variables, frozen."""

from __future__ import annotations

from collections.abc import Mapping

from inc2sat._difference.values import VALUES_A_PAGE, Pages
from inc2sat._problem.language.variables import BoolVar, IntVar, Variable
from inc2sat._snapshot import Snapshot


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
