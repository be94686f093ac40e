"""Telling why clauses of any length conflict: by unit propagation, and by cases where it must."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from inc2sat._explain.story import Branch, Step, Story, headline_of
from inc2sat._explain.vocabulary import Vocabulary
from inc2sat._text import counted

_MOST_CLAUSES = 60  # beyond any of these, the clauses are only listed
_MOST_STEPS = 80
_MOST_CASES = 24
_GIVEN = 0  # as the clause behind a literal


class _Case(NamedTuple):
    steps: list[tuple[int, int]]  # each literal, and the number of the clause that forces it
    last: int  # the clause that is broken, or that is split
    cases: list[tuple[int, _Case]]  # by the literal of that clause which is supposed
    needs: set[int]  # the literals that it takes from outside


class _TooLong(Exception):
    pass


def tell_cases(
    clauses: dict[int, list[int]], assumptions: list[int], forced: int, words: Vocabulary
) -> Story:
    headline = headline_of(assumptions, forced, words)
    try:
        branches = _Prover(clauses, words).branches(assumptions, forced)
    except _TooLong:
        return Story(headline, [], _listing(clauses, assumptions, words))
    has_cases = any(branch.cases for branch in branches)
    return Story(headline, branches, "So every case ends in a contradiction." * has_cases)


def _listing(clauses: dict[int, list[int]], assumptions: list[int], words: Vocabulary) -> str:
    lines = [f"We assume that {words.statement(literal)}." for literal in assumptions]
    count = counted(len(clauses), "clause")
    lines.append(f"The reason has too many steps to tell. It lies in these {count}:")
    lines += [f"  {words.reason(*each)}" for each in list(clauses.items())[:_MOST_CLAUSES]]
    if len(clauses) > _MOST_CLAUSES:
        lines.append(f"  ... and {len(clauses) - _MOST_CLAUSES:,} more")
    return "\n".join(lines)


class _Prover:
    def __init__(self, clauses: dict[int, list[int]], words: Vocabulary) -> None:
        self._clauses = clauses
        self._words = words
        self._holders: dict[int, list[int]] = defaultdict(list)
        self._steps = self._cases = 0

    def branches(self, assumptions: list[int], forced: int) -> list[Branch]:
        if len(self._clauses) > _MOST_CLAUSES:
            raise _TooLong
        for number, clause in self._clauses.items():
            for literal in clause:
                self._holders[literal].append(number)
        opening = [self._step(each, _GIVEN, "We assume that") for each in assumptions]
        if forced:
            reasons, _ = self._propagate(assumptions)
            if forced in reasons:
                steps, _ = self._needed(reasons, {forced})
                return [Branch("assumed", opening + self._told(steps), "")]
            opening.append(self._step(-forced, _GIVEN, "Suppose that"))
        given = [*assumptions, -forced] if forced else assumptions
        if not self._clauses:
            return [Branch("assumed", opening, "these are opposites")]
        return [self._branch(opening, self._refute(given))]

    def _propagate(self, given: list[int]) -> tuple[dict[int, int], int]:
        """Return the clause behind each literal that follows, and a broken clause if one turns up.

        It goes depth first, so that each step of the story tends to follow from the one before.
        """
        reasons = dict.fromkeys(given, _GIVEN)
        due = [number for number, clause in reversed(self._clauses.items()) if len(clause) < 2]
        due += [number for literal in given for number in self._holders[-literal]]
        while due:
            number = due.pop()
            free = [literal for literal in self._clauses[number] if -literal not in reasons]
            if not free:
                return reasons, number
            if len(free) == 1 and free[0] not in reasons:
                reasons[free[0]] = number
                due += self._holders[-free[0]]
        return reasons, _GIVEN

    def _refute(self, given: list[int]) -> _Case:
        """This recurses once for each case, of which there are few."""
        reasons, last = self._propagate(given)
        cases: list[tuple[int, _Case]] = []
        wanted = set()
        if last == _GIVEN:
            last = self._best_split(reasons)
            for literal in self._clauses[last]:
                if -literal not in reasons:
                    self._cases += 1
                    if self._cases > _MOST_CASES:
                        raise _TooLong
                    cases.append((literal, self._refute([*reasons, literal])))
                    wanted |= cases[-1][1].needs - {literal}
        wanted |= {-literal for literal in self._clauses[last] if -literal in reasons}
        steps, needs = self._needed(reasons, wanted)
        return _Case(steps, last, cases, needs)

    def _best_split(self, reasons: dict[int, int]) -> int:
        """Choose an unmet clause that leaves the fewest cases which do not end at once."""

        def cost(number: int) -> tuple[int, int]:
            free = [literal for literal in self._clauses[number] if -literal not in reasons]
            return sum(self._propagate([*reasons, each])[1] == _GIVEN for each in free), len(free)

        unmet = [key for key, clause in self._clauses.items() if reasons.keys().isdisjoint(clause)]
        return min(unmet, key=cost)

    def _needed(
        self, reasons: dict[int, int], wanted: set[int]
    ) -> tuple[list[tuple[int, int]], set[int]]:
        """Return the steps that lead to some literals, and the given literals that they use."""
        steps = []
        for literal, number in reversed(reasons.items()):
            if literal in wanted and number != _GIVEN:
                steps.append((literal, number))
                wanted = wanted | {-other for other in self._clauses[number] if other != literal}
        self._steps += len(steps)
        if self._steps > _MOST_STEPS:
            raise _TooLong
        return steps[::-1], {literal for literal in wanted if reasons[literal] == _GIVEN}

    def _branch(self, opening: list[Step], case: _Case) -> Branch:
        steps, reason = opening + self._told(case.steps), self._reason(case.last)
        if not case.cases:
            clause = self._clauses[case.last]
            conflict = f"says that {self._words.statement(clause[0])}" if len(clause) == 1 else ""
            conflict = conflict or ("cannot hold any more" if clause else "can never hold")
            return Branch("assumed", steps, f"{reason} {conflict}")
        branches = [
            self._branch([self._step(literal, _GIVEN, f"Case {index}: suppose that")], inner)
            for index, (literal, inner) in enumerate(case.cases, 1)
        ]
        return Branch("assumed", steps, "", f"Now {reason} leaves {len(branches)} cases", branches)

    def _told(self, steps: list[tuple[int, int]]) -> list[Step]:
        return [
            self._step(
                literal, number, "We know that" if len(self._clauses[number]) == 1 else "Then"
            )
            for literal, number in steps
        ]

    def _step(self, literal: int, number: int, lead: str) -> Step:
        reason = "" if number == _GIVEN else self._reason(number)
        return Step(self._words.statement(literal) or "", reason, lead=lead)

    def _reason(self, number: int) -> str:
        return self._words.reason(number, self._clauses[number]) or ""
