"""From a condition to its parts. Without search, clauses get two literals or else a refusal."""

from __future__ import annotations

from contextlib import suppress

from inc2sat._clock import Clock
from inc2sat._errors import InvalidValueError
from inc2sat._problem.encode.circuit import Circuit
from inc2sat._problem.encode.comparisons import as_difference
from inc2sat._problem.encode.parts import Clause, Parts
from inc2sat._problem.encode.two_cnf import MOST_WIDE, SEARCH, TooWideError, two_cnf
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import Any, IsTrue, without_negations
from inc2sat._problem.language.nodes import Node
from inc2sat._problem.language.variables import BoolVar, IntVar
from inc2sat._problem.language.walks import conjuncts, variables_of


def clausify(condition: Condition, searches: bool, clock: Clock, may_warn: bool = False) -> Parts:
    node = condition._node
    if (inequality := node.as_inequality(True)) and (difference := as_difference(*inequality)):
        return Parts((), (difference,))
    if (clause := _short_clause(node)) is not None:
        return Parts((clause,))
    circuit, goals = Circuit(condition, clock, may_warn), conjuncts((node, True))
    others = circuit.take_comparisons(goals)
    if searches:
        circuit.take(others)
        return circuit.finished()
    try:
        clauses, gates = two_cnf(condition, others, clock)
        return Parts(clauses, circuit.differences, circuit.inequalities, gates)
    except TooWideError as error:
        # A comparison that stands alone may be what makes a long clause needless.
        if len(others) < len(goals) and _are_all_small(node):
            with suppress(TooWideError):
                clauses, gates = two_cnf(condition, goals, clock)
                return Parts(clauses, helpers=gates)
        raise InvalidValueError(_refusal(condition, error.args[0])) from None


def _short_clause(node: Node) -> Clause | None:
    """A short cut for the commonest conditions: a Boolean or its negation, or either of two."""
    literals = []
    for operand in node.operands if type(node) is Any and len(node.operands) == 2 else (node,):
        part, holds = without_negations(operand, True)
        if type(part) is not IsTrue:
            return None
        literals.append(part.variable.literals[holds])
    return tuple(literals)


def _are_all_small(node: Node) -> bool:
    return all(each.last < MOST_WIDE for each in variables_of(node) if isinstance(each, IntVar))


def _refusal(condition: Condition, clause: Clause) -> str:
    literals = ", or ".join(map(str, clause[:4])) + (", ..." if len(clause) > 4 else "")
    if all(isinstance(literal.variable, BoolVar) for literal in clause):
        advice = "for one of several, use an integer variable and x == k"
    else:
        advice = "require a comparison of two variables in a scope, or assume it"
    reason = f"it needs a choice among more than two ({literals})"
    return f"2-SAT cannot express {condition}: {reason}. {SEARCH}. Without it, {advice}."
