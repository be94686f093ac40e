"""Copying a formula and its model out of an engine, and into a fresh one."""

from __future__ import annotations

from inc2sat._base.clock import let_signals_in, stay_interruptible
from inc2sat._base.native import ByteTable, Long, exposed, may_raise
from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.order import ENDS
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.literals import by_variable, positive


def export_clauses(engine: Engine) -> tuple[Batch, list[int]]:
    """Return the clauses in force and, for each open scope, how many came before it."""
    clauses = engine.graph.clauses
    batch = Batch()
    batch.reserve(clauses.count)
    batch.declare(engine.graph.nodes.variables)
    scopes = []
    start = 1
    for level in range(clauses.level() + 1):
        for clause in range(start, clauses.last_of_level(level) + 1):
            stay_interruptible(clause)
            if not clauses.is_removed(clause):
                literals = clauses.long_literals(clause)
                if literals is None:
                    batch.add(clauses.first(clause), clauses.second(clause))
                else:
                    batch.add_numbers(literals)
        start = clauses.last_of_level(level) + 1
        scopes.append(batch.count)
    return batch, scopes[:-1]


def export_owners(engine: Engine) -> dict[int, int]:
    """Return the level of each lasting clause, by its index among the clauses in force."""
    clauses, owners = engine.graph.clauses, {}
    index: Long = 0
    for clause in range(1, clauses.newest_lasting + 1):
        stay_interruptible(clause)
        if not clauses.is_removed(clause):
            if clauses.owner_of(clause) < clauses.level_of(clause):
                owners[index] = clauses.owner_of(clause)
            index += 1
    return owners


@exposed
def export_model(engine: Engine, start: int, stop: int) -> bytes:
    """Return the standing values, 0 or 1, of the variables in a range. Unknown ones are 0."""
    values = bytearray(stop - start)
    for variable in range(max(start, 1), min(stop, engine.graph.nodes.variables + 1)):
        values[variable - start] = engine.graph.holds(positive(variable))
    return bytes(values)


@exposed
def differing_bytes(one: bytes, other: bytes, start: int) -> list[int]:
    """Return the variables on which two exports of the same range differ."""
    first: ByteTable = one
    second: ByteTable = other
    size: Long = len(one)
    return [start + index for index in range(size) if first[index] != second[index]]


@exposed
def export_order(engine: Engine) -> list[list[int]]:
    """For tests and pictures: the true components in their order, as DIMACS numbers."""
    order, components = engine.graph.order, []
    variable = order.after(ENDS)
    while variable != ENDS:
        members: list[int] = []
        engine.graph.list_members(order.true_side(positive(variable)), members)
        components.append(by_variable(members))
        variable = order.after(variable)
    return components


@may_raise
def restore(
    engine: Engine, batch: Batch, scopes: list[int], owners: dict[int, int], model: bytes
) -> None:
    """Fill an empty engine. Clauses that the model satisfies never move it, so it is kept."""
    engine.reserve(batch.variables, batch.count)
    engine.declare(batch.variables)
    engine.make_true([positive(each) for each in range(1, batch.variables + 1) if model[each]])
    start = 0
    for stop in scopes:
        let_signals_in()
        engine.extend(batch, start, stop)
        engine.push()
        start = stop
    engine.extend(batch, start, batch.count)
    for index, level in owners.items():
        engine.graph.clauses.reserve_owners(index + 1)
        engine.graph.clauses.give_to(level, index + 1)
