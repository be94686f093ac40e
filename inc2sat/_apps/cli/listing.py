"""How `analyze` lays out its lists and reasons: whole in a pipe, and to fit on a terminal."""

from __future__ import annotations

import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from unicodedata import category, east_asian_width

from inc2sat._base.text import in_quotes, plain

_INDENT = "  "
_GAP = "   "  # between columns
_FEWEST_ROWS = 3  # of a list that is cut
_OTHER_ROWS = 4  # for the command, the counts, the advice and the next prompt


class Section(NamedTuple):
    heading: str
    items: Sequence[str]


def shown_name(name: str) -> str:
    """Return a name as it is, but in quotes if its spaces would be lost among the columns."""
    return plain(name) if name and name == name.strip() and _GAP not in name else in_quotes(name)


def show_sections(sections: Sequence[Section]) -> None:
    """Print an item a line. What would overflow a terminal is set in columns, and cut to fit."""
    width, height = shutil.get_terminal_size()
    room = height - _OTHER_ROWS - 2 * len(sections)
    if not sys.stdout.isatty() or sum(len(items) for _, items in sections) <= room:
        for heading, items in sections:
            print(f"\n{heading}", *(_INDENT + item for item in items), sep="\n")
        return
    whole = [list(_rows(items[: width * height], width, height)) for _, items in sections]
    shares = _shares(list(map(len, whole)), room)
    is_cut = False
    for (heading, items), rows, share in zip(sections, whole, shares, strict=True):
        if len(rows) > share:
            rows = list(_rows(items[: width * height], width, share - 1))[: share - 1]
        print(f"\n{heading}", *(text for text, _ in rows), sep="\n")
        if hidden := len(items) - sum(count for _, count in rows):
            print(f"{_INDENT}... and {hidden:,} more")
            is_cut = True
    if is_cut:
        print("To see all, pipe the output, as with '| less', or add --json.")


def show_text(text: str) -> None:
    """On a terminal, break long lines between words, and keep their indentation."""
    if sys.stdout.isatty():
        width = shutil.get_terminal_size().columns
        text = "\n".join(_folded(line, width) for line in text.split("\n"))
    print(text)


def _folded(line: str, width: int) -> str:
    indent = " " * (len(line) - len(line.lstrip(" ")))
    return textwrap.fill(
        line,
        width,
        subsequent_indent=indent + _INDENT * 2 * bool(indent),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _shares(wanted: list[int], room: int) -> list[int]:
    """Divide some rows among lists. What a short list leaves goes to the longer ones."""
    shares = [0] * len(wanted)
    for done, index in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        shares[index] = min(wanted[index], max(room // (len(wanted) - done), _FEWEST_ROWS))
        room -= shares[index]
    return shares


def _rows(items: Sequence[str], width: int, most: int) -> Iterator[tuple[str, int]]:
    """Yield rows with their numbers of items, in as many columns as suit the first `most` rows.

    Any row beyond those may be too wide.
    """
    sizes, room = list(map(_width, items)), width - len(_INDENT)
    widths = [0]
    for count in range(min(len(items), room // len(_GAP)), 1, -1):
        tried = [max(sizes[column : count * most : count]) for column in range(count)]
        if sum(tried) + len(_GAP) * (count - 1) <= room:
            widths = tried
            break
    for start in range(0, len(items), len(widths)):
        places = range(start, min(start + len(widths), len(items)))
        cells = [items[at] + " " * (widths[at - start] - sizes[at]) for at in places]
        yield _INDENT + _GAP.join(cells).rstrip(" "), len(cells)


def _width(text: str) -> int:
    """Return the columns that a text takes on a terminal."""
    if text.isascii():
        return len(text)
    visible = (char for char in text if category(char) not in ("Mn", "Me", "Cf"))
    return sum(1 + (east_asian_width(char) in "WF") for char in visible)
