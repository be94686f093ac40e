"""A question under assumptions, and the model or core that answers it."""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.query.walk import Walk
from inc2sat._engine.storage import literals as coding
from inc2sat._engine.storage import native
from inc2sat._engine.storage.ints import Ints


class Answer:
    """Once the engine's epoch has moved on, it answers for the standing formula instead."""

    def __init__(self, engine: Engine, bit: int) -> None:
        self.engine = engine
        self.graph = engine.graph
        self.walk = Walk(engine.graph, bit)  # its marks overlay the standing model
        self.assumed = Ints()  # the assumptions
        self.count = 0
        self.epoch = -1  # the engine's, when the question was asked
        self.verdict = False

    def ask(self, assumptions: list[int]) -> bool:
        """Answer for some checked DIMACS numbers, whose variables exist from now on."""
        engine, graph, walk = self.engine, self.graph, self.walk
        count = len(assumptions)
        variables = graph.variables
        for number in assumptions:
            variables = max(variables, abs(number))
        if count > self.assumed.capacity or variables >= walk.parents.capacity:
            self.assumed.reserve(count)
            walk.items.reserve(variables + 1)
            walk.parents.reserve(variables + 1)
        engine.declare(variables)
        self.epoch = -1
        if not count:
            return engine.is_satisfiable()
        self.count = count
        for index in range(count):
            self.assumed.data[index] = coding.encode(assumptions[index])
            native.prefetch(graph.nodes, self.assumed.data[index] >> 1)
        walk.clear()
        self.verdict = engine.is_satisfiable() and self._assume_all() == count and walk.run()
        self.epoch = engine.epoch
        return self.verdict

    def _assume_all(self) -> int:
        """Return the index of the first assumption that negates an earlier one, or their number."""
        index = 0
        while index < self.count and self.walk.assume(self.graph.find(self.assumed.data[index])):
            index += 1
        return index

    def is_current(self) -> bool:
        return self.epoch == self.engine.epoch

    def has_model(self) -> bool:
        return self.verdict if self.is_current() else self.engine.is_satisfiable()

    def assumptions(self) -> list[int]:
        count = self.count if self.is_current() else 0
        return [coding.decode(self.assumed.data[index]) for index in range(count)]

    def holds(self, literal: int) -> bool:
        """Whether a literal is true in the model. Variables that do not exist yet are false."""
        nodes = self.graph.nodes
        if literal >> 1 > self.graph.variables:
            return literal & 1 != 0
        root = self.graph.find(literal) if nodes[literal >> 1].parent > 0 else literal
        if self.is_current() and nodes[root >> 1].marks & self.walk.bits:
            return self.walk.has(root)
        return (nodes[root >> 1].position > 0) != (root & 1)

    def model(self) -> list[int]:
        stop = self.graph.variables + 1
        return [variable if self.holds(2 * variable) else -variable for variable in range(1, stop)]

    def changes(self) -> list[int]:
        """Return the DIMACS numbers that are true in this model and false in the standing one."""
        changes: list[int] = []
        if self.is_current() and self.verdict:
            for index in range(self.walk.count):
                if not self.graph.holds(self.walk.items.data[index]):
                    self.graph.spell_members(self.walk.items.data[index], changes)
        return changes

    def core(self, probe: Walk) -> list[int]:
        """After a "no", return a minimal set of conflicting assumptions, as literals."""
        if not self.engine.is_satisfiable():
            return []
        walk = self.walk
        one = walk.origin(walk.index_of(walk.clash))
        other = walk.origin(walk.blamed) if walk.blamed < walk.count else walk.clash ^ 1
        core: list[int] = []
        for index in range(self.count):
            literal = self.assumed.data[index]
            root = self.graph.find(literal)
            if root in (one, other):
                probe.begin()
                probe.assume(root)
                if not probe.run():
                    return [literal]
                core.append(literal)
                if root == one:
                    one = 0
                else:
                    other = 0
        return core
