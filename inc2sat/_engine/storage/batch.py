"""Clauses that have been checked and wait to be added together."""

from __future__ import annotations

from array import array

from inc2sat._engine.storage import literals as coding
from inc2sat._engine.storage import native
from inc2sat._engine.storage.ints import Ints


class Batch:
    """A clause is two literals: a unit repeats its one, and the empty clause is two zeros."""

    def __init__(self) -> None:
        self.literals = Ints(True)
        self.count = 0  # clauses
        self.disposable = False  # whether the engine may release the literals once it has them
        self.variables = 0  # the highest variable mentioned or declared
        self.wide: dict[int, tuple[int, ...]] = {}  # by index, tautologies of over two literals

    def add(self, first: int, second: int) -> None:
        if 2 * self.count + 2 > self.literals.capacity:
            self.literals.reserve(2 * self.count + 32)
        self.literals.data[2 * self.count] = first
        self.literals.data[2 * self.count + 1] = second
        self.count += 1
        self.variables = max(self.variables, first >> 1, second >> 1)

    def add_pair(self, first: int, second: int) -> None:
        """Add a clause of two DIMACS numbers. `coding.encode` is written out, to be inlined."""
        self.add(2 * max(first, -first) + (first < 0), 2 * max(second, -second) + (second < 0))

    def add_numbers(self, distinct: tuple[int, ...]) -> bool:
        """Add a clause of distinct DIMACS numbers, or return False if it is not 2-SAT.

        Of a long tautology the graph holds just the lowest opposed pair, and `wide` the text.
        """
        if not distinct:
            self.add(0, 0)
        elif len(distinct) <= 2:
            self.add_pair(distinct[0], distinct[-1])
        else:
            opposed = set(distinct).intersection([-number for number in distinct if number < 0])
            if not opposed:
                return False
            self.wide[self.count] = distinct
            self.add(2 * min(opposed), 2 * min(opposed) + 1)
            self.variables = max(self.variables, max(distinct), -min(distinct))
        return True

    def clause(self, index: int) -> list[int]:
        """Return a clause in DIMACS numbers."""
        if self.wide and index in self.wide:
            return list(self.wide[index])
        return coding.spell(self.literals.data[2 * index], self.literals.data[2 * index + 1])

    def is_satisfied_by(self, values: bytes) -> bool:
        """Check a model, given as a 0 or 1 for each variable from 0, against every clause."""
        if len(values) <= self.variables:
            return False
        literals, table = self.literals.data, values
        for index in range(self.count):
            first, second = literals[2 * index], literals[2 * index + 1]
            if not first or not (table[first >> 1] ^ first | table[second >> 1] ^ second) & 1:
                return False
        return True

    def to_numbers(self) -> array[int]:
        """Return the two DIMACS numbers of each clause, in a row."""
        numbers = array("i", bytes(8 * self.count))
        for index in range(2 * self.count):
            numbers[index] = coding.decode(self.literals.data[index])
        return numbers

    def from_numbers(self, numbers: array[int], limit: int) -> bool:
        """Add what `to_numbers` gave, or return False at a clause that is not valid."""
        for index in range(len(numbers) // 2):
            first = native.plain_int(numbers[2 * index], limit)
            second = native.plain_int(numbers[2 * index + 1], limit)
            if not (first and second) and (numbers[2 * index] or numbers[2 * index + 1]):
                return False
            self.add_pair(first, second)
        return True
