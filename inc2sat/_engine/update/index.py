"""Finding a clause by its literals, for removal. Nothing is indexed until an older one goes."""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._engine.storage.clauses import NO_CLAUSE, ClauseStack
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate


class ClauseIndex:
    """A hash table whose chains run from newer clauses to older ones."""

    def __init__(self, clauses: ClauseStack) -> None:
        self._clauses = clauses
        self._heads = Ints(True)  # by bucket, its newest clause
        self._older = Ints()  # by clause, the next in its bucket
        self._buckets: Long = 0  # a power of two, or 0 if the table must be rebuilt
        self._newest = NO_CLAUSE  # the last clause indexed

    @may_raise
    def find(self, first: int, second: int, literals: tuple[int, ...] | None, newest: int) -> int:
        """Return the newest copy of a clause among those up to `newest`, if there is one."""
        clause = newest
        if clause != NO_CLAUSE and self._matches(clause, first, second, literals):
            return clause
        self._catch_up()
        clause = self._heads.at(self._bucket(first, second))
        while clause > newest or (clause and not self._matches(clause, first, second, literals)):
            clause = self._older.at(clause)
        return clause

    @may_raise
    def _matches(
        self, clause: int, first: int, second: int, literals: tuple[int, ...] | None
    ) -> bool:
        if not self._clauses.is_pair(clause, first, second):
            return False
        if first != negate(second):
            return True
        return set(self._clauses.long_literals(clause) or ()) == set(literals or ())

    def forget(self, clause: int) -> None:
        """Take out a clause that is about to go."""
        if clause > self._newest:
            return
        bucket = self._bucket_of(clause)
        newer = self._heads.at(bucket)
        if newer == clause:
            self._heads.put(bucket, self._older.at(clause))
            return
        while self._older.at(newer) != clause:
            newer = self._older.at(newer)
        self._older.put(newer, self._older.at(clause))

    def truncate(self, kept: int) -> None:
        self._newest = min(self._newest, kept)

    def reset(self) -> None:
        self._buckets = self._newest = 0

    @may_raise
    def _catch_up(self) -> None:
        self._older.reserve(self._clauses.count + 1)
        if self._clauses.count >= self._buckets:
            self._start_afresh()
        for clause in range(self._newest + 1, self._clauses.count + 1):
            if not self._clauses.is_removed(clause):
                bucket = self._bucket_of(clause)
                self._older.put(clause, self._heads.at(bucket))
                self._heads.put(bucket, clause)
            self._newest = clause

    @may_raise
    def _start_afresh(self) -> None:
        buckets: Long = 16
        while buckets <= self._clauses.count:
            buckets *= 2
        self.reset()
        self._heads.reserve(buckets)
        for bucket in range(buckets):
            self._heads.put(bucket, NO_CLAUSE)
        self._buckets = buckets

    def _bucket_of(self, clause: int) -> int:
        return self._bucket(self._clauses.first(clause), self._clauses.second(clause))

    def _bucket(self, first: Long, second: Long) -> int:
        """Hash an unordered pair. No product exceeds 63 bits."""
        mixed: Long = min(first, second) * 1_327_217_885 ^ max(first, second) * 1_779_033_703
        mixed = ((mixed ^ mixed >> 29) & 0x7FFF_FFFF) * 1_518_500_249
        return (mixed >> 22) & (self._buckets - 1)
