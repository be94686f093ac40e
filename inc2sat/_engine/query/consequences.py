"""What follows from the formula and from some assumptions that it allows, in DIMACS numbers."""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.marks import FORCED, IMPLIED, NO_MARK
from inc2sat._engine.graph.root_set import RootSet
from inc2sat._engine.query.backbone import Backbone
from inc2sat._engine.query.trial import TrialModel
from inc2sat._engine.storage.interrupts import stay_interruptible
from inc2sat._engine.storage.literals import by_variable, from_dimacs, positive


class Consequences:
    def __init__(self, engine: Engine, trial: TrialModel) -> None:
        self._graph = engine.graph
        self._backbone = Backbone(engine, trial)
        self._implied = RootSet(engine.graph, IMPLIED)

    def propagated(self, assumptions: list[int]) -> list[int]:
        """Return what unit propagation gives from the unit clauses and the assumptions."""
        clauses = self._graph.clauses
        self._implied.restart()
        for index in range(clauses.units.size):
            unit = clauses.units.at(index)
            if not clauses.is_removed(unit):
                self._implied.add_implied(self._graph.find(clauses.first(unit)), NO_MARK)
        return by_variable(self._add_assumptions(assumptions, NO_MARK))

    def forced(self, assumptions: list[int]) -> list[int]:
        """Return the backbone and what the assumptions imply. In 2-SAT, nothing else is forced."""
        backbone = self._backbone.numbers()
        self._implied.restart()
        implied = self._add_assumptions(assumptions, FORCED)
        return by_variable(backbone + implied) if implied else list(backbone)

    def _add_assumptions(self, assumptions: list[int], known: int) -> list[int]:
        for number in assumptions:
            self._implied.add_implied(self._graph.find(from_dimacs(number)), known)
        return self._implied.spell()


def equal_literals(graph: Graph) -> list[list[int]]:
    """Return the components of several literals, each with its lowest variable positive."""
    found = []
    for variable in range(1, graph.nodes.variables + 1):
        stay_interruptible(variable)
        root = positive(variable)
        if graph.components.is_root(root) and not graph.components.is_alone(root):
            members: list[int] = []
            graph.spell_members(root, members)
            by_variable(members)
            found.append(members if members[0] > 0 else [-member for member in members])
    found.sort()
    return found
