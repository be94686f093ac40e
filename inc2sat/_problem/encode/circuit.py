"""The parts of a condition, and the helper variables that spell out any nesting in linear size."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from inc2sat._problem.encode.comparisons import as_difference, check_size, comparison_clauses
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.nodes import (
    Any,
    AtMostOne,
    Goal,
    IsTrue,
    LinearInequality,
    flattened,
)
from inc2sat._problem.language.variables import Clause, Difference, Gate, HalfReified, Literal

_COARSER = "give one of its variables a narrower range or a coarser step"


class Parts(NamedTuple):
    clauses: Sequence[Clause]
    constraints: Sequence[Difference] = ()
    tables: Sequence[LinearInequality] = ()  # comparisons that need a clause for each value
    helpers: Sequence[Gate | HalfReified] = ()  # each after those that it is made of


class Circuit:
    """A helper implies what it stands for, and not the other way round (Plaisted and Greenbaum)."""

    def __init__(self, condition: Condition, may_warn: bool) -> None:
        self._condition = condition
        self._may_warn = may_warn
        self.clauses: list[Clause] = []
        self.constraints: list[Difference] = []
        self.tables: list[LinearInequality] = []
        self._helpers: list[Gate | HalfReified] = []
        self._literals: dict[Goal, Literal] = {}

    def finished(self) -> Parts:
        return Parts(self.clauses, self.constraints, self.tables, self._helpers)

    def take_comparisons(self, goals: list[Goal]) -> list[Goal]:
        """Take the comparisons that stand alone, and return the other goals."""
        others = []
        for goal in goals:
            comparison = _comparison(goal)
            if comparison is None:
                others.append(goal)
            elif constraint := as_difference(comparison):
                self.constraints.append(constraint)
            elif len(comparison.terms) == 2:
                check_size(comparison, self._condition, _COARSER, self._may_warn)
                self.tables.append(comparison)
            else:
                others.append(goal)
        return others

    def take_group(self, items: list[Clause]) -> None:
        """Let at most one of some clauses hold, by short clauses only (Sinz's encoding)."""
        none_yet = self._gate(True, [])
        for item in items:
            self.clauses += [(none_yet, literal.negated()) for literal in item]
            none_yet = self._gate(True, [none_yet, *(literal.negated() for literal in item)])

    def take_any(self, goals: list[Goal]) -> None:
        for goal in goals:
            node, holds = goal
            options = flattened(goal, every=False)
            constraints = [constraint for option in options if (constraint := _precedence(option))]
            if len(constraints) == len(options) == 2:  # one order or the other
                self._helpers.append(HalfReified(*constraints))
            elif isinstance(node, AtMostOne) and holds:
                self.take_group(
                    [(self._literal((each, False)).negated(),) for each in node.operands]
                )
            else:
                self.clauses.append(tuple(map(self._literal, options)))

    def _gate(self, needs_all: bool, literals: list[Literal]) -> Literal:
        self._helpers.append(Gate(needs_all, literals))
        return Literal(self._helpers[-1], 0, True)

    def _literal(self, wanted: Goal) -> Literal:
        """Return a literal that implies a goal. Conditions may nest to any depth."""
        literals, stack = self._literals, [(wanted, False)]
        while stack:
            goal, is_ready = stack.pop()
            if goal in literals:
                continue
            operands = _inputs(goal)
            if is_ready or not operands:
                literals[goal] = self._combined(goal, [literals[operand] for operand in operands])
            else:
                stack += [(goal, True), *((operand, False) for operand in operands)]
        return literals[wanted]

    def _combined(self, goal: Goal, literals: list[Literal]) -> Literal:
        node, holds = goal
        if isinstance(node, IsTrue):
            return node.boolean.literals[holds]
        if comparison := _comparison(goal):
            return self._compared(comparison, _precedence(goal))
        if not isinstance(node, AtMostOne):
            return self._gate(_needs_all(goal), literals)
        # Each item is false, or else none before it is true. To fail, it is the other way round.
        before, checks = self._gate(holds, []), []
        for literal in literals:
            checks.append(self._gate(not holds, [before, literal]))
            before = self._gate(holds, [before, literal])
        return self._gate(holds, checks)

    def _compared(self, comparison: LinearInequality, constraint: Difference | None) -> Literal:
        if constraint is not None:
            self._helpers.append(HalfReified(constraint, None))
            return Literal(self._helpers[-1], 0, True)
        if len(comparison.terms) == 2:
            check_size(comparison, self._condition, _COARSER, self._may_warn)
        clauses = comparison_clauses(comparison)
        if len(clauses) == 1 == len(clauses[0]):
            return clauses[0][0]
        return self._gate(True, [self._gate(False, list(clause)) for clause in clauses])


def _comparison(goal: Goal) -> LinearInequality | None:
    node, holds = goal
    return None if not isinstance(node, LinearInequality) else node if holds else node.negated()


def _precedence(goal: Goal) -> Difference | None:
    comparison = _comparison(goal)
    return as_difference(comparison) if comparison and len(comparison.terms) == 2 else None


def _needs_all(goal: Goal) -> bool:
    return isinstance(goal[0], Any) != goal[1]


def _inputs(goal: Goal) -> list[Goal]:
    node, holds = goal
    if isinstance(node, IsTrue | LinearInequality):
        return []
    if isinstance(node, AtMostOne):
        return [(operand, not holds) for operand in node.operands]
    return flattened(goal, _needs_all(goal))
