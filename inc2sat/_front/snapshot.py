"""Frozen models that share what they have in common."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import zip_longest
from typing import SupportsIndex

from inc2sat._base.intake import as_literal
from inc2sat._engine.storage.literals import CAPACITY
from inc2sat._engine.transfer import differing_bytes
from inc2sat._pickles import as_call

_PAGE = 4096  # variables, at a byte each


class Snapshot:
    """A model as it was when `snapshot` was called. It can be pickled."""

    def __init__(self, pages: tuple[bytes, ...], changes: list[int]) -> None:
        self._pages = pages  # the standing model; pages that did not change are shared
        self._changes = changes  # where the assumptions departed from it

    @cached_property
    def _changed(self) -> frozenset[int]:
        return frozenset(map(abs, self._changes))

    def value(self, lit: SupportsIndex) -> bool:
        """Return a literal's value. A variable that did not exist yet is false."""
        number = as_literal(lit, CAPACITY)
        return self._holds(abs(number)) ^ (number < 0)

    def _holds(self, variable: int) -> bool:
        page, offset = divmod(variable, _PAGE)
        standing = page < len(self._pages) and self._pages[page][offset] == 1
        return standing ^ (variable in self._changed) if self._changes else standing

    def _differences(self, other: Snapshot) -> list[int]:
        """Return the variables on which two snapshots of standing models differ."""
        variables = []
        pairs = zip_longest(self._pages, other._pages, fillvalue=bytes(_PAGE))
        for page, (one, two) in enumerate(() if self._pages is other._pages else pairs):
            if one != two:
                variables += differing_bytes(one, two, page * _PAGE)
        return variables

    def _values(self, variables: int) -> bytes:
        """Return a 0 or 1 for each variable from 0 to this one."""
        values = bytearray().join(self._pages).ljust(variables + 1, b"\0")
        for number in self._changes:
            values[abs(number)] ^= 1
        return bytes(values[: variables + 1])

    def __reduce__(self) -> tuple[object, ...]:
        """Pickles hold this call, with pages of 4,096 bytes, so neither may change."""
        return as_call(Snapshot, self._pages, self._changes)


def take_snapshot(
    previous: Snapshot | None,
    journal: list[tuple[int, bool]] | None,
    read: Callable[[int, int], bytes],
    variables: int,
    changes: list[int],
) -> Snapshot:
    """Bring the previous snapshot's pages up to date from a journal, or read them all afresh."""
    if previous is None or journal is None:
        starts = range(0, variables + 1, _PAGE)
        return Snapshot(tuple(read(each, each + _PAGE) for each in starts), changes)
    if not journal:
        return Snapshot(previous._pages, changes)
    pages = list(previous._pages)
    pages += [bytes(_PAGE)] * (variables // _PAGE + 1 - len(pages))
    edited: dict[int, bytearray] = {}
    for variable, value in journal:
        page, offset = divmod(variable, _PAGE)
        if page not in edited:
            edited[page] = bytearray(pages[page])
        edited[page][offset] = value
    for page, values in edited.items():
        pages[page] = bytes(values)
    return Snapshot(tuple(pages), changes)
