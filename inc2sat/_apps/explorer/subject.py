"""What is explored: a problem as its public calls show it, and the rows in which it is laid out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol

from inc2sat._problem.explain.explanation import RuleExplanation
from inc2sat._problem.language.conditions import Boolean, Condition
from inc2sat._problem.language.sums import Integer


class Explorable(Protocol):
    """The calls of `Problem` that the page uses."""

    time_limit: float | None

    def __iter__(self) -> Iterator[str]: ...
    def __getitem__(self, name: str) -> Boolean | Integer: ...
    def solve(self, assume: list[Condition]) -> Any: ...
    def forced(self, assume: list[Condition]) -> dict[str, int] | None: ...
    def windows(self, assume: list[Condition]) -> dict[str, tuple[int, int]] | None: ...
    def why(self, condition: Condition, assume: list[Condition]) -> RuleExplanation | None: ...
    def minimize(self, goal: dict[str, int], assume: list[Condition]) -> Any: ...


class Row(NamedTuple):
    """A line of the page. It belongs to the nearest line before it that is less deep."""

    name: str | None  # of its variable; the heading of a group has none
    depth: int = 0
    hint: str = ""  # how many of the rows below it to pick
    is_alternative: bool = False  # whether it excludes its siblings
    attributes: Mapping[str, Any] = MappingProxyType({})


class Subject:
    """The page and the server name a variable by its place in `names`."""

    def __init__(self, problem: Explorable, title: str, tree: Sequence[Row]) -> None:
        self.problem = problem
        self.title = title
        self.names = list(problem)
        self.variables = [problem[name] for name in self.names]
        self.integers = [
            place for place, each in enumerate(self.variables) if isinstance(each, Integer)
        ]
        in_tree = {row.name for row in tree}
        self.rows = [*tree, *(Row(name) for name in self.names if name not in in_tree)]
