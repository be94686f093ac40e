"""Deducing facts from a few rules as a person would, one rule and one step at a time.

This is only for telling an explanation whose rules are already known. So it may give up.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.nodes import (
    All,
    AtMostOne,
    Goal,
    IsTrue,
    LinearInequality,
    Not,
    bottom_up,
    flattened,
    variables_of,
)
from inc2sat._problem.language.variables import BoolVar, IntVar

_MOST_WORK = 400_000  # looks at a condition
_DEEPEST = 40  # alternations of "and" and "or"


class TooInvolved(Exception):
    pass


@dataclass(eq=False)
class Source:
    goal: Goal
    kind: str  # "rule", "assumption" or "supposition"
    label: str


@dataclass(eq=False)
class Fact:
    """That sign * variable is at least some number. A Boolean counts as 0 or 1."""

    variable: BoolVar | IntVar
    sign: int
    least: int
    source: Source | None = None  # None for the end of the variable's range
    causes: list[Fact] = field(default_factory=list)
    pushed_by: Fact | None = None  # by way of a precedence, which has the following lag
    lag: int = 0
    first: BoolVar | IntVar | None = None  # the variable at the start of that chain of precedences
    serial: int = 0


class Clash(Exception):
    def __init__(self, source: Source, causes: list[Fact], fact: Fact | None = None) -> None:
        self.source = source
        self.causes = causes
        self.fact = fact  # if there is one, it contradicts the first cause
        self.cycle: list[Fact] = []  # or else it may end a chain of precedences that cannot hold


class Deduction:
    """The calls that look at conditions recurse, but only to a fixed depth."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self.facts: dict[tuple[BoolVar | IntVar, int], Fact] = {}
        self.choices: dict[Source, tuple[list[Goal], list[Fact]]] = {}  # options left, and why
        self._occurrences: dict[BoolVar | IntVar, list[Source]] = defaultdict(list)
        self._sources = sources
        self._supposed = {each.goal for each in sources if each.kind == "supposition"}
        self._due: dict[Source, None] = {}
        self._work = 0
        self._goes_backwards = False
        for source in sources:
            for variable in dict.fromkeys(variables_of(source.goal[0])):
                self._occurrences[variable].append(source)

    def run(self) -> None:
        """Go forwards in time first, since a critical path reads best that way."""
        for self._goes_backwards in (False, True):
            self._due = dict.fromkeys(reversed(self._sources))
            while self._due:
                source, _ = self._due.popitem()
                self.choices.pop(source, None)
                self._force(source.goal, source, [], 0)

    def _spend(self, depth: int) -> None:
        self._work += 1
        if self._work > _MOST_WORK or depth > _DEEPEST:
            raise TooInvolved

    def _known(self, variable: BoolVar | IntVar, sign: int) -> Fact:
        if (variable, sign) not in self.facts:
            low, high = (variable.low, variable.high) if isinstance(variable, IntVar) else (0, 1)
            return Fact(variable, sign, low if sign > 0 else -high, first=variable)
        return self.facts[variable, sign]

    def against(self, goal: Goal, depth: int = 0) -> list[Fact] | None:
        """Return the facts that rule a goal out, if there are such."""
        self._spend(depth)
        node, holds = goal
        while isinstance(node, Not):
            node, holds = node.operand, not holds
        if isinstance(node, IsTrue | LinearInequality):
            terms, bound = _inequality(node, holds)
            facts = [self._known(each, _sign(factor)) for each, factor in terms.items()]
            total = sum(abs(terms[fact.variable]) * fact.least for fact in facts)
            return facts if total > bound else None
        if isinstance(node, AtMostOne):
            found = [self.against((each, not holds), depth + 1) for each in node.operands]
            reasons = [each for each in found if each is not None]
            enough = 2 if holds else max(len(found) - 1, 0)
            return _joined(reasons[:enough]) if len(reasons) >= enough else None
        every = isinstance(node, All) == holds
        found = [self.against(each, depth + 1) for each in flattened((node, holds), every)]
        if every:
            return next((each for each in found if each is not None), None)
        return None if None in found else _joined(found)

    def _force(self, goal: Goal, source: Source, causes: list[Fact], depth: int) -> None:
        self._spend(depth)
        for node, holds in flattened(goal, every=True):
            if isinstance(node, IsTrue | LinearInequality):
                self._tighten(*_inequality(node, holds), source, causes)
            elif isinstance(node, AtMostOne) and holds:
                self._force_others_false(node, source, causes, depth)
            elif isinstance(node, AtMostOne):
                if (reasons := self.against((node, holds), depth)) is not None:
                    raise Clash(source, causes + reasons)
            else:
                self._force_one(flattened((node, holds), every=False), source, causes, depth)

    def _force_others_false(
        self, node: AtMostOne, source: Source, causes: list[Fact], depth: int
    ) -> None:
        for index, chosen in enumerate(node.operands):
            if (reasons := self.against((chosen, False), depth + 1)) is not None:
                for other in node.operands[:index] + node.operands[index + 1 :]:
                    self._force((other, False), source, causes + reasons, depth + 1)
                return

    def open_items(self) -> list[Goal]:
        """Return the items of each at_most_one that could still go either way."""
        nodes = (node for source in self._sources for node in bottom_up(source.goal[0]))
        items = (item for node in nodes if isinstance(node, AtMostOne) for item in node.operands)
        return [
            (item, True)
            for item in dict.fromkeys(items)
            if self._supposed.isdisjoint(goals := [(item, True), (item, False)])
            and all(self.against(goal) is None for goal in goals)
        ]

    def _force_one(
        self, options: list[Goal], source: Source, causes: list[Fact], depth: int
    ) -> None:
        found = [self.against(option, depth + 1) for option in options]
        left = [option for option, reasons in zip(options, found, strict=True) if reasons is None]
        causes = causes + _joined(found)
        if not left:
            raise Clash(source, causes)
        if len(left) == 1:
            self._force(left[0], source, causes, depth + 1)
        elif self._supposed.isdisjoint(left) and all(
            self.against((node, not holds), depth + 1) is None for node, holds in left
        ):
            self.choices[source] = left, causes

    def _tighten(
        self, terms: dict[BoolVar | IntVar, int], bound: int, source: Source, causes: list[Fact]
    ) -> None:
        if not terms and bound < 0:
            raise Clash(source, causes)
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
            fact.first = variable
            if others and sorted(terms.values()) == [-1, 1]:
                fact.pushed_by, fact.lag, fact.first = others[0], -bound, others[0].first
            if fact.least > self._known(variable, fact.sign).least:
                self._learn(fact, source)

    def _learn(self, fact: Fact, source: Source) -> None:
        variable, sign = fact.variable, fact.sign
        self._work += 1
        fact.serial = self._work
        if fact.pushed_by and (fact.first is variable or (variable, sign) in self.facts):
            self._check_for_cycle(fact, source)
        opposite = self._known(variable, -sign)
        if isinstance(variable, IntVar) and variable.low <= sign * fact.least <= variable.high:
            index = variable.index_at_most(fact.least - 1 if sign > 0 else -fact.least)
            fact.least = sign * variable.value(index + (sign > 0))
        if fact.least > -opposite.least:
            raise Clash(source, [opposite], fact)
        self.facts[variable, sign] = fact
        for reader in reversed(self._occurrences[variable]):
            self._due.pop(reader, None)
            self._due[reader] = None

    def _check_for_cycle(self, fact: Fact, source: Source) -> None:
        chain = [fact]
        while (earlier := chain[-1].pushed_by) and earlier.variable is not fact.variable:
            chain.append(earlier)
        self._work += len(chain) // 16
        if earlier and sum(each.lag for each in chain) > 0:
            own = [cause for each in chain for cause in each.causes if cause is not each.pushed_by]
            clash = Clash(source, own)
            clash.cycle = chain[::-1] if fact.sign > 0 else chain
            raise clash


def as_source(condition: Condition, kind: str, label: str) -> Source:
    return Source((condition._node, True), kind, label)


def _inequality(
    node: IsTrue | LinearInequality, holds: bool
) -> tuple[dict[BoolVar | IntVar, int], int]:
    if isinstance(node, IsTrue):
        return ({node.boolean: -1}, -1) if holds else ({node.boolean: 1}, 0)
    comparison = node if holds else node.negated()
    return dict(comparison.terms.items()), comparison.bound


def _sign(factor: int) -> int:
    return 1 if factor > 0 else -1


def _joined(reasons: Sequence[list[Fact] | None]) -> list[Fact]:
    return [fact for facts in reasons for fact in facts or ()]
