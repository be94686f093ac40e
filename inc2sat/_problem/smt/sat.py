"""What the theory loop needs of a SAT solver, and how long it lets one search.

Literals are DIMACS numbers.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Protocol, TypeVar

from inc2sat._front.embedded import UNKNOWN, Unknown
from inc2sat._front.snapshot import Snapshot

_Found = TypeVar("_Found")

CONFLICT_BUDGET: float = 10_000
_PROPAGATIONS_A_CONFLICT = 500
_CONFLICTS_A_SEARCH = 20
_LATER_SHARE = 0.1  # of the budget, once it has been spent in vain


class SatSolver(Protocol):
    # Clauses live in scopes. Without search, `add_clause` returns the verdict. `remove_clause`
    # takes the newest copy that is in no scope above a level.
    def new_variable(self) -> int: ...
    def add_clause(self, clause: Sequence[int]) -> bool: ...
    def add_clauses(self, clauses: Iterable[Sequence[int]] | memoryview) -> None: ...
    def remove_clause(self, clause: Sequence[int], level: int) -> None: ...
    def push(self) -> None: ...
    def pop(self, count: int) -> None: ...

    # The standing model. `flip` moves it to one that the caller knows to satisfy the clauses.
    # `prefer` makes each literal true if the earlier ones allow it, and returns the others.
    def holds(self, number: int) -> bool: ...
    def model(self) -> Snapshot: ...
    def flip(self, numbers: list[int]) -> None: ...
    def prefer(self, numbers: list[int]) -> list[int]: ...

    # `solve` first brings the standing model up to date. It returns the literals in which a model
    # of the assumptions departs from that, or None if there is no such model.
    def solve(self, assumptions: list[int]) -> list[int] | None: ...

    # If the clauses have a model: what unit propagation gives, and all that they force
    # under assumptions, or None if those have none.
    def propagate(self) -> list[int]: ...
    def backbone(self, assumptions: list[int]) -> list[int] | None: ...

    # If they have none: some of them that have none by themselves.
    def core(self) -> list[list[int]]: ...

    # `limited` makes one of the calls that search. If its budget runs out, that has no effect.
    def limited(
        self,
        call: Callable[[list[int]], _Found],
        numbers: list[int],
        conflicts: float,
        propagations: float,
    ) -> _Found | Unknown: ...

    # After the clock has cut a call short, this must come before any other.
    def recover(self) -> None: ...


class ConflictBudget:
    """A limit on the SAT solver, for problems that count.

    A SAT solver takes exponential time to see that 13 people do not fit in 12 places, and CP-SAT
    does not. So where rules count, a call of the SAT solver gives up after so much work.
    """

    def __init__(self, solver: SatSolver, scale: int = 1) -> None:
        self._solver = solver
        self._scale = scale  # of a single search, in a later turn
        self._share = 1.0

    def run(
        self, call: Callable[[list[int]], _Found], numbers: list[int], searches: int
    ) -> _Found | Unknown:
        """A call of many searches gets more conflicts, and any number of propagations."""
        if searches:
            budget = CONFLICT_BUDGET + _CONFLICTS_A_SEARCH * searches, math.inf
        else:
            conflicts = CONFLICT_BUDGET * self._scale
            budget = max(conflicts * self._share, 1), conflicts * _PROPAGATIONS_A_CONFLICT
        if (found := self._solver.limited(call, numbers, *budget)) is UNKNOWN:
            self._share = _LATER_SHARE
        return found

    def solve(self, assumptions: list[int]) -> list[int] | Unknown | None:
        return self.run(self._solver.solve, assumptions, 0)
