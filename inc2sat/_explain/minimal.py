"""Making a core minimal by deletion, whether it holds clauses, assumptions or rules."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any, Generic, Protocol, TypeVar

from inc2sat._base.clock import Clock

_Item = TypeVar("_Item", bound=Hashable)
_Move = TypeVar("_Move")
_MANY_CLAUSES = 32


class Rotatable(Protocol[_Item, _Move]):
    """An assignment that violates just one item of a core, and that model rotation can change."""

    def moves(self, item: _Item) -> Iterable[_Move]:
        """Return some moves that may mend an item."""

    def make(self, move: _Move) -> _Move:
        """Make a move, and return the move that undoes it."""

    def sole_broken(self, move: _Move) -> _Item | None:
        """Return the only item that is broken after a move, if there is just one."""


# These are plain classes, since `dataclasses` would add 40 % to the time of `import inc2sat`.
class Satisfiable(Generic[_Item]):
    def __init__(self, values: Rotatable[_Item, Any] | None = None) -> None:
        self.values = values


class Unsatisfiable(Generic[_Item]):
    def __init__(self, core: Iterable[_Item] | None = None) -> None:
        self.core = core  # a smaller one, if the solver gave one


_CoreTest = Callable[[_Item, Iterator[_Item]], Satisfiable[_Item] | Unsatisfiable[_Item]]


def minimal_core(core: list[_Item], test: _CoreTest[_Item], clock: Clock) -> list[_Item]:
    """Try to do without each item, the last first. `test` gets that item, and all the others."""
    untried, members = list(core), set(core)
    needed: dict[_Item, None] = {}
    visited: set[_Item] = set()
    while untried:
        item = untried.pop()
        if item not in needed:
            clock.step()
            outcome = test(item, chain((each for each in untried if each not in needed), needed))
            if isinstance(outcome, Satisfiable):
                found = _rotate(item, outcome.values, visited, clock) if outcome.values else ()
                needed |= dict.fromkeys(filter(members.__contains__, (item, *found)))
            elif outcome.core is not None:
                untried = list(outcome.core)
    return [item for item in core if item in needed]


def _rotate(
    start: _Item, values: Rotatable[_Item, _Move], visited: set[_Item], clock: Clock
) -> Iterator[_Item]:
    """Yield more needed items, by model rotation (Belov and Marques-Silva).

    Mend the one broken item by a move. If that again breaks just one, this one is needed too, and
    the walk goes on from it. So a long chain or ring takes one solve, and not one for each item.
    """
    visited.add(start)
    untried, undoing = [iter(values.moves(start))], list[_Move]()
    while untried:
        for move in untried[-1]:
            clock.step()
            undoing.append(values.make(move))
            broken = values.sole_broken(move)
            if broken is not None and broken not in visited:
                visited.add(broken)
                untried.append(iter(values.moves(broken)))
                yield broken
                break
            values.make(undoing.pop())
        else:
            clock.step()
            untried.pop()
            if undoing:
                values.make(undoing.pop())


def occurrences_in(clauses: Mapping[int, Sequence[int]]) -> dict[int, list[int]]:
    """Return, by literal, the keys of the clauses that have it."""
    occurrences = defaultdict(list)
    for number, clause in clauses.items():
        for literal in clause:
            occurrences[literal].append(number)
    return occurrences


class ClauseValues:
    """A model of all clauses but one, in which variables can be flipped.

    It is a `Rotatable` whose items are the keys of clauses, and whose moves make a literal true.
    """

    def __init__(
        self,
        clauses: Mapping[int, Sequence[int]],
        occurrences: Mapping[int, list[int]],
        holds: Callable[[int], bool],
    ) -> None:
        self._clauses = clauses
        self._occurrences = occurrences
        self._held_at_first = holds
        self._flipped: set[int] = set()
        self._true_literals: dict[int, int] = {}  # by clause, once it has been looked at
        self._tried: set[int] = set()  # the moves that touch many clauses, and so get one try

    def _holds(self, literal: int) -> bool:
        return self._held_at_first(literal) != (abs(literal) in self._flipped)

    def moves(self, item: int) -> Iterator[int]:
        for literal in self._clauses[item]:
            if literal not in self._tried:
                touched = (self._occurrences.get(each, ()) for each in (literal, -literal))
                if sum(map(len, touched)) > _MANY_CLAUSES:
                    self._tried.add(literal)
                yield literal

    def make(self, move: int) -> int:
        self._flipped ^= {abs(move)}
        for literal, change in ((move, 1), (-move, -1)):
            for clause in self._occurrences.get(literal, ()):
                if clause in self._true_literals:
                    self._true_literals[clause] += change
        return -move

    def sole_broken(self, move: int) -> int | None:
        counts, touched = self._true_literals, self._occurrences.get(-move, ())
        for clause in touched:
            if clause not in counts:
                counts[clause] = sum(map(self._holds, self._clauses[clause]))
        broken = [clause for clause in touched if not counts[clause]]
        return broken[0] if len(broken) == 1 else None
