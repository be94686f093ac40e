"""The one reader of DIMACS, iCNF and pairs: headers, comments, queries, and all their faults."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import NoReturn

from inc2sat._errors import FormatError, InvalidValueError, shown
from inc2sat._files.formula import Formula
from inc2sat._files.scanner import ReadClauses, Scanner
from inc2sat._files.source import Source, name_of, read_chunks
from inc2sat._intake import as_variable_limit
from inc2sat._text import counted, plain

FORMATS = ("auto", "dimacs", "icnf", "pairs")
_LOOKAHEAD = 1 << 16  # the longest token, header or name
_SPACE = re.compile(rb"\s")
_LINE_END = re.compile(rb"[\r\n]")
_NUMBER = re.compile(rb"[-+]?\d+")
_NAME = re.compile(rb"c[ \t]+(\d{1,10})[ \t]+(\S.*)", re.IGNORECASE)
_HEADER = re.compile(rb"p\s+(?:cnf\s+(\d{1,99})\s+(\d{1,99})|inccnf)(?!\S)", re.IGNORECASE)
_COUNTS = re.compile(rb"(\d{1,99})(?:\s+(\d{1,99}))?\s*")
_WEIGHTED = "this is weighted CNF (MaxSAT), which inc2sat does not solve"
_XOR = "this file has XOR constraints, which inc2sat does not read"
_QUANTIFIED = "this is quantified CNF (QDIMACS), which inc2sat does not solve"
_TRY_PAIRS = "if it has two literals a line and no zeros, use --format pairs"


class Reader:
    def __init__(
        self,
        source: Source,
        *,
        format: str,
        strict: bool,
        max_vars: int,
        skip_long_clauses: bool,
        warn: Callable[[str], None],
        progress: Callable[[int], None] = lambda _: None,
    ) -> None:
        if format not in FORMATS:
            raise InvalidValueError(
                f"format must be one of {', '.join(FORMATS)}, not {shown(format)}"
            )
        self.name = name_of(source)
        self.format = format  # "auto" until a header settles it
        self._strict = strict
        self._limit = as_variable_limit(max_vars)
        self._warn = warn
        self._chunks = read_chunks(source, progress)
        self._data = b""  # the part of the text at hand
        self._index = 0  # and how far it has been read
        self._scanner = Scanner(self._limit, skip_long_clauses, format == "pairs")
        self._header_line = 0
        self._counts: list[int] = []  # as declared
        self._names: dict[int, str] = {}
        self._skipped_earlier = 0  # long clauses in parts already handed out
        self._trailer = False  # whether a % has ended the clauses

    def parts(self) -> Iterator[tuple[Formula, list[int] | None]]:
        """Yield each query with the clauses since the last, and finally the rest with None."""
        for query in self._queries():
            clauses = self._scanner.take_clauses()
            self._skipped_earlier += clauses.skipped
            yield Formula(clauses, self._names), query
        yield self._finish(), None

    def whole(self, *, ignore_queries: bool) -> Formula:
        """Return all the clauses."""
        count = 0
        with closing(self._chunks):
            for _ in self._queries():
                if not ignore_queries:
                    self._refuse("this is an iCNF query; read the file with read_icnf")
                count += 1
        if count:
            self._warn(
                f"{self.name}: ignored its {counted(count, 'query line')}, and read all clauses"
            )
        return self._finish()

    def _refuse(self, cause: str, line: int = 0) -> NoReturn:
        raise FormatError(f"{self.name}, line {line or self._scanner.line}: {cause}")

    def _remark(self, oddity: str, line: int) -> None:
        if self._strict:
            self._refuse(oddity, line)
        self._warn(f"{self.name}, line {line}: {oddity}")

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
            found = end.search(self._data, self._index, self._index + _LOOKAHEAD)
            if found or len(self._data) - self._index >= _LOOKAHEAD or not self._refill():
                return self._data[
                    self._index : found.start() if found else self._index + _LOOKAHEAD
                ]

    def _queries(self) -> Iterator[list[int]]:
        """Read to the end, pausing after each query."""
        scanner = self._scanner
        with closing(self._chunks):
            while self._index < len(self._data) or self._refill():
                self._index = scanner.scan(self._data, self._index)
                if scanner.stopped:
                    query = scanner.take_query()
                    if query is None:
                        self._refuse_clause()
                    yield query
                elif self._index < len(self._data):
                    cut = not _SPACE.search(self._data, self._index, self._index + _LOOKAHEAD)
                    token = self._look(_SPACE)
                    if not cut or len(token) >= _LOOKAHEAD:
                        self._interpret(token)
        if scanner.query is not None:
            self._remark("the last query has no closing 0", scanner.token_line)
            yield scanner.query

    def _interpret(self, token: bytes) -> None:
        """Deal with a token that the scanner would not take."""
        scanner = self._scanner
        word = token.lower()
        starts_line = scanner.token_line < scanner.line
        if word == b"c" or (starts_line and word.startswith(b"c")):
            self._comment()
            return
        scanner.note_token()
        if self._trailer:
            if word not in (b"0", b"\x1a"):
                self._refuse(f"{_quoted(token)} follows the end mark %")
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
        else:
            self._refuse(self._complaint(token, starts_line))

    def _complaint(self, token: bytes, starts_line: bool) -> str:
        word = token.lower()
        if _NUMBER.fullmatch(token):
            if token.lstrip(b"+-0"):
                return self._beyond_limit(f"literal {_quoted(token)}")
            if self._scanner.pairs:
                return (
                    "0 is not a literal; if zeros end this file's clauses, leave out --format pairs"
                )
        if starts_line and word == b"a" and not self._header_line:
            return "a query, but no 'p inccnf' header; for iCNF use --format icnf"
        if starts_line and word in (b"a", b"e"):
            return _QUANTIFIED
        if starts_line and word == b"h":
            return _WEIGHTED
        if starts_line and re.fullmatch(rb"x-?\d*", word):
            return f"{_quoted(token)}: {_XOR}"
        return f"{_quoted(token)} is not a literal; expected a whole number such as 3 or -3"

    def _beyond_limit(self, what: str) -> str:
        return f"{what} is beyond the limit of {self._limit:,} variables; raise it with --max-vars"

    def _refuse_clause(self) -> NoReturn:
        scanner = self._scanner
        if scanner.pairs:
            cause = f"expected two literals on the line, but found {scanner.length}"
        else:
            literals = list(scanner.more or ())
            text = " ".join(map(str, literals[:6])) + (" ..." if len(literals) > 6 else "")
            size = "three" if len(literals) == 3 else f"{len(literals):,}"
            cause = (
                f"the clause '{text}' has {size} literals, and 2-SAT allows two; "
                "--skip-long-clauses leaves such clauses out"
            )
        self._refuse(cause, scanner.clause_line)

    def _comment(self) -> None:
        text = self._look(_LINE_END)
        named = _NAME.fullmatch(text) if len(text) < _LOOKAHEAD else None
        if named and 0 < int(named[1]) <= self._limit:
            self._names[int(named[1])] = _decode(named[2].strip())
        self._index += len(text)
        while len(text) >= _LOOKAHEAD:
            text = self._look(_LINE_END)
            self._index += len(text)

    def _header(self) -> None:
        scanner = self._scanner
        text = self._look(_LINE_END)
        header = _HEADER.match(text)
        if scanner.pairs:
            self._refuse("a DIMACS header; leave out --format pairs")
        if header is None or _NUMBER.fullmatch(text[header.end() :].strip()):
            kind = b"".join(text.lower().split()[1:2])
            expected = (
                f"expected the header 'p cnf VARIABLES CLAUSES', but found {_quoted(text.strip())}"
            )
            self._refuse({b"wcnf": _WEIGHTED, b"xnf": _XOR, b"xcnf": _XOR}.get(kind, expected))
        if self._header_line:
            self._refuse(f"a second header; the first is on line {self._header_line}")
        if scanner.zeros or scanner.length:
            self._refuse("the header must come before the clauses")
        self._header_line = scanner.line
        self._index += header.end()
        if header[1] is None:
            if self.format == "dimacs":
                self._refuse("an iCNF header; use --format icnf")
            self.format = "icnf"
        elif int(header[1]) > self._limit:
            self._refuse(self._beyond_limit(f"the header's count of {int(header[1])}"))
        elif self.format == "icnf":
            scanner.clauses.batch.declare(int(header[1]))
        else:
            self._counts = [int(header[1]), int(header[2])]

    def _pair_counts(self) -> None:
        text = self._look(_LINE_END)
        counts = _COUNTS.fullmatch(text)
        if counts is None:
            self._refuse(
                f"--format pairs expects a line of one or two counts, not {_quoted(text.strip())}"
            )
        self._counts = [int(count) for count in counts.groups() if count]
        self._header_line = self._scanner.line
        self._index += len(text)
        self._scanner.halt(False)

    def _finish(self) -> Formula:
        scanner = self._scanner
        clauses = scanner.clauses
        if scanner.length:
            self._close_last_clause()
        if not scanner.token_line:
            self._remark("the file has no header and no clauses, so it is the empty formula", 1)
        elif self._counts:
            self._check_counts(clauses)
        elif self.format != "icnf":
            if self.name.lower().endswith(".wcnf"):
                self._refuse(_WEIGHTED, 1)
            if _ends_with_lone_zero(clauses):
                self._remark(
                    "with no header, a lone last 0 is read as the empty clause", scanner.clause_line
                )
        if skipped := clauses.skipped + self._skipped_earlier:
            self._warn(
                f"{self.name}: left out {counted(skipped, 'clause')} of over two literals; only "
                '"unsatisfiable" and forced literals hold for the whole file'
            )
        variables = self._limit if self.format == "icnf" else clauses.batch.variables
        return Formula(
            clauses, {key: name for key, name in self._names.items() if key <= variables}
        )

    def _close_last_clause(self) -> None:
        scanner = self._scanner
        line = scanner.clause_line
        if not scanner.pairs:
            spread = not self._header_line and scanner.token_line > line
            if not scanner.zeros and (scanner.more or spread):
                self._refuse(f"no 0 ends any clause in this file; {_TRY_PAIRS}", line)
            if scanner.more and scanner.token_line > line:
                self._refuse("from here on no 0 ends a clause", line)
        scanner.end_clause()
        if scanner.stopped:
            self._refuse_clause()
        if not scanner.pairs:
            self._remark("the last clause has no closing 0; the file may be cut off", line)

    def _check_counts(self, clauses: ReadClauses) -> None:
        batch, line = clauses.batch, self._header_line
        variables, expected = self._counts[0], self._counts[-1]
        if len(self._counts) == 1:  # of the variables or, in some courses, of the clauses
            expected = batch.count
            variables = max(variables, batch.variables) if variables == batch.count else variables
        elif (
            self._scanner.pairs and variables == batch.count != expected
        ):  # contests use both orders
            variables, expected = expected, variables
        while batch.count + clauses.skipped > expected and _ends_with_lone_zero(clauses):
            stray = clauses.line_of(batch.count)
            self._remark(
                "a stray 0 after the last of the declared clauses, not read as a clause", stray
            )
            clauses.drop_last()
        if variables > self._limit:
            self._refuse(self._beyond_limit(f"the count of {variables}"), line)
        oddities = []
        if batch.variables > variables:
            oddities.append(
                f"declares {counted(variables, 'variable')}, but uses variable {batch.variables}"
            )
        if (found := batch.count + clauses.skipped) != expected:
            cut = ", so it may be cut off" if found < expected else ""
            oddities.append(f"declares {counted(expected, 'clause')}, but has {found:,}{cut}")
        if oddities:
            self._remark("the file " + "; it ".join(oddities), line)
        batch.declare(variables)


def _ends_with_lone_zero(clauses: ReadClauses) -> bool:
    last = clauses.batch.count
    is_last = clauses.number_in_file(last) == last + clauses.skipped
    return last > 0 and is_last and not clauses.batch.clause(last - 1)


def _decode(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", errors="replace")


def _quoted(token: bytes) -> str:
    text = _decode(token)
    return f"'{plain(text[:40])}{'...' if len(text) > 40 else ''}'"
