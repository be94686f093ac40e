"""Frozen models that share what they have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import SupportsIndex

from inc2sat._base.errors import InvalidTypeError, shown
from inc2sat._base.intake import as_literal
from inc2sat._engine.storage.literals import CAPACITY
from inc2sat._engine.transfer import differing_literals, net_flips
from inc2sat._pickles import as_call

_PAGE = 4096  # variables, at a byte each
_BLANK = bytes(_PAGE)


class Snapshot:
    """A model as it was when `snapshot` was called. It can be pickled."""

    def __init__(
        self, pages: tuple[bytes, ...], changes: list[int], variables: int | None = None
    ) -> None:
        self._pages = pages  # the standing model; pages that did not change are shared
        self._changes = changes  # where the assumptions departed from it
        self._variables = variables  # how many there were; pickles up to release 0.3 do not say

    @cached_property
    def _changed(self) -> frozenset[int]:
        return frozenset(map(abs, self._changes))

    def value(self, lit: SupportsIndex) -> bool:
        """Return a literal's value. A variable that did not exist yet is false."""
        number = as_literal(lit, CAPACITY)
        return self._holds(abs(number)) ^ (number < 0)

    def changes_since(self, older: Snapshot) -> list[int]:
        """Return the literals that hold in this snapshot and did not in that one, by variable.

        The two may come in either order, and from any solvers. A variable that one of them lacks is
        false in it. If both are from one solver, the call costs the changes between them, plus one
        pointer for every 4,096 variables. Otherwise, or after a full pass, it compares their bytes.

        >>> from inc2sat import Solver
        >>> solver = Solver([[-1, 2], [-3, 4]])
        >>> before = solver.snapshot()
        >>> solver.add_clause([1])
        True
        >>> solver.snapshot().changes_since(before), before.changes_since(solver.snapshot())
        ([1, 2], [-1, -2])
        """
        if not isinstance(older, Snapshot):
            raise InvalidTypeError(f"expected a Snapshot, as snapshot() gives, not {shown(older)}")
        flips = differing_literals(self._pages, older._pages, _BLANK)
        if self._changes or older._changes:
            return net_flips(older._changes, flips, self._changes)
        return flips

    def to_bytes(self) -> bytes:
        """Return one byte for each variable, 1 or 0, at the variable's own index.

        Byte 0 is unused, so there are `nof_vars() + 1`, as of the snapshot. One that release 0.3 or
        earlier pickled may have more zeros at its end. The call costs one copy, and
        `numpy.frombuffer(data, dtype=bool)` reads the result without another.

        >>> from inc2sat import Solver
        >>> list(Solver([[1], [-2], [3]]).snapshot().to_bytes())
        [0, 1, 0, 1]
        """
        variables = self._variables
        if variables is None:
            variables = max([len(self._pages) * _PAGE - 1, 0, *self._changed])
        pages = _edited(self._pages, variables, ((abs(each), each > 0) for each in self._changes))
        last, offset = divmod(variables, _PAGE)
        return b"".join([*pages[:last], pages[last][: offset + 1]])

    def _holds(self, variable: int) -> bool:
        page, offset = divmod(variable, _PAGE)
        standing = page < len(self._pages) and self._pages[page][offset] == 1
        return standing ^ (variable in self._changed) if self._changes else standing

    def _differences(self, other: Snapshot) -> list[int]:
        """Return the variables on which two snapshots of standing models differ."""
        return list(map(abs, differing_literals(self._pages, other._pages, _BLANK)))

    def __reduce__(self) -> tuple[object, ...]:
        """Pickles hold this call, with pages of 4,096 bytes, so neither may change."""
        return as_call(Snapshot, self._pages, self._changes, self._variables)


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
        return Snapshot(tuple(read(each, each + _PAGE) for each in starts), changes, variables)
    pages = _edited(previous._pages, variables, journal) if journal else previous._pages
    return Snapshot(pages, changes, variables)


def _edited(
    old: tuple[bytes, ...], variables: int, values: Iterable[tuple[int, bool]]
) -> tuple[bytes, ...]:
    """Return pages for so many variables, with some new values. The other pages are shared."""
    pages = list(old)
    pages += [_BLANK] * (variables // _PAGE + 1 - len(pages))
    edited: dict[int, bytearray] = {}
    for variable, value in values:
        page, offset = divmod(variable, _PAGE)
        if page not in edited:
            edited[page] = bytearray(pages[page])
        edited[page][offset] = value
    for page, contents in edited.items():
        pages[page] = bytes(contents)
    return tuple(pages)
