"""Edge relaxation: pushing values later along active constraints, and noting why each one moved.

Literals are taken in order of how far they have moved, the furthest first. That is Dijkstra's
order, because the old values satisfy all constraints. So each moves only once (Cotton and Maler),
unless a hole in its values carries it further.
"""

from __future__ import annotations

from inc2sat._base.clock import Clock
from inc2sat._base.native import Big, Long, free_table, grow_table, may_raise, new_table, record
from inc2sat._difference.constraints import Constraints
from inc2sat._difference.values import ORIGIN, IntegerValues
from inc2sat._engine.storage.clauses import NO_EDGE, clause_of
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import variable_of

NO_MOVE = 0
_LAPS_A_VISIT = 16
_SPARE_MOVES = 4096


@record
class _Move:
    literal: int = 0
    edge: int = 0  # along which it was pushed
    cause: int = 0  # the move of that edge's source
    old: Long = 0
    value: Long = 0


@record
class _Visit:
    push: Long = 0  # the push that the other fields are about
    base: Long = 0  # the value when that push began
    count: int = 0  # how often its edges have been followed
    move: int = 0  # its last


class Relaxation:
    def __init__(self, values: IntegerValues, constraints: Constraints, clock: Clock) -> None:
        self._clock = clock
        self._values = values
        self._constraints = constraints
        self._moves = new_table(_Move)  # from 1
        self._visits = new_table(_Visit)  # by integer
        self._queue = _GainQueue()
        self._capacity: Long = 0  # of the table of moves
        self._push: Long = 0
        self.count = 0  # of moves
        self.scanned: Long = 0  # how many edges all pushes have looked at
        self._room: Long = 0  # for moves
        self.violations = Ints()  # pairs: a move past a bound, and the bound's edge if it has one
        self.cycle = Cycle(values, constraints, clock)  # if it has edges, no values satisfy it

    def __dealloc__(self) -> None:
        free_table(self._moves)
        free_table(self._visits)

    @may_raise
    def reserve_variables(self, variables: Long) -> None:
        self._queue.reserve_variables(variables)
        self._visits = grow_table(self._visits, self._queue.capacity(), False)

    def move(self, move: int) -> _Move:
        return self._moves[move]

    def begin(self) -> None:
        self._push += 1
        self._queue.clear()
        self.violations.clear()
        self.cycle.edges.clear()
        self._room = self.count + _SPARE_MOVES + 4 * (self._values.count + self._constraints.count)

    def is_full(self) -> bool:
        """Whether holes in the domains have made this push take more moves than may be logged."""
        return self.count > self._room

    def keep(self) -> None:
        for move in range(1, self.count + 1):
            self._values.note_moved(self._moves[move].literal)
        self.count = 0

    def undo(self, count: int) -> None:
        """Take back all but the first so many moves."""
        while self.count > count:
            self._values.set_value(self._moves[self.count].literal, self._moves[self.count].old)
            self.count -= 1

    @may_raise
    def anchor(self, literal: int) -> int:
        """Record a literal where it stands, as the cause of later moves."""
        move = self._record(literal, self._values.value(literal), NO_EDGE, NO_MOVE)
        self._visits[variable_of(literal)].count = 1
        return move

    @may_raise
    def place(self, literal: int, value: Long, edge: int, cause: int) -> None:
        """Move a literal to its least value at or above `value`, and queue it for `propagate`."""
        value = self._values.rounded_up(literal, value)
        visit = self._visits[variable_of(literal)]
        if self._queue.has(variable_of(literal)):  # so its last move has caused no other
            move = self._moves[visit.move]
            move.edge, move.cause, move.value = edge, cause, value
            self._values.set_value(literal, value)
        else:
            self._record(literal, value, edge, cause)
        self._queue.raise_to(variable_of(literal), value - visit.base)

    @may_raise
    def _record(self, literal: int, value: Long, edge: int, cause: int) -> int:
        if self.count + 1 >= self._capacity:
            self._moves = grow_table(self._moves, 2 * self._capacity + 64, False)
            self._capacity = 2 * self._capacity + 64
        visit, old = self._visits[variable_of(literal)], self._values.value(literal)
        if visit.push != self._push:
            visit.push, visit.base, visit.count = self._push, old, 0
        self.count += 1
        move = self._moves[self.count]
        move.literal, move.edge, move.cause = literal, edge, cause
        move.old, move.value, visit.move = old, value, self.count
        self._values.set_value(literal, value)
        return self.count

    @may_raise
    def propagate(self, stops_early: bool) -> bool:
        """Return whether all constraints hold. It finds each violation, unless it stops early."""
        values, constraints = self._values, self._constraints
        scanned = self.scanned
        while self._queue.size and not (stops_early and self.violations.size):
            self._clock.tick(1 + self.scanned - scanned)
            scanned = self.scanned
            move = self._visits[self._queue.take()].move
            literal, value = self._moves[move].literal, self._moves[move].value
            if self._finds_cycle(move) or self.is_full():
                return False
            if value > values.highest(literal):
                self._note_violation(move, NO_EDGE)
                if values.has_holes:  # a cycle may not have been noticed yet
                    continue
            edge = constraints.first(literal)
            while edge != NO_EDGE:
                self.scanned += 1
                target = constraints.target(edge)
                if value + constraints.weight(edge) > values.value(target):
                    if variable_of(target) == ORIGIN:
                        self._note_violation(move, edge)
                    else:
                        self.place(target, value + constraints.weight(edge), edge, move)
                edge = constraints.next(edge)
        return not (self.violations.size or self.is_full())

    @may_raise
    def _note_violation(self, move: int, edge: int) -> None:
        self.violations.push(move)
        self.violations.push(edge)

    @may_raise
    def _finds_cycle(self, move: int) -> bool:
        """On a literal's 2nd, 4th, 8th and later visits, see if it is pushing itself for ever."""
        literal = self._moves[move].literal
        visit = self._visits[variable_of(literal)]
        visit.count += 1
        if visit.count < 2 or visit.count & (visit.count - 1):
            return False
        edges = self.cycle.edges
        while self._moves[move].cause != NO_MOVE:
            edges.push(self._moves[move].edge)
            move = self._moves[move].cause
            if self._moves[move].literal == literal:
                edges.reverse()
                if self.cycle.is_impossible(self._moves[move].value, visit.count):
                    return True
                break
        edges.clear()
        return False


