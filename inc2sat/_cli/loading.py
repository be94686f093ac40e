"""Opening the file that a command names."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from inc2sat._cli.output import Progress, report
from inc2sat._errors import UsageError
from inc2sat._files.formula import Formula
from inc2sat._files.reader import Reader
from inc2sat._solver import Solver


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
        warn=warn,
        progress=progress.reading,
    )
    try:
        yield reader, progress
    finally:
        progress.clear()


def load(file: str, arguments: argparse.Namespace) -> tuple[Solver, Formula]:
    with reading(file, arguments) as (reader, progress):
        formula = reader.whole(ignore_queries=True)
        progress.solving()
        return Solver(formula, max_vars=arguments.max_vars), formula


def is_same_file(one: str | None, other: str | None) -> bool:
    if not (one and other and os.path.isfile(one) and os.path.isfile(other)):
        return False
    return os.path.samefile(one, other)
