"""Estimating the room that would be left if one arc gave way to another."""

from __future__ import annotations

from inc2sat._difference.edges import Arcs
from inc2sat._difference.values import Times
from inc2sat._engine.storage.clauses import NO_EDGE, clause_of, edge_of
from inc2sat._engine.storage.literals import literal_count, negate
from inc2sat._native import (
    Long,
    free_table,
    grow_table,
    may_raise,
    new_table,
    record,
)


@record
class Least:
    value: Long = 0


class Slack:
    """It is given each literal's least value under the arcs that are on."""

    def __init__(self, times: Times, arcs: Arcs) -> None:
        self._times = times
        self._arcs = arcs
        self._table = new_table(Least)  # by literal

    def __dealloc__(self) -> None:
        free_table(self._table)

    @may_raise
    def reserve_variables(self, variables: Long) -> None:
        self._table = grow_table(self._table, literal_count(variables), False)

    def put(self, literal: int, value: Long) -> None:
        self._table[literal].value = value

    def strain(self, old: int, new: int) -> Long:
        """Return minus the least room on a path through the new arc, or the old one's ends."""
        arcs, edge = self._arcs, edge_of(new, 0)
        tail, head = arcs.source(edge), arcs.target(edge)
        strain: Long = self._without(tail, old) + arcs.lag(edge) + self._without(negate(head), old)
        for side in range(2):
            end = arcs.target(edge_of(old, side))
            strain = max(strain, self._without(end, old) + self._table[negate(end)].value)
        return strain

    def _without(self, literal: int, arc: int) -> Long:
        """Return a literal's least value if it no longer had one arc, and nothing else moved."""
        least, edge = self._times.lowest(literal), self._arcs.first(negate(literal))
        while edge != NO_EDGE:
            if clause_of(edge) != arc:
                source = negate(self._arcs.target(edge))
                least = max(least, self._table[source].value + self._arcs.lag(edge))
            edge = self._arcs.next(edge)
        return least
