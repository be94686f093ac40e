"""The constraint graph. It holds a value for each integer, and these satisfy all that is active.

To activate a constraint, push its head later. If an upper bound blocks that, pull its tail as much
earlier as it takes. If a lower bound blocks that in turn, the two paths are a *conflict*.
Deactivating a constraint moves nothing.
"""

from __future__ import annotations

from collections.abc import Container
from typing import Any

from inc2sat._base.clock import Clock
from inc2sat._base.native import (
    Big,
    Long,
    exposed,
    free_table,
    grow_table,
    may_raise,
    new_table,
    record,
)
from inc2sat._difference.constraints import Constraints
from inc2sat._difference.relaxation import NO_MOVE, Relaxation
from inc2sat._difference.sweeps import Sweeps
from inc2sat._difference.values import ORIGIN, IntegerValues, Pages
from inc2sat._engine.storage.clauses import NO_EDGE, clause_of, edge_of, mirror
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import literal_count, negate, negate_if, positive, variable_of

Conflict = tuple[list[int], int]
_FEW_EDGES = 256
_FEW_CONSTRAINTS = 4  # `what_if` activates so many one by one, with no budget
_UNTOLD: list[Conflict] = [([], 0)]  # stands for a conflict whose reason was not asked for


class ConstraintGraph:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.values = IntegerValues()
        self.constraints = Constraints()
        self._relaxation = Relaxation(self.values, self.constraints, clock)
        self._sweeps = Sweeps(self.values, self.constraints, clock)
        self._prefers_sweeps = False
        self._unmet = Ints()  # constraints that are being activated, and may not hold yet
        self._assumed = Ints()  # constraints that hold for one question
        self._slack = _Slack(self.values, self.constraints)
        self.declare(ORIGIN, 0, 1, [], 0)

    @exposed
    @may_raise
    def declare(
        self,
        variable: int,
        highest: Long,
        step: Long,
        intervals: list[tuple[int, int]],
        value: Long,
    ) -> None:
        self.constraints.reserve_variables(variable)
        self._relaxation.reserve_variables(variable)
        self.values.declare(variable, highest, step, intervals)
        if value:
            self.values.set_value(positive(variable), value)
            self.values.note_moved(positive(variable))

    @exposed
    def scanned(self) -> Long:
        return self._relaxation.scanned + self._sweeps.scanned

    @exposed
    def one_pass(self) -> Long:
        """Return about how many edges it takes to look at everything."""
        return _FEW_EDGES + self.values.count + self.constraints.count

    @exposed
    def prefer_sweeps(self) -> None:
        """For tests: let `activate_all` never go one by one."""
        self._prefers_sweeps = True

    @exposed
    def recover(self) -> None:
        """Take back the moves that have not been kept, as when the clock has cut a call short."""
        self._sweeps.undo()
        self._relaxation.undo(0)
        while self._unmet.size:
            self.constraints.deactivate(self._unmet.pop())

    @exposed
    def activate(self, constraint: int, is_soft: Container[int]) -> list[Conflict]:
        """Activate a constraint and return no conflicts, or else change nothing and return some.

        A conflict is a list of constraints that cannot all hold, and the amount by which the last
        of them is missed. That last one is 0 if it is the end of an integer's range, or if the
        others form a cycle. `is_soft` holds the constraints that the caller can give up. If all
        violated bounds are soft, each gets a conflict, for as long as that costs no more than a
        pass. Otherwise only the worst of the other bounds does.
        """
        self._unmet.push(constraint)
        conflicts = self._push_and_pull(constraint, is_soft)
        self._unmet.clear()
        return conflicts

    @exposed
    def activate_all(
        self, numbers: list[int], is_soft: Container[int]
    ) -> dict[int, list[Conflict]]:
        """Activate some constraints, and return those that are not active, with their conflicts.

        They go one by one until that has cost a pass, and then all at once. The first conflicts may
        settle the matter, so once they have cost a pass too, the other constraints stay untried.
        """
        failed: dict[int, list[Conflict]] = {}
        budget: Long = self.scanned() + self.one_pass()
        for index in range(len(numbers)):
            if self.scanned() > budget or self._prefers_sweeps:
                rest = numbers[index:]
                conflicts = [] if failed else self._activate_together(rest)
                if failed or conflicts:
                    failed |= {number: [] for number in rest}
                    failed[rest[0]] = conflicts
                break
            if conflicts := self.activate(numbers[index], is_soft):
                failed[numbers[index]] = conflicts
        return failed

    @exposed
    def assume(
        self, differences: list[tuple[int, int, int]], is_soft: Container[int]
    ) -> list[Conflict]:
        """Activate some new constraints until `drop_assumed`, and return why that failed."""
        numbers = []
        for tail, head, weight in differences:
            self._assumed.push(self.constraints.new(tail, head, weight))
            numbers.append(self._assumed.last())
        conflicts: list[Conflict] = []
        for found in self.activate_all(numbers, is_soft).values():
            conflicts += found
        return conflicts

    @exposed
    def drop_assumed(self) -> None:
        while self._assumed.size:
            self.constraints.free(self._assumed.pop())

    @exposed
    def what_if(
        self, differences: list[tuple[int, int, int]], is_soft: dict[int, Any]
    ) -> tuple[Pages | None, bool]:
        """Return the values under some more constraints, if there are any. It moves nothing.

        Also return whether the answer is final. A no is not, if its conflict has a soft constraint.
        """
        before = self.values.freeze()
        if is_soft or len(differences) > _FEW_CONSTRAINTS or self._prefers_sweeps:
            conflicts = self.assume(differences, is_soft)
            is_met: bool = not conflicts
            is_sure: bool = is_met or is_soft.keys().isdisjoint(conflicts[0][0])
        else:
            is_met, is_sure = self._assume_without_reasons(differences), True
        pages = self.values.freeze() if is_met else None
        self.drop_assumed()
        self.values.restore(before)
        return pages, is_sure

    @may_raise
    def _assume_without_reasons(self, differences: list[tuple[int, int, int]]) -> bool:
        for tail, head, weight in differences:
            self._assumed.push(self.constraints.new(tail, head, weight))
            if self._push_and_pull(self._assumed.last(), None):
                return False
        return True

    @exposed
    @may_raise
    def move_towards(self, pages: Pages) -> None:
        """Take other values, and then move those only as far as the active constraints ask."""
        before = self.values.freeze()
        self.values.restore(pages)
        try:
            self._activate_together([])
        except BaseException:
            self.recover()
            self.values.restore(before)
            raise

    def _activate_together(self, numbers: list[int]) -> list[Conflict]:
        for number in numbers:
            self._unmet.push(number)
            self.constraints.link(number)
        self._sweeps.begin()
        if self._sweeps.push(0, False) and self._sweeps.push(1, True):
            self._sweeps.keep()
            self._unmet.clear()
            return []
        conflict = self._sweeps.conflict()
        self.recover()
        return [conflict]

    def _push_and_pull(self, constraint: int, is_soft: Container[int] | None) -> list[Conflict]:
        """Activate one constraint. If `is_soft` is None, a conflict need not name its reason."""
        constraints, values, relaxation = self.constraints, self.values, self._relaxation
        edge = edge_of(constraint, 0)
        if variable_of(constraints.target(edge)) == ORIGIN:
            edge = mirror(edge)
        tail, head = constraints.source(edge), constraints.target(edge)
        constraints.link(constraint)
        while values.value(tail) + constraints.weight(edge) > values.value(head):
            count = relaxation.count
            relaxation.begin()
            relaxation.place(
                head, values.value(tail) + constraints.weight(edge), edge, relaxation.anchor(tail)
            )
            if relaxation.propagate(is_soft is None and variable_of(tail) == ORIGIN):
                break
            constraints.deactivate(constraint)
            if relaxation.cycle.edges.size or relaxation.is_full() or variable_of(tail) == ORIGIN:
                return self._give_up(constraint, [], is_soft)
            violation = self._worst_violation(())
            path, latest = self._path_to(violation), self._latest_start(violation)
            relaxation.undo(count)
            relaxation.begin()
            relaxation.place(negate(tail), -latest, NO_EDGE, NO_MOVE)
            if not relaxation.propagate(is_soft is None):
                return self._give_up(constraint, path, is_soft)
            constraints.link(constraint)
        relaxation.keep()
        return []

    def _give_up(
        self, constraint: int, earlier: list[int], is_soft: Container[int] | None
    ) -> list[Conflict]:
        """Undo a failed push, and return its conflicts. If it ran out of room, try sweeps."""
        relaxation = self._relaxation
        if relaxation.cycle.edges.size:
            conflicts = [relaxation.cycle.as_conflict()]
        elif relaxation.is_full():
            relaxation.undo(0)
            return self._activate_together([constraint])
        elif is_soft is None:
            conflicts = _UNTOLD
        else:
            worst, conflicts = self._worst_violation(is_soft), []
            room: Long = self.one_pass()
            for violation in [worst] if worst >= 0 else range(0, relaxation.violations.size, 2):
                if room > 0:
                    path = earlier + self._path_to(violation)
                    conflicts.append((path, self._excess(violation)))
                    room -= len(path)
        relaxation.undo(0)
        return conflicts

    @may_raise
    def _worst_violation(self, is_soft: Container[int]) -> Long:
        """Return the index of the worst violation of a bound that is not soft, or else -1."""
        worst: Long = -1
        for violation in range(0, self._relaxation.violations.size, 2):
            is_worse: bool = worst < 0 or self._excess(violation) > self._excess(worst)
            if is_worse and clause_of(self._relaxation.violations.at(violation + 1)) not in is_soft:
                worst = violation
        return worst

    def _excess(self, violation: Long) -> Long:
        move = self._relaxation.move(self._relaxation.violations.at(violation))
        edge = self._relaxation.violations.at(violation + 1)
        if edge == NO_EDGE:
            return move.value - self.values.highest(move.literal)
        return move.value + self.constraints.weight(edge)

    def _path_to(self, violation: Long) -> list[int]:
        relaxation = self._relaxation
        path = [clause_of(relaxation.violations.at(violation + 1))]
        move = relaxation.violations.at(violation)
        while relaxation.move(move).cause != NO_MOVE:
            path.append(clause_of(relaxation.move(move).edge))
            move = relaxation.move(move).cause
        return path[::-1]

    def _latest_start(self, violation: Long) -> Long:
        """Return the greatest value of a path's first literal at which it passes no bound."""
        move = self._relaxation.move(self._relaxation.violations.at(violation))
        latest: Long = move.value - self._excess(violation)
        while move.cause != NO_MOVE:
            latest = -self.values.rounded_up(negate(move.literal), -latest)
            latest -= self.constraints.weight(move.edge)
            move = self._relaxation.move(move.cause)
        return latest

    @exposed
    def windows(self, variables: list[int], offsets: list[int]) -> list[tuple[int, int]]:
        """Return the least and greatest value of some integers, each plus its offset."""
        self._propagate_from_lowest(0)
        earliest = [self.values.value_of(variable) for variable in variables]
        self.recover()
        self._propagate_from_lowest(1)
        windows = []
        for index in range(len(variables)):
            offset: Big = offsets[index]
            latest: Big = self.values.value_of(variables[index])
            windows.append(
                (earliest[index] + offset, latest + offset) if offset else (earliest[index], latest)
            )
        self.recover()
        return windows

    @exposed
    def windows_if(
        self,
        differences: list[tuple[int, int, int]],
        without: dict[int, Any],
        variables: list[int],
        offsets: list[int],
    ) -> list[tuple[int, int]] | None:
        """Return `windows` with some constraints added and others dropped, or None on a conflict.

        It leaves the values and the active constraints as they were.
        """
        before = self.values.freeze()
        lifted = [each for each in without if self.constraints.is_active(each)]
        try:
            for constraint in lifted:
                self.constraints.deactivate(constraint)
            return None if self.assume(differences, ()) else self.windows(variables, offsets)
        finally:
            self.recover()
            self.drop_assumed()
            self.values.restore(before)
            for constraint in lifted:
                self.constraints.link(constraint)

    @exposed
    def narrowing_windows(self) -> NarrowingWindows:
        """Return the windows in a form that is valid until the active constraints change."""
        earliest, latest = IntegerValues(), IntegerValues()
        self._propagate_from_lowest(0)
        earliest.copy_from(self.values)
        self.recover()
        self._propagate_from_lowest(1)
        latest.copy_from(self.values)
        self.recover()
        return NarrowingWindows(earliest, latest, self.constraints, self._clock)

    @may_raise
    def _propagate_from_lowest(self, sign: int) -> None:
        """Start each literal of one sign at its lower bound, and push until all is satisfied."""
        constraints, values = self.constraints, self.values
        self._relaxation.begin()
        for variable in range(1, values.count + 1):
            literal = negate_if(positive(variable), sign)
            lowest = values.lowest(literal)
            if values.value(literal) > lowest or constraints.first(literal) != NO_EDGE:
                self._relaxation.place(literal, lowest, NO_EDGE, NO_MOVE)
        edge = constraints.first(negate_if(positive(ORIGIN), sign))
        while edge != NO_EDGE:
            target, bound = constraints.target(edge), constraints.weight(edge)
            if bound > values.value(target):
                self._relaxation.place(target, bound, edge, NO_MOVE)
            edge = constraints.next(edge)
        if not self._relaxation.propagate(False):  # it has run out of room
            self._sweeps.begin()
            self._sweeps.push(sign, False)

    @exposed
    def tightnesses(self, swaps: list[tuple[int, int]]) -> list[int]:
        """Estimate the effect of replacing each old constraint by its new one (Taillard).

        The lower the number, the more slack is left. It only guides a search.
        """
        self._slack.reserve_variables(self.values.count)
        for sign in range(2):
            self._propagate_from_lowest(sign)
            for variable in range(1, self.values.count + 1):
                literal = negate_if(positive(variable), sign)
                self._slack.put(literal, self.values.value(literal))
            self.recover()
        return [self._slack.tightness(old, new) for old, new in swaps]


