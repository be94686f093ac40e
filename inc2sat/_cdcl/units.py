"""Unit propagation over all of the user's clauses, kept on the engine's trail for it."""

from __future__ import annotations

from inc2sat._cdcl.pools import Pool
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.trail import Trail
from inc2sat._engine.query.consequences import EVERYTHING
from inc2sat._engine.query.forcing import propagate_short
from inc2sat._engine.storage.literals import (
    NO_LITERAL,
    by_variable,
    from_dimacs,
    negate,
    to_dimacs,
)
from inc2sat._native import Long, may_raise


class UnitPropagation:
    """The formula and the assumptions must be satisfiable together."""

    def __init__(self, graph: Graph, trail: Trail, pool: Pool) -> None:
        self._graph = graph
        self._clauses = graph.clauses
        self._trail = trail
        self._pool = pool
        self._occurrences: dict[int, list[int]] = {}  # by literal, rising slots; some may be stale
        self._indexed = 0  # the last slot that they cover

    def note_cut(self) -> None:
        self._indexed = min(self._indexed, self._pool.count())

    def listed(self, assumptions: list[int], since: int) -> list[int]:
        clauses, trail = self._clauses, self._trail
        self._index()
        self._catch_up()
        start: Long = 0 if since == EVERYTHING else trail.length_at(clauses.last_of_level(since))
        known = trail.literals.size
        trail.begin(clauses.count)
        for number in assumptions:
            trail.add(from_dimacs(number))
        self._propagate(known)
        numbers = [to_dimacs(trail.literals.at(each)) for each in range(start, trail.literals.size)]
        trail.abandon()
        return by_variable(numbers)

    @may_raise
    def _index(self) -> None:
        pool = self._pool
        for slot in range(self._indexed + 1, pool.count() + 1):
            for index in range(pool.start(slot), pool.stop(slot)):
                slots = self._occurrences.setdefault(pool.literals.at(index), [])
                while slots and slots[-1] >= slot:
                    slots.pop()
                slots.append(slot)
            self._indexed = slot

    @may_raise
    def _catch_up(self) -> None:
        clauses, trail, pool = self._clauses, self._trail, self._pool
        trail.abandon()
        while trail.done() < clauses.count:
            self._graph.keep_time()
            known = trail.literals.size
            trail.begin(clauses.last_of_level(clauses.level_of(trail.done() + 1)))
            propagate_short(clauses, trail)
            for slot in range(pool.slots_up_to(trail.done()), pool.slots_up_to(trail.newest)):
                self._examine(slot + 1)
            self._propagate(known)
            trail.commit()

    @may_raise
    def _propagate(self, index: Long) -> None:
        """Follow the literals on the trail from an index on, through short and long clauses."""
        trail = self._trail
        last = self._pool.slots_up_to(trail.newest)
        while index < trail.literals.size:
            trail.propagate()
            for slot in self._occurrences.get(negate(trail.literals.at(index)), ()):
                if slot <= last:
                    self._examine(slot)
            index += 1

    def _examine(self, slot: int) -> None:
        free: int = NO_LITERAL
        for index in range(self._pool.start(slot), self._pool.stop(slot)):
            literal = self._pool.literals.at(index)
            if not self._trail.has(negate(literal)):
                if free != NO_LITERAL:
                    return
                free = literal
        if free != NO_LITERAL:
            self._trail.add(free)
