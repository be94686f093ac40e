"""Requirements that have been made, and which of them were in force when."""

from __future__ import annotations

import math
import threading
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from operator import attrgetter
from typing import Any, SupportsIndex

from inc2sat._base.clock import Clock
from inc2sat._base.errors import InvalidTypeError, shown
from inc2sat._base.text import listed_briefly, plain
from inc2sat._pickles import as_call
from inc2sat._problem.language.conditions import Boolean, Condition
from inc2sat._problem.language.logic import Any as AnyOf
from inc2sat._problem.language.nodes import ValueOf, evaluate
from inc2sat._problem.language.variables import IntVar, Variable

_allocate = object.__new__
_INDEXED_AT_ONCE = 64  # rules, between two looks at the clock
_ROOM = 44  # characters, for the names on one side of a clause in words
age_order = attrgetter("_born")  # as a key, it sorts the rules of a version with the oldest first


class Rule:
    """A requirement, as `Problem.require` returns it and `Problem.retract` takes it.

    Its `condition` is what must hold.
    """

    _born = _died = math.inf  # the versions that brought it in and took it out

    def __init__(self, condition: Condition, label: str | None, level: int) -> None:
        self.condition = condition
        self._condition = condition  # the one in force, whatever is assigned to the public name
        self._label = label
        self._level = level  # the scopes open when it was made
        self._born = math.inf

    def _copied(self, owner: object, variables: Sequence[Any]) -> Rule:
        """Return the same for a copy of its problem, which has these variables."""
        return Rule(self._condition._copied(owner), self._label, self._level)

    def _variables(self) -> Iterable[Variable]:
        return self._condition._variables()

    def _holds(self, value_of: ValueOf) -> bool:
        return evaluate(self._condition._node, value_of)

    @property
    def label(self) -> str:
        """What explanations call it. By default that is the condition's text."""
        return str(self._condition) if self._label is None else self._label

    @label.setter
    def label(self, label: str) -> None:
        self._label = label

    def _in_words(self) -> str:
        """Return what to call it for someone who has seen no code."""
        return self.label

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """A rule in force is pickled as its place in its problem, which is pickled with it."""
        owner: Any = self._condition._owner
        place = None if owner is None else owner._session.place_of(self)
        if place is None:
            return as_call(Rule, self._condition, self._label, self._level)
        return as_call(_rule_at, owner, place)

    def __repr__(self) -> str:
        return f"<Rule: {plain(self.label)}>"


class ClauseRule(Rule):
    """A clause of a formula. There may be millions, so its condition is made when it is read."""

    _label = None
    _level = 0

    def __init__(
        self, owner: object, booleans: Sequence[Boolean], numbers: tuple[int, ...]
    ) -> None:
        self._owner = owner
        self._booleans = booleans  # the first has the number 1
        self._numbers = numbers
        self._born = math.inf

    @cached_property
    def _condition(self) -> Condition:  # type: ignore[override]
        items = [self._booleans[abs(number) - 1] for number in self._numbers]
        literals = [
            each if number > 0 else ~each for each, number in zip(items, self._numbers, strict=True)
        ]
        text = " | ".join(map(repr, literals)) or "any_of([])"
        return Condition(self._owner, text, AnyOf(tuple(each._node for each in literals)))

    @cached_property
    def condition(self) -> Condition:  # type: ignore[override]
        return self._condition

    def _in_words(self) -> str:
        if self._label is not None:
            return self._label
        numbers = dict.fromkeys(self._numbers)
        given = [self._booleans[-number - 1].name for number in numbers if number < 0]
        options = [self._booleans[number - 1].name for number in numbers if number > 0]
        all_given, one = listed_briefly(given, "and", _ROOM), listed_briefly(options, "or", _ROOM)
        if options and given:
            return f"{all_given} {'together need' if given[1:] else 'needs'} {one}"
        if len(given) == 2:
            return f"{given[0]} rules out {given[1]}"
        if given:
            return f"{all_given} {'never go together' if given[1:] else 'is never allowed'}"
        return f"{one} is always needed" if options else "nothing is allowed"

    def _variables(self) -> Iterable[Variable]:
        return [self._booleans[abs(number) - 1]._variable for number in self._numbers]

    def _holds(self, value_of: ValueOf) -> bool:
        for number in self._numbers:
            if value_of(self._booleans[abs(number) - 1]._variable) == (number > 0):
                return True
        return False

    def _copied(self, owner: object, variables: Sequence[Any]) -> Rule:
        twin = ClauseRule(owner, variables, self._numbers)
        twin._label = self._label
        return twin


def as_rule(rule: object) -> Rule:
    if not isinstance(rule, Rule):
        raise InvalidTypeError(f"expected a rule that require() returned, not {shown(rule)}")
    return rule


def is_solution(values: dict[Variable, int], rules: Iterable[Rule], clock: Clock) -> bool:
    for rule in rules:
        clock.step()
        if not rule._holds(values.__getitem__):
            return False
    return all(each.has(value) for each, value in values.items() if isinstance(each, IntVar))


def total_loss(weights: Mapping[Rule, int], value_of: ValueOf) -> int:
    """Return the total weight of the rules that some values break."""
    return sum(weight for rule, weight in weights.items() if not rule._holds(value_of))


