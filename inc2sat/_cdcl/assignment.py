"""The values of a CDCL search: the partial assignment on its trail, and the model beneath it."""

from __future__ import annotations

from inc2sat._base.native import Long, exposed, free_table, grow_table, may_raise, new_table, record
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import (
    CAPACITY,
    NO_LITERAL,
    negate,
    negate_if,
    positive,
    sign_of,
    variable_of,
)

FACTS = 0
ASSUMPTIONS = 1
NO_REASON = 0  # that of an assumption or a decision


@record
class _Assigned:
    level: int = 0
    reason: int = 0  # see `pools`
    conflicts: int = 0  # how many conflicts the variable has taken part in


class Assignment:
    """The literals that a question has assigned so far, level by level.

    Level 0 holds *facts*, which follow from the formula alone. Level 1 holds the assumptions, and
    each further level starts with one decision.
    """

    def __init__(self) -> None:
        self._table = new_table(_Assigned)  # by variable
        self._true = Ints()  # by variable, its true literal or none; apart, since it is read most
        self.trail = Ints()
        self._starts = Ints()  # by level from 1, where it starts on the trail

    def __dealloc__(self) -> None:
        free_table(self._table)

    @may_raise
    def reserve(self, variables: Long) -> None:
        self._table = grow_table(self._table, variables + 1, False)
        self._true.reserve(variables + 1)
        self.trail.reserve(variables + 1)
        self._starts.reserve(variables + 3)

    def true_literal(self, variable: int) -> int:
        """Return a variable's true literal, or none if it is free."""
        return self._true.at(variable)

    def is_true(self, literal: int) -> bool:
        return self.true_literal(variable_of(literal)) == literal

    def is_false(self, literal: int) -> bool:
        return self.is_true(negate(literal))

    def conflicts_of(self, literal: int) -> int:
        return self._table[variable_of(literal)].conflicts

    def count_conflict(self, literal: int) -> None:
        self._table[variable_of(literal)].conflicts = min(self.conflicts_of(literal) + 1, CAPACITY)

    def level_of(self, literal: int) -> int:
        return self._table[variable_of(literal)].level

    def reason_of(self, literal: int) -> int:
        return self._table[variable_of(literal)].reason

    def level(self) -> int:
        return self._starts.size

    def end_of(self, level: int) -> Long:
        """Return where a level ends on the trail."""
        return self._starts.at(level) if level < self._starts.size else self.trail.size

    def open_level(self) -> None:
        self._starts.append(self.trail.size)

    def assign(self, literal: int, reason: int) -> None:
        assert not self.is_true(literal) and not self.is_false(literal)
        entry = self._table[variable_of(literal)]
        entry.level, entry.reason = self.level(), reason
        self._true.put(variable_of(literal), literal)
        self.trail.append(literal)

    def backjump(self, level: int) -> None:
        self.truncate(self.end_of(level))
        self._starts.resize(min(level, self._starts.size))

    def truncate(self, size: Long) -> None:
        for index in range(size, self.trail.size):
            self._true.put(variable_of(self.trail.at(index)), NO_LITERAL)
        self.trail.resize(min(size, self.trail.size))


class StandingModel:
    """The model that a search keeps between questions, which satisfies the long clauses too.

    A call may flip its variables as it goes. Until those *moves* are kept, they can be taken back.
    """

    def __init__(self) -> None:
        self._values = Ints()  # by variable, 0 or 1
        self.moves = Ints()  # the literals made true since `keep`
        self.is_blank = True  # whether no move has ever been kept
        self._changed: set[int] | None = None  # the variables moved since the last snapshot

    @may_raise
    def reserve(self, variables: int) -> None:
        self._values.reserve(variables + 1)

    @may_raise
    def start_from(self, values: bytes) -> None:
        """Take a 0 or 1 for each variable from 0."""
        self.reserve(len(values))
        for variable in range(1, len(values)):
            if values[variable]:
                self.make_true(positive(variable))
        self.keep()

    def copy(self, variables: int) -> StandingModel:
        twin = StandingModel()
        twin.reserve(variables)
        for variable in range(1, variables + 1):
            twin._values.put(variable, self._values.at(variable))
        return twin

    def holds(self, literal: int) -> bool:
        return self._values.at(variable_of(literal)) != sign_of(literal)

    def true_literal(self, variable: int) -> int:
        return negate_if(negate(positive(variable)), self._values.at(variable))

    @may_raise
    def make_true(self, literal: int) -> None:
        if not self.holds(literal):
            self.moves.push(literal)
            self._values.put(variable_of(literal), 1 - sign_of(literal))

    @may_raise
    def keep(self) -> None:
        self.is_blank = self.is_blank and not self.moves.size
        if self._changed is not None:
            for index in range(self.moves.size):
                self._changed.add(variable_of(self.moves.at(index)))
        self.moves.clear()

    def take_back(self) -> None:
        for index in range(self.moves.size - 1, -1, -1):
            literal = negate(self.moves.at(index))
            self._values.put(variable_of(literal), 1 - sign_of(literal))

    def forget_moves(self) -> None:
        self.moves.clear()

    @exposed
    def values(self, start: int, stop: int) -> bytes:
        """Return a 0 or 1 for each variable in a range."""
        values = bytearray(stop - start)
        for variable in range(start, min(stop, self._values.capacity)):
            values[variable - start] = self._values.at(variable)
        return bytes(values)

    def changes(self) -> list[tuple[int, bool]] | None:
        """Return the values of the variables moved since `restart_journal`, if that was called."""
        if self._changed is None:
            return None
        return [(variable, self.holds(positive(variable))) for variable in self._changed]

    @may_raise
    def restart_journal(self) -> None:
        self._changed = set()