class Cycle:
    """A cycle of constraints, which may push its own values up for ever."""

    def __init__(self, values: IntegerValues, constraints: Constraints, clock: Clock) -> None:
        self._values = values
        self._constraints = constraints
        self._clock = clock
        self.edges = Ints()  # in the order in which they push

    def weight(self) -> Long:
        weight: Long = 0
        for index in range(self.edges.size):
            weight += self._constraints.weight(self.edges.at(index))
        return weight

    def as_conflict(self) -> tuple[list[int], int]:
        numbers = [clause_of(self.edges.at(index)) for index in range(self.edges.size)]
        return [*numbers, 0], max(self.weight(), 1)

    @may_raise
    def is_impossible(self, start: Long, visits: Long) -> bool:
        """Whether no values from `start` on satisfy the cycle.

        That is so if its weight is positive. It is also so if rounding up over the holes in the
        domains drives a value through a whole period of those holes, since that then repeats. A
        period can be very long, so this tries only a few laps for each of the `visits` so far.
        """
        if self.weight() > 0:
            return True
        period: Big = 1
        for index in range(self.edges.size):
            target = self._constraints.target(self.edges.at(index))
            period = self._values.common_period(target, period)
        value = start
        for _ in range(_LAPS_A_VISIT * visits if period else 0):
            self._clock.tick(self.edges.size)
            before = value
            for index in range(self.edges.size):
                edge = self.edges.at(index)
                value += self._constraints.weight(edge)
                value = self._values.rounded_up(self._constraints.target(edge), value)
            if value <= before or value - start >= period:
                return value > before
        return False


@record
class _Queued:
    gain: Long = 0
    variable: int = 0


class _GainQueue:
    """A binary heap of the integers whose edges a push has yet to follow, each at most once.

    The one with the greatest *gain*, which is how far it has moved, comes first.
    """

    def __init__(self) -> None:
        self._heap = new_table(_Queued)  # from 1
        self._places = Ints()  # by integer
        self.size = 0

    def __dealloc__(self) -> None:
        free_table(self._heap)

    @may_raise
    def reserve_variables(self, variables: Long) -> None:
        self._places.reserve(variables + 1)
        self._heap = grow_table(self._heap, self._places.capacity + 2, False)

    def capacity(self) -> Long:
        """Return for how many integers it has room, which doubles each time that it grows."""
        return self._places.capacity

    def has(self, variable: int) -> bool:
        return self._places.at(variable) != 0

    def clear(self) -> None:
        for place in range(1, self.size + 1):
            self._places.put(self._heap[place].variable, 0)
        self.size = 0

    def raise_to(self, variable: int, gain: Long) -> None:
        """Add an integer, or give it a greater gain than it had."""
        if self.has(variable):
            self._sift_up(self._places.at(variable), variable, gain)
        else:
            self.size += 1
            self._sift_up(self.size, variable, gain)

    def take(self) -> int:
        """Pop the first. The gap sinks to a leaf before it is filled, to spare a branch."""
        first, last = self._heap[1].variable, self._heap[self.size]
        self.size -= 1
        hole: Long = 1
        while 2 * hole <= self.size:
            child: Long = 2 * hole
            if child < self.size:
                child += self._heap[child + 1].gain > self._heap[child].gain
            self._put(hole, self._heap[child].variable, self._heap[child].gain)
            hole = child
        self._sift_up(hole, last.variable, last.gain)
        self._places.put(first, 0)
        return first

    def _sift_up(self, hole: Long, variable: int, gain: Long) -> None:
        while hole > 1 and self._heap[hole >> 1].gain < gain:
            self._put(hole, self._heap[hole >> 1].variable, self._heap[hole >> 1].gain)
            hole >>= 1
        self._put(hole, variable, gain)

    def _put(self, place: Long, variable: int, gain: Long) -> None:
        self._heap[place].gain, self._heap[place].variable = gain, variable
        self._places.put(variable, place)
