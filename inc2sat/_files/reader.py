"""The one reader of DIMACS, iCNF and pairs: headers, queries, and where each formula ends."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import closing
from functools import partial
from itertools import chain
from typing import NamedTuple, NoReturn

from inc2sat._base.errors import FormatError, InvalidValueError, shown
from inc2sat._base.intake import as_variable_limit
from inc2sat._base.text import counted
from inc2sat._engine.storage.literals import CAPACITY
from inc2sat._files.comments import LOOKAHEAD
from inc2sat._files.complaints import ARGUMENTS, NUMBER, WEIGHTED, Complaints, Options, quoted
from inc2sat._files.formula import Formula
from inc2sat._files.projection import KEYWORD, Projection
from inc2sat._files.scanner import ReadClauses, Scanner
from inc2sat._files.source import Source, name_of, read_chunks
from inc2sat._front.solvers import MAX_VARS

FORMATS = ("auto", "dimacs", "icnf", "pairs")
DEFAULT_MAX_VARS, HIGHEST_MAX_VARS = MAX_VARS, CAPACITY  # a file has the limits of a solver
_SPACE = re.compile(rb"\s")
_LINE_END = re.compile(rb"[\r\n]")
_HEADER = re.compile(rb"p\s+(?:cnf\s+(\d{1,99})\s+(\d{1,99})|inccnf)(?!\S)", re.IGNORECASE)
_COUNTS = re.compile(rb"(\d{1,99})(?:\s+(\d{1,99}))?\s*")
_USUAL_START = re.compile(rb"[-+]?\d+|[ap%\x1a]")
_READ_TO_THE_END = 1 << 16  # clauses; beyond, strict reading stops at a wrong count


class Part(NamedTuple):
    formula: Formula
    query: list[int] | None  # in iCNF, the assumptions that follow these clauses


class Reader:
    """Reads one file. The `Scanner` takes the numbers, and this handles all other tokens.

    `warn` receives each warning, and `progress` the count of bytes read. `options` says how the
    complaints spell the options that they recommend.
    """

    def __init__(
        self,
        source: Source,
        format: str,
        strict: bool,
        max_vars: int,
        skip_long_clauses: bool,
        keep_long_clauses: bool,
        warn: Callable[[str], None],
        options: Options = ARGUMENTS,
        progress: Callable[[int], None] = lambda _: None,
    ) -> None:
        if format not in FORMATS:
            raise InvalidValueError(
                f"format must be one of {', '.join(FORMATS)}, not {shown(format)}"
            )
        if skip_long_clauses and keep_long_clauses:
            raise InvalidValueError(f"long clauses can be kept or skipped: drop {options.skip}")
        self.name = name_of(source)
        self.format = format  # "auto" until a header settles it
        self.is_series = False  # whether its parts are independent formulas
        self.queries = 0  # how many have been read
        self._strict = strict
        self._limit = as_variable_limit(max_vars)
        self._options = options
        self._warn = warn
        self._chunks = read_chunks(source, progress, self.remark)
        self._data = b""  # the part of the text at hand
        self._index = 0  # and how far it has been read
        self._scanner = Scanner(
            self._limit, skip_long_clauses, keep_long_clauses, format == "pairs"
        )
        self._complaints = Complaints(self._scanner, self._limit, options)
        self._projection = Projection(self._limit, self._complaints, self._warn_of_comment)
        self._header_line = 0
        self._counts: list[int] = []  # as declared
        self._skipped_earlier = 0  # long clauses in parts already handed out
        self._trailer = False  # whether a % has ended the clauses
        self._zeros: dict[int, int] = {}  # the pairs that end in 0: their lines, by index

    def parts(self) -> Iterator[Part]:
        """Yield each query with the clauses since the last, and finally the rest."""
        for query in self._queries():
            clauses = self._scanner.take_clauses()
            self._skipped_earlier += clauses.skipped
            yield Part(self._formula(clauses), query)
        for clauses in self._last_formulas():
            yield Part(self._formula(clauses), None)

    def whole(self, *, ignore_queries: bool) -> Formula:
        """Return all the clauses."""
        with closing(self._chunks):
            for _ in self._queries():
                if not ignore_queries:
                    self._refuse("this is an iCNF query; read the file with read_icnf")
        if self.queries:
            ignored = counted(self.queries, "query line")
            self._warn(f"{self.name}: ignored its {ignored}, and read all clauses")
        clauses, *others = self._last_formulas()
        if others:
            self._refuse(
                f"this file holds {len(others) + 1:,} formulas, each under its own counts; "
                "`inc2sat solve` answers them in turn, and all else needs a file of one",
                self._header_line,
            )
        return self._formula(clauses)

    def _formula(self, clauses: ReadClauses) -> Formula:
        variables = self._limit if self.format == "icnf" else clauses.batch.variables
        names = partial(self._scanner.comments.names, variables)
        return Formula(clauses, names, self._projection.so_far(variables))

    def _refuse(self, cause: str, line: int = 0) -> NoReturn:
        raise FormatError(f"{self.name}, line {line or self._scanner.line}: {cause}")

    def remark(self, oddity: str, line: int = 0) -> None:
        """Warn of an oddity, or refuse it if reading is strict."""
        message = f"{self.name}, line {line}: {oddity}" if line else f"{self.name}: {oddity}"
        if self._strict:
            raise FormatError(message)
        self._warn(message)

    def _warn_of_comment(self, oddity: str, line: int) -> None:
        """Any comment is valid DIMACS, so even strict reading refuses none."""
        self._warn(f"{self.name}, line {line}: {oddity}")

    # Moving through the text.

    def _refill(self) -> bool:
        """Append a chunk, dropping what has been read. The text gets a final space."""
        chunk = next(self._chunks, None)
        if chunk is None:
            if self._index >= len(self._data) or self._data[-1:].isspace():
                return False
            chunk = b" "
        self._data, self._index = self._data[self._index :] + chunk, 0
        return True

    def _look(self, end: re.Pattern[bytes]) -> bytes:
        """Return the text from here to a pattern, or as much of it as may be looked ahead."""
        while True:
            found = end.search(self._data, self._index, self._index + LOOKAHEAD)
            if found or len(self._data) - self._index >= LOOKAHEAD or not self._refill():
                return self._data[self._index : found.start() if found else self._index + LOOKAHEAD]

    def _rest_of_line(self) -> Iterator[bytes]:
        """Read up to the line's end, in pieces."""
        while True:
            text = self._look(_LINE_END)
            self._index += len(text)
            yield text
            if len(text) < LOOKAHEAD:
                return

    def _queries(self) -> Iterator[list[int]]:
        """Read to the end, pausing after each query."""
        scanner = self._scanner
        with closing(self._chunks):
            while self._index < len(self._data) or self._refill():
                self._index = scanner.scan(self._data, self._index)
                if self._strict and scanner.clauses.batch.count > _READ_TO_THE_END:
                    self._check_counts_so_far()
                if scanner.stopped:
                    query = scanner.take_query()
                    if query is None:
                        self._refuse(self._complaints.about_open_clause(), scanner.clause_line)
                    self.queries += 1
                    yield query
                elif self._index < len(self._data):
                    cut = not _SPACE.search(self._data, self._index, self._index + LOOKAHEAD)
                    token = self._look(_SPACE)
                    if not cut or len(token) >= LOOKAHEAD:
                        self._interpret(token)
        if scanner.query is not None:
            self.remark("the last query has no closing 0", scanner.token_line)
            self.queries += 1
            yield scanner.query

    # The tokens that the scanner leaves.

    def _interpret(self, token: bytes) -> None:
        scanner = self._scanner
        word = token.lower()
        starts_line = scanner.starts_line()
        if word == b"c" or (word.startswith(b"c") and scanner.expects_comment()):
            self._comment(starts_line)
            return
        if not (scanner.token_line or _USUAL_START.fullmatch(word)):
            self._check_kind(token)
        scanner.note_token()
        if self._trailer:
            if word not in (b"0", b"\x1a"):
                self._refuse(f"{quoted(token)} follows the end mark %")
            self._index += 1
        elif scanner.pairs and scanner.halted:
            self._pair_counts()
        elif word in (b"%", b"\x1a") and starts_line:
            self._trailer = True
            scanner.halt(True)
            self._index += 1
        elif word == b"p":
            self._header()
        elif word == b"a" and self.format == "icnf":
            if scanner.length or scanner.query is not None:
                self._refuse("a query starts before the closing 0 of what precedes it")
            scanner.open_query()
            self._index += 1
        elif word == b"0" and len(self._counts) == scanner.length == 1:  # it may be a count
            self._zeros[scanner.clauses.batch.count] = scanner.line
            scanner.repeat_literal()
            self._index += 1
        else:
            self._refuse(self._complaints.about_token(token, starts_line, self._header_line > 0))

    def _check_kind(self, first_token: bytes) -> None:
        """Refuse a feature model or a saved problem as what it is."""
        from inc2sat._files.kinds import DIMACS, kind_of_file  # late, as only a bad file needs it

        while not (kind := kind_of_file(self.name, self._data[self._index :])):
            needs_more = first_token.startswith((b"//", b"/*", b"{", b"<"))
            if not (needs_more and len(self._data) - self._index < LOOKAHEAD and self._refill()):
                return
        if kind is not DIMACS:
            raise FormatError(
                f"{self.name}: {self._complaints.about_kind(kind.title, kind.reader)}"
            )

    def _comment(self, starts_line: bool) -> None:
        pieces = self._rest_of_line()
        text = next(pieces)
        if starts_line:
            self._scanner.comments.note(text, 0, len(text))
        if keyword := KEYWORD.match(text):
            self._projection.read(chain([text[keyword.end() :]], pieces), self._scanner.line)
        for _ in pieces:
            pass

    def _header(self) -> None:
        scanner = self._scanner
        text = self._look(_LINE_END)
        header = _HEADER.match(text)
        if scanner.pairs:
            self._refuse(f"a DIMACS header; leave out {self._options.pairs}")
        if header is None or NUMBER.fullmatch(text[header.end() :].strip()):
            self._refuse(self._complaints.about_header(text))
        if self._header_line:
            self._refuse(f"a second header; the first is on line {self._header_line}")
        if scanner.zeros or scanner.length:
            self._refuse("the header must come before the clauses")
        self._header_line = scanner.line
        self._index += header.end()
        if header[1] is None:
            if self.format == "dimacs":
                self._refuse(f"an iCNF header; use {self._options.icnf}")
            self.format = "icnf"
        elif int(header[1]) > self._limit:
            self._refuse(self._complaints.beyond_limit(f"the header's count of {int(header[1])}"))
        elif self.format == "icnf":
            scanner.clauses.batch.declare(int(header[1]))
        else:
            self._counts = [int(header[1]), int(header[2])]

    def _pair_counts(self) -> None:
        text = self._look(_LINE_END)
        counts = _COUNTS.fullmatch(text)
        if text.lower().split()[0] == b"p":
            self._header()
        if counts is None:
            found = quoted(text.strip())
            self._refuse(f"{self._options.pairs} expects a line of one or two counts, not {found}")
        self._counts = [int(count) for count in counts.groups() if count]
        self._header_line = self._scanner.line
        self._index += len(text)
        self._scanner.halt(False)

    # The end of the file.

    def _last_formulas(self) -> list[ReadClauses]:
        formulas = self._finish()
        if self.format != "icnf":  # in iCNF, a query can bring in any variable
            self._projection.check_within(max(each.batch.variables for each in formulas))
        return formulas

    def _finish(self) -> list[ReadClauses]:
        """Return the clauses not yet handed out: of one formula, or of each in a series."""
        scanner = self._scanner
        clauses = scanner.clauses
        if scanner.length:
            self._close_last_clause()
        if not scanner.token_line:
            cause = (
                "every line starts with c and was taken for a comment"
                if scanner.comments.count
                else "the file has no header and no clauses"
            )
            self.remark(f"{cause}, so it is the empty formula", 1)
        elif len(self._counts) == 1 and (formulas := self._series(clauses)):
            self.is_series = len(formulas) > 1
            return formulas
        elif self._counts:
            self._check_counts(clauses)
        elif self.format != "icnf":
            if re.search(r"\.wcnf(\.\w+)?$", self.name, re.IGNORECASE):
                self._refuse(WEIGHTED, 1)
            if clauses.count_last_zeros(1):
                self.remark(
                    "with no header, a lone last 0 is read as the empty clause", scanner.clause_line
                )
        if skipped := clauses.skipped + self._skipped_earlier:
            self._warn(
                f"{self.name}: left out {counted(skipped, 'clause')} of over two literals; only "
                '"unsatisfiable" and forced literals hold for the whole file'
            )
        return [clauses]

    def _close_last_clause(self) -> None:
        scanner = self._scanner
        line = scanner.clause_line
        if not scanner.pairs:
            spread = not self._header_line and scanner.token_line > line
            if not scanner.zeros and (scanner.long.size() or spread):
                advice = f"if it has two literals a line and no zeros, use {self._options.pairs}"
                self._refuse(f"no 0 ends any clause in this file; {advice}", line)
            if scanner.long.size() and scanner.token_line > line:
                self._refuse("from here on no 0 ends a clause", line)
        scanner.end_clause()
        if scanner.stopped:
            self._refuse(self._complaints.about_open_clause(), line)
        if not scanner.pairs:
            self.remark("the last clause has no closing 0; the file may be cut off", line)

    def _series(self, lines: ReadClauses) -> list[ReadClauses]:
        """Return the formulas of a file of pairs whose one count is the number of formulas."""
        [count] = self._counts
        series = _Series(lines, count, self._header_line, self._zeros)
        seems = f"this seems to be {counted(count, 'formula')}, each under its own counts"
        if series.flaw and series.is_set_apart:
            self._refuse(f"{seems}, but {series.flaw}", series.flaw_line)
        if series.flaw and self._zeros:
            self._refuse(self._complaints.about_zero_in_pairs(), min(self._zeros.values()))
        could_be_one = lines.batch.variables <= count and not (series.is_set_apart or self._zeros)
        if series.flaw or (could_be_one and count == 1):
            return []
        if could_be_one:
            self.remark(f"{seems}; if it is one, put both its counts here", self._header_line)
        return series.formulas

    def _check_counts_so_far(self) -> None:
        if len(self._counts) == 2:
            declared = [max(self._counts)] * 2 if self._scanner.pairs else self._counts
            if oddity := _differences(self._scanner.clauses, declared[0], declared[1], False):
                self._refuse(oddity, self._header_line)

    def _check_counts(self, clauses: ReadClauses) -> None:
        batch, pairs = clauses.batch, self._scanner.pairs
        variables, expected = _declared_by_pairs(self._counts, clauses) if pairs else self._counts
        excess = max(batch.count + clauses.skipped - expected, 0)
        if stray := clauses.count_last_zeros(excess):
            zeros = "a stray 0" if stray == 1 else f"{stray:,} stray zeros"
            self.remark(
                f"{zeros} after the last of the declared clauses, not read as "
                + ("a clause" if stray == 1 else "clauses"),
                clauses.line_of(batch.count - stray + 1),
            )
            clauses.drop_last(stray)
        if variables > self._limit:
            cause = self._complaints.beyond_limit(f"the count of {variables}")
            self._refuse(cause, self._header_line)
        if oddity := _differences(clauses, variables, expected, True):
            self.remark(oddity, self._header_line)
        batch.declare(variables)


