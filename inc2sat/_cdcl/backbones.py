"""The backbone over all clauses, kept from one question to the next.

A *choice* is an assumption that was not forced already. Each scope and each batch of choices gets a
frame of forced literals, so taking one back only drops its frame.
"""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._cdcl.database import dimacs_between
from inc2sat._cdcl.decider import Decider
from inc2sat._cdcl.forced import ForcedLiterals
from inc2sat._cdcl.prober import Prober
from inc2sat._cdcl.refuting import spare_decider
from inc2sat._engine.query.consequences import EVERYTHING
from inc2sat._engine.storage.literals import from_dimacs, variable_of

_FEW_NEW_CLAUSES = 64  # beyond these and a quarter of the formula, a new prober is cheaper


class Backbones:
    def __init__(self, decider: Decider) -> None:
        self._decider = decider
        self._graph = decider.graph
        self._forced = ForcedLiterals()
        self._choices: list[int] = []
        self.prober: Prober | None = None  # until the first question

    # Following the engine's stack of clauses.

    @may_raise
    def remove(self, clause: int) -> None:
        if self.prober is not None:
            self.prober.remove(clause)
            self._keep_frames(self._forced.depth_at(clause - 1))

    @may_raise
    def cut(self, kept: int) -> None:
        if self.prober is not None:
            self.prober.cut(kept)
            self._keep_frames(self._forced.depth_at(kept))

    @may_raise
    def _keep_frames(self, depth: int) -> None:
        assert self.prober is not None
        while self._forced.depth > depth:
            self._forced.drop_frame()
        self.prober.reopen()
        del self._choices[self._forced.top().choices :]

    def _current_prober(self) -> Prober:
        count, forced, prober = self._graph.clauses.count, self._forced, self.prober
        forced.reserve(self._graph.nodes.variables)
        if prober is not None and forced.top().newest == count:
            prober.reopen()
        else:
            if prober is not None:
                self._keep_frames(forced.depth_at(count))
            if prober is None or count - prober.decider.settled > _FEW_NEW_CLAUSES + count // 4:
                self.prober = prober = Prober(self._decider.clone(), forced)
        prober.begin()
        return prober

    # Asking.

    def listed(self, assumptions: list[int], since: int) -> list[int] | None:
        """The clauses must have a model, and the decider must have settled them."""
        prober, forced, clauses = self._current_prober(), self._forced, self._graph.clauses
        start: Long = 0
        if since != EVERYTHING:
            start = self._length_at(prober, clauses.last_of_level(since))
        self._keep_choices_among(set(assumptions))
        new = []
        for number in assumptions:
            if forced.literal_of(variable_of(from_dimacs(number))) != from_dimacs(number):
                new.append(number)
        if new:
            if not prober.choose(new):
                return None
            prober.find_forced()
            self._choices += new
            forced.close_frame(clauses.count, len(self._choices), prober.decider.cdcl.assumed.size)
        elif forced.top().newest < clauses.count:
            prober.find_forced()
            self._close_frame_of(clauses.count)
        return forced.numbers_from(start, self._graph.nodes.variables)

    @may_raise
    def _keep_choices_among(self, assumed: set[int]) -> None:
        kept: Long = 0
        while kept < len(self._choices) and self._choices[kept] in assumed:
            kept += 1
        depth = self._forced.depth
        while self._forced.frame(depth).choices > kept:
            depth -= 1
        self._keep_frames(depth)

    @may_raise
    def _length_at(self, prober: Prober, newest: int) -> Long:
        """Return how much the clauses up to one force. If it is not the last, that takes a copy."""
        forced, depth = self._forced, self._forced.depth_at(newest)
        if forced.frame(depth).newest == newest:
            return forced.frame(depth).length
        self._keep_frames(depth)
        if newest == self._graph.clauses.count:
            prober.find_forced()
        else:
            values = self._decider.model.values(0, self._graph.nodes.variables + 1)
            clauses = dimacs_between(self._graph.clauses, 0, newest)
            older = Prober(spare_decider(clauses, values, self._graph.clock), forced)
            older.begin()
            older.find_forced()
        self._close_frame_of(newest)
        return forced.top().length

    def _close_frame_of(self, newest: int) -> None:
        """What the clauses alone force also speeds up the other questions."""
        for index in range(self._forced.top().length, self._forced.literals.size):
            self._decider.cdcl.add_fact(self._forced.literals.at(index))
        self._forced.close_frame(newest, 0, 0)
