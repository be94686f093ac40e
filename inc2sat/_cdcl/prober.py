"""Telling each variable forced or free, and looking again only at those that a change has touched.

The prober has a model of its own, which it moves to satisfy the choices. They are then mere pins,
so a *probe*, which tries to flip one literal, costs only its own flips. A probe that fails has
found a forced literal, and one that succeeds has found a witness. Probes read each long clause
several times, so on a formula of mostly long clauses the first backbone waits for memory.

Invariant: each variable is forced, or is due, or has a witness for the value that the model lacks.
"""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._cdcl.assignment import ASSUMPTIONS
from inc2sat._cdcl.audit import Audit
from inc2sat._cdcl.decider import Decider
from inc2sat._cdcl.forced import ForcedLiterals
from inc2sat._cdcl.witnesses import Witnesses
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import CAPACITY, NO_LITERAL, from_dimacs, negate, variable_of

# Work is counted in edges scanned.
_WORK_A_FLIP = 4
_WORTH_MOVING = 256  # the repeated work of one probe
_WORK_AN_OLD_ENTRY = 64  # about what a move costs the witnesses of earlier questions
_ENTRIES_A_LITERAL = 2  # of the formula, which bounds the witnesses' memory


class Prober:
    def __init__(self, decider: Decider, forced: ForcedLiterals) -> None:
        self.decider = decider
        self._graph = decider.graph
        self._cdcl = decider.cdcl
        self._model = decider.model
        self._forced = forced
        self.witnesses = Witnesses()
        self._audit = Audit(decider.database, decider.model, self.witnesses)
        self._variables = 0  # how many it knows of
        self._room: Long = 0  # for the witnesses' entries
        self._unrecorded = Ints()  # variables whose witnesses there was no room for
        self._is_unrecorded = Ints()  # by variable
        self._suspects = Ints()  # what a failed probe had flipped, in order
        self._price: Long = 0  # the repeated work that is still to be borne before the model moves
        self.probes: Long = 0

    # Following the formula.

    @may_raise
    def begin(self) -> None:
        """Catch up with the variables and clauses, which must have a model."""
        variables = self._graph.nodes.variables
        self.witnesses.reserve(variables)
        self._is_unrecorded.reserve(variables + 1)
        for variable in range(self._variables + 1, variables + 1):
            self.witnesses.make_due(variable)
        self._variables = variables
        self.decider.begin()
        if self.decider.settled < self._graph.clauses.count:
            self.decider.settle()
        self._audit.note_moves()
        self._cdcl.propagator.set_eager_level(ASSUMPTIONS)

    def remove(self, clause: int) -> None:
        self.decider.remove(clause)

    def cut(self, kept: int) -> None:
        self.decider.cut(kept)
        self._audit.cut(kept)

    def reopen(self) -> None:
        """Go back to the newest frame. What was forced beyond it is due."""
        while self._forced.literals.size > self._forced.top().length:
            self.witnesses.make_due(variable_of(self._forced.pop()))
        self._cdcl.keep_assumptions(self._forced.top().assumptions)

    @may_raise
    def choose(self, numbers: list[int]) -> bool:
        """Assume some more literals, and move the model to them, or return False if it cannot."""
        for number in numbers:
            self._cdcl.assume(from_dimacs(number))
        if not self.decider.decide(NO_LITERAL):
            return False
        self.decider.commit()
        self._audit.note_moves()
        for number in numbers:
            self.witnesses.spoil_all_with(negate(from_dimacs(number)))
        return True

    # Probing.

    @may_raise
    def find_forced(self) -> None:
        """Add to the stack all that the clauses and the choices force.

        Later variables come first, since they tend to be the leaves of a hierarchy, whose flips
        take the most along. After a failure come the flips next to its conflict, as they fail fast.
        """
        due, suspects = self.witnesses.due, self._suspects
        self._room = min(_ENTRIES_A_LITERAL * self.decider.database.size(), CAPACITY // 2)
        self._take_implied()
        self._audit.run()
        self._price = _WORK_AN_OLD_ENTRY * self.witnesses.unspoilt()
        self.witnesses.compact(self._room)
        while self._unrecorded.size:
            self._is_unrecorded.put(self._unrecorded.last(), False)
            self.witnesses.make_due(self._unrecorded.pop())
        suspects.clear()
        while due.size:
            if suspects.size:
                self._look_at(variable_of(suspects.pop()))
            else:
                size = due.size
                self._look_at(due.last())
                if due.size == size:  # or else a move has put others on top
                    self.witnesses.drop_last_due()

    @may_raise
    def _take_implied(self) -> None:
        """What propagation has newly given needs no probe, and its witnesses need no audit."""
        self.decider.decide(NO_LITERAL)
        assignment = self._cdcl.assignment
        for index in range(assignment.end_of(ASSUMPTIONS) - 1, -1, -1):
            literal = assignment.trail.at(index)
            if self._forced.literal_of(variable_of(literal)) != NO_LITERAL:
                break
            self._forced.add(literal)
            self.witnesses.spoil_voucher(negate(literal))

    def _is_known(self, variable: int) -> bool:
        return (
            variable > self._variables  # which a call that ran out of time had brought
            or self._forced.literal_of(variable) != NO_LITERAL
            or self.witnesses.shows(negate(self._model.true_literal(variable)))
            or self._is_unrecorded.at(variable) != 0
        )

    @may_raise
    def _look_at(self, variable: int) -> None:
        if self._is_known(variable):
            return
        literal, assignment = self._model.true_literal(variable), self._cdcl.assignment
        if assignment.is_true(literal) and assignment.level_of(literal) <= ASSUMPTIONS:
            self._forced.add(literal)
            return
        self._graph.keep_time()
        self.probes += 1
        before: Long = self._graph.scanned
        if self.decider.decide(negate(literal)):
            self._note_witness(self._graph.scanned - before)
            return
        self._forced.add(literal)
        if self._cdcl.assumed.size:
            self._cdcl.assume(literal)
        else:
            self._cdcl.add_fact(literal)
        if not self._suspects.size:
            self._suspects.extend(self._cdcl.failed)

    @may_raise
    def _note_witness(self, scanned: Long) -> None:
        """Move the model to a witness whose flips keep coming up, so that later probes have them.

        That spoils other witnesses, so the repeats must first have cost as much as those.
        """
        flips = self.decider.flips
        repeated: Long = 0
        for index in range(flips.size):
            repeated += self.witnesses.shows(flips.at(index))
        waste: Long = repeated * (_WORK_A_FLIP + scanned // flips.size)
        self._price -= waste
        is_worth_moving: bool = waste > _WORTH_MOVING and self._price < 0
        self._record(flips, is_worth_moving)
        if is_worth_moving:
            self.decider.commit()
            self._audit.note_moves()

    @may_raise
    def _record(self, literals: Ints, negated: bool) -> None:
        if self.witnesses.size + literals.size <= self._room:
            self.witnesses.add(literals, negated)
            return
        for index in range(literals.size):
            if not self._is_unrecorded.at(variable_of(literals.at(index))):
                self._is_unrecorded.put(variable_of(literals.at(index)), True)
                self._unrecorded.push(variable_of(literals.at(index)))
