"""The words in which an explanation speaks of literals and clauses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

from inc2sat._base.text import appearance, exact, plain

_MOST_LITERALS = 12
_LONGEST_IN_ORDER = 500  # characters; a drawing cuts off the end of a much longer clause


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
        return Counter(appearance(exact(name)) for name in self.names.values())

    def name(self, variable: int) -> str:
        """Return a variable's name, with its number if the name alone could mean another."""
        is_named = variable in self.names
        name = plain(exact(self.names[variable])) if is_named else f"x{variable}"
        if appearance(name) and self._bearers[appearance(name)] == is_named:
            return name
        name = f"{name} (variable {variable})".lstrip() if is_named else f"variable {variable}"
        while self._bearers[appearance(name)]:
            name += "'"
        return name

    def setting(self, literal: int) -> tuple[str, bool]:
        return self.name(abs(literal)), literal > 0

    def reason(
        self, number: int, clause: list[int], proved: Sequence[int] = (), asked: int = 0
    ) -> str:
        """Return a clause as a noun phrase, which is shortened if the clause is long.

        That keeps the literals that the clause has `proved` or left as cases, where they fit, and
        the literal that was `asked` about, or its negation.
        """
        wanted = [*proved] if len(proved) <= _MOST_LITERALS else [*proved[: _MOST_LITERALS - 2]]
        wanted += [each for each in (asked, -asked) if each in clause and each not in wanted]
        shown = clause if len(clause) <= _MOST_LITERALS else _shortened(clause, wanted)
        if sum(len(self._literal(each)) for each in shown) > _LONGEST_IN_ORDER and len(clause) > 2:
            shown = [*wanted, *(each for each in shown if each not in wanted)]
        words = list(map(self._literal, shown))
        if len(clause) > max(len(shown), _MOST_LITERALS):
            words.append(f"{len(clause) - len(shown):,} more")
        text = f"the clause ({' or '.join(words)})" if clause else "the empty clause"
        return f"{text} on line {self._line_of(number)}" if self._line_of else text

    def _literal(self, literal: int) -> str:
        return ("not " if literal < 0 else "") + self.name(abs(literal))


def _shortened(clause: list[int], wanted: list[int]) -> list[int]:
    """Return the wanted literals, and the first others that there is room for, in their order."""
    kept = set(wanted)
    for literal in clause:
        if len(kept) >= _MOST_LITERALS - 2:
            break
        kept.add(literal)
    return sorted(kept, key=clause.index)
