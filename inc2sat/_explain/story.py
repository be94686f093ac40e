"""An explanation retold for people: a headline, and branches of steps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

KNOWN, SUPPOSED = "We know that", "Suppose that"  # as the lead of a step
_KEPT_AT_EACH_END = 6


class Step(NamedTuple):
    statement: str
    reason: str = ""  # empty if it goes without saying
    lead: str = "Then"  # how its sentence starts
    skipped: int = 0  # how many steps before this one were left out


class Branch(NamedTuple):
    steps: list[Step]
    conflict: str  # what the last step contradicts; empty if it is the conclusion
    split: str = ""  # what leaves several cases after the last step
    cases: Sequence[Branch] = ()


class Story(NamedTuple):
    headline: str
    branches: list[Branch]
    closing: str = ""


def abridged(steps: list[Step], most: int = 15) -> list[Step]:
    if len(steps) <= most:
        return steps
    skipped = len(steps) - 1 - 2 * _KEPT_AT_EACH_END
    resumed, *rest = steps[-_KEPT_AT_EACH_END:]
    return [*steps[: 1 + _KEPT_AT_EACH_END], resumed._replace(skipped=skipped), *rest]


def branches_in(story: Story) -> list[Branch]:
    """Return the branches of a story, and all their cases."""
    found = list(story.branches)
    for branch in found:
        found += branch.cases
    return found
