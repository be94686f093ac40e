"""The engine together with the CDCL state that follows its clauses. A call is whole or not at all.

The engine keeps the stack of clauses and the implications of the short ones. The standing model is
kept here, since it must satisfy the long clauses too. Every question lies between `enter` and
`leave`. If a question or a change never gets to its end, `take_back` undoes all that it did.
"""

from __future__ import annotations

from inc2sat._base.clock import Clock
from inc2sat._base.native import Long, exposed, may_raise
from inc2sat._cdcl.assignment import StandingModel
from inc2sat._cdcl.backbones import Backbones
from inc2sat._cdcl.database import ClauseDatabase
from inc2sat._cdcl.decider import CONFLICT_BUDGET, Decider
from inc2sat._cdcl.queries import can_hold, refused_wishes
from inc2sat._cdcl.units import UnitPropagation
from inc2sat._engine.engine import Engine
from inc2sat._engine.query.levels import Bottleneck
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.clauses import NO_CLAUSE
from inc2sat._engine.storage.literals import from_dimacs, positive, variable_of
from inc2sat._engine.transfer import restore
from inc2sat._engine.update.budget import DONE

_MANY_CLAUSES = 64
_UNDECIDED = -1


class SearchEngine:
    def __init__(self, clock: Clock) -> None:
        self.engine = Engine(clock)
        self.model = StandingModel()
        self._conflict_budget = CONFLICT_BUDGET
        self._is_lazy = False
        self.database = ClauseDatabase(self.engine.graph)
        self.decider = Decider(self.database, self.model, self._conflict_budget)
        self.backbones = Backbones(self.decider)
        self.units = UnitPropagation(self.database, self.engine.propagated)
        self._bottleneck: Bottleneck | None = None  # made when it is first needed
        self.conflict = NO_CLAUSE  # the clauses up to this one are known to have no model
        self.is_unfinished = False  # whether a call is under way, or was cut short
        self._safe_conflict = self._safe_variables = 0  # as they were before it
        self.epoch: Long = 0  # counts whatever outdates the last answer
        self._next_epoch: Long = _UNDECIDED  # once it is set, the call will not be taken back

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
        self.database = ClauseDatabase(self.engine.graph)
        self.decider = Decider(self.database, self.model, self._conflict_budget)
        self.backbones = Backbones(self.decider)
        self.units = UnitPropagation(self.database, self.engine.propagated)

    # The start and the end of each call.

    @may_raise
    def enter(self, numbers: list[int]) -> bool:
        """Let the variables of some literals exist, and return whether the formula has a model."""
        self._open()
        variables = self._safe_variables
        for number in numbers:
            variables = max(variables, variable_of(from_dimacs(number)))
        if variables > self._safe_variables:
            self.engine.declare(variables)
        is_satisfiable = self._settle()
        self.model.keep()
        self._safe_conflict = self.conflict
        return is_satisfiable

    @may_raise
    def _open(self) -> None:
        self._safe_conflict = self.conflict
        self._safe_variables = self.engine.graph.nodes.variables
        self._next_epoch = _UNDECIDED
        self.is_unfinished = True

    @may_raise
    def _settle(self) -> bool:
        if self.conflict != NO_CLAUSE or not self.engine.is_satisfiable():
            return False
        decider, count = self.decider, self.engine.graph.clauses.count
        if self.model.is_blank and self.database.stored == NO_CLAUSE and count > _MANY_CLAUSES:
            self._adopt_engine_model()
        decider.begin()
        if decider.settled < count and decider.settle() != DONE:
            self.conflict = count
            decider.forget_since(decider.settled + 1)
            self.database.fallback.cut(decider.settled)
        return self.conflict == NO_CLAUSE

    @may_raise
    def _adopt_engine_model(self) -> None:
        """Start a first load from the engine's model, which satisfies all the short clauses."""
        graph = self.engine.graph
        self.model.reserve(graph.nodes.variables)
        for variable in range(1, graph.nodes.variables + 1):
            if graph.holds(positive(variable)):
                self.model.make_true(positive(variable))

    @may_raise
    def leave(self) -> None:
        self._close(False)

    @may_raise
    def _close(self, is_changed: bool) -> None:
        self._next_epoch = self.epoch + is_changed
        self._finish()

    @may_raise
    def _finish(self) -> None:
        """This may be cut short, and run again."""
        self.model.keep()
        self.engine.end_transaction()
        self.epoch = self._next_epoch
        self.is_unfinished = False

    @may_raise
    def _begin_change(self) -> None:
        self._open()
        self.engine.begin_transaction()

    @may_raise
    def _end_change(self, is_changed: bool, must_settle: bool) -> bool:
        is_satisfiable: bool = self._settle() if must_settle else True
        self._close(is_changed)
        return is_satisfiable

    @may_raise
    def take_back(self) -> None:
        """Undo a call that was cut short. If the engine was changing, `start_from` must follow.

        When the clock ends a call, the search is left in order, and keeps what it has learnt.
        """
        if self._next_epoch != _UNDECIDED:
            self._finish()
            return
        engine = self.engine
        if not engine.is_changing:
            engine.propagated.abandon()
        has_run_out: bool = engine.graph.clock.has_run_out
        is_in_order: bool = has_run_out and not (engine.is_changing or self.conflict)
        if is_in_order and self.decider.settled < engine.graph.clauses.count:
            self.model.keep()  # the next question goes on from here
        elif is_in_order:
            self.decider.cdcl.take_back_moves()
        else:
            self.model.take_back()
            self.model.forget_moves()
            self.conflict = self._safe_conflict
            if engine.is_changing:
                engine.rewind()
                return
            self._start_deciding()
        engine.graph.nodes.rewind(self._safe_variables)
        self.is_unfinished = False

    @may_raise
    def start_from(
        self, batch: Batch, scopes: list[int], owners: dict[int, int], model: bytes, conflict: int
    ) -> None:
        """Begin again with other clauses. Nothing is searched, since their model is given."""
        self.engine, self.model = Engine(self.engine.graph.clock), StandingModel()
        restore(self.engine, batch, scopes, owners, bytes(len(model)))
        self.model.start_from(model)
        self._bottleneck = None
        self._start_deciding()
        self.decider.begin()
        self.conflict, self.is_unfinished = conflict, False

    @may_raise
    def is_satisfiable(self) -> bool:
        if self.decider.settled == self.engine.graph.clauses.count:
            return True
        is_satisfiable = self.enter([])
        self.leave()
        return is_satisfiable

    def levels_of_short_conflict(self) -> list[int]:
        if self._bottleneck is None:
            self._bottleneck = Bottleneck(self.engine)
        return self._bottleneck.of_conflict()

    # Changes.

    @may_raise
    def add(self, first: int, second: int, level: int) -> bool:
        self._begin_change()
        self.engine.add(first, second, level)
        return self._end_change(True, not self._is_lazy)

    @may_raise
    def extend(self, batch: Batch, level: int) -> bool:
        self._begin_change()
        self.engine.extend_level(batch, 0, batch.count, level)
        return self._end_change(batch.count > 0, not self._is_lazy)

    def try_each(self, batch: Batch) -> list[int]:
        if not self.enter([]):
            self.leave()
            return list(range(batch.count))
        self.engine.begin_transaction()
        self.engine.declare(batch.variables)
        refused = []
        for index in range(batch.count):
            self.engine.graph.keep_time()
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
            if self.model.holds(from_dimacs(number)):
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
        self.conflict = self._safe_conflict = (
            min(self.conflict, 1) * self.engine.graph.clauses.count
        )
        self._start_deciding()
        self.is_unfinished = False

    @may_raise
    def remove(self, clause: int) -> bool:
        self._begin_change()
        self.engine.propagated.cut(clause - 1)
        self.database.remove(clause)
        self.decider.remove(clause)
        self.backbones.remove(clause)
        self.engine.remove(clause)
        self.database.cut(self.engine.graph.clauses.count)
        self.conflict = NO_CLAUSE if clause <= self.conflict else self.conflict
        self._follow_cut(self.engine.graph.clauses.count)
        return self._end_change(True, not self._is_lazy)

    @may_raise
    def pop(self, count: int) -> None:
        self._begin_change()
        clauses = self.engine.graph.clauses
        kept = clauses.last_of_level(clauses.level() - count)  # lasting clauses come again as new
        self.database.cut(kept)
        self.engine.pop(count)
        self._follow_cut(kept)
        # Lasting clauses may be hard, and a pop must not run out of time. So they wait.
        self._end_change(True, not self._is_lazy and clauses.count == kept)

    @may_raise
    def commit(self, count: int) -> None:
        self._begin_change()
        self.engine.commit(count)
        self._end_change(False, False)

    @may_raise
    def _follow_cut(self, kept: int) -> None:
        self.conflict = NO_CLAUSE if self.conflict > kept else self.conflict
        self.decider.cut(kept)
        self.backbones.cut(kept)

    @may_raise
    def flip(self, numbers: list[int]) -> None:
        self._open()
        self.decider.adopt(numbers)
        self._close(True)

    def prefer(self, wishes: list[int]) -> list[int]:
        refused = refused_wishes(self.decider, wishes) if self.enter(wishes) else wishes
        self._close(True)
        return refused
