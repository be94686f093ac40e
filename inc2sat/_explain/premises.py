"""The clauses and assumptions that a proof starts from, and the words for them."""

from __future__ import annotations

from inc2sat._base.text import counted
from inc2sat._explain.cases import listed
from inc2sat._explain.vocabulary import Vocabulary
from inc2sat._explain.wording import choice_steps, one_follows, proviso, refusal, supposed

MOST_CLAUSES = 60  # that are listed, or reasoned about case by case


class Premises:
    """The base of the provers for clauses. `forced` is the literal to be proved, or 0."""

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
        if len(numbers) > MOST_CLAUSES:  # the list is cut, so start with what was asked about
            numbers.sort(key=lambda number: self._forced not in self._clauses[number])
        lines += listed(map(self._reason, numbers), len(numbers), MOST_CLAUSES)
        return "\n".join(lines)
