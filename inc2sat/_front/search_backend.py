"""A search's state, and what each public call does with it.

The engine keeps the stack of clauses and the implications of the short ones. The standing model is
the search's own, since it must satisfy the long clauses too. Every call that searches lies between
`_enter` and `_leave`. If it never gets there, `rebuild` takes back all that it did.
"""

from __future__ import annotations

from typing import Any

from inc2sat._cdcl.backbones import Backbones
from inc2sat._cdcl.decider import CONFLICT_BUDGET, Decider, set_from_dimacs
from inc2sat._cdcl.model import StandingModel
from inc2sat._cdcl.queries import (
    ModelEnumerator,
    can_hold,
    minimal_core,
    refused_wishes,
    to_dimacs_list,
)
from inc2sat._cdcl.refuting import fewer_clauses, refuting_clauses, refuting_lemmas
from inc2sat._cdcl.units import UnitPropagation
from inc2sat._cdcl.verdict import LastAnswer
from inc2sat._clock import Clock, stay_interruptible
from inc2sat._engine.engine import Engine
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.clauses import NO_CLAUSE
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import (
    from_dimacs,
    positive,
    sign_of,
    to_dimacs,
    variable_of,
)
from inc2sat._engine.storage.rows import Rows
from inc2sat._engine.transfer import export_clauses, restore
from inc2sat._engine.update.budget import DONE
from inc2sat._errors import InvalidValueError
from inc2sat._explain.proof import proof_lines
from inc2sat._explanation import CaseExplanation, Explanation
from inc2sat._front.solver_backend import SolverBackend
from inc2sat._native import exposed, may_raise
from inc2sat._snapshot import Snapshot, take_snapshot
from inc2sat._state import SearchState, State

_MANY_CLAUSES = 64


