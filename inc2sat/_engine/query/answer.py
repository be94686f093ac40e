"""A question under assumptions, and the model, core or chains of implications that answer it."""

from __future__ import annotations

from inc2sat._base.clock import stay_interruptible
from inc2sat._base.native import Long, may_raise
from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.foresight import Foresight
from inc2sat._engine.graph.marks import BACKBONE, NO_MARK, PROPAGATED
from inc2sat._engine.query.walk import Walk
from inc2sat._engine.storage.batch import Rows
from inc2sat._engine.storage.clauses import NO_CLAUSE, ClauseStack, clause_of
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import (
    NO_LITERAL,
    from_dimacs,
    negate,
    positive,
    sign_of,
    to_dimacs,
    variable_of,
)

_NO_EPOCH = -1


class Answer:
    """The result of the last `ask`. After a change to the engine, that of no assumptions."""

    def __init__(self, engine: Engine, mark: int) -> None:
        self._engine = engine
        self._graph = engine.graph
        self.walk = Walk(engine.graph, mark, NO_MARK)  # what it reached overlays the standing model
        self._assumed = Ints()
        self._epoch: Long = _NO_EPOCH  # the engine's, when the question was asked
        self._verdict = False
        self._dead = NO_LITERAL  # an assumption that a trail ruled out at once
        self.wasted: Long = 0  # edges scanned by walks that failed

    @may_raise
    def ask(self, assumptions: list[int]) -> bool:
        """Answer for some checked DIMACS numbers, whose variables exist from now on."""
        variables = self._graph.nodes.variables
        for number in assumptions:
            variables = max(variables, variable_of(from_dimacs(number)))
        self._begin(len(assumptions), variables)
        if not assumptions:
            return self._engine.is_satisfiable()
        for number in assumptions:
            self._assumed.append(from_dimacs(number))
            self._graph.nodes.prefetch(variable_of(self._assumed.last()))
        return self._decide()

    @may_raise
    def ask_row(self, rows: Rows, row: Long, foresight: Foresight) -> bool:
        start, stop = rows.start(row), rows.stop(row)
        self._begin(stop - start, max(self._graph.nodes.variables, rows.variables))
        for index in range(start, stop):
            foresight.for_assumption(rows.literals, index)
            self._assumed.append(rows.literals.at(index))
        return self._decide()

    @may_raise
    def _begin(self, assumptions: Long, variables: int) -> None:
        self._assumed.reserve(assumptions)
        self.walk.reserve(variables)
        self._engine.declare(variables)
        self._epoch = _NO_EPOCH
        self._assumed.clear()

    def _decide(self) -> bool:
        scanned = self._graph.scanned
        self._verdict = self._engine.is_satisfiable() and self._can_all_hold()
        self._epoch = self._engine.epoch
        if not self._verdict:
            self.wasted += self._graph.scanned - scanned
        return self._verdict

    def _can_all_hold(self) -> bool:
        """A walk that has failed is right unless it has reached a stale component."""
        while not self._walk_once():
            is_sure: bool = self._dead != NO_LITERAL or not self._graph.clauses.gone.size
            if is_sure or not self._engine.refresh(self.walk.reached.roots):
                return False
        return True

    def _walk_once(self) -> bool:
        self._dead = NO_LITERAL
        self.walk.begin(NO_MARK)
        for index in range(self._assumed.size):
            literal = self._assumed.at(index)
            if self._graph.marks.has(negate(literal), BACKBONE | PROPAGATED):
                self._dead = literal
                return False
            if not self.walk.assume(self._graph.find(literal)):
                return False
        return self.walk.run()

    def write_off(self, edges: Long) -> None:
        """Take some edges off `wasted`, which may become negative."""
        self.wasted -= edges

    def _is_current(self) -> bool:
        return self._epoch == self._engine.epoch

    def has_model(self) -> bool:
        return self._verdict if self._is_current() else self._engine.is_satisfiable()

    def assumptions(self) -> list[int]:
        count = self._assumed.size if self._is_current() else 0
        return [to_dimacs(self._assumed.at(index)) for index in range(count)]

    def holds(self, literal: int) -> bool:
        """Whether a literal is true in the model. Variables that do not exist yet are false."""
        if variable_of(literal) > self._graph.nodes.variables:
            return sign_of(literal) == 1
        root = self._graph.find(literal)
        if self._is_current() and self.walk.reached.has_either(root):
            return self.walk.reached.has(root)
        return self._graph.order.is_true(root)

    def model(self) -> list[int]:
        model = []
        for variable in range(1, self._graph.nodes.variables + 1):
            stay_interruptible(variable)
            model.append(variable if self.holds(positive(variable)) else -variable)
        return model

    def changes(self) -> list[int]:
        """Return the DIMACS numbers that are true in this model and false in the standing one."""
        changes: list[int] = []
        if self._is_current() and self._verdict:
            roots = self.walk.reached.roots
            for index in range(roots.size):
                if not self._graph.order.is_true(roots.at(index)):
                    self._graph.list_members(roots.at(index), changes)
        return changes

    def core(self, spare: Walk) -> list[int]:
        """After a "no", return a minimal set of the assumptions that conflict.

        The walk reached a literal and its negation, so the two assumptions that led to those
        conflict. The `spare` walk tells whether one of them fails alone.
        """
        if not self._engine.is_satisfiable():
            return []
        self._engine.sweep()
        if self._dead != NO_LITERAL:
            return [to_dimacs(self._dead)]
        spare.reserve(self._graph.nodes.variables)
        one, other = self.walk.origin_of_clash(), self.walk.origin_of_failed()
        core = []
        for index in range(self._assumed.size):
            literal = self._assumed.at(index)
            root = self._graph.find(literal)
            if root in (one, other):
                if not spare.can_hold_alone(root):
                    return [to_dimacs(literal)]
                core.append(to_dimacs(literal))
                if root == one:
                    one = NO_LITERAL
                else:
                    other = NO_LITERAL
        return core


def refuting_chains(engine: Engine, core: list[int]) -> list[tuple[list[int], list[int]]]:
    """Return the chains that refute a core, each as its DIMACS numbers and its steps' clauses.

    The one chain runs from the core's first literal to the negation of its last. With no core the
    formula itself is refuted: by two chains, or by the empty clause with no literals.
    """
    clauses = engine.graph.clauses
    if core:
        start = from_dimacs(core[0])
        return [_dimacs_chain(clauses, start, engine.paths.chain(start, from_dimacs(core[-1])))]
    if engine.graph.edges.empty_clause() != NO_CLAUSE:
        return [([], [engine.graph.edges.empty_clause()])]
    paths = engine.paths.contradiction(engine.admission.conflict)
    return [_dimacs_chain(clauses, clauses.source(path[0]), path) for path in paths]


def _dimacs_chain(clauses: ClauseStack, start: int, path: list[int]) -> tuple[list[int], list[int]]:
    numbers = [to_dimacs(clauses.target(edge)) for edge in path]
    return [to_dimacs(start), *numbers], [clause_of(edge) for edge in path]
