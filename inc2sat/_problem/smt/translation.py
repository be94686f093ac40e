"""From the parts of a rule to clauses over solver variables, and constraints of the graph.

A bound literal gets a solver variable only where a clause names it, and implies the next lower one
of its integer. Bound literals and helpers live in the scope in which they were first needed.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from inc2sat._base.clock import Clock
from inc2sat._base.errors import TimeLimitError
from inc2sat._problem.encode.comparisons import NEVER, by_size, rank_pairs
from inc2sat._problem.encode.parts import Clause, Disjunctive, Gate, HalfReified, Inequality, Parts
from inc2sat._problem.language.variables import BoolVar, IntVar, Literal
from inc2sat._problem.smt.machines import Machine, Machines
from inc2sat._problem.smt.owners import ActivationLiteral, OrderEncoding
from inc2sat._problem.smt.sat import SatSolver
from inc2sat._problem.smt.solution import Numbering, Solution, is_satisfied
from inc2sat._problem.smt.theory import TheorySolver

_Helpers = dict[object, int]
_RANKS_AT_ONCE = 1024


class Footprint(NamedTuple):
    """What one rule has put into the solver and the graph."""

    clauses: Sequence[Sequence[int]]
    constraints: Sequence[int] = ()
    pairs: Sequence[int] = ()  # more clauses, as two literals each
    activations: Sequence[ActivationLiteral] = ()
    machines: Sequence[Machine] = ()
    gates: Sequence[int] = ()  # their solver variables; each clause of one starts with its negation

    def size(self) -> int:
        return 1 + len(self.clauses) + len(self.pairs) + len(self.activations)

    def all_clauses(self) -> Iterable[Sequence[int]]:
        return chain(self.clauses, zip(self.pairs[::2], self.pairs[1::2], strict=True))


class _Scope:
    def __init__(self, start: int, pairs: int) -> None:
        self.start = start  # among the bound literals that have been made
        self.pairs = pairs  # the same among the pairs of tasks
        self.numbers: list[int] = []  # the solver variables of its bound literals and helpers


class Translator:
    def __init__(self, solver: SatSolver, theory: TheorySolver, clock: Clock) -> None:
        self._clock = clock
        self._solver = solver
        self._theory = theory
        self.numbers = Numbering()
        self.booleans: dict[BoolVar, None] = {}  # those of `numbers` that have not been removed
        self.renumbered: dict[int, int] = {}  # the literals of simple conditions that differ here
        self._settings: dict[int, tuple[str, bool]] = {}  # by literal, once `named` needs them
        self._scopes = [_Scope(0, 0)]
        self._made: list[tuple[OrderEncoding, list[int]]] = []  # bound literals, oldest first
        self._marked = 0  # how many of those are older than the last `mark`
        self._spare: list[int] = []  # solver variables that no clause has
        self.machines = Machines(theory, solver, self._allocate, clock)
        self._marked_pairs = 0

    def declare(self, boolean: BoolVar, value: int) -> None:
        self.numbers.add(boolean, number := self._solver.new_variable())
        self.booleans[boolean] = None
        if number != (literal := boolean.index + 1):
            self.renumbered[literal], self.renumbered[-literal] = number, -number
        if value:
            self._solver.flip([number])

    def undeclare(self, boolean: BoolVar) -> None:
        del self.booleans[boolean]

    def push(self) -> None:
        self._scopes.append(_Scope(len(self._made), len(self.machines.made)))

    def pop(self) -> None:
        scope = self._scopes.pop()
        while len(self._made) > scope.start:
            self._theory.drop_bound_literals(*self._made.pop())
        self.machines.keep_pairs(scope.pairs)
        self._marked = min(self._marked, scope.start)
        self._marked_pairs = min(self._marked_pairs, scope.pairs)
        self._spare += reversed(scope.numbers)

    def mark(self) -> None:
        self._marked, self._marked_pairs = len(self._made), len(self.machines.made)

    def literals_since_mark(self, solution: Solution) -> list[int]:
        """Return the bound literals and pairs made since `mark`, as they are in a solution."""
        literals = self.machines.literals_since(self._marked_pairs, solution)
        for order, ranks in self._made[self._marked :]:
            below, numbers = (
                order.integer.index_at_most(solution.value(order.integer)),
                order.bound_literals,
            )
            literals += [numbers[each] if each < below else -numbers[each] for each in ranks]
        return literals

    def has_helpers(self, level: int) -> bool:
        return bool(self._scopes[level].numbers)

    def boolean_literals(self, literals: Iterable[Literal]) -> list[int] | None:
        """Return some literals as DIMACS numbers, if they are all about Booleans."""
        numbers = []
        for variable, _, above in literals:
            if type(variable) is not BoolVar:
                return None
            numbers.append(self.numbers[variable] if above else -self.numbers[variable])
        return numbers

    def values_in(self, literals: set[int]) -> dict[BoolVar, bool]:
        """Return the values that some literals give to Booleans, oldest first."""
        booleans = self.numbers.booleans
        return {
            booleans[abs(each)]: each > 0
            for each in sorted(literals, key=abs)
            if abs(each) in booleans
        }

    def named(self, literals: list[int]) -> dict[str, int]:
        """Return the values that some literals give to Booleans, by name."""
        if len(self._settings) < 2 * len(self.numbers):
            for boolean, number in reversed(self.numbers.items()):
                if number in self._settings:
                    break
                self._settings[number] = boolean.name, True
                self._settings[-number] = boolean.name, False
        return dict(filter(None, map(self._settings.get, literals)))

    def translate(self, parts: Parts) -> Footprint:
        """The solver gets the pairs at once, but not the clauses. Nothing moves.

        If the clock ends this, all that it leaves behind are variables that no rule constrains.
        """
        _, clauses, differences, inequalities, helpers, _ = parts
        if not (helpers or inequalities or clauses):  # the commonest rules take a short cut
            return Footprint((), tuple(map(self._theory.add_constraint, differences)))
        if helpers or inequalities or differences or len(clauses) > 1:
            return self._translate_all(parts)
        return Footprint((self._clause(clauses[0], {}),))

    def _translate_all(self, parts: Parts) -> Footprint:
        clauses: list[Sequence[int]] = []
        helpers: _Helpers = {}
        activations, machines, pairs = [], [], array("i")
        try:
            for helper in parts.helpers:
                self._clock.step()
                if isinstance(helper, HalfReified):
                    activations.append(self._add_half_reified(helper))
                    helpers[helper] = activations[-1].number
                elif isinstance(helper, Disjunctive):
                    machines.append(self.machines.add(helper, helpers))
                    helpers[helper] = machines[-1].guard.number
                else:
                    helpers[helper] = self._add_gate(helper, helpers, clauses)
            clauses += [self._clause(each, helpers) for each in parts.clauses]
            for table in parts.inequalities:
                self._tabulate(table, pairs, clauses)
        except TimeLimitError:
            for activation in activations:
                self._theory.drop(activation)
            for machine in machines:
                self.machines.drop(machine)
            raise
        self._append_pairs(pairs)
        constraints = list(map(self._theory.add_constraint, parts.differences))
        gates = [number for helper, number in helpers.items() if isinstance(helper, Gate)]
        return Footprint(clauses, constraints, pairs or (), activations, machines, gates)

    def _clause(self, clause: Clause, helpers: _Helpers) -> list[int]:
        self._clock.step()
        return self.boolean_literals(clause) or [self._number(each, helpers) for each in clause]

    def _append_pairs(self, pairs: array[int]) -> None:
        if pairs:
            rows = memoryview(pairs).cast("B").cast("i", (len(pairs) // 2, 2))
            self._solver.add_clauses(rows)

    def _number(self, literal: Literal, helpers: _Helpers) -> int:
        variable, rank, above = literal
        if isinstance(variable, IntVar):
            number = self._bound_literals(variable, [rank])[rank]
        else:
            number = self.numbers[variable] if isinstance(variable, BoolVar) else helpers[variable]
        return number if above else -number

    def _allocate(self, truths: list[bool]) -> list[int]:
        """Return free solver variables that have these values in the standing model."""
        solver = self._solver
        numbers = [self._spare.pop() if self._spare else solver.new_variable() for _ in truths]
        self._scopes[-1].numbers += numbers
        pairs = zip(numbers, truths, strict=True)
        wanted = [number if truth else -number for number, truth in pairs]
        if changes := [each for each in wanted if not solver.holds(each)]:
            solver.flip(changes)
        return numbers

    def _add_gate(self, gate: Gate, helpers: _Helpers, clauses: list[Sequence[int]]) -> int:
        numbers = [self._number(literal, helpers) for literal in gate.literals]
        holds: Callable[[Iterable[bool]], bool] = all if gate.needs_all else any
        [number] = self._allocate([holds(map(self._solver.holds, numbers))])
        clauses += (
            [(-number, each) for each in numbers] if gate.needs_all else [(-number, *numbers)]
        )
        return number

    def _add_half_reified(self, helper: HalfReified) -> ActivationLiteral:
        theory, (first, second) = self._theory, (helper.when_true, helper.when_false)
        truth = theory.holds(first) if second is None else not theory.holds(second)
        return theory.add_activation(self._allocate([truth])[0], first, second)

    def _bound_literals(self, integer: IntVar, ranks: Iterable[int]) -> Mapping[int, int]:
        """See that some bound literals exist. New ones start as the integer's value makes them."""
        order = self._theory.order(integer)
        known = order.bound_literals
        if new := sorted({index for index in ranks if index not in known}):
            below = integer.index_at_most(self._theory.value(integer))
            self._theory.add_bound_literals(
                order, new, self._allocate([each < below for each in new])
            )
            self._made.append((order, new))
            self._link(order, new)
        return known

    def _link(self, order: OrderEncoding, new: list[int]) -> None:
        known, fresh, pairs = order.bound_literals, set(new), array("i")
        start, stop = max(known.bisect_left(new[0]) - 1, 0), known.bisect_left(new[-1]) + 2
        for lower, higher in pairwise(known.islice(start, stop)):
            if lower in fresh or higher in fresh:
                pairs.extend((-known[higher], known[lower]))
        self._append_pairs(pairs)

    def _tabulate(self, table: Inequality, pairs: array[int], clauses: list[Sequence[int]]) -> None:
        columns = list(zip(*rank_pairs(*table, self._clock), strict=True))
        numbers = []
        for integer, column in zip(by_size(table[0]), columns, strict=False):
            ranks = [index for index in column if index != NEVER]
            known: Mapping[int, int] = {}
            for start in range(0, len(ranks), _RANKS_AT_ONCE):
                if start:
                    self._clock.check()
                known = self._bound_literals(integer, ranks[start : start + _RANKS_AT_ONCE])
            sign = 1 if table[0][integer] < 0 else -1
            numbers.append([sign * known.get(index, 0) for index in column])
        for first, second in zip(*numbers, strict=True):
            if first or second:
                pairs.extend((first or second, second or first))
            else:
                clauses.append(())


