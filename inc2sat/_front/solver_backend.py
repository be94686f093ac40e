"""A solver's state, and what each public call does with it.

Everything here takes checked DIMACS numbers, and serves one call at a time. `Front` sees to both.
"""

from __future__ import annotations

from functools import partial
from typing import Any

from inc2sat._clock import Clock
from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.foresight import Foresight
from inc2sat._engine.graph.marks import LAST_ANSWER
from inc2sat._engine.query.answer import Answer
from inc2sat._engine.query.chains import refuting_chains
from inc2sat._engine.query.consequences import EVERYTHING
from inc2sat._engine.query.enumeration import Enumeration
from inc2sat._engine.query.preferences import grant_wishes
from inc2sat._engine.query.queries import Queries
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.clauses import NO_CLAUSE
from inc2sat._engine.storage.literals import CAPACITY, dimacs_clause, from_dimacs, variable_of
from inc2sat._engine.storage.rows import Rows
from inc2sat._engine.transfer import export_clauses, export_model, restore
from inc2sat._errors import InvalidValueError, UnsatisfiableError, shown
from inc2sat._explain.minimal import minimise
from inc2sat._explain.proof import proof_lines
from inc2sat._explain.refutation import Refutation
from inc2sat._explanation import Explanation
from inc2sat._native import Long, may_raise
from inc2sat._snapshot import Snapshot, take_snapshot
from inc2sat._state import State

_PASSES_FOR_DEAD_ENDS = 16


