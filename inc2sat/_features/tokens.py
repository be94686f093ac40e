"""From the text of a UVL file to lines of tokens. Within brackets, a line goes on past its end."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import NoReturn

from inc2sat._base.errors import FormatError
from inc2sat._base.text import in_quotes, shortened

# How large and how deep a model may be. Real ones are at least ten times smaller.
MOST_BYTES = 100_000_000  # of text, in which a file counts as often as it is imported
MOST_FEATURES = 500_000
DEEPEST_TREE = 1000
DEEPEST_BRACKETS = 1000
DEEPEST_ATTRIBUTES = 50  # `pickle` and `json` recurse over them
DEEPEST_IMPORTS = 100
LONGEST_NAME = 1000
LONGEST_NUMBER = 100

_SPACES = " \t\f\xa0"
_CURLY_QUOTES = "\u2018\u2019\u201c\u201d\u201e"
# The grammar has a few letters beyond ASCII. Here a name may be in any script.
_FOREIGN = rf"[^\x00-\xa0\s\ufeff\u200b{_CURLY_QUOTES}]"
_TOKEN = re.compile(
    rf"""[{_SPACES}]*(
        (?:[A-Za-z_]|{_FOREIGN})[^\x00-"$&(-/:<->@\[\]^`{{-\xa0\s\ufeff\u200b{_CURLY_QUOTES}]*
        | \n[{_SPACES}]* | "[^"\n]*" | '[^'\n]*' | //[^\n]* | /\*.*?\*/ | /\*
        | <=> | => | <?-> | [=!<>]= | && | \|\| | \.\.
        | -?(?:[0-9]*\.)?[0-9]+(?:[eE][-+]?[0-9]+)? | .
    )""",
    re.VERBOSE | re.DOTALL,
)
_NAME = re.compile(rf'[A-Za-z_]|{_FOREIGN}|".')
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_SPECIAL = frozenset("\n/()[]{}\"'" + _CURLY_QUOTES)
_LONGEST_SHOWN = 60


class Line:
    """The tokens of one logical line, and how far they have been read. The last one is empty."""

    __slots__ = ("_breaks", "file", "indent", "number", "place", "tokens")

    def __init__(self, file: str, number: int, indent: str) -> None:
        self.file = file
        self.number = number
        self.indent = indent
        self.tokens: list[str] = []
        self.place = 0
        self._breaks: list[int] = []  # for each line break within it, the tokens before that

    def note_breaks(self, count: int) -> None:
        self._breaks += [len(self.tokens)] * count

    def number_here(self) -> int:
        return self.number + bisect_right(self._breaks, self.place) if self._breaks else self.number

    def peek(self) -> str:
        return self.tokens[self.place]

    def take(self, token: str) -> bool:
        """Pass over the next token if it is this one."""
        is_next = self.tokens[self.place] == token
        self.place += is_next
        return is_next

    def expect(self, token: str, wanted: str) -> None:
        if not self.take(token):
            self.refuse_token(wanted)

    def word(self, wanted: str) -> str:
        """Read a name without dots, and return it without its quotation marks."""
        token = self.tokens[self.place]
        if not is_name(token):
            self.refuse_token(wanted)
        name = token.strip('"')
        if "." in name:
            self.refuse(f"the name {quoted(name)} has a dot, which UVL keeps for imported features")
        if not name.strip() or len(name) > LONGEST_NAME:
            self.refuse(
                f"a name must have from 1 to {LONGEST_NAME:,} characters, and not only spaces"
            )
        self.place += 1
        return name

    def reference(self, wanted: str) -> str:
        """Read a name, or several that are joined by dots."""
        token = self.tokens[self.place]
        is_plain = token.isidentifier() and len(token) <= LONGEST_NAME
        if is_plain and self.tokens[self.place + 1] != ".":  # a short cut for the commonest names
            self.place += 1
            return token
        words = [self.word(wanted)]
        while self.take("."):
            words.append(self.word("a name after the dot"))
        return ".".join(words)

    def refuse(self, cause: str) -> NoReturn:
        refuse(self.file, self.number_here(), cause)

    def refuse_token(self, wanted: str, advice: str = "") -> NoReturn:
        found = quoted(self.peek()) if self.peek() else "the end of the line"
        self.refuse(f"expected {wanted}, but found {found}{advice and '; '}{advice}")


def refuse(file: str, number: int, cause: str) -> NoReturn:
    raise FormatError(f"{file}, line {number}: {cause}")


def is_name(token: str) -> bool:
    return token.isidentifier() or _NAME.match(token) is not None


def quoted(text: str) -> str:
    return in_quotes(shortened(text, _LONGEST_SHOWN))


def lines_of(text: str, file: str) -> Iterator[Line]:
    """Yield the lines that have more than comments. The text must end its lines with "\\n"."""
    number, line = 0, Line(file, 0, "")
    tokens = line.tokens
    opened: list[tuple[str, int]] = []  # brackets, each with its line
    for found in _TOKEN.finditer(f"\n{text}\n"):
        token = found[1]
        first = token[0]
        if first not in _SPECIAL:
            tokens.append(token)
        elif first == "\n":
            number += 1
            if opened:
                line.note_breaks(1)
                continue
            if tokens:
                tokens.append("")
                yield line
            line = Line(file, number, token[1:])
            tokens = line.tokens
        elif token.startswith(("//", "/*")):
            if token == "/*":
                refuse(file, number, "this comment is never closed with */")
            number += (breaks := token.count("\n"))
            if tokens:
                line.note_breaks(breaks)
            else:
                line.number = number
        else:
            if cause := _fault(token, opened, number):
                refuse(file, number, cause)
            tokens.append(token)
    if opened:
        refuse(file, opened[-1][1], f"this {in_quotes(opened[-1][0])} is never closed")


def _fault(token: str, opened: list[tuple[str, int]], number: int) -> str | None:
    """Keep track of the open brackets, and return what is wrong with a token, if anything is."""
    if len(token) > 1:
        return None
    if token in _CLOSING:
        opened.append((token, number))
        if len(opened) > DEEPEST_BRACKETS:
            return f"brackets nest deeper than the limit of {DEEPEST_BRACKETS:,}"
    elif token in ")]}":
        if not opened:
            return f"this {in_quotes(token)} closes no bracket"
        bracket, since = opened.pop()
        if _CLOSING[bracket] != token:
            return f"{in_quotes(token)} cannot close the {in_quotes(bracket)} of line {since}"
    elif token in _CURLY_QUOTES:
        return f'{token} is a typographic quotation mark; write a straight " instead'
    elif token != "/":
        return f"the quotation mark {token} is not closed on its line"
    return None
