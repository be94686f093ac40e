"""Estimating the slack that would be left if one constraint gave way to another."""

from __future__ import annotations

from inc2sat._base.native import (
    Long,
    free_table,
    grow_table,
    may_raise,
    new_table,
    record,
)
from inc2sat._difference.constraints import Constraints
from inc2sat._difference.values import IntegerValues
from inc2sat._engine.storage.clauses import NO_EDGE, clause_of, edge_of
from inc2sat._engine.storage.literals import literal_count, negate


@record
class Least:
    value: Long = 0


class Slack:
    """It is given each literal's least value under the active constraints."""

    def __init__(self, values: IntegerValues, constraints: Constraints) -> None:
        self._values = values
        self._constraints = constraints
        self._table = new_table(Least)  # by literal

    def __dealloc__(self) -> None:
        free_table(self._table)

    @may_raise
    def reserve_variables(self, variables: Long) -> None:
        self._table = grow_table(self._table, literal_count(variables), False)

    def put(self, literal: int, value: Long) -> None:
        self._table[literal].value = value

    def tightness(self, old: int, new: int) -> Long:
        """Return minus the least slack through the new constraint, or the old one's ends."""
        constraints, edge = self._constraints, edge_of(new, 0)
        tail, head = constraints.source(edge), constraints.target(edge)
        tightness: Long = (
            self._without(tail, old) + constraints.weight(edge) + self._without(negate(head), old)
        )
        for side in range(2):
            end = constraints.target(edge_of(old, side))
            tightness = max(tightness, self._without(end, old) + self._table[negate(end)].value)
        return tightness

    def _without(self, literal: int, constraint: int) -> Long:
        """Return a literal's least value without one constraint, if nothing else moved."""
        least, edge = self._values.lowest(literal), self._constraints.first(negate(literal))
        while edge != NO_EDGE:
            if clause_of(edge) != constraint:
                source = negate(self._constraints.target(edge))
                least = max(least, self._table[source].value + self._constraints.weight(edge))
            edge = self._constraints.next(edge)
        return least
