"""The backbone over all clauses, kept from one question to the next."""

from __future__ import annotations

from inc2sat._cdcl.database import dimacs_between
from inc2sat._cdcl.decider import Decider
from inc2sat._cdcl.queries import can_hold, forced_literals, to_dimacs_list
from inc2sat._cdcl.refuting import spare_decider
from inc2sat._engine.engine import Engine
from inc2sat._engine.query.consequences import EVERYTHING
from inc2sat._engine.storage.literals import by_variable, from_dimacs, to_dimacs
from inc2sat._native import Long, may_raise


class Backbones:
    """What the clauses alone force is on the engine's trail, which a pop cuts."""

    def __init__(self, engine: Engine, decider: Decider) -> None:
        self._engine = engine
        self._graph = engine.graph
        self._trail = engine.backbone
        self._decider = decider
        # The last question under assumptions. The next click usually only adds one.
        self._version: Long = -1
        self._assumed: set[int] = set()
        self._forced: list[int] = []

    def listed(self, assumptions: list[int], since: int) -> list[int] | None:
        clauses, trail = self._graph.clauses, self._trail
        if assumptions and not can_hold(self._decider, assumptions):
            return None
        start: Long = 0
        if since != EVERYTHING:
            self._catch_up(clauses.last_of_level(since))
            start = trail.length_at(clauses.last_of_level(since))
        if not assumptions:
            self._catch_up(clauses.count)
            size = trail.literals.size
            return by_variable([to_dimacs(trail.literals.at(each)) for each in range(start, size)])
        older = {to_dimacs(trail.literals.at(each)) for each in range(start)}
        return [number for number in self._under(assumptions) if number not in older]

    def _under(self, assumptions: list[int]) -> list[int]:
        assumed = set(assumptions)
        is_current: bool = self._version == self._engine.version
        if not (is_current and self._assumed == assumed):
            is_sequel: bool = is_current and self._assumed <= assumed
            known = self._forced if is_sequel else to_dimacs_list(self._trail.literals)
            forced = forced_literals(self._decider, self._graph.nodes.variables, assumptions, known)
            self._version, self._assumed, self._forced = self._engine.version, assumed, forced
        return self._forced

    @may_raise
    def _catch_up(self, newest: int) -> None:
        """Give the trail a checkpoint at a clause. For an older one, that takes a spare decider."""
        trail, decider, variables = self._trail, self._decider, self._graph.nodes.variables
        if trail.is_checkpoint(newest):
            return
        trail.cut(min(newest, trail.done()))
        if newest < self._graph.clauses.count:
            clauses = dimacs_between(self._graph.clauses, 0, newest)
            decider = spare_decider(
                clauses, decider.model.values(0, variables + 1), self._graph.clock
            )
        for index in range(trail.literals.size):
            decider.cdcl.add_fact(trail.literals.at(index))
        forced = forced_literals(decider, variables, [], [])
        trail.begin(newest)
        for number in forced:
            trail.add(from_dimacs(number))
        trail.commit()
