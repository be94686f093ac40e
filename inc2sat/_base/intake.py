"""Checking and converting what callers pass in.

This is the only place where a caller's code can run (a generator, an `__index__`), and it finishes
before the solver is touched. So that code may itself use the solver, and an error changes nothing.
"""

from __future__ import annotations

import operator
import sys
from collections.abc import Iterator, Mapping
from os import PathLike
from typing import Any

from inc2sat._base.clock import let_signals_in, stay_interruptible
from inc2sat._base.errors import InvalidTypeError, InvalidValueError, shown
from inc2sat._base.native import (
    Big,
    ByteTable,
    Long,
    exposed,
    may_raise,
    packed_int,
    plain_int,
    plain_item,
)
from inc2sat._engine.storage.batch import NO_LONG_CLAUSE, Batch, Rows
from inc2sat._engine.storage.literals import CAPACITY

PROOF_FORMATS = ("lrat", "drup")
_TEXT = (str, bytes, bytearray)
_MOST_STEPS = 1_000_000
_ITEMS_AT_ONCE = 1 << 15


@exposed
def as_integer(value: Any, role: str) -> Big:
    """Return any kind of integer as an `int`. `role` names it in the error for anything else."""
    if type(value) is int:
        return value
    if type(value).__name__ not in ("bool", "bool_") and hasattr(value, "__index__"):
        try:
            return operator.index(value)
        except TypeError:
            pass
    raise InvalidTypeError(f"{role} must be an integer, not {type(value).__name__} {shown(value)}")


@exposed
def as_sample_size(count: object) -> Big:
    size = as_integer(count, "the number of samples")
    if size < 0:
        raise InvalidValueError(f"cannot draw a negative number of samples: {shown(size)}")
    return size


@exposed
def as_random(seed: object) -> Any:
    """Return a generator of its own, which no other use of `random` can affect."""
    from random import Random  # late, as it is slow to load

    return Random(None if seed is None else as_integer(seed, "a seed"))


@exposed
@may_raise
def as_variable_limit(max_vars: object) -> int:
    limit = as_integer(max_vars, "max_vars")
    if not 0 <= limit <= CAPACITY:
        raise InvalidValueError(f"max_vars must be from 0 to {CAPACITY}, not {shown(limit)}")
    return limit


@exposed
@may_raise
def as_literal(value: object, limit: int) -> int:
    """Return a checked DIMACS number."""
    number = plain_int(value, limit)
    if number:
        return number
    value = as_integer(value, "a literal")
    if value == 0:
        raise InvalidValueError("0 is not a literal: variables start at 1, and no 0 ends a clause")
    number = plain_int(value, limit)
    if not number:
        raise InvalidValueError(f"literal {shown(value)} is beyond max_vars={limit}")
    return number


@exposed
def as_iterator(values: Any, role: str) -> Iterator[Any]:
    """Return an iterator over anything but text. `role` says what was expected, for the error."""
    try:
        if not isinstance(values, _TEXT):
            iterator: Iterator[Any] = iter(values)
            return iterator
    except (TypeError, NotImplementedError):
        pass
    raise InvalidTypeError(f"expected {role}, not {type(values).__name__} {shown(values)}")


@exposed
def as_items(values: Any, role: str) -> Iterator[Any]:
    """As `as_iterator`, but refuse a mapping or a table of which only the keys would be read.

    Values of None or True say nothing that the keys do not, as in `dict.fromkeys(literals)`.
    """
    if isinstance(values, Mapping) and _has_telling_value(values):
        raise InvalidTypeError(
            f"expected {role}, not the mapping {shown(values)}, whose values would be ignored; "
            "a false variable is a negative literal, and .keys() gives just the keys"
        )
    if hasattr(values, "columns"):
        raise InvalidTypeError(
            f"expected {role}, not a table, of which only the titles would count"
        )
    return as_iterator(values, role)


