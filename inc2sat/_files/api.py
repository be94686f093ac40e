"""The public functions that read and write DIMACS and iCNF, and the text that they write."""

from __future__ import annotations

import errno
import io
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Any, Literal, SupportsIndex

from inc2sat._base.errors import (
    FormatWarning,
    InvalidTypeError,
    InvalidValueError,
    callers_level,
    shown,
)
from inc2sat._base.intake import as_batch, as_literal, as_literals, as_names
from inc2sat._base.stream import unless_cut_short
from inc2sat._base.text import exact
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.literals import CAPACITY
from inc2sat._files.comment_text import states_counts
from inc2sat._files.formula import Formula
from inc2sat._files.reader import Reader
from inc2sat._files.saving import save
from inc2sat._files.source import Source
from inc2sat._front.solvers import MAX_VARS, BaseSolver, Search, Solver

_CLAUSES_AT_ONCE = 1 << 12
_VARIABLES_A_LINE = 10  # of a projection
_LONGEST_NAME = 10_000  # characters, which fit the reader's lookahead in any script


def read_dimacs(
    source: Source,
    *,
    format: Literal["dimacs", "pairs"] = "dimacs",
    strict: bool = False,
    max_vars: int = MAX_VARS,
    skip_long_clauses: bool = False,
    keep_long_clauses: bool = False,
) -> Formula:
    """Read a formula from a path or an open file, plain or compressed, in linear time.

    A malformed file raises `FormatError`, and an oddity gives a `FormatWarning`.

    Args:
        source: A path, or a file that is open for text or bytes.
        format: "pairs" reads a line of counts, and then two literals a line.
        strict: Whether to refuse a file that would only get a warning.
        max_vars: The highest variable allowed.
        skip_long_clauses: Whether to leave out clauses of over two literals.
        keep_long_clauses: Whether to keep them, for a `Search`.

    >>> import io
    >>> Solver(read_dimacs(io.StringIO("p cnf 3 2\\n1 2 0\\n-1 0\\n"))).get_model()
    [-1, 2, -3]
    """
    remarks: list[str] = []
    kind = "auto" if format == "dimacs" else format
    formula = Reader(
        source, kind, strict, max_vars, skip_long_clauses, keep_long_clauses, remarks.append
    ).whole(ignore_queries=False)
    _warn(remarks)
    return formula


def read_icnf(
    source: Source,
    *,
    strict: bool = False,
    max_vars: int = MAX_VARS,
    skip_long_clauses: bool = False,
    keep_long_clauses: bool = False,
) -> Iterator[tuple[Formula, list[int] | None]]:
    """Yield, as each query is read, the clauses since the previous one and its assumptions.

    Clauses after the last query come with None. Each `projection` joins the lines read so far. The
    options are those of `read_dimacs`. Once an error or Ctrl-C has cut the reading short, each
    further step raises `RuntimeError`.

    >>> import io
    >>> text = io.StringIO("p inccnf\\n1 2 0\\na -1 0\\n")
    >>> [(list(clauses), assumptions) for clauses, assumptions in read_icnf(text)]
    [([[1, 2]], [-1])]
    """

    def parts() -> Iterator[tuple[Formula, list[int] | None]]:
        remarks: list[str] = []
        reader = Reader(
            source, "icnf", strict, max_vars, skip_long_clauses, keep_long_clauses, remarks.append
        )
        for clauses, assumptions in reader.parts():
            _warn(remarks)
            if assumptions is not None or len(clauses):
                yield clauses, assumptions

    return unless_cut_short(
        parts(), "an error has cut the reading of this file short: read it again"
    )


def _warn(remarks: list[str]) -> None:
    while remarks:
        warnings.warn(remarks.pop(0), FormatWarning, stacklevel=callers_level())


def write_dimacs(
    formula: Solver | Search | Iterable[Iterable[SupportsIndex]],
    destination: str | os.PathLike[str] | IO[str] | IO[bytes],
    *,
    names: Mapping[int, str] | None = None,
    projection: Iterable[SupportsIndex] | None = None,
) -> None:
    """Write a solver's clauses, or any others, to a path or an open file.

    An old file changes only once all is written, and keeps its owner, permissions and links. A path
    that ends in .gz, .bz2 or .xz is compressed. The `names` and the variables of the `projection`
    become comments, and a `Formula` brings its own.

    Usually a finished draft takes the old file's place in one step. Where that would lose the owner
    or a hard link, the draft is copied into the file, and a power cut could then leave part of it.
    A path that names an open descriptor, a device or a pipe is written to, and never replaced.
    """
    batch = (
        formula._export() if isinstance(formula, BaseSolver) else as_batch(formula, CAPACITY, True)
    )
    if names is None:
        names = formula.names if isinstance(formula, Formula) else {}
    numbered = {as_literal(variable, CAPACITY): name for variable, name in as_names(names).items()}
    if min(numbered, default=1) < 0:
        raise InvalidValueError(f"names belong to variables, not to the literal {min(numbered)}")
    if projection is None and isinstance(formula, Formula):
        projection = formula.projection
    variables = None if projection is None else sorted(set(as_literals(projection, CAPACITY)))
    if variables and variables[0] < 0:
        raise InvalidValueError(f"a projection lists variables, not the literal {variables[0]}")
    pieces = _dimacs_text(batch, numbered, variables)
    if isinstance(destination, str | os.PathLike):
        save(destination, pieces)
    elif hasattr(destination, "write"):
        _write_to(destination, pieces)
    else:
        raise InvalidTypeError(f"expected a path or an open file, not {shown(destination)}")


def _dimacs_text(
    batch: Batch, names: Mapping[int, str], projection: list[int] | None
) -> Iterator[str]:
    """Check the names, and return the pieces of a DIMACS file."""
    names = {each: exact(name) if isinstance(name, str) else name for each, name in names.items()}
    for variable, name in names.items():
        if not is_writable(name):
            raise InvalidValueError(
                f"the name {shown(name)} of variable {variable} cannot be written: a name is "
                f"one line of at most {_LONGEST_NAME:,} characters, with no space at either end"
            )
    return _pieces(batch, names, projection)


def is_writable(name: object) -> bool:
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


def _write_to(stream: Any, pieces: Iterable[str]) -> None:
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
