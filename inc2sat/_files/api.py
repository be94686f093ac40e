"""The public functions that read and write files."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import IO, Literal, SupportsIndex

from inc2sat._base.errors import (
    FormatWarning,
    InvalidTypeError,
    InvalidValueError,
    callers_level,
    shown,
)
from inc2sat._base.intake import as_batch, as_literal, as_literals, as_names
from inc2sat._base.stream import unless_cut_short
from inc2sat._engine.storage.literals import CAPACITY
from inc2sat._files.complaints import ARGUMENTS
from inc2sat._files.formula import Formula
from inc2sat._files.reader import Reader
from inc2sat._files.saving import save
from inc2sat._files.source import Source
from inc2sat._files.writer import dimacs_text, write_to
from inc2sat._front.front import Front
from inc2sat._front.search import Search
from inc2sat._front.solver import MAX_VARS, Solver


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
    formula = Reader(
        source,
        format="auto" if format == "dimacs" else format,
        strict=strict,
        max_vars=max_vars,
        skip_long_clauses=skip_long_clauses,
        keep_long_clauses=keep_long_clauses,
        options=ARGUMENTS,
        warn=remarks.append,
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
            source,
            format="icnf",
            strict=strict,
            max_vars=max_vars,
            skip_long_clauses=skip_long_clauses,
            keep_long_clauses=keep_long_clauses,
            options=ARGUMENTS,
            warn=remarks.append,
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
    batch = formula._export() if isinstance(formula, Front) else as_batch(formula, CAPACITY, True)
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
    pieces = dimacs_text(batch, numbered, variables)
    if isinstance(destination, str | os.PathLike):
        save(destination, pieces)
    elif hasattr(destination, "write"):
        write_to(destination, pieces)
    else:
        raise InvalidTypeError(f"expected a path or an open file, not {shown(destination)}")