@may_raise
def _has_telling_value(mapping: Any) -> bool:
    """Whether a mapping has a value other than None, True or 1."""
    for value in mapping.values():
        is_number = type(value).__name__.startswith(("bool", "int"))  # NumPy's too
        if not (value is None or (is_number and value == 1)):
            return True
    return False


@exposed
def as_names(names: Any) -> Mapping[int, str]:
    if not hasattr(names, "items"):
        raise InvalidTypeError(f"expected a mapping from variables to names, not {shown(names)}")
    return names  # type: ignore[no-any-return]


@exposed
def as_literals(values: Any, limit: int) -> list[int]:
    """Return a new list of checked DIMACS numbers."""
    if type(values) is list or type(values) is tuple:
        numbers = list(values)
        for index in range(len(numbers)):
            if not plain_int(numbers[index], limit):
                numbers[index] = as_literal(numbers[index], limit)
        return numbers
    numbers = []
    for value in as_items(values, "an iterable of literals"):
        numbers.append(as_literal(value, limit))
        stay_interruptible(len(numbers))
    return numbers


@exposed
def as_runs(values: Any) -> list[tuple[int, int]]:
    """Return the first and last of each run of consecutive integers, in the order given.

    An item may also be a range. One with gaps is a run for each of its values.
    """
    runs: list[tuple[int, int]] = []
    low: Any = None
    high: Any = None
    count: Long = 0
    for value in as_iterator(values, "a range or other iterable of integers"):
        if type(value) is range:
            runs += _runs_of_range(value)
            continue
        number: Any = as_integer(value, "a value")
        if not count:
            low = number
        elif number != high + 1:
            runs.append((low, high))
            low = number
        high = number
        count += 1
        stay_interruptible(count)
    return [*runs, (low, high)] if count else runs


def _runs_of_range(values: Any) -> list[tuple[int, int]]:
    if not values:
        return []
    if abs(values.step) == 1:
        return [(min(values[0], values[-1]), max(values[0], values[-1]))]
    if values[_MOST_STEPS:]:
        raise InvalidValueError(
            f"{values} has gaps and over {_MOST_STEPS:,} values, which would have to be listed: "
            "give such a range by itself, or count in units of its step"
        )
    return [(each, each) for each in values]


@may_raise
def _refuse_long(batch: Batch) -> None:
    if batch.first_long != NO_LONG_CLAUSE:
        clause = batch.clause(batch.first_long)
        raise InvalidValueError(
            f"clause {shown(clause)} has {len(clause)} distinct literals; inc2sat.Search takes "
            "such clauses, but a Solver is 2-SAT and allows at most two"
        )


@exposed
def as_batch(clauses: Any, limit: int, may_be_long: bool) -> Batch:
    """Return the clauses of an iterable, an (m, 2) buffer or a `Formula` as a batch."""
    batch = Batch(True)
    if type(clauses) is list:
        batch.reserve(len(clauses))
    elif isinstance(ready := getattr(clauses, "_batch", None), Batch):
        if ready.variables:
            as_literal(ready.variables, limit)
        if not may_be_long:
            _refuse_long(ready)
        return ready
    else:
        clauses = _without_titles(clauses)
        if (view := _integer_table(clauses)) is not None:
            with view:
                if view.shape[1] == 2:
                    _unpack_pairs(batch, view, limit)
                    return batch
        clauses = _as_clauses(clauses)
    for clause in clauses:
        first = plain_item(clause, False, limit)
        second = plain_item(clause, True, limit)
        if first and second:
            batch.add_pair(first, second)
        else:
            batch.add_list(as_literals(clause, limit))
            if not may_be_long:
                _refuse_long(batch)
        stay_interruptible(batch.count)
    return batch


def _as_clauses(clauses: Any) -> Iterator[Any]:
    if hasattr(clauses, "require"):
        raise InvalidTypeError("expected clauses, not a Problem, which holds rules instead")
    if isinstance(clauses, str | PathLike):
        raise InvalidTypeError(
            f"expected an iterable of clauses, not {type(clauses).__name__} {shown(clauses)}; "
            "to read a file, use read_dimacs; for the solver names of PySAT, use inc2sat.pysat"
        )
    return as_items(clauses, "an iterable of clauses")


