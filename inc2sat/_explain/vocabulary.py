"""The words in which an explanation speaks of literals and clauses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cached_property

from inc2sat._text import appearance, plain

_MOST_LITERALS = 12


class Vocabulary:
    """Variables by name or else as x1, x2, and clauses by their literals and, if known, line."""

    def __init__(
        self, names: Mapping[int, str] | None = None, line_of: Callable[[int], int] | None = None
    ) -> None:
        self.names = names or {}
        self._line_of = line_of

    @cached_property
    def _bearers(self) -> Counter[str]:
        """By appearance, how many variables have such a name."""
        return Counter(appearance(str(name)) for name in self.names.values())

    def name(self, variable: int) -> str:
        """Return a variable's name, with its number if the name alone could mean another."""
        is_named = variable in self.names
        name = plain(str(self.names[variable])) if is_named else f"x{variable}"
        if appearance(name) and self._bearers[appearance(name)] == is_named:
            return name
        name = f"{name} (variable {variable})".lstrip() if is_named else f"variable {variable}"
        while self._bearers[appearance(name)]:
            name += "'"
        return name

    def statement(self, literal: int) -> str:
        return f"{self.name(abs(literal))} is {'true' if literal > 0 else 'false'}"

    def reason(self, number: int, clause: list[int]) -> str:
        """Return a clause as a noun phrase."""
        words = [("not " if literal < 0 else "") + self.name(abs(literal)) for literal in clause]
        if len(words) > _MOST_LITERALS:
            words[_MOST_LITERALS - 2 :] = [f"{len(words) - _MOST_LITERALS + 2:,} more"]
        text = f"the clause ({' or '.join(words)})" if clause else "the empty clause"
        return f"{text} on line {self._line_of(number)}" if self._line_of else text
