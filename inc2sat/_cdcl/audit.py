"""Finding the witnesses that a new clause, or a move of the model, has spoilt.

The model satisfies every clause. So a witness breaks a clause just if it negates all of the
clause's true literals, and has none of its false ones. That can newly happen only in a clause that
is new, or that has lost a true literal. Losing a clause spoils nothing.
"""

from __future__ import annotations

from inc2sat._base.native import Long, free_table, grow_table, may_raise, new_table, record
from inc2sat._cdcl.database import ClauseDatabase
from inc2sat._cdcl.model import StandingModel
from inc2sat._cdcl.occurrences import NO_OCCURRENCE
from inc2sat._cdcl.witnesses import NO_ENTRY, Witnesses
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate, variable_of

_WORK_AN_ENTRY = 64  # past which it is cheaper to find all witnesses again


@record
class Stamp:
    round: Long = 0  # the last in which the witness was picked out


class Audit:
    def __init__(
        self, database: ClauseDatabase, model: StandingModel, witnesses: Witnesses
    ) -> None:
        self._database = database
        self._graph = database.graph
        self._model = model
        self._witnesses = witnesses
        self._checked = database.stored  # the last clause that all witnesses have satisfied
        self._moved = Ints()  # the variables that the model has moved since
        self._has_moved = Ints()  # by variable
        self._slots = Ints()  # the long clauses that have lost a true literal
        self._is_listed = Ints()  # by slot
        self._stamps = new_table(Stamp)  # by witness
        self._stamp_room: Long = 0
        self._round: Long = 0

    def __dealloc__(self) -> None:
        free_table(self._stamps)

    def cut(self, kept: int) -> None:
        self._checked = min(self._checked, kept)

    @may_raise
    def note_moves(self) -> None:
        """Take over the model's list of moves."""
        moves = self._model.moves
        self._has_moved.reserve(self._graph.nodes.variables + 1)
        for index in range(moves.size):
            variable = variable_of(moves.at(index))
            self._witnesses.make_due(variable)
            if not self._has_moved.at(variable):
                self._has_moved.put(variable, True)
                self._moved.push(variable)
        self._model.forget_moves()

    @may_raise
    def run(self) -> None:
        """Spoil each witness that no longer gives a model. If the clock ends this, run it again."""
        graph, store = self._graph, self._database.long
        last_edge: Long = graph.scanned + _WORK_AN_ENTRY * self._witnesses.unspoilt()
        self._reserve()
        while self._moved.size or self._slots.size or self._checked < graph.clauses.count:
            graph.keep_time()
            if graph.scanned >= last_edge:
                self._give_up()
            elif self._moved.size:
                self._has_moved.put(self._moved.last(), False)
                self._follow(self._model.true_literal(self._moved.pop()))
            elif self._slots.size:
                slot = self._slots.pop()
                self._is_listed.put(slot, False)
                if slot <= store.count():
                    self._check(store.literals, store.start(slot), store.stop(slot))
            else:
                self._checked += 1
                if not graph.clauses.is_removed(self._checked):
                    literals = self._database.read(self._checked)
                    self._check(literals, 0, literals.size)

    @may_raise
    def _reserve(self) -> None:
        if self._witnesses.count >= self._stamp_room:
            self._stamps = grow_table(self._stamps, 2 * self._witnesses.count + 1, False)
            self._stamp_room = 2 * self._witnesses.count + 1
        if self._moved.size and self._witnesses.unspoilt():
            self._database.occurrences.catch_up(self._graph.nodes.variables)
            self._is_listed.reserve(self._database.long.count() + 1)

    def _give_up(self) -> None:
        for witness in range(1, self._witnesses.count + 1):
            self._witnesses.spoil(witness)
        while self._moved.size:
            self._has_moved.put(self._moved.pop(), False)
        while self._slots.size:
            self._is_listed.put(self._slots.pop(), False)
        self._checked = self._graph.clauses.count

    @may_raise
    def _follow(self, literal: int) -> None:
        """Check the short clauses that have lost a true literal's negation, and list the long."""
        occurrences = self._database.occurrences
        self._round += 1
        self._stamp(negate(literal), 0)
        row = self._database.implications.row(literal)
        self._graph.count_scanned(row.stop - row.start)
        for place in range(row.start, row.stop):
            self._spoil_unless_stamped(negate(self._database.implications.at(place).target))
        occurrence = occurrences.first(negate(literal))
        while occurrence != NO_OCCURRENCE:
            self._graph.count_scanned(1)
            if not self._is_listed.at(occurrences.slot(occurrence)):
                self._is_listed.put(occurrences.slot(occurrence), True)
                self._slots.push(occurrences.slot(occurrence))
            occurrence = occurrences.next(occurrence)

    def _check(self, literals: Ints, start: Long, stop: Long) -> None:
        """Narrow the witnesses down, round by round, to those that negate each true literal."""
        first: Long = start
        for index in range(stop - 1, start - 1, -1):
            if self._model.holds(literals.at(index)):
                first = index
                if self._witnesses.first(negate(literals.at(index))) == NO_ENTRY:
                    return
        earlier: Long = 0
        for index in range(first, stop):
            if self._model.holds(literals.at(index)):
                self._round += 1
                if not self._stamp(negate(literals.at(index)), earlier):
                    return
                earlier = self._round
        self._round += 1
        for index in range(start, stop):
            if not self._model.holds(literals.at(index)):
                self._stamp(literals.at(index), earlier)
        entry = self._witnesses.first(negate(literals.at(first))) if earlier else NO_ENTRY
        while entry != NO_ENTRY:
            if self._stamps[self._witnesses.witness(entry)].round == earlier:
                self._witnesses.spoil(self._witnesses.witness(entry))
            entry = self._witnesses.next(entry)

    def _stamp(self, literal: int, earlier: Long) -> bool:
        """Stamp the witnesses that have a literal. Given an earlier round, take only its own."""
        entry, is_any = self._witnesses.first(literal), False
        while entry != NO_ENTRY:
            self._graph.count_scanned(1)
            stamp = self._stamps[self._witnesses.witness(entry)]
            if not earlier or stamp.round == earlier:
                stamp.round, is_any = self._round, True
            entry = self._witnesses.next(entry)
        return is_any

    def _spoil_unless_stamped(self, literal: int) -> None:
        entry = self._witnesses.first(literal)
        while entry != NO_ENTRY:
            self._graph.count_scanned(1)
            if self._stamps[self._witnesses.witness(entry)].round != self._round:
                self._witnesses.spoil(self._witnesses.witness(entry))
            entry = self._witnesses.next(entry)
