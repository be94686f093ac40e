"""Refutations by chains of implications, which the engine finds among the short clauses."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from inc2sat._base.clock import Clock
from inc2sat._engine.engine import Engine
from inc2sat._engine.query.chains import refuting_chains
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.literals import from_dimacs
from inc2sat._explain.minimal import Satisfiable, Unsatisfiable, minimal_core
from inc2sat._explain.refutation import Refutation
from inc2sat._explain.rotation import ClauseValues, occurrences_in


def chain_refutation(engine: Engine, core: list[int], forced: int) -> Refutation:
    """Refute a core, or else the formula. The core may deny the literal that is `forced`."""
    chains, stack = refuting_chains(engine, core), engine.graph.clauses
    clauses = {clause: stack.as_dimacs(clause) for _, steps in chains for clause in steps}
    return Refutation(chains, clauses, [each for each in core if each != -forced], forced)


def minimal_refutation(refutation: Refutation, clock: Clock) -> Refutation:
    """Return one of which no clause can be left out.

    A single chain is minimal as it is: the search that found it stopped at the first variable that
    it met twice. Only the two chains of a contradiction can offer each other short cuts.
    """
    test = _ChainTest(refutation, clock)
    if len(refutation.chains) == 2:
        minimal_core(list(reversed(refutation.clauses)), test, clock)
    return test.refutation


class _ChainTest:
    """It refutes what is left in an engine of its own, and keeps the last refutation."""

    def __init__(self, refutation: Refutation, clock: Clock) -> None:
        self.refutation: Refutation = refutation
        self._occurrences: Mapping[int, list[int]] = occurrences_in(refutation.clauses)
        self._clock = clock

    def __call__(self, number: int, others: Iterator[int]) -> Satisfiable[int] | Unsatisfiable[int]:
        clauses, batch, engine = self.refutation.clauses, Batch(), Engine(self._clock)
        kept = [other for other in clauses if other != number]
        for other in kept:
            batch.add_numbers(tuple(clauses[other]))
        if engine.extend(batch, 0, batch.count):
            literals = {each for clause in clauses.values() for each in clause}
            engine.declare(max(map(abs, literals)))
            true = {each if engine.graph.holds(from_dimacs(each)) else -each for each in literals}
            return Satisfiable(ClauseValues(clauses, self._occurrences, true.__contains__))
        self.refutation = chain_refutation(engine, [], 0).renumbered(kept)
        self._occurrences = occurrences_in(self.refutation.clauses)
        return Unsatisfiable(reversed(self.refutation.clauses))
