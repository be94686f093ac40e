"""A search's pools of clauses, with their watches: long ones, learnt ones, and one being added.

A long clause *watches* one literal that is true in the standing model. While that literal is not
flipped the clause holds, and no question needs to look at it. Its *blocker* is the literal that is
tried before the clause is read: the one that it watched before, or the flip that last satisfied it.
A learnt clause watches two literals, as usual, whatever the standing model is.

A *reason* names a clause of any kind. A positive one is an edge of the engine, and a negative one
is a clause of a pool.
"""

from __future__ import annotations

from inc2sat._base.native import (
    Long,
    can_prefetch,
    free_table,
    grow_table,
    inlined,
    may_raise,
    new_table,
    record,
)
from inc2sat._cdcl.assignment import StandingModel
from inc2sat._cdcl.database import ClauseStore
from inc2sat._engine.storage.clauses import NO_CLAUSE, ClauseStack, clause_of, edge_of
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, literal_count

NO_WATCH = 0

# The tags of the pools within a reason, and how many there are.
_LONG = 0
_LEARNT = 1
_GOAL = 2
_POOLS = 3


class Pools:
    def __init__(self, stack: ClauseStack, long: ClauseStore, model: StandingModel) -> None:
        self._stack = stack
        self.long = Pool(long, model, _LONG)
        self.learnt = Pool(ClauseStore(), model, _LEARNT)
        # A new clause that the standing model breaks, unwatched.
        self.goal = Pool(ClauseStore(), model, _GOAL)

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
        store = self.of(reason).store
        return store.stop(slot_of(reason)) - store.start(slot_of(reason))

    @may_raise
    def literal(self, reason: int, index: Long) -> int:
        if reason > 0:
            return self._stack.target(edge_of(clause_of(reason), index))
        store = self.of(reason).store
        return store.literals.at(store.start(slot_of(reason)) + index)

    @may_raise
    def clause(self, reason: int) -> int:
        """Return a reason's number on the engine's stack, or none if it was learnt."""
        if reason >= 0:
            return clause_of(reason)
        return NO_CLAUSE if is_learnt(reason) else self.of(reason).store.number(slot_of(reason))


def slot_of(reason: int) -> int:
    return -reason // _POOLS


def is_learnt(reason: int) -> bool:
    return reason < 0 and -reason % _POOLS == _LEARNT


class Pool:
    """The clauses of a store, with their watches. The pools of several searches can share one."""

    def __init__(self, store: ClauseStore, model: StandingModel, tag: int) -> None:
        self.store = store
        self._model = model
        self._tag = tag
        self.watches = _Watches(2 if tag == _LEARNT else 1)
        self._known = 0  # the last slot that has watches

    def reason(self, slot: int) -> int:
        return -(_POOLS * slot + self._tag)

    @may_raise
    def add(self, literals: Ints, number: int) -> int:
        """Add a clause that watches nothing yet, and return its slot."""
        self._known = self.store.add(literals, number)
        self.watches.reserve_slots(self.store.capacity())
        return self._known

    @may_raise
    def catch_up(self) -> None:
        """Let each clause that is new in the store watch a true literal, if it has one."""
        if self._known < self.store.count():
            self.watches.reserve_slots(self.store.capacity())
            for slot in range(self._known + 1, self.store.count() + 1):
                self.watches.set_blocker(slot, self.store.literals.at(self.store.start(slot)))
                self.watch_true(slot)
            self._known = self.store.count()

    @may_raise
    def copy_watches(self, other: Pool) -> None:
        """Take over the watches of a pool with the same store, and an equal standing model."""
        self._known = other._known
        self.watches.reserve_slots(self.store.capacity())
        self.watches.copy_from(other.watches, self._known)

    def forget(self, slot: int) -> None:
        if 0 < slot <= self._known:
            self.unwatch(slot)

    def cut(self, kept: int) -> None:
        """Drop the clauses whose numbers are above `kept`."""
        self.store.cut(kept)
        while self._known > self.store.count():
            self.unwatch(self._known)
            self._known -= 1

    def keep_used_since(self, conflict: Long) -> None:
        """Drop the clauses not used since a conflict, even short ones: each slows all questions."""
        self._known = 0
        for slot in range(1, self.store.count() + 1):
            first = self.watches.literal(watch_of(slot, 0))
            second = self.watches.literal(watch_of(slot, 1))
            self.unwatch(slot)
            if self.store.last_use(slot) >= conflict:
                self._known += 1
                self.watch(self._known, first, second)
                self.store.move_down(slot, self._known)
        self.store.truncate(self._known)

    # Watching.

    def watch(self, slot: int, first: int, second: int) -> None:
        assert self._tag == _LEARNT
        self.watches.move(watch_of(slot, 0), first)
        self.watches.move(watch_of(slot, 1), second)

    def unwatch(self, slot: int) -> None:
        if self._tag == _LEARNT:
            self.watch(slot, NO_LITERAL, NO_LITERAL)
        else:
            self.watches.move(slot, NO_LITERAL)

    def has_watchers(self, literal: int) -> bool:
        return self.watches.first(literal) != NO_WATCH

    def is_watching(self, slot: int) -> bool:
        return self.watches.literal(slot) != NO_LITERAL

    @inlined
    def watch_true(self, slot: int) -> bool:
        """Watch a clause's first true literal, or return False if the standing model breaks it."""
        for index in range(self.store.start(slot), self.store.stop(slot)):
            if self._model.holds(self.store.literals.at(index)):
                self.watches.move(slot, self.store.literals.at(index))
                return True
        self.unwatch(slot)
        return False

    def move_watchers(self, literal: int) -> None:
        """Call this when the standing model has moved, for each literal that it may have lost."""
        while not self._model.holds(literal) and self.has_watchers(literal):
            slot = self.watches.first(literal)
            if self._model.holds(self.watches.blocker(slot)):
                self.watches.move(slot, self.watches.blocker(slot))
            else:
                self.fetch_ahead(self.watches.next(slot))
                self.watch_true(slot)
            self.watches.set_blocker(slot, literal)

    def fetch_ahead(self, slot: int) -> None:
        """Prefetch a long clause, and the slot of the one after it in its list of watches."""
        if can_prefetch() and slot != NO_WATCH:
            self.store.prefetch_literals(slot)
            self.store.prefetch_slot(self.watches.next(slot))


