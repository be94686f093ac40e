"""Deducing bounds from a few rules as a person would, one rule and one step at a time.

This only finds the steps of an explanation whose rules are already known. So it may give up, by
raising `TooInvolved`. Its work is counted in *looks*, each of which is one visit to a node.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

from inc2sat._base.clock import Clock
from inc2sat._explain.story import TooInvolved
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import IsTrue, LinearInequality
from inc2sat._problem.language.nodes import Goal, Summary, bottom_up, conjuncts, variables_of
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.language.variables import BoolVar, IntVar, Variable

_MOST_WORK = 400_000  # looks, and so many more for each source:
_WORK_A_SOURCE = 64
_MANY_VARIABLES = 32
_LOOKS_BEFORE_A_SWEEP = 16  # for each source
_SHORT_CHAIN = 32
_DEEPEST = 40  # alternations of "and" and "or"
_MOST_PROBING = 150_000  # looks, over one whole explanation


@dataclass(eq=False)
class Source:
    """One conjunct of a rule, an assumption or a supposition, from which facts are deduced."""

    goal: Goal
    kind: str  # "rule", "assumption" or "supposition"
    origin: Rule | Condition | None = None  # the rule or the assumption


@dataclass(eq=False)
class Fact:
    """That sign * variable is at least some number. A Boolean counts as 0 or 1."""

    variable: Variable
    sign: int
    least: int
    source: Source | None = None  # None if it comes from the variable's own values
    causes: list[Fact] = field(default_factory=list)
    pushed_by: Fact | None = None  # the bound that implies it through a precedence of `weight`
    weight: int = 0
    first: Variable | None = None  # the variable at the start of that chain of precedences
    length: int = 0  # of that chain
    serial: int = 0
    refutation: Refutation | None = None  # of its opposite, if it is known from that
    goal: Goal | None = None  # the comparison in the source that gives it

    @property
    def is_an_end(self) -> bool:
        """Whether it is no more than the end of the variable's range."""
        return self.source is None and not self.causes

    @property
    def is_stated(self) -> bool:
        """Whether it follows from its source alone, whatever values the variables have."""
        return self.source is not None and not (self.causes or self.refutation)

    @property
    def unrounded(self) -> Fact:
        """The bound that lies in a hole of the variable's values, if it comes from one."""
        return self.causes[0] if self.source is None and self.causes else self


class Refutation(NamedTuple):
    """Why a *failed literal* fails: what follows from it contradicts a source."""

    source: Source
    causes: list[Fact]  # the facts that contradict it directly
    facts: list[Fact]  # the literal, and then all that lies between it and those causes


class Conflict(Exception):
    def __init__(self, source: Source, causes: list[Fact], fact: Fact | None = None) -> None:
        self.source = source
        self.causes = causes
        self.fact = fact  # if there is one, it contradicts the first cause
        self.cycle: list[Fact] = []  # or else it may end a chain of precedences that cannot hold
        self.words: Summary | None = None


