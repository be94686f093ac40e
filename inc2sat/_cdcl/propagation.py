"""Following what assigned literals imply, as far as that departs from the standing model.

An assigned literal that is already true is only *pinned*: whatever it implies is true too. One that
was false is *flipped*. It follows its edges, and visits the clauses that watch its negation. Such a
clause moves its watch, holds by another flip, forces its last free literal, is in conflict, or
*waits* for a decision. Once no clause waits, the flips are a model, however large the formula is.
"""

from __future__ import annotations

from inc2sat._base.native import Long, inlined, may_raise
from inc2sat._cdcl.assignment import ASSUMPTIONS, FACTS, NO_REASON, Assignment, StandingModel
from inc2sat._cdcl.database import ClauseDatabase, ClauseStore
from inc2sat._cdcl.pools import NO_WATCH, Pools, other_watch, slot_of, watcher
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, negate, variable_of
from inc2sat._engine.update.budget import unlimited

_SATISFIED = -1  # as a count of free literals


class Propagator:
    """Unit propagation and decisions. Its calls return a conflict's reason, or `NO_REASON`."""

    def __init__(
        self, database: ClauseDatabase, model: StandingModel, assignment: Assignment, pools: Pools
    ) -> None:
        self._graph = database.graph
        self._implications = database.implications
        self._model = model
        self._assignment = assignment
        self._pools = pools
        self._followed: Long = 0  # how many literals of the trail have been propagated
        self.first_flip: Long = unlimited()  # no flipped literal lies earlier on the trail
        self.eager = FACTS  # up to this level pinned literals follow their edges too
        self._is_eager_everywhere = False  # whether they do so at every level
        self._waiting = Ints()  # the clauses that wait for a decision, as reasons
        self._served: Long = 0  # how many of them are known to hold
        self._saved = Ints()  # for each level from 1, those two counts when it began
        self._marks = Ints()  # for each assumption made, those two and the trail's size before it
        self._pinned: Long = 0  # how many assumptions precede the last `forget_waiting`
        self.decisions: Long = 0
        self._choice = NO_LITERAL  # a free literal of the clause examined last

    def set_eager_level(self, level: int) -> None:
        self.eager = level

    def set_eager_everywhere(self, is_eager: bool) -> None:
        self._is_eager_everywhere = is_eager

    @inlined
    @may_raise
    def open_level(self) -> None:
        self._saved.push(self._waiting.size)
        self._saved.push(self._served)
        self._assignment.open_level()

    @inlined
    def backjump(self, level: int) -> None:
        if level < self._assignment.level():
            self._assignment.backjump(level)
            self._go_back(self._saved.at(2 * level), self._saved.at(2 * level + 1))
            self._saved.resize(2 * level)
            if level == FACTS:
                self._marks.clear()
                self._pinned = 0

    def _go_back(self, waiting: Long, served: Long) -> None:
        self._waiting.resize(waiting)
        self._served = served
        self._followed = min(self._followed, self._assignment.trail.size)
        if self.first_flip >= self._followed:
            self.first_flip = unlimited()

    def count_assumptions(self) -> Long:
        return self._marks.size // 3

    @may_raise
    def mark_assumption(self) -> None:
        """Call this before making an assumption, once all that came earlier is propagated."""
        self._marks.push(self._waiting.size)
        self._marks.push(self._served)
        self._marks.push(self._assignment.trail.size)

    def keep_assumptions(self, count: Long) -> None:
        """Undo all decisions, and all assumptions but the first `count`."""
        self.backjump(ASSUMPTIONS)
        if count < self.count_assumptions():
            self._assignment.truncate(self._marks.at(3 * count + 2))
            if count < self._pinned:
                self._pinned = count
                self._go_back(0, 0)
            else:
                self._go_back(self._marks.at(3 * count), self._marks.at(3 * count + 1))
            self._marks.resize(3 * count)

    @may_raise
    def wait_for(self, reason: int) -> None:
        self._waiting.push(reason)

    def forget_waiting(self) -> None:
        """Call this once all that is assigned is true in the standing model."""
        self._waiting.clear()
        self._served, self.first_flip, self._pinned = 0, unlimited(), self.count_assumptions()
        self._followed = min(self._followed, self._assignment.trail.size)
        for index in range(self._saved.size):
            self._saved.put(index, 0)

    @may_raise
    def propagate(self) -> int:
        follows_pins: bool = self._is_eager_everywhere or self._assignment.level() <= self.eager
        conflict: int = NO_REASON
        while self._followed < self._assignment.trail.size and conflict == NO_REASON:
            literal = self._assignment.trail.at(self._followed)
            if not self._model.holds(literal):
                self.first_flip = min(self.first_flip, self._followed)
                conflict = self._follow(literal, follows_pins)
                if conflict == NO_REASON and self._pools.long.has_watchers(negate(literal)):
                    conflict = self._visit_long(negate(literal))
            elif follows_pins:
                conflict = self._follow(literal, True)
            if conflict == NO_REASON and self._pools.learnt.has_watchers(negate(literal)):
                conflict = self._visit_learnt(negate(literal))
            self._followed += 1
        return conflict

    def _holds(self, literal: int) -> bool:
        """Whether a literal is true in the standing model with the flips laid over it."""
        assigned = self._assignment.true_literal(variable_of(literal))
        standing = self._model.true_literal(variable_of(literal))
        return (standing if assigned == NO_LITERAL else assigned) == literal

    @inlined
    @may_raise
    def _follow(self, literal: int, pins: bool) -> int:
        row = self._implications.row(literal)
        self._graph.count_scanned(row.stop - row.start)
        for place in range(row.start, row.stop):
            target = self._implications.at(place).target
            if not (self._assignment.is_true(target) if pins else self._holds(target)):
                if self._assignment.is_false(target):
                    return self._implications.at(place).edge
                self._assignment.assign(target, self._implications.at(place).edge)
        return NO_REASON

    @may_raise
    def _visit_long(self, literal: int) -> int:
        pool = self._pools.long
        following = pool.watches.first(literal)
        while following != NO_WATCH:
            slot, following = following, pool.watches.next(following)
            self._graph.count_scanned(1)
            true = pool.watches.blocker(slot)
            if not self._holds(true):
                pool.fetch_ahead(following)
                true = self._true_literal(pool.store, slot)
            if true == NO_LITERAL:
                free = self._count_free(pool.store, slot)
                if free == 0:
                    return pool.reason(slot)
                if free == 1:
                    self._assignment.assign(self._choice, pool.reason(slot))
                else:
                    self._waiting.push(pool.reason(slot))
            elif self._model.holds(true):
                pool.watches.move(slot, true)
                pool.watches.set_blocker(slot, literal)
            else:
                pool.watches.set_blocker(slot, true)
        return NO_REASON

    def _visit_learnt(self, literal: int) -> int:
        """Propagate learnt clauses. Pinned literals do too, or those would be learnt again."""
        pool, assignment = self._pools.learnt, self._assignment
        following = pool.watches.first(literal)
        while following != NO_WATCH:
            watch, following = following, pool.watches.next(following)
            other = pool.watches.literal(other_watch(watch))
            if not assignment.is_true(other) and not self._rewatch(watch, other):
                if assignment.is_false(other):
                    return pool.reason(watcher(watch))
                assignment.assign(other, pool.reason(watcher(watch)))
        return NO_REASON

    @inlined
    def _rewatch(self, watch: int, other: int) -> bool:
        pool = self._pools.learnt
        for index in range(pool.store.start(watcher(watch)), pool.store.stop(watcher(watch))):
            literal = pool.store.literals.at(index)
            if literal != other and not self._assignment.is_false(literal):
                pool.watches.move(watch, literal)
                return True
        return False

    @inlined
    def _true_literal(self, store: ClauseStore, slot: int) -> int:
        """Return the first literal of a clause that holds, or none."""
        for index in range(store.start(slot), store.stop(slot)):
            if self._holds(store.literals.at(index)):
                return store.literals.at(index)
        return NO_LITERAL

    @inlined
    def _count_free(self, store: ClauseStore, slot: int) -> int:
        """Count a clause's literals that are not false, up to two. One becomes `_choice`."""
        free: int = 0
        for index in range(store.start(slot), store.stop(slot)):
            if not self._assignment.is_false(store.literals.at(index)):
                self._choice = store.literals.at(index)
                free += 1
                if free == 2:
                    break
        return free

    def _examine(self, store: ClauseStore, slot: int) -> int:
        """Return how many literals of a clause are free, or else `_SATISFIED`.

        The free literal that has been in the fewest conflicts becomes `_choice`.
        """
        free: int = 0
        fewest: Long = unlimited()
        self._graph.count_scanned(1)
        for index in range(store.start(slot), store.stop(slot)):
            literal = store.literals.at(index)
            if self._holds(literal):
                return _SATISFIED
            if not self._assignment.is_false(literal):
                free += 1
                if self._assignment.conflicts_of(literal) < fewest:
                    self._choice, fewest = literal, self._assignment.conflicts_of(literal)
        return free

    def is_done(self) -> bool:
        return self._followed == self._assignment.trail.size and self._served == self._waiting.size

    @may_raise
    def serve_next(self) -> int:
        """Look at the next clause that waits, and make one of its literals true if none is."""
        reason = self._waiting.at(self._served)
        free = self._examine(self._pools.of(reason).store, slot_of(reason))
        if free == 0:
            return reason
        if free > 1:
            self.decisions += 1
            self.open_level()
        if free != _SATISFIED:
            self._assignment.assign(self._choice, reason if free == 1 else NO_REASON)
        self._served += 1
        return NO_REASON
