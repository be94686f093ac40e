"""What the Tab key offers in the shell."""

from __future__ import annotations

import glob
import os
import re

from inc2sat._cli.names import NEGATIONS, Names, as_typed
from inc2sat._cli.shell import COMMANDS
from inc2sat._text import plain

_WORD = re.compile(r"""(?:[^ \t"']|"[^"]*"?|'[^']*'?)+""")
_QUOTED = re.compile(r""""([^"]*)"?|'([^']*)'?""")


def completions(line: str, names: Names) -> tuple[str, list[str]]:
    """Return the line up to its last word, which may be in open quotes, and that word's endings."""
    words = list(_WORD.finditer(line))
    start = words.pop().start() if words and words[-1].end() == len(line) else len(line)
    before, typed = line[:start], line[start:]
    text = _QUOTED.sub(lambda found: found[1] or found[2] or "", typed)
    command = words[0][0].lower() if words else "help"
    if command == "help":
        return before, [f"{each} " for each in COMMANDS if each.startswith(text.lower())]
    if command in ("load", "save"):
        return before, _all_as_typed(_paths(text), typed != text)
    sign = text[:1] if text[:1] in NEGATIONS else ""
    found = _all_as_typed(names.starting_with(text[len(sign) :]), typed != text)
    return before, [f"{sign}{name} " for name in found]


def _paths(start: str) -> list[str]:
    paths = glob.glob(glob.escape(os.path.expanduser(start)) + "*")
    return sorted(path + os.sep * os.path.isdir(path) for path in paths if plain(path) == path)


def _all_as_typed(texts: list[str], in_quotes: bool) -> list[str]:
    """Quote all or none, so that they keep their common start."""
    in_quotes = in_quotes or any(as_typed(text) != text for text in texts)
    return [as_typed(text, in_quotes) for text in texts]
