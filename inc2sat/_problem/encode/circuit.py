"""Encoding any nesting in linear size, with a helper variable for each inner node."""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._base.clock import Clock
from inc2sat._problem.encode.comparisons import as_difference, check_size, comparison_clauses
from inc2sat._problem.encode.parts import (
    Clause,
    Disjunctive,
    Gate,
    HalfReified,
    Helper,
    Inequality,
    Parts,
)
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.disjunctive import NoOverlap
from inc2sat._problem.language.logic import Any, IsTrue, without_negations
from inc2sat._problem.language.nodes import Encoder, Goal, Node, conjuncts, disjuncts, encode
from inc2sat._problem.language.variables import BoolVar, Difference, Literal, Task, Terms


class Circuit(Encoder[Literal]):
    """A helper implies what it stands for, and not the other way round (Plaisted and Greenbaum)."""

    def __init__(self, condition: Condition, clock: Clock, may_warn: bool) -> None:
        self._clock = clock
        self._condition = condition
        self._may_warn = may_warn
        self.clauses: list[Clause] = []
        self.differences: list[Difference] = []
        self.inequalities: list[Inequality] = []
        self.helpers: list[Helper] = []
        self._counts = False
        self._literals: dict[Goal, Literal] = {}

    def finished(self) -> Parts:
        lists = self.clauses, self.differences, self.inequalities, self.helpers
        return Parts(self._condition, *lists, self._counts)

    def take_comparisons(self, goals: list[Goal]) -> list[Goal]:
        """Take the comparisons that stand alone, and return the other goals."""
        others = []
        for goal in goals:
            self._clock.step()
            inequality = goal[0].as_inequality(goal[1])
            if inequality is None:
                others.append(goal)
            elif difference := as_difference(*inequality):
                self.differences.append(difference)
            elif len(inequality[0]) == 2:
                check_size(inequality[0], self._condition, self._may_warn)
                self.inequalities.append(inequality)
            else:
                others.append(goal)
        return others

    def take(self, goals: list[Goal]) -> None:
        for node, holds in goals:
            self._clock.step()
            if holds and (literals := boolean_clause(node)):
                self.clauses.append(tuple(dict.fromkeys(literals)))
                continue
            if holds and isinstance(node, NoOverlap) and not node.is_plain:
                self.take(conjuncts((node.decomposed(self._clock), True)))  # these are its pairs
                continue
            options = disjuncts((node, holds))
            first = _precedence(options[0]) if len(options) == 2 else None
            if first and (second := _precedence(options[1])):  # one order or the other
                self.helpers.append(HalfReified(first, second))
            else:
                inputs = [encode(each, self, self._literals) for each in node.inputs(holds)]
                for clause in node.encode_required(holds, inputs, self):
                    self.clauses.append(tuple(clause))
                    if len(clause) == 1 and isinstance(clause[0].variable, Disjunctive):
                        clause[0].variable.is_required = True

    def _helper(self, helper: Helper) -> Literal:
        self._clock.step()
        self.helpers.append(helper)
        return Literal(helper, 0, True)

    # As an `Encoder`. Each literal implies the goal that it is returned for.

    def boolean(self, variable: BoolVar, holds: bool) -> Literal:
        return variable.literals[holds]

    def inequality(self, terms: Terms, bound: int) -> Literal:
        if len(terms) == 2:
            if difference := as_difference(terms, bound):
                return self._helper(HalfReified(difference, None))
            check_size(terms, self._condition, self._may_warn)
        clauses = comparison_clauses(terms, bound, self._clock)
        if len(clauses) == 1 == len(clauses[0]):
            return clauses[0][0]
        return self.conjunction([self.disjunction(list(clause)) for clause in clauses])

    def conjunction(self, parts: list[Literal]) -> Literal:
        return self._helper(Gate(True, parts))

    def disjunction(self, parts: list[Literal]) -> Literal:
        return self._helper(Gate(False, parts))

    def shared(self, part: Literal) -> Literal:
        return part

    def at_least(self, count: int, parts: list[Literal]) -> None:
        self._counts = True

    def no_overlap(self, tasks: Sequence[Task]) -> Literal:
        return self._helper(Disjunctive(list(map(self._with_own_gate, tasks))))

    def _with_own_gate(self, task: Task) -> Task:
        """Give an optional task a helper that equals its absence, and that its machine can own."""
        if not isinstance(task.absence, Literal):
            return task
        self._counts = True  # a choice among optional tasks can be a pigeonhole problem
        gate = self.conjunction([task.absence])
        self.clauses.append((gate, task.absence.negated()))
        return task._replace(absence=gate.variable)


def boolean_clause(node: Node) -> list[Literal] | None:
    """A short cut for the commonest conditions: a Boolean or its negation, or any of several."""
    literals = []
    for operand in node.operands if type(node) is Any else (node,):
        part, holds = without_negations(operand, True)
        if type(part) is not IsTrue:
            return None
        literals.append(part.variable.literals[holds])
    return literals


def _precedence(goal: Goal) -> Difference | None:
    inequality = goal[0].as_inequality(goal[1])
    return as_difference(*inequality) if inequality and len(inequality[0]) == 2 else None
