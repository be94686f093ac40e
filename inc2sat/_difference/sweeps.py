"""Satisfying all active constraints at once, however many are broken, with no log of the moves.

This is Bellman-Ford, with each *sweep* in topological order as far as there is one (Goldberg and
Radzik). So the order in which constraints were added does not matter, and a plan without cycles
takes one sweep.

First all values are pushed later, but no further than their greatest. Then whatever is still broken
is mended by pulling values earlier. The least solution lies below the pushed values, so the pull
fails only if there is no solution.
"""

from __future__ import annotations

from inc2sat._base.clock import Clock
from inc2sat._base.native import Long, free_table, grow_table, may_raise, new_table, record
from inc2sat._difference.constraints import Constraints
from inc2sat._difference.relaxation import Cycle
from inc2sat._difference.values import ORIGIN, IntegerValues
from inc2sat._engine.storage.clauses import NO_EDGE, clause_of
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate_if, positive, variable_of


@record
class _Label:
    old: Long = 0  # the value before `begin`
    seen: Long = 0  # the last search that has reached it
    parent: int = 0  # the edge that moved it last
    bound: int = 0  # the edge from the origin that its value follows from, if any
    next: int = 0  # the edge at which the search goes on
    is_due: bool = False  # whether it has moved since its edges were scanned


