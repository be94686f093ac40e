"""Lists of literals of any length, end to end in one table."""

from __future__ import annotations

from inc2sat._base.errors import InvalidValueError
from inc2sat._base.native import Long, may_raise
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import from_dimacs, to_dimacs, variable_of

_MOST_LITERALS = 0x7FFF_FFFF


class Rows:
    def __init__(self) -> None:
        self.literals = Ints()
        self._ends = Ints()  # by row
        self.variables = 0  # the highest mentioned

    def count(self) -> Long:
        return self._ends.size

    def start(self, row: Long) -> Long:
        return self._ends.at(row - 1) if row else 0

    def stop(self, row: Long) -> Long:
        return self._ends.at(row)

    @may_raise
    def add(self, number: int) -> None:
        """Add a DIMACS number to the open row."""
        self.literals.push(from_dimacs(number))
        self.variables = max(self.variables, variable_of(self.literals.last()))

    @may_raise
    def end_row(self) -> None:
        if self.literals.size > _MOST_LITERALS:
            raise InvalidValueError(f"one call takes at most {_MOST_LITERALS:,} literals")
        self._ends.push(self.literals.size)

    def numbers(self, row: Long) -> list[int]:
        return [to_dimacs(self.literals.at(at)) for at in range(self.start(row), self.stop(row))]
