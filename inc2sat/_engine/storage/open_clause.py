"""A clause that arrives one literal at a time, however long it gets."""

from __future__ import annotations

from inc2sat._base.native import Long, exposed, may_raise
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import from_dimacs, negate, to_dimacs, variable_of

_BITS = 16  # literals to an item of the table of those seen


class OpenClause:
    """It takes four bytes for each distinct literal, and nothing for a repeat."""

    def __init__(self) -> None:
        self._literals = Ints()
        self._seen = Ints()  # a bit for each literal
        self.is_tautology = False
        self.variables = 0  # the highest

    @exposed
    def size(self) -> Long:
        return self._literals.size

    @may_raise
    def add(self, number: int) -> None:
        literal = from_dimacs(number)
        self._seen.reserve(literal // _BITS + 1)
        if not self._has(literal):
            self._literals.push(literal)
            self._seen.put(literal // _BITS, self._seen.at(literal // _BITS) | 1 << literal % _BITS)
            self.is_tautology = self.is_tautology or self._has(negate(literal))
            self.variables = max(self.variables, variable_of(literal))

    def _has(self, literal: int) -> bool:
        return self._seen.at(literal // _BITS) >> literal % _BITS & 1 != 0

    @exposed
    def numbers(self, count: Long) -> list[int]:
        """Return its first so many distinct literals, in DIMACS numbers."""
        return [to_dimacs(self._literals.at(index)) for index in range(min(count, self.size()))]

    def clear(self) -> None:
        while self._literals.size:
            self._seen.put(self._literals.pop() // _BITS, 0)
        self.is_tautology, self.variables = False, 0
