"""The parts of a condition, and the helper variables that spell out any nesting in linear size."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from inc2sat._problem.encode.comparisons import as_arc, check_size, comparison_clauses
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.nodes import Any, AtMost, AtMostOne, Goal, IsTrue, flattened
from inc2sat._problem.language.variables import Arc, Atom, Clause, Gate, Switch

_COARSER = "give one of its variables a narrower range or a coarser step"


class Parts(NamedTuple):
    clauses: Sequence[Clause]
    arcs: Sequence[Arc] = ()
    tables: Sequence[AtMost] = ()  # comparisons that need a clause for each value
    helpers: Sequence[Gate | Switch] = ()  # each after those that it is made of


class Circuit:
    """A helper implies what it stands for, and not the other way round (Plaisted and Greenbaum)."""

    def __init__(self, condition: Condition, may_warn: bool) -> None:
        self._condition = condition
        self._may_warn = may_warn
        self.clauses: list[Clause] = []
        self.arcs: list[Arc] = []
        self.tables: list[AtMost] = []
        self._helpers: list[Gate | Switch] = []
        self._atoms: dict[Goal, Atom] = {}

    def finished(self) -> Parts:
        return Parts(self.clauses, self.arcs, self.tables, self._helpers)

    def take_comparisons(self, goals: list[Goal]) -> list[Goal]:
        """Take the comparisons that stand alone, and return the other goals."""
        others = []
        for goal in goals:
            comparison = _comparison(goal)
            if comparison is None:
                others.append(goal)
            elif arc := as_arc(comparison):
                self.arcs.append(arc)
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
            self.clauses += [(none_yet, atom.negated()) for atom in item]
            none_yet = self._gate(True, [none_yet, *(atom.negated() for atom in item)])

    def take_any(self, goals: list[Goal]) -> None:
        for goal in goals:
            node, holds = goal
            options = flattened(goal, every=False)
            arcs = [arc for option in options if (arc := _precedence(option))]
            if len(arcs) == len(options) == 2:  # one order or the other
                self._helpers.append(Switch(*arcs))
            elif isinstance(node, AtMostOne) and holds:
                self.take_group([(self._atom((each, False)).negated(),) for each in node.operands])
            else:
                self.clauses.append(tuple(map(self._atom, options)))

    def _gate(self, needs_all: bool, atoms: list[Atom]) -> Atom:
        self._helpers.append(Gate(needs_all, atoms))
        return Atom(self._helpers[-1], 0, True)

    def _atom(self, wanted: Goal) -> Atom:
        """Return an atom that implies a goal. Conditions may nest to any depth."""
        atoms, stack = self._atoms, [(wanted, False)]
        while stack:
            goal, is_ready = stack.pop()
            if goal in atoms:
                continue
            operands = _inputs(goal)
            if is_ready or not operands:
                atoms[goal] = self._combined(goal, [atoms[operand] for operand in operands])
            else:
                stack += [(goal, True), *((operand, False) for operand in operands)]
        return atoms[wanted]

    def _combined(self, goal: Goal, atoms: list[Atom]) -> Atom:
        node, holds = goal
        if isinstance(node, IsTrue):
            return node.flag.atoms[holds]
        if comparison := _comparison(goal):
            return self._compared(comparison, _precedence(goal))
        if not isinstance(node, AtMostOne):
            return self._gate(_needs_all(goal), atoms)
        # Each item is false, or else none before it is true. To fail, it is the other way round.
        before, checks = self._gate(holds, []), []
        for atom in atoms:
            checks.append(self._gate(not holds, [before, atom]))
            before = self._gate(holds, [before, atom])
        return self._gate(holds, checks)

    def _compared(self, comparison: AtMost, arc: Arc | None) -> Atom:
        if arc is not None:
            self._helpers.append(Switch(arc, None))
            return Atom(self._helpers[-1], 0, True)
        if len(comparison.terms) == 2:
            check_size(comparison, self._condition, _COARSER, self._may_warn)
        clauses = comparison_clauses(comparison)
        if len(clauses) == 1 == len(clauses[0]):
            return clauses[0][0]
        return self._gate(True, [self._gate(False, list(clause)) for clause in clauses])


def _comparison(goal: Goal) -> AtMost | None:
    node, holds = goal
    return None if not isinstance(node, AtMost) else node if holds else node.negated()


def _precedence(goal: Goal) -> Arc | None:
    comparison = _comparison(goal)
    return as_arc(comparison) if comparison and len(comparison.terms) == 2 else None


def _needs_all(goal: Goal) -> bool:
    return isinstance(goal[0], Any) != goal[1]


def _inputs(goal: Goal) -> list[Goal]:
    node, holds = goal
    if isinstance(node, IsTrue | AtMost):
        return []
    if isinstance(node, AtMostOne):
        return [(operand, not holds) for operand in node.operands]
    return flattened(goal, _needs_all(goal))
