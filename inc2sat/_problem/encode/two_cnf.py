"""Encoding without search: multiplying a condition out into clauses of at most two literals."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import accumulate, chain, combinations, pairwise

from inc2sat._base.clock import Clock
from inc2sat._problem.encode.comparisons import comparison_clauses
from inc2sat._problem.encode.parts import Clause, Gate
from inc2sat._problem.language.nodes import Encoder, Goal, Node, bottom_up, encode
from inc2sat._problem.language.variables import MOST_VALUES, BoolVar, IntVar, Literal, Terms

_MOST_CLAUSES = 1_000_000  # of one constraint
MOST_WIDE = 4096  # clauses of over two literals, which might yet turn out to be redundant
_WIDE_WORK = 300_000  # literals of such clauses that may be handled in all
_WIDE_WORK_A_NODE = 100  # and so many more for each part of the condition
_MOST_TABLED = 16  # distinct literals, up to which truth tables decide if a clause is redundant
_FEW_OPERANDS = 4  # up to which a node with shared parts gets no helper variables
_MOST_OPERANDS = 90  # of such a node, if it has to be multiplied out
_TOO_MANY = f"a constraint may have at most {_MOST_CLAUSES:,} clauses"


class TooLargeError(Exception):
    """With the reason why the condition is not multiplied out."""


class TooWideError(Exception):
    """With a clause of over two literals that the condition needs."""


def two_cnf(goals: list[Goal], clock: Clock) -> tuple[list[Clause], list[Gate]]:
    """Return the clauses of some goals that are all to hold, and the helpers that they use.

    Merging the operands of `at_most_one` comes second, since only the clauses that are multiplied
    out can show that a wide clause of another goal is redundant.
    """
    try:
        return _encoded(goals, clock, merges=False)
    except (TooWideError, TooLargeError):
        if any(node.shares_parts and holds for node, holds in goals):
            with suppress(TooWideError, TooLargeError):
                return _encoded(goals, clock, merges=True)
        raise


def _encoded(goals: list[Goal], clock: Clock, merges: bool) -> tuple[list[Clause], list[Gate]]:
    multiplier = _Multiplier(clock)
    helped: list[Clause] = []
    clauses: list[Clause] = []
    gates: list[Gate] = []
    for node, holds in goals:
        if node.shares_parts and holds and (merges or len(node.operands) > _FEW_OPERANDS):
            gated = _Gated(clock)
            with suppress(TooWideError):
                helped += gated.required(node, merges)
                gates += gated.gates
                continue
        _check_counts(node)
        clauses += multiplier.clauses((node, holds))
    return helped + _narrowed(clauses), gates


def _check_counts(root: Node) -> None:
    for node in bottom_up(root) if root.operands else ():
        if node.shares_parts and len(node.operands) > _MOST_OPERANDS:
            name = node.saved_as.replace(" ", "_")
            raise TooLargeError(f"require {name} by itself, over Booleans or bounds")


class _Multiplier(Encoder[list[Clause]]):
    """An `Encoder` into clauses of any width. That can take exponential time, so it is capped."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._wide_work = _WIDE_WORK
        self._products = 4 * _MOST_CLAUSES

    def clauses(self, goal: Goal) -> list[Clause]:
        return encode(goal, self, {})

    def boolean(self, variable: BoolVar, holds: bool) -> list[Clause]:
        return [(variable.literals[holds],)]

    def inequality(self, terms: Terms, bound: int) -> list[Clause]:
        if len(terms) == 2 and min(integer.last for integer in terms) >= MOST_VALUES:
            raise TooLargeError(f"a comparison in it has over {MOST_VALUES:,} clauses")
        return comparison_clauses(terms, bound, self._clock)

    def conjunction(self, parts: list[list[Clause]]) -> list[Clause]:
        self._earn(parts)
        return _distinct(chain(*parts))

    def disjunction(self, parts: list[list[Clause]]) -> list[Clause]:
        self._earn(parts)
        single = _joined(chain.from_iterable(part[0] for part in parts if len(part) == 1))
        clauses = [] if single is None or not all(parts) else [single]
        for part in parts:
            if len(part) > 1:
                clauses = self._product(clauses, part)
        return clauses

    def shared(self, part: list[Clause]) -> list[Clause]:
        return part

    def at_least(self, count: int, parts: list[list[Clause]]) -> list[Clause] | None:
        """Without helpers a grid saves nothing, so `at_most_one` and its negation are spelt out."""
        if count not in (2, len(parts) - 1) or len(parts) > _MOST_OPERANDS:
            return None
        groups = combinations(parts, max(len(parts) - count + 1, 0))
        return self.conjunction([self.disjunction(list(group)) for group in groups])

    def _earn(self, parts: list[list[Clause]]) -> None:
        """Count the work of one node, and add its share to the budget for wide clauses."""
        self._clock.tick(sum(map(len, parts)))
        self._clock.step()
        self._wide_work += _WIDE_WORK_A_NODE

    def _product(self, clauses: list[Clause], others: list[Clause]) -> list[Clause]:
        product: dict[frozenset[Literal], Clause] = {}
        wide = 0
        for one, other in itertools.product(clauses, others):
            self._pay_for_joining(one, other)
            joined = _joined(one + other)
            if joined is not None and frozenset(joined) not in product:
                product[frozenset(joined)] = joined
                wide += len(joined) > 2
                if wide > MOST_WIDE:
                    raise TooWideError(joined)
                if len(product) > _MOST_CLAUSES:
                    raise TooLargeError(_TOO_MANY)
        return list(product.values())

    def _pay_for_joining(self, one: Clause, other: Clause) -> None:
        self._clock.step()
        self._products -= 1
        if self._products < 0:
            raise TooLargeError(_TOO_MANY)
        if max(len(one), len(other)) > 2:
            self._wide_work -= len(one) + len(other)
            if self._wide_work < 0:
                raise TooWideError(max(one, other, key=len))


