"""What a condition is encoded as."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.variables import Difference, Literal, Task, Terms

Clause = tuple[Literal, ...]
Inequality = tuple[Terms, int]  # the sum of the terms is at most the bound


class Gate:
    """A helper variable. When it is true, all of its literals hold, or else at least one."""

    def __init__(self, needs_all: bool, literals: list[Literal]) -> None:
        self.needs_all = needs_all
        self.literals = literals


class HalfReified:
    """A helper variable that implies a difference constraint. Its negation may imply another."""

    def __init__(self, when_true: Difference, when_false: Difference | None) -> None:
        self.when_true = when_true
        self.when_false = when_false


class Disjunctive:
    """A helper variable. When it is true, no two of some tasks overlap.

    The absence of an optional task is a `Gate` that no other task has.
    """

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.tasks = tasks
        self.is_required = False  # whether a clause of its own makes it true


Helper = Gate | HalfReified | Disjunctive


class Parts(NamedTuple):
    condition: Condition  # that they encode
    clauses: Sequence[Clause]
    differences: Sequence[Difference] = ()
    inequalities: Sequence[Inequality] = ()  # those that need a clause for each value
    helpers: Sequence[Helper] = ()  # each after those that it is made of
    counts: bool = False  # whether it has a cardinality constraint that was encoded for search
