"""Going on where deduction is stuck, by failed literals. They spare a reason most of its cases.

If each of eight options needs a roof rack, then going without one fails. That is told in two steps,
and not as eight cases.
"""

from __future__ import annotations

import math

from inc2sat._problem.explain.deduction import Conflict, Deduction, Fact, Refutation
from inc2sat._problem.language.variables import BoolVar

_MOST_WORK = 150_000  # looks at a condition, over one whole explanation


class Prober:
    def __init__(self) -> None:
        self._work_left = _MOST_WORK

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
        """Take in the failed literals, the most telling first. This may raise `Conflict`."""
        while failed := self._failed_literals(deduction):
            for boolean, value in failed:
                if deduction.is_open(boolean) and (fact := self.refute(deduction, boolean, value)):
                    deduction.conclude(fact)
            if all(deduction.is_open(boolean) for boolean, _ in failed):
                return

    def _failed_literals(self, deduction: Deduction) -> list[tuple[BoolVar, bool]]:
        """One whose opposite fails too ends the proof. Otherwise, that should settle much."""
        ranks: dict[tuple[BoolVar, bool], tuple[float, int]] = {}
        for boolean in deduction.linking_booleans():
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
    """Facts that are newer than `start` rest on the supposition. All must be about Booleans."""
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
