"""The variables, and the record that each has.

A search reads a variable's component, position, marks and edges at nearly the same moment, and a
cache miss costs more than all the rest of its work. So these share one record of 32 bytes, although
each field belongs to a different class.
"""

from __future__ import annotations

from inc2sat._base.native import (
    Long,
    Pair,
    free_table,
    grow_table,
    may_raise,
    new_table,
    prefetch,
    record,
    zero_pair,
)
from inc2sat._engine.storage.literals import variable_of


@record
class _Node:
    position: Long = 0  # `Order`: that of the positive literal
    parent: int = 0  # `Components`: a literal that equals the positive one, unless this is a root
    marks: int = 0  # `Marks`
    first_linked: Pair = zero_pair()  # `EdgeLists`: by sign, the literal's first linked edge
    previous: int = 0  # `Order`: the variable before this one
    next: int = 0  # `Order`: the variable after it


class Nodes:
    def __init__(self) -> None:
        self._table = new_table(_Node)
        self.variables = 0  # the highest variable

    def __dealloc__(self) -> None:
        free_table(self._table)

    @may_raise
    def reserve(self, variables: Long) -> None:
        self._table = grow_table(self._table, variables + 1, True)

    def declare(self, variable: int) -> None:
        """Let the variables up to this one exist. There must be room for them."""
        self.variables = max(self.variables, variable)

    def rewind(self, variables: int) -> None:
        self.variables = variables

    def at(self, variable: int) -> _Node:
        return self._table[variable]

    def of(self, literal: int) -> _Node:
        return self._table[variable_of(literal)]

    def prefetch(self, variable: int) -> None:
        prefetch(self._table, variable)
