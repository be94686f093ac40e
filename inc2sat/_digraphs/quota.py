"""Meeting lower bounds on the sides' sizes, by choosing that many vertices under push and pop."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence

from inc2sat._front.solver import Solver


class QuotaSearch:
    """Vertex v is variable v. A side is a sign: `side * v` says that v is on it.

    Each depth of the search has one scope for the candidates that it has ruled out, and one for its
    choice. A candidate that has failed is put on the other side, which prunes all that follows.
    """

    def __init__(
        self,
        solver: Solver,
        neighbours: Sequence[Collection[int]],
        needs: dict[int, int],
        cliques: Collection[int],
    ) -> None:
        self._solver = solver
        self._neighbours = neighbours  # by vertex, from 1
        self._size = len(neighbours) - 1
        self._needs = needs  # by side, its lower bound
        self._cliques = cliques  # the sides on which every two vertices must be adjacent
        sides = sorted(needs, key=lambda side: side not in cliques)  # cliques prune best
        self._goals = [(side, left) for side in sides for left in range(needs[side], 0, -1)]
        self._chosen: list[int] = []  # literals
        self._found = False

    def run(self) -> bool:
        """Return whether the bounds can be met. If so, the solver's model meets them."""
        solver = self._solver
        stack = [self._candidates([])]
        solver.push()
        while not self._found:
            side, left = self._goals[len(self._chosen)]
            if len(stack[-1]) >= left and solver.solve():
                self._chosen.append(side * stack[-1].pop())
                solver.push()
                if solver.add_clause(self._chosen[-1:]):
                    stack.append(self._candidates(stack[-1]))
                    solver.push()
                    continue
            else:
                stack.pop()
                solver.pop()
                if not stack:
                    return False
            solver.pop()
            solver.add_clause([-self._chosen.pop()])
        return True

    def _candidates(self, earlier: list[int]) -> list[int]:
        """Return the vertices that could be chosen next, last to be tried first."""
        if len(self._chosen) == len(self._goals):
            self._found = True
            return []
        side, left = self._goals[len(self._chosen)]
        if side in self._cliques and left < self._needs[side]:
            neighbours = self._neighbours[abs(self._chosen[-1])]
            if left + 1 == self._needs[side]:  # `earlier` is long, and holds all lower vertices
                return sorted(other for other in neighbours if other < abs(self._chosen[-1]))
            return [other for other in earlier if other in neighbours]
        if self._is_met():
            self._found = True
            return []
        forced = set(self._solver.backbone() or ())
        possible = {each: self._possible(each, forced) for each in self._needs}
        if any(self._room(possible[each]) < need for each, need in self._needs.items()):
            return []
        chosen = set(self._chosen)
        return [vertex for vertex in possible[side] if side * vertex not in chosen]

    def _possible(self, side: int, forced: set[int]) -> list[int]:
        degree = self._needs[side] - 1 if side in self._cliques else 0
        vertices = range(1, self._size + 1)
        return [
            v for v in vertices if -side * v not in forced and len(self._neighbours[v]) >= degree
        ]

    def _room(self, vertices: list[int]) -> int:
        """Bound how many of these can share a side: of two opposed components only one can."""
        sizes = Counter(map(self._solver.component, vertices))
        return sum(max(sizes[root], sizes[-root]) for root in set(map(abs, sizes)))

    def _is_met(self) -> bool:
        """Whether the model meets the bounds, after a greedy try at filling the short side."""
        side, lack, model = self._shortfall()
        if lack > 0:
            self._solver.prefer([-literal for literal in model if literal * side < 0][:lack])
            lack = self._shortfall()[1]
        return lack <= 0

    def _shortfall(self) -> tuple[int, int, list[int]]:
        self._solver.solve()
        model = (self._solver.get_model() or [])[: self._size]
        lacks = {
            side: need - sum(side * x > 0 for x in model) for side, need in self._needs.items()
        }
        side = max(lacks, key=lacks.__getitem__)
        return side, lacks[side], model
