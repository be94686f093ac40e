"""A problem's state, and the guard that lets one call at a time change it, whole or not at all.

The variables, the rules of the present moment and the last solution are the truth. The encoding is
made from them, and is made again after any call that did not come to its end.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from inc2sat._clock import Clock
from inc2sat._errors import InvalidValueError, ScopeError, UsageError, shown
from inc2sat._problem.encode.circuit import Parts
from inc2sat._problem.explain.explanation import Question, suspects
from inc2sat._problem.language.conditions import Boolean, Condition
from inc2sat._problem.language.rules import Moment, Rule
from inc2sat._problem.language.sums import Integer
from inc2sat._problem.language.variables import Flag, Ladder
from inc2sat._problem.results import Names
from inc2sat._problem.smt.assumptions import ask
from inc2sat._problem.smt.building import Seed, build, lowest
from inc2sat._problem.smt.loop import Encoding
from inc2sat._problem.smt.solution import Solution
from inc2sat._problem.storage import Contents
from inc2sat._text import in_quotes

_Outcome = TypeVar("_Outcome")
_LITTER_ALLOWED = 32


class Session:
    def __init__(self, searches: bool, time_limit: float | None) -> None:
        self.searches = searches
        self.clock = Clock(time_limit)
        self.names: Names = {}
        self.moment = Moment([], 0, 0, 0)
        self.encoding = Encoding(searches, self.clock)
        self._seed: Seed = lowest  # the solution as it was last seen
        self._lock = threading.RLock()
        self._is_active = False
        self._is_torn = False

    def start_from(self, names: Names, rules: Sequence[Rule], level: int, seed: Seed) -> None:
        self.names, self._seed = names, seed
        self.moment = self.moment.changed(rules, (), level)
        self._rebuild()

    def call(self, action: Callable[..., _Outcome], *arguments: Any) -> _Outcome:
        """Run one of the methods below. Another thread waits for its turn."""
        with self._lock:
            if self._is_active:
                raise UsageError("this problem is in the middle of another call")
            try:
                self._is_active = True
                if self._is_torn:
                    self._rebuild()
                self.clock.start()
                outcome = action(*arguments)
                self._is_torn = False
                return outcome
            finally:
                self._is_active = False

    def _rebuild(self) -> None:
        moment = self.moment
        moment.tidy()
        self.encoding = build(
            self.variables(), moment.rules(), moment.level, self.searches, self.clock, self._seed
        )
        self._is_torn = False

    def variables(self) -> list[Flag | Ladder]:
        return [each._variable for each in self.names.values()]

    def open(self) -> Encoding:
        """Return the encoding, which counts as torn until the call ends."""
        self._is_torn = True
        self._seed = self.encoding.standing().value
        return self.encoding

    def settled(self) -> Encoding:
        """The same, for a question. A loaded problem may still have to find its solution."""
        self._is_torn = True
        encoding = self.encoding
        if encoding.verdict is None:
            self.open().settle()
        self._seed = encoding.standing().value
        return encoding

    # Changes. Each takes effect by its last assignment.

    def declare(self, name: str, make: Callable[[int], Boolean | Integer]) -> Boolean | Integer:
        if name in self.names:
            raise InvalidValueError(f"there is already a variable named {in_quotes(name)}")
        variable = make(len(self.names))
        self._is_torn = True
        self.encoding.declare(variable._variable, lowest(variable._variable))
        self.names[name] = variable
        return variable

    def require(self, condition: Condition, label: str | None, parts: Parts) -> Rule:
        rule = Rule(condition, label, self.moment.level)
        self._is_torn = True
        if not self.encoding.add_quickly(rule, parts):
            self.open().add(rule, parts)
            self.encoding.settle()
        self.moment = self.moment.changed((rule,), (), rule._level)
        return rule

    def check_in_force(self, rule: Rule) -> None:
        if not self.encoding.has(rule):
            raise InvalidValueError(f"{rule!r} is not in force in this problem")

    def retract(self, rule: Rule) -> None:
        self.check_in_force(rule)
        encoding = self.open()
        if encoding.litter > encoding.size + len(self.names) + _LITTER_ALLOWED:
            self._rebuild()
        self.open().retract(rule)
        self.encoding.settle()
        self.moment = self.moment.changed((), (rule,), self.moment.level)

    def push(self) -> None:
        self._is_torn = True
        self.encoding.push()
        self.moment = self.moment._replace(level=self.moment.level + 1)

    def pop(self, count: int) -> None:
        level = self.moment.level - count
        if level < 0:
            raise ScopeError(f"cannot pop {shown(count)} scope(s): {self.moment.level} open")
        dropped = self.encoding.rules_above(level)
        self.open().pop_to(level)
        self.encoding.settle()
        self.moment = self.moment.changed((), dropped, level)

    # Questions.

    def ask(self, assumed: Sequence[Parts]) -> tuple[Solution | None, Moment]:
        return ask(self.settled(), assumed), self.moment

    def contents(self) -> Contents:
        value = self.encoding.standing().value
        values = {variable: value(variable) for variable in self.variables()}
        return Contents(
            self.searches, self.clock.limit, self.moment.level, values, self.moment.rules()
        )

    def hint(self, question: Question) -> set[Rule] | None:
        """Return the rules to suspect, unless the rules have changed since the question."""
        is_current = self.moment.version == question.moment.version
        return suspects(self.settled(), question) if is_current else None
