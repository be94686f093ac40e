"""The theory loop as queries see it. `interface` says what they may ask of it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.language.variables import BoolVar, Difference, IntVar, Terms
from inc2sat._problem.smt.assumptions import ask_once, plain_assumptions, simple_assumptions
from inc2sat._problem.smt.budget import OverBudgetError
from inc2sat._problem.smt.interface import Smt, Window
from inc2sat._problem.smt.search import TheorySearch
from inc2sat._problem.smt.solution import Solution
from inc2sat._problem.smt.theory import descend, inner_windows, outer_windows

_PARTS_OF_A_PASS = 64  # a what-if that has scanned one of them is worth the easy checks


class TheoryLoop(TheorySearch, Smt):
    # Assumptions.

    def ask(self, assumed: Sequence[Parts]) -> Solution | None:
        if not (self.verdict or self.settle()):
            return None
        if not assumed:
            return self.standing()
        if (plain := plain_assumptions(self.translator, assumed)) is not None:
            graph, before = self.theory.graph, self.theory.graph.scanned()
            is_sure, solution = self._ask_once(*plain)
            if is_sure:
                return solution
            is_far_reaching = _PARTS_OF_A_PASS * (graph.scanned() - before) > graph.one_pass()
            if is_far_reaching and self.machines.owning and self.machines.rule_out(plain[1]):
                return None
        with self.trial(assumed) as is_met:
            return self.standing() if is_met else None

    def ask_if_simple(self, assumed: Sequence[Condition]) -> tuple[bool, Solution | None]:
        """Try the short way on a settled loop. Return whether that is enough, and the solution."""
        simple = simple_assumptions(self.translator, assumed)
        if simple is None:
            return False, None
        literals, constraints = simple
        if self.counts:
            return self._ask_once(literals, constraints)
        standing = self._standing or self.standing()
        return ask_once(self.solver, self.theory, self.machines, standing, literals, constraints)

    def _ask_once(
        self, literals: list[int], constraints: list[Difference]
    ) -> tuple[bool, Solution | None]:
        with suppress(OverBudgetError), self._limited():
            return ask_once(
                self.solver, self.theory, self.machines, self.standing(), literals, constraints
            )
        return False, None

    def _suppose(self, assumed: Iterable[Parts]) -> None:
        """Open a scope in which some conditions are rules."""
        self.clock.step()
        self.push()
        for parts in assumed:
            self.add(Rule(parts.condition, None, self.level()), parts)

    def attempt(self, assumed: Iterable[Parts], rounds: float | None = None) -> bool | None:
        level = self.level()
        before = self._departure = self.standing()
        self._suppose(assumed)
        if not (verdict := self.settle() if rounds is None else self.settle_within(rounds)):
            self._go_back(level, before)
        return verdict

    @contextmanager
    def trial(self, assumed: Sequence[Parts]) -> Iterator[bool]:
        if not self.settle():
            yield False
            return
        level = self.level()
        before = self._departure = self.standing()
        self._suppose(assumed)
        yield self.settle()
        self._go_back(level, before)

    @contextmanager
    def supposing(self, assumed: Sequence[Parts]) -> Iterator[bool]:
        """Give the verdict under assumptions, for rules that are too hard to be settled first."""
        level = self.level()
        self._suppose(assumed)
        yield self.settle()
        self.pop_to(level)

    def core_under(self, assumed: Sequence[Parts]) -> list[Rule]:
        is_hard = self.settle_within(self.budget()) is None
        with (self.supposing if is_hard else self.trial)(assumed):
            return self.core()

    # Booleans and integers.

    def value(self, integer: IntVar) -> int:
        return self.theory.value(integer)

    def has_conditional_constraints(self) -> bool:
        return bool(self.theory.owners)

    def _backbone(self, assumptions: list[int]) -> list[int] | None:
        with self._limited(len(self.translator.numbers)):
            return self.solver.backbone(assumptions)

    def forced_booleans(self) -> tuple[dict[BoolVar, bool], Iterable[BoolVar]]:
        values_in, holds = self.translator.values_in, self.solver.holds
        pinned = [each if holds(each) else -each for each in self.theory.owners]
        try:
            known = values_in(self._implied_literals())
            return known, values_in(set(self._backbone(pinned) or ())) if pinned else ()
        except OverBudgetError:
            return values_in(set(self.solver.propagate())), self.translator.numbers

    def forced_if_simple(self, assumed: Sequence[Condition]) -> tuple[bool, dict[str, int] | None]:
        """The short way for a settled loop of Booleans alone, as `ask_if_simple`."""
        simple = not self.theory.integers.integers and simple_assumptions(self.translator, assumed)
        if not simple:
            return False, None
        try:
            literals = (self._backbone if self.counts else self.solver.backbone)(simple[0])
        except OverBudgetError:
            return False, None
        return True, None if literals is None else self.translator.named(literals)

    def _implied_literals(self) -> set[int]:
        """With search, a backbone is too costly where missing lemmas would leave it partial."""
        is_rough = self.searches and self.theory.owners
        return set(self.solver.propagate() if is_rough else self._backbone([]) or ())

    def prefer(self, wishes: Sequence[Parts]) -> list[bool] | None:
        plain = plain_assumptions(self.translator, wishes)
        if plain is None or plain[1] or self.theory.owners:
            return None
        if any(len(each.clauses) != 1 for each in wishes):
            return None
        with suppress(OverBudgetError), self._limited(len(wishes)):
            refused = set(self.solver.prefer(plain[0]))
            self._standing = None
            return [literal not in refused for literal in plain[0]]
        return None

    def aim_at(self, values: Mapping[IntVar, int]) -> None:
        before = self.standing()
        with suppress(OverBudgetError), self._limited():
            self.solver.prefer(self.theory.literals_at(values))
        self._note_moved()
        if not self.settle_within(self.budget()):
            self.adopt(before)

    def allows(self, values: Mapping[IntVar, int]) -> bool:
        if self.theory.has_a_side_for(values):
            literals = self.theory.literals_at(values) + self.machines.guards_against(values)
            with suppress(OverBudgetError), self._limited():
                return self.solver.solve(literals) is not None
        return False

    def integers(self) -> Sequence[IntVar]:
        return self.theory.integers.integers

    def inner_windows(self) -> list[Window]:
        return inner_windows(self.theory, self.theory.integers)

    def outer_windows(self) -> list[Window]:
        return outer_windows(self.theory, self._implied_literals())

    def descend(self, terms: Terms) -> bool:
        is_least = descend(self.theory, terms) and not self.theory.owners
        self._standing = None
        return is_least
