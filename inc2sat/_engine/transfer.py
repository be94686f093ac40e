"""Copying a formula and its model out of an engine, and into a fresh one."""

from __future__ import annotations

from inc2sat._base.clock import let_signals_in, stay_interruptible
from inc2sat._base.native import ByteTable, Long, exposed, may_raise, next_difference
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
def differing_literals(new: tuple[bytes, ...], old: tuple[bytes, ...], blank: bytes) -> list[int]:
    """Return the DIMACS numbers that hold in one export and not in another, by variable.

    Each export is cut into pages, and goes on with `blank` ones. A shared page is not read.
    """
    numbers: list[int] = []
    for page in range(0 if new is old else max(len(new), len(old))):
        one: bytes = new[page] if page < len(new) else blank
        other: bytes = old[page] if page < len(old) else blank
        if one is not other:
            values: ByteTable = one
            before: ByteTable = other
            start: Long = page * len(blank)
            stop: int = min(len(one), len(other))
            index = next_difference(values, before, 0, stop)
            while index < stop:
                stay_interruptible(len(numbers))
                numbers.append(start + index if values[index] else -start - index)
                index = next_difference(values, before, index + 1, stop)
    return numbers


@exposed
def net_flips(undone: list[int], flips: list[int], more: list[int]) -> list[int]:
    """Take some flips back, make two rounds of others, and return what is left, by variable."""
    left = {-number for number in undone}
    for number in flips + more:
        if -number in left:
            left.remove(-number)
        else:
            left.add(number)
    return by_variable(list(left))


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
