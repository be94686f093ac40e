"""A problem's variables and rules, and the guard that lets one call at a time use them.

The variables, the rules of the present version and the last solution are the truth, and each
changes by one assignment. After Ctrl-C or any other surprise, all else is made again from them.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from inc2sat._base.clock import Clock
from inc2sat._base.errors import InvalidValueError, ScopeError, TimeLimitError, UsageError, shown
from inc2sat._base.text import in_quotes
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.conditions import Boolean, Condition
from inc2sat._problem.language.domains import Domains
from inc2sat._problem.language.rules import Rule, Version
from inc2sat._problem.language.sums import Integer
from inc2sat._problem.language.variables import Variable
from inc2sat._problem.results import Names
from inc2sat._problem.smt.building import WarmStart, lowest
from inc2sat._problem.smt.loop import TheoryLoop
from inc2sat._problem.smt.solution import Solution
from inc2sat._problem.standing import Standing
from inc2sat._problem.storage import Contents

_Outcome = TypeVar("_Outcome")


class Session:
    def __init__(
        self, searches: bool, time_limit: float | None, warm_start: WarmStart = lowest
    ) -> None:
        self.searches = searches
        self.clock = Clock(time_limit)
        self._side_clocks: set[Clock] = set()  # of the explanations that are being worked out
        self.names: Names = {}
        self.domains = Domains()
        self.version = Version([], 0, 0, 0)
        self.standing = Standing(searches, self.clock, warm_start)
        self._places: tuple[int, list[Rule], dict[Rule, int]] = 0, [], {}  # see `_placed`
        self._lock = threading.RLock()
        self._is_active = False
        self._is_torn = False

    def start_from(
        self, names: Names, rules: Sequence[Rule], level: int, solution: Solution | None = None
    ) -> None:
        """Fill a new session. Until its clock has been started, it has no time limit."""
        self.names, self.version = names, self.version.changed(rules, (), level)
        if solution is not None:
            self.standing.start_at(solution, self.version)
        self._restart()

    def set_time_limit(self, seconds: object) -> None:
        self.clock.set_limit(seconds)
        if (limit := self.clock.limit) is not None:
            for clock in list(self._side_clocks):
                clock.hasten(limit)
            if self._is_active:
                self.clock.hasten(limit)

    @contextmanager
    def side_clock(self) -> Iterator[Clock]:
        """Give a running clock to work that needs no turn, since it has solvers of its own."""
        clock = Clock(self.clock.limit)
        clock.start()
        try:
            self._side_clocks.add(clock)
            yield clock
        finally:
            self._side_clocks.discard(clock)

    def call(self, action: Callable[..., _Outcome], *arguments: Any) -> _Outcome:
        """Run one of the methods below. Another thread waits for its turn."""
        with self._lock:
            if self._is_active:
                raise UsageError("this problem is in the middle of another call")
            try:  # not `finally`, within which Ctrl-C could strike as well
                try:
                    self._is_active = True
                    self.clock.start()
                    if self._is_torn:
                        self._restart()
                    outcome = action(*arguments)
                except TimeLimitError:
                    self._recover()
                    raise
                self._is_torn = self._is_active = False
            except BaseException:
                self._is_active = False
                raise
            return outcome

    def _open(self) -> Standing:
        """Return what counts as torn from now on, until the call ends."""
        self._is_torn = True
        return self.standing

    def _restart(self) -> None:
        self.version.tidy()
        self._open().restart(self._variables(), self.version)
        self._is_torn = False

    def _recover(self) -> None:
        """A signal handler could raise the same error as the clock, but at any point."""
        if self._is_torn and self.clock.has_run_out:
            self.standing.recover()
            self._come_back()
            self._is_torn = False

    def _come_back(self) -> None:
        if not self.standing.come_back():
            self._restart()

    def _variables(self) -> list[Variable]:
        return [each._variable for each in self.names.values()]

    def _encode_within_limit(self) -> None:
        """What the time limit leaves undone is left to later calls."""
        try:
            self._open().encode()
        except TimeLimitError:
            self._recover()

    def _parts(self, conditions: Sequence[Condition]) -> list[Parts]:
        searches, clock = self.searches, self.clock
        return [clausify(each, searches, clock, True) for each in conditions]

    # Changes.

    def declare(self, name: str, make: Callable[[int], Boolean | Integer]) -> Boolean | Integer:
        if name in self.names:
            raise InvalidValueError(f"there is already a variable named {in_quotes(name)}")
        variable = make(len(self.names))
        self._open().declare(variable._variable)
        self.names[name] = variable
        return variable

    def require(self, condition: Condition, label: str | None) -> Rule:
        rule = Rule(condition, label, self.version.level)
        self._is_torn = True
        if not self.standing.add_if_simple(rule):
            self._is_torn = False
            self._add(rule)
        self.version = self.version.with_rule(rule)
        return rule

    def _add(self, rule: Rule) -> None:
        parts = clausify(rule._condition, self.searches, self.clock, True)
        if parts.helpers:
            try:
                self._open().settle_before(parts, self.version)
            except TimeLimitError:  # the earlier rules are hard, which the next question will tell
                self._recover()
                self.clock.start()
        self._open().add(rule, parts)

    def _check_in_force(self, rule: Rule) -> None:
        if not self.standing.has(rule):
            raise InvalidValueError(f"{rule!r} is not in force in this problem")

    def retract(self, rule: Rule) -> None:
        self._check_in_force(rule)
        if self.standing.has_much_garbage(len(self.names)):
            self._restart()
            self._encode_within_limit()
        self._open().retract(rule)
        self._drop([rule], self.version.level)

    def push(self) -> None:
        self._open().push()
        version = self.version
        self.version = Version(version.history, version.number, version.level + 1, version.size)

    def pop(self, count: int) -> None:
        level = self.version.level - count
        if level < 0:
            raise ScopeError(f"cannot pop {shown(count)} scope(s): {self.version.level} open")
        self._drop(self._open().pop_to(level), level)

    def _drop(self, rules: list[Rule], level: int) -> None:
        is_back = self.standing.come_back()
        self.version = self.version.changed((), rules, level)
        if not is_back:
            self._restart()

    def _settled(self) -> TheoryLoop:
        self._is_torn = True
        return self.standing.settled(self.version)

    # Copying and storing.

    def contents(self) -> tuple[Contents, Solution | None]:
        """If the time limit leaves no solution, the values are those of the last one."""
        if self.standing.solution() is None:
            try:
                self._settled()
            except TimeLimitError:
                self._recover()
        value, version = self.standing.warm_start(), self.version
        values = {variable: value(variable) for variable in self._variables()}
        contents = Contents(self.searches, self.clock.limit, version.level, values, version.rules())
        return contents, self.standing.solution()

    def encode(self) -> None:
        self.call(self._encode_within_limit)

    def rule_at(self, place: int) -> Rule:
        return self._placed()[1][place]

    def place_of(self, rule: Rule) -> int | None:
        return self._placed()[2].get(rule)

    def _placed(self) -> tuple[int, list[Rule], dict[Rule, int]]:
        """Return the version's number, its rules and their places, which are kept between calls."""
        version, placed = self.version, self._places
        if placed[0] != version.number:
            rules = version.rules()
            self._places = placed = (
                version.number,
                rules,
                {rule: place for place, rule in enumerate(rules)},
            )
        return placed
