"""The clauses that are no edges: the long ones, the learnt ones, and the one being added.

A long clause *watches* one literal that is true in the standing model. While that literal is not
flipped the clause holds, and no question needs to look at it. A learnt clause watches two literals,
as usual, whatever the standing model is.

A *reason* names a clause of any kind. A positive one is an edge of the engine, and a negative one
is a clause of a pool.
"""

from __future__ import annotations

from inc2sat._cdcl.model import StandingModel
from inc2sat._cdcl.watches import NO_WATCH, Watches, watch_of, watcher
from inc2sat._engine.storage.clauses import NO_CLAUSE, ClauseStack, clause_of, edge_of
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL
from inc2sat._native import (
    Long,
    free_table,
    grow_table,
    may_raise,
    new_table,
    record,
)

_LONG = 0
_LEARNT = 1
_GOAL = 2
_POOLS = 3
_WIDE = 32  # literals


@record
class Slot:
    start: Long = 0  # among the pool's literals
    size: int = 0  # zero once it is removed
    used: Long = 0  # the last conflict that it had a part in


class Pool:
    """A stack of clauses, in *slots* that count from 1."""

    def __init__(self, model: StandingModel, tag: int) -> None:
        self._model = model
        self._tag = tag
        self._slots = new_table(Slot)
        self.watches = Watches()
        self.literals = Ints()
        # Slot by slot and rising: the clause's number on the engine's stack or, if it was learnt,
        # that of the newest clause at the time.
        self._numbers = Ints()

    def __dealloc__(self) -> None:
        free_table(self._slots)

    def count(self) -> int:
        return self._numbers.size

    def start(self, slot: int) -> Long:
        return self._slots[slot].start

    def stop(self, slot: int) -> Long:
        return self._slots[slot].start + self._slots[slot].size

    def number(self, slot: int) -> int:
        return self._numbers.at(slot - 1)

    def slots_up_to(self, number: int) -> int:
        return self._numbers.count_below(number + 1)

    def reason(self, slot: int) -> int:
        return -(_POOLS * slot + self._tag)

    def last_use(self, slot: int) -> Long:
        return self._slots[slot].used

    def note_use(self, slot: int, conflict: Long) -> None:
        self._slots[slot].used = conflict

    @may_raise
    def add(self, literals: Ints, number: int) -> int:
        """Add a clause that watches nothing yet, and return its slot."""
        self._numbers.push(number)
        self._slots = grow_table(self._slots, self._numbers.capacity + 1, False)
        self.watches.reserve_slots(self._numbers.capacity)
        slot = self._slots[self.count()]
        slot.start, slot.size = self.literals.size, literals.size
        self.literals.extend(literals)
        if self._tag == _LONG and literals.size > _WIDE:
            self._shuffle(slot.start, literals.size)
        return self.count()

    def _shuffle(self, start: Long, size: Long) -> None:
        """A clause is read in full whenever its first true literal goes, and users go in order.

        Shuffled, that happens only about log n times as all its n literals go one by one.
        """
        state: Long = size
        for index in range(1, size):
            state = state * 48_271 % 2_147_483_647  # Park and Miller's generator
            self.literals.swap(start + index, start + state % (index + 1))

    def remove(self, slot: int) -> None:
        self.unwatch(slot)
        self._slots[slot].size = 0

    def cut(self, kept: int) -> None:
        """Drop the clauses whose numbers are above `kept`."""
        while self.count() and self._numbers.last() > kept:
            self.unwatch(self.count())
            self.literals.resize(self.start(self.count()))
            self._numbers.pop()

    def keep_used_since(self, conflict: Long) -> None:
        """Drop the others, even short ones: a clause that pins pass by can be learnt many times."""
        count: int = 0
        end: Long = 0
        for slot in range(1, self.count() + 1):
            first = self.watches.literal(watch_of(slot, 0))
            second = self.watches.literal(watch_of(slot, 1))
            self.unwatch(slot)
            start, size, used = self.start(slot), self._slots[slot].size, self.last_use(slot)
            if used >= conflict:
                count += 1
                self.watch(count, first, second)
                self._numbers.put(count - 1, self.number(slot))
                moved = self._slots[count]
                moved.start, moved.size, moved.used = end, size, used
                for index in range(size):
                    self.literals.put(end + index, self.literals.at(start + index))
                end += size
        self._numbers.resize(count)
        self.literals.resize(end)

    # Watching.

    def watch(self, slot: int, first: int, second: int) -> None:
        self.watches.move(watch_of(slot, 0), first)
        self.watches.move(watch_of(slot, 1), second)

    def unwatch(self, slot: int) -> None:
        self.watch(slot, NO_LITERAL, NO_LITERAL)

    def is_watching(self, slot: int) -> bool:
        return self.watches.literal(watch_of(slot, 0)) != NO_LITERAL

    def watch_true(self, slot: int) -> bool:
        """Watch a clause's first true literal, or return False if the standing model breaks it."""
        for index in range(self.start(slot), self.stop(slot)):
            if self._model.holds(self.literals.at(index)):
                self.watch(slot, self.literals.at(index), NO_LITERAL)
                return True
        self.unwatch(slot)
        return False

    def move_watchers(self, literal: int) -> None:
        """Call this when the standing model has moved, for each literal that it may have lost."""
        while not self._model.holds(literal) and self.watches.first(literal) != NO_WATCH:
            self.watch_true(watcher(self.watches.first(literal)))


class Pools:
    def __init__(self, stack: ClauseStack, model: StandingModel) -> None:
        self._stack = stack
        self.long = Pool(model, _LONG)
        self.learnt = Pool(model, _LEARNT)
        self.goal = Pool(model, _GOAL)  # a new clause that the standing model breaks, unwatched

    @may_raise
    def reserve(self, variables: Long) -> None:
        self.long.watches.reserve_variables(variables)
        self.learnt.watches.reserve_variables(variables)

    def of(self, reason: int) -> Pool:
        tag = -reason % _POOLS
        return self.long if tag == _LONG else self.learnt if tag == _LEARNT else self.goal

    @may_raise
    def size(self, reason: int) -> Long:
        if reason > 0:
            return 2
        pool = self.of(reason)
        return pool.stop(slot_of(reason)) - pool.start(slot_of(reason))

    @may_raise
    def literal(self, reason: int, index: Long) -> int:
        if reason > 0:
            return self._stack.target(edge_of(clause_of(reason), index))
        pool = self.of(reason)
        return pool.literals.at(pool.start(slot_of(reason)) + index)

    @may_raise
    def clause(self, reason: int) -> int:
        """Return a reason's number on the engine's stack, or none if it was learnt."""
        if reason >= 0:
            return clause_of(reason)
        return NO_CLAUSE if is_learnt(reason) else self.of(reason).number(slot_of(reason))


def slot_of(reason: int) -> int:
    return -reason // _POOLS


def is_learnt(reason: int) -> bool:
    return reason < 0 and -reason % _POOLS == _LEARNT
