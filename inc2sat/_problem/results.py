"""Answers that stay valid however the problem changes afterwards."""

from __future__ import annotations

from collections.abc import Callable
from itertools import islice
from typing import overload

from inc2sat._base.errors import InvalidTypeError, UnknownNameError, UnsatisfiableError, shown
from inc2sat._base.text import in_quotes
from inc2sat._problem.explain.explanation import RuleExplanation
from inc2sat._problem.language.conditions import Boolean, Condition, check_owner
from inc2sat._problem.language.nodes import evaluate
from inc2sat._problem.language.sums import Integer, Sum
from inc2sat._problem.language.variables import Variable, total
from inc2sat._problem.smt.solution import Solution

Names = dict[str, Boolean | Integer]


def look_up(names: Names, key: object) -> Boolean | Integer:
    """Return a problem's variable, given itself or its name."""
    if not isinstance(key, str | Boolean | Integer):
        raise InvalidTypeError(f"expected a variable or its name, not {shown(key)}")
    name = key if isinstance(key, str) else key.name
    if name not in names or not (isinstance(key, str) or names[name] is key):
        raise UnknownNameError(f"{in_quotes(name)} is not a variable of this problem")
    return names[name]


class Result:
    """The answer of `solve`, `minimize` or `maximize`. It stays valid however the problem changes.

    It is true if there is a solution, and then `result[x]` reads the value of a variable, a name, a
    sum or a condition. Otherwise its `explanation` says why there is none.
    """

    def __init__(
        self,
        owner: object,
        names: Names,
        answer: Solution | Callable[[], RuleExplanation],
        optimal: bool = True,
        objective: int | None = None,
    ) -> None:
        self._owner = owner
        self._names = names
        self._known = len(names)  # later variables are no part of this result
        self._answer: Solution | RuleExplanation | Callable[[], RuleExplanation] = answer
        self._optimal = optimal
        self._objective = objective

    @property
    def explanation(self) -> RuleExplanation | None:
        """Why there is no solution, or None if there is one. It costs nothing until it is read."""
        if callable(self._answer):
            self._answer = self._answer()
        return self._answer if isinstance(self._answer, RuleExplanation) else None

    @property
    def optimal(self) -> bool:
        """Whether there is a solution, and the time limit has not cut the search for it short."""
        return self._optimal and bool(self)

    @property
    def objective(self) -> int | None:
        """The value of the goal of `minimize` or `maximize`, if there is one and a solution."""
        return self._objective

    def __bool__(self) -> bool:
        return type(self._answer) is Solution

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
        self._solution()
        if not isinstance(key, Condition | Sum) or isinstance(key, Boolean | Integer):
            return self._value(look_up(self._names, key)._variable)
        check_owner(key, self._owner)
        if isinstance(key, Condition):
            return evaluate(key._node, self._value)
        return total(key._terms, self._value) + key._constant

    def as_dict(self) -> dict[str, int]:
        """Return every variable's value by name."""
        value = self._solution().value
        variables = list(islice(self._names.items(), self._known))
        return {name: value(each._variable) for name, each in variables}

    def _solution(self) -> Solution:
        if not isinstance(self._answer, Solution):
            raise UnsatisfiableError("there is no solution; the result's explanation says why")
        return self._answer

    def _value(self, variable: Variable) -> int:
        if variable.index >= self._known:
            raise UnknownNameError(f"{in_quotes(variable.name)} was made after this result")
        return self._solution().value(variable)
