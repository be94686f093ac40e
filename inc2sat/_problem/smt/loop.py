"""The theory loop: it finds a solution by turns in the SAT solver and in the theory solver.

The SAT solver proposes a model. The theory solver follows it, or else gives lemmas against it.
`interface` says what queries may ask of it.

A retraction leaves its bound literals and helpers behind, so the owner builds a new loop once those
are many. It does the same after Ctrl-C, so nothing here has to be safe against that. The clock, on
the other hand, ends a call only at points from which `recover` can go on.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from inc2sat._clock import Clock
from inc2sat._front.embedded import EmbeddedSolver
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import All
from inc2sat._problem.language.rules import ClauseRule, Rule
from inc2sat._problem.language.variables import BoolVar, IntVar, Terms, Variable
from inc2sat._problem.smt.assumptions import ask_once, plain_assumptions, simple_assumptions
from inc2sat._problem.smt.extremes import descend, inner_windows, outer_windows
from inc2sat._problem.smt.interface import Smt, Window
from inc2sat._problem.smt.lemmas import Lemma
from inc2sat._problem.smt.sat import SatSolver
from inc2sat._problem.smt.solution import Solution
from inc2sat._problem.smt.theory import TheorySolver
from inc2sat._problem.smt.translation import Footprint, Translator

_NAMELESS = Condition(None, "", All(()))
_FEW_INTEGERS = 16  # with bound literals, for which lemmas alone do well enough
_EDGES_A_ROUND = 32  # about what a round of the loop costs, beside the edges that it scans
_Kept = Footprint | int | tuple[int, ...]  # or for a simple rule just its constraint, or its clause


class _Scope:
    def __init__(self) -> None:
        self.rules: dict[Rule, _Kept] = {}
        self.lemmas: list[Lemma] = []


def _footprint(kept: _Kept) -> Footprint:
    if isinstance(kept, Footprint):
        return kept
    return Footprint((), (kept,)) if isinstance(kept, int) else Footprint((kept,))


class TheoryLoop(Smt):
    def __init__(self, searches: bool, clock: Clock) -> None:
        self.searches = searches
        self.solver: SatSolver = EmbeddedSolver(searches, clock)
        self.clock = clock
        self.theory = TheorySolver(self.solver.model(), clock)
        self.translator = Translator(self.solver, self.theory, clock)
        self._scopes = [_Scope()]
        self._queue: list[Sequence[int]] = []  # clauses that the solver has not been given yet
        self.verdict: bool | None = True  # None after a change
        self._standing: Solution | None = None
        self._marked: Solution | None = None
        self._has_lemmas = False
        self.size = self.garbage = 0  # roughly, what all rules have taken, and the retracted ones

    def declare(self, variable: Variable, value: int) -> None:
        self._standing = None
        if isinstance(variable, IntVar):
            self.theory.declare(variable, value)
        else:
            self.translator.declare(variable, value)

    # Rules.

    def level(self) -> int:
        return len(self._scopes) - 1

    def has(self, rule: Rule) -> bool:
        return rule._level < len(self._scopes) and rule in self._scopes[rule._level].rules

    def rules_above(self, level: int) -> list[Rule]:
        return [rule for scope in self._scopes[level + 1 :] for rule in scope.rules]

    def add(self, rule: Rule, parts: Parts) -> None:
        """Nothing moves until the next `settle`."""
        self.verdict = self._standing = None
        footprint = self._scopes[-1].rules[rule] = self.translator.translate(parts)
        self._queue += footprint.clauses
        self.size += footprint.size()

    def add_if_simple(self, rule: Rule) -> bool:
        """The same for a simple condition. Return False for any other."""
        condition = rule._condition
        if difference := condition._difference:
            self._scopes[-1].rules[rule] = self.theory.add_constraint(difference)
            self.size += 1
        elif condition._clause or condition._literal:
            clause: tuple[int, ...] = condition._clause or (condition._literal,)
            if renumbered := self.translator.renumbered:
                clause = tuple(map(renumbered.get, clause, clause))
            self._scopes[-1].rules[rule] = clause
            self._queue.append(clause)
            self.size += 2
        else:
            return False
        self.verdict = self._standing = None
        return True

    def add_clauses(self, rules: list[ClauseRule]) -> None:
        """The same for clauses over the Booleans that were declared first."""
        self.verdict = self._standing = None
        clauses = [rule._numbers for rule in rules]
        self._scopes[-1].rules.update(zip(rules, clauses, strict=True))
        self._queue += clauses
        self.size += 2 * len(rules)

    def _flush(self) -> None:
        if self._queue:
            self.solver.add_clauses(self._queue)
            self._queue = []

    def retract(self, rule: Rule) -> None:
        """Any lemma may have followed from the rule, so they all go."""
        self._flush()
        for level, scope in enumerate(self._scopes if self._has_lemmas else ()):
            while scope.lemmas:
                self.solver.remove_clause(scope.lemmas.pop().clause, level)
        self._has_lemmas = False
        footprint = _footprint(self._scopes[rule._level].rules.pop(rule))
        for clause in reversed(list(footprint.all_clauses())):
            self.solver.remove_clause(clause, rule._level)
        self._release(footprint)
        if self.translator.has_helpers(rule._level):
            self.garbage += footprint.size()

    def _release(self, footprint: Footprint) -> None:
        self.verdict = self._standing = None
        self.size -= footprint.size()
        for constraint in footprint.constraints:
            self.theory.drop_constraint(constraint)
        for activation in footprint.activations:
            self.theory.drop(activation)

    def push(self) -> None:
        self._flush()
        self.solver.push()
        self.translator.push()
        self._scopes.append(_Scope())

    def pop_to(self, level: int) -> None:
        self._flush()
        self.solver.pop(self.level() - level)
        while self.level() > level:
            scope = self._scopes.pop()
            self.verdict = self._standing = None
            for kept in scope.rules.values():
                self._release(_footprint(kept))
            self.translator.pop()

    # The standing solution.

    def settle(self) -> bool:
        """Find a solution from the standing one, by turns in the solver and in the graph."""
        theory = self.theory
        budget: float | None = None
        while self.verdict is None:
            self._standing = None
            self._flush()
            if self.solver.solve([]) is None:
                self.verdict = False
            elif not theory.is_behind():
                self.verdict = True
            else:
                if budget is None:
                    budget = theory.graph.scanned() + theory.graph.one_pass()
                if theory.graph.scanned() > budget and len(theory.orders) > _FEW_INTEGERS:
                    self._learn(self._realign())
                    budget = math.inf
                elif lemmas := theory.catch_up(self.solver.model()):
                    self._learn(lemmas)
                    budget -= _EDGES_A_ROUND
                else:
                    self.verdict = True
        return self.verdict

    def _learn(self, lemmas: list[Lemma]) -> None:
        self._scopes[-1].lemmas += lemmas
        self._queue += [lemma.clause for lemma in lemmas]
        self._has_lemmas = True
        self.clock.check()

    def _realign(self) -> list[Lemma]:
        """Let the integers go first, and the bound literals follow them.

        Otherwise a push along a chain would learn a lemma for each bound literal that it passes.
        """
        theory = self.theory
        lemmas = theory.loosen(theory.orders.values(), set(self.solver.propagate()))
        orders = theory.orders.items()
        self.solver.prefer(
            [each for x, order in orders for each in order.literals_at(theory.value(x))]
        )
        return lemmas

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
        self.settle()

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
        self.theory.restore(solution.pages, solution.wide)
        self._note_moved()

    def mark(self) -> Solution:
        """Return the standing solution, and keep it as the one to go back to."""
        self._marked = self.standing()
        self.translator.mark()
        return self._marked

    def go_back_to_mark(self) -> bool:
        """All rules added since must be gone. Return False if there is no mark."""
        if self._marked is not None:
            self._flush()
            self._stand_on(self._marked, self.translator.literals_since_mark(self._marked))
        return self._marked is not None

    def recover(self, level: int) -> None:
        """After the clock has cut a call short, close the scopes that it had opened."""
        self.solver.recover()
        self.theory.recover()
        self.pop_to(level)
        self._note_moved()

    # Assumptions.

    def ask(self, assumed: Sequence[Parts]) -> Solution | None:
        if not (self.verdict or self.settle()):
            return None
        if not assumed:
            return self.standing()
        if (plain := plain_assumptions(self.translator, assumed)) is not None:
            is_sure, solution = ask_once(self.solver, self.theory, self.standing(), *plain)
            if is_sure:
                return solution
        with self.trial(assumed) as is_met:
            return self.standing() if is_met else None

    def ask_if_simple(self, assumed: Sequence[Condition]) -> tuple[bool, Solution | None]:
        """Try the short way on a settled loop. Return whether that is enough, and the solution."""
        simple = simple_assumptions(self.translator, assumed)
        if simple is None:
            return False, None
        literals, constraints = simple
        standing = self._standing or self.standing()
        return ask_once(self.solver, self.theory, standing, literals, constraints)

    def _suppose(self, assumed: Iterable[Parts]) -> None:
        """Open a scope in which some conditions are rules."""
        self.clock.step()
        self.push()
        for parts in assumed:
            self.add(Rule(_NAMELESS, None, self.level()), parts)

    def attempt(self, assumed: Iterable[Parts]) -> bool:
        """Keep such a scope if there is a solution in it, and otherwise change nothing."""
        level, before = self.level(), self.standing()
        self._suppose(assumed)
        if self.settle():
            return True
        self._go_back(level, before)
        return False

    @contextmanager
    def trial(self, assumed: Sequence[Parts]) -> Iterator[bool]:
        """Give the verdict under assumptions, and afterwards undo all that has happened."""
        if not self.settle():
            yield False
            return
        level, before = self.level(), self.standing()
        self._suppose(assumed)
        yield self.settle()
        self._go_back(level, before)

    def core(self) -> list[Rule]:
        """After a `settle` that failed, return some rules that have no solution by themselves."""
        clauses = set(map(frozenset, self.solver.core()))
        lemmas = [lemma for scope in self._scopes for lemma in scope.lemmas]
        constraints = {
            constraint
            for each in lemmas
            if frozenset(each.clause) in clauses
            for constraint in each.constraints
        } - {0}
        footprints = (
            (rule, _footprint(kept)) for scope in self._scopes for rule, kept in scope.rules.items()
        )
        return [
            rule
            for rule, footprint in footprints
            if not constraints.isdisjoint(footprint.all_constraints())
            or not clauses.isdisjoint(map(frozenset, footprint.all_clauses()))
        ]

    # Booleans and integers.

    def value(self, integer: IntVar) -> int:
        return self.theory.value(integer)

    def has_conditional_constraints(self) -> bool:
        return bool(self.theory.owners)

    def booleans(self) -> Iterable[BoolVar]:
        return self.translator.numbers

    def implied(self) -> dict[BoolVar, bool]:
        return self.translator.values_in(self._implied_literals())

    def unflippable(self) -> dict[BoolVar, bool]:
        holds = self.solver.holds
        pinned = [each if holds(each) else -each for each in self.theory.owners]
        return self.translator.values_in(set(self.solver.backbone(pinned) or ()))

    def forced_if_simple(self, assumed: Sequence[Condition]) -> tuple[bool, dict[str, int] | None]:
        """The short way for a settled loop of Booleans alone, as `ask_if_simple`."""
        simple = not self.theory.integers.integers and simple_assumptions(self.translator, assumed)
        if not simple:
            return False, None
        literals = self.solver.backbone(simple[0])
        return True, None if literals is None else self.translator.named(literals)

    def _implied_literals(self) -> set[int]:
        """With search, a backbone is too costly where missing lemmas would leave it partial."""
        is_rough = self.searches and self.theory.owners
        return set(self.solver.propagate() if is_rough else self.solver.backbone([]) or ())

    def prefer(self, wishes: Sequence[Parts]) -> list[bool] | None:
        plain = plain_assumptions(self.translator, wishes)
        if plain is None or plain[1] or self.theory.owners:
            return None
        if any(len(each.clauses) != 1 for each in wishes):
            return None
        refused = set(self.solver.prefer(plain[0]))
        self._standing = None
        return [literal not in refused for literal in plain[0]]

    def aim_at(self, values: Mapping[IntVar, int]) -> None:
        self.solver.prefer(self.theory.literals_at(values))
        self._note_moved()
        self.settle()

    def allows(self, values: Mapping[IntVar, int]) -> bool:
        return (
            self.theory.has_a_side_for(values)
            and self.solver.solve(self.theory.literals_at(values)) is not None
        )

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
