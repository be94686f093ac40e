"""A problem's variables and rules, and the guard that lets one call at a time use them.

The variables, the rules of the present version and the last solution are the truth, and each
changes by one assignment. After Ctrl-C or any other surprise, all else is made again from them.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from random import Random
from typing import Any, TypeVar

from inc2sat._base.clock import Clock
from inc2sat._base.errors import InvalidValueError, ScopeError, TimeLimitError, UsageError, shown
from inc2sat._base.text import in_quotes
from inc2sat._front.embedded import UNKNOWN
from inc2sat._problem.cp_sat.library import check_installed
from inc2sat._problem.cp_sat.solving import CpSat
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.explain.cores import Core, Question, rule_core
from inc2sat._problem.language.conditions import Boolean, Condition
from inc2sat._problem.language.rules import Rule, Version, is_solution
from inc2sat._problem.language.sums import Integer
from inc2sat._problem.language.variables import Domains, IntVar, Variable
from inc2sat._problem.language.wishes import Objective
from inc2sat._problem.queries.bounds import counterexamples, entails, forced, windows
from inc2sat._problem.queries.optimisation import Best, minimise_losses, minimise_sum
from inc2sat._problem.queries.preferences import correction_set, grant
from inc2sat._problem.queries.solutions import Enumeration, given_values, sample_solutions
from inc2sat._problem.results import Names
from inc2sat._problem.smt.building import WarmStart, build, lowest
from inc2sat._problem.smt.interface import Smt, Window
from inc2sat._problem.smt.loop import TheoryLoop
from inc2sat._problem.smt.solution import Solution, solution_of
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

    # Questions. Each takes a short way if there is one, and else a query.

    def query(
        self, query: Callable[..., _Outcome], assumed: Sequence[Condition], *arguments: Any
    ) -> tuple[_Outcome, Version]:
        """Ask the theory loop, and say which version of the rules it was asked of."""
        return self.call(self._query, query, assumed, arguments)

    def _query(
        self, query: Callable[..., _Outcome], assumed: Sequence[Condition], arguments: Sequence[Any]
    ) -> tuple[_Outcome, Version]:
        parts = self._parts(assumed)
        if parts and self.searches and self._open().is_hard(self.version):
            with self.standing.loop.supposing(parts) as is_met:  # which may well be easier
                if not is_met:
                    return query(self.standing.loop, parts, *arguments), self.version
        return query(self._settled(), parts, *arguments), self.version

    def _evaluated(self, assumed: Sequence[Condition]) -> tuple[bool, Solution | None]:
        """Return whether the assumptions give every variable its value, and the solution."""
        is_worth_it = self.searches and 2 * len(assumed) >= len(self.names) > 0
        values = given_values(self._variables(), assumed, self.clock) if is_worth_it else None
        if values is None:
            return False, None
        is_met = is_solution(values, self._rules_with(assumed), self.clock)
        return True, solution_of(values) if is_met else None

    def solve(self, assumed: Sequence[Condition]) -> tuple[Solution | None, Version]:
        if not assumed and (solution := self.standing.solution()):
            return solution, self.version
        if self.standing.is_settled():
            self._is_torn = True
            if (found := self.standing.loop.ask_if_simple(assumed)) is not UNKNOWN:
                return found, self.version
            self._is_torn = False
        is_sure, solution = self._evaluated(assumed)
        return (solution, self.version) if is_sure else self._query(TheoryLoop.ask, assumed, ())

    def forced(self, assumed: Sequence[Condition]) -> dict[str, int] | None:
        if self.standing.is_settled():
            self._is_torn = True
            if (found := self.standing.loop.forced_if_simple(assumed)) is not UNKNOWN:
                return found
            self._is_torn = False
        return self._query(forced, assumed, ())[0]

    def entails(
        self, assumed: Sequence[Condition], conclusion: Condition
    ) -> tuple[tuple[bool, bool], Version]:
        opposites = counterexamples(conclusion, self.searches, self.clock)  # it may be refused
        return self._query(entails, assumed, (opposites,))

    def windows(self, assumed: Sequence[Condition]) -> dict[str, Window] | None:
        return self._query(windows, assumed, ())[0]

    def minimise(self, assumed: Sequence[Condition], goal: Objective, best: Best) -> Version | None:
        """Return None if the time limit has cut it short after a first solution."""
        try:
            if goal.weights is None:
                return self._query(minimise_sum, assumed, (goal.terms, best))[1]
            self._check_for_cp_sat("a goal of costs")
            return self._query(minimise_losses, assumed, (goal.weights, best))[1]
        except TimeLimitError:
            if best.solution is None or not self.clock.has_run_out:
                raise
            self._recover()
            return None

    def _check_for_cp_sat(self, subject: str) -> None:
        if not self.searches:
            raise InvalidValueError(f"{subject} needs Problem(search=True)")
        check_installed(subject)

    def relax(
        self,
        assumed: Sequence[Condition],
        optional: list[Rule] | None,
        weights: Mapping[Rule, int] | None,
    ) -> list[Rule] | None:
        rules = self.version.rules()
        for rule in [*(optional or ()), *(weights or ())]:
            self._check_in_force(rule)
        if weights is not None:
            self._check_for_cp_sat("relax with weights")
        arguments = rules, rules if optional is None else optional, weights
        return self._query(correction_set, assumed, arguments)[0]

    def solutions(
        self, assumed: Sequence[Condition], variables: list[Variable]
    ) -> tuple[Callable[[int], Solution | None], Callable[[], None]]:
        """Return what a `Stream` takes. Each step is a call of its own."""
        self._parts(assumed)  # they may be refused
        state = self.version.number, len(self.names)

        def loop_at(solution: Solution) -> Smt:
            loop = self._own_loop(assumed, solution.value)
            loop.adopt(solution)
            return loop

        def check() -> None:
            if (self.version.number, len(self.names)) != state:
                raise UsageError("the problem changed while its solutions were being enumerated")

        def solution_at(position: int) -> Solution | None:
            check()
            return enumeration.solution_at(position)

        enumeration = Enumeration(variables, lambda: self.solve(assumed)[0], loop_at)
        return partial(self.call, solution_at), check

    def _own_loop(self, assumed: Sequence[Condition], warm_start: WarmStart) -> Smt:
        rules = self._rules_with(assumed)
        return build(self._variables(), rules, self.searches, self.clock, warm_start)

    def _rules_with(self, assumed: Sequence[Condition]) -> list[Rule]:
        return [*self.version.rules(), *(Rule(each, None, 0) for each in assumed)]

    def sample(self, assumed: Sequence[Condition], count: int, rng: Random) -> list[Solution]:
        """Integers start from their least values, so that only the seed decides the outcome."""
        if any(isinstance(each, Integer) for each in self.names.values()):
            return sample_solutions(self._own_loop(assumed, lowest), (), count, rng)
        return self._query(sample_solutions, assumed, (count, rng))[0]

    def to_cp_sat(self) -> tuple[Any, dict[str, Any]]:
        """Rules that are hard to settle are a usual reason to ask, so it does not wait."""
        check_installed("to_cp_sat")
        if not self._open().is_hard(self.version):
            self._settled()
        hint, rules = self.standing.warm_start(), self.version.rules()
        has_hint = self.standing.solution() is not None
        return CpSat(self._variables(), rules, hint, self.clock).to_model(has_hint)

    def hint(self, question: Question) -> Core | None:
        """Return a core, unless the rules have changed since the question, or are hard."""
        if self.version.number != question.version.number or self._open().is_hard(self.version):
            return None
        return rule_core(self._settled(), question)

    def prefer(self, wishes: Sequence[Condition], targets: list[tuple[IntVar, int]]) -> list[bool]:
        if solution := self._evaluated(wishes)[1]:
            self._open().adopt(solution, self.version)
            return [True] * len(wishes)
        parts, loop = self._parts(wishes), self._settled()
        granted = grant(loop, parts, targets)
        if loop.verdict:
            self.standing.keep(self.version)
        return granted
