"""Collecting the names that comments such as `c 12 Sunroof` give to variables."""

from __future__ import annotations

from inc2sat._base.native import Big, ByteTable, Long, exposed, may_raise
from inc2sat._files.comment_text import decode, states_counts

LOOKAHEAD = 1 << 16  # the longest token, header or name


class Comments:
    """Names are kept as bytes until they are asked for, which most programs never do."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        # By variable. A text that was marked with $ gets a leading space, and is a name even if it
        # reads like "variables, 3 clauses".
        self._texts: dict[int, bytes] = {}
        self.count: Long = 0

    @exposed
    @may_raise
    def note(self, data: bytes, start: Long, stop: Long) -> None:
        """Read the comment `data[start:stop]`, which is a line of its own."""
        text: ByteTable = data
        self.count += 1
        index = digits = _after_blanks(text, start + 1, stop)
        variable: Long = 0
        while index < stop and is_digit(text[index]) and variable <= self._limit:
            variable = 10 * variable + text[index] - ord("0")
            index += 1
        is_marked: bool = index < stop and text[index] == ord("$")  # as in `c 7$ helper`
        if is_marked:
            index += 1
        name = _after_blanks(text, index, stop)
        while stop > name and is_space(text[stop - 1]):
            stop -= 1
        is_well_formed: bool = start + 1 < digits and index < name < stop < start + LOOKAHEAD
        if is_well_formed and 0 < variable <= self._limit:
            self._keep(variable, b" " + data[name:stop] if is_marked else data[name:stop])

    @may_raise
    def _keep(self, variable: Big, text: bytes) -> None:
        """Record a comment's text. A later one replaces an earlier one only if it is a name."""
        if self._texts.setdefault(variable, text) is not text and _is_name(text):
            self._texts[variable] = text

    @exposed
    def names(self, variables: int) -> dict[int, str]:
        """Return the names of the variables up to this one."""
        return {
            variable: decode(text.strip())
            for variable, text in self._texts.items()
            if variable <= variables and _is_name(text)
        }


@may_raise
def _is_name(text: bytes) -> bool:
    return text.startswith(b" ") or not states_counts(text)


def may_be_projection(text: ByteTable, start: Long, stop: Long) -> bool:
    """Whether the comment `text[start:stop]` starts with `c ind` or `c p s`, in either case."""
    index = _after_blanks(text, start + 1, stop)
    if index + 3 >= stop:
        return False
    if _lower(text[index]) == ord("p") and is_space(text[index + 1]):
        index = _after_blanks(text, index + 1, stop)
        return index < stop and _lower(text[index]) == ord("s")
    return (
        _lower(text[index]) == ord("i")
        and _lower(text[index + 1]) == ord("n")
        and _lower(text[index + 2]) == ord("d")
        and is_space(text[index + 3])
    )


def _lower(letter: int) -> int:
    return letter | 0x20


def _after_blanks(text: ByteTable, index: Long, stop: Long) -> Long:
    while index < stop and is_space(text[index]):
        index += 1
    return index


def is_space(byte: int) -> bool:
    return byte == ord(" ") or ord("\t") <= byte <= ord("\r")


def is_digit(byte: int) -> bool:
    return ord("0") <= byte <= ord("9")
