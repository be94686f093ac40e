"""How the shell shows a list of literals, which can be far longer than a screen."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from inc2sat._apps.cli.names import Names
from inc2sat._apps.cli.output import WIDTH, wrapped
from inc2sat._base.text import counted

MOST_WORDS = 60  # of an abridged list
_SHORT = 2  # lines; such an answer is only its literals
_ROOM = 17  # lines of literals; with the counts, headings and prompts, they fill a screen of 24
_INDENT = "  "


def show_answer(literals: Sequence[int], names: Names, verb: str, see_all: str) -> None:
    """Print a short answer as it is, and a long one as counts, what is on and what is off.

    A long one is cut at a screen, unless `see_all`, the command that shows the rest, is empty.
    """
    start = list(islice(wrapped(map(names.word, literals)), _SHORT + 1))
    if len(start) <= _SHORT:
        print("\n".join(" ".join(line) for line in start))
        return
    on, off = [each for each in literals if each > 0], [each for each in literals if each < 0]
    print(f"{counted(len(literals), 'variable')}{verb}: {len(on):,} on, {len(off):,} off")
    if not see_all:
        on_lines, off_lines = _lines(on, names), _lines(off, names)
    else:
        on_lines, off_lines = _lines(on[:MOST_WORDS], names), _lines(off[:MOST_WORDS], names)
        on_lines = _fitting(on_lines, _ROOM - min(_height(off_lines), _ROOM // 2))
        off_lines = _fitting(off_lines, _ROOM - _height(on_lines))
    for heading, group, lines in (("on:", on, on_lines), ("off:", off, off_lines)):
        if group:
            print(heading, *(_INDENT + " ".join(line) for line in lines), sep="\n")
        if hidden := len(group) - sum(map(len, lines)):
            print(f"{_INDENT}... and {hidden:,} more (type: {see_all})")


def _lines(literals: list[int], names: Names) -> list[list[str]]:
    return list(wrapped(map(names.word, literals), WIDTH - len(_INDENT)))


def _height(lines: list[list[str]]) -> int:
    """Return the rows that lines take on a screen, where a very long name takes several."""
    return sum(1 + (len(_INDENT + " ".join(line)) - 1) // WIDTH for line in lines)


def _fitting(lines: list[list[str]], room: int) -> list[list[str]]:
    while len(lines) > 1 and _height(lines) > room:
        lines = lines[:-1]
    return lines
