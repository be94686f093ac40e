"""A requirement that has been made."""

from __future__ import annotations

from inc2sat._problem.conditions import Condition
from inc2sat._text import plain


class Rule:
    """What `Problem.require` returns, and `Problem.retract` takes."""

    def __init__(self, condition: Condition, label: str | None, serial: int, level: int) -> None:
        self.condition = condition
        self.label = str(condition) if label is None else label
        self._serial = serial  # its place among the rules; 0 for an assumption
        self._level = level  # the scopes open when it was made
        self._clauses: list[tuple[int, ...]] = []
        self._held: list[int] = []  # the thresholds and helper variables that it keeps in use

    def __repr__(self) -> str:
        return f"<Rule: {plain(str(self.label))}>"
