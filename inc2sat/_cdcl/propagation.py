"""Following what assigned literals imply, as far as that departs from the standing model.

An assigned literal that is already true is only *pinned*: whatever it implies is true too. One that
was false is *flipped*. It follows its edges, and visits the clauses that watch its negation. Such a
clause moves its watch, holds by another flip, forces its last free literal, is in conflict, or
*waits* for a decision. Once no clause waits, the flips are a model, however large the formula is.
"""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._cdcl.assignment import ASSUMPTIONS, FACTS, NO_REASON, Assignment, StandingModel
from inc2sat._cdcl.database import ClauseDatabase
from inc2sat._cdcl.pools import NO_WATCH, Pool, Pools, other_watch, slot_of, watch_of, watcher
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, negate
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

    @may_raise
    def open_level(self) -> None:
        self._saved.push(self._waiting.size)
        self._saved.push(self._served)
        self._assignment.open_level()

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
        trail = self._assignment.trail
        conflict: int = NO_REASON
        while self._followed < trail.size and conflict == NO_REASON:
            literal = trail.at(self._followed)
            self._followed += 1
            is_flipped: bool = not self._model.holds(literal)
            if is_flipped:
                self.first_flip = min(self.first_flip, self._followed - 1)
            if is_flipped or self._follows_pins():
                conflict = self._follow(literal)
            if (
                conflict == NO_REASON
                and is_flipped
                and self._pools.long.has_watchers(negate(literal))
            ):
                conflict = self._visit_long(negate(literal))
            if conflict == NO_REASON and self._pools.learnt.has_watchers(negate(literal)):
                conflict = self._visit_learnt(negate(literal))
        return conflict

    def _follows_pins(self) -> bool:
        return self._is_eager_everywhere or self._assignment.level() <= self.eager

    @may_raise
    def _follow(self, literal: int) -> int:
        row, pins = self._implications.row(literal), self._follows_pins()
        self._graph.count_scanned(row.stop - row.start)
        for place in range(row.start, row.stop):
            target = self._implications.at(place).target
            is_new: bool = (pins | (not self._model.holds(target))) & (
                not self._assignment.is_true(target)
            )
            if is_new | self._assignment.is_false(target):  # one branch, which is seldom taken
                if self._assignment.is_false(target):
                    return self._implications.at(place).edge
                self._assignment.assign(target, self._implications.at(place).edge)
        return NO_REASON

    @may_raise
    def _visit_long(self, literal: int) -> int:
        pool = self._pools.long
        watch = pool.watches.first(literal)
        while watch != NO_WATCH:
            slot, watch = watcher(watch), pool.watches.next(watch)
            if self._assignment.is_true(pool.watches.blocker(watch_of(slot, 0))):
                self._graph.count_scanned(1)
                continue
            pool.fetch_ahead(watch)
            free = self._examine(pool, slot)
            if free == 0:
                return pool.reason(slot)
            if free == 1:
                self._assignment.assign(self._choice, pool.reason(slot))
            elif free > 1:
                self._waiting.push(pool.reason(slot))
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

    def _rewatch(self, watch: int, other: int) -> bool:
        pool = self._pools.learnt
        for index in range(pool.store.start(watcher(watch)), pool.store.stop(watcher(watch))):
            literal = pool.store.literals.at(index)
            if literal != other and not self._assignment.is_false(literal):
                pool.watches.move(watch, literal)
                return True
        return False

    def _examine(self, pool: Pool, slot: int) -> int:
        """Return how many literals of a clause are free, or else `_SATISFIED`.

        The free literal that has been in the fewest conflicts becomes `_choice`.
        """
        free: int = 0
        self._graph.count_scanned(1)
        if self._assignment.is_true(pool.watches.blocker(watch_of(slot, 0))):
            return _SATISFIED
        for index in range(pool.store.start(slot), pool.store.stop(slot)):
            literal = pool.store.literals.at(index)
            if not self._assignment.is_false(literal):
                if self._model.holds(literal):
                    pool.watch(slot, literal, NO_LITERAL)
                    return _SATISFIED
                if self._assignment.is_true(literal):
                    pool.watches.set_blocker(watch_of(slot, 0), literal)
                    return _SATISFIED
                conflicts = self._assignment.conflicts_of(literal)
                if not free or conflicts < self._assignment.conflicts_of(self._choice):
                    self._choice = literal
                free += 1
        return free

    def is_done(self) -> bool:
        return self._followed == self._assignment.trail.size and self._served == self._waiting.size

    @may_raise
    def serve_next(self) -> int:
        """Look at the next clause that waits, and make one of its literals true if none is."""
        reason = self._waiting.at(self._served)
        free = self._examine(self._pools.of(reason), slot_of(reason))
        if free == 0:
            return reason
        if free > 1:
            self.decisions += 1
            self.open_level()
        if free != _SATISFIED:
            self._assignment.assign(self._choice, reason if free == 1 else NO_REASON)
        self._served += 1
        return NO_REASON
