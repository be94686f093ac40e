"""Exact answers over all clauses: by the local search first, and else by python-sat."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from inc2sat._cdcl.analysis import Trace
from inc2sat._cdcl.cdcl import LocalSearch
from inc2sat._cdcl.fallback import Peer, is_peer_installed
from inc2sat._cdcl.model import StandingModel
from inc2sat._clock import Clock
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.clauses import NO_CLAUSE, ClauseStack
from inc2sat._engine.storage.interrupts import stay_interruptible
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, from_dimacs, negate, to_dimacs
from inc2sat._engine.update.budget import CONFLICT, DONE, OVER_BUDGET, Outcome, unlimited
from inc2sat._native import Long, exposed, may_raise

PATIENCE = 300  # conflicts that the local search gets for a question, or for a change
_EDGES_BETWEEN_CHECKS = 1 << 16
_PASSES_FOR_A_CHANGE = 8


class Decider:
    """The engine must find the short clauses satisfiable, or it may not have listed them all."""

    def __init__(self, graph: Graph, model: StandingModel, clock: Clock, patience: int) -> None:
        self._graph = graph
        self._clauses = graph.clauses
        self.model = model
        self._clock = clock
        self._patience = patience
        self.local = LocalSearch(graph, model, clock)
        self._peer: Peer = Peer()
        self._stored = NO_CLAUSE  # the last clause that has been looked at for the pool
        self.settled = NO_CLAUSE  # the standing model satisfies all clauses up to this one
        self._literals = Ints()  # of the clause at hand
        self._checked: Long = 0  # the count of scanned edges at the last look at the clock
        self.flips = Ints()  # after a yes, where its model departs from the standing one
        self.blamed = Ints()  # after a no, assumptions that suffice for it
        self.hand_overs: Long = 0

    # Following the engine's stack of clauses.

    @may_raise
    def begin(self) -> None:
        """Take in the new long clauses, and see how far the standing model goes as it is."""
        self.local.begin()
        pool = self.local.pools.long
        for clause in range(self._stored + 1, self._clauses.count + 1):
            stay_interruptible(clause)
            if self._clauses.text_of(clause) is not None:
                pool.watch_true(pool.add(self._read(clause), clause))
            self._stored = clause
        while self.settled < self._stored and self._is_met(self.settled + 1):
            self.settled += 1
            self._note_unit(self.settled)

    def is_fresh(self) -> bool:
        return self._stored == NO_CLAUSE

    def _read(self, clause: int) -> Ints:
        refill(self._literals, _spelt_clause(self._clauses, clause))
        return self._literals

    def _is_met(self, clause: int) -> bool:
        clauses, pool = self._clauses, self.local.pools.long
        if clauses.is_removed(clause) or clauses.is_empty(clause):
            return clauses.is_removed(clause)
        if not clauses.is_tautology(clause):
            return self.model.holds(clauses.first(clause)) or self.model.holds(
                clauses.second(clause)
            )
        slot = pool.slots_up_to(clause)
        return (
            not slot
            or pool.number(slot) != clause
            or pool.is_watching(slot)
            or pool.watch_true(slot)
        )

    @may_raise
    def forget_since(self, clause: int) -> None:
        """Forget all that may follow from a clause or a later one."""
        self.local.cut(min(clause - 1, self.settled))
        self._peer.cut(clause - 1)

    @may_raise
    def remove(self, clause: int) -> None:
        self.forget_since(clause)
        pool = self.local.pools.long
        slot = pool.slots_up_to(clause)
        if slot and pool.number(slot) == clause:
            pool.remove(slot)

    @may_raise
    def cut(self, kept: int) -> None:
        self.forget_since(kept + 1)
        self.local.pools.long.cut(kept)
        self._stored, self.settled = min(self._stored, kept), min(self.settled, kept)

    # Moving the standing model.

    @may_raise
    def settle(self) -> Outcome:
        """Satisfy the broken clauses one by one. They share a budget."""
        graph, local = self._graph, self.local
        size: Long = graph.nodes.variables + self._clauses.count
        last_edge: Long = graph.scanned + _EDGES_BETWEEN_CHECKS + _PASSES_FOR_A_CHANGE * size
        last_conflict: Long = local.analysis.conflicts + self._patience
        for clause in range(self.settled + 1, self._clauses.count + 1):
            if not self._is_met(clause):
                local.set_goal(self._read(clause), clause)
                outcome = self._search(
                    NO_LITERAL, last_conflict if graph.scanned < last_edge else 0
                )
                if outcome != DONE:
                    return outcome
                self.commit()
                self._is_met(clause)  # so that it watches a literal
        for clause in range(self.settled + 1, self._clauses.count + 1):
            self._note_unit(clause)
        self.settled = self._clauses.count
        return DONE

    def _note_unit(self, clause: int) -> None:
        literal = self._clauses.first(clause)
        if literal == self._clauses.second(clause) and not self._clauses.is_removed(clause):
            self.local.add_fact(literal)

    @may_raise
    def commit(self) -> None:
        """Make the model of the last yes the standing one."""
        start = self.model.moves.size
        for index in range(self.flips.size):
            self.model.make_true(self.flips.at(index))
        self.local.note_moved(start)

    @may_raise
    def adopt(self, numbers: list[int]) -> None:
        """Flip just these literals, which the caller knows to break no clause."""
        self.local.begin()
        refill(self.flips, numbers)
        self.commit()

    # Asking.

    @may_raise
    def decide(self, probe: int) -> bool:
        """Whether some model has the local search's assumptions and the probe, if there is one."""
        local = self.local
        if self._search(probe, local.analysis.conflicts + self._patience) == DONE:
            return True
        if probe == NO_LITERAL and self.blamed.size == 1:
            local.add_fact(negate(self.blamed.at(0)))
        return False

    def trace_refutation(self, assumptions: list[int]) -> Trace | None:
        """Refute the formula or some assumptions afresh. Return None if that needs python-sat."""
        local = self.local
        self.begin()
        local.cut(NO_CLAUSE)
        local.begin()
        local.analysis.set_trace(Trace())
        if self.settled < self._clauses.count:
            outcome = self.settle()
        else:
            for number in assumptions:
                local.assume(from_dimacs(number))
            outcome = self._search(NO_LITERAL, local.analysis.conflicts + self._patience)
        trace = local.analysis.trace
        local.analysis.set_trace(None)
        local.cut(NO_CLAUSE)
        local.take_back_moves()
        return trace if outcome == CONFLICT else None

    @may_raise
    def _search(self, probe: int, last_conflict: Long) -> Outcome:
        """Search locally while the budget lasts, and then hand over. A trace cannot do that."""
        local = self.local
        if self._graph.scanned > self._checked + _EDGES_BETWEEN_CHECKS:
            self._checked = self._graph.scanned
            local.tell_clock(0)
        is_spent: bool = local.analysis.conflicts >= last_conflict
        outcome: Outcome = OVER_BUDGET if is_spent else local.run(probe, last_conflict)
        if outcome == OVER_BUDGET:
            if is_peer_installed():
                return self._hand_over(probe) if local.analysis.trace is None else OVER_BUDGET
            outcome = local.run(probe, unlimited())
        self.flips.clear()
        self.blamed.clear()
        if outcome == DONE:
            self._collect_flips()
        elif probe == NO_LITERAL:
            self.blamed.extend(local.analysis.blamed)
        return outcome

    @may_raise
    def _collect_flips(self) -> None:
        trail = self.local.assignment.trail
        for index in range(min(self.local.spreading.first_flip, trail.size), trail.size):
            if not self.model.holds(trail.at(index)):
                self.flips.push(trail.at(index))

    @may_raise
    def _hand_over(self, probe: int) -> Outcome:
        clauses, assumed, variables = self._clauses, self.local.assumed, self._graph.nodes.variables
        self.hand_overs += 1
        lasting = clauses.last_of_level(0)
        if 2 * self.settled > lasting:  # then a new clause may well be refused and taken back
            lasting = min(lasting, self.settled)
        self._peer.load(partial(spell_between, clauses), lasting, clauses.count, variables)
        numbers = [to_dimacs(assumed.at(index)) for index in range(assumed.size)]
        if probe != NO_LITERAL:
            numbers.append(to_dimacs(probe))
        phases = [to_dimacs(self.model.true_literal(each)) for each in range(1, variables + 1)]
        model = self._peer.solve(numbers, phases, self._clock)
        self.flips.clear()
        refill(self.blamed, self._peer.core if model is None else ())
        for number in () if model is None else model[:variables]:
            if not self.model.holds(from_dimacs(number)):
                self.flips.push(from_dimacs(number))
        return CONFLICT if model is None else DONE


@may_raise
def refill(literals: Ints, numbers: Sequence[int]) -> None:
    """Let a list hold just the literals of some DIMACS numbers."""
    literals.clear()
    for number in numbers:
        literals.push(from_dimacs(number))


@exposed
def spell_between(clauses: ClauseStack, start: int, stop: int) -> list[Sequence[int]]:
    """Return the clauses in force after `start` and up to `stop`."""
    spelt = []
    for clause in range(start + 1, stop + 1):
        stay_interruptible(clause)
        if not clauses.is_removed(clause):
            spelt.append(_spelt_clause(clauses, clause))
    return spelt


def _spelt_clause(clauses: ClauseStack, clause: int) -> Sequence[int]:
    return clauses.text_of(clause) or clauses.spell(clause)
