"""A problem's state, and the guard that lets one call at a time change it, whole or not at all.

The variables, the rules of the present version and the last solution are the truth. The loop is
made from them, and is made again after any call that did not come to its end.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from inc2sat._clock import Clock
from inc2sat._errors import InvalidValueError, ScopeError, UsageError, shown
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.explain.cores import Question, rule_core
from inc2sat._problem.language.conditions import Boolean, Condition
from inc2sat._problem.language.rules import Rule, Version
from inc2sat._problem.language.sums import Integer
from inc2sat._problem.language.variables import Variable
from inc2sat._problem.queries.bounds import windows
from inc2sat._problem.queries.correction import correction_set
from inc2sat._problem.results import Names
from inc2sat._problem.smt.building import WarmStart, build, lowest
from inc2sat._problem.smt.interface import Window
from inc2sat._problem.smt.loop import TheoryLoop
from inc2sat._problem.storage import Contents
from inc2sat._text import in_quotes

_Outcome = TypeVar("_Outcome")
_GARBAGE_ALLOWED = 32


class Session:
    def __init__(self, searches: bool, time_limit: float | None) -> None:
        self.searches = searches
        self.clock = Clock(time_limit)
        self.names: Names = {}
        self.version = Version([], 0, 0, 0)
        self.loop = TheoryLoop(searches, self.clock)
        self._warm_start: WarmStart = lowest  # the solution as it was last seen
        self._lock = threading.RLock()
        self._is_active = False
        self._is_torn = False

    def start_from(
        self, names: Names, rules: Sequence[Rule], level: int, warm_start: WarmStart
    ) -> None:
        self.names, self._warm_start = names, warm_start
        self.version = self.version.changed(rules, (), level)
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
        version = self.version
        version.tidy()
        self.loop = build(
            self.variables(),
            version.rules(),
            version.level,
            self.searches,
            self.clock,
            self._warm_start,
        )
        self._is_torn = False

    def variables(self) -> list[Variable]:
        return [each._variable for each in self.names.values()]

    def open(self) -> TheoryLoop:
        """Return the loop, which counts as torn until the call ends."""
        self._is_torn = True
        self._warm_start = self.loop.standing().value
        return self.loop

    def settled(self) -> TheoryLoop:
        """The same, for a question. A loaded problem may still have to find its solution."""
        self._is_torn = True
        loop = self.loop
        if loop.verdict is None:
            self.open().settle()
        self._warm_start = loop.standing().value
        return loop

    # Changes. Each takes effect by its last assignment.

    def declare(self, name: str, make: Callable[[int], Boolean | Integer]) -> Boolean | Integer:
        if name in self.names:
            raise InvalidValueError(f"there is already a variable named {in_quotes(name)}")
        variable = make(len(self.names))
        self._is_torn = True
        self.loop.declare(variable._variable, lowest(variable._variable))
        self.names[name] = variable
        return variable

    def require(self, condition: Condition, label: str | None, parts: Parts) -> Rule:
        rule = Rule(condition, label, self.version.level)
        self._is_torn = True
        if not self.loop.add_quickly(rule, parts):
            self.open().add(rule, parts)
            self.loop.settle()
        self.version = self.version.changed((rule,), (), rule._level)
        return rule

    def check_in_force(self, rule: Rule) -> None:
        if not self.loop.has(rule):
            raise InvalidValueError(f"{rule!r} is not in force in this problem")

    def retract(self, rule: Rule) -> None:
        self.check_in_force(rule)
        loop = self.open()
        if loop.garbage > loop.size + len(self.names) + _GARBAGE_ALLOWED:
            self._rebuild()
        self.open().retract(rule)
        self.loop.settle()
        self.version = self.version.changed((), (rule,), self.version.level)

    def push(self) -> None:
        self._is_torn = True
        self.loop.push()
        self.version = self.version._replace(level=self.version.level + 1)

    def pop(self, count: int) -> None:
        level = self.version.level - count
        if level < 0:
            raise ScopeError(f"cannot pop {shown(count)} scope(s): {self.version.level} open")
        dropped = self.loop.rules_above(level)
        self.open().pop_to(level)
        self.loop.settle()
        self.version = self.version.changed((), dropped, level)

    # Questions.

    def query(self, query: Callable[..., _Outcome], *arguments: Any) -> tuple[_Outcome, Version]:
        """Run a function of the theory loop, and say which version of the rules it was asked of."""
        return self.call(lambda: (query(self.settled(), *arguments), self.version))

    def windows(self, assumed: Sequence[Parts]) -> dict[str, Window] | None:
        loop = self.settled()
        found = windows(loop, assumed)
        return None if found is None else dict(zip(loop.theory.integers.names, found, strict=True))

    def relax(self, optional: list[Rule] | None, assumed: Sequence[Parts]) -> list[Rule] | None:
        rules = self.version.rules()
        for rule in optional or ():
            self.check_in_force(rule)
        return correction_set(
            self.settled(), rules, rules if optional is None else optional, assumed
        )

    def contents(self) -> Contents:
        value = self.loop.standing().value
        values = {variable: value(variable) for variable in self.variables()}
        return Contents(
            self.searches, self.clock.limit, self.version.level, values, self.version.rules()
        )

    def hint(self, question: Question) -> set[Rule] | None:
        """Return a core of the rules, unless the rules have changed since the question."""
        is_current = self.version.number == question.version.number
        return rule_core(self.settled(), question) if is_current else None