@record
class _Watch:
    literal: int = 0
    next: int = 0
    previous: int = 0
    blocker: int = 0


class _Watches:
    """For each literal, a doubly linked list of the clauses that watch it.

    The one watch of a long clause has the number of its slot. For a learnt clause, see `watch_of`.
    """

    def __init__(self, watches_a_clause: int) -> None:
        self._watches_a_clause = watches_a_clause
        self._watches = new_table(_Watch)
        self._first = Ints()  # by literal

    def __dealloc__(self) -> None:
        free_table(self._watches)

    @may_raise
    def reserve_variables(self, variables: Long) -> None:
        self._first.reserve(literal_count(variables))

    @may_raise
    def reserve_slots(self, slots: Long) -> None:
        self._watches = grow_table(self._watches, self._watches_a_clause * (slots + 1), False)

    @may_raise
    def copy_from(self, other: _Watches, last: int) -> None:
        self._first.reserve(other._first.capacity)
        for watch in range(1, last + 1):
            entry = self._watches[watch]
            entry.literal, entry.blocker = other.literal(watch), other.blocker(watch)
            entry.next, entry.previous = other.next(watch), other.previous(watch)
            if entry.previous == NO_WATCH and entry.literal != NO_LITERAL:
                self._first.put(entry.literal, watch)

    def first(self, literal: int) -> int:
        return self._first.at(literal)

    def next(self, watch: int) -> int:
        return self._watches[watch].next

    def previous(self, watch: int) -> int:
        return self._watches[watch].previous

    def literal(self, watch: int) -> int:
        return self._watches[watch].literal

    def blocker(self, watch: int) -> int:
        return self._watches[watch].blocker

    def set_blocker(self, watch: int, literal: int) -> None:
        self._watches[watch].blocker = literal

    @inlined
    def move(self, watch: int, literal: int) -> None:
        """Point a watch at another literal, or at none."""
        entry = self._watches[watch]
        if entry.literal != NO_LITERAL:
            if entry.next != NO_WATCH:
                self._watches[entry.next].previous = entry.previous
            if entry.previous != NO_WATCH:
                self._watches[entry.previous].next = entry.next
            else:
                self._first.put(entry.literal, entry.next)
        entry.literal = literal
        if literal != NO_LITERAL:
            entry.next, entry.previous = self.first(literal), NO_WATCH
            if entry.next != NO_WATCH:
                self._watches[entry.next].previous = watch
            self._first.put(literal, watch)


def watch_of(slot: int, which: int) -> int:
    """A learnt clause has two watches, 0 and 1."""
    return 2 * slot + which


def watcher(watch: int) -> int:
    return watch >> 1


def other_watch(watch: int) -> int:
    return watch ^ 1
