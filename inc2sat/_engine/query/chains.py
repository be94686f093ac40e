"""The chains of implications that show why there is no model."""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.storage.clauses import NO_CLAUSE, ClauseStack, clause_of
from inc2sat._engine.storage.literals import from_dimacs, to_dimacs


def refuting_chains(engine: Engine, core: list[int]) -> list[tuple[list[int], list[int]]]:
    """Return the chains that refute a core, each as its DIMACS numbers and its steps' clauses.

    The one chain runs from the core's first literal to the negation of its last. With no core the
    formula itself is refuted: by two chains, or by the empty clause with no literals.
    """
    clauses = engine.graph.clauses
    if core:
        start = from_dimacs(core[0])
        return [_dimacs_chain(clauses, start, engine.paths.chain(start, from_dimacs(core[-1])))]
    if engine.graph.edges.empty_clause() != NO_CLAUSE:
        return [([], [engine.graph.edges.empty_clause()])]
    paths = engine.paths.contradiction(engine.admission.conflict)
    return [_dimacs_chain(clauses, clauses.source(path[0]), path) for path in paths]


def _dimacs_chain(clauses: ClauseStack, start: int, path: list[int]) -> tuple[list[int], list[int]]:
    numbers = [to_dimacs(clauses.target(edge)) for edge in path]
    return [to_dimacs(start), *numbers], [clause_of(edge) for edge in path]
