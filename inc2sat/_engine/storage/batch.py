"""Checked input on its way to the engine: clauses, lists of assumptions, or one long clause."""

from __future__ import annotations

from array import array
from math import isqrt

from inc2sat._base.clock import stay_interruptible
from inc2sat._base.errors import InvalidValueError
from inc2sat._base.native import ByteTable, Long, exposed, may_raise, plain_int
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import (
    CAPACITY,
    NO_LITERAL,
    dimacs_clause,
    from_dimacs,
    negate,
    positive,
    sign_of,
    to_dimacs,
    variable_of,
)

NO_LONG_CLAUSE = -1
_MIXER = 1009  # the prime of the hash that picks a long clause's placeholder
_FEW_LITERALS = 12  # up to here, comparing all pairs is quicker than building a set
_MOST_PAIRWISE = 6  # for more literals than this, a grid takes fewer clauses than all pairs do
_STRETCH = 24  # how many literals of a grid's long line share a helper
_MOST_LITERALS = 0x7FFF_FFFF
_BITS = 16  # how many literals share one integer of a bit set


class Batch:
    """Clauses that are to be added together.

    Each is stored as two literals. A unit clause repeats its literal, and the empty clause has
    `NO_LITERAL` twice. `add_numbers` says how a longer clause is stored.
    """

    def __init__(self, disposable: bool = False) -> None:
        self._literals = Ints(True)
        self._disposable = disposable  # whether nobody reads it once the engine has its clauses
        self.count: Long = 0  # clauses
        self.variables = 0  # the highest variable mentioned or declared
        self.long_clauses: dict[int, tuple[int, ...]] = {}  # by index, those of over two literals
        self.first_long: Long = NO_LONG_CLAUSE  # the index of the first one, tautologies aside

    @may_raise
    def reserve(self, clauses: Long) -> None:
        self._literals.reserve(2 * clauses)

    @exposed
    def declare(self, variable: int) -> None:
        self.variables = max(self.variables, variable)

    def literal(self, index: Long, side: int) -> int:
        return self._literals.at(2 * index + side)

    def first(self, index: Long) -> int:
        return self.literal(index, 0)

    def second(self, index: Long) -> int:
        return self.literal(index, 1)

    @may_raise
    def add(self, first: int, second: int) -> None:
        if self._literals.size + 2 > self._literals.capacity:
            self.reserve(self.count + 16)
        self._literals.append(first)
        self._literals.append(second)
        self.count += 1
        self.declare(variable_of(max(first, second)))

    @may_raise
    def add_pair(self, first: int, second: int) -> None:
        """Add a clause of two DIMACS numbers."""
        self.add(from_dimacs(first), from_dimacs(second))

    @may_raise
    def add_numbers(self, distinct: tuple[int, ...]) -> None:
        """Add a clause of distinct DIMACS numbers.

        A clause of over two literals goes into `long_clauses`, and a placeholder (x or not x) takes
        its place, which constrains nothing. For a tautology, x is its lowest variable with both
        signs. Otherwise a hash of all its variables picks x, so that similar clauses differ in it.
        """
        if not distinct:
            self.add(NO_LITERAL, NO_LITERAL)
            return
        if len(distinct) <= 2:
            self.add_pair(distinct[0], distinct[-1])
            return
        self._add_long(distinct, 0 if _are_apart(distinct) else _lowest_opposed(distinct))

    @exposed
    @may_raise
    def add_list(self, numbers: list[int]) -> None:
        """Add a clause of DIMACS numbers, which may be repeated."""
        literals = tuple(numbers)
        if len(literals) > 2 and _are_apart(literals):
            self._add_long(literals, 0)
        else:
            self.add_numbers(tuple(dict.fromkeys(literals)))

    @may_raise
    def _add_long(self, literals: tuple[int, ...], opposed: int) -> None:
        """`opposed` is the variable that makes the clause a tautology, or 0 if it is none."""
        total: Long = 0
        for number in literals:
            self.declare(variable_of(from_dimacs(number)))
            total += variable_of(from_dimacs(number))
        chosen: int = CAPACITY
        least: Long = _MIXER
        for number in literals:
            variable: int = variable_of(from_dimacs(number))
            mixed: Long = variable * (total % _MIXER + 1) % _MIXER
            if mixed < least or (mixed == least and variable < chosen):
                chosen, least = variable, mixed
        if not opposed and self.first_long == NO_LONG_CLAUSE:
            self.first_long = self.count
        literal = positive(opposed if opposed else chosen)
        self.long_clauses[self.count] = literals
        self.add(literal, negate(literal))

    @exposed
    @may_raise
    def add_at_most_one(self, numbers: list[int], standing: int, limit: int) -> None:
        """Add clauses by which at most one of some DIMACS numbers holds (Chen's product encoding).

        The literals lie on a square grid, and each implies a helper for its row and one for its
        column. At most one row and one column may hold, which is encoded in the same way.

        The helpers follow all variables so far, up to `limit`. Their signs are such that a model
        in which only the number `standing` holds, or none if that is 0, satisfies every clause
        with the new variables false. So adding the clauses does not move that model.
        """
        for number in numbers:
            self.declare(variable_of(from_dimacs(number)))
        groups = [(numbers, standing)]
        while groups:
            group, standing = groups.pop()
            size = len(group)
            if size <= _MOST_PAIRWISE:
                for later in range(size):
                    for earlier in range(later):
                        self.add_pair(-group[earlier], -group[later])
            else:
                width = isqrt(size - 1) + 1
                groups.append(self._add_helpers(_cut_into(group, width), standing, limit))
                columns = [group[start::width] for start in range(width)]
                groups.append(self._add_helpers(columns, standing, limit))

    def _add_helpers(
        self, lines: list[list[int]], standing: int, limit: int
    ) -> tuple[list[int], int]:
        """Let each line's literals imply a helper. Return the helpers, and the one that stands.

        A helper that turns false must look at all that imply it. So a long line goes by way of a
        helper for each stretch, which for 4 % more clauses halves a what-if among 20,000 literals.
        """
        helpers: list[int] = []
        for line in lines:
            true = standing
            while len(line) > 2 * _STRETCH:
                line, true = self._add_helpers(_cut_into(line, _STRETCH), true, limit)
            if self.variables >= limit:
                raise InvalidValueError(
                    f"at most one of these needs helper variables beyond max_vars={limit}"
                )
            helper: int = -self.variables - 1 if true in line else self.variables + 1
            helpers.append(helper)
            for number in line:
                stay_interruptible(self.count)
                self.add_pair(-number, helper)
        return helpers, min(0, min(helpers))

    @exposed
    @may_raise
    def attach_long(self, index: Long, literals: tuple[int, ...]) -> bool:
        """Give a placeholder its literals back, or return False if the two do not match."""
        alone = Batch()
        alone.add_numbers(literals)
        if alone.first(0) != self.first(index) or alone.second(0) != self.second(index):
            return False
        if alone.first_long != NO_LONG_CLAUSE and self.first_long == NO_LONG_CLAUSE:
            self.first_long = index
        self.long_clauses[index] = literals
        return True

    def truncate(self, count: Long) -> None:
        self.count = count
        self._literals.resize(2 * self.count)

    def dispose(self) -> None:
        """Give the memory back early, if nobody will read the clauses again."""
        if self._disposable:
            self._literals.release_pages()

    @exposed
    def clause(self, index: Long) -> list[int]:
        """Return a clause in DIMACS numbers."""
        if self.long_clauses and index in self.long_clauses:
            return list(self.long_clauses[index])
        return dimacs_clause(self.first(index), self.second(index))

    def clauses(self) -> list[list[int]]:
        clauses = []
        for index in range(self.count):
            stay_interruptible(index)
            clauses.append(self.clause(index))
        return clauses

    @exposed
    @may_raise
    def is_satisfied_by(self, model: bytes) -> bool:
        """Check a model, given as a 0 or 1 for each variable from 0, against every clause."""
        if len(model) <= self.variables:
            return False
        values: ByteTable = model
        for index in range(self.count):
            first, second = self.first(index), self.second(index)
            if first == NO_LITERAL or not (_holds_in(values, first) or _holds_in(values, second)):
                return False
        for literals in self.long_clauses.values():
            if not [each for each in literals if _holds_in(values, from_dimacs(each))]:
                return False
        return True

    @exposed
    def to_numbers(self) -> array[int]:
        """Return the two DIMACS numbers of each clause, in a row."""
        numbers = array("i", bytes(4 * self._literals.size))
        for index in range(self._literals.size):
            stay_interruptible(index)
            numbers[index] = to_dimacs(self._literals.at(index))
        return numbers

    @exposed
    @may_raise
    def from_numbers(self, numbers: array[int], limit: int) -> bool:
        """Add what `to_numbers` gave, or return False at a clause that is not valid."""
        for index in range(len(numbers) // 2):
            stay_interruptible(index)
            first = plain_int(numbers[2 * index], limit)
            second = plain_int(numbers[2 * index + 1], limit)
            if not (first and second) and (numbers[2 * index] or numbers[2 * index + 1]):
                return False
            self.add_pair(first, second)
        return True


def _cut_into(numbers: list[int], length: int) -> list[list[int]]:
    return [numbers[start : start + length] for start in range(0, len(numbers), length)]


@may_raise
def _are_apart(literals: tuple[int, ...]) -> bool:
    """Whether no variable occurs twice."""
    if len(literals) > _FEW_LITERALS:
        return len(set(map(abs, literals))) == len(literals)
    for index in range(1, len(literals)):
        variable = variable_of(from_dimacs(literals[index]))
        for earlier in range(index):
            if variable_of(from_dimacs(literals[earlier])) == variable:
                return False
    return True


@may_raise
def _lowest_opposed(literals: tuple[int, ...]) -> int:
    return min(set(literals).intersection([-number for number in literals if number < 0]))


def _holds_in(values: ByteTable, literal: int) -> bool:
    return values[variable_of(literal)] != sign_of(literal)


class Rows:
    """Lists of literals of any length, end to end in one table."""

    def __init__(self) -> None:
        self.literals = Ints()
        self._ends = Ints()  # by row
        self.variables = 0  # the highest mentioned

    def count(self) -> Long:
        return self._ends.size

    def start(self, row: Long) -> Long:
        return self._ends.at(row - 1) if row else 0

    def stop(self, row: Long) -> Long:
        return self._ends.at(row)

    @may_raise
    def add(self, number: int) -> None:
        """Add a DIMACS number to the open row."""
        self.literals.push(from_dimacs(number))
        self.variables = max(self.variables, variable_of(self.literals.last()))

    @may_raise
    def end_row(self) -> None:
        if self.literals.size > _MOST_LITERALS:
            raise InvalidValueError(f"one call takes at most {_MOST_LITERALS:,} literals")
        self._ends.push(self.literals.size)

    def numbers(self, row: Long) -> list[int]:
        return [to_dimacs(self.literals.at(at)) for at in range(self.start(row), self.stop(row))]


class OpenClause:
    """A clause that arrives one literal at a time. It takes four bytes a distinct literal."""

    def __init__(self) -> None:
        self._literals = Ints()
        self._seen = Ints()  # a bit for each literal
        self.is_tautology = False
        self.variables = 0  # the highest

    @exposed
    def size(self) -> Long:
        return self._literals.size

    @may_raise
    def add(self, number: int) -> None:
        literal = from_dimacs(number)
        self._seen.reserve(literal // _BITS + 1)
        if not self._has(literal):
            self._literals.push(literal)
            self._seen.put(literal // _BITS, self._seen.at(literal // _BITS) | 1 << literal % _BITS)
            self.is_tautology = self.is_tautology or self._has(negate(literal))
            self.variables = max(self.variables, variable_of(literal))

    def _has(self, literal: int) -> bool:
        return self._seen.at(literal // _BITS) >> literal % _BITS & 1 != 0

    @exposed
    def numbers(self, count: Long) -> list[int]:
        """Return the first `count` distinct literals, in DIMACS numbers."""
        return [to_dimacs(self._literals.at(index)) for index in range(min(count, self.size()))]

    def clear(self) -> None:
        while self._literals.size:
            self._seen.put(self._literals.pop() // _BITS, 0)
        self.is_tautology, self.variables = False, 0
