"""What the page explores: a problem's variables and rows, and the choices that users make there."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from decimal import MAX_PREC, Context, Decimal
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple, Protocol

from inc2sat import Boolean, Condition, Feature, FeatureGroup, Integer, Result, RuleExplanation
from inc2sat._base.errors import InvalidValueError, shown
from inc2sat._base.text import plain, shortened, suggestion, text_of

_EXACT = Context(prec=MAX_PREC)
_DIGITS = 15
_NUMBER = re.compile(r"\s*[-+]?[0-9]{1,100}(?:\.[0-9]{1,100})?\s*")
_LONGEST_ATTRIBUTES = 500  # characters
_MOST_SUGGESTIONS = 10  # since each looks at all names


class Explorable(Protocol):
    """The calls that the page uses. `Problem` imports the explorer, so it cannot be named here."""

    time_limit: float | None

    def __iter__(self) -> Iterator[str]: ...
    def __getitem__(self, name: str) -> Boolean | Integer: ...
    def solve(self, assume: list[Condition]) -> Any: ...
    def forced(self, assume: list[Condition]) -> dict[str, int] | None: ...
    def windows(self, assume: list[Condition]) -> dict[str, tuple[int, int]] | None: ...
    def bounds(self, variable: str, assume: list[Condition]) -> tuple[int, int] | None: ...
    def why(self, condition: Condition, assume: list[Condition]) -> RuleExplanation | None: ...
    def minimize(self, goal: dict[str, int], assume: list[Condition]) -> Any: ...


class _Row(NamedTuple):
    """A line of the page. Its parent is the nearest line before it with a smaller depth."""

    name: str | None  # of its variable; the heading of a group has none
    depth: int = 0
    hint: str = ""  # how many of the rows below it to pick
    is_alternative: bool = False  # whether it excludes its siblings
    attributes: Mapping[str, Any] = MappingProxyType({})


class Cost(NamedTuple):
    """One attribute, counted in units of its last decimal place, since a goal takes integers."""

    attribute: str
    amounts: dict[str, int]  # by the names of the features that have it
    decimals: int
    unread: list[str]  # the features whose value is no number

    def total(self, product: Any) -> str:
        units = sum(amount for name, amount in self.amounts.items() if product[name])
        return f"{Decimal(units).scaleb(-self.decimals, _EXACT):,f}"


class Choice(NamedTuple):
    """One choice of the user's, which the page sends as `[variable, relation, value]`.

    A Boolean "is" true or false. An integer has a "min" or a "max", or "is" a value. Integers
    travel as text, since JavaScript would round large numbers.
    """

    variable: int
    relation: str
    value: int

    def as_data(self) -> list[Any]:
        value = self.value
        return [self.variable, self.relation, value if isinstance(value, bool) else text_of(value)]


class Opened(NamedTuple):
    """Choices from a file or from the program, which may or may not be possible together."""

    title: str
    choices: list[Choice]
    unfit: dict[str, str]  # as from `Subject.from_items`


class Subject:
    """A problem, laid out for the page. Both sides name a variable by its index in `names`."""

    def __init__(self, problem: Explorable, title: str = "") -> None:
        root = _root_of(problem)
        self.problem = problem
        self.title = title or (root.name if root else "Problem")
        self.names = list(problem)
        self._places: dict[str | None, int] = {name: i for i, name in enumerate(self.names)}
        self.variables = [problem[name] for name in self.names]
        self.integers = [
            place for place, each in enumerate(self.variables) if isinstance(each, Integer)
        ]
        tree = _outline(root) if root else []
        in_tree = {row.name for row in tree}
        self.rows = [*tree, *(_Row(name) for name in self.names if name not in in_tree)]
        self._plan: Result | None = None  # the last that `values_in` was given
        self._values: dict[str, str] = {}  # of its integers

    @cached_property
    def costs(self) -> list[Cost]:
        """The attributes of which the page can minimise the total.

        Each has a number. If that is only in quotes, most of its values must have a digit.
        """
        values: dict[str, dict[str, Any]] = {}
        for row in self.rows:
            for attribute, value in row.attributes.items():
                values.setdefault(attribute, {})[row.name or ""] = value
        return [cost for each in values.items() if (cost := _as_cost(*each))]

    def description(self) -> dict[str, Any]:
        """Return what the page loads once, at its start. page/server.js has the types."""
        return {
            "title": plain(self.title),
            "names": self.names,
            "labels": list(map(plain, self.names)),
            "integers": self.integers,
            "costs": [plain(cost.attribute) for cost in self.costs],
            "unread": [self.places_of(cost.unread) for cost in self.costs],
            "rows": [
                [self._places.get(name, -1), depth, hint, is_alternative, _summary(attributes)]
                for name, depth, hint, is_alternative, attributes in self.rows
            ],
        }

    def places_of(self, names: Iterable[str]) -> list[int]:
        return [self._places[name] for name in names]

    def values_in(self, plan: Result) -> list[str]:
        """Return each integer's value as text. Only those that have moved are looked up."""
        if not self.integers:
            return []
        changes = plan.as_dict() if self._plan is None else plan.changes_since(self._plan)
        self._values |= {x: text_of(y) for x, y in changes.items() if not isinstance(y, bool)}
        self._plan = plan
        return [self._values[self.names[place]] for place in self.integers]

    def read_choice(self, data: object) -> Choice:
        if isinstance(data, list) and len(data) == 3:
            place, relation, value = data
            if type(place) is int and 0 <= place < len(self.names):
                if isinstance(self.variables[place], Boolean):
                    if relation == "is" and isinstance(value, bool):
                        return Choice(place, relation, value)
                elif relation in ("is", "min", "max") and isinstance(value, str):
                    with suppress(ValueError):
                        return Choice(place, relation, int(value, 0))
        raise InvalidValueError(f"{shown(data)} is not a choice in this problem")

    def read_choices(self, data: object) -> list[Choice]:
        if not isinstance(data, list):
            raise InvalidValueError(f"expected a list of choices, not {shown(data)}")
        return list(map(self.read_choice, data))

    def from_items(self, items: Iterable[tuple[str, Any]]) -> tuple[list[Choice], dict[str, str]]:
        """Return the choices for names with plain values, and why any name cannot have its own."""
        choices, unfit = list[Choice](), dict[str, str]()
        for name, value in items:
            if (place := self._places.get(name)) is None:
                advice = suggestion(name, self.names) if len(unfit) < _MOST_SUGGESTIONS else ""
                unfit[name] = f"the model has no such name{advice and '; '}{advice}"
            elif isinstance(self.variables[place], Boolean):
                if value in (False, True):
                    choices.append(Choice(place, "is", bool(value)))
                else:
                    unfit[name] = "in the model it is true or false, and not a number"
            elif isinstance(value, bool):
                unfit[name] = "in the model it is a number, and not true or false"
            else:
                parts = value.items() if isinstance(value, Mapping) else [("is", value)]
                choices += [Choice(place, *each) for each in parts]
        return choices, unfit

    def condition_of(self, choice: Choice) -> Condition:
        variable, value = self.variables[choice.variable], choice.value
        if isinstance(variable, Boolean):
            return variable if value else ~variable
        if choice.relation == "is":
            return variable == value
        return variable >= value if choice.relation == "min" else variable <= value

    def conditions_of(self, choices: Iterable[Choice]) -> list[Condition]:
        return list(map(self.condition_of, choices))

    def as_mapping(self, choices: Iterable[Choice]) -> dict[str, Any]:
        """Return the choices as a mapping that `assume=` takes, just as the page downloads them."""
        mapping: dict[str, Any] = {}
        for variable, relation, value in choices:
            name = self.names[variable]
            if relation == "is":
                mapping[name] = value
            elif isinstance(bounds := mapping.setdefault(name, {}), dict):
                bounds[relation] = value
        return mapping


