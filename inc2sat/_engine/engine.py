"""The engine's changes, each of which happens whole or not at all.

Every change first reserves all the memory that it could need, and only then writes. Compiled, it
cannot fail after that. Interpreted, Ctrl-C or `MemoryError` can strike anywhere. So `is_changing`
is set for as long as a change runs. If it is still set afterwards, the change was interrupted and
the graph may be inconsistent. `rewind` then restores the clauses, from which to build a new engine.
"""

from __future__ import annotations

from inc2sat._base.clock import Clock
from inc2sat._base.errors import InvalidValueError
from inc2sat._base.native import Long, inlined, may_raise, require_room
from inc2sat._engine.graph.foresight import Foresight
from inc2sat._engine.graph.graph import Graph, Journal
from inc2sat._engine.graph.marks import BACKBONE, PROPAGATED
from inc2sat._engine.graph.merges import Merges
from inc2sat._engine.graph.paths import Paths
from inc2sat._engine.graph.trail import Trail
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.clauses import NEWEST_SCOPE, NO_CLAUSE
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import CAPACITY, from_dimacs, variable_of
from inc2sat._engine.update.admission import Admission
from inc2sat._engine.update.budget import Budget
from inc2sat._engine.update.insertion import Insertion
from inc2sat._engine.update.region import FullPass, Region
from inc2sat._engine.update.removal import ClauseIndex, Removal
from inc2sat._engine.update.splitting import Sweep

# Roughly what all tables together take.
_BYTES_A_VARIABLE = 176
_BYTES_A_CLAUSE = 72
# Growing copies a table until it is memory-mapped. So past the first size, it leaps to the second.
_SMALL_ROOM = 1 << 11
_MAPPED_ROOM = 1 << 15


