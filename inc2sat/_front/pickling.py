"""The pickled form of a solver, which says nothing of the engine's layout.

Version 1 is a dictionary of `version`, `data`, `checksum` (CRC-32 of the data) and `attributes`
(those of a subclass). The data is little-endian 32-bit integers, then the model:

    max_vars, variables, clauses, scopes, assumptions, words of long clauses
    two DIMACS literals a clause; a unit repeats its literal, and the empty clause is 0 0
    for each scope, how many clauses came before it
    the last answer's assumptions
    for each clause of over two literals: its index among the clauses, its length, its literals
    one byte, 0 or 1, for each variable

A clause of over two literals has the pair that `Batch.add_numbers` gives it. In a `Solver` it must
be a tautology. Version 1 of a `Search` adds `time_limit`, `findings` and `findings_checksum`. Its
findings are integers too: how many clauses are known to have no model, or 0; whether the last
answer was yes; and that answer's changes, or else a core of its assumptions.

Version 2 is written only if some clause was given to an outer scope. It adds `owners` and
`owners_checksum`. The owners are integers too: each such clause's index, rising, and its level.
"""

from __future__ import annotations

import sys
from array import array
from binascii import crc32
from types import MemberDescriptorType
from typing import Any, NamedTuple, TypeVar

from inc2sat._base.errors import InvalidValueError, shown
from inc2sat._base.intake import as_literals
from inc2sat._engine.storage.batch import NO_LONG_CLAUSE, Batch
from inc2sat._engine.storage.literals import CAPACITY

_VERSION = 2
_HEADER = 6
_Object = TypeVar("_Object")


class SearchState(NamedTuple):
    """What a search knows, and could take long to find again."""

    time_limit: float | None
    conflict: int
    is_yes: bool
    numbers: list[int]


class State(NamedTuple):
    max_vars: int
    batch: Batch
    scopes: list[int]
    owners: dict[int, int]  # by index, the level of each clause that an outer scope owns
    model: bytes  # by variable, from 0
    assumptions: list[int]
    search: SearchState | None = None


def new_object(kind: type[_Object]) -> _Object:
    return kind.__new__(kind)


def attributes_of(instance: object) -> dict[str, Any]:
    """Return all that is stored on an object, in its dictionary or in slots."""
    attributes = dict(getattr(instance, "__dict__", {}))
    for kind in type(instance).__mro__:
        for name, member in vars(kind).items() if "__slots__" in vars(kind) else ():
            if isinstance(member, MemberDescriptorType) and hasattr(instance, name):
                attributes[name] = getattr(instance, name)
    return attributes


def pack(state: State, attributes: dict[str, Any]) -> dict[str, Any]:
    batch = state.batch
    pairs = batch.long_clauses.items()
    long = [word for index, literals in pairs for word in (index, len(literals), *literals)]
    counts = batch.variables, batch.count, len(state.scopes), len(state.assumptions), len(long)
    words = array("i", (state.max_vars, *counts))
    words += batch.to_numbers()
    words.extend([*state.scopes, *state.assumptions, *long])
    data = _bytes(words) + state.model[1:]
    packed = {"version": 1, "data": data, "checksum": crc32(data), "attributes": attributes}
    if state.owners:
        data = _bytes(array("i", [word for pair in state.owners.items() for word in pair]))
        packed |= {"version": 2, "owners": data, "owners_checksum": crc32(data)}
    if state.search is not None:
        limit, conflict, is_yes, numbers = state.search
        data = _bytes(array("i", (conflict, is_yes, *numbers)))
        packed |= {"time_limit": limit, "findings": data, "findings_checksum": crc32(data)}
    return packed


def _bytes(words: array[int]) -> bytes:
    if sys.byteorder == "big":
        words.byteswap()
    return words.tobytes()


def check_version(packed: Any, newest: int, kind: str) -> None:
    """Refuse a pickled state that has no version, or one newer than this release reads."""
    version = packed.get("version") if isinstance(packed, dict) else None
    if type(version) is not int or version < 1:
        raise InvalidValueError(f"damaged {kind} state: it has no format version")
    if version > newest:
        raise InvalidValueError(
            f"this {kind} state has format version {shown(version)}, newer than the {newest} that "
            "this release reads: upgrade inc2sat"
        )