def _root_of(problem: object) -> Feature | None:
    """Return the root of a `FeatureModel`, which is the only problem whose class defines one."""
    root = hasattr(type(problem), "root") and getattr(problem, "root", None)
    return root if isinstance(root, Feature) else None


def _outline(root: Feature) -> list[_Row]:
    """Return a tree of features as rows, in the file's order.

    A group that limits the choice gets a heading row, unless it is its parent's only group.
    """
    rows: list[_Row] = []
    stack: list[tuple[Feature | FeatureGroup, int, bool]] = [(root, 0, False)]
    while stack:
        item, depth, is_alternative = stack.pop()
        if isinstance(item, FeatureGroup):
            rows.append(_Row(None, depth, _hint(item)))
            groups = [item]
        else:
            groups = item.groups
            hint = _hint(groups[0]) if len(groups) == 1 else ""
            rows.append(_Row(item.name, depth, hint, is_alternative, item.attributes))
        for group in reversed(groups):
            if len(groups) > 1 and _hint(group):
                stack.append((group, depth + 1, False))
            else:
                is_exclusive = group.most == 1 < len(group.children)
                stack += [(child, depth + 1, is_exclusive) for child in reversed(group.children)]
    return rows


def _hint(group: FeatureGroup) -> str:
    least, most = group.least, min(group.most, len(group.children))
    if group.kind == "mandatory" or (least, most) == (0, len(group.children)):
        return ""
    if least >= most:
        return f"pick {_in_words(least)}"
    if most == len(group.children):
        return f"pick at least {_in_words(least)}"
    return f"pick {least:,} to {most:,}" if least else f"pick at most {_in_words(most)}"


