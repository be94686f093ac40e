"""The values of all variables, frozen."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from inc2sat._difference.values import TIMES_A_PAGE, Pages
from inc2sat._problem.language.variables import Flag, Ladder
from inc2sat._snapshot import Snapshot


class Solution(NamedTuple):
    numbers: Mapping[Flag, int]  # the Booleans' solver variables
    model: Snapshot
    pages: Pages  # the network's values
    wide: dict[Ladder, int]  # the values of the integers that are too wide for the network

    def value(self, variable: Flag | Ladder) -> int:
        """A variable that it does not know has its least value."""
        if isinstance(variable, Flag):
            return variable in self.numbers and self.model._holds(self.numbers[variable])
        if not variable.node:
            return self.wide.get(variable, variable.low)
        page, place = divmod(variable.node, TIMES_A_PAGE)
        values = self.pages[page] if page < len(self.pages) else ()
        return variable.low + (values[place] if place < len(values) else 0)
