"""The steps of a proof over clauses of any length: unit propagation, and splits where it stops."""

from __future__ import annotations

from dataclasses import dataclass, field

from inc2sat._explain.cases import Split, TooInvolved
from inc2sat._explain.premises import MOST_CLAUSES, Premises
from inc2sat._explain.rotation import occurrences_in
from inc2sat._explain.story import KNOWN, SUPPOSED, Branch, Step
from inc2sat._explain.vocabulary import Vocabulary
from inc2sat._explain.wording import choice_steps, demand

_MOST_STEPS = 80
_GIVEN = 0  # as the clause behind a literal


@dataclass
class _Case:
    given: list[int]
    opening: list[Step] = field(default_factory=list)
    goal: int = 0  # a literal to reach, in place of a conflict
    used: set[int] = field(default_factory=set)  # once it is told, the given literals that it needs


class ClauseProver(Premises):
    def __init__(
        self, clauses: dict[int, list[int]], assumptions: list[int], forced: int, words: Vocabulary
    ) -> None:
        super().__init__(clauses, assumptions, forced, words)
        self._occurrences = occurrences_in(clauses)
        self._steps = 0

    def openings(self) -> list[_Case]:
        if len(self._clauses) > MOST_CLAUSES:
            raise TooInvolved
        given, forced = self._assumptions, self._forced
        opening = choice_steps(self._choices)
        if not forced or forced in self._propagate(given)[0]:
            return [_Case(given, opening, forced)]
        return [_Case([*given, -forced], [*opening, Step(self._supposed(-forced), lead=SUPPOSED)])]

    def closing(self, has_cases: bool) -> str:
        return "So every case ends in a contradiction." * has_cases

    def examine(self, case: _Case) -> Branch | Split[_Case]:
        reasons, broken = self._propagate(case.given)
        if case.goal:
            return Branch(self._needed(case, reasons, {case.goal}), "")
        if not self._clauses:
            return Branch(case.opening, "these are opposites")
        number = broken or self._best_split(reasons)
        clause = self._clauses[number]
        false = {-literal for literal in clause if -literal in reasons}
        if broken:
            last = [-literal for literal in reasons if literal in false][-1:]
            conflict = self._conflict(number, last)
            return Branch(self._needed(case, reasons, false), conflict)
        cases = {each: _Case([*reasons, each]) for each in clause if -each not in reasons}

        def steps() -> list[Step]:
            used = (inner.used - {literal} for literal, inner in cases.items())
            return self._needed(case, reasons, false.union(*used))

        return Split(
            self._reason(number, *cases),
            [(self._supposed(each), cases[each]) for each in cases],
            steps,
        )

    def _conflict(self, number: int, last: list[int]) -> str:
        """`last` has the clause's literal that was the last to become false, if it has any."""
        clause, reason = self._clauses[number], self._reason(number, *last)
        if len(clause) == 1:
            return f"{reason} {demand(*self._setting(clause[0]))}"
        return f"{reason} {'cannot hold any more' if clause else 'can never hold'}"

    def _propagate(self, given: list[int]) -> tuple[dict[int, int], int]:
        """Return the clause behind each literal that follows, and a broken clause if one turns up.

        It goes depth first, so that each step of the story tends to follow from the one before.
        """
        reasons = dict.fromkeys(given, _GIVEN)
        due = [number for number, clause in reversed(self._clauses.items()) if len(clause) < 2]
        due += [number for literal in given for number in self._occurrences[-literal]]
        while due:
            number = due.pop()
            free = [literal for literal in self._clauses[number] if -literal not in reasons]
            if not free:
                return reasons, number
            if len(free) == 1 and free[0] not in reasons:
                reasons[free[0]] = number
                due += self._occurrences[-free[0]]
        return reasons, _GIVEN

    def _best_split(self, reasons: dict[int, int]) -> int:
        """Choose an unmet clause that leaves the fewest cases which do not end at once."""

        def cost(number: int) -> tuple[int, int]:
            free = [literal for literal in self._clauses[number] if -literal not in reasons]
            return sum(self._propagate([*reasons, each])[1] == _GIVEN for each in free), len(free)

        unmet = [key for key, clause in self._clauses.items() if reasons.keys().isdisjoint(clause)]
        return min(unmet, key=cost)

    def _needed(self, case: _Case, reasons: dict[int, int], wanted: set[int]) -> list[Step]:
        """Return the steps that lead to some literals, and note the given ones that they use."""
        steps = []
        for literal, number in reversed(reasons.items()):
            if literal in wanted and number != _GIVEN:
                clause = self._clauses[number]
                lead = KNOWN if len(clause) == 1 else "Then"
                steps.append(Step(self._said(literal), self._reason(number, literal), lead=lead))
                wanted.update(-other for other in clause if other != literal)
        self._steps += len(steps)
        if self._steps > _MOST_STEPS:
            raise TooInvolved
        case.used = {literal for literal in wanted if reasons[literal] == _GIVEN}
        return case.opening + steps[::-1]
