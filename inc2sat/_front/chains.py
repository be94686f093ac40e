"""Refutations by chains of implications, which the engine finds among the short clauses."""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.query.chains import refuting_chains
from inc2sat._explain.refutation import Refutation


def chain_refutation(engine: Engine, core: list[int], forced: int) -> Refutation:
    """Refute a core, or else the formula. The core may deny the literal that is `forced`."""
    chains, stack = refuting_chains(engine, core), engine.graph.clauses
    clauses = {clause: stack.as_dimacs(clause) for _, steps in chains for clause in steps}
    return Refutation(chains, clauses, [each for each in core if each != -forced], forced)
