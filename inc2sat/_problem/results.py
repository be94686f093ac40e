"""Answers that stay valid however the problem changes afterwards."""

from __future__ import annotations

import weakref
from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import overload

from inc2sat._errors import (
    InvalidTypeError,
    InvalidValueError,
    UnknownNameError,
    UnsatisfiableError,
    shown,
)
from inc2sat._problem.conditions import Boolean, Condition
from inc2sat._problem.explanation import RuleExplanation
from inc2sat._problem.integers import Integer, Sum
from inc2sat._problem.nodes import Terms, evaluate
from inc2sat._problem.variables import Flag, Ladder
from inc2sat._snapshot import Snapshot
from inc2sat._text import in_quotes

Names = dict[str, Boolean | Integer]
Explainer = Callable[[], RuleExplanation | None]


def look_up(names: Names, key: object) -> Boolean | Integer:
    """Return a problem's variable, given itself or its name."""
    if not isinstance(key, str | Boolean | Integer):
        raise InvalidTypeError(f"expected a variable or its name, not {shown(key)}")
    name = key if isinstance(key, str) else key.name
    if name not in names or not (isinstance(key, str) or names[name] is key):
        raise UnknownNameError(f"{in_quotes(name)} is not a variable of this problem")
    return names[name]


class Result:
    """True if there is a solution, which `result[x]` reads. If not, `explanation` says why."""

    def __init__(self, owner: object, names: Names, answer: Snapshot | Explainer) -> None:
        self._owner = owner
        self._names = names
        self._known = len(names)  # later variables are no part of this result
        self._model = answer if isinstance(answer, Snapshot) else None
        self._explain = None if isinstance(answer, Snapshot) else answer  # until first needed
        self._explanation: RuleExplanation | None = None
        self._integers: dict[Ladder, int] = {}  # those read, or whose thresholds have changed since

    @property
    def explanation(self) -> RuleExplanation | None:
        """Why there is no solution, or None if there is one."""
        if self._explain is not None:
            self._explanation, self._explain = self._explain(), None
        return self._explanation

    def __bool__(self) -> bool:
        return self._model is not None

    def __repr__(self) -> str:
        return f"<Result: {'a solution' if self else 'no solution'}>"

    def __reduce__(self) -> tuple[object, ...]:
        raise InvalidTypeError("a Result cannot be pickled: keep its as_dict()")

    @overload
    def __getitem__(self, key: Condition) -> bool: ...
    @overload
    def __getitem__(self, key: Sum | str) -> int: ...
    def __getitem__(self, key: Condition | Sum | str) -> int:
        """Return the value of a variable, given itself or its name, or of any sum or condition."""
        self._require_model()
        if not isinstance(key, Condition | Sum) or isinstance(key, Boolean | Integer):
            return self._value(look_up(self._names, key)._variable)
        if key._owner not in (self._owner, None):
            raise InvalidValueError(f"{key} is about the variables of another problem")
        return self._total(key._terms) + key._constant if isinstance(key, Sum) else self._holds(key)

    def _total(self, terms: Terms) -> int:
        return sum(factor * self._value(ladder) for ladder, factor in terms.items())

    def _holds(self, condition: Condition) -> bool:
        return evaluate(condition._node, self._value)

    def as_dict(self) -> dict[str, int]:
        """Return every variable's value by name."""
        self._require_model()
        return {name: self[name] for name in list(self._names)[: self._known]}

    def _require_model(self) -> Snapshot:
        if self._model is None:
            raise UnsatisfiableError("there is no solution; the result's explanation says why")
        return self._model

    def _value(self, variable: Flag | Ladder) -> int:
        model = self._require_model()
        if variable.born >= self._known:
            raise UnknownNameError(f"{in_quotes(variable.name)} was made after this result")
        if isinstance(variable, Flag):
            return model.value(variable.number)
        if variable not in self._integers:
            exceeded = bisect_left(
                variable.thresholds.values(), True, key=lambda number: model.value(-number)
            )
            self._integers[variable] = variable.lowest_above(exceeded)
        return self._integers[variable]


class LiveResults:
    """Results put off work that needs the problem as it was, and must do it before that changes.

    A solution reads an integer through its thresholds. A refusal explains itself by asking again.
    """

    def __init__(self) -> None:
        self._results: list[tuple[int, weakref.ref[Result]]] = []  # with rising serial numbers
        self._serial = 0
        self._prune_at = 16
        self._explained = 0  # results up to this serial number have their explanations

    def add(self, result: Result) -> None:
        if len(self._results) >= self._prune_at:
            self._results = [entry for entry in self._results if entry[1]() is not None]
            self._prune_at = 2 * len(self._results) + 16
        self._serial += 1
        self._results.append((self._serial, weakref.ref(result)))

    def _since(self, seen: int) -> Iterator[Result]:
        for serial, reference in reversed(self._results):
            if serial <= seen:
                break
            if (result := reference()) is not None:
                yield result

    def before_thresholds_change(self, ladder: Ladder) -> None:
        for result in self._since(ladder.frozen):
            if result and ladder.born < result._known:
                result._value(ladder)
        ladder.frozen = self._serial

    def before_rules_change(self) -> None:
        for result in self._since(self._explained):
            _ = result.explanation
        self._explained = self._serial
