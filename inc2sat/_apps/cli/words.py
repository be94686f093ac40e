"""The words of a line in the shell, and their quotation marks."""

from __future__ import annotations

import re
from typing import NamedTuple

from inc2sat._base.errors import InvalidValueError

WORD = re.compile(r"""(?:[^ \t\r\n"']+|"[^"]*"?|'[^']*'?)+""")  # its last quote may be open
_QUOTED = re.compile(r""""([^"]*)"?|'([^']*)'?""")


class Word(NamedTuple):
    typed: str
    text: str  # without its quotation marks

    @property
    def is_quoted(self) -> bool:
        return self.typed != self.text


def as_word(typed: str) -> Word:
    return Word(typed, _QUOTED.sub(lambda found: found[1] or found[2] or "", typed))


def split(line: str) -> list[Word]:
    for found in _QUOTED.finditer(line):
        if len(found[0]) == 1 or found[0][0] != found[0][-1]:
            raise InvalidValueError("a quotation mark is not closed")
    return list(map(as_word, WORD.findall(line)))


def as_typed(text: str, always_quoted: bool = False) -> str:
    if not (always_quoted or re.search(r"""[\s"']""", text)):
        return text
    return '"' + text.replace('"', '"\'"\'"') + '"'
