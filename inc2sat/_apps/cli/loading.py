"""Opening the file that a command names."""

from __future__ import annotations

import argparse
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from inc2sat import Formula, Search, Solver
from inc2sat._apps.cli.output import Progress, report
from inc2sat._base.errors import UsageError
from inc2sat._files.complaints import FLAGS
from inc2sat._files.reader import Reader


@contextmanager
def reading(file: str, arguments: argparse.Namespace) -> Iterator[tuple[Reader, Progress]]:
    if file == "-" and sys.stdin is None:
        raise UsageError("standard input is closed")
    size = os.path.getsize(file) if file != "-" and os.path.isfile(file) else 0
    progress = Progress(size, not getattr(arguments, "quiet", False))

    def warn(message: str) -> None:
        progress.clear()
        report("warning", message)

    reader = Reader(
        sys.stdin.buffer if file == "-" else file,
        format=arguments.format,
        strict=arguments.strict,
        max_vars=arguments.max_vars,
        skip_long_clauses=arguments.skip_long_clauses,
        keep_long_clauses=arguments.search,
        options=FLAGS,
        warn=warn,
        progress=progress.reading,
    )
    try:
        yield reader, progress
    finally:
        progress.clear()


def new_solver(arguments: argparse.Namespace) -> Solver | Search:
    """A search leaves its work to the first question, so that one time limit covers it all."""
    if not arguments.search:
        return Solver(max_vars=arguments.max_vars)
    search = Search(max_vars=arguments.max_vars, time_limit=arguments.time_limit)
    search._search().be_lazy()
    return search


def load(file: str, arguments: argparse.Namespace) -> tuple[Solver | Search, Formula, int]:
    """Return a solver for all of a file's clauses, those clauses, and how many queries it had."""
    with reading(file, arguments) as (reader, progress):
        formula = reader.whole(ignore_queries=True)
        progress.solving()
        solver = new_solver(arguments)
        solver.append_formula(formula)
        return solver, formula, reader.queries


def identity(path: str) -> tuple[int, int] | None:
    """Return what all names of a regular file have in common. The name - is standard input."""
    try:
        status = os.stat(0 if path == "-" else path)
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None
