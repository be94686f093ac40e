"""How a session answers each question: by a short way if there is one, and else by a query."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from random import Random
from typing import Any, TypeVar

from inc2sat._base.errors import InvalidValueError, TimeLimitError, UsageError
from inc2sat._problem.cp_sat.library import check_installed
from inc2sat._problem.cp_sat.solving import CpSat
from inc2sat._problem.explain.cores import Core, Question, rule_core
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.objectives import Objective
from inc2sat._problem.language.rules import Rule, Version, is_solution
from inc2sat._problem.language.sums import Integer
from inc2sat._problem.language.variables import IntVar, Variable
from inc2sat._problem.queries.bounds import forced, windows
from inc2sat._problem.queries.correction import correction_set
from inc2sat._problem.queries.entailment import counterexamples, entails
from inc2sat._problem.queries.enumeration import Enumeration
from inc2sat._problem.queries.evaluation import given_values
from inc2sat._problem.queries.optimisation import Best, minimise_losses, minimise_sum
from inc2sat._problem.queries.preferences import grant
from inc2sat._problem.queries.sampling import sample_solutions
from inc2sat._problem.session import Session
from inc2sat._problem.smt.building import WarmStart, build, lowest
from inc2sat._problem.smt.interface import Smt, Window
from inc2sat._problem.smt.loop import TheoryLoop
from inc2sat._problem.smt.solution import Solution, solution_of

_Outcome = TypeVar("_Outcome")


class AnsweringSession(Session):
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
            is_sure, solution = self.standing.loop.ask_if_simple(assumed)
            if is_sure:
                return solution, self.version
            self._is_torn = False
        is_sure, solution = self._evaluated(assumed)
        return (solution, self.version) if is_sure else self._query(TheoryLoop.ask, assumed, ())

    def forced(self, assumed: Sequence[Condition]) -> dict[str, int] | None:
        if self.standing.is_settled():
            self._is_torn = True
            is_sure, found = self.standing.loop.forced_if_simple(assumed)
            if is_sure:
                return found
            self._is_torn = False
        return self._query(forced, assumed, ())[0]

    def entails(
        self, assumed: Sequence[Condition], conclusion: Condition
    ) -> tuple[tuple[bool, bool], Version]:
        opposites = counterexamples(conclusion, self.searches, self.clock)  # it may be refused
        return self._query(entails, assumed, (opposites,))

    def windows(self, assumed: Sequence[Condition]) -> dict[str, Window] | None:
        found, _ = self._query(windows, assumed, ())
        names = self.standing.loop.theory.integers.names
        return None if found is None else dict(zip(names, found, strict=True))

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