class Engine:
    def __init__(self, clock: Clock) -> None:
        self.graph = Graph(clock)
        self._clauses = self.graph.clauses
        self.journal = Journal(self.graph)
        self.merges = Merges(self.graph)
        self.paths = Paths(self.graph)
        self.backbone = Trail(self.graph, BACKBONE)
        self.propagated = Trail(self.graph, PROPAGATED)
        self.budget = Budget()
        self.index = ClauseIndex(self.graph)
        self._region = Region(self.graph, self.merges)
        self._insertion = Insertion(self.graph, self.journal, self._region, self.budget)
        self._full_pass = FullPass(self.graph, self.journal, self._region)
        self.admission = Admission(self.graph, self.budget, self._insertion, self._full_pass)
        self._removal: Removal | None = None  # made when it is first needed
        self.version: Long = 0  # counts the changes to the clauses
        self.epoch: Long = 0  # counts all changes that outdate the last answer, even to the model
        self.is_changing = False  # whether a change is under way, or was cut short
        self._is_in_transaction = False
        self._safe_variables = 0  # how many there were before the change
        self._variable_room: Long = 0  # how many variables all tables can take
        self._clause_room: Long = 0
        self.reserve(16, 16)

    def is_satisfiable(self) -> bool:
        return self.admission.is_satisfiable()

    def knows(self, number: int) -> bool:
        """Whether the variable of a DIMACS number exists."""
        return variable_of(from_dimacs(number)) <= self.graph.nodes.variables

    def count_clauses(self) -> int:
        return self._clauses.count - self._clauses.count_removed()

    def work_done(self) -> tuple[int, int, int, int]:
        """Return the edges scanned, the region passes, the full passes and the positions moved."""
        regions = self._insertion.reorder.passes
        if self._removal is not None:
            regions += self._removal.sweep.regrouping.passes
        return self.graph.scanned, regions, self._full_pass.passes, self.graph.order.relabelled

    # Room.

    @inlined
    @may_raise
    def reserve(self, variables: Long, clauses: Long) -> None:
        """Make room for all that a formula of this size can need. Unused room is not paged in."""
        if variables > self._variable_room or clauses > self._clause_room:
            if max(variables, clauses) > CAPACITY:
                raise InvalidValueError(f"a solver holds at most {CAPACITY:,} variables or clauses")
            self._grow(_room(variables, self._variable_room), _room(clauses, self._clause_room))

    @may_raise
    def _grow(self, variables: Long, clauses: Long) -> None:
        require_room(
            _BYTES_A_VARIABLE * (variables - self._variable_room)
            + _BYTES_A_CLAUSE * (clauses - self._clause_room)
        )
        self.graph.reserve(variables, clauses)
        self.merges.reserve(variables, clauses)
        self._region.reserve(variables, clauses)
        self._insertion.reserve(variables, clauses)
        if self._removal is not None:
            self._removal.sweep.reserve(variables, clauses)
        self._variable_room, self._clause_room = variables, clauses

    @may_raise
    def declare(self, variable: int) -> None:
        """Let the variables up to this one exist."""
        self.reserve(variable, 0)
        self.graph.nodes.declare(variable)

    # Beginning and ending a change.

    @inlined
    def _begin(self) -> None:
        if not self._is_in_transaction:
            self._safe_variables = self.graph.nodes.variables
            self._clauses.checkpoint()
        self.is_changing = True

    def _end(self, clauses_changed: bool) -> bool:
        """End a change, and return whether the formula is satisfiable.

        The change may call nothing after this, since an interruption there would not be undone.
        """
        satisfiable = self.is_satisfiable()
        self.version += clauses_changed
        self.epoch += 1
        self.is_changing = self._is_in_transaction
        return satisfiable

    def begin_transaction(self) -> None:
        """Keep `is_changing` set until `end_transaction`, so that `rewind` comes back to here.

        The transaction may hold any number of additions, or else one pop, commit or removal.
        """
        self._begin()
        self._is_in_transaction = True

    def end_transaction(self) -> None:
        self._is_in_transaction = self.is_changing = False

    @may_raise
    def rewind(self) -> None:
        """Restore the clauses and scopes after an interrupted change. The rest must be rebuilt."""
        self.graph.nodes.rewind(self._safe_variables)
        self._clauses.rewind()

    # Adding.

    @may_raise
    def add(self, first: int, second: int, level: int) -> bool:
        """Add one clause to a level, and return whether the formula is satisfiable."""
        is_lasting: bool = level < self._clauses.level()
        if is_lasting:
            self._clauses.reserve_owners(self._clauses.count + 1)
        self._begin_adding(first, second)
        self._append(first, second)
        if is_lasting:
            self._clauses.give_to(level, self._clauses.count)
        return self._end(True)

    @may_raise
    def try_add(self, first: int, second: int) -> bool:
        """Add one clause unless the formula would be unsatisfiable. A refusal is no change."""
        if not self.is_satisfiable():
            return False
        self._begin_adding(first, second)
        if self._try_append(first, second):
            return self._end(True)
        self.is_changing = False
        return False

    @inlined
    @may_raise
    def _begin_adding(self, first: int, second: int) -> None:
        self.reserve(variable_of(max(first, second)), self._clauses.count + 1)
        self.graph.prefetch_literal(first)
        self.graph.prefetch_literal(second)
        self._clauses.prepare_to_append()
        self._begin()

    @inlined
    def _append(self, first: int, second: int) -> None:
        self.graph.nodes.declare(variable_of(max(first, second)))
        self._clauses.append(first, second)
        self.index.prefetch_bucket(self._clauses.count)
        self.admission.admit(self._clauses.count)

    def _try_append(self, first: int, second: int) -> bool:
        self._append(first, second)
        if self.is_satisfiable():
            return True
        self._drop_newest(self._clauses.count)
        self._truncate(self._clauses.count - 1)
        return False

    def try_extend(self, batch: Batch) -> list[int]:
        """Try each clause of a batch in turn, and return the indices of those refused.

        This may take long, so Ctrl-C can stop it and leave `is_changing` set, even when compiled.
        """
        if not self.is_satisfiable():
            return list(range(batch.count))
        self.reserve(batch.variables, self._clauses.count + batch.count)
        self._clauses.prepare_to_append()
        foresight, refused = Foresight(self.graph), []
        self._begin()
        self.graph.nodes.declare(batch.variables)
        for index in range(batch.count):
            self.graph.keep_time()
            foresight.for_clause(batch, index)
            if batch.long_clauses:
                self._announce_long(batch, index, index + 1)
            if not self._try_append(batch.first(index), batch.second(index)):
                refused.append(index)
        if len(refused) < batch.count:
            self._end(True)
        self.is_changing = False
        return refused

    @may_raise
    def extend(self, batch: Batch, start: Long, stop: Long) -> bool:
        return self.extend_level(batch, start, stop, NEWEST_SCOPE)

    @may_raise
    def extend_level(self, batch: Batch, start: Long, stop: Long, level: int) -> bool:
        """Add some of a batch's clauses, and return whether the formula is satisfiable."""
        if start == stop:
            self.declare(batch.variables)
            return self.is_satisfiable()
        self.reserve(batch.variables, self._clauses.count + stop - start)
        self._region.reserve_for_batch(stop - start, self._clauses.count + stop - start)
        is_lasting: bool = level < self._clauses.level()
        if is_lasting:
            self._clauses.reserve_owners(self._clauses.count + stop - start)
        self._clauses.prepare_to_append()
        if batch.long_clauses:
            self._announce_long(batch, start, stop)
        self._begin()
        self.graph.nodes.declare(batch.variables)
        for index in range(start, stop):
            self._clauses.append(batch.first(index), batch.second(index))
            if is_lasting:
                self._clauses.give_to(level, self._clauses.count)
        if stop - start == batch.count:
            batch.dispose()
        self.admission.admit(self._clauses.count)
        return self._end(True)

    @may_raise
    def _announce_long(self, batch: Batch, start: Long, stop: Long) -> None:
        for index in range(start, stop):
            if index in batch.long_clauses:
                clause = self._clauses.count + 1 + index - start
                self._clauses.announce_long(clause, batch.long_clauses[index])

    @may_raise
    def make_true(self, literals: list[int]) -> None:
        """Move the standing model so that some literals hold, given that a model has them all."""
        self.sweep()
        self._begin()
        for literal in literals:
            self._insertion.flip.make_true(self.graph.find(literal))
        self._end(False)

    # Scopes, and taking away.

    @may_raise
    def push(self) -> None:
        self.merges.reserve_level(self._clauses.level() + 1)
        self._clauses.open_scope()

    def commit(self, count: int) -> None:
        """Close the newest scopes, and keep their clauses. The last answer still stands."""
        level = self._clauses.level() - count
        self._begin()
        self.merges.pass_down(level)
        self._clauses.close_scopes(level)
        self.is_changing = self._is_in_transaction

    @may_raise
    def pop(self, count: int) -> None:
        """Drop the newest scopes. Losing an edge breaks neither the model nor the order."""
        level = self._clauses.level() - count
        newest, kept = self._clauses.count, self._clauses.last_of_level(level)
        has_lasting: bool = self._clauses.has_lasting(level)
        if has_lasting:
            self._clauses.copy_popped(level)
        self._begin()
        for closing in range(level + count, level, -1):
            self.merges.undo_level(closing, kept)
        for clause in range(newest, kept, -1):
            if self._clauses.is_gone(clause):
                self.graph.drop_gone(clause)
            elif not self._clauses.is_hole(clause):
                self._drop_newest(clause)
        self.backbone.cut(kept)
        self.propagated.cut(kept)
        self._truncate(kept)
        self._clauses.close_scopes(level)
        if has_lasting:
            self._clauses.append_lasting()
            self.admission.admit(self._clauses.count)
        self._end(newest > kept)

    def _drop_newest(self, clause: int) -> None:
        self.index.forget(clause)
        if clause <= self.admission.listed:
            self.graph.edges.unlist(clause)

    def _truncate(self, kept: int) -> None:
        """Forget the numbers of the clauses after `kept`, which are in no list any more."""
        self._clauses.truncate(kept)
        self.admission.truncate(kept)
        self.merges.truncate(kept)
        self.index.truncate(kept)

    @may_raise
    def remove(self, clause: int) -> bool:
        """Remove a clause that no trail depends on; return whether the formula is satisfiable."""
        if self._removal is None:
            sweep = Sweep(self.graph, self._region, self.budget)
            sweep.reserve(self._variable_room, self._clause_room)
            self.admission.expect_removals(sweep)
            self._removal = Removal(self.graph, self.merges, self.paths, sweep, self.admission)
        self._removal.reserve(clause)
        self._begin()
        self.index.forget(clause)
        self._removal.remove(clause)
        self._truncate(self._clauses.last_needed())
        self.backbone.pass_over(self._clauses.count)
        self.propagated.pass_over(self._clauses.count)
        return self._end(True)

    # Tidying up. None of this changes the clauses, the model or the last answer.

    def sweep(self) -> None:
        """Take the gone clauses out, so that the graph is that of the clauses in force."""
        if self._clauses.gone.size:
            self._begin()
            self.admission.sweep()
            self.is_changing = self._is_in_transaction

    def refresh(self, roots: Ints) -> bool:
        """Take the gone clauses out of some components, or return False if they have none."""
        for index in range(roots.size):
            if self.graph.may_fall_apart(roots.at(index)):
                self._begin()
                self.admission.refresh(roots)
                self.is_changing = self._is_in_transaction
                return True
        return False

    def has_many_holes(self) -> bool:
        """Whether enough clauses have been removed to pay for `compact`."""
        size = self.budget.floor + self._clauses.count + self._clauses.level()
        return 2 * self._clauses.count_removed() > size

    @may_raise
    def compact(self) -> None:
        """Number the clauses 1, 2, 3 and so on, in time linear in clauses and scopes."""
        self.sweep()
        numbers, compacted = self._clauses.new_numbers(), self._clauses.compacted(self._clause_room)
        self._begin()
        for clause in range(1, self.admission.listed + 1):
            if not self._clauses.is_hole(clause):
                self.graph.edges.renumber(clause, numbers, compacted)
        self.merges.renumber(numbers)
        self.index.reset()
        self.backbone.cut(NO_CLAUSE)
        self.propagated.cut(NO_CLAUSE)
        if self._removal is not None:
            self._removal.witness.forget()
        self.admission.renumber(numbers)
        self._clauses.become(compacted)
        self.is_changing = False


def _room(needed: Long, room: Long) -> Long:
    """Return the tables' new size, with some to spare for the steps that follow a bulk load."""
    if needed <= room:
        return room
    least: Long = max(2 * room, _MAPPED_ROOM) if room >= _SMALL_ROOM else 2 * room
    return min(max(needed + needed // 16, least), CAPACITY)
