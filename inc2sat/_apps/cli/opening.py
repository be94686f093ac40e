"""Opening a feature model, a saved problem or a formula as a `Problem`, by its content."""

from __future__ import annotations

import argparse
import os
import sys
import warnings
from collections import deque
from collections.abc import Callable
from contextlib import closing, nullcontext
from typing import IO, Any, cast

from inc2sat import Problem, read_uvl
from inc2sat._apps.cli.output import StatusLine, amount_read
from inc2sat._base.errors import FormatError, FormatWarning, UsageError
from inc2sat._files.complaints import FLAGS
from inc2sat._files.formula import has_long_clause
from inc2sat._files.kinds import LOOKAHEAD, SAVED, UVL, kind_of_file
from inc2sat._files.reader import Reader
from inc2sat._files.source import read_chunks


class _Rewindable:
    """A stream whose start can be read a second time, even from a pipe."""

    def __init__(self, stream: Any, progress: Callable[[int], None]) -> None:
        self.name = getattr(stream, "name", None)
        self.fileno = stream.fileno
        self._stream = stream
        self._progress = progress
        self._done = 0  # bytes
        self._start: deque[bytes] = deque()
        self._is_rewound = False
        self._has_ended = False  # a terminal would wait for a second end of its input

    def rewind(self) -> None:
        self._is_rewound = True

    def read(self, size: int) -> bytes:
        if self._is_rewound and self._start:
            return self._start.popleft()
        chunk: bytes = b"" if self._has_ended else self._stream.read1(size)
        if not chunk:
            self._has_ended = self._has_ended or self._blocks()
            return chunk
        if not self._is_rewound:
            self._start.append(chunk)
        self._done += len(chunk)
        self._progress(self._done)
        return chunk

    def _blocks(self) -> bool:
        try:
            return os.get_blocking(self.fileno())
        except (AttributeError, OSError):
            return True


def open_problem(
    file: str, arguments: argparse.Namespace, status: StatusLine | None = None
) -> Problem:
    """Return a file's problem, which for UVL is a `FeatureModel`. The name - is standard input.

    It heeds the arguments `format`, `strict`, `max_vars` and `time_limit`. A formula gets search if
    it has a long clause.
    """
    if file == "-" and sys.stdin is None:
        raise UsageError("standard input is closed")
    line = status or StatusLine()
    size = os.path.getsize(file) if file != "-" and os.path.isfile(file) else 0

    def progress(done: int) -> None:
        line.stage = "reading" if done == size else amount_read(done, size)

    line.stage = "reading"
    with nullcontext(sys.stdin.buffer) if file == "-" else open(file, "rb") as stream:
        rewindable = _Rewindable(stream, progress)
        source = cast(IO[bytes], rewindable)
        kind = kind_of_file(file if arguments.format == "auto" else "", _start_of(source))
        rewindable.rewind()
        if kind in (UVL, SAVED):
            problem = _read(read_uvl if kind is UVL else Problem.load, source, arguments.strict)
        else:
            problem = _read_formula(source, arguments, line)
    if arguments.time_limit is not None:
        problem.time_limit = arguments.time_limit
    return problem


def _start_of(source: IO[bytes]) -> bytearray:
    start = bytearray()
    with closing(read_chunks(source, lambda _: None, lambda _: None)) as chunks:
        for chunk in chunks:
            start += chunk
            if len(start) >= LOOKAHEAD:
                break
    return start


def _read(read: Callable[[IO[bytes]], Problem], source: IO[bytes], strict: bool) -> Problem:
    with warnings.catch_warnings():
        warnings.simplefilter("error" if strict else "always", FormatWarning)
        try:
            return read(source)
        except FormatWarning as oddity:
            raise FormatError(str(oddity)) from None


def _read_formula(source: IO[bytes], arguments: argparse.Namespace, status: StatusLine) -> Problem:
    formula = Reader(
        source,
        format=arguments.format,
        strict=arguments.strict,
        max_vars=arguments.max_vars,
        skip_long_clauses=False,
        keep_long_clauses=True,
        options=FLAGS,
        warn=status.warn,
    ).whole(ignore_queries=True)
    status.stage = "making rules of the clauses"
    return Problem.from_formula(formula, search=has_long_clause(formula))
