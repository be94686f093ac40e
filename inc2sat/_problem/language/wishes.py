"""Assumptions and wishes as users give them, and lists of conditions as they get them back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, SupportsIndex

from inc2sat._base.errors import InvalidTypeError, InvalidValueError, shown
from inc2sat._pickles import as_call
from inc2sat._problem.language.conditions import Condition, as_condition, as_conditions
from inc2sat._problem.language.sums import Sum
from inc2sat._problem.language.walks import are_alike

Wishes = Iterable[Condition] | Mapping[Any, Any]


def as_wishes(wishes: Wishes, look_up: Callable[[Any], Condition | Sum]) -> list[Condition]:
    """Return some conditions, or those that give each key of a mapping its value or bounds."""
    if type(wishes) is list or type(wishes) is tuple:
        return list(map(as_condition, wishes))
    if not hasattr(wishes, "items") or _holds_conditions(wishes):
        return as_conditions(wishes)
    items = list(wishes.items())
    if all(value is None and isinstance(key, Condition) for key, value in items):
        return [key for key, _ in items]  # `dict.fromkeys(conditions)` is an ordered set of them
    conditions = []
    for key, value in items:
        subject = key if isinstance(key, Condition | Sum) else look_up(key)
        if value is None or isinstance(value, list):
            raise _no_value(subject, value)
        if isinstance(subject, Sum) and isinstance(value, Mapping):
            conditions += _within(subject, value)
        elif isinstance(key, Condition) and isinstance(value, set | frozenset | tuple | dict):
            conditions.append(key)  # the mapping only keeps a note on it
        else:
            conditions.append(_having(subject, value))
    return conditions


def _holds_conditions(wishes: Any) -> bool:
    """Whether something that has `items`, such as a pandas Series, iterates over conditions."""
    return not isinstance(wishes, Mapping) and isinstance(next(iter(wishes), None), Condition)


def _no_value(subject: Condition | Sum, value: object) -> InvalidTypeError:
    """An empty field of a form comes as None or as a list, and is no choice."""
    expected = "an integer or bounds" if isinstance(subject, Sum) else "True or False"
    return InvalidTypeError(
        f"the value of {subject} must be {expected}, not {shown(value)}: "
        "leave out what is not chosen"
    )


def _within(subject: Sum, bounds: Mapping[Any, Any]) -> list[Condition]:
    if unknown := [key for key in bounds if key not in ("min", "max")]:
        raise InvalidTypeError(
            f"the bounds of {subject} are 'min' and 'max', not {shown(unknown[0])}"
        )
    for key, bound in bounds.items():
        if bound is None or isinstance(bound, list):
            raise InvalidTypeError(
                f"the {key!r} of {subject} must be an integer, not {shown(bound)}: "
                "leave out a bound that is not set"
            )
    return [subject >= bound if key == "min" else subject <= bound for key, bound in bounds.items()]


def _having(subject: Condition | Sum, value: Any) -> Condition:
    if isinstance(subject, Sum):
        return subject.__eq__(value)
    if isinstance(value, Condition | Sum) or value not in (False, True):
        raise InvalidTypeError(f"the value of {subject} must be True or False, not {shown(value)}")
    return subject if value else ~subject


class ConditionList(list[Condition]):
    """A list in which a condition is found by how it is built, since `==` makes a new condition."""

    def __reduce__(self) -> tuple[Any, ...]:
        return *as_call(ConditionList), None, iter(self)

    def __contains__(self, item: object) -> bool:
        return any(_is_same(each, item) for each in self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, list):
            return NotImplemented
        return len(self) == len(other) and all(map(_is_same, self, other))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def count(self, value: Condition) -> int:
        return sum(_is_same(each, value) for each in self)

    def index(
        self, value: Condition, start: SupportsIndex = 0, stop: SupportsIndex | None = None
    ) -> int:
        for index in range(len(self))[start:stop]:
            if _is_same(self[index], value):
                return index
        raise InvalidValueError(f"{value} is not in the list")

    def remove(self, value: Condition) -> None:
        del self[self.index(value)]


def _is_same(condition: object, other: object) -> bool:
    if isinstance(condition, Condition) and isinstance(other, Condition):
        return are_alike(condition._node, other._node)
    return condition is other