def _in_words(count: int) -> str:
    return {0: "none", 1: "one"}.get(count, f"{count:,}")


def _as_number(value: object) -> Decimal | None:
    """A float gets as many digits as a double is sure to keep, so that 0.1 + 0.2 is 0.3."""
    if type(value) is float:
        return Decimal(f"{value:.{_DIGITS}g}") if math.isfinite(value) else None
    if isinstance(value, str):
        return Decimal(value.strip()) if _NUMBER.fullmatch(value) else None
    return Decimal(value) if type(value) is int else None


def _as_cost(attribute: str, values: dict[str, Any]) -> Cost | None:
    """Decimals that would make the total too long to read, or to minimise, are rounded away."""
    numbers = {name: x for name, each in values.items() if (x := _as_number(each)) is not None}
    with_digits = sum(isinstance(x, str) and any(map(str.isdigit, x)) for x in values.values())
    is_quoted = all(isinstance(values[name], str) for name in numbers)
    if not numbers or (is_quoted and 2 * with_digits <= len(values)):
        return None
    needed = max(-int(each.normalize(_EXACT).as_tuple().exponent) for each in numbers.values())
    whole_digits = sum(map(abs, numbers.values()), Decimal()).adjusted() + 1
    decimals = max(min(needed, _DIGITS - whole_digits), 0)
    amounts = {name: round(each.scaleb(decimals, _EXACT)) for name, each in numbers.items()}
    return Cost(attribute, amounts, decimals, [name for name in values if name not in numbers])


def _summary(attributes: Mapping[str, Any]) -> str:
    """Return attributes as one line, without "abstract", which only matters to modellers.

    Numbers come first, since the end of the line may be out of sight.
    """
    items = sorted(attributes.items(), key=lambda item: _as_number(item[1]) is None)
    parts = [
        key if value is True else f"{key} {_attribute_text(value)}"
        for key, value in items
        if key != "abstract"
    ]
    return plain(shortened(", ".join(parts).replace("\n", " "), _LONGEST_ATTRIBUTES))


def _attribute_text(value: object) -> str:
    if type(value) is float:
        return f"{value:.{_DIGITS}g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
