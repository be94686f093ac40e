"""From a condition to clauses of at most two atoms, or to the reason why there are none."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from itertools import chain, combinations, pairwise
from typing import NamedTuple

from inc2sat._errors import InvalidValueError
from inc2sat._problem.conditions import Condition
from inc2sat._problem.integers import MOST_CLAUSES, comparison_clauses
from inc2sat._problem.nodes import All, Any, AtMost, AtMostOne, IsTrue, Node, Not
from inc2sat._problem.variables import Atom, Clause, Flag, Ladder

_MOST_WIDE = 4096  # clauses of over two atoms, which might yet turn out to be redundant
_WIDE_WORK = 300_000  # atoms of such clauses that may be handled in all
_WIDE_WORK_A_NODE = 100  # and so many more for each part of the condition
_MOST_TABLED = 16  # thresholds, for which a truth table settles that
_MOST_PAIRED = 4  # items of an at_most_one that is written as plain pairs
_TOO_MANY = f"a constraint may have at most {MOST_CLAUSES:,} clauses"
_Goal = tuple[Node, bool]  # a node, and whether it is to hold


class Clausified(NamedTuple):
    clauses: list[Clause]
    groups: list[list[Clause]]  # in each group, at most one clause may hold


class _TooWideError(Exception):
    """With a clause of over two atoms that the condition needs."""


class _Allowance:
    """Multiplying out can take exponential time, so all the work for one condition is capped."""

    def __init__(self) -> None:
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


def clausify(condition: Condition) -> Clausified:
    if isinstance(condition._node, AtMost):  # the usual assumption, and never too wide
        return Clausified(comparison_clauses(condition._node, True), [])
    clauses: list[Clause] = []
    groups, allowance = [], _Allowance()
    try:
        for part, holds in _operands((condition._node, True), every=True):
            group = _group(part, allowance) if holds and isinstance(part, AtMostOne) else None
            if group is not None:
                groups.append(group)
            else:
                clauses += _expand((part, holds), allowance)
        return Clausified(_narrowed(clauses), groups)
    except _TooWideError as error:
        raise InvalidValueError(_refusal(condition, error.args[0])) from None


def _refusal(condition: Condition, clause: Clause) -> str:
    atoms = ", or ".join(map(str, clause[:4])) + (", ..." if len(clause) > 4 else "")
    if all(isinstance(atom.variable, Flag) for atom in clause):
        advice = (
            "For one of several, use an integer variable and x == k; at_most_one([...]) is "
            "fine too. Otherwise try each alternative in a scope"
        )
    else:
        advice = (
            "A condition may imply a bound or x == k, but not a comparison of two variables: "
            "require that in a scope, or assume it"
        )
    reason = f"it needs a choice among more than two ({atoms})"
    return f"2-SAT cannot express {condition}: {reason}. {advice}."


def _group(node: AtMostOne, allowance: _Allowance) -> list[Clause] | None:
    """Return the items as one clause each, if they are many and all are such."""
    if len(node.operands) <= _MOST_PAIRED:
        return None
    items = [_expand((item, False), allowance) for item in node.operands]
    if any(len(clause) != 1 for item in items for clause in item):
        return None
    return [tuple(atom.negated() for (atom,) in item) for item in items]


def _operands(goal: _Goal, every: bool) -> list[_Goal]:
    """Flatten a conjunction (`every`) or a disjunction, pushing negations inwards."""
    found, seen = [], set()
    stack = [goal]
    while stack:
        node, holds = goal = stack.pop()
        if goal in seen:
            continue
        seen.add(goal)
        if isinstance(node, Not):
            stack.append((node.operand, not holds))
        elif isinstance(node, All | Any) and isinstance(node, All) == (every == holds):
            stack += [(operand, holds) for operand in reversed(node.operands)]
        else:
            found.append(goal)
    return found


def _expand(wanted: _Goal, allowance: _Allowance) -> list[Clause]:
    """Return the clauses of a goal, of whatever width. Conditions may nest to any depth."""
    done: dict[_Goal, list[Clause]] = {}
    stack: list[tuple[_Goal, list[_Goal] | None]] = [(wanted, None)]
    while stack:
        goal, operands = stack.pop()
        node, holds = goal
        every = isinstance(node, Any) != holds
        if goal in done:
            continue
        if isinstance(node, IsTrue):
            done[goal] = [(Atom(node.flag, 0, holds),)]
        elif isinstance(node, AtMost):
            done[goal] = comparison_clauses(node, holds)
        elif operands is None:
            node = _paired(node) if isinstance(node, AtMostOne) else node
            operands = _operands((node, holds), every)
            stack += [(goal, operands), *((operand, None) for operand in operands)]
        else:
            parts = [done[operand] for operand in operands]
            allowance.earn()
            done[goal] = _distinct(chain(*parts)) if every else _distribute(parts, allowance)
    return done[wanted]


def _paired(node: AtMostOne) -> All:
    if len(node.operands) ** 2 > 2 * _MOST_WIDE:
        raise InvalidValueError(
            f"2-SAT cannot express this use of {node.text}: require it by itself, "
            "over Booleans or bounds"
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
            product: dict[frozenset[Atom], Clause] = {}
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


def _joined(atoms: Iterable[Atom]) -> Clause | None:
    """Return a clause with only the weakest atom of each kind, or None if it always holds."""
    weakest: dict[tuple[Flag | Ladder, bool], Atom] = {}
    for atom in atoms:
        known = weakest.setdefault((atom.variable, atom.above), atom)
        if (atom.threshold < known.threshold) == atom.above:
            weakest[atom.variable, atom.above] = atom
    for atom in weakest.values():
        opposite = weakest.get((atom.variable, False))
        if atom.above and opposite and atom.threshold <= opposite.threshold:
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


def _truth_tables(clauses: list[Clause]) -> dict[Atom | None, int]:
    """Return each atom's truth table as bits, and under None the rows that integers allow."""
    atoms = {atom._replace(above=True) for clause in clauses for atom in clause}
    if len(atoms) > _MOST_TABLED:
        return {}
    ordered = sorted(atoms, key=lambda atom: (atom.variable.born, atom.threshold))
    possible = everything = (1 << (1 << len(atoms))) - 1
    tables: dict[Atom | None, int] = {}
    for place, atom in enumerate(ordered):
        tables[atom] = everything // ((1 << (1 << place)) + 1)
        tables[atom.negated()] = everything ^ tables[atom]
    for lower, higher in pairwise(ordered):
        if lower.variable is higher.variable:
            possible &= tables[lower] | tables[higher.negated()]
    return tables | {None: possible}


def _table_of(clause: Clause, tables: dict[Atom | None, int]) -> int:
    table = 0
    for atom in clause:
        table |= tables[atom]
    return table
