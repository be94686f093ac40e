"""From a condition to its parts. Without search, clauses get two literals or else a refusal."""

from __future__ import annotations

from contextlib import suppress

from inc2sat._base.clock import Clock
from inc2sat._base.errors import InvalidValueError
from inc2sat._problem.encode.circuit import Circuit, boolean_clause
from inc2sat._problem.encode.comparisons import as_difference, check_size
from inc2sat._problem.encode.parts import Clause, Gate, Parts
from inc2sat._problem.encode.two_cnf import MOST_WIDE, TooLargeError, TooWideError, two_cnf
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.nodes import Node, bottom_up, conjuncts, variables_of
from inc2sat._problem.language.variables import BoolVar, IntVar, Literal

_LONGEST_UNSPLIT = 500  # literals of a clause, up to which reading them all costs next to nothing


def clausify(condition: Condition, searches: bool, clock: Clock, may_warn: bool = False) -> Parts:
    if condition._difference:
        return Parts(condition, (), (condition._difference,))
    node = condition._node
    if (inequality := node.as_inequality(True)) and (difference := as_difference(*inequality)):
        return Parts(condition, (), (difference,))
    if (literals := boolean_clause(node)) and (searches or len(literals) <= 2):
        return Parts(condition, (tuple(dict.fromkeys(literals)),))
    circuit, goals = Circuit(condition, clock, may_warn), conjuncts((node, True))
    others = circuit.take_comparisons(goals)
    if searches:
        circuit.take(others)
        return _with_long_clauses_split(circuit.finished(), clock)
    try:
        clauses, gates = two_cnf(others, clock)
        return Parts(condition, clauses, circuit.differences, circuit.inequalities, gates)
    except TooLargeError as error:
        raise _refusal(condition, f"{error}. {_with_search(condition)}") from None
    except TooWideError as error:
        # A comparison that stands alone may be what makes a long clause needless.
        if len(others) < len(goals) and _are_all_small(node):
            with suppress(TooWideError, TooLargeError):
                clauses, gates = two_cnf(goals, clock)
                return Parts(condition, clauses, helpers=gates)
        raise _refusal(condition, _too_wide(condition, error.args[0])) from None


def _with_long_clauses_split(parts: Parts, clock: Clock) -> Parts:
    """Let each long clause go by way of the lines of a grid, as that of `exactly_one` can.

    A search reads a whole clause to find its true literal, which would cost more than the grid.
    A line's gate says that none of its members holds. The negated gate takes their place in the
    clause, and a new clause says that one of them holds unless the gate does. The price is that
    assumptions which rule out nearly all members can take a conflict for each line.
    """
    if not parts.counts or max(map(len, parts.clauses), default=0) <= _LONGEST_UNSPLIT:
        return parts
    gates = [each for each in parts.helpers if isinstance(each, Gate) and each.needs_all]
    by_first = {each.literals[0].negated(): each for each in reversed(gates) if each.literals}
    clauses: list[Clause] = []
    for clause in parts.clauses:
        if len(clause) > _LONGEST_UNSPLIT:
            left, queue = dict.fromkeys(clause), list(clause)
            for literal in queue:
                clock.step()
                gate = by_first.get(literal)
                if gate and all(each.negated() in left for each in gate.literals):
                    members = dict.fromkeys(map(Literal.negated, gate.literals))
                    clauses.append((Literal(gate, 0, True), *members))
                    for member in members:
                        del left[member]
                    queue.append(Literal(gate, 0, False))
                    left[queue[-1]] = None
            clause = tuple(left)
        clauses.append(clause)
    return parts._replace(clauses=clauses)


def _are_all_small(node: Node) -> bool:
    return all(each.last < MOST_WIDE for each in variables_of(node) if isinstance(each, IntVar))


def _refusal(condition: Condition, reason: str) -> InvalidValueError:
    return InvalidValueError(f"2-SAT cannot express {condition}: {reason}.")


def _with_search(condition: Condition) -> str:
    """Return the advice to use search, and to narrow a comparison that is too large even then."""
    for node in bottom_up(condition._node):
        terms, bound = node.as_inequality(True) or ({}, 0)
        if len(terms) == 2 and not as_difference(terms, bound):
            try:
                check_size(terms, "it", False)
            except InvalidValueError as error:
                return f"Use Problem(search=True), but {error}"
    return "Problem(search=True) takes it"


def _too_wide(condition: Condition, clause: Clause) -> str:
    literals = ", or ".join(map(str, clause[:4])) + (", ..." if len(clause) > 4 else "")
    if all(isinstance(literal.variable, BoolVar) for literal in clause):
        advice = "for one of several, use an integer variable and x == k"
    elif len({literal.variable for literal in clause}) < len(clause):
        advice = "use bounds, which x == k is only if k is the least or the greatest value of x"
    else:
        advice = "require a comparison of two variables in a scope, or assume it"
    reason = f"it needs a choice among more than two ({literals})"
    return f"{reason}. {_with_search(condition)}. Without search, {advice}"
