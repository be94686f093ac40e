"""Telling a proof case by case. A *prover* finds the steps, for clauses or for rules."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from inc2sat._explain.story import Branch, Step, Story

_Case = TypeVar("_Case")


class TooInvolved(Exception):
    """A proof is too long to be told, so its premises are only listed."""


@dataclass
class Split(Generic[_Case]):
    cause: str  # what leaves the cases, or empty if that goes without saying
    cases: Sequence[tuple[Step, _Case]]  # each with what it supposes
    steps: Callable[[], list[Step]]  # those before the split; called once the cases are told
    rule: Any = None  # the cause, if that is a rule of a problem


class Prover(Protocol[_Case]):
    most_cases: int

    def openings(self) -> Iterable[_Case]:
        """Return where each branch of the story starts."""

    def examine(self, case: _Case) -> Branch | Split[_Case]:
        """Follow a case to its end, or to where it has to be split."""

    def closing(self, has_cases: bool) -> str: ...

    def listing(self) -> str:
        """Return what to say if a call has raised `TooInvolved`."""


def tell(headline: str, prover: Prover[_Case]) -> Story:
    cases_left = prover.most_cases

    def branch(case: _Case) -> Branch:
        """This recurses once for each case, of which there are few."""
        nonlocal cases_left
        outcome = prover.examine(case)
        if isinstance(outcome, Branch):
            return outcome
        cases_left -= len(outcome.cases)
        if cases_left < 0:
            raise TooInvolved
        told = []
        for number, (supposed, inner) in enumerate(outcome.cases, 1):
            first, rest = supposed._replace(lead=f"Case {number}: suppose that"), branch(inner)
            told.append(rest._replace(steps=[first, *rest.steps]))
        lead = f"Now {outcome.cause} leaves" if outcome.cause else "There are"
        return Branch(outcome.steps(), "", f"{lead} {len(told)} cases", told, outcome.rule)

    try:
        branches = list(map(branch, prover.openings()))
    except TooInvolved:
        return Story(headline, [], prover.listing())
    return Story(headline, branches, prover.closing(any(each.cases for each in branches)))


def listed(items: Iterable[str], count: int, most: int) -> list[str]:
    """Return the first few of some items as indented lines."""
    lines = [f"  {item}" for _, item in zip(range(most), items, strict=False)]
    return [*lines, f"  ... and {count - most:,} more"] if count > most else lines
