"""Copying a formula and its model out of an engine, and into a fresh one."""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.storage.batch import Batch


def export_clauses(engine: Engine) -> tuple[Batch, list[int]]:
    """Return the clauses in force and, for each open scope, how many came before it."""
    graph = engine.graph
    batch = Batch()
    batch.literals.reserve(2 * graph.clauses)
    batch.variables = graph.variables
    scopes = []
    start = 1
    for level in range(engine.level + 1):
        for clause in range(start, engine.last_of_level(level) + 1):
            if not graph.is_removed(clause):
                if engine.wide and clause in engine.wide:
                    batch.wide[batch.count] = engine.wide[clause]
                batch.add(graph.edges[2 * clause].target, graph.edges[2 * clause + 1].target)
        start = engine.last_of_level(level) + 1
        scopes.append(batch.count)
    return batch, scopes[:-1]


def export_model(engine: Engine, start: int, stop: int) -> bytearray:
    """Return the standing values, 0 or 1, of the variables in a range. Unknown ones are 0."""
    graph = engine.graph
    values = bytearray(stop - start)
    for variable in range(max(start, 1), min(stop, graph.variables + 1)):
        root = graph.find(2 * variable) if graph.nodes[variable].parent > 0 else 2 * variable
        values[variable - start] = (graph.nodes[root >> 1].position > 0) ^ (root & 1)
    return values


def export_changes(engine: Engine) -> list[tuple[int, bool]] | None:
    """Return each variable changed since the journal was restarted, with its value, if known."""
    graph, journal = engine.graph, engine.insertion.journal
    if not journal.active:
        return None
    changed = journal.changed.data
    return [(changed[i], graph.holds(graph.find(2 * changed[i]))) for i in range(journal.count)]


def restore(engine: Engine, batch: Batch, scopes: list[int], model: bytes) -> None:
    """Fill an empty engine. Clauses that the model satisfies never move it, so it is kept."""
    engine.reserve(batch.variables, batch.count)
    engine.declare(batch.variables)
    for variable in range(1, batch.variables + 1):
        if model[variable]:
            engine.insertion.make_true(2 * variable)
    start = 0
    for stop in scopes:
        engine.extend(batch, start, stop)
        engine.push()
        start = stop
    engine.extend(batch, start, batch.count)
