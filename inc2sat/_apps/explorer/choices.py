"""The user's choices, as the page sends them and as a problem takes them.

The page sends `[variable, relation, value]`. A Boolean "is" true or false. An integer has a "min"
or a "max", or "is" a value. Integers travel as text, since JavaScript would round large numbers.
"""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from inc2sat._apps.explorer.subject import Subject
from inc2sat._base.errors import InvalidValueError, shown
from inc2sat._problem.language.conditions import Boolean, Condition
from inc2sat._problem.language.wishes import ConditionList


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
