"""What `analyze --why` says about one feature or variable of a problem that has a solution."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from inc2sat._apps.cli.listing import shown_name
from inc2sat._base.errors import InvalidValueError
from inc2sat._base.text import appearance, in_quotes, shortened, suggestion
from inc2sat._features.model import FeatureModel
from inc2sat._features.tree import Feature
from inc2sat._problem.explain.explanation import RuleExplanation
from inc2sat._problem.language.conditions import Boolean
from inc2sat._problem.language.sums import Integer
from inc2sat._problem.problem import Problem

_LONGEST_SHOWN = 200  # characters of an unknown name


class Finding(NamedTuple):
    statement: str
    explanation: RuleExplanation | None = None


def known_name(problem: Problem, typed: str) -> str:
    """Return the name that was typed, or the only one that looks the same."""
    if typed in problem:
        return typed
    looks = appearance(typed)
    alike = [name for name in problem if appearance(name) == looks]
    if len(alike) == 1:
        return alike[0]
    noun = "feature" if isinstance(problem, FeatureModel) else "variable"
    advice, name = suggestion(typed, problem), in_quotes(shortened(typed, _LONGEST_SHOWN))
    raise InvalidValueError(f"no {noun} is named {name}{advice and '; '}{advice}")


def findings(problem: Problem, name: str) -> Iterator[Finding]:
    variable = problem[name]
    if isinstance(variable, Integer):
        yield from _of_integer(problem, variable)
    elif isinstance(problem, FeatureModel):
        yield _of_feature(problem, problem.features[name])
    else:
        yield _of_boolean(problem, variable)


def _boolean(model: FeatureModel, feature: Feature) -> Boolean:
    variable = model[feature.name]
    assert isinstance(variable, Boolean)
    return variable


def _of_feature(model: FeatureModel, feature: Feature) -> Finding:
    name, chosen, parent = shown_name(feature.name), _boolean(model, feature), feature.parent
    is_mandatory = parent is None or any(
        group.kind == "mandatory" and feature in group.children for group in parent.groups
    )
    if (reason := model.why(chosen)) is not None:
        also = "" if is_mandatory else " and false-optional"
        return Finding(f"{name} is core{also}: every product has it.", reason)
    if (reason := model.why(~chosen)) is not None:
        return Finding(f"{name} is dead: no product has it.", reason)
    is_open = f"{name} is open: some products have it, and some do not."
    assert parent is not None
    above = shown_name(parent.name)
    if is_mandatory:
        return Finding(f"{is_open} It is a mandatory part of {above}.")
    if (reason := model.why(chosen, assume=[_boolean(model, parent)])) is not None:
        return Finding(f"{name} is false-optional: every product with {above} has it.", reason)
    return Finding(is_open)


def _of_boolean(problem: Problem, variable: Boolean) -> Finding:
    name = shown_name(variable.name)
    for value, condition in (("true", variable), ("false", ~variable)):
        if (reason := problem.why(condition)) is not None:
            return Finding(f"{name} is {value} in every solution.", reason)
    return Finding(f"{name} is open: it is true in some solutions, and false in others.")


def _of_integer(problem: Problem, variable: Integer) -> Iterator[Finding]:
    name, window, own = shown_name(variable.name), problem.bounds(variable), variable._variable
    assert window is not None
    low, high = window
    if low == own.low:
        yield Finding(f"{name} can be {low}, the least value that it was declared with.")
    else:
        yield Finding(f"{name} is at least {low}.", problem.why(variable >= low))
    if high == own.high:
        yield Finding(f"{name} can be {high}, the greatest value that it was declared with.")
    else:
        yield Finding(f"{name} is at most {high}.", problem.why(variable <= high))
