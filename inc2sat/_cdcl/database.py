"""The user's clauses as the CDCL search reads them, whichever model it starts from."""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._base.clock import stay_interruptible
from inc2sat._base.native import Long, exposed, may_raise
from inc2sat._cdcl.fallback import FallbackSolver
from inc2sat._cdcl.implications import Implications
from inc2sat._cdcl.occurrences import Occurrences
from inc2sat._cdcl.store import ClauseStore
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.clauses import NO_CLAUSE, ClauseStack, edge_count
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import from_dimacs

_WIDE = 32  # literals


class ClauseDatabase:
    """It follows the engine's stack of clauses."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._clauses = graph.clauses
        self.implications = Implications(graph)
        self.long = ClauseStore()
        self.occurrences = Occurrences(self.long)
        self.fallback: FallbackSolver = FallbackSolver()
        self.fallbacks: Long = 0  # how many questions it has been asked
        self.stored = NO_CLAUSE  # the last clause that has been taken in
        self._is_new = True
        self._literals = Ints()  # of the clause at hand

    @may_raise
    def catch_up(self) -> None:
        is_first: bool = self._is_new and self._clauses.count > NO_CLAUSE
        if is_first:
            self._is_new = False
            self.implications.make_all()
        for clause in range(self.stored + 1, self._clauses.count + 1):
            stay_interruptible(clause)
            numbers = self._clauses.long_literals(clause)
            if numbers is not None:
                set_from_dimacs(self._literals, numbers)
                _shuffle_if_wide(self._literals)
                self.long.add(self._literals, clause)
            elif not is_first:
                self.implications.forget(clause)
            self.stored = clause

    def read(self, clause: int) -> Ints:
        """Return a clause's literals, in a list that the next call overwrites."""
        set_from_dimacs(self._literals, _dimacs_literals(self._clauses, clause))
        return self._literals

    def size(self) -> Long:
        """Return about how many variables and literals the formula has."""
        return (
            self.graph.nodes.variables + edge_count(self._clauses.count) + self.long.literals.size
        )

    def count_fallback(self) -> None:
        self.fallbacks += 1

    @may_raise
    def remove(self, clause: int) -> None:
        """Call this before the engine loses the clause."""
        self.fallback.cut(clause - 1)
        if clause <= self.stored:
            self.implications.forget(clause)
        slot = self.long.slot_with(clause)
        if slot:
            self.long.remove(slot)

    @may_raise
    def cut(self, kept: int) -> None:
        """Call this before the engine loses the clauses after `kept`, unless they are holes."""
        self.fallback.cut(kept)
        for clause in range(kept + 1, min(self.stored, self._clauses.count) + 1):
            self.implications.forget(clause)
        self.occurrences.cut(kept)
        self.long.cut(kept)
        self.stored = min(self.stored, kept)


def _shuffle_if_wide(literals: Ints) -> None:
    """A clause is read in full whenever its first true literal goes, and users go in order.

    Shuffled, that happens only about log n times as all its n literals go one by one.
    """
    state: Long = literals.size
    for index in range(1, literals.size if literals.size > _WIDE else 0):
        state = state * 48_271 % 2_147_483_647  # Park and Miller's generator
        literals.swap(index, state % (index + 1))


@may_raise
def set_from_dimacs(literals: Ints, numbers: Sequence[int]) -> None:
    """Let a list hold just the literals of some DIMACS numbers."""
    literals.clear()
    for number in numbers:
        literals.push(from_dimacs(number))


@exposed
def dimacs_between(clauses: ClauseStack, start: int, stop: int) -> list[Sequence[int]]:
    """Return the clauses in force after `start` and up to `stop`."""
    found = []
    for clause in range(start + 1, stop + 1):
        stay_interruptible(clause)
        if not clauses.is_removed(clause):
            found.append(_dimacs_literals(clauses, clause))
    return found


def _dimacs_literals(clauses: ClauseStack, clause: int) -> Sequence[int]:
    return clauses.long_literals(clause) or clauses.as_dimacs(clause)
