"""How a problem's calls take turns, and how each question is answered.

A question takes a short way if there is one. Otherwise the state lends its theory loop to a query.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from random import Random
from typing import Any, TypeVar

from inc2sat._base.clock import Clock
from inc2sat._base.errors import InvalidValueError, TimeLimitError, UsageError
from inc2sat._files.formula import Formula
from inc2sat._front.embedded import UNKNOWN, Unknown
from inc2sat._problem.cp_sat.library import check_installed
from inc2sat._problem.cp_sat.solving import CpSat
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.explain.cores import Core, Question, rule_core
from inc2sat._problem.formulas import as_formula
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.rules import Rule, Version, is_solution
from inc2sat._problem.language.sums import Integer
from inc2sat._problem.language.variables import Domains, Terms, Variable
from inc2sat._problem.language.wishes import Objective
from inc2sat._problem.queries.bounds import (
    bounds,
    counterexamples,
    entails,
    forced,
    forced_in_place,
    windows,
)
from inc2sat._problem.queries.optimisation import Best, minimise_losses, minimise_sum
from inc2sat._problem.queries.preferences import correction_set, grant, keep_values
from inc2sat._problem.queries.solutions import Enumeration, given_values, sample_solutions
from inc2sat._problem.smt.building import WarmStart, build, lowest
from inc2sat._problem.smt.interface import Smt, Window
from inc2sat._problem.smt.loop import TheoryLoop
from inc2sat._problem.smt.solution import Solution, solution_of
from inc2sat._problem.state import BUSY, SOLVED, State
from inc2sat._problem.storage import Contents

_Outcome = TypeVar("_Outcome")
_Query = Callable[[TheoryLoop, list[Parts]], _Outcome]


class Session:
    def __init__(
        self, searches: bool, time_limit: float | None, first_values: WarmStart = lowest
    ) -> None:
        self.searches = searches
        self.clock = Clock(time_limit)  # until it has been started, it sets no limit
        self._side_clocks: set[Clock] = set()  # of the explanations that are being worked out
        self.domains = Domains()
        self.state = State(searches, self.clock, first_values)
        self._places: tuple[int, list[Rule], dict[Rule, int]] = 0, [], {}  # see `_placed`
        self.lock = threading.RLock()
        self._is_active = False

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
        """Run a method of the session or of its state. Another thread waits for its turn."""
        with self.lock:
            if self._is_active:
                raise UsageError("this problem is in the middle of another call")
            try:  # not `finally`, within which Ctrl-C could strike as well
                self._is_active = True
                self.clock.start()
                if self.state.phase is BUSY:
                    self.state.rebuild()
                outcome = action(*arguments)
                self._is_active = False
            except BaseException:
                self._is_active = False
                raise
            return outcome

    # Questions.

    def _query(
        self, query: _Query[_Outcome], assumed: Sequence[Condition]
    ) -> tuple[_Outcome, Version]:
        """Ask the theory loop, and say which version of the rules it was asked of."""
        state, parts = self.state, self._parts(assumed)
        is_hard = parts and self.searches and state.is_hard()
        if is_hard and (outcomes := state.ask(partial(_if_refuted, query), parts)):
            return outcomes[0], state.version
        state.solve()
        return state.ask(query, parts), state.version

    def _parts(self, conditions: Sequence[Condition]) -> list[Parts]:
        self.state.check_conditions(conditions)
        searches, clock = self.searches, self.clock
        return [clausify(each, searches, clock, True) for each in conditions]

    def _evaluated(self, assumed: Sequence[Condition]) -> Solution | Unknown | None:
        """Answer without a search, if the assumptions give every variable its value."""
        is_worth_it = self.searches and 2 * len(assumed) >= len(self.state.names) > 0
        values = given_values(self.state.variables(), assumed, self.clock) if is_worth_it else None
        if values is None:
            return UNKNOWN
        is_met = is_solution(values, self._rules_with(assumed), self.clock)
        return solution_of(values) if is_met else None

    def solve(self, assumed: Sequence[Condition]) -> tuple[Solution | None, Version]:
        state = self.state
        if not assumed:
            if (solution := state.solution()) is None:
                state.solve()
            return solution or state.solution(), state.version
        if state.has_removed:
            state.check_conditions(assumed)
        if state.phase is SOLVED:
            found = state.ask(TheoryLoop.ask_if_simple, assumed)
            if found is not UNKNOWN:
                return found, state.version
        found = self._evaluated(assumed)
        return self._query(TheoryLoop.ask, assumed) if found is UNKNOWN else (found, state.version)

    def forced(self, assumed: Sequence[Condition]) -> dict[str, int] | None:
        state = self.state
        state.check_conditions(assumed)
        if state.phase is SOLVED:
            found = state.ask(TheoryLoop.forced_if_simple, assumed)
            if found is UNKNOWN:
                query = partial(forced_in_place, serial_of=state.names.serial_of)
                found = state.ask(query, self._parts(assumed))
            if found is not UNKNOWN:
                return found
        return self._query(forced, assumed)[0]

    def entails(
        self, assumed: Sequence[Condition], conclusion: Condition
    ) -> tuple[tuple[bool, bool], Version]:
        self.state.check_conditions([conclusion])
        opposites = counterexamples(conclusion, self.searches, self.clock)  # it may be refused
        return self._query(partial(entails, opposites=opposites), assumed)

    def bounds(self, assumed: Sequence[Condition], terms: Terms) -> Window | None:
        self.state.check_present(terms)
        return self._query(partial(bounds, terms=terms), assumed)[0]

    def windows(self, assumed: Sequence[Condition]) -> dict[str, Window] | None:
        return self._query(windows, assumed)[0]

    def minimise(self, assumed: Sequence[Condition], goal: Objective, best: Best) -> Version | None:
        """Return None if the time limit has cut it short after a first solution."""
        self.state.check_present(goal.terms)
        self.state.check_conditions(rule._condition for rule in goal.weights or ())
        if goal.weights is None:
            query = partial(minimise_sum, terms=goal.terms, best=best)
        else:
            self._check_for_cp_sat("a goal of costs")
            query = partial(minimise_losses, weights=goal.weights, best=best)
        try:
            return self._query(query, assumed)[1]
        except TimeLimitError:
            if best.solution is None or not self.clock.has_run_out:
                raise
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
        rules = self.state.version.rules()
        for rule in [*(optional or ()), *(weights or ())]:
            self.state.check_in_force(rule)
        if weights is not None:
            self._check_for_cp_sat("relax with weights")
        optional = rules if optional is None else optional
        query = partial(correction_set, rules=rules, optional=optional, weights=weights)
        return self._query(query, assumed)[0]

    def solutions(
        self, assumed: Sequence[Condition], variables: list[Variable]
    ) -> tuple[Callable[[int], Solution | None], Callable[[], None]]:
        """Return what a `Stream` takes. Each step is a call of its own."""
        self._parts(assumed)  # they may be refused
        state = self.state
        state.check_present(variables)
        names = state.names
        asked_at = state.version.number, names.time

        def loop_at(solution: Solution) -> Smt:
            loop = self._own_loop(assumed, solution.value)
            loop.adopt(solution)
            return loop

        def check() -> None:
            if state.names is not names or (state.version.number, names.time) != asked_at:
                raise UsageError("the problem changed while its solutions were being enumerated")

        def solution_at(position: int) -> Solution | None:
            check()
            return enumeration.solution_at(position)

        enumeration = Enumeration(variables, lambda: self.solve(assumed)[0], loop_at)
        return partial(self.call, solution_at), check

    def _own_loop(self, assumed: Sequence[Condition], warm_start: WarmStart) -> Smt:
        rules = self._rules_with(assumed)
        return build(self.state.variables(), rules, self.searches, self.clock, warm_start)

    def _rules_with(self, assumed: Sequence[Condition]) -> list[Rule]:
        return [*self.state.version.rules(), *(Rule(each, None, 0) for each in assumed)]

    def sample(self, assumed: Sequence[Condition], count: int, rng: Random) -> list[Solution]:
        """Integers start from their least values, so that only the seed decides the outcome."""
        self.state.check_conditions(assumed)
        if any(isinstance(each, Integer) for each in self.state.names.values()):
            return sample_solutions(self._own_loop(assumed, lowest), (), count, rng)
        return self._query(partial(sample_solutions, count=count, rng=rng), assumed)[0]

    def to_cp_sat(self) -> tuple[Any, dict[str, Any]]:
        """Rules that are hard to solve are a usual reason to ask, so it does not wait for those."""
        check_installed("to_cp_sat")
        state = self.state
        if not state.is_hard():
            state.solve()
        cp_sat = CpSat(state.variables(), state.version.rules(), state.warm_start(), self.clock)
        return cp_sat.to_model(state.solution() is not None)

    def to_formula(self) -> Formula:
        state = self.state
        return as_formula(state.variables(), state.version.rules(), self.searches, self.clock)

    def hint(self, question: Question) -> Core | None:
        """Return a core, unless the problem has changed since the question, or is hard."""
        state = self.state
        variables = (each for asked in question.conditions() for each in asked._variables())
        if state.has_removed and state.names.first_removed(variables):
            return None
        if state.version.number != question.version.number or state.is_hard():
            return None
        state.solve()
        return state.ask(rule_core, question)

    def prefer(
        self, wishes: Sequence[Condition], values: Mapping[Variable, int] | None
    ) -> list[bool]:
        """If the wishes are for the values of an earlier result, those come with them."""
        state = self.state
        state.check_conditions(wishes)
        if isinstance(solution := self._evaluated(wishes), Solution):
            state.adopt(solution)
            return [True] * len(wishes)
        if values is not None:
            state.solve()
            return state.ask(keep_values, values, moves=True)
        parts = self._parts(wishes)  # they may be refused
        state.solve()
        return state.ask(grant, parts, moves=True)

    # Copying and storing.

    def contents(self) -> tuple[Contents, bool]:
        """Also return whether the values are a solution. If not, they are those of the last one."""
        state = self.state
        if state.solution() is None:
            state.within_limit(state.solve)
        value, version = state.warm_start(), state.version
        values = {variable: value(variable) for variable in state.variables()}
        contents = Contents(self.searches, self.clock.limit, version.level, values, version.rules())
        return contents, state.solution() is not None

    def encode(self) -> None:
        self.call(self.state.within_limit, self.state.encode)

    def rule_at(self, place: int) -> Rule:
        return self._placed()[1][place]

    def place_of(self, rule: Rule) -> int | None:
        return self._placed()[2].get(rule)

    def _placed(self) -> tuple[int, list[Rule], dict[Rule, int]]:
        """Return the version's number, its rules and their places, which are kept between calls."""
        version, placed = self.state.version, self._places
        if placed[0] != version.number:
            rules = version.rules()
            self._places = placed = (
                version.number,
                rules,
                {rule: place for place, rule in enumerate(rules)},
            )
        return placed


def _if_refuted(query: _Query[_Outcome], loop: TheoryLoop, assumed: list[Parts]) -> list[_Outcome]:
    """Hard rules may well be easy to refute under assumptions. Only then is the query answered."""
    with loop.supposing(assumed) as is_met:
        return [] if is_met else [query(loop, assumed)]
