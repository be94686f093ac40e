"""The questions that leave the last answer alone. All take and give DIMACS numbers."""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.marks import PROBE
from inc2sat._engine.graph.paths import Paths
from inc2sat._engine.query.answer import Answer
from inc2sat._engine.query.probing import Prober
from inc2sat._engine.storage import literals as coding


class Queries:
    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.graph = engine.graph
        self.probe = Answer(engine, PROBE)
        self.prober = Prober(engine)
        self.paths = Paths(engine.graph)

    def components(self) -> list[list[int]]:
        """Return the components of several literals, each with its lowest variable positive."""
        graph = self.graph
        found = []
        for variable in range(1, graph.variables + 1):
            if graph.nodes[variable].parent < 0:
                members: list[int] = []
                graph.spell_members(2 * variable, members)
                members.sort(key=abs)
                found.append(members if members[0] > 0 else [-member for member in members])
        found.sort()
        return found

    def propagate(self, assumptions: list[int]) -> list[int]:
        """Return what unit propagation gives from the unit clauses and satisfiable assumptions."""
        engine, graph, reached = self.engine, self.graph, self.probe.walk
        reached.restart()
        for index in range(engine.unit_count):
            literal = graph.edges[2 * engine.units.data[index]].target
            if literal > 0:
                reached.close(graph.find(literal), 0)
        return sorted(self._implied(assumptions, 0), key=abs)

    def backbone(self, assumptions: list[int]) -> list[int]:
        """In 2-SAT, satisfiable assumptions force just the backbone and what they lead to."""
        forced = self.prober.backbone()
        self.probe.walk.restart()
        implied = self._implied(assumptions, self.prober.forced.bit)
        return sorted(forced + implied, key=abs) if implied else list(forced)

    def _implied(self, assumptions: list[int], known: int) -> list[int]:
        reached = self.probe.walk
        for number in assumptions:
            reached.close(self.graph.find(coding.encode(number)), known)
        numbers: list[int] = []
        for index in range(reached.count):
            self.graph.spell_members(reached.items.data[index], numbers)
        return numbers

    def core(self, answer: Answer) -> list[int]:
        return [coding.decode(literal) for literal in answer.core(self.probe.walk)]

    def refute(self, core: list[int]) -> list[tuple[list[int], list[int]]]:
        """Return the chains that refute a core, each as its literals and its steps' clauses.

        The one chain runs from the core's first literal to the negation of its last. With no core
        the formula itself is refuted: by two chains, or by the empty clause with no literals.
        """
        if core:
            start = coding.encode(core[0])
            return [self._spell(start, self.paths.chain(start, coding.encode(core[-1])))]
        if self.graph.empty_clause():
            return [([], [self.graph.empty_clause()])]
        paths = self.paths.contradiction(self.engine.insertion.conflict)
        return [self._spell(self.graph.source(path[0]), path) for path in paths]

    def _spell(self, start: int, path: list[int]) -> tuple[list[int], list[int]]:
        literals = [coding.decode(self.graph.edges[edge].target) for edge in path]
        return [coding.decode(start), *literals], [edge >> 1 for edge in path]