def _rule_at(problem: Any, place: int) -> Rule:
    rule: Rule = problem._session.rule_at(place)
    return rule


class _History(list[Rule]):
    """Rules in the order in which they came. It is only ever appended to.

    Its index by variable is brought up to date only when it is read, so `require` pays nothing for
    it. Ctrl-C may make it list a rule twice, which does no harm. A variable is known there by its
    index plus 1, as in simple conditions. So among the rules of one version that stands for one
    variable, whichever others have had that index. Explanations read it without waiting for their
    problem's turn, so whoever uses it holds its `lock`.
    """

    __slots__ = ("_indexed", "_occurrences", "lock", "pruned")

    def __init__(self, rules: Iterable[Rule]) -> None:
        super().__init__(rules)
        self._occurrences: dict[int, list[Rule]] = defaultdict(list)  # negative for bounds
        self._indexed = 0  # how many of the rules are in there
        self.pruned: dict[int, list[Rule]] = defaultdict(list)  # from there, by a variable's index
        self.lock = threading.RLock()

    def occurrences(self, variable: Variable, clock: Clock) -> tuple[list[Rule], list[Rule]]:
        """Return the simple bounds on a variable, and the other rules that mention it."""
        occurrences = self._occurrences
        while rules := self[(start := self._indexed) : start + _INDEXED_AT_ONCE]:
            clock.check()
            for rule in rules:
                if type(rule) is Rule and (difference := rule._condition._difference):
                    tail, head, _ = difference  # a short cut for most of a plan
                    for key in (tail, head) if tail and head else (-tail - head,):
                        occurrences[key].append(rule)
                else:
                    for each in rule._variables():
                        occurrences[each.index + 1].append(rule)
            self._indexed = start + len(rules)
        return occurrences.get(-variable.index - 1, []), occurrences.get(variable.index + 1, [])


class Version:
    """The rules and scopes after some change. Keeping it is free, however they change later.

    Versions share one list of rules, and each rule records in which versions it is in force. No two
    rules come in with the same version.
    """

    __slots__ = ("history", "level", "number", "size")

    def __init__(self, history: list[Rule], number: int, level: int, size: int) -> None:
        self.history = history if isinstance(history, _History) else _History(history)
        self.number = number
        self.level = level
        self.size = size  # how many rules are in force

    def rules(self) -> list[Rule]:
        return [rule for rule in self.history if rule._born <= self.number < rule._died]

    def has(self, rule: Rule) -> bool:
        return rule._born <= self.number < rule._died

    def newest(self, most: int) -> list[Rule]:
        """Return those in force among the last few rules that came, the newest first."""
        end = bisect_right(self.history, self.number, key=age_order)
        return list(filter(self.has, reversed(self.history[max(end - most, 0) : end])))

    def rules_on(self, variable: Variable, clock: Clock) -> list[Rule]:
        """Return the rules that mention a variable, oldest first. No version may be newer."""
        with self.history.lock:
            rules = chain(*self.history.occurrences(variable, clock))
            return sorted(set(filter(self.has, rules)), key=age_order)

    def some_rules_on(self, variable: Variable, most: int, clock: Clock) -> list[Rule]:
        """Return some of the rules that mention a variable: up to so many bounds, and others too.

        Rules that had gone by this version are pruned from the index as they are met, or else they
        would pile up on a task that is dragged. An older version sees only the last few of those.
        """
        with self.history.lock:
            found, pruned = list[Rule](), self.history.pruned[variable.index]
            for listed in self.history.occurrences(variable, clock):
                end, enough = bisect_right(listed, self.number, key=age_order), len(found) + most
                while end and len(found) < enough:
                    clock.step()
                    start = max(end - enough + len(found), 0)
                    met, end = listed[start:end], start
                    pruned += [each for each in met if each._died <= self.number]
                    listed[start : start + len(met)] = [x for x in met if x._died > self.number]
                    found += filter(self.has, reversed(met))
            return found + list(filter(self.has, pruned[-most:]))

    def changed(self, added: Iterable[Rule], dropped: Iterable[Rule], level: int) -> Version:
        """Return the next version. If it never becomes the current one, call `tidy`."""
        history, number, count = self.history, self.number + 1, self.size
        if len(history) > 2 * count + 16:
            history = _History(self.rules())
        for rule in added:
            rule._born = number = number + 1
            count += 1
            history.append(rule)
        for rule in dropped:
            rule._died, count = number, count - 1
        return Version(history, number, level, count)

    def with_rule(self, rule: Rule) -> Version:
        """Return the next version, with one more rule. It is a quicker case of `changed`."""
        rule._born = number = self.number + 1
        self.history.append(rule)
        version = _allocate(Version)  # a call of `__init__` would be a twentieth of `require`
        version.history, version.number = self.history, number
        version.level, version.size = self.level, self.size + 1
        return version

    def tidy(self) -> None:
        """Undo the marks on rules of a next version that never became the current one."""
        for rule in self.history:
            if rule._born > self.number:
                rule._born = math.inf
            elif rule._died > self.number:
                rule._died = math.inf
