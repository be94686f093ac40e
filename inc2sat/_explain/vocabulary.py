"""The words in which an explanation speaks of literals and clauses."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from inc2sat._text import plain


class Vocabulary:
    """Variables by name or else as x1, x2, and clauses by their literals and, if known, line."""

    subject = "the formula"

    def __init__(
        self, names: Mapping[int, str] | None = None, line_of: Callable[[int], int] | None = None
    ) -> None:
        self.names = names or {}
        self._line_of = line_of

    def name(self, variable: int) -> str:
        return plain(str(self.names[variable])) if variable in self.names else f"x{variable}"

    def statement(self, literal: int) -> str | None:
        """Return a literal as a statement, or None if it is to stay hidden."""
        return f"{self.name(abs(literal))} is {'true' if literal > 0 else 'false'}"

    def reason(self, number: int, clause: list[int]) -> str | None:
        """Return a clause as a noun phrase, or None if it goes without saying."""
        words = [("not " if literal < 0 else "") + self.name(abs(literal)) for literal in clause]
        text = f"the clause ({' or '.join(words)})" if clause else "the empty clause"
        return f"{text} on line {self._line_of(number)}" if self._line_of else text