class Sweeps:
    def __init__(self, values: IntegerValues, constraints: Constraints, clock: Clock) -> None:
        self._values = values
        self._constraints = constraints
        self._clock = clock
        self._labels = new_table(_Label)  # by integer
        self._begun = 0  # how many integers have an old value to go back to
        self._search: Long = 0
        self._due = Ints()
        self._order = Ints()  # literals, each after those that it leads to
        self._stack = Ints()
        self._cycle = Cycle(values, constraints, clock)
        self._parents: set[int] = set()  # with holes: all parent edges so far, bounds aside
        self._failed = NO_EDGE  # the edge that went past a bound
        self.scanned: Long = 0

    def __dealloc__(self) -> None:
        free_table(self._labels)

    @may_raise
    def begin(self) -> None:
        count = self._values.count + 1
        self._labels = grow_table(self._labels, count, False)
        for variable in range(count):
            self._labels[variable].old = self._values.value_of(variable)
        self._begun = count

    def keep(self) -> None:
        for variable in range(self._begun):
            if self._labels[variable].old != self._values.value_of(variable):
                self._values.note_moved(positive(variable))
        self._begun = 0

    def undo(self) -> None:
        for variable in range(self._begun):
            self._values.set_value(positive(variable), self._labels[variable].old)
        self._begun = 0

    @may_raise
    def push(self, sign: int, may_fail: bool) -> bool:
        """Push the literals of one sign until nothing moves.

        Return False at an impossible cycle. At a bound, return False if `may_fail`, and otherwise
        leave the value there.
        """
        self._start(sign)
        sweeps: Long = 0
        while self._due.size:
            self._sort()
            while self._order.size:
                if not self._scan(self._order.pop(), may_fail):
                    return False
            sweeps += 1
            if not sweeps & (sweeps - 1) and self._finds_cycle(sweeps):
                return False
        return True

    @may_raise
    def _start(self, sign: int) -> None:
        self._failed = NO_EDGE
        self._parents.clear()
        self._due.clear()
        self._stack.clear()
        self._order.clear()
        for variable in range(self._begun):
            label = self._labels[variable]
            label.parent, label.bound, label.is_due = NO_EDGE, NO_EDGE, True
            self._due.push(negate_if(positive(variable), sign))

    @may_raise
    def _sort(self) -> None:
        """List what the due literals may push, depth first."""
        self._search += 1
        for index in range(self._due.size):
            if self._labels[variable_of(self._due.at(index))].is_due:
                self._reach(self._due.at(index))
            while self._stack.size:
                label = self._labels[variable_of(self._stack.last())]
                edge = label.next
                if edge == NO_EDGE:
                    self._order.push(self._stack.pop())
                else:
                    label.next = self._constraints.next(edge)
                    if self._may_push(edge):
                        self._reach(self._constraints.target(edge))
        self._due.clear()

    @may_raise
    def _reach(self, literal: int) -> None:
        label = self._labels[variable_of(literal)]
        if label.seen != self._search:
            label.seen, label.next = self._search, self._constraints.first(literal)
            self._stack.push(literal)

    def _may_push(self, edge: int) -> bool:
        """Whether to sort by an edge. Those with slack and a negative weight would close cycles."""
        constraints, values = self._constraints, self._values
        self.scanned += 1
        source, target = constraints.source(edge), constraints.target(edge)
        if variable_of(target) == ORIGIN:
            return False
        weight = constraints.weight(edge)
        return weight >= 0 or values.value(source) + weight > values.value(target)

    @may_raise
    def _scan(self, literal: int, may_fail: bool) -> bool:
        constraints, values, scanned = self._constraints, self._values, self.scanned
        label = self._labels[variable_of(literal)]
        edge = constraints.first(literal) if label.is_due else NO_EDGE
        label.is_due = False
        while edge != NO_EDGE:
            self.scanned += 1
            target = constraints.target(edge)
            value: Long = values.value(literal) + constraints.weight(edge)
            if value > values.highest(target) and may_fail:
                self._failed = edge
                return False
            value = min(value, values.highest(target))
            if value > values.value(target):
                values.set_value(target, values.rounded_up(target, value))
                self._note_move(edge)
            edge = constraints.next(edge)
        self._clock.tick(1 + self.scanned - scanned)
        return True

    @may_raise
    def _note_move(self, edge: int) -> None:
        source, target = variable_of(self._constraints.source(edge)), self._constraints.target(edge)
        label = self._labels[variable_of(target)]
        if self._values.has_holes and label.parent != edge and source != ORIGIN:
            self._parents.add(edge)
        label.parent, label.bound = edge, edge if source == ORIGIN else self._labels[source].bound
        if not label.is_due:
            label.is_due = True
            self._due.push(target)

    def _parent_of(self, variable: int) -> int:
        return variable_of(self._constraints.source(self._labels[variable].parent))

    @may_raise
    def _finds_cycle(self, sweeps: Long) -> bool:
        """Follow the parents of every integer, and try each cycle among them."""
        first: Long = self._search + 1
        for start in range(self._begun):
            self._search += 1
            variable: int = start
            while self._labels[variable].seen < first and self._labels[variable].parent != NO_EDGE:
                self._labels[variable].seen = self._search
                variable = self._parent_of(variable)
            if self._labels[variable].seen == self._search:
                self._trace_cycle(variable)
                literal = self._constraints.source(self._cycle.edges.at(0))
                if self._cycle.is_impossible(self._values.value(literal), sweeps):
                    return True
        return False

    @may_raise
    def _trace_cycle(self, start: int) -> None:
        edges, variable = self._cycle.edges, start
        edges.clear()
        while not edges.size or variable != start:
            edges.push(self._labels[variable].parent)
            variable = self._parent_of(variable)
        edges.reverse()

    def conflict(self) -> tuple[list[int], int]:
        """After a failed pull or a cycle, return a conflict as `ConstraintGraph.activate` does."""
        if self._failed == NO_EDGE:
            return self._cycle.as_conflict()
        last: int = variable_of(self._constraints.source(self._failed))
        variable: int = last
        path: list[int] = []
        while self._labels[variable].parent != NO_EDGE and len(path) < self._begun:
            path.append(self._labels[variable].parent)
            variable = self._parent_of(variable)
        if len(path) == self._begun:
            self._trace_cycle(variable)
            if self._cycle.weight() > 0:
                return self._cycle.as_conflict()
            # Rounding over holes has driven the values round a cycle, by any of these edges.
            path = [*sorted(self._parents), self._labels[last].bound]
        numbers = [clause_of(edge) for edge in [*reversed(path), self._failed] if edge != NO_EDGE]
        is_bound: bool = variable_of(self._constraints.target(self._failed)) == ORIGIN
        return numbers if is_bound else [*numbers, 0], 1
