"""The fast part of reading: white space, numbers and comments, straight into a batch."""

from __future__ import annotations

from inc2sat._base.clock import stay_interruptible
from inc2sat._base.native import ByteTable, Long, exposed, may_raise
from inc2sat._engine.storage.batch import Batch, OpenClause
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL
from inc2sat._files.comments import Comments, is_digit, is_space, may_be_projection

_LAST_LINE = 0x7FFF_FFFF  # later lines are recorded as this one


class ReadClauses:
    """Clauses as read, each with its line and its position in the file."""

    def __init__(self) -> None:
        self.batch = Batch()
        self._lines = Ints(True)  # by index in the batch, the line on which the clause starts
        self._gaps = Ints()  # for each skipped clause, how many were kept before it

    def __getitem__(self, index: Long) -> list[int]:
        """There is no `__iter__`: Ctrl-C would end a generator, but iterating by index goes on."""
        if not 0 <= index < self.batch.count:
            raise IndexError(index)
        stay_interruptible(index)
        return self.batch.clause(index)

    @property
    def skipped(self) -> int:
        return self._gaps.size

    @may_raise
    def note_kept(self, line: Long) -> None:
        self._lines.push(min(line, _LAST_LINE))

    @may_raise
    def note_skipped(self) -> None:
        self._gaps.push(self.batch.count)

    @exposed
    def line_of(self, number: Long) -> int:
        """Return the line of the batch's clause with this number, counting from 1."""
        return self._lines.at(number - 1) if 0 < number <= self._lines.size else 0

    @exposed
    def number_in_file(self, number: Long) -> Long:
        """Return that clause's number when the skipped ones are counted too."""
        return number + self._gaps.count_below(number)

    @exposed
    def count_last_zeros(self, most: Long) -> Long:
        """Return how many of the file's last clauses, up to `most`, are a lone 0."""
        total = self.batch.count
        most = min(most, total - self._gaps.last() if self._gaps.size else total)
        count: Long = 0
        while count < most and self.batch.first(total - count - 1) == NO_LITERAL:
            count += 1
        return count

    @exposed
    def drop_last(self, count: Long) -> None:
        self.batch.truncate(self.batch.count - count)
        self._lines.resize(self.batch.count)

    @exposed
    def between(self, start: Long, stop: Long) -> ReadClauses:
        """Return a copy of some of the clauses. They must all be pairs."""
        part = ReadClauses()
        for index in range(start, stop):
            part.batch.add(self.batch.first(index), self.batch.second(index))
            part.note_kept(self._lines.at(index))
        return part


class Scanner:
    """Reads numbers and plain comments, and leaves every other token to the `Reader`.

    The *open clause* is the one whose numbers have begun, and whose end has not been read yet.
    """

    def __init__(self, limit: int, skip_long: bool, keep_long: bool, pairs: bool) -> None:
        self._limit = limit  # the highest variable allowed
        self._skip_long = skip_long
        self._keep_long = keep_long
        self.pairs = pairs  # whether line ends, and not zeros, end clauses
        self.halted = pairs  # whether even numbers are left to the reader
        self.clauses = ReadClauses()
        self.comments = Comments(limit)
        self.line: Long = 1
        self._after_return = False  # whether the last byte was a carriage return
        self.token_line: Long = 0  # the line of the last token
        self.zeros: Long = 0  # how many zeros have ended a clause
        self.length: Long = 0  # how many numbers the open clause has so far
        self.clause_line: Long = 0  # the line on which it began
        self._first = self._second = 0  # its first two distinct literals
        self.long = OpenClause()  # all its literals, once it has a third distinct one
        self.query: list[int] | None = None  # the assumptions, while an `a` line is open
        self.stopped = False  # whether a query has just ended, or a clause cannot be taken

    @exposed
    def starts_line(self) -> bool:
        """Whether the next token is the first of its line."""
        return self.token_line < self.line

    @exposed
    def expects_comment(self) -> bool:
        """Whether any word that starts with c would start a comment here."""
        return self.starts_line() or (not self.length and self.query is None)

    # Calls from the reader, for the tokens that it has handled.

    @exposed
    def repeat_literal(self) -> None:
        """Let the open clause's only literal count as its second too."""
        self.length += 1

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
            if is_space(byte):
                self._pass_space(byte)
                index += 1
                continue
            self._after_return = False
            if _is_c(byte) and self.expects_comment():
                end: Long = self._read_comment(data, index)
            else:
                end = self._read_number(text, index, size)
            if end == index:
                break
            index = end
        return index

    @may_raise
    def _read_number(self, text: ByteTable, start: Long, size: Long) -> Long:
        """Return where the number ends, or `start` if it is left to the reader."""
        digits: Long = start + (text[start] == ord("-") or text[start] == ord("+"))
        end: Long = digits
        value: Long = 0
        while end < size and is_digit(text[end]) and value <= self._limit:
            value = 10 * value + text[end] - ord("0")
            end += 1
        if not (digits < end < size and (is_space(text[end]) or (not value and _is_c(text[end])))):
            return start
        if value > self._limit or self.halted or (not value and (self.pairs or digits > start)):
            return start
        self._take(-value if text[start] == ord("-") else value)
        return end

    @may_raise
    def _read_comment(self, data: bytes, start: Long) -> Long:
        """Return where the line ends, or `start` if it is cut off or may list a projection."""
        text: ByteTable = data
        size: Long = len(data)
        end: Long = start
        while end < size and text[end] != ord("\n") and text[end] != ord("\r"):
            end += 1
        if end == size or may_be_projection(text, start, end):
            return start
        if self.starts_line():
            self.comments.note(data, start, end)
        return end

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
            if not self.long.size():
                self.long.add(self._first)
                self.long.add(self._second)
            self.long.add(number)

    @exposed
    @may_raise
    def end_clause(self) -> None:
        """Keep or skip the open clause, or else stop with it still open."""
        if self.pairs and self.length != 2:
            self.stopped = True
            return
        batch = self.clauses.batch
        if not self.long.size():
            batch.add_pair(self._first, self._second)
            self.clauses.note_kept(self.clause_line)
        elif self.long.is_tautology or self._keep_long:
            batch.add_numbers(tuple(self.long.numbers(self.long.size())))
            self.clauses.note_kept(self.clause_line)
        elif self._skip_long:
            batch.declare(self.long.variables)
            self.clauses.note_skipped()
        else:
            self.stopped = True
            return
        self.length = self._first = self._second = 0
        self.long.clear()


def _is_c(byte: int) -> bool:
    return byte == ord("c") or byte == ord("C")