def _declared_by_pairs(counts: list[int], clauses: ReadClauses) -> tuple[int, int]:
    """Return the variables and the clauses that the first line of a file of pairs declares."""
    batch = clauses.batch
    if len(counts) == 1:  # of the variables or, in some courses, of the clauses
        is_of_clauses = counts[0] == batch.count
        return max(counts[0], batch.variables if is_of_clauses else 0), batch.count
    variables, expected = counts  # contests use both orders
    return (expected, variables) if variables == batch.count != expected else (variables, expected)


def _differences(clauses: ReadClauses, variables: int, expected: int, is_whole: bool) -> str:
    """Say how the clauses differ from the declared counts, or nothing if they do not."""
    oddities = []
    if clauses.batch.variables > variables:
        used = clauses.batch.variables
        oddities.append(f"declares {counted(variables, 'variable')}, but uses variable {used}")
    found, declares = clauses.batch.count + clauses.skipped, counted(expected, "clause")
    if found > expected:
        oddities.append(f"declares {declares}, but has {'' if is_whole else 'at least '}{found:,}")
    elif found < expected and is_whole:
        oddities.append(f"declares {declares}, but has {found:,}, so it may be cut off")
    return "the file " + "; it ".join(oddities) if oddities else ""


class _Series:
    """A file of pairs, cut into several formulas if it holds them as Rosalind's exercises do.

    Such a file starts with the number of formulas, and each formula starts with its own two counts.
    But a line of two counts looks like a clause, so the file is read as one formula first, and cut
    up here if its lines fit that pattern exactly.
    """

    def __init__(self, lines: ReadClauses, count: int, first_line: int, zeros: Collection[int]):
        self._lines = lines
        self._count = count
        self._zeros = zeros  # the indices of the lines whose second number is 0
        self.formulas: list[ReadClauses] = []
        self.flaw = ""  # why the lines do not fit the pattern; empty if they do
        self.flaw_line = first_line
        for swapped in (False, True, False):  # end on the usual order, to report its flaw
            if self._cut(swapped):
                break
        self.is_set_apart = self._is_set_apart(first_line)

    def _cut(self, swapped: bool) -> bool:
        self.formulas, start, total = [], 0, self._lines.batch.count
        while start < total:
            self.flaw_line = self._lines.line_of(start + 1)
            numbers = self._lines.batch.clause(start)
            counts = numbers[0], 0 if start in self._zeros else numbers[-1]
            variables, size = counts[::-1] if swapped else counts
            stop = start + 1 + size
            if len(self.formulas) == self._count or min(counts) < 0:
                self.flaw = "this line is no part of any of them"
            elif stop > total:
                self.flaw = f"this one declares {counted(size, 'clause')}, but has fewer"
            elif (formula := self._lines.between(start + 1, stop)).batch.variables > variables:
                self.flaw = f"this one has more than the {counted(variables, 'variable')} declared"
            elif self._zeros and any(index in self._zeros for index in range(start + 1, stop)):
                self.flaw = "a clause of this one has the literal 0"
            else:
                formula.batch.declare(variables)
                self.formulas.append(formula)
                start = stop
                continue
            return False
        is_whole = len(self.formulas) == self._count > 0
        self.flaw = "" if is_whole else f"it ends after {len(self.formulas):,} of them"
        return is_whole

    def _is_set_apart(self, first_line: int) -> bool:
        """Whether the first formula has empty lines round it, which hardly happens by chance."""
        if not self.formulas:
            return False
        line_of, last = self._lines.line_of, self.formulas[0].batch.count + 1
        return line_of(1) > first_line + 1 and line_of(last + 1) != line_of(last) + 1
