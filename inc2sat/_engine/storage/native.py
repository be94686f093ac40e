"""The records that the engine keeps, and the few primitives that C and Python spell differently.

This module holds no algorithm, and is the one that is never compiled: compiled modules resolve
`native.x` to the C of native.pxd instead. A table is an array of structs there and a dictionary of
objects here. Either way a record starts as all zeros, which is a valid state, so a variable costs
nothing until it is used. Always write `table[i].field`: naming a record would copy it in C.
"""

from __future__ import annotations

import mmap
from collections import defaultdict
from typing import TypeVar

_Table = TypeVar("_Table")
_MAPPED_FROM = 1 << 17


class Node:
    """What a search reads about a variable: 32 bytes."""

    __slots__ = ("edges", "marks", "next", "parent", "position", "previous")

    def __init__(self) -> None:
        self.position = 0  # of the positive literal; above 0 if true, 0 if not yet in the order
        self.parent = 0  # a literal equal to the positive one; at a root 0 if alone, else -1
        self.marks = 0  # bits owned by the searches
        self.edges = [0, 0]  # by sign, the first edge that leaves the component
        self.previous = 0  # the variable before this one in the order
        self.next = 0  # and the one after it


class Member:
    """A literal's part in its component."""

    __slots__ = ("child", "next", "parked", "previous")

    def __init__(self) -> None:
        self.parked = 0  # the first edge that searches do not follow
        self.child = 0  # the first child with a leaving edge somewhere below it
        self.next = 0  # the next such sibling
        self.previous = 0  # and the one before


class Group:
    """A variable's place in the union-find, beyond its parent."""

    __slots__ = ("descendants", "earlier", "next_absorbed", "ring")

    def __init__(self) -> None:
        self.descendants = 0  # how many variables lie below
        self.ring = 0  # the next variable of the component, xor this one
        self.next_absorbed = 0  # the next piece of the same merge
        self.earlier = False  # whether it stood before its leader when absorbed


class Edge:
    """One of a clause's two implications."""

    __slots__ = ("next", "previous", "target")

    def __init__(self) -> None:
        self.target = 0  # the implied literal; -1 once the clause is removed
        self.next = 0  # the next edge in its source's list
        self.previous = 0  # and the one before


class Merge:
    """What popping a clause has to undo."""

    __slots__ = ("absorbed", "swallowed")

    def __init__(self) -> None:
        self.absorbed = 0  # the first piece of the merge that this clause caused
        self.swallowed = 0  # the next in the ring of clauses that one merge made inner


class Vertex:
    """A literal as Tarjan's algorithm sees it."""

    __slots__ = ("start", "state")

    def __init__(self) -> None:
        self.start = 0  # where its edges start among the targets
        self.state = 0  # 0 if unseen, then its place on the stack, then minus its component


def new_nodes() -> dict[int, Node]:
    return defaultdict(Node)


def new_members() -> dict[int, Member]:
    return defaultdict(Member)


def new_groups() -> dict[int, Group]:
    return defaultdict(Group)


def new_edges() -> dict[int, Edge]:
    return defaultdict(Edge)


def new_merges() -> dict[int, Merge]:
    return defaultdict(Merge)


def new_vertices() -> dict[int, Vertex]:
    return defaultdict(Vertex)


def new_ints() -> memoryview:
    return memoryview(b"").cast("i")


def grow(table: _Table, count: int, dense: bool) -> _Table:
    """Return a table with room for `count` records. Dictionaries have room already."""
    return table


def grow_ints(table: memoryview, count: int, dense: bool) -> memoryview:
    size = count * table.itemsize
    try:
        block = (
            bytearray(size) if size < _MAPPED_FROM else mmap.mmap(-1, size, access=mmap.ACCESS_COPY)
        )
    except OSError as error:
        raise MemoryError from error
    grown = memoryview(block).cast("i")
    grown[: len(table)] = table
    return grown


def free(table: object) -> None:
    """Release a table. Here the garbage collector does that."""


def require_room(size: int) -> None:
    """Raise `MemoryError` if so many more bytes are known to be out of reach."""


def densify(table: object) -> None:
    """Say that a table will be read at random all over."""


def discard(table: object) -> None:
    """Say that a table's contents are no longer needed."""


def prefetch(table: object, index: int) -> None:
    """Say that a record will be read soon."""


def lookahead() -> int:
    """Return how many items ahead to prefetch. Here it is of no use, so further than any table."""
    return 1 << 31


def check_signals() -> None:
    """Let Ctrl-C in. The interpreter does so by itself."""


def plain_int(value: object, limit: int) -> int:
    """Return `value` if it is exactly an `int` within ±`limit`, and otherwise 0."""
    return value if type(value) is int and -limit <= value <= limit else 0


def plain_item(clause: object, last: bool, limit: int) -> int:
    """Return `plain_int` of the first or last of a list or tuple of one or two items, or else 0."""
    if (type(clause) is list or type(clause) is tuple) and 0 < len(clause) <= 2:
        return plain_int(clause[-last], limit)
    return 0


def packed_int(data: bytes, offset: int, size: int, signed: bool, little: bool, limit: int) -> int:
    """Return the machine integer at `offset` if it is within ±`limit`, and otherwise 0."""
    raw = data[offset : offset + size]
    return plain_int(int.from_bytes(raw, "little" if little else "big", signed=signed), limit)
