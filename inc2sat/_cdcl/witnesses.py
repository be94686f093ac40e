"""Evidence that literals are not forced, kept from one question to the next.

A *witness* is a set of literals that, laid over a model, gives another model. It shows that each of
its literals can hold. A literal relies on just one witness, which *vouches* for it. When that one
is spoilt, the literal's variable is *due* to be looked at again.
"""

from __future__ import annotations

from inc2sat._base.native import Long, free_table, grow_table, may_raise, new_table, record
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, literal_count, negate_if, variable_of

NO_WITNESS = 0
NO_ENTRY = 0


@record
class WitnessEntry:
    """One literal of one witness. Those of a witness lie in a row."""

    literal: int = 0
    witness: int = 0
    next: int = 0  # in the literal's list


@record
class Evidence:
    size: int = 0  # zero once it is spoilt
    first_vouched: int = 0


@record
class Support:
    first: int = 0  # of the literal's entries, some of which may be spoilt
    voucher: int = 0
    next_vouched: int = 0  # the next literal with the same voucher


class Witnesses:
    def __init__(self) -> None:
        self._entries = new_table(WitnessEntry)  # from 1
        self._evidence = new_table(Evidence)  # by witness, from 1
        self._supports = new_table(Support)  # by literal
        self.size = 0  # how many entries there are
        self.count = 0  # how many witnesses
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
        if support.voucher == NO_WITNESS:
            self._vouch(self.count, literal)

    def _vouch(self, witness: int, literal: int) -> None:
        support, evidence = self._supports[literal], self._evidence[witness]
        support.voucher, support.next_vouched = witness, evidence.first_vouched
        evidence.first_vouched = literal

    def shows(self, literal: int) -> bool:
        """Whether some witness has a literal. If so, one vouches for it from now on."""
        if self._supports[literal].voucher == NO_WITNESS and self.first(literal) != NO_ENTRY:
            self._vouch(self.witness(self.first(literal)), literal)
        return self._supports[literal].voucher != NO_WITNESS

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
        while entry != NO_ENTRY and not self._evidence[self.witness(entry)].size:
            entry = self._entries[entry].next
        return entry

    # Dropping.

    def spoil(self, witness: int) -> None:
        evidence = self._evidence[witness]
        literal = evidence.first_vouched
        while literal != NO_LITERAL:
            self._supports[literal].voucher = NO_WITNESS
            self.make_due(variable_of(literal))
            literal = self._supports[literal].next_vouched
        self._garbage += evidence.size
        evidence.size, evidence.first_vouched = 0, NO_LITERAL

    def spoil_voucher(self, literal: int) -> None:
        if self._supports[literal].voucher != NO_WITNESS:
            self.spoil(self._supports[literal].voucher)

    def spoil_all_with(self, literal: int) -> None:
        while self.first(literal) != NO_ENTRY:
            self.spoil(self.witness(self.first(literal)))

    def compact(self, room: Long) -> None:
        """Close the gaps that spoilt witnesses have left, if those fill half of the room."""
        if 2 * self._garbage <= self.size or 2 * self.size <= room:
            return
        size = self.size
        for entry in range(1, size + 1):
            support = self._supports[self._entries[entry].literal]
            support.first, support.voucher = NO_ENTRY, NO_WITNESS
            if not self._evidence[self.witness(entry)].size:
                self._entries[entry].literal = NO_LITERAL
        self.size, self.count, self._garbage = 0, 0, 0
        last: int = NO_WITNESS
        for entry in range(1, size + 1):
            if self._entries[entry].literal != NO_LITERAL:
                if self.witness(entry) != last:
                    last = self.witness(entry)
                    self._begin_witness()
                self._append(self._entries[entry].literal)
