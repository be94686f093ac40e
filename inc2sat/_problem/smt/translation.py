"""From the parts of a rule to clauses over solver variables, and arcs of the network.

A threshold gets a solver variable only where a clause names it, and implies the next lower one of
its integer. Thresholds and helpers live in the scope in which they were first needed.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from inc2sat._problem.encode.circuit import Parts
from inc2sat._problem.encode.comparisons import NEVER, by_size, threshold_pairs
from inc2sat._problem.language.nodes import AtMost
from inc2sat._problem.language.variables import Atom, Flag, Gate, Ladder, Switch
from inc2sat._problem.smt.theory import Scale, Timing, Toggle
from inc2sat._search import Search
from inc2sat._solver import Solver

_Helpers = dict[object, int]


class Footprint(NamedTuple):
    """What one rule has put into the solver and the network."""

    clauses: Sequence[Sequence[int]]
    arcs: Sequence[int] = ()
    pairs: Sequence[int] = ()  # more clauses, as two literals each
    toggles: Sequence[Toggle] = ()

    def size(self) -> int:
        return 1 + len(self.clauses) + len(self.pairs) + len(self.toggles)

    def all_clauses(self) -> Iterable[Sequence[int]]:
        return chain(self.clauses, zip(self.pairs[::2], self.pairs[1::2], strict=True))

    def all_arcs(self) -> Iterable[int]:
        return chain(self.arcs, *(toggle.arcs for toggle in self.toggles))


class _Scope:
    def __init__(self) -> None:
        self.numbers: list[int] = []  # the solver variables of its thresholds and helpers
        self.thresholds: list[tuple[Scale, list[int]]] = []


class Translator:
    def __init__(self, solver: Solver | Search, timing: Timing) -> None:
        self._solver = solver
        self._timing = timing
        self.numbers: dict[Flag, int] = {}
        self._scopes = [_Scope()]
        self._spare: list[int] = []  # solver variables that no clause has

    def declare(self, flag: Flag, value: int) -> None:
        self.numbers[flag] = self._solver.new_var()
        if value:
            self._solver._adopt([self.numbers[flag]])

    def push(self) -> None:
        self._scopes.append(_Scope())

    def pop(self) -> None:
        scope = self._scopes.pop()
        for scale, indices in reversed(scope.thresholds):
            self._timing.drop_thresholds(scale, indices)
        self._spare += reversed(scope.numbers)

    def has_helpers(self, level: int) -> bool:
        return bool(self._scopes[level].numbers)

    def flag_literals(self, atoms: Iterable[Atom]) -> list[int] | None:
        """Return some atoms as literals, if they are all about Booleans."""
        literals = []
        for variable, _, above in atoms:
            if type(variable) is not Flag:
                return None
            literals.append(self.numbers[variable] if above else -self.numbers[variable])
        return literals

    def translate(self, parts: Parts) -> Footprint:
        """The solver gets the footprint's pairs at once, but not its clauses. Its arcs are off."""
        clauses: list[Sequence[int]] = []
        helpers: _Helpers = {}
        toggles = []
        for helper in parts.helpers:
            if isinstance(helper, Switch):
                toggles.append(self._add_switch(helper))
                helpers[helper] = toggles[-1].number
            else:
                helpers[helper] = self._add_gate(helper, helpers, clauses)
        clauses += [[self._literal(atom, helpers) for atom in each] for each in parts.clauses]
        pairs = array("i")
        for table in parts.tables:
            self._tabulate(table, pairs, clauses)
        self._append_pairs(pairs)
        arcs = [self._timing.network.arcs.new(*arc) for arc in parts.arcs]
        return Footprint(clauses, arcs, pairs or (), toggles)

    def _append_pairs(self, pairs: array[int]) -> None:
        if pairs:
            rows = memoryview(pairs).cast("B").cast("i", (len(pairs) // 2, 2))
            self._solver.append_formula(rows)  # type: ignore[arg-type]

    def _literal(self, atom: Atom, helpers: _Helpers) -> int:
        variable, threshold, above = atom
        if isinstance(variable, Ladder):
            number = self._thresholds(variable, [threshold])[threshold]
        else:
            number = self.numbers[variable] if isinstance(variable, Flag) else helpers[variable]
        return number if above else -number

    def _allocate(self, truths: list[bool]) -> list[int]:
        """Return free solver variables that have these values in the standing model."""
        solver = self._solver
        numbers = [self._spare.pop() if self._spare else solver.new_var() for _ in truths]
        self._scopes[-1].numbers += numbers
        pairs = zip(numbers, truths, strict=True)
        literals = [number if truth else -number for number, truth in pairs]
        if changes := [literal for literal in literals if not solver._stands(literal)]:
            solver._adopt(changes)
        return numbers

    def _add_gate(self, gate: Gate, helpers: _Helpers, clauses: list[Sequence[int]]) -> int:
        literals = [self._literal(atom, helpers) for atom in gate.atoms]
        holds: Callable[[Iterable[bool]], bool] = all if gate.needs_all else any
        [number] = self._allocate([holds(map(self._solver._stands, literals))])
        clauses += (
            [(-number, each) for each in literals] if gate.needs_all else [(-number, *literals)]
        )
        return number

    def _add_switch(self, switch: Switch) -> Toggle:
        timing, (first, second) = self._timing, (switch.when_true, switch.when_false)
        truth = timing.holds(first) if second is None else not timing.holds(second)
        return timing.add_toggle(self._allocate([truth])[0], first, second)

    def _thresholds(self, ladder: Ladder, indices: Iterable[int]) -> Mapping[int, int]:
        """See that some thresholds exist. New ones start as the integer's value makes them."""
        scale = self._timing.scale(ladder)
        known = scale.thresholds
        if new := sorted({index for index in indices if index not in known}):
            below = ladder.index_at_most(self._timing.value(ladder))
            self._timing.add_thresholds(scale, new, self._allocate([each < below for each in new]))
            self._scopes[-1].thresholds.append((scale, new))
            self._link(scale, new)
        return known

    def _link(self, scale: Scale, new: list[int]) -> None:
        known, fresh, pairs = scale.thresholds, set(new), array("i")
        start, stop = max(known.bisect_left(new[0]) - 1, 0), known.bisect_left(new[-1]) + 2
        for lower, higher in pairwise(known.islice(start, stop)):
            if lower in fresh or higher in fresh:
                pairs.extend((-known[higher], known[lower]))
        self._append_pairs(pairs)

    def _tabulate(self, table: AtMost, pairs: array[int], clauses: list[Sequence[int]]) -> None:
        columns = list(zip(*threshold_pairs(table), strict=True))
        literals = []
        for ladder, column in zip(by_size(table), columns, strict=False):
            indices = [index for index in column if index != NEVER]
            known = self._thresholds(ladder, indices) if indices else {}
            sign = 1 if table.terms[ladder] < 0 else -1
            literals.append([sign * known.get(index, 0) for index in column])
        for first, second in zip(*literals, strict=True):
            if first or second:
                pairs.extend((first or second, second or first))
            else:
                clauses.append(())
