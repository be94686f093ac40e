"""Checking and converting what callers pass in.

This is the only place where a caller's code can run (a generator, an `__index__`), and it finishes
before the solver is touched. So that code may itself use the solver, and an error changes nothing.
"""

from __future__ import annotations

import operator
import sys
from collections.abc import Iterator
from typing import Any

from inc2sat._engine.engine import CAPACITY
from inc2sat._engine.storage import native
from inc2sat._engine.storage.batch import Batch
from inc2sat._errors import InvalidTypeError, InvalidValueError, shown

_TEXT = (str, bytes, bytearray)
_ROWS_AT_ONCE = 1 << 14


def integer(value: Any, role: str) -> int:
    """Return any kind of integer as an `int`. `role` names it in the error for anything else."""
    if type(value) is int:
        return value
    if type(value).__name__ not in ("bool", "bool_") and hasattr(value, "__index__"):
        try:
            return operator.index(value)
        except TypeError:
            pass
    raise InvalidTypeError(f"{role} must be an integer, not {type(value).__name__} {shown(value)}")


def variable_limit(max_vars: object) -> int:
    limit = integer(max_vars, "max_vars")
    if not 0 <= limit <= CAPACITY:
        raise InvalidValueError(f"max_vars must be from 0 to {CAPACITY}, not {shown(limit)}")
    return limit


def literal(value: object, limit: int) -> int:
    """Return a checked DIMACS number."""
    number = native.plain_int(value, limit)
    if number:
        return number
    value = integer(value, "a literal")
    if value == 0:
        raise InvalidValueError("0 is not a literal: variables start at 1, and no 0 ends a clause")
    number = native.plain_int(value, limit)
    if not number:
        raise InvalidValueError(f"literal {shown(value)} is beyond max_vars={limit}")
    return number


def iterate(values: Any, role: str) -> Iterator[Any]:
    """Return an iterator over anything but text. `role` says what was expected, for the error."""
    try:
        if not isinstance(values, _TEXT):
            iterator: Iterator[Any] = iter(values)
            return iterator
    except (TypeError, NotImplementedError):
        pass
    raise InvalidTypeError(f"expected {role}, not {type(values).__name__} {shown(values)}")


def literals(values: Any, limit: int) -> list[int]:
    """Return a new list of checked DIMACS numbers."""
    if type(values) is list or type(values) is tuple:
        numbers = list(values)
    else:
        return [literal(value, limit) for value in iterate(values, "an iterable of literals")]
    for index in range(len(numbers)):
        if not native.plain_int(numbers[index], limit):
            numbers[index] = literal(numbers[index], limit)
    return numbers


def _gather(batch: Batch, clause: object, limit: int) -> None:
    """Add a clause of any form to a batch."""
    distinct = tuple(dict.fromkeys(literals(clause, limit)))
    if not batch.add_numbers(distinct):
        raise InvalidValueError(
            f"clause {shown(list(distinct))} has {len(distinct)} distinct literals; "
            "2-SAT allows at most two"
        )


def formula(clauses: Any, limit: int) -> Batch:
    """Return the clauses of an iterable, an (m, 2) buffer or a `Formula` as a batch."""
    ready = getattr(clauses, "_batch", None)
    if isinstance(ready, Batch):
        if ready.variables:
            literal(ready.variables, limit)
        return ready
    batch = Batch()
    batch.disposable = True
    view = None if type(clauses) is list else _integer_pairs(clauses)
    if view is not None:
        with view:
            _unpack(batch, view, limit)
        return batch
    if type(clauses) is list:
        batch.literals.reserve(2 * len(clauses))
    else:
        clauses = iterate(clauses, "an iterable of clauses")
    for clause in clauses:
        first = native.plain_item(clause, False, limit)
        second = native.plain_item(clause, True, limit)
        if first and second:
            batch.add_pair(first, second)
        else:
            _gather(batch, clause, limit)
        if not batch.count & 0xFFFF:
            native.check_signals()
    return batch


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


def _unpack(batch: Batch, view: Any, limit: int) -> None:
    size = view.itemsize
    signed = view.format.islower()
    little = view.format[0] == "<" or (view.format[0] not in ">!" and sys.byteorder == "little")
    batch.literals.reserve(2 * len(view))
    for start in range(0, len(view), _ROWS_AT_ONCE):
        block = view[start : start + _ROWS_AT_ONCE].tobytes()
        data = block
        for row in range(len(block) // (2 * size)):
            first = native.packed_int(data, 2 * size * row, size, signed, little, limit)
            second = native.packed_int(data, 2 * size * row + size, size, signed, little, limit)
            if not (first and second):
                offset = 2 * size * row + (size if first else 0)
                raw = block[offset : offset + size]
                literal(int.from_bytes(raw, "little" if little else "big", signed=signed), limit)
            batch.add_pair(first, second)
