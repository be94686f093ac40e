"""Finding a solution by turns in the SAT solver and in the theory solver, and going back to one.

The SAT solver proposes a model. The theory solver follows it, or else gives lemmas against it. The
clock ends a call only at points from which `recover` can go on.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress

from inc2sat._base.clock import Clock
from inc2sat._problem.cp_sat.library import unless_unfit
from inc2sat._problem.cp_sat.solving import CpSat
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.smt.budget import ConflictBudget, OverBudgetError
from inc2sat._problem.smt.machines import first_overloaded
from inc2sat._problem.smt.solution import Solution, solution_of
from inc2sat._problem.smt.stack import AssertionStack
from inc2sat._problem.smt.translation import model_for

ROUND_BUDGET: float = 500  # about what a hand-over costs on a small shop
_INTEGERS_A_BUDGET = 500
_FEW_OWNERS = 16  # of conditional constraints, for which lemmas alone do well enough
_EDGES_A_ROUND = 32  # about what a round of the loop costs, beside the edges that it scans


class TheorySearch(AssertionStack):
    def __init__(self, searches: bool, clock: Clock) -> None:
        super().__init__(searches, clock)
        self.rounds = 0  # of all searches, and one more for each
        self._conflict_budget = ConflictBudget(self.solver, clock)
        self._marked: Solution | None = None
        self._departure: Solution | None = None  # what the newest search has set out from
        self._refuter: CpSat  # the question that `_refuted_level` is about

    def budget(self) -> float:
        """Return the rounds after which a question counts as hard."""
        integers = len(self.theory.integers.integers)
        return ROUND_BUDGET * (1 + integers / _INTEGERS_A_BUDGET) if self.searches else math.inf

    def settle(self) -> bool:
        if self.verdict is None and self.settle_within(self.budget()) is None:
            with unless_unfit():
                self._hand_over()
            if self.verdict is None:
                self._search(math.inf, self.solver.solve)
        return bool(self.verdict)

    def settle_within(self, rounds: float) -> bool | None:
        if self.verdict is None and self._refuted_level <= self.level():
            self.verdict = False
        if self.searches and self._departure is None:
            self._departure = self.standing()
        try:
            self._search(rounds, self._solve_within_budget if self.counts else self.solver.solve)
        except OverBudgetError:
            return None
        return self.verdict

    def _solve_within_budget(self, assumptions: list[int]) -> list[int] | None:
        with self._limited():
            return self.solver.solve(assumptions)

    def _limited(self, searches: int = 0) -> AbstractContextManager[None]:
        """Return a context for a step of the SAT solver, which may raise `OverBudgetError`."""
        return self._conflict_budget.step(searches) if self.counts else nullcontext()

    def _search(self, most_rounds: float, solve: Callable[[list[int]], list[int] | None]) -> None:
        """Go on from the standing values, by turns in the solver and in the graph."""
        theory, graph = self.theory, self.theory.graph
        rounds, checks, start = 0, 0, graph.scanned()
        while self.verdict is None and rounds <= most_rounds:
            self._standing = None
            self._flush()
            if solve([]) is None:
                self.verdict = False
            elif not theory.is_behind():
                self.verdict = True
            elif rounds and (
                graph.scanned() - start + rounds * _EDGES_A_ROUND > graph.one_pass() << 3 * checks
            ):
                self._check(not checks)
                checks += 1
            elif lemmas := theory.catch_up(self.solver.model()):
                self._learn(lemmas)
                rounds += 1
            elif (missing := self.machines.link(self.solver.model())) is not None:
                self._learn(missing)
            else:
                self.verdict = True
        self.rounds += rounds + 1

    def _check(self, is_first: bool) -> None:
        """Once the rounds have cost a pass, and ever more rarely after that, try the easy ways.

        Keep only the constraints that must hold. They may conflict, or overload a machine. If not,
        let the integers go first for once, and the literals follow them. Otherwise a push along a
        chain would learn a lemma for each bound literal or task that it passes.
        """
        theory = self.theory
        follows = is_first and len(theory.owners if self.searches else theory.orders) > _FEW_OWNERS
        if not (follows or self.machines.owning):
            return
        forced = set(self.solver.propagate())
        if lemmas := theory.loosen(forced):
            self._learn(lemmas)
        elif first_overloaded(spans := self.machines.spans(forced)):
            self.verdict = False
        elif follows:
            if len(spans) == 1:  # several would get in each other's way
                self.machines.order_by_deadline(*spans.popitem())
            values = {each: theory.value(each) for each in theory.integers.integers}
            with suppress(OverBudgetError), self._limited():
                self.solver.prefer(theory.literals_at(values))

    def core(self) -> list[Rule]:
        """What CP-SAT or an overload has refuted, the SAT solver knows nothing of until here."""
        if self._refuted_level <= self.level():
            with unless_unfit():
                return self._refuter.core()
            return self.rules()
        if self.solver.solve([]) is not None:
            forced = set(self.solver.propagate())
            self.theory.loosen(forced)
            found = first_overloaded(self.machines.spans(forced))
            assert found
            self._learn([self.machines.lemma_of(found)])
        return self._core_of_clauses()

    # The hand-over.

    def cp_sat(self) -> CpSat:
        hint = self._departure if not self.verdict and self._departure else self.standing()
        return CpSat(self.variables(), self.rules(), hint.value, self.clock)

    def _hand_over(self) -> None:
        departure = self._departure or self.standing()
        cp_sat = self.cp_sat()
        if (values := cp_sat.solve()) is None:
            self.verdict, self._refuter, self._refuted_level = False, cp_sat, self.level()
        else:
            self.adopt(solution_of(values))
            self._draw_back(departure)

    def adopt(self, solution: Solution) -> None:
        self._flush()
        model = model_for(solution, self.translator, self.theory, self._footprints())
        self.solver.flip([each for each in model if not self.solver.holds(each)])
        self._take_values(solution)
        self._search(math.inf, self.solver.solve)

    def _draw_back(self, departure: Solution) -> None:
        """CP-SAT moves more than it must. Keep its choices, and let the rest return if it can."""
        self._standing, holds = None, self.solver.holds
        self.theory.graph.move_towards(departure.pages)
        pins = [each if holds(each) else -each for each in self.theory.owners]
        booleans = self.translator.numbers.items()
        wishes = [number if departure.value(each) else -number for each, number in booleans]
        with suppress(OverBudgetError), self._conflict_budget.step():
            self.solver.prefer(pins + wishes)

    # The standing solution.

    def standing(self) -> Solution:
        """Return the values as they stand. They are a solution if `settle` has said so."""
        if self._standing is None:
            self._standing = Solution(
                self.translator.numbers, self.solver.model(), *self.theory.freeze()
            )
        return self._standing

    def _note_moved(self) -> None:
        """Call this after moving the model or the values in a way that breaks no rule."""
        self.verdict = self._standing = None

    def _go_back(self, level: int, solution: Solution) -> None:
        """Pop down to a level, and stand on a solution that was found there."""
        self.pop_to(level)
        self._stand_on(solution, [])
        self._departure = solution
        self._search(math.inf, self.solver.solve)

    def leave(self, level: int) -> None:
        self.pop_to(level)
        self._search(math.inf, self.solver.solve)

    def _stand_on(self, solution: Solution, newer: list[int]) -> None:
        model, holds = solution.model, self.solver.holds
        literals = {each: model._holds(each) for each in self.solver.model()._differences(model)}
        literals |= {abs(each): each > 0 for each in newer}
        if flips := [
            each if is_true else -each
            for each, is_true in literals.items()
            if holds(each) != is_true
        ]:
            self.solver.flip(flips)
        self._take_values(solution)

    def _take_values(self, solution: Solution) -> None:
        """Call this when the SAT solver's model has been moved to a solution."""
        self.theory.restore(self.solver.model(), solution.pages, solution.wide)
        self._note_moved()

    def mark(self) -> Solution:
        """Return the standing solution, and keep it as the one to go back to."""
        self._marked = self._departure = self.standing()
        self.translator.mark()
        return self._marked

    def has_mark(self) -> bool:
        return self._marked is not None

    def go_back_to_mark(self) -> None:
        """All rules added since must be gone."""
        assert self._marked is not None
        self._flush()
        self._stand_on(self._marked, self.translator.literals_since_mark(self._marked))

    def recover(self, level: int) -> None:
        """After the clock has cut a call short, close the scopes that it had opened."""
        self.solver.recover()
        self.theory.recover()
        self.pop_to(level)
        self._note_moved()
