"""What follows from the formula and from some assumptions that it allows, in DIMACS numbers."""

from __future__ import annotations

from inc2sat._base.clock import stay_interruptible
from inc2sat._base.native import Long
from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.graph import Graph, RootSet
from inc2sat._engine.graph.marks import IMPLIED, SIDE_ANSWER
from inc2sat._engine.graph.order import ENDS
from inc2sat._engine.graph.trail import Trail
from inc2sat._engine.query.answer import Answer
from inc2sat._engine.query.forcing import Forcing
from inc2sat._engine.query.levels import Bottleneck
from inc2sat._engine.query.walk import TrialModel
from inc2sat._engine.storage.clauses import NO_EDGE
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import (
    by_variable,
    from_dimacs,
    literal_count,
    negate,
    positive,
    to_dimacs,
)
from inc2sat._engine.update.budget import unlimited

EVERYTHING = -1  # in place of the level `since`: leave nothing out
_NO_VERSION = -1


class Queries:
    """The objects that only some questions need. A solver builds them on first use."""

    def __init__(self, engine: Engine) -> None:
        self.aside = Answer(engine, SIDE_ANSWER)  # for questions that leave the last answer alone
        self.bottleneck = Bottleneck(engine)
        self.trial = TrialModel(engine.graph)
        self.forcing = Forcing(engine, self.trial)
        implied = RootSet(engine.graph, IMPLIED)
        self.forced = _Consequences(engine, engine.backbone, self.forcing, implied)
        self.propagated = _Consequences(engine, engine.propagated, self.forcing, implied)


class _Consequences:
    """Lists what is on a trail, and what some assumptions add to it by following their edges."""

    def __init__(self, engine: Engine, trail: Trail, forcing: Forcing, implied: RootSet) -> None:
        self._engine = engine
        self._graph = engine.graph
        self._trail = trail
        self._forcing = forcing
        self._implied = implied
        self._whole: list[int] = []  # the trail, sorted
        self._version: Long = _NO_VERSION  # the engine's, when that was made
        self._newer: dict[tuple[int, int], list[int]] = {}  # the last `_not_from_lasting`

    def listed(self, assumptions: list[int], since: int) -> list[int]:
        """Return what follows, by variable, without what the scopes up to `since` imply alone."""
        clauses, trail = self._graph.clauses, self._trail
        if since != EVERYTHING:
            self._forcing.catch_up(trail, clauses.last_of_level(since), unlimited())
        self._forcing.catch_up(trail, clauses.count, unlimited())
        numbers = self._implied_by(assumptions) if assumptions else []
        if since == EVERYTHING:
            return by_variable(self._sorted() + numbers) if numbers else list(self._sorted())
        start: Long = trail.length_at(clauses.last_of_level(since))
        if start < trail.literals.size and clauses.has_lasting(since):
            return by_variable(numbers + self._not_from_lasting(start, since))
        for index in range(start, trail.literals.size):
            numbers.append(to_dimacs(trail.literals.at(index)))
        return by_variable(numbers) if len(numbers) > 1 else numbers

    def _not_from_lasting(self, start: Long, level: int) -> list[int]:
        """Return the trail from a level's end on, without what its lasting clauses add to it."""
        if (self._engine.version, level) not in self._newer:
            numbers = self._trail.numbers_from(start)
            older = self._forcing.from_lasting(self._trail, level)
            newer = [number for number in numbers if number not in older]
            self._newer = {(self._engine.version, level): newer}
        return self._newer[self._engine.version, level]

    def _implied_by(self, assumptions: list[int]) -> list[int]:
        self._engine.sweep()
        self._implied.restart()
        for number in assumptions:
            self._implied.add_implied(self._graph.find(from_dimacs(number)), self._trail.mark)
        return self._implied.as_dimacs()

    def _sorted(self) -> list[int]:
        if self._version != self._engine.version:
            self._whole = self._as_dimacs()
            self._version = self._engine.version
        return self._whole

    def _as_dimacs(self) -> list[int]:
        if 16 * self._trail.literals.size < self._graph.nodes.variables:  # few enough to sort
            return by_variable(self._trail.numbers_from(0))
        numbers = []
        for variable in range(1, self._graph.nodes.variables + 1):
            stay_interruptible(variable)
            if self._graph.marks.has_either(positive(variable), self._trail.mark):
                numbers.append(variable if self._trail.has(positive(variable)) else -variable)
        return numbers


def equal_literals(graph: Graph) -> list[list[int]]:
    """Return the components of several literals, each with its lowest variable positive."""
    found = []
    for variable in range(1, graph.nodes.variables + 1):
        stay_interruptible(variable)
        root = positive(variable)
        if graph.components.is_root(root) and not graph.components.is_alone(root):
            members: list[int] = []
            graph.list_members(root, members)
            by_variable(members)
            found.append(members if members[0] > 0 else [-member for member in members])
    found.sort()
    return found


def condense(graph: Graph) -> tuple[list[list[int]], list[tuple[int, int]]]:
    """Return every component in topological order, and the edges between them, by their indexes."""
    roots, indexes = _roots_in_order(graph), Ints()
    indexes.reserve(literal_count(graph.nodes.variables))
    components = []
    for index in range(roots.size):
        stay_interruptible(index)
        indexes.put(roots.at(index), index)
        members: list[int] = []
        graph.list_members(roots.at(index), members)
        components.append(by_variable(members) if len(members) > 1 else members)
    edges = []
    targets: set[int] = set()
    for index in range(roots.size):
        stay_interruptible(index)
        edge = graph.edges.first_out(roots.at(index))
        while edge != NO_EDGE:
            stay_interruptible(graph.scanned)
            targets.add(indexes.at(graph.follow(edge)))
            edge = graph.edges.next_out(edge)
        if targets:
            for target in sorted(targets):
                edges.append((index, target))
            targets.clear()
    return components, edges


def _roots_in_order(graph: Graph) -> Ints:
    """Return the roots of the false half and then of the true one, with the unplaced in between."""
    order, true, roots = graph.order, Ints(), Ints()
    for variable in range(1, graph.nodes.variables + 1):
        stay_interruptible(variable)
        if graph.components.is_root(positive(variable)) and not order.is_placed(positive(variable)):
            true.push(negate(positive(variable)))
    variable = order.after(ENDS)
    while variable != ENDS:
        stay_interruptible(true.size)
        true.push(order.true_side(positive(variable)))
        variable = order.after(variable)
    for index in range(true.size - 1, -1, -1):
        roots.push(negate(true.at(index)))
    roots.extend(true)
    return roots