def unpack(packed: Any, is_search: bool) -> State:
    check_version(packed, _VERSION, "solver")
    try:
        data = packed.get("data")
        _require(isinstance(data, bytes), "its data is missing")
        _require(crc32(data) == packed.get("checksum"), "its checksum does not match")
        attributes = packed.get("attributes")
        _require(isinstance(attributes, dict), "its attributes are missing")
        _require(all(isinstance(name, str) for name in attributes), "an attribute has no name")
        state = _parse(data)
        if packed["version"] >= 2:
            state = state._replace(owners=_parse_owners(packed, state))
        if is_search:
            return state._replace(search=_parse_search_state(packed, state))
        _require(state.batch.first_long == NO_LONG_CLAUSE, "a clause is too long for 2-SAT")
        return state
    except ValueError as error:
        raise InvalidValueError(f"damaged solver state: {error}") from None


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


def _words(data: bytes, start: int, count: int) -> array[int]:
    words = array("i", data[4 * start : 4 * (start + count)])
    if sys.byteorder == "big":
        words.byteswap()
    return words


def _parse(data: bytes) -> State:
    _require(len(data) >= 4 * _HEADER, "it is cut off")
    max_vars, variables, clauses, scopes, assumed, long = header = _words(data, 0, _HEADER)
    _require(min(header) >= 0 and variables <= max_vars <= CAPACITY, "a count is out of range")
    size = 4 * (_HEADER + 2 * clauses + scopes + assumed + long)
    _require(len(data) == size + variables, "its length does not match its counts")
    model = b"\0" + data[size:]
    _require(not model.translate(None, b"\0\1"), "its model is not all zeros and ones")

    batch = Batch()
    _require(
        batch.from_numbers(_words(data, _HEADER, 2 * clauses), variables), "a clause is invalid"
    )
    batch.declare(variables)
    rest = _words(data, _HEADER + 2 * clauses, scopes + assumed + long).tolist()
    bounds = [0, *rest[:scopes], clauses]
    _require(bounds == sorted(bounds), "its scopes do not nest")
    assumptions = as_literals(rest[scopes : scopes + assumed], variables)
    _parse_long_clauses(rest[scopes + assumed :], batch)
    return State(max_vars, batch, rest[:scopes], {}, model, assumptions)


def _parse_long_clauses(words: list[int], batch: Batch) -> None:
    start = 0
    while start < len(words):
        _require(start + 2 < len(words), "a long clause is cut off")
        index, length = words[start : start + 2]
        literals = as_literals(words[start + 2 : start + 2 + max(length, 0)], batch.variables)
        is_valid = 0 <= index < batch.count and len(set(literals)) == length > 2
        _require(is_valid and batch.attach_long(index, tuple(literals)), "a long clause is invalid")
        start += 2 + length


def _checked_words(packed: dict[str, Any], key: str) -> array[int]:
    """Return a part that has a checksum of its own, and at least two integers."""
    data = packed.get(key)
    _require(isinstance(data, bytes) and len(data) >= 8, f"its {key} are missing")
    assert isinstance(data, bytes)
    _require(crc32(data) == packed.get(f"{key}_checksum"), "its checksum does not match")
    return _words(data, 0, len(data) // 4)


def _parse_owners(packed: dict[str, Any], state: State) -> dict[int, int]:
    words = _checked_words(packed, "owners")
    owners = dict(zip(words[::2], words[1::2], strict=False))
    _require(
        2 * len(owners) == len(words) and list(owners) == sorted(owners), "its owners are invalid"
    )
    for index, level in owners.items():
        is_outer = (
            0 <= level < len(state.scopes) and state.scopes[level] <= index < state.batch.count
        )
        _require(is_outer, "its owners are invalid")
    return owners


def _parse_search_state(packed: dict[str, Any], state: State) -> SearchState:
    conflict, is_yes, *numbers = _checked_words(packed, "findings")
    limit = packed.get("time_limit")
    _require(limit is None or (type(limit) is float and limit >= 0), "its time limit is invalid")
    _require(0 <= conflict <= state.batch.count, "a count is out of range")
    return SearchState(limit, conflict, bool(is_yes), as_literals(numbers, state.batch.variables))
