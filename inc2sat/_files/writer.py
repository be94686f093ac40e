"""Formulas as DIMACS text."""

from __future__ import annotations

import errno
import io
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from inc2sat._base.errors import InvalidValueError, shown
from inc2sat._base.text import exact
from inc2sat._engine.storage.batch import Batch
from inc2sat._files.names import states_counts

_CLAUSES_AT_ONCE = 1 << 12
_VARIABLES_A_LINE = 10  # of a projection
_LONGEST_NAME = 10_000  # characters; the reader looks ahead far enough for them in any script


def dimacs_text(
    batch: Batch, names: Mapping[int, str], projection: list[int] | None
) -> Iterator[str]:
    """Check the names, and return the pieces of a DIMACS file."""
    names = {each: exact(name) if isinstance(name, str) else name for each, name in names.items()}
    for variable, name in names.items():
        if not _survives(name):
            raise InvalidValueError(
                f"the name {shown(name)} of variable {variable} cannot be written: a name is "
                f"one line of at most {_LONGEST_NAME:,} characters, with no space at either end"
            )
    return _pieces(batch, names, projection)


def _survives(name: object) -> bool:
    """Whether the reader would give a name back as it is."""
    if not isinstance(name, str) or len(name) > _LONGEST_NAME:
        return False
    raw = name.encode(errors="replace")
    return raw.decode() == name and raw.strip() == raw and len(raw.splitlines()) == 1


def _pieces(batch: Batch, names: Mapping[int, str], projection: list[int] | None) -> Iterator[str]:
    for variable, name in sorted(names.items()):
        yield f"c {variable}{'$' * states_counts(name.encode())} {name}\n"
    variables = max(batch.variables, max(names, default=0), max(projection or (), default=0))
    yield f"p cnf {variables} {batch.count}\n"
    if projection is not None:
        for start in range(0, max(len(projection), 1), _VARIABLES_A_LINE):
            line = ["c p show", *projection[start : start + _VARIABLES_A_LINE], "0\n"]
            yield " ".join(map(str, line))
    for start in range(0, batch.count, _CLAUSES_AT_ONCE):
        clauses = map(batch.clause, range(start, min(start + _CLAUSES_AT_ONCE, batch.count)))
        yield "".join(" ".join(map(str, [*clause, "0\n"])) for clause in clauses)


def write_to(stream: Any, pieces: Iterable[str]) -> None:
    """Write to an open file of any kind, which may want text or bytes."""
    try:
        stream.write("")
    except TypeError:
        for piece in pieces:
            _write_bytes(stream, piece.encode())
    else:
        for piece in pieces:
            stream.write(piece)


def _write_bytes(stream: Any, data: bytes) -> None:
    if not isinstance(stream, io.RawIOBase):
        stream.write(data)
        return
    while data:  # an unbuffered file may take only a part
        written = stream.write(data)
        if written is None:
            raise BlockingIOError(errno.EAGAIN, "the file is full for now, and does not block")
        data = data[written:]
