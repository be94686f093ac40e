"""The standing model of a search, which satisfies the long clauses too."""

from __future__ import annotations

from inc2sat._base.native import exposed, may_raise
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate, negate_if, positive, sign_of, variable_of


class StandingModel:
    """A call may move it as it goes. Until the moves are kept, they can be taken back."""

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
        return negate_if(positive(variable), not self._values.at(variable))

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
