"""Showing users' text as text."""

from __future__ import annotations


def plain(text: str) -> str:
    """Return text with control and other invisible characters spelled out, as in `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def counted(count: int, noun: str) -> str:
    """Return "1 clause" or "2,000 clauses"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
