"""The rules in their scopes, and what each has put into the SAT solver and the theory solver.

A retraction leaves its bound literals and helpers behind, so the owner builds a new loop once those
are many. It does the same after Ctrl-C, so nothing here has to be safe against that.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import chain, islice

from inc2sat._base.clock import Clock
from inc2sat._front.embedded import EmbeddedSolver
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.rules import ClauseRule, Rule
from inc2sat._problem.language.variables import IntVar, Variable
from inc2sat._problem.smt.owners import Lemma
from inc2sat._problem.smt.sat import SatSolver
from inc2sat._problem.smt.solution import Solution
from inc2sat._problem.smt.theory import TheorySolver
from inc2sat._problem.smt.translation import Footprint, Translator

_Kept = Footprint | int | tuple[int, ...]  # or for a simple rule just its constraint, or its clause


class _Scope:
    def __init__(self) -> None:
        self.rules: dict[Rule, _Kept] = {}
        self.lemmas: list[Lemma] = []


def _footprint(kept: _Kept) -> Footprint:
    if isinstance(kept, Footprint):
        return kept
    return Footprint((), (kept,)) if isinstance(kept, int) else Footprint((kept,))


class AssertionStack:
    def __init__(self, searches: bool, clock: Clock) -> None:
        self.searches = searches
        self.solver: SatSolver = EmbeddedSolver(searches, clock)
        self.clock = clock
        self.theory = TheorySolver(self.solver.model(), clock)
        self.translator = Translator(self.solver, self.theory, clock)
        self.machines = self.translator.machines
        self._scopes = [_Scope()]
        # The clauses that the solver has not been given yet. All are from the newest scope.
        self._queue: dict[Rule, Sequence[Sequence[int]]] = {}
        self.verdict: bool | None = True  # None after a change
        self._standing: Solution | None = None
        self._has_lemmas = False
        self._refuted_level: float = math.inf  # from which CP-SAT has found no solution
        self.counts = False  # whether any rule has had a cardinality constraint
        self.size = self.garbage = 0  # roughly, what all rules have taken, and the retracted ones

    def declare(self, variable: Variable, value: int) -> None:
        self._standing = None
        if isinstance(variable, IntVar):
            self.theory.declare(variable, value)
        else:
            self.translator.declare(variable, value)

    def level(self) -> int:
        return len(self._scopes) - 1

    def has(self, rule: Rule) -> bool:
        return rule._level < len(self._scopes) and rule in self._scopes[rule._level].rules

    def variables(self) -> list[Variable]:
        return [*self.translator.numbers, *self.theory.integers.integers]

    def rules(self) -> list[Rule]:
        return self.rules_above(-1)

    def _footprints(self) -> Iterator[Footprint]:
        """Yield those of the rules that are not simple."""
        kept = (each for scope in self._scopes for each in scope.rules.values())
        return (each for each in kept if isinstance(each, Footprint))

    def rules_above(self, level: int) -> list[Rule]:
        return [rule for scope in self._scopes[level + 1 :] for rule in scope.rules]

    def add(self, rule: Rule, parts: Parts) -> None:
        """Nothing moves until the next `settle`."""
        self.verdict = self._standing = None
        footprint = self._scopes[-1].rules[rule] = self.translator.translate(parts)
        self._queue[rule] = footprint.clauses
        self.size += footprint.size()
        self.counts |= parts.counts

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
            self._queue[rule] = (clause,)
            self.size += 2
        else:
            return False
        self.verdict = self._standing = None
        return True

    def add_clauses(self, rules: list[ClauseRule]) -> None:
        """The same for the clauses of a formula."""
        self.verdict = self._standing = None
        clauses = [rule._numbers for rule in rules]
        if renumbered := self.translator.renumbered:
            clauses = [tuple(map(renumbered.get, clause, clause)) for clause in clauses]
        self._scopes[-1].rules.update(zip(rules, clauses, strict=True))
        self._queue.update(zip(rules, zip(clauses), strict=True))
        self.size += 2 * len(rules)

    def _flush(self) -> None:
        if self._queue:
            if clauses := list(chain.from_iterable(self._queue.values())):
                self.solver.add_clauses(clauses)
            self._queue = {}

    def has_reached_solver(self, rule: Rule) -> bool:
        """Whether the SAT solver has been given any of a rule's clauses, and so may have moved."""
        if not self.has(rule):
            return False
        footprint = _footprint(self._scopes[rule._level].rules[rule])
        return bool(footprint.pairs or (footprint.clauses and rule not in self._queue))

    def retract(self, rule: Rule) -> None:
        """Any lemma may have followed from the rule, so they all go."""
        for level, scope in enumerate(self._scopes if self._has_lemmas else ()):
            while scope.lemmas:
                self.solver.remove_clause(scope.lemmas.pop().clause, level)
        self._has_lemmas, self._refuted_level = False, math.inf
        footprint = _footprint(self._scopes[rule._level].rules.pop(rule))
        given = footprint._replace(clauses=()) if self._queue.pop(rule, None) else footprint
        for clause in reversed(list(given.all_clauses())):
            self.solver.remove_clause(clause, rule._level)
        self.garbage += sum(len(machine.pairs) for machine in footprint.machines)
        self._release(footprint)
        if self.translator.has_helpers(rule._level):
            self.garbage += footprint.size()

    def drop_newest(self, count: int) -> list[Rule]:
        """Take out the newest rules and the scopes opened among them. Return them oldest first."""
        newest_first = (rule for scope in reversed(self._scopes) for rule in reversed(scope.rules))
        rules = list(islice(newest_first, count))
        self.pop_to(min((rule._level for rule in rules), default=self.level()))
        for rule in filter(self.has, rules):
            self.retract(rule)
        return rules[::-1]

    def _release(self, footprint: Footprint) -> None:
        self.verdict = self._standing = None
        self.size -= footprint.size()
        for constraint in footprint.constraints:
            self.theory.drop_constraint(constraint)
        for activation in footprint.activations:
            self.theory.drop(activation)
        for machine in footprint.machines:
            self.machines.drop(machine)

    def push(self) -> None:
        self._flush()
        self.solver.push()
        self.translator.push()
        self._scopes.append(_Scope())

    def pop_to(self, level: int) -> None:
        if level < self.level():
            self._queue = {}
        self.solver.pop(self.level() - level)
        if level < self._refuted_level:
            self._refuted_level = math.inf
        while self.level() > level:
            scope = self._scopes.pop()
            self.verdict = self._standing = None
            for kept in scope.rules.values():
                self._release(_footprint(kept))
            self.translator.pop()

    def _learn(self, lemmas: list[Lemma]) -> None:
        if lemmas:
            self.solver.add_clauses([lemma.clause for lemma in lemmas])
            self._scopes[-1].lemmas += lemmas
            self._has_lemmas, self._standing = True, None
        self.clock.check()

    def _core_of_clauses(self) -> list[Rule]:
        """If the SAT solver has no model, return some rules that have none by themselves."""
        self._flush()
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