class NarrowingWindows:
    """Each integer's least and greatest value, while one window after another is narrowed.

    Each step costs only the windows that it narrows. Without holes, every value in a window is
    part of a solution (Dechter, Meiri and Pearl). Where a cycle runs over holes, a value may not
    be, and then a window can become empty. In any case `earliest` satisfies all the constraints.
    """

    def __init__(
        self, earliest: IntegerValues, latest: IntegerValues, constraints: Constraints, clock: Clock
    ) -> None:
        self.earliest = earliest
        self.latest = latest
        self._pushing = Relaxation(earliest, constraints, clock)
        self._pulling = Relaxation(latest, constraints, clock)
        self._pushing.reserve_variables(earliest.count)
        self._pulling.reserve_variables(latest.count)

    @exposed
    @may_raise
    def narrow(self, variable: int, value: Long, is_upper: bool) -> None:
        """Move one end of an integer's window to a value within it."""
        if is_upper:
            _push_if_possible(self._pulling, negate(positive(variable)), -value)
        else:
            _push_if_possible(self._pushing, positive(variable), value)


@may_raise
def _push_if_possible(relaxation: Relaxation, literal: int, value: Long) -> None:
    relaxation.begin()
    relaxation.place(literal, value, NO_EDGE, NO_MOVE)
    if relaxation.propagate(True):
        relaxation.keep()
    else:
        relaxation.undo(0)


