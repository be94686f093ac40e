"""Evidence that literals are not forced, kept from one question to the next.

A *witness* is a set of literals that, laid over a model, gives another model. It shows that each of
its literals can hold. A literal relies on just one witness, which *vouches* for it. A witness that
no longer gives a model is *spoilt*, and the variables that relied on it are *due* to be probed
again. `Witnesses` stores them, and `Audit` finds those that a change has spoilt.
"""

from __future__ import annotations

from inc2sat._base.native import Long, free_table, grow_table, may_raise, new_table, record
from inc2sat._cdcl.assignment import StandingModel
from inc2sat._cdcl.database import NO_OCCURRENCE, ClauseDatabase
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import (
    NO_LITERAL,
    literal_count,
    negate,
    negate_if,
    variable_of,
)

_NO_WITNESS = 0
_NO_ENTRY = 0
_WORK_AN_ENTRY = 64  # edges; an audit that needs more costs more than finding all witnesses again
_MOVES_A_PROBE = 8  # moved variables that can be audited for the cost of one probe


@record
class _WitnessEntry:
    """One literal of one witness. Those of a witness lie in a row."""

    literal: int = 0
    witness: int = 0
    next: int = 0  # in the literal's list


@record
class _Evidence:
    size: int = 0  # zero once it is spoilt
    first_vouched: int = 0


@record
class _Support:
    first: int = 0  # of the literal's entries, some of which may be spoilt
    voucher: int = 0
    next_vouched: int = 0  # the next literal with the same voucher


class Witnesses:
    def __init__(self) -> None:
        self._entries = new_table(_WitnessEntry)  # from 1
        self._evidence = new_table(_Evidence)  # by witness, from 1
        self._supports = new_table(_Support)  # by literal
        self.size = 0  # how many entries there are
        self.count = 0  # how many witnesses
        self._last_dropped = _NO_WITNESS  # all witnesses up to this one are spoilt
        self._entry_room: Long = 0
        self._witness_room: Long = 0
        self._garbage: Long = 0  # the entries of spoilt witnesses
        self.due = Ints()  # variables
        self._is_due = Ints()  # by variable

    def __dealloc__(self) -> None:
        free_table(self._entries)
        free_table(self._evidence)
        free_table(self._supports)

    @may_raise
    def reserve(self, variables: Long) -> None:
        self._is_due.reserve(variables + 1)
        self.due.reserve(self._is_due.capacity)
        self._supports = grow_table(self._supports, literal_count(self._is_due.capacity), False)

    def unspoilt(self) -> Long:
        """Return how many entries are in use."""
        return self.size - self._garbage

    def make_due(self, variable: int) -> None:
        if not self._is_due.at(variable):
            self._is_due.put(variable, True)
            self.due.append(variable)

    def drop_last_due(self) -> None:
        self._is_due.put(self.due.pop(), False)

    @may_raise
    def add(self, literals: Ints, negated: bool) -> None:
        """Store a witness. If `negated`, it has the negations of these literals."""
        variables = self._is_due.capacity  # most witnesses are short, and each variable needs one
        if self.size + literals.size >= self._entry_room:
            room: Long = 2 * max(self.size + literals.size, variables)
            self._entries = grow_table(self._entries, room, False)
            self._entry_room = room
        if self.count + 1 >= self._witness_room:
            room = max(2 * self._witness_room, variables + 1)
            self._evidence = grow_table(self._evidence, room, False)
            self._witness_room = room
        self._begin_witness()
        for index in range(literals.size):
            self._append(negate_if(literals.at(index), negated))

    def _begin_witness(self) -> None:
        self.count += 1
        evidence = self._evidence[self.count]
        evidence.size, evidence.first_vouched = 0, NO_LITERAL

    def _append(self, literal: int) -> None:
        self.size += 1
        self._evidence[self.count].size += 1
        entry, support = self._entries[self.size], self._supports[literal]
        entry.literal, entry.witness, entry.next = literal, self.count, support.first
        support.first = self.size
        if support.voucher == _NO_WITNESS:
            self._vouch(self.count, literal)

    def _vouch(self, witness: int, literal: int) -> None:
        support, evidence = self._supports[literal], self._evidence[witness]
        support.voucher, support.next_vouched = witness, evidence.first_vouched
        evidence.first_vouched = literal

    def shows(self, literal: int) -> bool:
        """Whether some witness has a literal. If so, one vouches for it from now on."""
        if self._supports[literal].voucher == _NO_WITNESS and self.first(literal) != _NO_ENTRY:
            self._vouch(self.witness(self.first(literal)), literal)
        return self._supports[literal].voucher != _NO_WITNESS

    # The witnesses that have a literal. Spoilt ones leave the list as it is read.

    def first(self, literal: int) -> int:
        self._supports[literal].first = self._unspoilt_from(self._supports[literal].first)
        return self._supports[literal].first

    def next(self, entry: int) -> int:
        self._entries[entry].next = self._unspoilt_from(self._entries[entry].next)
        return self._entries[entry].next

    def witness(self, entry: int) -> int:
        return self._entries[entry].witness

    def _unspoilt_from(self, entry: int) -> int:
        while entry != _NO_ENTRY and not self._evidence[self.witness(entry)].size:
            entry = self._entries[entry].next
        return entry

    # Dropping.

    def spoil(self, witness: int) -> None:
        evidence = self._evidence[witness]
        literal = evidence.first_vouched
        while literal != NO_LITERAL:
            self._supports[literal].voucher = _NO_WITNESS
            self.make_due(variable_of(literal))
            literal = self._supports[literal].next_vouched
        self._garbage += evidence.size
        evidence.size, evidence.first_vouched = 0, NO_LITERAL

    def spoil_voucher(self, literal: int) -> None:
        if self._supports[literal].voucher != _NO_WITNESS:
            self.spoil(self._supports[literal].voucher)

    def spoil_all_with(self, literal: int) -> None:
        while self.first(literal) != _NO_ENTRY:
            self.spoil(self.witness(self.first(literal)))

    def spoil_all(self) -> None:
        for witness in range(self._last_dropped + 1, self.count + 1):
            self.spoil(witness)
        self._last_dropped = self.count

    def compact(self, room: Long) -> None:
        """Close the gaps that spoilt witnesses have left, if those fill half of the room."""
        if 2 * self._garbage <= self.size or 2 * self.size <= room:
            return
        size = self.size
        for entry in range(1, size + 1):
            support = self._supports[self._entries[entry].literal]
            support.first, support.voucher = _NO_ENTRY, _NO_WITNESS
            if not self._evidence[self.witness(entry)].size:
                self._entries[entry].literal = NO_LITERAL
        self.size, self.count, self._garbage, self._last_dropped = 0, 0, 0, _NO_WITNESS
        last: int = _NO_WITNESS
        for entry in range(1, size + 1):
            if self._entries[entry].literal != NO_LITERAL:
                if self.witness(entry) != last:
                    last = self.witness(entry)
                    self._begin_witness()
                self._append(self._entries[entry].literal)