class SearchBackend(SolverBackend):
    def __init__(self, max_vars: int, clock: Clock) -> None:
        SolverBackend.__init__(self, max_vars, clock)
        self.takes_long_clauses = True
        self._conflict_budget = CONFLICT_BUDGET
        self._is_lazy = False  # whether new clauses wait to be satisfied until the next question
        self._model = StandingModel()
        self.decider = Decider(self.engine.graph, self._model, self._conflict_budget)
        self._backbones = Backbones(self.engine, self.decider)
        self._units: UnitPropagation | None = None
        self._conflict = NO_CLAUSE  # the clauses up to this one are known to have no model
        self._answer: LastAnswer | None = None
        self._safe_conflict = self._safe_variables = 0  # as they were at `_enter`

    @exposed
    @may_raise
    def set_conflict_budget(self, conflicts: int) -> None:
        """For tests and benchmarks: the conflicts after which python-sat takes over."""
        self._conflict_budget = conflicts
        self._start_deciding()

    @exposed
    @may_raise
    def be_lazy(self) -> None:
        """Let additions return at once, without a verdict. Only a question then searches."""
        self._is_lazy = True

    @may_raise
    def _start_deciding(self) -> None:
        self.decider = Decider(self.engine.graph, self._model, self._conflict_budget)
        self._backbones = Backbones(self.engine, self.decider)
        self._units = None

    # The bracket round each call.

    @may_raise
    def _enter(self, numbers: list[int]) -> bool:
        """Let the variables of some literals exist, and return whether the formula has a model."""
        self._open()
        variables = self._safe_variables
        for number in numbers:
            variables = max(variables, variable_of(from_dimacs(number)))
        self.engine.declare(variables)
        is_satisfiable = self._settle()
        self._model.keep()
        self._safe_conflict = self._conflict
        return is_satisfiable

    @may_raise
    def _open(self) -> None:
        self._safe_conflict, self._safe_variables = (
            self._conflict,
            self.engine.graph.nodes.variables,
        )
        self.is_unfinished = True

    @may_raise
    def _settle(self) -> bool:
        if self._conflict != NO_CLAUSE or not self.engine.is_satisfiable():
            return False
        decider, count = self.decider, self.engine.graph.clauses.count
        if self._model.is_blank and decider.is_fresh() and count > _MANY_CLAUSES:
            self._adopt_engine_model()
        decider.begin()
        if decider.settled < count and decider.settle() != DONE:
            self._conflict = count
            decider.forget_since(decider.settled + 1)
        return self._conflict == NO_CLAUSE

    @may_raise
    def _adopt_engine_model(self) -> None:
        """Start a first load from the engine's model, which satisfies all the short clauses."""
        graph = self.engine.graph
        self._model.reserve(graph.nodes.variables)
        for variable in range(1, graph.nodes.variables + 1):
            if graph.holds(positive(variable)):
                self._model.make_true(positive(variable))

    @may_raise
    def _leave(self) -> None:
        self._model.keep()
        self.is_unfinished = False

    @may_raise
    def _begin_change(self) -> None:
        self._open()
        self.engine.begin_transaction()

    @may_raise
    def _end_change(self, is_changed: bool, must_settle: bool) -> bool:
        is_satisfiable: bool = self._settle() if must_settle else True
        self._model.keep()
        self.engine.end_transaction()
        self._answer = None if is_changed else self._answer
        self.is_unfinished = False
        return is_satisfiable

    @may_raise
    def rebuild(self) -> None:
        """Take back a call that was cut short. Only the clock leaves the search in order."""
        is_in_order: bool = self.clock.has_run_out and not self.engine.is_torn
        if self.rescued is not None:
            self.load(self.rescued)
            return
        if (
            is_in_order
            and self.decider.settled < self.engine.graph.clauses.count
            and not self._conflict
        ):
            self._model.keep()  # the next question goes on from here
        elif is_in_order and not self._conflict:
            self.decider.cdcl.take_back_moves()
        else:
            self._model.take_back()
            self._model.forget_moves()
            self._conflict = self._safe_conflict
            if self.engine.is_torn:
                SolverBackend.rebuild(self)
            self._start_deciding()
        self.engine.graph.nodes.rewind(self._safe_variables)
        self.is_unfinished = False

    # Changing the formula.

    @may_raise
    def add_pair(self, first: int, second: int) -> bool:
        self._begin_change()
        SolverBackend.add_pair(self, first, second)
        return self._end_change(True, not self._is_lazy)

    @may_raise
    def extend(self, batch: Batch) -> bool:
        self._begin_change()
        SolverBackend.extend(self, batch)
        return self._end_change(batch.count > 0, not self._is_lazy)

    @may_raise
    def try_pair(self, first: int, second: int) -> bool:
        batch = Batch()
        batch.add_pair(first, second)
        return not self.try_each(batch)

    def try_each(self, batch: Batch) -> list[int]:
        if not self._enter([]):
            self._leave()
            return list(range(batch.count))
        self.engine.begin_transaction()
        self.engine.declare(batch.variables)
        refused = []
        for index in range(batch.count):
            stay_interruptible(index)
            if self._make_room_for(batch.clause(index)):
                self.engine.extend(batch, index, index + 1)
            else:
                refused.append(index)
        self._end_change(len(refused) < batch.count, True)
        return refused

    @may_raise
    def _make_room_for(self, clause: list[int]) -> bool:
        """Move the standing model so that a clause holds, if any model has it."""
        self.decider.begin()
        for number in clause:
            if self._model.holds(from_dimacs(number)):
                return True
        for number in clause:
            if can_hold(self.decider, [number]):
                self.decider.commit()
                return True
        return False

    @may_raise
    def compact(self) -> None:
        self._open()
        self.engine.compact()
        self._conflict = self._safe_conflict = (
            min(self._conflict, 1) * self.engine.graph.clauses.count
        )
        self._start_deciding()
        self.is_unfinished = False

    @may_raise
    def remove_found(self, clause: int) -> bool:
        self._begin_change()
        self.engine.backbone.cut(clause - 1)
        self.engine.propagated.cut(clause - 1)
        self.decider.remove(clause)
        self.engine.remove(clause)
        self._conflict = NO_CLAUSE if clause <= self._conflict else self._conflict
        self._follow_cut()
        return self._end_change(True, not self._is_lazy)

    @may_raise
    def pop(self, count: int) -> None:
        self._begin_change()
        self.engine.pop(count)
        self._follow_cut()
        self._end_change(True, not self._is_lazy)

    @may_raise
    def _follow_cut(self) -> None:
        kept = self.engine.graph.clauses.count
        self._conflict = NO_CLAUSE if self._conflict > kept else self._conflict
        self.decider.cut(kept)
        if self._units is not None:
            self._units.note_cut()

    def work_done(self) -> tuple[int, int, int, int]:
        """A fallback to python-sat counts as a full pass."""
        scanned, regions, passes, relabelled = self.engine.work_done()
        return scanned, regions, passes + self.decider.fallbacks, relabelled

    # The last answer.

    @may_raise
    def is_satisfiable(self) -> bool:
        if self.decider.settled == self.engine.graph.clauses.count:
            return True
        is_satisfiable = self._enter([])
        self._leave()
        return is_satisfiable

    @may_raise
    def solve(self, assumptions: list[int]) -> bool:
        is_yes, verdict = self._enter(assumptions), None
        if assumptions:
            literals = Ints()
            if is_yes:
                is_yes = can_hold(self.decider, assumptions)
                literals.extend(self.decider.flips if is_yes else self.decider.core)
            verdict = LastAnswer(assumptions, is_yes, literals)
        self._leave()
        self._answer = verdict
        return is_yes

    @may_raise
    def has_model(self) -> bool:
        self._model.reserve(self.engine.graph.nodes.variables)
        return self.is_satisfiable() if self._answer is None else self._answer.is_yes

    @may_raise
    def holds(self, literal: int) -> bool:
        if variable_of(literal) > self.engine.graph.nodes.variables:
            return sign_of(literal) == 1
        is_flipped: bool = self._answer is not None and self._answer.flips(variable_of(literal))
        return self._model.holds(literal) != is_flipped

    def model(self) -> list[int]:
        variables = self.engine.graph.nodes.variables
        model = [to_dimacs(self._model.true_literal(each)) for each in range(1, variables + 1)]
        for number in self.changes():
            model[abs(number) - 1] = number
        return model

    def changes(self) -> list[int]:
        if self._answer is None or not self._answer.is_yes:
            return []
        return self._answer.numbers()

    def assumptions(self) -> list[int]:
        return [] if self._answer is None else list(self._answer.assumptions)

    @may_raise
    def stands(self, literal: int) -> bool:
        self._model.reserve(self.engine.graph.nodes.variables)
        return self._model.holds(literal)

    @may_raise
    def adopt(self, numbers: list[int]) -> None:
        self._open()
        self.decider.adopt(numbers)
        self._leave()
        self._answer = None

    def freeze(self, changes: list[int]) -> Snapshot:
        model, variables = self._model, self.engine.graph.nodes.variables
        self._snapshot = take_snapshot(
            self._snapshot, model.changes(), model.values, variables, changes
        )
        model.restart_journal()
        return self._snapshot

    def core(self) -> list[int]:
        core = self._core_of(self._answer if self._enter([]) else None)
        self._leave()
        return core

    def _core_of(self, verdict: LastAnswer | None) -> list[int]:
        return [] if verdict is None else verdict.core(self.decider)

    # Other questions.

    @may_raise
    def allows(self, assumptions: list[int]) -> bool:
        is_yes: bool = self._enter(assumptions) and can_hold(self.decider, assumptions)
        self._leave()
        return is_yes

    def allows_each(self, rows: Rows) -> list[bool]:
        is_satisfiable, verdicts = self._enter([rows.variables] if rows.variables else []), []
        for row in range(rows.count()):
            stay_interruptible(row)
            verdicts.append(is_satisfiable and can_hold(self.decider, rows.numbers(row)))
        self._leave()
        return verdicts

    def propagated(self, assumptions: list[int], since: int) -> list[int] | None:
        implied = None
        if self._enter(assumptions) and can_hold(self.decider, assumptions):
            if self._units is None:
                pool = self.decider.cdcl.pools.long
                self._units = UnitPropagation(self.engine.graph, self.engine.propagated, pool)
            implied = self._units.listed(assumptions, since)
        self._leave()
        return implied

    def forced(self, assumptions: list[int], since: int) -> list[int] | None:
        forced = self._backbones.listed(assumptions, since) if self._enter(assumptions) else None
        self._leave()
        return forced

    def enumeration(self, assumptions: list[int], variables: list[int] | None) -> object:
        is_satisfiable = self._enter(assumptions)
        self._leave()
        count = self.engine.graph.nodes.variables
        if variables is None:
            variables = list(range(1, count + 1))
        return ModelEnumerator(assumptions, variables, count) if is_satisfiable else None

    def next_model(self, models: Any) -> list[int] | None:
        enumerator: ModelEnumerator = models
        self._enter([])
        model = enumerator.next_assignment(self.decider)
        self._leave()
        return model

    def prefer(self, wishes: list[int]) -> list[int]:
        refused = refused_wishes(self.decider, wishes) if self._enter(wishes) else wishes
        self._leave()
        self._answer = None
        return refused

    # Explaining.

    def explain(self, minimal: bool) -> Explanation:
        explanation = self._cases(
            self._core_of(self._answer if self._enter([]) else None), 0, minimal
        )
        self._leave()
        return explanation

    def why(self, number: int, assumptions: list[int]) -> Explanation | None:
        explanation = None
        if not self._enter(assumptions):
            explanation = self._cases([], 0, False)
        elif not can_hold(self.decider, assumptions):
            explanation = self._cases(self._core_among(assumptions), 0, False)
        elif self.knows(number) and not can_hold(self.decider, [-number, *assumptions]):
            explanation = self._cases(self._core_among([-number, *assumptions]), number, False)
        self._leave()
        return explanation

    def _core_among(self, assumptions: list[int]) -> list[int]:
        return minimal_core(self.decider, assumptions, to_dimacs_list(self.decider.core))

    def _cases(self, core: list[int], forced: int, minimal: bool) -> Explanation:
        stack = self.engine.graph.clauses
        if self.engine.is_satisfiable():
            numbers = refuting_clauses(self.decider, stack, core, minimal, self.clock)
        else:
            numbers = sorted(self._refutation([], 0).clauses)
            numbers = fewer_clauses(stack, numbers, [], minimal, self.clock)
        clauses = {number: stack.as_dimacs(number) for number in numbers}
        levels = [stack.level_of(number) for number in numbers]
        return CaseExplanation(clauses, [each for each in core if each != -forced], forced, levels)

    def proof(self, format: str) -> list[str]:
        if format != "drup":
            raise InvalidValueError("a Search gives its proofs in the format 'drup' only")
        if not self.engine.is_satisfiable():
            return proof_lines(self._refutation([], 0), format, 0, [])
        assumptions = self.assumptions() if self._enter([]) else []
        lines = refuting_lemmas(self.decider, self.engine.graph.clauses, assumptions, self.clock)
        self._leave()
        return lines

    # Copying.

    def export(self) -> State:
        batch, scopes = export_clauses(self.engine)
        stack, verdict = self.engine.graph.clauses, self._answer
        conflict = len(
            [each for each in range(1, self._conflict + 1) if not stack.is_removed(each)]
        )
        findings = SearchState(self.clock.limit, conflict, verdict is None or verdict.is_yes, [])
        if verdict is not None:
            findings.numbers.extend(verdict.numbers())
        model = self._model.values(0, self.engine.graph.nodes.variables + 1)
        return State(self.max_vars, batch, scopes, model, self.assumptions(), findings)

    @may_raise
    def load(self, state: State) -> None:
        """Nothing is searched: the state has a model, and says what else is known."""
        findings = state.findings
        assert findings is not None
        self.rescued, self.is_unfinished = state, True
        self.engine, self._model, self._snapshot = Engine(self.clock), StandingModel(), None
        restore(self.engine, state.batch, state.scopes, bytes(len(state.model)))
        self._model.start_from(state.model)
        self._start_deciding()
        self.decider.begin()
        self.clock.set_limit(findings.time_limit)
        self._conflict = findings.conflict
        literals = Ints()
        set_from_dimacs(literals, findings.numbers)
        verdict = LastAnswer(state.assumptions, findings.is_yes, literals)
        self._answer = verdict if state.assumptions else None
        self.rescued, self.is_unfinished = None, False
