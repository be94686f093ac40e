"""Renumbering the clauses to close the holes that removals leave."""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage import native
from inc2sat._engine.storage.ints import Ints


def is_due(engine: Engine) -> bool:
    """Whether there are enough holes to pay for a compaction."""
    return 2 * engine.holes > engine.budget_floor + engine.graph.clauses + engine.level


def compact(engine: Engine) -> None:
    """Number the clauses 1, 2, 3 and so on, in time linear in clauses and scopes.

    The clauses and scopes are written afresh and swapped in at once, so `rewind` always finds a
    consistent pair of them.
    """
    graph = engine.graph
    before = graph.clauses
    table = Ints()
    table.reserve(before + 1)
    numbers = table.data  # by old clause, how many clauses survive up to it
    for clause in range(1, before + 1):
        numbers[clause] = numbers[clause - 1] + (not graph.is_removed(clause))
    scopes = Ints()
    scopes.reserve(engine.level + 1)
    for level in range(engine.level):
        scopes.data[level] = numbers[engine.scopes.data[level]]
    wide = {numbers[key]: text for key, text in engine.wide.items()}
    spare = Graph()  # owns the new edges until the swap, and the old ones after it
    spare.edges = native.grow(spare.edges, 2 * engine.clause_room + 2, True)

    engine.begin_change()
    engine.index.reset()
    engine.unit_count = 0
    for clause in range(1, before + 1):
        if not graph.is_removed(clause):
            _move(graph, spare, clause, numbers)
            if graph.edges[2 * clause].target == graph.edges[2 * clause + 1].target:
                engine.units.data[engine.unit_count] = numbers[clause]
                engine.unit_count += 1
    graph.edges, spare.edges = spare.edges, graph.edges
    engine.scopes, engine.wide = scopes, wide
    graph.clauses = engine.safe_clauses = numbers[before]
    graph.listed, engine.admitted = numbers[graph.listed], numbers[engine.admitted]
    engine.holes = 0
    engine.torn = False


def _move(graph: Graph, spare: Graph, clause: int, numbers: memoryview) -> None:
    edges, merges = graph.edges, graph.merges
    for edge in range(2 * clause, 2 * clause + 2):
        moved = _renumber(edge, numbers)
        spare.edges[moved].target = edges[edge].target
        if clause <= graph.listed:
            spare.edges[moved].next = _renumber(edges[edge].next, numbers)
            spare.edges[moved].previous = _renumber(edges[edge].previous, numbers)
            source = graph.source(edge)
            if graph.nodes[source >> 1].edges[source & 1] == edge:
                graph.nodes[source >> 1].edges[source & 1] = moved
            elif not edges[edge].previous:
                graph.members[source].parked = moved
    if merges[clause].swallowed:
        absorbed, swallowed = merges[clause].absorbed, merges[clause].swallowed
        merges[clause].absorbed = merges[clause].swallowed = 0
        merges[numbers[clause]].absorbed = absorbed
        merges[numbers[clause]].swallowed = numbers[swallowed]


def _renumber(edge: int, numbers: memoryview) -> int:
    return 2 * numbers[edge >> 1] + (edge & 1)
