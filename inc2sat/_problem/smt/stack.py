"""The rules in their scopes, and what each has put into the SAT solver and the theory solver."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.rules import ClauseRule, Rule
from inc2sat._problem.smt.machines import Machine
from inc2sat._problem.smt.owners import ActivationLiteral, Lemma
from inc2sat._problem.smt.sat import SatSolver
from inc2sat._problem.smt.theory import TheorySolver
from inc2sat._problem.smt.translation import Footprint, Translator

_Kept = Footprint | int | tuple[int, ...]  # or for a simple rule just its constraint, or its clause


class _Origins:
    """Which rules have given the solvers what. A stack has this only once a core has been asked of.

    Rules that have gone are not taken out, so whatever is found here has to be checked.
    """

    def __init__(self, rules: list[Rule]) -> None:
        self.waiting = rules  # those that are not entered yet
        self.removals_left = len(rules)  # before it is better to start afresh
        self.of_constraints: dict[int | Machine, Rule] = {}
        self.of_clauses: dict[int, list[Rule]] = defaultdict(list)  # by `_key_of`

    def enter(self, rule: Rule, kept: _Kept) -> None:
        if isinstance(kept, int):
            self.of_constraints[kept] = rule
            return
        footprint = _footprint(kept)
        conditional = (each.constraints for each in footprint.activations)
        self.of_constraints |= dict.fromkeys(chain(footprint.constraints, *conditional), rule)
        self.of_constraints |= dict.fromkeys(footprint.machines, rule)
        for key in set(map(_key_of, footprint.all_clauses())):
            self.of_clauses[key].append(rule)


class AssertionStack:
    """It adds and removes, and never searches. Only its `TheoryLoop` may change it.

    A retraction leaves the rule's bound literals and helpers behind, which `garbage` counts.
    """

    def __init__(self, solver: SatSolver, theory: TheorySolver, translator: Translator) -> None:
        self._solver = solver
        self._theory = theory
        self._translator = translator
        self.level = 0
        self._rules: list[dict[Rule, _Kept]] = [{}]  # these two are by level
        self._lemmas: dict[int, list[Lemma]] = {}
        # The clauses that the solver has not been given yet. All are from the newest scope.
        self._queue: dict[Rule, Sequence[Sequence[int]]] = {}
        self.counts = False  # whether any rule has had a cardinality constraint
        self.size = self.garbage = 0  # roughly, what all rules have taken, and the retracted ones
        self._origins: _Origins | None = None

    # Reading.

    def has(self, rule: Rule) -> bool:
        return rule._level <= self.level and rule in self._rules[rule._level]

    def has_reached_solver(self, rule: Rule) -> bool:
        """Whether the SAT solver has been given any of a rule's clauses, and so may have moved."""
        if not self.has(rule):
            return False
        footprint = _footprint(self._rules[rule._level][rule])
        return bool(footprint.pairs or (footprint.clauses and rule not in self._queue))

    def rules_above(self, level: int) -> list[Rule]:
        return [rule for scope in self._rules[level + 1 :] for rule in scope]

    def newest(self, count: int) -> list[Rule]:
        """Return so many rules, the newest first."""
        rules = (rule for scope in reversed(self._rules) for rule in reversed(scope))
        return list(islice(rules, count))

    def rules_with_clauses(self) -> Iterator[Rule]:
        """Yield the rules that are neither simple nor just constraints of the graph."""
        for scope in self._rules:
            for rule, kept in scope.items():
                if isinstance(kept, Footprint) and kept.size() > 1:
                    yield rule

    def footprints(self) -> Iterator[Footprint]:
        """Yield those of the rules that are not simple."""
        kept = (each for scope in self._rules for each in scope.values())
        return (each for each in kept if isinstance(each, Footprint))

    def core(self) -> list[Rule]:
        """If the SAT solver has no model, return some rules that have none by themselves."""
        self.flush()
        clauses, origins = set(map(frozenset, self._solver.core())), self._current_origins()
        constraints = {
            self._machine_or_itself(constraint)
            for each in chain.from_iterable(self._lemmas.values())
            if frozenset(each.clause) in clauses
            for constraint in each.constraints
            if constraint
        }
        rules = set(filter(None, map(origins.of_constraints.get, constraints)))
        keys = set(map(_key_of, clauses))
        for rule in {rule for key in keys for rule in origins.of_clauses.get(key, ())}:
            if self.has(rule):
                own = _footprint(self._rules[rule._level][rule]).all_clauses()
                if not clauses.isdisjoint(map(frozenset, own)):
                    rules.add(rule)
        return list(filter(self.has, rules))

    def _current_origins(self) -> _Origins:
        """The first call takes a pass over the rules, and later ones cost the rules added since."""
        origins = self._origins = self._origins or _Origins(self.rules_above(-1))
        for rule in filter(self.has, origins.waiting):
            origins.enter(rule, self._rules[rule._level][rule])
        origins.waiting = []
        return origins

    def _machine_or_itself(self, constraint: int) -> int | Machine:
        """A machine makes its constraints as it needs them, so they are known by their machine."""
        owner, owning = self._theory.conditional.get(constraint), self._translator.machines.owning
        if isinstance(owner, ActivationLiteral):
            return owning.get(owner.number, constraint)
        return constraint

    # Adding. The clauses wait in the queue, so that the solver takes many of them at once.

    def add(self, rule: Rule, parts: Parts) -> None:
        footprint = self._rules[self.level][rule] = self._translator.translate(parts)
        self._queue[rule] = footprint.clauses
        self.size += footprint.size()
        self.counts |= parts.counts
        if self._origins is not None:
            self._origins.waiting.append(rule)

    def add_if_simple(self, rule: Rule) -> bool:
        """Add a rule whose condition is simple. Return False for any other."""
        condition = rule._condition
        if difference := condition._difference:
            self._rules[self.level][rule] = self._theory.add_constraint(difference)
            self.size += 1
        elif (pair := condition._clause) or (literal := condition._literal):
            clause: tuple[int, ...] = pair or (literal,)
            if renumbered := self._translator.renumbered:
                clause = tuple(map(renumbered.get, clause, clause))
            self._rules[self.level][rule] = clause
            self._queue[rule] = (clause,)
            self.size += 2
        else:
            return False
        if self._origins is not None:
            self._origins.waiting.append(rule)
        return True

    def add_clauses(self, rules: list[ClauseRule]) -> None:
        clauses = [rule._numbers for rule in rules]
        if renumbered := self._translator.renumbered:
            clauses = [tuple(map(renumbered.get, clause, clause)) for clause in clauses]
        self._rules[self.level].update(zip(rules, clauses, strict=True))
        self._queue.update(zip(rules, zip(clauses), strict=True))
        self.size += 2 * len(rules)
        self._origins = None

    def flush(self) -> None:
        if self._queue:
            if clauses := list(chain.from_iterable(self._queue.values())):
                self._solver.add_clauses(clauses)
            self._queue = {}

    def learn(self, lemmas: list[Lemma]) -> None:
        if lemmas:
            self._solver.add_clauses([lemma.clause for lemma in lemmas])
            self._lemmas.setdefault(self.level, []).extend(lemmas)

    def push(self) -> None:
        self.flush()
        self._solver.push()
        self._translator.push()
        self._rules.append({})
        self.level += 1

    # Removing.

    def retract(self, rule: Rule) -> None:
        """Any lemma may have followed from the rule, so they all go."""
        for level, lemmas in self._lemmas.items():
            for lemma in reversed(lemmas):
                self._solver.remove_clause(lemma.clause, level)
        self._lemmas = {}
        footprint = _footprint(self._rules[rule._level].pop(rule))
        given = footprint._replace(clauses=()) if self._queue.pop(rule, None) else footprint
        for clause in reversed(list(given.all_clauses())):
            self._solver.remove_clause(clause, rule._level)
        self.garbage += sum(len(machine.pairs) for machine in footprint.machines)
        self._release(footprint)
        if self._translator.has_helpers(rule._level):
            self.garbage += footprint.size()

    def pop_to(self, level: int) -> None:
        """Close one scope or more."""
        self._queue = {}
        self._solver.pop(self.level - level)
        while self.level > level:
            self._lemmas.pop(self.level, None)
            self.level -= 1
            for kept in self._rules.pop().values():
                self._release(_footprint(kept))
            self._translator.pop()

    def _release(self, footprint: Footprint) -> None:
        self.size -= footprint.size()
        if self._origins is not None:
            self._origins.removals_left -= 1
            if self._origins.removals_left < 0:
                self._origins = None
        for constraint in footprint.constraints:
            self._theory.drop_constraint(constraint)
        for activation in footprint.activations:
            self._theory.drop(activation)
        for machine in footprint.machines:
            self._translator.machines.drop(machine)


def _key_of(clause: Iterable[int]) -> int:
    """Return a clause's newest variable, which tends to be in few other clauses."""
    return max(map(abs, clause), default=0)


def _footprint(kept: _Kept) -> Footprint:
    if isinstance(kept, Footprint):
        return kept
    return Footprint((), (kept,)) if isinstance(kept, int) else Footprint((kept,))
