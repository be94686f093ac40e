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

from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.interrupts import stay_interruptible
from inc2sat._engine.storage.literals import CAPACITY
from inc2sat._engine.storage.native import (
    Big,
    ByteTable,
    Long,
    check_signals,
    exposed,
    may_raise,
    packed_int,
    plain_int,
    plain_item,
)
from inc2sat._errors import InvalidTypeError, InvalidValueError, shown

_TEXT = (str, bytes, bytearray)
_ROWS_AT_ONCE = 1 << 14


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


@may_raise
def _gather(batch: Batch, clause: object, limit: int) -> None:
    """Add a clause of any form to a batch."""
    distinct = tuple(dict.fromkeys(as_literals(clause, limit)))
    if not batch.add_numbers(distinct):
        raise InvalidValueError(
            f"clause {shown(list(distinct))} has {len(distinct)} distinct literals; "
            "2-SAT allows at most two"
        )


@exposed
def as_batch(clauses: Any, limit: int) -> Batch:
    """Return the clauses of an iterable, an (m, 2) buffer or a `Formula` as a batch."""
    batch = Batch(True)
    if type(clauses) is list:
        batch.reserve(len(clauses))
    elif isinstance(ready := getattr(clauses, "_batch", None), Batch):
        if ready.variables:
            as_literal(ready.variables, limit)
        return ready
    elif (view := _integer_pairs(clauses)) is not None:
        with view:
            _unpack(batch, view, limit)
        return batch
    else:
        clauses = _as_clauses(clauses)
    for clause in clauses:
        first = plain_item(clause, False, limit)
        second = plain_item(clause, True, limit)
        if first and second:
            batch.add_pair(first, second)
        else:
            _gather(batch, clause, limit)
        stay_interruptible(batch.count)
    return batch


def _as_clauses(clauses: Any) -> Iterator[Any]:
    if hasattr(clauses, "require"):
        raise InvalidTypeError("expected clauses, not a Problem, which holds rules instead")
    if isinstance(clauses, str | PathLike):
        raise InvalidTypeError(
            f"expected an iterable of clauses, not {type(clauses).__name__} {shown(clauses)}; "
            "to read a file, use read_dimacs"
        )
    return as_items(clauses, "an iterable of clauses")


def _integer_pairs(clauses: Any) -> Any:
    """Return a view of an (m, 2) integer buffer, or None if it has to be iterated."""
    if hasattr(clauses, "mask"):  # a masked array's buffer would show the masked entries
        return None
    try:
        view = memoryview(clauses)
    except (TypeError, ValueError, BufferError):
        return None
    if (
        view.shape
        and view.shape[1:] == (2,)
        and view.format.lstrip("@=<>!") in tuple("bBhHiIlLqQnN")
    ):
        return view
    view.release()
    return None


@may_raise
def _unpack(batch: Batch, view: Any, limit: int) -> None:
    size: int = view.itemsize
    is_signed: bool = view.format.islower()
    little: bool = view.format[0] == "<" or (
        view.format[0] not in ">!" and sys.byteorder == "little"
    )
    batch.reserve(len(view))
    for start in range(0, len(view), _ROWS_AT_ONCE):
        check_signals()
        block: bytes = view[start : start + _ROWS_AT_ONCE].tobytes()
        data: ByteTable = block
        rows: Long = len(block) // (2 * size)
        for row in range(rows):
            first = packed_int(data, 2 * size * row, size, is_signed, little, limit)
            second = packed_int(data, 2 * size * row + size, size, is_signed, little, limit)
            if not (first and second):
                offset = 2 * size * row + (size if first else 0)
                raw = block[offset : offset + size]
                as_literal(
                    int.from_bytes(raw, "little" if little else "big", signed=is_signed), limit
                )
            batch.add_pair(first, second)
