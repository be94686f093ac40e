"""The provers for clauses, which turn a refutation into the steps of a story."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from inc2sat._base.text import counted
from inc2sat._explain.minimal import occurrences_in
from inc2sat._explain.refutation import Refutation
from inc2sat._explain.story import (
    KNOWN,
    SUPPOSED,
    Branch,
    Split,
    Step,
    TooInvolved,
    abridged,
    listed,
)
from inc2sat._explain.wording import (
    Vocabulary,
    against_a_choice,
    against_a_step,
    choice_steps,
    demand,
    one_follows,
    proviso,
    refusal,
    supposed,
)

_MOST_CLAUSES = 60  # that are listed, or reasoned about case by case
_MOST_STEPS = 80
_GIVEN = 0  # in place of the clause that implied a literal: none did


class _Premises:
    """The clauses and assumptions that a proof starts from, and the words for them.

    It is the base of both provers. `forced` is the literal to be proved, or 0.
    """

    most_cases = 24

    def __init__(
        self, clauses: dict[int, list[int]], assumptions: list[int], forced: int, words: Vocabulary
    ) -> None:
        self._clauses = clauses
        self._assumptions = assumptions
        self._forced = forced
        self._words = words
        self._setting = words.setting
        self._choices = list(map(words.setting, assumptions))

    def _said(self, literal: int) -> str:
        return one_follows([self._setting(literal)])

    def _supposed(self, literal: int) -> str:
        return supposed(*self._setting(literal))

    def _reason(self, number: int, *proved: int) -> str:
        return self._words.reason(number, self._clauses[number], proved, self._forced)

    def headline(self) -> str:
        if self._forced:
            return f"{self._said(self._forced)}{proviso(self._choices)}."
        return refusal(self._choices) if self._choices else "The formula cannot be satisfied."

    def listing(self) -> str:
        lines = [f"{step.lead} {step.statement}." for step in choice_steps(self._choices)]
        count = counted(len(self._clauses), "clause")
        lines.append(f"The reason has too many steps to tell. It lies in these {count}:")
        numbers = list(self._clauses)
        if len(numbers) > _MOST_CLAUSES:  # the list is cut, so start with what was asked about
            numbers.sort(key=lambda number: self._forced not in self._clauses[number])
        lines += listed(map(self._reason, numbers), len(numbers), _MOST_CLAUSES)
        return "\n".join(lines)


class _Path(NamedTuple):
    kind: str  # how its first literal is known: "assumed", "supposed" or "given"
    literals: list[int]
    reasons: list[int]  # the number of each step's clause
    unit: int = 0  # that of the clause which gives the first literal, if one does
    ending: str | None = None  # what its last literal contradicts, unless that is its first


class ChainProver(_Premises):
    """The steps of a proof in 2-SAT, which follow chains of implications and never split."""

    def __init__(self, refutation: Refutation, words: Vocabulary) -> None:
        super().__init__(refutation.clauses, refutation.assumptions, refutation.forced, words)
        self._chains = refutation.chains

    def headline(self) -> str:
        if self._chains:
            return super().headline()
        [empty] = self._clauses
        return f"{super().headline()[:-1]}: {self._reason(empty)} can never hold."

    def openings(self) -> list[_Path]:
        if len(self._chains) == 1:
            return [self._consequence() if self._forced else self._conflict()]
        for (_, known), other in zip(self._chains, reversed(self._chains), strict=True):
            if len(known) == 1:  # a unit clause settles one of the two cases
                return [_Path("given", *other, unit=known[0])]
        return [_Path("supposed", *chain) for chain in self._chains]

    def _consequence(self) -> _Path:
        [(literals, reasons)] = self._chains
        if self._assumptions:
            return _Path("assumed", literals, reasons, ending="")
        for index, number in enumerate(reasons, 1):
            if len(self._clauses[number]) == 1:
                return _Path("given", literals[index:], reasons[index:], number, ending="")
        return _Path("supposed", literals, reasons)

    def _conflict(self) -> _Path:
        [chain], (_, *others) = self._chains, self._assumptions
        ending = against_a_choice(*self._setting(others[0])) if others else None
        return _Path("assumed", *chain, ending=ending)

    def examine(self, case: _Path) -> Branch:
        kind, literals, reasons, unit, ending = case
        if ending is None:
            length, ending = self._first_conflict(case)
            literals = literals[:length]
        if kind == "assumed":
            steps = choice_steps([self._setting(literals[0])])
        elif kind == "supposed":
            steps = [Step(self._supposed(literals[0]), lead=SUPPOSED)]
        else:
            steps = [Step(self._said(literals[0]), self._reason(unit), KNOWN)]
        steps += map(Step, map(self._said, literals[1:]), map(self._reason, reasons))
        return Branch(abridged(steps), ending)

    def _first_conflict(self, path: _Path) -> tuple[int, str]:
        """Return how many of a path's literals to tell, and what the last of those contradicts.

        A chain from x to -x is told only up to its first conflict, as the rest mirrors its start.
        """
        literals, true, end = path.literals, {path.literals[0]}, 1
        while -literals[end] not in true:
            true.add(literals[end])
            end += 1
        if literals[end] == -literals[end - 1]:
            reason = self._reason(path.reasons[end - 1])
            return end, f"{reason} {demand(*self._setting(literals[end]))}"
        setting = self._setting(-literals[end])
        if -literals[end] != literals[0] or path.kind == "given":
            return end + 1, against_a_step(*setting)
        if path.kind == "assumed":
            return end + 1, against_a_choice(*setting)
        return end + 1, f"we supposed that {supposed(*setting)}"

    def closing(self, has_cases: bool) -> str:
        return "Either way there is a contradiction." * (len(self.openings()) == 2)


@dataclass
class _Case:
    given: list[int]
    opening: list[Step] = field(default_factory=list)
    goal: int = 0  # a literal to reach, in place of a conflict
    used: set[int] = field(default_factory=set)  # once it is told, the given literals that it needs


class ClauseProver(_Premises):
    """The steps of a proof over clauses of any length: unit propagation, and case splits."""

    def __init__(
        self, clauses: dict[int, list[int]], assumptions: list[int], forced: int, words: Vocabulary
    ) -> None:
        super().__init__(clauses, assumptions, forced, words)
        self._occurrences = occurrences_in(clauses)
        self._steps = 0

    def openings(self) -> list[_Case]:
        if len(self._clauses) > _MOST_CLAUSES:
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
            [(Step(self._supposed(each)), cases[each]) for each in cases],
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
