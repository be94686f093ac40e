"""Clauses that have been checked and wait to be added together."""

from __future__ import annotations

from array import array

from inc2sat._engine.storage.interrupts import stay_interruptible
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import (
    NO_LITERAL,
    dimacs_clause,
    from_dimacs,
    negate,
    positive,
    sign_of,
    to_dimacs,
    variable_of,
)
from inc2sat._engine.storage.native import ByteTable, Long, exposed, may_raise, plain_int


class Batch:
    """Each clause is two literals: a unit repeats its one, and the empty clause has none twice."""

    def __init__(self, disposable: bool = False) -> None:
        self._literals = Ints(True)
        self._disposable = disposable  # whether nobody reads it once the engine has its clauses
        self.count: Long = 0  # clauses
        self.variables = 0  # the highest variable mentioned or declared
        self.texts: dict[int, tuple[int, ...]] = {}  # their texts, by index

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
    def add_numbers(self, distinct: tuple[int, ...]) -> bool:
        """Add a clause of distinct DIMACS numbers, or return False if it is not 2-SAT.

        A long tautology is stored as its lowest opposed pair, with its text beside it.
        """
        if not distinct:
            self.add(NO_LITERAL, NO_LITERAL)
        elif len(distinct) <= 2:
            self.add_pair(distinct[0], distinct[-1])
        else:
            opposed = set(distinct).intersection([-number for number in distinct if number < 0])
            if not opposed:
                return False
            self.texts[self.count] = distinct
            self.add(positive(min(opposed)), negate(positive(min(opposed))))
            self.declare(max(max(distinct), -min(distinct)))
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
        if self.texts and index in self.texts:
            return list(self.texts[index])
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


def _holds_in(values: ByteTable, literal: int) -> bool:
    return values[variable_of(literal)] != sign_of(literal)