@record
class _Stamp:
    round: Long = 0  # the last in which the witness was picked out


class Audit:
    """Finds the witnesses that a new clause, or a move of the model, has spoilt.

    The model satisfies every clause. So a witness breaks a clause just if it negates all of the
    clause's true literals, and has none of its false ones. That can newly happen only in a clause
    that is new, or that has lost a true literal. Losing a clause spoils nothing.
    """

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
        self._stamps = new_table(_Stamp)  # by witness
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

    def give_up_if_few(self, unforced: Long) -> None:
        """Spoil all witnesses if so few variables are left that probing them is cheaper."""
        if _MOVES_A_PROBE * unforced < self._moved.size:
            self._give_up()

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
        self._witnesses.spoil_all()
        while self._moved.size:
            self._has_moved.put(self._moved.pop(), False)
        while self._slots.size:
            self._is_listed.put(self._slots.pop(), False)
        self._checked = self._graph.clauses.count

    @may_raise
    def _follow(self, literal: int) -> None:
        """Check the short clauses that have a newly true literal's negation; queue the long."""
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
        """Spoil the witnesses that break a clause. Each true literal narrows them down."""
        first: Long = start
        for index in range(stop - 1, start - 1, -1):
            if self._model.holds(literals.at(index)):
                first = index
                if self._witnesses.first(negate(literals.at(index))) == _NO_ENTRY:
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
        entry = self._witnesses.first(negate(literals.at(first))) if earlier else _NO_ENTRY
        while entry != _NO_ENTRY:
            if self._stamps[self._witnesses.witness(entry)].round == earlier:
                self._witnesses.spoil(self._witnesses.witness(entry))
            entry = self._witnesses.next(entry)

    def _stamp(self, literal: int, earlier: Long) -> bool:
        """Stamp the witnesses that have a literal, and return whether there are any.

        If `earlier` is not 0, only those count that were stamped in that round.
        """
        entry, is_any = self._witnesses.first(literal), False
        while entry != _NO_ENTRY:
            self._graph.count_scanned(1)
            stamp = self._stamps[self._witnesses.witness(entry)]
            if not earlier or stamp.round == earlier:
                stamp.round, is_any = self._round, True
            entry = self._witnesses.next(entry)
        return is_any

    def _spoil_unless_stamped(self, literal: int) -> None:
        entry = self._witnesses.first(literal)
        while entry != _NO_ENTRY:
            self._graph.count_scanned(1)
            if self._stamps[self._witnesses.witness(entry)].round != self._round:
                self._witnesses.spoil(self._witnesses.witness(entry))
            entry = self._witnesses.next(entry)
