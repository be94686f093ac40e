"""The backend of `Search`, in which a question is a series of CDCL searches."""

from __future__ import annotations

from typing import Any

from inc2sat._base.clock import Clock
from inc2sat._base.errors import InvalidValueError
from inc2sat._base.native import Long, may_raise
from inc2sat._cdcl.database import set_from_dimacs
from inc2sat._cdcl.queries import (
    ModelEnumerator,
    can_hold,
    nearest_to_random,
    refused_wishes,
    to_dimacs_list,
)
from inc2sat._cdcl.refuting import (
    LastAnswer,
    fewer_clauses,
    needed_assumptions,
    refuting_clauses,
    refuting_lemmas,
)
from inc2sat._cdcl.search_engine import SearchEngine
from inc2sat._engine.storage.batch import Batch, Rows
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import (
    from_dimacs,
    sign_of,
    to_dimacs,
    variable_of,
)
from inc2sat._engine.transfer import export_clauses
from inc2sat._explain.refutation import proof_lines
from inc2sat._front.backend import Backend, chain_refutation
from inc2sat._front.explanation import CaseExplanation, Explanation
from inc2sat._front.pickling import SearchState, State
from inc2sat._front.snapshot import Snapshot, take_snapshot


class SearchBackend(Backend):
    def __init__(self, max_vars: int, clock: Clock) -> None:
        self.search = SearchEngine(clock)
        self.engine = self.search.engine
        self.max_vars = max_vars
        self.takes_long_clauses = True
        self._clock = clock
        self._answer: LastAnswer | None = None
        self._loading: State | None = None  # what `load` has begun and not finished
        self._snapshot: Snapshot | None = None  # the last one taken

    # Changes.

    @may_raise
    def add_pair(self, first: int, second: int) -> bool:
        return self.search.add(from_dimacs(first), from_dimacs(second))

    @may_raise
    def extend(self, batch: Batch) -> bool:
        return self.search.extend(batch)

    @may_raise
    def try_pair(self, first: int, second: int) -> bool:
        batch = Batch()
        batch.add_pair(first, second)
        return not self.try_each(batch)

    def try_each(self, batch: Batch) -> list[int]:
        return self.search.try_each(batch)

    @may_raise
    def remove(self, clause: int) -> bool:
        return self.search.remove(clause)

    @may_raise
    def compact(self) -> None:
        self.search.compact()

    @may_raise
    def pop(self, count: int) -> None:
        self.search.pop(count)

    # The standing model.

    @may_raise
    def is_satisfiable(self) -> bool:
        return self.search.is_satisfiable()

    @may_raise
    def stands(self, literal: int) -> bool:
        self.search.model.reserve(self.engine.graph.nodes.variables)
        return self.search.model.holds(literal)

    @may_raise
    def flip(self, numbers: list[int]) -> None:
        self.search.flip(numbers)

    def prefer(self, wishes: list[int]) -> list[int]:
        refused = (
            refused_wishes(self.search.decider, wishes) if self.search.enter(wishes) else wishes
        )
        self.search.leave_moved()
        return refused

    def freeze(self, changes: list[int]) -> Snapshot:
        model, variables = self.search.model, self.engine.graph.nodes.variables
        self._snapshot = take_snapshot(
            self._snapshot, model.changes(), model.values, variables, changes
        )
        model.restart_journal()
        return self._snapshot

    # The last answer.

    def _last(self) -> LastAnswer | None:
        """Return it, if it had assumptions and nothing has changed since."""
        answer = self._answer
        return answer if answer is not None and answer.epoch == self.search.epoch else None

    @may_raise
    def solve(self, assumptions: list[int]) -> bool:
        is_yes, answer = self.search.enter(assumptions), None
        if assumptions:
            literals = Ints()
            if is_yes:
                is_yes = can_hold(self.search.decider, assumptions)
                literals.extend(self.search.decider.flips if is_yes else self.search.decider.core)
            answer = LastAnswer(self.search.epoch, assumptions, is_yes, literals)
        self.search.leave()
        self._answer = answer
        return is_yes

    @may_raise
    def has_model(self) -> bool:
        self.search.model.reserve(self.engine.graph.nodes.variables)
        answer = self._last()
        return self.is_satisfiable() if answer is None else answer.is_yes

    @may_raise
    def holds(self, literal: int) -> bool:
        if variable_of(literal) > self.engine.graph.nodes.variables:
            return sign_of(literal) == 1
        answer = self._last()
        is_flipped: bool = answer is not None and answer.flips(variable_of(literal))
        return self.search.model.holds(literal) != is_flipped

    def model(self) -> list[int]:
        variables = self.engine.graph.nodes.variables
        model = [
            to_dimacs(self.search.model.true_literal(each)) for each in range(1, variables + 1)
        ]
        for number in self.changes():
            model[abs(number) - 1] = number
        return model

    def changes(self) -> list[int]:
        answer = self._last()
        return answer.numbers() if answer is not None and answer.is_yes else []

    def _assumptions(self) -> list[int]:
        answer = self._last()
        return [] if answer is None else list(answer.assumptions)

    def core(self) -> list[int]:
        core = self._core_of(self._last() if self.search.enter([]) else None)
        self.search.leave()
        return core

    def _core_of(self, answer: LastAnswer | None) -> list[int]:
        return [] if answer is None else answer.core(self.search.decider)

    def explain(self, minimal: bool) -> Explanation:
        explanation = self._cases(
            self._core_of(self._last() if self.search.enter([]) else None), 0, minimal
        )
        self.search.leave()
        return explanation

    def _cases(self, core: list[int], forced: int, minimal: bool) -> Explanation:
        stack = self.engine.graph.clauses
        if self.engine.is_satisfiable():
            numbers = refuting_clauses(self.search.decider, stack, core, minimal)
        else:
            numbers = sorted(chain_refutation(self.engine, [], 0).clauses)
            numbers = fewer_clauses(stack, numbers, [], minimal, self._clock)
        clauses = {number: stack.as_dimacs(number) for number in numbers}
        levels = [stack.level_of(number) for number in numbers]
        return CaseExplanation(clauses, [each for each in core if each != -forced], forced, levels)

    def proof(self, format: str) -> list[str]:
        if format != "drup":
            raise InvalidValueError("a Search gives its proofs in the format 'drup' only")
        if not self.engine.is_satisfiable():
            return proof_lines(chain_refutation(self.engine, [], 0), format, 0, [])
        assumptions = self._assumptions() if self.search.enter([]) else []
        lines = refuting_lemmas(self.search.decider, self.engine.graph.clauses, assumptions)
        self.search.leave()
        return lines

    # Other questions.

    @may_raise
    def allows(self, assumptions: list[int]) -> bool:
        is_yes: bool = self.search.enter(assumptions) and can_hold(self.search.decider, assumptions)
        self.search.leave()
        return is_yes

    def allows_each(self, rows: Rows) -> list[bool]:
        is_satisfiable, verdicts = self.search.enter([rows.variables] if rows.variables else []), []
        for row in range(rows.count()):
            self.engine.graph.keep_time()
            verdicts.append(is_satisfiable and can_hold(self.search.decider, rows.numbers(row)))
        self.search.leave()
        return verdicts

    def propagate(self, assumptions: list[int], since: int) -> list[int] | None:
        implied = None
        if self.search.enter(assumptions) and can_hold(self.search.decider, assumptions):
            implied = self.search.units.listed(assumptions, since)
        self.search.leave()
        return implied

    def backbone(self, assumptions: list[int], since: int) -> list[int] | None:
        forced = (
            self.search.backbones.listed(assumptions, since)
            if self.search.enter(assumptions)
            else None
        )
        self.search.leave()
        return forced

    def why(self, number: int, assumptions: list[int]) -> Explanation | None:
        explanation = None
        if not self.search.enter(assumptions):
            explanation = self._cases([], 0, False)
        elif not can_hold(self.search.decider, assumptions):
            explanation = self._cases(self._core_among(assumptions), 0, False)
        elif self.engine.knows(number) and not can_hold(
            self.search.decider, [-number, *assumptions]
        ):
            explanation = self._cases(self._core_among([-number, *assumptions]), number, False)
        self.search.leave()
        return explanation

    def _core_among(self, assumptions: list[int]) -> list[int]:
        return needed_assumptions(
            self.search.decider, assumptions, to_dimacs_list(self.search.decider.core)
        )

    def enumerator(self, assumptions: list[int], variables: list[int] | None) -> object:
        is_satisfiable = self.search.enter(assumptions)
        self.search.leave()
        count = self.engine.graph.nodes.variables
        if variables is None:
            variables = list(range(1, count + 1))
        return ModelEnumerator(assumptions, variables, count) if is_satisfiable else None

    def model_at(self, enumerator: Any, position: Long) -> list[int] | None:
        models: ModelEnumerator = enumerator
        self.search.enter([])
        model = models.assignment_at(position, self.search.decider)
        self.search.leave()
        return model

    def random_model(self, assumptions: list[int], rng: Any) -> list[int]:
        self.search.enter([])
        self._clock.check()
        model = nearest_to_random(self.search.decider, assumptions, rng)
        self.search.leave()
        return model

    # The whole state.

    def export(self) -> State:
        batch, scopes = export_clauses(self.engine)
        stack, answer = self.engine.graph.clauses, self._last()
        conflict = len(
            [each for each in range(1, self.search.conflict + 1) if not stack.is_removed(each)]
        )
        known = SearchState(self._clock.limit, conflict, answer is None or answer.is_yes, [])
        if answer is not None:
            known.numbers.extend(answer.numbers())
        model = self.search.model.values(0, self.engine.graph.nodes.variables + 1)
        return State(self.max_vars, batch, scopes, model, self._assumptions(), known)

    @may_raise
    def load(self, state: State) -> None:
        known = state.search
        assert known is not None
        self._loading = state
        self.search.start_from(state.batch, state.scopes, state.model, known.conflict)
        self.engine, self._snapshot = self.search.engine, None
        self._clock.set_limit(known.time_limit)
        literals = Ints()
        set_from_dimacs(literals, known.numbers)
        answer = LastAnswer(self.search.epoch, state.assumptions, known.is_yes, literals)
        self._answer = answer if state.assumptions else None
        self._loading = None

    @may_raise
    def is_cut_short(self) -> bool:
        return self.search.is_unfinished or self._loading is not None

    @may_raise
    def recover(self) -> None:
        if self._loading is None:
            self.search.take_back()
            if not self.engine.is_torn:
                return
            self._loading = self.export()
        self.load(self._loading)

    def work_done(self) -> tuple[int, int, int, int]:
        """A fallback to python-sat counts as a full pass."""
        scanned, regions, passes, relabelled = self.engine.work_done()
        return scanned, regions, passes + self.search.database.fallbacks, relabelled