class _Gated(_Multiplier):
    """It gives each shared part a helper variable, and gives up at a clause that would be wide."""

    def __init__(self, clock: Clock) -> None:
        super().__init__(clock)
        self.gates: list[Gate] = []

    def required(self, node: Node, merges: bool) -> list[Clause]:
        """Encode `at_most_one`. Each of its inputs is the clauses by which an operand fails."""
        for operand in node.operands:
            _check_counts(operand)
        inputs = list(map(_Multiplier(self._clock).clauses, node.inputs(True)))
        clauses: list[Clause] = []
        if merges:
            clauses, inputs = _merged_by_variable(inputs, self._clock)
            if [()] in inputs:  # one operand always holds, so all others must fail
                inputs.remove([()])
                return clauses + [_within(2, clause) for clause in chain(*inputs)]
        inputs = list(filter(None, inputs))
        if len(inputs) > 1:
            pairs = node.encode_required(True, list(map(self.shared, inputs)), self)
            clauses += [one + other for [one], [other] in pairs]
        return clauses

    def shared(self, part: list[Clause]) -> list[Clause]:
        if () in part:
            raise TooWideError(())
        literals = [_within(1, clause)[0] for clause in part]
        if len(literals) == 1:
            return part
        self.gates.append(Gate(True, literals))
        return [(Literal(self.gates[-1], 0, True),)]

    def at_least(self, count: int, parts: list[list[Clause]]) -> None:
        return None


def _merged_by_variable(
    inputs: list[list[Clause]], clock: Clock
) -> tuple[list[Clause], list[list[Clause]]]:
    """Make one input of all that are about the same variable, and about no other.

    Return the clauses that rule out the values at which two of those operands hold, and the inputs.

    If each operand is about one variable, this finds a 2-CNF wherever there is one. A new input has
    a clause of two literals only if an operand holds at a value t, between values l and h at which
    none does. That is harmless if another variable always counts, or if no other ever does. If one
    counts at y and not at n, then (l, y), (h, y) and (t, n) are allowed, but not their median
    (t, y). The solutions of a 2-CNF are closed under medians, with or without helpers.
    """
    groups: dict[object, list[list[Clause]]] = {}
    clauses: list[Clause] = []
    merged: list[list[Clause]] = []
    for part in inputs:
        clock.step()
        variables = {literal.variable for clause in part for literal in clause}
        if () in part:
            merged.append([()])
        elif len(variables) == 1:
            groups.setdefault(variables.pop(), []).append(part)
        else:
            merged.append(part)
    for variable, parts in groups.items():
        clock.step()
        size = variable.last + 1 if isinstance(variable, IntVar) else 2
        runs = _runs(parts, size)
        clauses += [_outside(variable, size, *run) for run, count in runs if count > 1]
        free = [start for (start, _), count in runs if not count]
        failing = [
            _outside(variable, size, start * (start > free[0]), stop if start < free[-1] else size)
            for (start, stop), count in runs
            if free and count == 1
        ]
        merged.append(failing if free else [()])
    return clauses, merged


def _runs(parts: list[list[Clause]], size: int) -> list[tuple[tuple[int, int], int]]:
    """Cut a variable's ranks into runs, as starts and stops. Count the parts that each breaks."""
    changes = Counter({0: 0, size: 0})
    for part in parts:
        reached = 0
        for start, stop in sorted(_breaking(clause, size) for clause in part):
            if (start := max(start, reached)) < stop:
                changes[start] += 1
                changes[reached := stop] -= 1
    ends = sorted(changes)
    return list(zip(pairwise(ends), accumulate(map(changes.__getitem__, ends)), strict=False))


def _breaking(clause: Clause, size: int) -> tuple[int, int]:
    """Return the run of ranks that break a clause about one variable."""
    ends = {literal.above: literal.rank + 1 for literal in clause}
    return ends.get(False, 0), ends.get(True, size)


def _outside(variable: object, size: int, start: int, stop: int) -> Clause:
    """Return the clause that just this run of ranks breaks."""
    below, above = Literal(variable, start - 1, False), Literal(variable, stop - 1, True)
    return (below,) * (start > 0) + (above,) * (stop < size)


def _within(width: int, clause: Clause) -> Clause:
    if len(clause) > width:
        raise TooWideError(clause)
    return clause


def _distinct(clauses: Iterable[Clause]) -> list[Clause]:
    return list({frozenset(clause): clause for clause in clauses}.values())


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
                raise TooWideError(clause)
    return _distinct(narrow)


def _truth_tables(clauses: list[Clause]) -> dict[Literal | None, int]:
    """Return each literal's truth table as bits, or nothing if there are too many literals.

    The key None has the rows in which the bound literals of each integer agree with each other.
    """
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
