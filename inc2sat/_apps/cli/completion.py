"""What the Tab key offers in the shell."""

from __future__ import annotations

import glob
import os

from inc2sat._apps.cli.names import NEGATIONS, Names
from inc2sat._apps.cli.shell import COMMANDS
from inc2sat._apps.cli.words import WORD, Word, as_typed, as_word
from inc2sat._base.text import plain


def completions(line: str, names: Names) -> tuple[str, list[str]]:
    """Return the line up to its last word, which may be in open quotes, and that word's endings."""
    words = list(WORD.finditer(line))
    start = words.pop().start() if words and words[-1].end() == len(line) else len(line)
    before, word = line[:start], as_word(line[start:])
    command = words[0][0].lower() if words else "help"
    if command == "help":
        return before, [f"{each} " for each in COMMANDS if each.startswith(word.text.lower())]
    if command in ("load", "save"):
        return before, _all_as_typed(_paths(word.text), word.is_quoted)
    return before, _literals(word, names)


def _literals(word: Word, names: Names) -> list[str]:
    """A sign is first taken to negate, but within quotes it is first taken to start a name."""
    signs = [word.text[0], ""] if word.text.startswith(tuple(NEGATIONS)) else [""]
    for sign in signs if word.typed[:1] in NEGATIONS else reversed(signs):
        if found := names.starting_with(word.text[len(sign) :]):
            in_quotes = word.is_quoted or any(names.needs_quotes(sign, name) for name in found)
            return [f"{sign}{name} " for name in _all_as_typed(found, in_quotes)]
    return []


def _paths(start: str) -> list[str]:
    paths = glob.glob(glob.escape(os.path.expanduser(start)) + "*")
    return sorted(path + os.sep * os.path.isdir(path) for path in paths if plain(path) == path)


def _all_as_typed(texts: list[str], in_quotes: bool) -> list[str]:
    """Quote all or none, so that they keep their common start."""
    in_quotes = in_quotes or any(as_typed(text) != text for text in texts)
    return [as_typed(text, in_quotes) for text in texts]
