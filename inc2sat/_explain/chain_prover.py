"""The steps of a proof in 2-SAT, which follow chains of implications and never split."""

from __future__ import annotations

from typing import NamedTuple

from inc2sat._explain.premises import Premises
from inc2sat._explain.refutation import Refutation
from inc2sat._explain.story import KNOWN, SUPPOSED, Branch, Step, abridged
from inc2sat._explain.vocabulary import Vocabulary
from inc2sat._explain.wording import (
    against_a_choice,
    against_a_step,
    choice_steps,
    demand,
    supposed,
)


class _Path(NamedTuple):
    kind: str  # how its first literal is known: "assumed", "supposed" or "given"
    literals: list[int]
    reasons: list[int]  # the number of each step's clause
    unit: int = 0  # that of the clause which gives the first literal, if one does
    ending: str | None = None  # what its last literal contradicts, unless that is its first


class ChainProver(Premises):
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
        """A chain from x to -x is told only that far, since the rest mirrors its start."""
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