class SolverBackend:
    def __init__(self, max_vars: int, clock: Clock) -> None:
        self.max_vars = max_vars
        self.clock = clock
        self.engine = Engine(clock)
        self.answer = Answer(self.engine, LAST_ANSWER)
        self.takes_long_clauses = False
        self.is_unfinished = False  # whether `rebuild` must run, though the engine is not torn
        self.rescued: State | None = None  # the formula, while a torn engine is being rebuilt
        self._queries: Queries | None = None
        self._snapshot: Snapshot | None = None  # the last one taken

    def queries(self) -> Queries:
        if self._queries is None:
            self._queries = Queries(self.engine)
        return self._queries

    def knows(self, number: int) -> bool:
        """Whether a literal's variable exists."""
        return variable_of(from_dimacs(number)) <= self.engine.graph.nodes.variables

    # Changing the formula.

    @may_raise
    def add_pair(self, first: int, second: int) -> bool:
        return self.engine.add(from_dimacs(first), from_dimacs(second))

    @may_raise
    def extend(self, batch: Batch) -> bool:
        return self.engine.extend(batch, 0, batch.count)

    @may_raise
    def try_pair(self, first: int, second: int) -> bool:
        return self.engine.try_add(from_dimacs(first), from_dimacs(second))

    def try_each(self, batch: Batch) -> list[int]:
        return self.engine.try_extend(batch)

    @may_raise
    def remove(self, batch: Batch, level: int) -> bool:
        """Remove the newest copy of a batch's only clause that is in no scope above a level."""
        return self._remove(batch.first(0), batch.second(0), batch.long_clauses.get(0), level)

    @may_raise
    def remove_pair(self, first: int, second: int) -> bool:
        return self._remove(from_dimacs(first), from_dimacs(second), None, CAPACITY)

    @may_raise
    def _remove(
        self, first: int, second: int, literals: tuple[int, ...] | None, level: int
    ) -> bool:
        if self.engine.has_many_holes():
            self.compact()
        newest = self.engine.graph.clauses.last_of_level(level)
        clause = self.engine.index.find(first, second, literals, newest)
        if clause == NO_CLAUSE:
            numbers = dimacs_clause(first, second) if literals is None else list(literals)
            raise InvalidValueError(f"clause {shown(numbers)} is not in the formula")
        return self.remove_found(clause)

    @may_raise
    def compact(self) -> None:
        self.engine.compact()

    @may_raise
    def remove_found(self, clause: int) -> bool:
        if self._queries is not None:
            self._queries.forcing.prepare_removal(clause)
        return self.engine.remove(clause)

    @may_raise
    def pop(self, count: int) -> None:
        self.engine.pop(count)

    def work_done(self) -> tuple[int, int, int, int]:
        return self.engine.work_done()

    def count_clauses(self) -> int:
        return self.engine.graph.clauses.count - self.engine.graph.clauses.holes

    # The last answer.

    @may_raise
    def is_satisfiable(self) -> bool:
        return self.engine.is_satisfiable()

    @may_raise
    def has_model(self) -> bool:
        return self.answer.has_model()

    @may_raise
    def holds(self, literal: int) -> bool:
        return self.answer.holds(literal)

    def model(self) -> list[int]:
        return self.answer.model()

    def changes(self) -> list[int]:
        return self.answer.changes()

    @may_raise
    def require_model(self, exists: bool) -> None:
        if not exists:
            under = " under the last assumptions" if self.is_satisfiable() else ""
            raise UnsatisfiableError(f"the formula is unsatisfiable{under}; explain() says why")

    def snapshot(self) -> Snapshot:
        self.require_model(self.has_model())
        return self.freeze(self.changes())

    @may_raise
    def stands(self, literal: int) -> bool:
        return self.engine.graph.holds(literal)

    @may_raise
    def adopt(self, numbers: list[int]) -> None:
        self.engine.make_true([from_dimacs(number) for number in numbers])

    def freeze(self, changes: list[int]) -> Snapshot:
        """Return the standing model with some changes, even if it breaks the newest clauses."""
        engine, read = self.engine, partial(export_model, self.engine)
        self._snapshot = take_snapshot(
            self._snapshot,
            engine.journal.changes(),
            read,
            engine.graph.nodes.variables,
            changes,
        )
        self.engine.journal.restart()
        return self._snapshot

    def core(self) -> list[int]:
        return self.answer.core(self.queries().aside.walk)

    @may_raise
    def solve(self, assumptions: list[int]) -> bool:
        self._stop_waste(self.answer)
        return self.answer.ask(assumptions)

    # Other questions.

    @may_raise
    def allows(self, assumptions: list[int]) -> bool:
        """Whether some model has the assumptions. This leaves the last answer alone."""
        self._stop_waste(self.queries().aside)
        return self.queries().aside.ask(assumptions)

    def allows_each(self, rows: Rows) -> list[bool]:
        aside, foresight, verdicts = self.queries().aside, Foresight(self.engine.graph), []
        for row in range(rows.count()):
            self.engine.graph.keep_time()
            self._stop_waste(aside)
            verdicts.append(aside.ask_row(rows, row, foresight))
        return verdicts

    @may_raise
    def _stop_waste(self, answer: Answer) -> None:
        """Once failed walks have cost a pass, find the backbone, which spares most of them.

        That may take quadratic time, and so gets only a few passes. If they do not suffice, as
        many must be wasted again before the next attempt.
        """
        engine = self.engine
        one_pass: Long = (
            engine.budget.floor + engine.graph.nodes.variables + engine.graph.clauses.count
        )
        if answer.wasted > one_pass and engine.is_satisfiable():
            allowance: Long = _PASSES_FOR_DEAD_ENDS * one_pass
            forcing, newest = self.queries().forcing, engine.graph.clauses.count
            is_done = forcing.catch_up(engine.backbone, newest, allowance)
            answer.write_off(answer.wasted + (0 if is_done else allowance))

    def propagated(self, assumptions: list[int], since: int) -> list[int] | None:
        if not self.allows(assumptions):
            return None
        return self.queries().propagated.listed(assumptions, since)

    def forced(self, assumptions: list[int], since: int) -> list[int] | None:
        if not self.allows(assumptions):
            return None
        return self.queries().forced.listed(assumptions, since)

    def enumeration(self, assumptions: list[int], variables: list[int] | None) -> object:
        """Return what `next_model` takes, or None if there is no model."""
        forced = self.forced(assumptions, EVERYTHING)
        self.engine.reserve(variables[-1] if variables else 0, 0)
        return None if forced is None else Enumeration(self.engine.graph, forced, variables)

    def next_model(self, models: Any) -> list[int] | None:
        enumeration: Enumeration = models
        return enumeration.next_model()

    def prefer(self, wishes: list[int]) -> list[int]:
        self.engine.declare(max(max(wishes), -min(wishes)) if wishes else 0)
        if not self.engine.is_satisfiable():
            return wishes
        return grant_wishes(self.engine, self.queries().trial, wishes)

    # Explaining.

    def explain(self, minimal: bool) -> Explanation:
        """Return why the last answer was no."""
        refutation = self._refutation(self.core(), 0)
        return self._explanation(minimise(refutation, _refute_alone) if minimal else refutation)

    def why(self, number: int, assumptions: list[int]) -> Explanation | None:
        if not self.allows(assumptions):
            number = 0
        elif not self.knows(number) or self.allows([*assumptions, -number]):
            return None
        aside = self.queries().aside
        return self._explanation(self._refutation(aside.core(aside.walk), number))

    def _explanation(self, refutation: Refutation) -> Explanation:
        stack = self.engine.graph.clauses
        return Explanation(*refutation, [stack.level_of(clause) for clause in refutation.clauses])

    def proof(self, format: str) -> list[str]:
        """Return a proof that the last answer was no."""
        if self.engine.graph.clauses.holes:
            self.engine.compact()
        refutation = self._refutation(self.core(), 0)
        return proof_lines(refutation, format, self.count_clauses(), self.answer.assumptions())

    def _refutation(self, core: list[int], forced: int) -> Refutation:
        chains, stack = refuting_chains(self.engine, core), self.engine.graph.clauses
        clauses = {clause: stack.as_dimacs(clause) for _, steps in chains for clause in steps}
        return Refutation(chains, clauses, [each for each in core if each != -forced], forced)

    # Copying.

    def clauses(self) -> Batch:
        return export_clauses(self.engine)[0]

    def export(self) -> State:
        batch, scopes = export_clauses(self.engine)
        model = export_model(self.engine, 0, self.engine.graph.nodes.variables + 1)
        return State(self.max_vars, batch, scopes, model, self.answer.assumptions())

    @may_raise
    def load(self, state: State) -> None:
        """Start again from a state. If this is cut short, `rebuild` will finish it."""
        self.rescued, self.is_unfinished = state, True
        self.engine = Engine(self.clock)
        self.answer = Answer(self.engine, LAST_ANSWER)
        self._queries = self._snapshot = None
        restore(self.engine, state.batch, state.scopes, state.model)
        self.answer.ask(state.assumptions)
        self.rescued, self.is_unfinished = None, False

    @may_raise
    def rebuild(self) -> None:
        """Recover from a change that an exception cut short, as only the interpreter allows."""
        if self.rescued is None:
            self.engine.rewind()
            self.rescued = self.export()
        self.load(self.rescued)


def _refute_alone(clauses: list[list[int]]) -> Refutation | set[int]:
    batch, backend = Batch(), SolverBackend(0, Clock())
    for clause in clauses:
        batch.add_numbers(tuple(clause))
    if not backend.extend(batch):
        return backend._refutation([], 0)
    numbers = {number for clause in clauses for number in clause}
    return {each if backend.answer.holds(from_dimacs(each)) else -each for each in numbers}
