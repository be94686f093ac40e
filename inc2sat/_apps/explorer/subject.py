"""What is explored: a problem as its public calls show it, and the rows in which it is laid out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol

from inc2sat._base.errors import InvalidValueError, shown
from inc2sat._problem.explain.explanation import RuleExplanation
from inc2sat._problem.language.conditions import Boolean, Condition
from inc2sat._problem.language.sums import Integer
from inc2sat._problem.language.wishes import ConditionList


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


# The user's choices, as the page sends them and as a problem takes them.
#
# The page sends `[variable, relation, value]`. A Boolean "is" true or false. An integer has a "min"
# or a "max", or "is" a value. Integers travel as text, since JavaScript would round large numbers.


class Choice(NamedTuple):
    variable: int
    relation: str
    value: int


def read_choice(subject: Subject, data: object) -> Choice:
    if isinstance(data, list) and len(data) == 3:
        place, relation, value = data
        if type(place) is int and 0 <= place < len(subject.names):
            if isinstance(subject.variables[place], Boolean):
                if relation == "is" and isinstance(value, bool):
                    return Choice(place, relation, value)
            elif relation in ("is", "min", "max") and isinstance(value, str):
                with suppress(ValueError):
                    return Choice(place, relation, int(value, 0))
    raise InvalidValueError(f"{shown(data)} is not a choice in this problem")


def read_choices(subject: Subject, data: object) -> list[Choice]:
    if not isinstance(data, list):
        raise InvalidValueError(f"expected a list of choices, not {shown(data)}")
    return [read_choice(subject, each) for each in data]


def condition_of(subject: Subject, choice: Choice) -> Condition:
    variable, value = subject.variables[choice.variable], choice.value
    if isinstance(variable, Boolean):
        return variable if value else ~variable
    if choice.relation == "is":
        return variable == value
    return variable >= value if choice.relation == "min" else variable <= value


def conditions_of(subject: Subject, choices: Iterable[Choice]) -> list[Condition]:
    return ConditionList(condition_of(subject, each) for each in choices)


def as_mapping(subject: Subject, choices: Iterable[Choice]) -> dict[str, Any]:
    """Return what `assume=` takes, as the page's download has it."""
    mapping: dict[str, Any] = {}
    for variable, relation, value in choices:
        name = subject.names[variable]
        if relation == "is":
            mapping[name] = value
        elif isinstance(bounds := mapping.setdefault(name, {}), dict):
            bounds[relation] = value
    return mapping