@record
class _Least:
    value: Long = 0


class _Slack:
    """Estimates the slack that would be left if one constraint were replaced by another.

    `put` must first give it each literal's least value under the active constraints.
    """

    def __init__(self, values: IntegerValues, constraints: Constraints) -> None:
        self._values = values
        self._constraints = constraints
        self._table = new_table(_Least)  # by literal

    def __dealloc__(self) -> None:
        free_table(self._table)

    @may_raise
    def reserve_variables(self, variables: Long) -> None:
        self._table = grow_table(self._table, literal_count(variables), False)

    def put(self, literal: int, value: Long) -> None:
        self._table[literal].value = value

    def tightness(self, old: int, new: int) -> Long:
        """Return minus the least slack through the new constraint, or the old one's ends."""
        constraints, edge = self._constraints, edge_of(new, 0)
        tail, head = constraints.source(edge), constraints.target(edge)
        tightness: Long = (
            self._without(tail, old) + constraints.weight(edge) + self._without(negate(head), old)
        )
        for side in range(2):
            end = constraints.target(edge_of(old, side))
            tightness = max(tightness, self._without(end, old) + self._table[negate(end)].value)
        return tightness

    def _without(self, literal: int, constraint: int) -> Long:
        """Return a literal's least value without one constraint, if nothing else moved."""
        least, edge = self._values.lowest(literal), self._constraints.first(negate(literal))
        while edge != NO_EDGE:
            if clause_of(edge) != constraint:
                source = negate(self._constraints.target(edge))
                least = max(least, self._table[source].value + self._constraints.weight(edge))
            edge = self._constraints.next(edge)
        return least
