"""A problem's standing solution, and the theory loop that follows its rules.

A new rule is encoded at once, but *settled* only when a solution is next needed. So many rules are
settled in one go, and their order does not decide the cost.

Only the last solution is the truth here. All else is made from it and the rules: by `restart`,
which is quick, and then by `encode`, which goes on where the clock has stopped it.
"""

from __future__ import annotations

import math
from collections import OrderedDict, deque
from collections.abc import Iterable
from itertools import islice

from inc2sat._base.clock import Clock
from inc2sat._problem.encode.parts import HalfReified, Parts
from inc2sat._problem.language.rules import ClauseRule, Rule, Version
from inc2sat._problem.language.variables import Variable
from inc2sat._problem.smt.building import WarmStart, lowest, parts_of
from inc2sat._problem.smt.loop import TheoryLoop
from inc2sat._problem.smt.solution import Solution

_GARBAGE_ALLOWED = 32
_CLAUSES_AT_ONCE = 4096
_PASSES_TO_SETTLE_EARLY = 256


class Standing:
    def __init__(self, searches: bool, clock: Clock, warm_start: WarmStart = lowest) -> None:
        self._first_values = warm_start
        self._last: tuple[Solution, int] | None = None  # with the number of its version
        self.loop = TheoryLoop(searches, clock)
        self._level = 0
        self._undeclared: deque[Variable] = deque()
        self._unencoded: OrderedDict[Rule, None] = OrderedDict()
        self._is_encoded = True  # whether the loop has all the variables, rules and scopes
        self._unsettled = 0  # how many rules are newer than the last solution
        self._has_strayed = False  # whether the loop has moved from it, and found no other
        self._is_adrift = False  # whether a rule that it strayed for may have gone since
        self._tried_version = -1  # the last one on which `is_hard` has spent the budget
        self._spent_early: float = 0  # edges, by `settle_before` since a question last settled

    def restart(self, variables: Iterable[Variable], version: Version) -> None:
        rules, self._is_encoded = version.rules(), False
        self.loop, self._level = TheoryLoop(self.loop.searches, self.loop.clock), version.level
        self._undeclared, self._unencoded = deque(variables), OrderedDict.fromkeys(rules)
        self._unsettled, self._tried_version = len(self._newer(rules)), -1
        self._has_strayed = self._is_adrift = False

    def _newer(self, rules: list[Rule]) -> list[Rule]:
        """Return those that the last solution is not known to satisfy."""
        last = self._last
        return [rule for rule in rules if rule._born > last[1]] if last else rules

    def encode(self) -> None:
        if self._is_encoded:
            return
        loop, value = self.loop, self.warm_start()
        while self._undeclared:
            loop.clock.step()
            loop.declare(self._undeclared[0], value(self._undeclared[0]))
            self._undeclared.popleft()
        while self._unencoded:
            loop.clock.step()
            first = next(iter(self._unencoded))
            self._push_to(first._level)
            if isinstance(first, ClauseRule):
                rules = islice(self._unencoded, _CLAUSES_AT_ONCE)
                clauses = [rule for rule in rules if isinstance(rule, ClauseRule)]
                loop.add_clauses(clauses)
                for rule in clauses:
                    del self._unencoded[rule]
                loop.clock.tick(len(clauses))
            else:
                if not loop.add_if_simple(first):
                    loop.add(first, parts_of(first, loop))
                del self._unencoded[first]
        self._push_to(self._level)
        self._is_encoded = True

    def _push_to(self, level: int) -> None:
        while self.loop.level() < level:
            self.loop.push()

    def has_much_garbage(self, variables: int) -> bool:
        return self.loop.stack.garbage > self.loop.stack.size + variables + _GARBAGE_ALLOWED

    # Following the rules.

    def has(self, rule: Rule) -> bool:
        return self.loop.stack.has(rule) or rule in self._unencoded

    def declare(self, variable: Variable) -> None:
        if self._undeclared:
            self._undeclared.append(variable)
        else:
            self.loop.declare(variable, lowest(variable))

    def add(self, rule: Rule, parts: Parts) -> None:
        if self._is_encoded:
            self.loop.add(rule, parts)
        else:
            self._unencoded[rule] = None
        self._unsettled += 1

    def add_if_simple(self, rule: Rule) -> bool:
        if self._is_encoded and self.loop.add_if_simple(rule):
            self._unsettled += 1
            return True
        return False

    def retract(self, rule: Rule) -> None:
        self._note_dropping([rule])
        if self.loop.stack.has(rule):
            self.loop.retract(rule)
        self._unencoded.pop(rule, None)

    def push(self) -> None:
        if self._is_encoded:
            self.loop.push()
        self._level += 1

    def pop_to(self, level: int) -> list[Rule]:
        """Return the rules that go."""
        dropped = self.loop.stack.rules_above(level)
        while self._unencoded and next(reversed(self._unencoded))._level > level:
            dropped.append(self._unencoded.popitem()[0])
        self._note_dropping(dropped)
        self.loop.pop_to(min(level, self.loop.level()))
        self._level = level
        return dropped

    def _note_dropping(self, rules: list[Rule]) -> None:
        """Call this while the loop still has them. Their clauses may have moved its model."""
        if newer := self._newer(rules):
            self._unsettled -= len(newer)
            self._has_strayed = self._has_strayed or any(
                map(self.loop.stack.has_reached_solver, newer)
            )
            self._is_adrift = self._is_adrift or self._has_strayed

    # The solution.

    def solution(self) -> Solution | None:
        """Return the last solution, if it is known to satisfy all the rules."""
        return self._last[0] if self._last and not self._unsettled else None

    def warm_start(self) -> WarmStart:
        return self._last[0].value if self._last else self._first_values

    def is_settled(self) -> bool:
        """Whether the loop has all the rules, and stands on a solution of them."""
        is_encoded = self._is_encoded and self._last is not None
        return self.loop.verdict is True and is_encoded and not self._unsettled

    def settled(self, version: Version) -> TheoryLoop:
        """Return the loop, with its verdict found."""
        loop = self.loop
        if loop.verdict is None or self._unsettled or self._last is None or not self._is_encoded:
            self.encode()
            self._has_strayed = True
            if loop.settle() and self._is_adrift:  # so that the rule which has gone moves nothing
                self._rewind(version)
                return self.settled(version)
            if loop.verdict:
                self.keep(version)
                self._spent_early = 0
        return loop

    def _rewind(self, version: Version) -> None:
        """Take the loop back to the last solution, and leave the newer rules to `encode` again."""
        loop = self.loop
        if not loop.marked:
            self.restart(sorted(loop.variables(), key=lambda each: each.index), version)
            return
        rules = loop.drop_newest(self._unsettled)
        loop.go_back(loop.level(), loop.marked)
        self._unencoded, self._is_encoded = OrderedDict.fromkeys(rules), False
        self._has_strayed = self._is_adrift = False
        self._tried_version = -1

    def is_hard(self, version: Version) -> bool:
        """Search within the budget, and return whether the rules are still without a verdict."""
        if self.solution():
            return False
        self.encode()
        self._has_strayed = True
        if self._tried_version != version.number:
            self.loop.settle_within(self.loop.budget())
            self._tried_version = version.number
        return self.loop.verdict is None

    def adopt(self, solution: Solution, version: Version) -> None:
        """Make a solution of the rules the standing one."""
        self.encode()
        self._has_strayed = True
        self.loop.adopt(solution)
        self.keep(version)

    def settle_before(self, parts: Parts, version: Version) -> None:
        """A rule that chooses between two orders starts with the one that the values suggest.

        That makes for a short schedule only if the earlier rules are settled. So they are, until
        that has cost many passes or has run out of time.
        """
        (before, one_pass), spent = self.loop.work(), self._spent_early
        is_choice = any(isinstance(each, HalfReified) and each.when_false for each in parts.helpers)
        if is_choice and self._is_encoded and spent < _PASSES_TO_SETTLE_EARLY * one_pass:
            loop, self._spent_early = self.loop, math.inf
            self.settled(version)
            self._spent_early = spent + loop.work()[0] - before

    def keep(self, version: Version) -> None:
        """Make the loop's solution the standing one."""
        self.start_at(self.loop.mark(), version)
        self._has_strayed = self._is_adrift = False

    def start_at(self, solution: Solution, version: Version) -> None:
        self._last = solution, version.number
        self._unsettled = 0

    def recover(self) -> None:
        """Call this after the clock has cut a call short, and then `come_back`."""
        self.loop.recover(min(self._level, self.loop.level()))
        self._has_strayed = self._has_strayed or self._is_encoded

    def come_back(self) -> bool:
        """Bring the loop back to the last solution, if that holds. False asks for a restart."""
        if not (self._has_strayed and self.solution()):
            return True
        self._has_strayed = self._is_adrift = False
        if self.loop.marked:
            self.loop.go_back(self.loop.level(), self.loop.marked)
        return self.loop.marked is not None
