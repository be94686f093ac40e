"""Checking the arguments of questions: assumptions, wishes, objectives and weights.

Conditions go back to users in a `ConditionList`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, SupportsIndex

from inc2sat._base.errors import InvalidTypeError, InvalidValueError, shown
from inc2sat._base.intake import as_integer
from inc2sat._base.text import in_quotes
from inc2sat._pickles import as_call
from inc2sat._problem.language.conditions import (
    Boolean,
    Condition,
    as_conditions,
    check_owner,
)
from inc2sat._problem.language.logic import IsTrue
from inc2sat._problem.language.nodes import are_alike, conjuncts
from inc2sat._problem.language.rules import ClauseRule, Rule, as_rule
from inc2sat._problem.language.sums import Sum
from inc2sat._problem.language.variables import Terms

Wishes = Iterable[Condition] | Mapping[Any, Any]
_LARGEST_TOTAL = 2**62 - 1  # which is where the integers of CP-SAT end


def as_wishes(wishes: Wishes, look_up: Callable[[Any], Condition | Sum]) -> list[Condition]:
    """Return some conditions, or those that give each key of a mapping its value or bounds."""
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
            conditions.append(key)  # the value is the user's own note on the condition
        else:
            conditions.append(_having(subject, value))
    return conditions


def _holds_conditions(wishes: Any) -> bool:
    """Whether something that has `items`, such as a pandas Series, iterates over conditions."""
    return not isinstance(wishes, Mapping) and isinstance(next(iter(wishes), None), Condition)


def _no_value(subject: Condition | Sum, value: object) -> InvalidTypeError:
    """Return the error for None or a list, which is what an empty field of a form gives."""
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


def is_plain_value(value: object) -> bool:
    """Whether it is a truth value, an integer or bounds, just as JSON holds them."""
    if isinstance(value, dict):
        return all(key in ("min", "max") and type(bound) is int for key, bound in value.items())
    return isinstance(value, int)


def as_named_values(conditions: Iterable[Condition]) -> list[tuple[str, Any]]:
    """Return conditions that only choose or bound variables as names with plain values."""
    truths: dict[tuple[str, Any], None] = {}
    bounds: dict[str, dict[str, int]] = {}
    for condition in conditions:
        for node, holds in conjuncts((condition._node, True)):
            terms, bound = node.as_inequality(holds) or ({}, 0)
            if isinstance(node, IsTrue):
                truths[node.variable.name, holds] = None
            elif len(terms) == 1:
                [(integer, factor)] = terms.items()
                own, limit = bounds.setdefault(integer.name, {}), bound // abs(factor)
                if factor > 0:
                    own["max"] = min(limit, own.get("max", limit))
                else:
                    own["min"] = max(-limit, own.get("min", -limit))
            else:
                raise InvalidValueError(
                    f"the page cannot start from {condition}, since it only chooses Booleans and "
                    "bounds integers: require that in a scope instead"
                )
    values = (own["min"] if own.get("min") == own.get("max") else own for own in bounds.values())
    return [*truths, *zip(bounds, values, strict=True)]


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


class Objective(NamedTuple):
    """What is minimised: the sum of `terms`, or else the total weight of the broken `weights`."""

    terms: Terms
    weights: dict[Rule, int] | None
    constant: int
    sign: int  # -1 for a maximum

    def as_given(self, least: int) -> int:
        """Return the user's value of the goal, given that of what is minimised."""
        return self.sign * (least + self.constant)


def of_sum(goal: Sum, sign: int) -> Objective:
    return Objective((goal * sign)._terms, None, sign * goal._constant, sign)


def of_costs(costs: Any, sign: int, look_up: Callable[[Any], Any], owner: object) -> Objective:
    """Turn costs into weighted soft rules, where `sign` is -1 for a maximum.

    A positive cost gives the rule that its condition fails. A negative one gives the rule that it
    holds, and lowers the constant.
    """
    weights, constant = {}, 0
    for key, given in costs.items():
        condition = _as_priced(key, look_up)
        check_owner(condition, owner)
        cost = given if type(given) is int else as_integer(given, f"the cost of {condition}")
        if cost := sign * cost:
            weights[_as_wish(condition, cost < 0)] = abs(cost)
            constant += min(cost, 0)
    _check_total(weights, "costs")
    return Objective({}, weights, constant, sign)


def _as_wish(condition: Condition, holds: bool) -> Rule:
    if isinstance(condition, Boolean):  # the commonest, and quick to translate and to evaluate
        return ClauseRule(condition._owner, [condition], (1 if holds else -1,))
    return Rule(condition if holds else ~condition, None, 0)


def _as_priced(key: object, look_up: Callable[[Any], Any]) -> Condition:
    found = look_up(key) if isinstance(key, str) else key
    if isinstance(found, Condition):
        return found
    if isinstance(found, Sum):
        raise InvalidTypeError(
            f"{in_quotes(repr(found))} is a number, and a cost belongs to a condition such as "
            f"{found} >= 5: for a sum of integers, take the problem to CP-SAT with to_cp_sat()"
        )
    raise InvalidTypeError(f"a cost belongs to a condition or a Boolean's name, not {shown(key)}")


def as_weights(weights: Any) -> dict[Rule, int]:
    if not hasattr(weights, "items"):
        raise InvalidTypeError(f"expected a mapping from rules to weights, not {shown(weights)}")
    checked = {}
    for rule, given in weights.items():
        weight = given if type(given) is int else as_integer(given, f"the weight of {rule!r}")
        checked[as_rule(rule)] = weight
        if weight <= 0:
            raise InvalidValueError(f"the weight of {rule!r} must be positive, not {shown(weight)}")
    _check_total(checked, "weights")
    return checked


def _check_total(weights: Mapping[Rule, int], name: str) -> None:
    if (amount := sum(weights.values())) > _LARGEST_TOTAL:
        raise InvalidValueError(
            f"the {name} add up to {shown(amount)} without their signs, which overflows the "
            "limit of 2**62: give them in a larger unit"
        )
