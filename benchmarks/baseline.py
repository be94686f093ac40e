"""The plain-Python baseline: it repairs one model, and keeps nothing else."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence


class ModelRepair:
    """Lists are indexed by signed literal, so a negative one counts from the end."""

    def __init__(self, base: Iterable[Sequence[int]], n: int) -> None:
        self.implied: list[list[int]] = [[] for _ in range(2 * n + 1)]
        self.true = [False] * (n + 1) + [True] * n
        self.trail: list[int] = []
        self.scopes: list[tuple[int, bool]] = []
        self.satisfiable = True
        for clause in base:
            self.add_clause(clause)

    def _walk(self, start: Sequence[int]) -> Iterator[Sequence[int] | None]:
        """Yield () after each step, then the literals to flip, or None on a conflict."""
        implied, true = self.implied, self.true
        seen = set(start)
        if any(-x in seen for x in start):
            yield None
            return
        flips = [x for x in seen if not true[x]]
        for x in flips:
            for y in implied[x]:
                if y not in seen:
                    if -y in seen:
                        yield None
                        return
                    seen.add(y)
                    if not true[y]:
                        flips.append(y)
            yield ()
        yield flips

    def add_clause(self, clause: Sequence[int]) -> bool:
        if not self.satisfiable:
            return False
        a, b, true = clause[0], clause[-1], self.true
        if not (true[a] or true[b]):
            walks = [self._walk((a,)), self._walk((b,))]
            while walks:
                walk = walks.pop(0)
                flips = next(walk)
                if flips:
                    for x in flips:
                        true[x], true[-x] = True, False
                    break
                if flips is not None:
                    walks.append(walk)
            else:
                self.satisfiable = False
                return False
        self.implied[-a].append(b)
        self.implied[-b].append(a)
        if self.scopes:
            self.trail += (-a, -b)
        return True

    def remove_clause(self, clause: Sequence[int]) -> bool:
        """The model still holds. No scope may be open, and the formula must be satisfiable."""
        a, b = clause[0], clause[-1]
        self.implied[-a].remove(b)
        self.implied[-b].remove(a)
        return True

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        return self.satisfiable and None not in self._walk(assumptions)

    def push(self) -> None:
        self.scopes.append((len(self.trail), self.satisfiable))

    def pop(self) -> None:
        size, self.satisfiable = self.scopes.pop()
        while len(self.trail) > size:
            self.implied[self.trail.pop()].pop()
