"""Finding a clause by its literals, for removal. It indexes nothing until it is first asked."""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.ints import Ints


class Index:
    """A hash table whose chains run from newer clauses to older ones."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.heads = Ints(True)  # by bucket, its newest clause
        self.older = Ints()  # by clause, the next in its bucket
        self.buckets = 0  # a power of two, or 0 if the table must be rebuilt
        self.newest = 0  # the last clause indexed

    def reset(self) -> None:
        self.buckets = self.newest = 0

    def catch_up(self) -> None:
        graph = self.graph
        self.older.reserve(graph.clauses + 1)
        if graph.clauses >= self.buckets:
            buckets = 16
            while buckets <= graph.clauses:
                buckets *= 2
            self.reset()
            self.heads.reserve(buckets)
            for bucket in range(buckets):
                self.heads.data[bucket] = 0
            self.buckets = buckets
        for clause in range(self.newest + 1, graph.clauses + 1):
            if not graph.is_removed(clause):
                bucket = self._bucket_of(clause)
                self.older.data[clause] = self.heads.data[bucket]
                self.heads.data[bucket] = clause
            self.newest = clause

    def find(self, first: int, second: int, newer: int) -> int:
        """Return the newest clause with these literals that is older than `newer` (0: any)."""
        edges = self.graph.edges
        clause = self.older.data[newer] if newer else self.heads.data[self._bucket(first, second)]
        while clause:
            one, other = edges[2 * clause].target, edges[2 * clause + 1].target
            if (one == first and other == second) or (one == second and other == first):
                break
            clause = self.older.data[clause]
        return clause

    def forget(self, clause: int) -> None:
        heads, older = self.heads.data, self.older.data
        bucket = self._bucket_of(clause)
        if heads[bucket] == clause:
            heads[bucket] = older[clause]
            return
        newer = heads[bucket]
        while older[newer] != clause:
            newer = older[newer]
        older[newer] = older[clause]

    def _bucket_of(self, clause: int) -> int:
        edges = self.graph.edges
        return self._bucket(edges[2 * clause].target, edges[2 * clause + 1].target)

    def _bucket(self, first: int, second: int) -> int:
        """Hash an unordered pair. No product exceeds 63 bits."""
        mixed = min(first, second) * 1_327_217_885 ^ max(first, second) * 1_779_033_703
        mixed = ((mixed ^ mixed >> 29) & 0x7FFF_FFFF) * 1_518_500_249
        return (mixed >> 22) & (self.buckets - 1)