def model_for(
    solution: Solution,
    translator: Translator,
    theory: TheorySolver,
    footprints: Iterable[Footprint],
) -> set[int]:
    """Return the true literals of a whole model, with every helper and bound literal.

    A helper is true whenever what it stands for holds. So if the solution satisfies the rules, the
    model satisfies all the clauses, and the lemmas too.
    """
    truths = {number: bool(solution.value(each)) for each, number in translator.numbers.items()}
    for integer, order in theory.orders.items():
        below = integer.index_at_most(solution.value(integer))
        truths |= {number: rank < below for rank, number in order.bound_literals.items()}
    for number, owner in theory.owners.items():
        if isinstance(owner, ActivationLiteral):
            truths[number] = is_satisfied(owner.differences[1], solution.vertex_value)
    for footprint in footprints:
        gates = dict.fromkeys(footprint.gates, True)
        truths |= gates
        while True:  # a guard may wait for the gates of absences, and other gates for the guard
            for clause in footprint.clauses if gates else ():
                if (
                    clause
                    and -clause[0] in gates
                    and not any(truths[abs(x)] == (x > 0) for x in clause)
                ):
                    truths[-clause[0]] = False
            broken = [
                each.guard.number
                for each in footprint.machines
                if truths[each.guard.number]
                and not each.is_met(solution.vertex_value, truths.__getitem__)
            ]
            if not broken:
                break
            truths |= dict.fromkeys(broken, False)
    return {number if is_true else -number for number, is_true in truths.items()}
