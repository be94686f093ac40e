"""Collecting the variables that comments such as `c p show 1 2 0` and `c ind 1 2 0` list."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice

from inc2sat._base.text import counted
from inc2sat._files.comments import LOOKAHEAD
from inc2sat._files.complaints import NUMBER, Complaints, quoted

# The scanner leaves these lines to the reader: see `may_be_projection`.
KEYWORD = re.compile(rb"c\s+(?:ind|p\s+show)\s", re.IGNORECASE)
_LIKE_A_NUMBER = re.compile(rb"[-+]?\d")
_MOST_DIGITS = 18
_MOST_WARNINGS = 10


class Projection:
    """The union of such lines. A malformed one gets a warning, but a prose comment does not."""

    def __init__(self, limit: int, complaints: Complaints, warn: Callable[[str, int], None]):
        self._limit = limit
        self._complaints = complaints
        self._warn = warn
        self._lines: dict[int, int] = {}  # by variable, the first line that lists it
        self._is_given = False
        self._warnings = 0

    def read(self, pieces: Iterable[bytes], line: int) -> None:
        """Take what follows the keyword. It comes in pieces, since a line can be of any length."""
        words = _words(pieces)
        first = next(words, b"")
        if not _LIKE_A_NUMBER.match(first):
            return
        variables: set[int] = set()
        oddities: dict[str, str] = {}  # the first of each kind
        for word in chain([first], words):
            if not NUMBER.fullmatch(word):
                self._ignore(word, line)
                return
            digits = word.lstrip(b"+-0")
            if not digits:
                break
            if len(digits) > _MOST_DIGITS or int(digits) > self._limit:
                if "limit" not in oddities:
                    what = f"{quoted(word)} is left out, since it"
                    oddities["limit"] = self._complaints.beyond_limit(what)
                continue
            variables.add(int(digits))
            if word.startswith(b"-") and "sign" not in oddities:
                oddities["sign"] = f"the literal {quoted(word)} is read as its variable"
        else:
            oddities["end"] = "there is no closing 0, so the line may be cut off"
        if rest := next(words, b""):
            if not (variables or oddities):
                self._ignore(rest, line)
                return
            oddities["end"] = f"what follows the closing 0 is ignored, from {quoted(rest)} on"
        self._is_given = True
        for variable in variables:
            self._lines.setdefault(variable, line)
        if oddities:
            self._remark("in this projection, " + "; ".join(oddities.values()), line)

    def check_within(self, variables: int) -> None:
        """Warn of each line that lists a variable which the formula does not have."""
        beyond = defaultdict(list)
        for variable, line in self._lines.items():
            if variable > variables:
                beyond[line].append(variable)
        for line, found in beyond.items():
            others = f" and {len(found) - 1:,} more are" if len(found) > 1 else " is"
            self._remark(
                f"in this projection, variable {min(found)}{others} left out, "
                f"since the formula has {counted(variables, 'variable')}",
                line,
            )

    def so_far(self, variables: int) -> Callable[[], list[int] | None]:
        """Return a function that lists the variables read until now, up to `variables`."""
        lines, count, is_given = self._lines, len(self._lines), self._is_given
        return lambda: (
            sorted(each for each in islice(lines, count) if each <= variables) if is_given else None
        )

    def _ignore(self, word: bytes, line: int) -> None:
        self._remark(f"this comment is not read as a projection, because of {quoted(word)}", line)

    def _remark(self, oddity: str, line: int) -> None:
        self._warnings += 1
        if self._warnings <= _MOST_WARNINGS:
            self._warn(oddity, line)
        elif self._warnings == _MOST_WARNINGS + 1:
            self._warn(f"{oddity}; further odd projection lines get no warning", line)


def _words(pieces: Iterable[bytes]) -> Iterator[bytes]:
    """Split text at white space, wherever its pieces were cut. An endless word is shortened."""
    unfinished = b""
    for piece in pieces:
        text = unfinished + piece
        words = text.split()
        unfinished = words.pop() if words and not text[-1:].isspace() else b""
        if len(unfinished) > LOOKAHEAD:
            unfinished = unfinished[:LOOKAHEAD] + b"..."
        yield from words
    if unfinished:
        yield unfinished
