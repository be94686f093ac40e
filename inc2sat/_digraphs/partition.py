"""Splitting a digraph's vertices into two sets with given properties."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import count
from typing import Any, TypeVar

from inc2sat._base.errors import InvalidTypeError, InvalidValueError, shown
from inc2sat._base.intake import as_integer, as_iterator
from inc2sat._digraphs.quota import QuotaSearch
from inc2sat._digraphs.ranges import Ranges
from inc2sat._engine.storage.literals import CAPACITY
from inc2sat._front.solver import Solver

_Vertex = TypeVar("_Vertex", bound=Hashable)
_ARCS_ALLOWED = {
    "complete": {2},
    "oriented": {0, 1},
    "semicomplete": {1, 2},
    "tournament": {1},
    "independent": {0},
    "symmetric": {0, 2},
}
_OUT, _IN = 1, 2


def partition(
    vertices: Iterable[_Vertex],
    arcs: Iterable[Sequence[Any]],
    first: str,
    second: str,
    at_least: tuple[int, int] = (0, 0),
) -> tuple[set[_Vertex], set[_Vertex]] | None:
    """Split the vertices into two sets with these properties and sizes, or return None.

    A property says how many arcs may join two vertices of its set: "complete" 2, "oriented" 0 or 1,
    "semicomplete" 1 or 2, "tournament" 1, "independent" 0, "symmetric" 0 or 2.

    An arc is (tail, head); further items are ignored, as are loops and repeats. An edge of an
    undirected networkx graph is both arcs. The time is about linear in vertices and arcs, and with
    lower bounds polynomial for fixed bounds.

    >>> partition("abc", [("a", "b"), ("b", "c")], "independent", "independent", at_least=(2, 1))[1]
    {'b'}
    """
    allowed = _allowed(first), _allowed(second)
    bounds = _bounds(at_least)
    numbers = _numbered(vertices)
    neighbours = _adjacency(numbers, arcs)
    if sum(bounds) > len(numbers):
        return None
    # Variables start false, and a side without non-adjacent pairs is best started empty.
    signs = (-1, 1) if 0 in allowed[0] else (1, -1)
    sides = dict(zip(signs, allowed, strict=True))
    solver = Solver(_clauses(neighbours, sides), max_vars=CAPACITY)
    if not solver.solve():
        return None
    if numbers:
        solver.add_clause([len(numbers), -len(numbers)])  # so that every vertex is in the model
    cliques = [side for side in sides if 0 not in sides[side]]
    needs = dict(zip(signs, bounds, strict=True))
    if not QuotaSearch(solver, neighbours, needs, cliques).run():
        return None
    one = {vertex for vertex, number in numbers.items() if solver.value(signs[0] * number)}
    return one, numbers.keys() - one


def _allowed(name: object) -> set[int]:
    if not isinstance(name, str) or name not in _ARCS_ALLOWED:
        raise InvalidValueError(
            f"{shown(name)} is not a property; choose from {', '.join(_ARCS_ALLOWED)}"
        )
    return _ARCS_ALLOWED[name]


def _bounds(at_least: object) -> list[int]:
    given = as_iterator(at_least, "two lower bounds for at_least")
    bounds = [as_integer(bound, "a lower bound") for bound in given]
    if len(bounds) != 2 or min(bounds) < 0:
        raise InvalidValueError(f"at_least must be two sizes of 0 or more, not {shown(at_least)}")
    return bounds


def _numbered(vertices: Iterable[_Vertex]) -> dict[_Vertex, int]:
    numbers: dict[_Vertex, int] = {}
    for vertex in vertices if isinstance(vertices, str) else as_iterator(vertices, "vertices"):
        try:
            numbers.setdefault(vertex, len(numbers) + 1)  # type: ignore[arg-type]
        except TypeError:
            raise InvalidTypeError(
                f"a vertex must be hashable, and {shown(vertex)} is not"
            ) from None
    return numbers


def _adjacency(numbers: dict[Any, int], arcs: Any) -> list[dict[int, int]]:
    """Return for each vertex, from 1, its neighbours and the directions of the arcs to them."""
    neighbours: list[dict[int, int]] = [{} for _ in range(len(numbers) + 1)]
    is_view = type(arcs).__module__.startswith(
        "networkx"
    )  # an undirected one holds edges both ways
    for arc in as_iterator(arcs, "arcs"):
        try:
            tail, head, *rest = arc
            one, other = numbers[tail], numbers[head]
        except KeyError as error:
            raise InvalidValueError(
                f"the arc {shown(arc)} ends at {error}, which is not a vertex"
            ) from None
        except (TypeError, ValueError):
            raise InvalidTypeError(f"an arc must be a pair of vertices, not {shown(arc)}") from None
        if one != other:
            both = _OUT | _IN if is_view and (head, tail, *rest) in arcs else 0
            neighbours[one][other] = neighbours[one].get(other, 0) | _OUT | both
            neighbours[other][one] = neighbours[other].get(one, 0) | _IN | both
    return neighbours


def _clauses(neighbours: list[dict[int, int]], sides: dict[int, set[int]]) -> list[tuple[int, int]]:
    """Keep apart, on each side, every two vertices whose number of arcs it does not allow."""
    clauses: list[tuple[int, int]] = []
    fresh = count(len(neighbours))
    for side, allowed in sides.items():
        for vertex, adjacent in enumerate(neighbours):
            for other, directions in adjacent.items():
                if other < vertex and directions.bit_count() not in allowed:
                    clauses.append((-side * vertex, -side * other))
        if 0 not in allowed:  # non-adjacent pairs are many, but come in ranges between neighbours
            ranges = Ranges(range(side, side * len(neighbours), side), fresh, clauses)
            for vertex in range(1, len(neighbours)):
                start = 0
                for other in [
                    *sorted(other for other in neighbours[vertex] if other < vertex),
                    vertex,
                ]:
                    if start < other - 1:
                        ranges.exclude(side * vertex, start, other - 1)
                    start = other
    return clauses
