"""Edge relaxation: pushing values later along active constraints, and noting why each one moved.

Literals are taken in order of how far they have moved, the furthest first. That is Dijkstra's
order, because the old values satisfy all constraints. So each moves only once (Cotton and Maler),
unless a hole in its values carries it further.
"""

from __future__ import annotations

from inc2sat._base.clock import Clock
from inc2sat._base.native import (
    Long,
    free_table,
    grow_table,
    may_raise,
    new_table,
    record,
)
from inc2sat._difference.constraints import Constraints
from inc2sat._difference.cycles import Cycle
from inc2sat._difference.queue import GainQueue
from inc2sat._difference.values import ORIGIN, IntegerValues
from inc2sat._engine.storage.clauses import NO_EDGE
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import variable_of

NO_MOVE = 0
_SPARE_MOVES = 4096


@record
class Move:
    literal: int = 0
    edge: int = 0  # along which it was pushed
    cause: int = 0  # the move of that edge's source
    old: Long = 0
    value: Long = 0


@record
class Visit:
    push: Long = 0  # the push that the other fields are about
    base: Long = 0  # the value when that push began
    count: int = 0  # how often its edges have been followed
    move: int = 0  # its last


class Relaxation:
    def __init__(self, values: IntegerValues, constraints: Constraints, clock: Clock) -> None:
        self._clock = clock
        self._values = values
        self._constraints = constraints
        self._moves = new_table(Move)  # from 1
        self._visits = new_table(Visit)  # by integer
        self._queue = GainQueue()
        self._capacity: Long = 0  # of the table of moves
        self._push: Long = 0
        self.count = 0  # of moves
        self.scanned: Long = 0  # how many edges all pushes have looked at
        self._room: Long = 0  # for moves
        self.violations = Ints()  # for each bound that was passed, the move and the edge, if any
        self.cycle = Cycle(values, constraints, clock)  # if it has edges, no values satisfy it

    def __dealloc__(self) -> None:
        free_table(self._moves)
        free_table(self._visits)

    @may_raise
    def reserve_variables(self, variables: Long) -> None:
        self._visits = grow_table(self._visits, 2 * variables + 2, False)
        self._queue.reserve_variables(variables)

    def move(self, move: int) -> Move:
        return self._moves[move]

    def begin(self) -> None:
        self._push += 1
        self._queue.clear()
        self.violations.clear()
        self.cycle.edges.clear()
        self._room = self.count + _SPARE_MOVES + 4 * (self._values.count + self._constraints.count)

    def is_full(self) -> bool:
        """Whether the push was given up, since holes made it take more moves than can be kept."""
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
        """Give a literal its least value from this one on. `propagate` will follow its edges."""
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
