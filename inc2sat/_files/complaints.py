"""What to say about a malformed file, in the words of the command line or of the library."""

from __future__ import annotations

import re
from typing import NamedTuple

from inc2sat._base.text import plain
from inc2sat._files.comment_text import decode
from inc2sat._files.scanner import Scanner

NUMBER = re.compile(rb"[-+]?\d+")
WEIGHTED = "this is weighted CNF (MaxSAT), which inc2sat does not solve"
_XOR = "this file has XOR constraints, which inc2sat does not read"
_QUANTIFIED = "this is quantified CNF (QDIMACS), which inc2sat does not solve"


class Options(NamedTuple):
    """How the user would spell each option that a complaint recommends."""

    pairs: str
    icnf: str
    max_vars: str
    skip: str
    keep: str
    other_kind: str  # what to do with a file that is no formula; {} is the call that reads it


FLAGS = Options(
    "--format pairs",
    "--format icnf",
    "--max-vars",
    "--skip-long-clauses",
    "--search",
    "open it with `inc2sat analyze` or `inc2sat explore`, or convert it with `inc2sat export`",
)
ARGUMENTS = Options(
    'format="pairs"',
    "read_icnf",
    "max_vars=",
    "skip_long_clauses=True",
    "keep_long_clauses=True, for a Search,",
    "read it with {}",
)


class Complaints:
    def __init__(self, scanner: Scanner, limit: int, options: Options) -> None:
        self._scanner = scanner
        self._limit = limit
        self._options = options

    def about_token(self, token: bytes, starts_line: bool, has_header: bool) -> str:
        word = token.lower()
        if NUMBER.fullmatch(token):
            if token.lstrip(b"+-0"):
                return self.beyond_limit(f"literal {quoted(token)}")
            if self._scanner.pairs:
                return self.about_zero_in_pairs()
        if starts_line and word == b"a" and not has_header:
            return f"a query, but no 'p inccnf' header; for iCNF use {self._options.icnf}"
        if starts_line and word in (b"a", b"e"):
            return _QUANTIFIED
        if starts_line and word == b"h":
            return WEIGHTED
        if starts_line and re.fullmatch(rb"x-?\d*", word):
            return f"{quoted(token)}: {_XOR}"
        if re.fullmatch(rb"(?:[-+]?\d+[,;])+(?:[-+]?\d+)?", token):
            return f"{quoted(token)} is not a literal; separate the numbers by spaces"
        return f"{quoted(token)} is not a literal; expected a whole number such as 3 or -3"

    def about_kind(self, title: str, reader: str) -> str:
        advice = self._options.other_kind.format(reader)
        return f"this looks like {title}, not DIMACS; {advice}"

    def about_zero_in_pairs(self) -> str:
        pairs = self._options.pairs
        return f"0 is not a literal; if zeros end this file's clauses, leave out {pairs}"

    def about_header(self, text: bytes) -> str:
        kind = b"".join(text.lower().split()[1:2])
        usual = f"expected the header 'p cnf VARIABLES CLAUSES', but found {quoted(text.strip())}"
        return {b"wcnf": WEIGHTED, b"xnf": _XOR, b"xcnf": _XOR}.get(kind, usual)

    def about_open_clause(self) -> str:
        if self._scanner.pairs:
            return f"expected two literals on the line, but found {self._scanner.length}"
        clause = self._scanner.long
        text = " ".join(map(str, clause.numbers(6))) + (" ..." if clause.size() > 6 else "")
        size = "three" if clause.size() == 3 else f"{clause.size():,}"
        return (
            f"the clause '{text}' has {size} literals, and 2-SAT allows two; "
            f"{self._options.keep} takes such clauses, and {self._options.skip} leaves them out"
        )

    def beyond_limit(self, what: str) -> str:
        limit = f"the limit of {self._limit:,} variables"
        return f"{what} is beyond {limit}; raise it with {self._options.max_vars}"


def quoted(token: bytes) -> str:
    text = decode(token)
    return f"'{plain(text[:40])}{'...' if len(text) > 40 else ''}'"
