"""Unit propagation over all of the user's clauses, kept on the engine's trail for it."""

from __future__ import annotations

from inc2sat._base.clock import stay_interruptible
from inc2sat._base.native import Long, may_raise
from inc2sat._cdcl.database import NO_OCCURRENCE, ClauseDatabase
from inc2sat._engine.graph.trail import Trail
from inc2sat._engine.query.consequences import EVERYTHING
from inc2sat._engine.query.forcing import propagate_short
from inc2sat._engine.storage.clauses import NO_EDGE, clause_of
from inc2sat._engine.storage.literals import NO_LITERAL, by_variable, from_dimacs, negate, to_dimacs


class UnitPropagation:
    """The formula must be satisfiable, and for `listed` so must the assumptions with it."""

    def __init__(self, database: ClauseDatabase, trail: Trail) -> None:
        self._graph = database.graph
        self._clauses = database.graph.clauses
        self._trail = trail
        self._store = database.long
        self._occurrences = database.occurrences

    def listed(self, assumptions: list[int], since: int) -> list[int]:
        """Return what unit propagation gives, without what the scopes up to `since` give alone."""
        clauses, trail = self._clauses, self._trail
        self._occurrences.catch_up(self._graph.nodes.variables)
        self._catch_up()
        start: Long = 0 if since == EVERYTHING else trail.length_at(clauses.last_of_level(since))
        older = (
            self._from_lasting(since)
            if since != EVERYTHING and start < trail.literals.size and clauses.has_lasting(since)
            else None
        )
        known = trail.literals.size
        trail.begin(clauses.count)
        for number in assumptions:
            trail.add(from_dimacs(number))
        self._propagate(known)
        numbers = trail.numbers_from(start)
        trail.abandon()
        return by_variable([each for each in numbers if each not in older] if older else numbers)

    def _from_lasting(self, level: int) -> set[int]:
        """Return what a level's lasting clauses add to its checkpoint, and catch up again."""
        trail = self._trail
        trail.cut(self._clauses.last_of_level(level))
        known = trail.literals.size
        trail.begin(self._clauses.count)
        trail.leave_out_above(level)
        self._extend()
        numbers = set(trail.numbers_from(known))
        self._catch_up()
        return numbers

    def in_order(self, assumptions: list[int]) -> list[int]:
        """Return what the assumptions add, as it would lie on MiniSat's trail. Call `listed` first.

        Each assumption is followed by what it implies, breadth first and by the age of the clauses.
        A false assumption ends the list. So does a false clause, with the literal that it forces.
        """
        found: list[int] = []
        places: dict[int, int] = {}  # by literal, in `found`
        followed: Long = 0
        for number in assumptions:
            assumed = from_dimacs(number)
            if self._is_known(negate(assumed), places):
                break
            if not self._is_known(assumed, places):
                places[assumed] = len(found)
                found.append(assumed)
            while followed < len(found):
                stay_interruptible(followed)
                if not self._follow(found[followed], found, places):
                    return [to_dimacs(each) for each in found]
                followed += 1
        return [to_dimacs(each) for each in found]

    @may_raise
    def _is_known(self, literal: int, places: dict[int, int]) -> bool:
        return self._trail.has(literal) or literal in places

    @may_raise
    def _follow(self, literal: int, found: list[int], places: dict[int, int]) -> bool:
        """Add what the clauses of a literal's negation force, and return False on a conflict."""
        visits: list[tuple[int, int, int]] = []  # a clause, and its other literal or else its slot
        self._list_edges(self._graph.edges.first_linked(literal), visits)
        if not self._graph.components.is_alone(literal):
            self._list_edges(self._graph.edges.first_parked(literal), visits)
        for slot in self._slots_with(negate(literal)):
            visits.append((self._store.number(slot), NO_LITERAL, slot))
        visits.sort()
        for visit in visits:
            forced: int = self._forced_by(visit[2], literal, places) if visit[2] else visit[1]
            if forced != NO_LITERAL and not self._is_known(forced, places):
                places[forced] = len(found)
                found.append(forced)
                if self._is_known(negate(forced), places):
                    return False
        return True

    @may_raise
    def _list_edges(self, edge: int, visits: list[tuple[int, int, int]]) -> None:
        while edge != NO_EDGE:
            visits.append((clause_of(edge), self._clauses.target(edge), 0))
            edge = self._graph.edges.next_in_list(edge)

    @may_raise
    def _forced_by(self, slot: int, cause: int, places: dict[int, int]) -> int:
        """Return a long clause's only literal that is not false, or else the last to turn false."""
        free: int = NO_LITERAL
        last: int = NO_LITERAL
        for index in range(self._store.start(slot), self._store.stop(slot)):
            literal = self._store.literals.at(index)
            if not self._is_known(negate(literal), places):
                if free != NO_LITERAL:
                    return NO_LITERAL
                free = literal
            elif literal != negate(cause) and (
                last == NO_LITERAL or places.get(negate(literal), -1) > places.get(negate(last), -1)
            ):
                last = literal
        return last if free == NO_LITERAL else free

    def _slots_with(self, literal: int) -> list[int]:
        slots, occurrence = [], self._occurrences.first(literal)
        while occurrence != NO_OCCURRENCE:
            slots.append(self._occurrences.slot(occurrence))
            occurrence = self._occurrences.next(occurrence)
        return slots

    @may_raise
    def _catch_up(self) -> None:
        clauses, trail = self._clauses, self._trail
        trail.abandon()
        while trail.done() < clauses.count:
            self._graph.keep_time()
            trail.begin(clauses.last_of_level(clauses.level_of(trail.done() + 1)))
            self._extend()
            trail.commit()

    @may_raise
    def _extend(self) -> None:
        """Propagate the clauses that the trail covers after its last checkpoint."""
        trail, store = self._trail, self._store
        known = trail.literals.size
        propagate_short(self._clauses, trail)
        for slot in range(store.slots_up_to(trail.done()), store.slots_up_to(trail.newest)):
            self._examine(slot + 1)
        self._propagate(known)

    @may_raise
    def _propagate(self, index: Long) -> None:
        """Follow the literals on the trail from an index on, through short and long clauses."""
        trail = self._trail
        while index < trail.literals.size:
            trail.propagate()
            due: dict[int, None] = {}  # so that a wide clause is read once for many literals
            while index < trail.literals.size:
                for slot in self._slots_with(negate(trail.literals.at(index))):
                    due[slot] = None
                index += 1
            for slot in due:
                self._examine(slot)

    def _examine(self, slot: int) -> None:
        if not self._trail.covers(self._store.number(slot)):
            return
        free: int = NO_LITERAL
        for index in range(self._store.start(slot), self._store.stop(slot)):
            literal = self._store.literals.at(index)
            if not self._trail.has(negate(literal)):
                if free != NO_LITERAL:
                    return
                free = literal
        if free != NO_LITERAL:
            self._trail.add(free)