def as_rows(queries: Any, limit: int) -> Rows:
    """Return an iterable of lists of literals, or a two-dimensional buffer, as rows."""
    rows, queries = Rows(), _without_titles(queries)
    if (view := _integer_table(queries)) is not None:
        with view:
            _unpack_rows(rows, view, limit)
        return rows
    for query in as_items(queries, "an iterable of lists of assumptions"):
        for number in as_literals(query, limit):
            rows.add(number)
        rows.end_row()
        stay_interruptible(rows.count())
    return rows


def as_variables(values: Any, limit: int) -> list[int]:
    """Return some checked variables, sorted and without repeats."""
    variables = sorted(set(as_literals(values, limit)))
    if variables and variables[0] < 0:
        raise InvalidValueError(f"expected variables, not the negative literal {variables[0]}")
    return variables


def _without_titles(table: Any) -> Any:
    """Return the rows of a data frame, over which a loop would give only the columns' titles."""
    return table.to_numpy() if hasattr(table, "columns") and hasattr(table, "to_numpy") else table


def _integer_table(values: Any) -> Any:
    """Return a view of a two-dimensional integer buffer, or None if it has to be iterated."""
    if hasattr(values, "mask"):  # a masked array's buffer would show the masked entries
        return None
    try:
        view = memoryview(values)
    except (TypeError, ValueError, BufferError):
        return None
    if view.ndim == 2 and view.nbytes and view.format.lstrip("@=<>!") in tuple("bBhHiIlLqQnN"):
        return view
    view.release()
    return None


class _Block:
    """Reads an integer buffer some rows at a time, from a contiguous copy of those rows."""

    def __init__(self, view: Any, limit: int) -> None:
        self._view: Any = view
        self._limit = limit
        self._size: int = view.itemsize
        self._is_signed: bool = view.format.islower()
        self._is_little: bool = view.format[0] == "<" or (
            view.format[0] not in ">!" and sys.byteorder == "little"
        )
        self._bytes: bytes = b""
        self._data: ByteTable = self._bytes
        self.width: Long = view.shape[1]
        self.rows: Long = 0
        self._next: Long = 0  # the row that follows them

    @may_raise
    def advance(self) -> bool:
        let_signals_in()
        self.rows = min(_ITEMS_AT_ONCE // self.width + 1, len(self._view) - self._next)
        if self.rows:
            self._bytes = self._view[self._next : self._next + self.rows].tobytes()
            self._data = self._bytes
        self._next += self.rows
        return self.rows > 0

    @may_raise
    def number(self, index: Long) -> int:
        size, offset = self._size, index * self._size
        number = packed_int(self._data, offset, size, self._is_signed, self._is_little, self._limit)
        return number if number else self._refuse(offset)

    @may_raise
    def _refuse(self, offset: Long) -> int:
        """Raise the error for an item that is 0 or out of range."""
        raw = self._bytes[offset : offset + self._size]
        value = int.from_bytes(raw, "little" if self._is_little else "big", signed=self._is_signed)
        return as_literal(value, self._limit)


@may_raise
def _unpack_pairs(batch: Batch, view: Any, limit: int) -> None:
    block = _Block(view, limit)
    batch.reserve(len(view))
    while block.advance():
        for row in range(block.rows):
            batch.add_pair(block.number(2 * row), block.number(2 * row + 1))


@may_raise
def _unpack_rows(rows: Rows, view: Any, limit: int) -> None:
    block = _Block(view, limit)
    while block.advance():
        for row in range(block.rows):
            for column in range(block.width):
                rows.add(block.number(row * block.width + column))
            rows.end_row()


@may_raise
def check_proof_format(format: object) -> None:
    if format not in PROOF_FORMATS:
        raise InvalidValueError(f"the proof format must be 'drup' or 'lrat', not {shown(format)}")
