"""Writing files so that a failure never leaves half of one."""

from __future__ import annotations

import os
import stat
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

from inc2sat._engine.storage.batch import Batch
from inc2sat._errors import InvalidValueError, shown

_COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_CLAUSES_AT_ONCE = 1 << 12
_LONGEST_NAME = 10_000  # characters; the reader looks ahead far enough for them in any script


def dimacs_text(batch: Batch, names: Mapping[int, str]) -> Iterator[str]:
    """Check the names, and return the pieces of a DIMACS file."""
    for variable, name in names.items():
        if not _survives(name):
            raise InvalidValueError(
                f"the name {shown(name)} of variable {variable} cannot be written: a name is "
                f"one line of at most {_LONGEST_NAME:,} characters, with no space at either end"
            )
    return _pieces(batch, names)


def _survives(name: object) -> bool:
    """Whether the reader would give a name back as it is."""
    if not isinstance(name, str) or len(name) > _LONGEST_NAME:
        return False
    raw = name.encode(errors="replace")
    return raw.decode() == name and raw.strip() == raw and len(raw.splitlines()) == 1


def _pieces(batch: Batch, names: Mapping[int, str]) -> Iterator[str]:
    yield "".join(f"c {variable} {names[variable]}\n" for variable in sorted(names))
    yield f"p cnf {max(batch.variables, max(names, default=0))} {batch.count}\n"
    for start in range(0, batch.count, _CLAUSES_AT_ONCE):
        clauses = map(batch.clause, range(start, min(start + _CLAUSES_AT_ONCE, batch.count)))
        yield "".join(" ".join(map(str, [*clause, "0\n"])) for clause in clauses)


def save(path: str | os.PathLike[str], pieces: Iterable[str]) -> None:
    """Write text, compressed if the name ends so. An old file is replaced only when done."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a device or a pipe
            with open(path, "wb") as stream:
                _write(stream, path, pieces)
        else:
            _replace(os.path.realpath(path), lambda stream: _write(stream, path, pieces))
    except OSError as error:
        error.filename = os.fspath(path)
        del error.filename2
        raise


def _replace(target: str, write: Callable[[IO[bytes]], None]) -> None:
    draft = os.path.join(os.path.dirname(target), f".inc2sat-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            if os.path.exists(target):
                os.close(os.open(target, os.O_WRONLY))  # respect a read-only file
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            write(stream)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.remove(draft)


def _write(stream: Any, path: str | os.PathLike[str], pieces: Iterable[str]) -> None:
    compressor = _COMPRESSORS.get(os.path.splitext(path)[1].lower())
    if compressor is None:
        stream.writelines(piece.encode() for piece in pieces)
    else:
        with import_module(compressor).open(stream, "wb") as archive:
            archive.writelines(piece.encode() for piece in pieces)
