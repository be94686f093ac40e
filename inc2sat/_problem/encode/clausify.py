"""From a condition to its parts. Without search, clauses get two literals or else a refusal."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain, combinations, pairwise

from inc2sat._errors import InvalidValueError
from inc2sat._problem.encode.circuit import Circuit, Parts
from inc2sat._problem.encode.comparisons import (
    MOST_CLAUSES,
    as_difference,
    check_size,
    comparison_clauses,
)
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.nodes import (
    All,
    Any,
    AtMostOne,
    Goal,
    IsTrue,
    LinearInequality,
    Node,
    Not,
    flattened,
    variables_of,
)
from inc2sat._problem.language.variables import BoolVar, Clause, Literal

_MOST_WIDE = 4096  # clauses of over two literals, which might yet turn out to be redundant
_WIDE_WORK = 300_000  # literals of such clauses that may be handled in all
_WIDE_WORK_A_NODE = 100  # and so many more for each part of the condition
_MOST_TABLED = 16  # bound literals, for which a truth table settles that
_MOST_PAIRED = 4  # items of an at_most_one that is written as plain pairs
_SEARCH = "Problem(search=True) takes any condition"
_TOO_MANY = f"a constraint may have at most {MOST_CLAUSES:,} clauses; {_SEARCH}"


class _TooWideError(Exception):
    """With a clause of over two literals that the condition needs."""


class _Allowance:
    """Multiplying out can take exponential time, so all the work for one condition is capped."""

    def __init__(self, condition: Condition) -> None:
        self.condition = condition
        self._wide = _WIDE_WORK
        self._products = 4 * MOST_CLAUSES

    def earn(self) -> None:
        self._wide += _WIDE_WORK_A_NODE

    def spend(self, one: Clause, other: Clause) -> None:
        """Pay for joining two clauses."""
        self._products -= 1
        if self._products < 0:
            raise InvalidValueError(_TOO_MANY)
        if max(len(one), len(other)) > 2:
            self._wide -= len(one) + len(other)
            if self._wide < 0:
                raise _TooWideError(max(one, other, key=len))


def clausify(condition: Condition, searches: bool, may_warn: bool = False) -> Parts:
    node = condition._node
    if isinstance(node, LinearInequality) and (constraint := as_difference(node)):
        return Parts((), (constraint,))
    if (clause := _booleans_only(node)) is not None:
        return Parts((clause,))
    parts = Circuit(condition, may_warn)
    goals = parts.take_comparisons(flattened((node, True), every=True))
    if searches:
        parts.take_any(goals)
        return parts.finished()
    try:
        return _two_sat(condition, goals, parts)
    except _TooWideError as error:
        # A comparison that stands alone may be what makes a long clause needless.
        if _are_all_small(node) and (parts.constraints or parts.tables):
            with suppress(_TooWideError):
                return _two_sat(
                    condition, flattened((node, True), every=True), Circuit(condition, False)
                )
        raise InvalidValueError(_refusal(condition, error.args[0])) from None


def _booleans_only(node: Node) -> Clause | None:
    """Return the commonest conditions at once: a Boolean or its negation, or either of two."""
    literals = []
    for part in node.operands if type(node) is Any and len(node.operands) == 2 else (node,):
        holds = True
        while type(part) is Not:
            part, holds = part.operand, not holds
        if type(part) is not IsTrue:
            return None
        literals.append(part.boolean.literals[holds])
    return tuple(literals)


def _are_all_small(node: Node) -> bool:
    return all(getattr(each, "last", 0) < _MOST_WIDE for each in variables_of(node))


def _two_sat(condition: Condition, goals: list[Goal], parts: Circuit) -> Parts:
    clauses: list[Clause] = []
    allowance = _Allowance(condition)
    for part, holds in goals:
        group = _group(part, allowance) if holds and isinstance(part, AtMostOne) else None
        if group is not None:
            parts.take_group(group)
        else:
            clauses += _expand((part, holds), allowance)
    parts.clauses.extend(_narrowed(clauses))
    return parts.finished()


def _refusal(condition: Condition, clause: Clause) -> str:
    literals = ", or ".join(map(str, clause[:4])) + (", ..." if len(clause) > 4 else "")
    if all(isinstance(literal.variable, BoolVar) for literal in clause):
        advice = "for one of several, use an integer variable and x == k"
    else:
        advice = "require a comparison of two variables in a scope, or assume it"
    reason = f"it needs a choice among more than two ({literals})"
    return f"2-SAT cannot express {condition}: {reason}. {_SEARCH}. Without it, {advice}."


def _group(node: AtMostOne, allowance: _Allowance) -> list[Clause] | None:
    """Return the items as one clause each, if they are many and all are such."""
    if len(node.operands) <= _MOST_PAIRED:
        return None
    items = [_expand((item, False), allowance) for item in node.operands]
    if any(len(clause) != 1 for item in items for clause in item):
        return None
    return [tuple(literal.negated() for (literal,) in item) for item in items]


def _expand(wanted: Goal, allowance: _Allowance) -> list[Clause]:
    """Return the clauses of a goal, of whatever width. Conditions may nest to any depth."""
    done: dict[Goal, list[Clause]] = {}
    stack: list[tuple[Goal, list[Goal] | None]] = [(wanted, None)]
    while stack:
        goal, operands = stack.pop()
        node, holds = goal
        every = isinstance(node, Any) != holds
        if goal in done:
            continue
        if isinstance(node, IsTrue):
            done[goal] = [(node.boolean.literals[holds],)]
        elif isinstance(node, LinearInequality):
            if len(node.terms) == 2:
                check_size(node, allowance.condition, _SEARCH, False)
            done[goal] = comparison_clauses(node if holds else node.negated())
        elif operands is None:
            node = _paired(node, allowance.condition) if isinstance(node, AtMostOne) else node
            operands = flattened((node, holds), every)
            stack += [(goal, operands), *((operand, None) for operand in operands)]
        else:
            parts = [done[operand] for operand in operands]
            allowance.earn()
            done[goal] = _distinct(chain(*parts)) if every else _distribute(parts, allowance)
    return done[wanted]


def _paired(node: AtMostOne, condition: Condition) -> All:
    if len(node.operands) ** 2 > 2 * _MOST_WIDE:
        raise InvalidValueError(
            f"2-SAT cannot express {condition}: require at_most_one by itself, over Booleans or "
            f"bounds. {_SEARCH}"
        )
    return All(tuple(Any((Not(one), Not(other))) for one, other in combinations(node.operands, 2)))


def _distinct(clauses: Iterable[Clause]) -> list[Clause]:
    return list({frozenset(clause): clause for clause in clauses}.values())


def _distribute(alternatives: list[list[Clause]], allowance: _Allowance) -> list[Clause]:
    """Return the clauses that say that one of several sets of clauses holds."""
    single = _joined(chain.from_iterable(part[0] for part in alternatives if len(part) == 1))
    clauses = [] if single is None or not all(alternatives) else [single]
    for part in alternatives:
        if len(part) > 1:
            product: dict[frozenset[Literal], Clause] = {}
            wide = 0
            for one, other in itertools.product(clauses, part):
                allowance.spend(one, other)
                joined = _joined(one + other)
                if joined is not None and frozenset(joined) not in product:
                    product[frozenset(joined)] = joined
                    wide += len(joined) > 2
                    if wide > _MOST_WIDE:
                        raise _TooWideError(joined)
                    if len(product) > MOST_CLAUSES:
                        raise InvalidValueError(_TOO_MANY)
            clauses = list(product.values())
    return clauses


def _joined(literals: Iterable[Literal]) -> Clause | None:
    """Return a clause with only the weakest literal of each kind, or None if it always holds."""
    weakest: dict[tuple[object, bool], Literal] = {}
    for literal in literals:
        known = weakest.setdefault((literal.variable, literal.above), literal)
        if (literal.rank < known.rank) == literal.above:
            weakest[literal.variable, literal.above] = literal
    for literal in weakest.values():
        opposite = weakest.get((literal.variable, False))
        if literal.above and opposite and literal.rank <= opposite.rank:
            return None
    return tuple(weakest.values())


def _narrowed(clauses: list[Clause]) -> list[Clause]:
    """Replace each wide clause by a part of it that all the clauses imply.

    Whatever a 2-CNF implies, it implies by way of at most two of its literals. So if no such part
    exists, no 2-CNF says the same as these clauses.
    """
    narrow = [clause for clause in clauses if len(clause) <= 2]
    if len(narrow) == len(clauses):
        return clauses
    stated = set(map(frozenset, narrow))
    tables = _truth_tables(clauses)
    models = -1
    for clause in clauses if tables else ():
        models &= _table_of(clause, tables)
    for clause in clauses:
        if len(clause) > 2:
            for part in chain.from_iterable(combinations(clause[:64], size) for size in range(3)):
                if frozenset(part) in stated or (
                    tables and not models & tables[None] & ~_table_of(part, tables)
                ):
                    narrow.append(part)
                    break
            else:
                raise _TooWideError(clause)
    return _distinct(narrow)


def _truth_tables(clauses: list[Clause]) -> dict[Literal | None, int]:
    """Return each literal's truth table as bits, and under None the rows that integers allow."""
    literals = {literal._replace(above=True) for clause in clauses for literal in clause}
    if len(literals) > _MOST_TABLED:
        return {}
    ordered = sorted(literals, key=lambda literal: (id(literal.variable), literal.rank))
    possible = everything = (1 << (1 << len(literals))) - 1
    tables: dict[Literal | None, int] = {}
    for place, literal in enumerate(ordered):
        tables[literal] = everything // ((1 << (1 << place)) + 1)
        tables[literal.negated()] = everything ^ tables[literal]
    for lower, higher in pairwise(ordered):
        if lower.variable is higher.variable:
            possible &= tables[lower] | tables[higher.negated()]
    return tables | {None: possible}


def _table_of(clause: Clause, tables: dict[Literal | None, int]) -> int:
    table = 0
    for literal in clause:
        table |= tables[literal]
    return table
