"""The fast part of reading: white space and numbers, straight into a batch of clauses."""

from __future__ import annotations

from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.ints import Ints


class Clauses:
    """Clauses as read, with where each came from."""

    def __init__(self) -> None:
        self.batch = Batch()
        self.lines = Ints(True)  # by index in the batch, the line on which the clause starts
        self.gaps = Ints()  # for each skipped clause, how many were kept before it
        self.skipped = 0

    def line_of(self, number: int) -> int:
        """Return the line of the batch's clause with this number, counting from 1."""
        return self.lines.data[number - 1] if 0 < number <= self.batch.count else 0

    def number_in_file(self, number: int) -> int:
        """Return that clause's number when the skipped ones are counted too."""
        return number + self.gaps.count_below(number, self.skipped)

    def drop_last(self) -> None:
        self.batch.count = max(self.batch.count - 1, 0)


class Scanner:
    """Stops at whatever it has no rule for, and leaves that to the reader."""

    def __init__(self, limit: int, skip_long: bool) -> None:
        self.limit = limit  # the highest variable allowed
        self.skip_long = skip_long
        self.pairs = False  # whether line ends, and not zeros, end clauses
        self.halted = False  # whether numbers too are left to the reader
        self.clauses = Clauses()
        self.line = 1
        self.after_return = False  # whether the last byte was a carriage return
        self.token_line = 0  # the line of the last token
        self.zeros = 0  # how many have been read
        self.length = 0  # the numbers read of the open clause
        self.clause_line = 0  # where it began
        self.first = self.second = 0  # its first two distinct literals
        self.more: dict[int, None] | None = None  # all its distinct literals, once over two
        self.query: list[int] | None = None  # the assumptions, while an `a` line is open
        self.stopped = False  # whether a query has just ended, or a clause cannot be taken

    def scan(self, data: bytes, index: int) -> int:
        """Read from `index`, and return where a token starts that is not a whole, valid number."""
        text, size = data, len(data)
        while index < size and not self.stopped:
            byte = text[index]
            if byte == ord(" ") or ord("\t") <= byte <= ord("\r"):
                if byte == ord("\r") or (byte == ord("\n") and not self.after_return):
                    if self.pairs and self.length:
                        self.end_clause()
                    self.line += 1
                self.after_return = byte == ord("\r")
                index += 1
                continue
            self.after_return = False
            digits = end = index + (byte == ord("-") or byte == ord("+"))
            value = 0
            while end < size and ord("0") <= text[end] <= ord("9") and value <= self.limit:
                value = 10 * value + text[end] - ord("0")
                end += 1
            if not digits < end < size or value > self.limit or self.halted:
                break
            if not (text[end] == ord(" ") or ord("\t") <= text[end] <= ord("\r")):
                break
            if not value and (self.pairs or digits > index):
                break
            self._take(-value if byte == ord("-") else value)
            index = end
        return index

    def _take(self, number: int) -> None:
        self.token_line = self.line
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
            self.first = self.second = number
        elif self.first == self.second:
            self.second = number
        elif number != self.first and number != self.second:
            if self.more is None:
                self.more = {self.first: None, self.second: None}
            self.more[number] = None

    def end_clause(self) -> None:
        """Keep or skip the open clause, or else stop with it still open."""
        clauses = self.clauses
        batch = clauses.batch
        if self.pairs and self.length != 2:
            self.stopped = True
            return
        if batch.count >= clauses.lines.capacity:
            clauses.lines.reserve(batch.count + 16)
        clauses.lines.data[batch.count] = min(self.clause_line, 0x7FFF_FFFF)
        if self.more is None:
            batch.add_pair(self.first, self.second)
        elif not batch.add_numbers(tuple(self.more)):
            if not self.skip_long:
                self.stopped = True
                return
            batch.variables = max(batch.variables, max(self.more), -min(self.more))
            clauses.gaps.reserve(clauses.skipped + 1)
            clauses.gaps.data[clauses.skipped] = batch.count
            clauses.skipped += 1
        self.length = self.first = self.second = 0
        self.more = None
