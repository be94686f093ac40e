"""A model as text, without a Python object for each variable."""

from __future__ import annotations

from inc2sat._base.native import Long, exposed

_LITERALS_A_LINE = 8
_WIDEST = 14  # bytes for one literal, with its share of what starts and ends a line


@exposed
def model_lines(values: bytes, start: int, stop: int) -> str:
    """Return `v` lines for the variables in a range, of which `values` has a 0 or 1 each."""
    text: bytearray = bytearray(_WIDEST * (stop - start))
    end: Long = len(text)  # digits come out last first, so the text is written backwards
    for variable in range(stop - 1, start - 1, -1):
        if variable == stop - 1 or (variable - start) % _LITERALS_A_LINE == _LITERALS_A_LINE - 1:
            end -= 1
            text[end] = ord("\n")
        rest: int = variable
        while rest:
            end -= 1
            text[end] = ord("0") + rest % 10
            rest //= 10
        text[end - 1] = ord("-")
        end -= 2 - values[variable]
        text[end] = ord(" ")
        if (variable - start) % _LITERALS_A_LINE == 0:
            end -= 1
            text[end] = ord("v")
    return text[end:].decode()
