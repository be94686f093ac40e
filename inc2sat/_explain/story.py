"""An explanation retold for people: a headline, and branches of steps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

_KEPT_AT_EACH_END = 6


class Step(NamedTuple):
    statement: str
    reason: str  # empty if it goes without saying
    skipped: int = 0  # how many steps before this one were left out
    lead: str = ""  # how its sentence starts, if not as its place in the branch says


class Branch(NamedTuple):
    kind: str  # how the first step is known: "assumed", "supposed" or "given"
    steps: list[Step]
    conflict: str  # what the last step contradicts; empty if it is the conclusion
    split: str = ""  # what leaves several cases after the last step
    cases: Sequence[Branch] = ()


class Story(NamedTuple):
    headline: str
    branches: list[Branch]
    closing: str = ""


def abridged(steps: list[Step]) -> list[Step]:
    skipped = len(steps) - 1 - 2 * _KEPT_AT_EACH_END
    if skipped <= 2:
        return steps
    resumed, *rest = steps[-_KEPT_AT_EACH_END:]
    return [*steps[: 1 + _KEPT_AT_EACH_END], resumed._replace(skipped=skipped), *rest]
