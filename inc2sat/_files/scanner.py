"""The fast part of reading: white space and numbers, straight into a batch of clauses."""

from __future__ import annotations

from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.native import ByteTable, Long, exposed, may_raise

_LAST_LINE = 0x7FFF_FFFF  # later lines are recorded as this one


class ReadClauses:
    """Clauses as read, with where each came from."""

    def __init__(self) -> None:
        self.batch = Batch()
        self._lines = Ints(True)  # by index in the batch, the line on which the clause starts
        self._gaps = Ints()  # for each skipped clause, how many were kept before it

    @property
    def skipped(self) -> int:
        return self._gaps.size

    @may_raise
    def note_kept(self, line: Long) -> None:
        self._lines.reserve(self._lines.size + 1)
        self._lines.append(min(line, _LAST_LINE))

    @may_raise
    def note_skipped(self) -> None:
        self._gaps.reserve(self._gaps.size + 1)
        self._gaps.append(self.batch.count)

    @exposed
    def line_of(self, number: Long) -> int:
        """Return the line of the batch's clause with this number, counting from 1."""
        return self._lines.at(number - 1) if 0 < number <= self._lines.size else 0

    @exposed
    def number_in_file(self, number: Long) -> Long:
        """Return that clause's number when the skipped ones are counted too."""
        return number + self._gaps.count_below(number)

    @exposed
    def drop_last(self) -> None:
        self.batch.drop_last()
        self._lines.pop()


class Scanner:
    """Stops at whatever it has no rule for, and leaves that to the reader."""

    def __init__(self, limit: int, skip_long: bool, pairs: bool) -> None:
        self._limit = limit  # the highest variable allowed
        self._skip_long = skip_long
        self.pairs = pairs  # whether line ends, and not zeros, end clauses
        self.halted = pairs  # whether numbers too are left to the reader
        self.clauses = ReadClauses()
        self.line: Long = 1
        self._after_return = False  # whether the last byte was a carriage return
        self.token_line: Long = 0  # the line of the last token
        self.zeros: Long = 0  # how many have been read
        self.length: Long = 0  # the numbers read of the open clause
        self.clause_line: Long = 0  # where it began
        self._first = self._second = 0  # its first two distinct literals
        self.more: dict[int, None] | None = None  # all its distinct literals, once over two
        self.query: list[int] | None = None  # the assumptions, while an `a` line is open
        self.stopped = False  # whether a query has just ended, or a clause cannot be taken

    # What the reader tells it.

    @exposed
    def note_token(self) -> None:
        self.token_line = self.line

    @exposed
    def halt(self, halted: bool) -> None:
        self.halted = halted

    @exposed
    @may_raise
    def open_query(self) -> None:
        self.query = []

    @exposed
    def take_query(self) -> list[int] | None:
        query, self.query, self.stopped = self.query, None, False
        return query

    @exposed
    def take_clauses(self) -> ReadClauses:
        clauses, self.clauses = self.clauses, ReadClauses()
        return clauses

    # Reading.

    @exposed
    @may_raise
    def scan(self, data: bytes, index: Long) -> Long:
        """Read from `index`, and return where a token starts that is not a whole, valid number."""
        text: ByteTable = data
        size: Long = len(data)
        while index < size and not self.stopped:
            byte: int = text[index]
            if _is_space(byte):
                self._pass_space(byte)
                index += 1
                continue
            self._after_return = False
            digits: Long = index + (byte == ord("-") or byte == ord("+"))
            end: Long = digits
            value: Long = 0
            while end < size and ord("0") <= text[end] <= ord("9") and value <= self._limit:
                value = 10 * value + text[end] - ord("0")
                end += 1
            if not (digits < end < size and _is_space(text[end])):
                break
            if value > self._limit or self.halted or (not value and (self.pairs or digits > index)):
                break
            self._take(-value if byte == ord("-") else value)
            index = end
        return index

    @may_raise
    def _pass_space(self, byte: int) -> None:
        if byte == ord("\r") or (byte == ord("\n") and not self._after_return):
            if self.pairs and self.length:
                self.end_clause()
            self.line += 1
        self._after_return = byte == ord("\r")

    @may_raise
    def _take(self, number: int) -> None:
        self.note_token()
        if self.query is not None:
            if number:
                self.query.append(number)
            self.stopped = not number
            return
        if not self.length:
            self.clause_line = self.line
        if not number:
            self.zeros += 1
            self.end_clause()
            return
        self.length += 1
        if self.length == 1:
            self._first = self._second = number
        elif self._first == self._second:
            self._second = number
        elif number != self._first and number != self._second:
            if self.more is None:
                self.more = {self._first: None, self._second: None}
            self.more[number] = None

    @exposed
    @may_raise
    def end_clause(self) -> None:
        """Keep or skip the open clause, or else stop with it still open."""
        if self.pairs and self.length != 2:
            self.stopped = True
            return
        batch = self.clauses.batch
        if self.more is None:
            batch.add_pair(self._first, self._second)
            self.clauses.note_kept(self.clause_line)
        elif batch.add_numbers(tuple(self.more)):
            self.clauses.note_kept(self.clause_line)
        elif self._skip_long:
            batch.declare(max(max(self.more), -min(self.more)))
            self.clauses.note_skipped()
        else:
            self.stopped = True
            return
        self.length = self._first = self._second = 0
        self.more = None


def _is_space(byte: int) -> bool:
    return byte == ord(" ") or ord("\t") <= byte <= ord("\r")
