"""What `minimize` and `maximize` aim at, and the weights that `relax` takes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from inc2sat._base.errors import InvalidTypeError, InvalidValueError, shown
from inc2sat._base.intake import as_integer
from inc2sat._base.text import in_quotes
from inc2sat._problem.language.conditions import Boolean, Condition, check_owner
from inc2sat._problem.language.rules import ClauseRule, Rule, as_rule
from inc2sat._problem.language.sums import Sum
from inc2sat._problem.language.variables import Terms

_LARGEST_TOTAL = 2**62 - 1  # which is where the integers of CP-SAT end


class Objective(NamedTuple):
    """What is minimised is the sum of the terms, or else the weight of the broken rules."""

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
    """A positive cost is lost unless its condition fails, and a negative one unless it holds."""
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