class Deduction:
    """Propagates the sources to a fixed point, or to a `Conflict`. It is the nodes' `Reasoner`.

    Its calls and those of the nodes recurse, to a fixed depth.
    """

    def __init__(self, sources: Sequence[Source], clock: Clock) -> None:
        self.clock = clock
        self.facts: dict[tuple[Variable, int], Fact] = {}
        self._ends: dict[tuple[Variable, int], Fact] = {}  # of the variables' ranges
        self.choices: dict[Source, tuple[list[Goal], list[Fact]]] = {}  # open disjuncts, and why
        self._occurrences: dict[Variable, list[Source]] = defaultdict(list)
        self._sources = sources
        self._supposed = {each.goal for each in sources if each.kind == "supposition"}
        self._due: dict[Source, None] = {}
        self._wide: set[Source] = set()
        self._due_last: dict[
            Source, None
        ] = {}  # those with many variables, which wait for the rest
        self._precedences: dict[Variable, dict[tuple[Variable, Source], None]] = defaultdict(dict)
        self._postponed: dict[Source, None] | None = {}  # None once they are being enforced
        self.work = 0
        self._most_work = _MOST_WORK + _WORK_A_SOURCE * len(sources)
        self._trail: list[tuple[tuple[Variable, int], Fact | None]] = []  # of replaced facts
        self._goes_backwards = False
        self._depth = 0
        self._source: Source  # the one that is being enforced
        self._causes: list[Fact] = []  # why the part at hand must hold
        for source in sources:
            clock.step()
            variables = variables_of(source.goal[0])
            if len(variables) > _MANY_VARIABLES:
                self._wide.add(source)
            for variable in variables:
                self._occurrences[variable].append(source)

    def run(self) -> None:
        """Push only lower bounds along precedences at first, as a critical path reads best so."""
        for self._goes_backwards in (False, True):
            self._follow(self._sources)
        self._follow_postponed()

    def run_against(self, goal: Goal) -> list[Fact] | None:
        """Go only through the stages of `run` that it takes to refute a goal, and return why.

        Upper bounds travel from the last source to the first, as they do along a critical path.
        """
        for self._goes_backwards in (False, True):
            self._follow(self._sources[:: -1 if self._goes_backwards else 1])
            if (facts := self.refute(goal)) is not None:
                return facts
        self._follow_postponed()
        return self.refute(goal)

    def _follow_postponed(self) -> None:
        postponed, self._postponed = list(self._postponed or ()), None
        self._wide.update(postponed)
        self._follow(postponed)

    def _follow(self, sources: Sequence[Source]) -> None:
        self._due = dict.fromkeys(reversed(sources))
        sweep_at = self.work + _LOOKS_BEFORE_A_SWEEP * len(self._sources)
        while due := self._due or self._due_last:
            self._look_at(due.popitem()[0])
            if self.work > sweep_at:
                self._sweep()
                sweep_at = 4 * self.work

    def probe(self, boolean: BoolVar, value: bool) -> tuple[int, Conflict | None]:
        """Suppose a value after `run`. Return how many facts follow and any conflict, and undo."""
        start, choices, self.choices = len(self._trail), self.choices, {}
        try:
            self._follow([Source((IsTrue(boolean), value), "supposition")])
            return len(self._trail) - start, None
        except Conflict as conflict:
            return len(self._trail) - start, conflict
        finally:
            self.choices, self._due_last, self._causes, self._depth = choices, {}, [], 0
            while len(self._trail) > start:
                key, earlier = self._trail.pop()
                if earlier is None:
                    del self.facts[key]
                else:
                    self.facts[key] = earlier

    def conclude(self, fact: Fact) -> None:
        """Take in a fact that was found by probing, and go on from it."""
        assert fact.source is not None
        self._due = {}
        self._learn(fact, fact.source)
        self._follow(list(reversed(self._due)))

    def linking_booleans(self) -> list[BoolVar]:
        """Return the open Booleans that several rules or assumptions share."""
        return [
            each
            for each, sources in self._occurrences.items()
            if isinstance(each, BoolVar) and self.is_open(each)
            if any(source.origin is not sources[0].origin for source in sources)
        ]

    def is_open(self, boolean: BoolVar) -> bool:
        return (boolean, 1) not in self.facts and (boolean, -1) not in self.facts

    def _look_at(self, source: Source) -> None:
        self._source = source
        self.choices.pop(source, None)
        self.enforce(source.goal, [])

    def _sweep(self) -> None:
        """Visit the precedences in topological order, once propagation has proved slow.

        In a bad order, each precedence of a chain would move all the later integers again.
        """
        for source in self._sources:
            self._look_at(source)
        ordered = self._in_topological_order()
        for source in ordered + ordered[::-1] * self._goes_backwards:
            self._look_at(source)

    def _in_topological_order(self) -> list[Source]:
        """Return the sources of the precedences seen so far. A cycle is cut anywhere."""
        precedences, ordered = self._precedences, list[Source]()
        seen: set[Variable] = set()
        stack = [(variable, False) for variable in precedences]
        while stack:
            self.clock.step()
            variable, is_finished = stack.pop()
            if is_finished:
                ordered += [source for _, source in precedences[variable]]
            elif variable not in seen:
                seen.add(variable)
                stack.append((variable, True))
                stack += [(earlier, False) for earlier, _ in precedences[variable]]
        return ordered

    def _descend(self) -> None:
        self.clock.step()
        self.work += 1
        if self.work > self._most_work or self._depth > _DEEPEST:
            raise TooInvolved
        self._depth += 1

    def _known(self, variable: Variable, sign: int) -> Fact:
        key = variable, sign
        if (fact := self.facts.get(key) or self._ends.get(key)) is None:
            low, high = (variable.low, variable.high) if isinstance(variable, IntVar) else (0, 1)
            fact = Fact(variable, sign, low if sign > 0 else -high, first=variable)
            self._ends[key] = fact
        return fact

    def window(self, variable: IntVar) -> tuple[int, int]:
        self.clock.step()
        return self._known(variable, 1).least, -self._known(variable, -1).least

    def postpone(self) -> bool:
        if self._postponed is not None:
            self._postponed[self._source] = None
        return self._postponed is not None

    def open_cases(self) -> list[Goal]:
        """Return the parts that are worth supposing, and could still go either way."""
        nodes = (node for source in self._sources for node in bottom_up(source.goal[0]))
        return [
            (item, True)
            for item in dict.fromkeys(item for node in nodes for item in node.cases())
            if self._supposed.isdisjoint(goals := [(item, True), (item, False)])
            and all(self.refute(goal) is None for goal in goals)
        ]

    def refute(self, goal: Goal) -> list[Fact] | None:
        """Return the facts that rule a goal out, if there are such."""
        self._descend()
        facts = goal[0].refute(goal[1], self)
        self._depth -= 1
        return facts

    def refute_inequality(self, terms: Mapping[Any, int], bound: int) -> list[Fact] | None:
        facts = [self._known(each, _sign(factor)) for each, factor in terms.items()]
        total = sum(abs(terms[fact.variable]) * fact.least for fact in facts)
        return facts if total > bound else None

    def enforce(self, goal: Goal, because: list[Fact]) -> None:
        self._descend()
        causes, self._causes = self._causes, self._causes + because
        goal[0].enforce(goal[1], self)
        self._causes = causes
        self._depth -= 1

    def fail(self, because: list[Fact], words: Summary | None = None) -> NoReturn:
        conflict = Conflict(self._source, self._causes + because)
        conflict.words = words
        raise conflict

    def enforce_one(self, options: list[Goal]) -> None:
        found = list(map(self.refute, options))
        left = [option for option, facts in zip(options, found, strict=True) if facts is None]
        because = [fact for facts in found for fact in facts or ()]
        if not left:
            self.fail(because)
        if len(left) == 1:
            self.enforce(left[0], because)
        elif self._supposed.isdisjoint(left) and all(
            self.refute((node, not holds)) is None for node, holds in left
        ):
            self.choices[self._source] = left, self._causes + because

    def enforce_inequality(
        self, terms: Mapping[Any, int], bound: int, goal: Goal | None = None
    ) -> None:
        source, causes = self._source, self._causes
        if not terms and bound < 0:
            self.fail([])
        if goal is None and isinstance(next(iter(terms), None), IntVar):
            goal = LinearInequality(dict(terms), bound), True
        for variable, factor in terms.items():
            if factor > 0 and len(terms) > 1 and not self._goes_backwards:
                continue
            others = [
                self._known(each, _sign(terms[each])) for each in terms if each is not variable
            ]
            rest = sum(abs(terms[each.variable]) * each.least for each in others)
            fact = Fact(
                variable, -_sign(factor), -((bound - rest) // abs(factor)), source, causes + others
            )
            fact.first, fact.goal = variable, goal
            if others and sorted(terms.values()) == [-1, 1]:
                earlier = fact.pushed_by = others[0].unrounded
                fact.weight, fact.first, fact.length = -bound, earlier.first, earlier.length + 1
                if factor < 0:
                    self._precedences[variable][others[0].variable, source] = None
            if fact.least > self._known(variable, fact.sign).least:
                self._learn(fact, source)

    def _learn(self, fact: Fact, source: Source) -> None:
        variable, sign = fact.variable, fact.sign
        self.work += 1
        fact.serial = self.work
        # A cycle makes the chain ever longer, so a long one is checked only when it has doubled.
        is_due = fact.length <= _SHORT_CHAIN or fact.length.bit_count() == 1
        if fact.pushed_by and (
            fact.first is variable or (is_due and (variable, sign) in self.facts)
        ):
            self._check_for_cycle(fact, source)
        opposite = self._known(variable, -sign)
        if fact.least > -opposite.least:
            raise Conflict(source, [opposite], fact)
        if isinstance(variable, IntVar) and not variable.has(sign * fact.least):
            index = variable.index_at_most(sign * fact.least) + (sign > 0)
            self.work += 1
            least = sign * variable.value(index)
            fact = Fact(variable, sign, least, None, [fact], serial=self.work)
        self._trail.append(((variable, sign), self.facts.get((variable, sign))))
        self.facts[variable, sign] = fact
        for reader in reversed(self._occurrences[variable]):
            self._due.pop(reader, None)
            (self._due_last if reader in self._wide else self._due)[reader] = None

    def _check_for_cycle(self, fact: Fact, source: Source) -> None:
        chain = [fact]
        while (earlier := chain[-1].pushed_by) and earlier.variable is not fact.variable:
            chain.append(earlier)
        self.work += len(chain) // 16
        if earlier and sum(each.weight for each in chain) > 0:
            own = [x for each in chain for x in each.causes[:-1]]  # the last is what has pushed it
            conflict = Conflict(source, own)
            conflict.cycle = chain[::-1] if fact.sign > 0 else chain
            raise conflict


def sources_of(origin: Rule | Condition) -> list[Source]:
    """Return the conjuncts of a rule or an assumption."""
    kind, node = (
        ("rule", origin._condition._node)
        if isinstance(origin, Rule)
        else ("assumption", origin._node)
    )
    return [Source(goal, kind, origin) for goal in conjuncts((node, True))]


def _sign(factor: int) -> int:
    return 1 if factor > 0 else -1


class Prober:
    """Finds failed literals where deduction is stuck, which spares a reason most of its cases.

    If each of eight options needs a roof rack, then going without one fails. That is told in two
    steps, and not as eight cases.
    """

    def __init__(self) -> None:
        self._work_left = _MOST_PROBING

    def refute(self, deduction: Deduction, boolean: BoolVar, value: bool) -> Fact | None:
        """Return the opposite of a value as a fact, if supposing the value fails."""
        return self._probe(deduction, boolean, value)[1]

    def _probe(
        self, deduction: Deduction, boolean: BoolVar, value: bool
    ) -> tuple[int, Fact | None]:
        start = deduction.work
        count, conflict = deduction.probe(boolean, value)
        self._work_left -= deduction.work - start
        return count, None if conflict is None else _opposite(conflict, start)

    def run(self, deduction: Deduction) -> None:
        """Add the opposites of failed literals as facts, best first. It may raise `Conflict`."""
        while failed := self._failed_literals(deduction):
            for boolean, value in failed:
                if deduction.is_open(boolean) and (fact := self.refute(deduction, boolean, value)):
                    deduction.conclude(fact)
            if all(deduction.is_open(boolean) for boolean, _ in failed):
                return

    def _failed_literals(self, deduction: Deduction) -> list[tuple[BoolVar, bool]]:
        """Return the failed literals, the most useful first.

        Best is one whose opposite fails too, which ends the proof. Otherwise the more facts follow
        from its opposite the better, and then the shorter its refutation.
        """
        ranks: dict[tuple[BoolVar, bool], tuple[float, int]] = {}
        for boolean in deduction.linking_booleans():
            deduction.clock.step()
            if self._work_left <= 0:
                break
            outcomes = {value: self._probe(deduction, boolean, value) for value in (False, True)}
            length = sum(
                len(x.refutation.facts) for _, x in outcomes.values() if x and x.refutation
            )
            for value, (_, fact) in outcomes.items():
                gain, other = outcomes[not value]
                if fact:
                    ranks[boolean, value] = -math.inf if other else -gain, length
        return sorted(ranks, key=ranks.__getitem__)


def _opposite(conflict: Conflict, start: int) -> Fact | None:
    """Return the opposite of a failed literal as a fact, if only Booleans lead to the conflict.

    The facts that are newer than `start` are those that rest on supposing the literal.
    """
    if conflict.cycle or conflict.words:
        return None
    causes = conflict.causes + (conflict.fact.causes if conflict.fact else [])
    seen: dict[Fact, None] = {}
    stack = list(causes)
    while stack:
        if (fact := stack.pop()) not in seen:
            seen[fact] = None
            stack += fact.causes if fact.serial > start else ()
    inner = sorted((each for each in seen if each.serial > start), key=lambda each: each.serial)
    if not inner or not all(isinstance(each.variable, BoolVar) for each in inner):
        return None
    if conflict.fact and not isinstance(conflict.fact.variable, BoolVar):
        return None
    own = list(dict.fromkeys(each for each in causes if each.serial > start))
    older = [each for each in seen if each.serial <= start]
    boolean, sign = inner[0].variable, -inner[0].sign
    fact = Fact(boolean, sign, int(sign > 0), conflict.source, older)
    fact.refutation = Refutation(conflict.source, own, inner)
    return fact
