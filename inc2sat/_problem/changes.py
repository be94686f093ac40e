"""The public calls of `Problem` that declare its variables, and change its rules."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import AbstractContextManager
from typing import Any, TypeVar

from inc2sat._base.errors import (
    InvalidTypeError,
    InvalidValueError,
    shown,
)
from inc2sat._base.intake import as_integer
from inc2sat._base.text import in_quotes
from inc2sat._front.scope import ScopeContext
from inc2sat._problem.answering import AnsweringSession
from inc2sat._problem.language.conditions import Boolean, Condition, as_condition, check_owner
from inc2sat._problem.language.domains import Values
from inc2sat._problem.language.rules import Rule, as_rule
from inc2sat._problem.language.sums import Integer
from inc2sat._problem.language.variables import BoolVar, IntVar
from inc2sat._problem.results import look_up

_Self = TypeVar("_Self", bound="ChangeCalls")


class ChangeCalls:
    _session: AnsweringSession

    @property
    def _searches(self) -> bool:
        return self._session.searches

    @property
    def time_limit(self) -> float | None:
        """The seconds that one call may take, or None. It can be set at any time.

        Past it a call raises `TimeLimitError`, but `minimize` and `maximize` return their best.
        Saving, pickling and copying store the last solution instead of settling newer rules.
        A new limit also bounds what is left of a call under way, so another thread can stop a call
        by setting it to 0.
        """
        return self._session.clock.limit

    @time_limit.setter
    def time_limit(self, seconds: float | None) -> None:
        self._session.set_time_limit(seconds)

    def __repr__(self) -> str:
        return f"<Problem: {len(self._session.names)} variables, level {self.level}>"

    def __getitem__(self, name: str) -> Boolean | Integer:
        """Return the variable of this name."""
        return look_up(self._session.names, name)

    def __contains__(self, name: object) -> bool:
        return name in self._session.names

    def __iter__(self) -> Iterator[str]:
        """Iterate over the variables' names."""
        return iter(self._session.names)

    # Variables and rules.

    def boolean(self, name: str) -> Boolean:
        """Make a variable that is true or false. It takes constant time, and outlives `pop`."""
        _check_name(name)
        self._session.call(
            self._session.declare, name, lambda index: Boolean(self, BoolVar(name, index))
        )
        return self._session.names[name]  # type: ignore[return-value]

    def integer(self, name: str, values: Values) -> Integer:
        """Make a variable over a range, which costs nothing however wide, or over any integers.

        Those may include ranges, which are joined and not listed, unless they have gaps. Integers
        with the same values share them.

        >>> opening_hours = [range(9, 12), range(13, 17)]
        >>> problem = Problem()
        >>> problem.bounds(problem.integer("visit", opening_hours), assume=[problem["visit"] >= 12])
        (13, 16)
        """
        _check_name(name)
        allowed = self._session.domains.of(values)
        if (
            isinstance(values, tuple)
            and len(values) == len(allowed) == 2
            and range not in map(type, values)
        ):
            _warn_of_two_values(name, allowed)
        self._session.call(
            self._session.declare, name, lambda index: Integer(self, IntVar(name, index, allowed))
        )
        return self._session.names[name]  # type: ignore[return-value]

    def require(self, condition: Condition, label: str | None = None) -> Rule:
        """Add a rule, which explanations will call by its label. `solve` tells if all can hold.

        It costs the size of the condition. The next call that needs a solution pays for what it
        moves, and settles many new rules in about one pass. A broken precedence pushes its later
        integer and all that follows it, which need not be the smallest change.

        A rule that chooses between two orders, as `x != y` does, first settles the earlier ones, to
        start from their solution.
        """
        if not (isinstance(condition, Condition) and condition._owner is self):
            check_owner(as_condition(condition), self)
        if not (label is None or isinstance(label, str)):
            raise InvalidTypeError(f"a label must be a string, not {shown(label)}")
        return self._session.call(self._session.require, condition, label)

    def retract(self, rule: Rule) -> None:
        """Take a rule out, whichever scope it came from. A later `pop` does not bring it back.

        It costs about as much as the rule, and as what has been learnt since the last `retract`.
        """
        self._session.call(self._session.retract, as_rule(rule))

    @property
    def rules(self) -> list[Rule]:
        """The rules in force, oldest first, as a new list."""
        return self._session.version.rules()

    def push(self) -> None:
        """Open a scope."""
        self._session.call(self._session.push)

    def pop(self, n: int = 1) -> None:
        """Close `n` scopes, dropping their rules. It costs about as much as those rules."""
        count = as_integer(n, "the number of scopes")
        if count < 0:
            raise InvalidValueError(f"cannot pop a negative number of scopes: {shown(count)}")
        if count:
            self._session.call(self._session.pop, count)

    @property
    def level(self) -> int:
        """How many scopes are open."""
        return self._session.version.level

    def scope(self: _Self) -> AbstractContextManager[_Self]:
        """Return a context that pushes on entry, and pops back to its level however it ends."""
        return ScopeContext(self)


def _check_name(name: object) -> None:
    if not isinstance(name, str):
        raise InvalidTypeError(f"a variable's name must be a string, not {shown(name)}")


def _warn_of_two_values(name: str, intervals: Any) -> None:
    (low, _), (high, _) = intervals
    warnings.warn(
        f"the integer {in_quotes(name)} can only be {low} or {high}; write "
        f"range({low}, {high + 1}) for all between, or the set {{{low}, {high}}} for the two",
        stacklevel=3,
    )
