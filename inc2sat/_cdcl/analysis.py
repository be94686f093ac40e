"""Working back from a conflict to a clause worth learning, or to the assumptions behind it."""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._cdcl.assignment import ASSUMPTIONS, FACTS, NO_REASON, Assignment
from inc2sat._cdcl.pools import Pools, is_learnt, slot_of
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, negate, to_dimacs, variable_of


class Trace:
    """What a refutation used, for explanations and proofs."""

    def __init__(self) -> None:
        self.clauses: set[int] = set()
        self.lemmas: list[list[int]] = []


class Analysis:
    def __init__(self, assignment: Assignment, pools: Pools) -> None:
        self._assignment = assignment
        self._pools = pools
        self._is_seen = Ints()  # by variable
        self._open: Long = 0  # how many seen literals of the newest level are still to be resolved
        self.learnt = Ints()  # it forces its first literal, and its second is the newest
        self.core = Ints()  # assumptions
        self.conflicts: Long = 0
        self.trace: Trace | None = None

    @may_raise
    def reserve(self, variables: Long) -> None:
        self._is_seen.reserve(variables + 1)
        self.learnt.reserve(variables + 1)
        self.core.reserve(variables + 2)

    def set_trace(self, trace: Trace | None) -> None:
        self.trace = trace

    @may_raise
    def level_of(self, conflict: int) -> int:
        level: int = FACTS
        for index in range(self._pools.size(conflict)):
            level = max(level, self._assignment.level_of(self._pools.literal(conflict, index)))
        return level

    @may_raise
    def learn(self, conflict: int) -> int:
        """Resolve back to the first unique implication point, and return the level to jump to."""
        assignment, learnt = self._assignment, self.learnt
        self.conflicts += 1
        learnt.clear()
        learnt.append(NO_LITERAL)
        self._open = 0
        self._resolve(conflict, NO_LITERAL, assignment.level())
        index = assignment.trail.size
        while learnt.at(0) == NO_LITERAL:
            index -= 1
            literal = assignment.trail.at(index)
            if self._take(literal):
                if self._open:
                    self._resolve(assignment.reason_of(literal), literal, assignment.level())
                else:
                    learnt.put(0, negate(literal))
        self._shorten()
        for index in range(2, learnt.size):
            if assignment.level_of(learnt.at(index)) > assignment.level_of(learnt.at(1)):
                learnt.swap(1, index)
        if self.trace is not None:
            self.trace.lemmas.append([to_dimacs(learnt.at(each)) for each in range(learnt.size)])
        return assignment.level_of(learnt.at(1)) if learnt.size > 1 else FACTS

    @may_raise
    def _shorten(self) -> None:
        """Leave out each literal whose own reason lies within the clause."""
        learnt = self.learnt
        size: Long = 1
        for index in range(1, learnt.size):
            reason = self._assignment.reason_of(learnt.at(index))
            if reason != NO_REASON and self._is_covered(reason):
                self._note_use(reason)
            else:
                learnt.swap(size, index)
                size += 1
        for index in range(1, learnt.size):
            self._is_seen.put(variable_of(learnt.at(index)), False)
        learnt.resize(size)

    @may_raise
    def _is_covered(self, reason: int) -> bool:
        for index in range(self._pools.size(reason)):
            literal = self._pools.literal(reason, index)
            is_seen = self._is_seen.at(variable_of(literal))
            if not is_seen and self._assignment.level_of(literal) != FACTS:
                return False
        return True

    @may_raise
    def core_of_conflict(self, conflict: int) -> None:
        """Find the assumptions behind a conflict in which no decision had a part."""
        self.core.clear()
        self._open = 0
        self._resolve(conflict, NO_LITERAL, ASSUMPTIONS)
        self._collect_core()

    @may_raise
    def core_of_literal(self, literal: int) -> None:
        """The same for an assumption that is already false."""
        self.core.clear()
        self.core.append(literal)
        self._open = 0
        self._see(literal, ASSUMPTIONS)
        self._collect_core()

    @may_raise
    def _collect_core(self) -> None:
        assignment = self._assignment
        index = assignment.end_of(ASSUMPTIONS)
        while self._open:
            index -= 1
            literal = assignment.trail.at(index)
            if self._take(literal):
                if assignment.reason_of(literal) == NO_REASON:
                    self.core.append(literal)
                else:
                    self._resolve(assignment.reason_of(literal), literal, ASSUMPTIONS)
        if self.trace is not None:
            for index in range(assignment.end_of(FACTS)):
                self.trace.clauses.add(
                    self._pools.clause(assignment.reason_of(assignment.trail.at(index)))
                )

    @may_raise
    def _resolve(self, reason: int, pivot: int, level: int) -> None:
        self._note_use(reason)
        for index in range(self._pools.size(reason)):
            if self._pools.literal(reason, index) != pivot:
                self._see(self._pools.literal(reason, index), level)

    @may_raise
    def _note_use(self, reason: int) -> None:
        if is_learnt(reason):
            self._pools.learnt.store.note_use(slot_of(reason), self.conflicts)
        elif self.trace is not None:
            self.trace.clauses.add(self._pools.clause(reason))

    def _see(self, literal: int, level: int) -> None:
        """Take in a false literal: to be resolved if it is of this level, and else to be learnt."""
        if self._assignment.level_of(literal) != FACTS and not self._is_seen.at(
            variable_of(literal)
        ):
            self._is_seen.put(variable_of(literal), True)
            self._assignment.count_conflict(literal)
            if self._assignment.level_of(literal) == level:
                self._open += 1
            else:
                self.learnt.append(literal)

    def _take(self, literal: int) -> bool:
        if not self._is_seen.at(variable_of(literal)):
            return False
        self._is_seen.put(variable_of(literal), False)
        self._open -= 1
        return True
