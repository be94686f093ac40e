"""Removing a clause that is given by its literals, from either backend."""

from __future__ import annotations

from inc2sat._base.errors import InvalidValueError, shown
from inc2sat._base.native import may_raise
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.clauses import NO_CLAUSE
from inc2sat._engine.storage.literals import dimacs_clause
from inc2sat._front.backend import Backend


@may_raise
def remove_batch(backend: Backend, batch: Batch, level: int) -> bool:
    """Remove a batch's only clause."""
    return remove_newest(backend, batch.first(0), batch.second(0), batch.long_clauses.get(0), level)


@may_raise
def remove_newest(
    backend: Backend, first: int, second: int, literals: tuple[int, ...] | None, level: int
) -> bool:
    """Remove the newest copy of a stored clause that is in no scope above a level."""
    engine = backend.engine
    if engine.has_many_holes():
        backend.compact()
    clause = engine.index.find(first, second, literals, engine.graph.clauses.last_of_level(level))
    if clause == NO_CLAUSE:
        numbers = dimacs_clause(first, second) if literals is None else list(literals)
        raise InvalidValueError(f"clause {shown(numbers)} is not in the formula")
    return backend.remove(clause)
