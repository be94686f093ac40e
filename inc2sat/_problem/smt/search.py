"""Finding a solution by turns in the SAT solver and in the theory solver, and going back to one.

The SAT solver proposes a model. The theory solver follows it, or else gives lemmas against it. The
clock ends a call only at points from which `recover` can go on.
"""

from __future__ import annotations

from inc2sat._problem.language.rules import Rule
from inc2sat._problem.smt.solution import Solution
from inc2sat._problem.smt.stack import AssertionStack

_FEW_OWNERS = 16  # of conditional constraints, for which lemmas alone do well enough
_EDGES_A_ROUND = 32  # about what a round of the loop costs, beside the edges that it scans


class TheorySearch(AssertionStack):
    _marked: Solution | None = None

    def settle(self) -> bool:
        """Find a solution from the standing one, by turns in the solver and in the graph."""
        theory, graph = self.theory, self.theory.graph
        rounds, checks, start = 0, 0, graph.scanned()
        while self.verdict is None:
            self._standing = None
            self._flush()
            if self.solver.solve([]) is None:
                self.verdict = False
            elif not theory.is_behind():
                self.verdict = True
            elif rounds and (
                graph.scanned() - start + rounds * _EDGES_A_ROUND > graph.one_pass() << 3 * checks
            ):
                self._check(not checks)
                checks += 1
            elif lemmas := theory.catch_up(self.solver.model()):
                self._learn(lemmas)
                rounds += 1
            elif (missing := self.machines.link(self.solver.model())) is not None:
                self._learn(missing)
            else:
                self.verdict = True
        return self.verdict

    def _check(self, is_first: bool) -> None:
        """Once the rounds have cost a pass, and ever more rarely after that, try the easy ways.

        Keep only the constraints that must hold. They may conflict, or overload a machine. If not,
        let the integers go first for once, and the literals follow them. Otherwise a push along a
        chain would learn a lemma for each bound literal or task that it passes.
        """
        theory = self.theory
        follows = is_first and len(theory.owners if self.searches else theory.orders) > _FEW_OWNERS
        if not (follows or self.machines.owning):
            return
        forced = set(self.solver.propagate())
        if lemmas := theory.loosen(forced):
            self._learn(lemmas)
        elif self.machines.find_overload(forced):
            self.verdict = False
        elif follows:
            values = {each: theory.value(each) for each in theory.integers.integers}
            self.solver.prefer(theory.literals_at(values))

    def core(self) -> list[Rule]:
        """The lemma of an overload is worked out only here."""
        if self.solver.solve([]) is not None:
            forced = set(self.solver.propagate())
            self.theory.loosen(forced)
            found = self.machines.find_overload(forced)
            assert found
            self._learn([self.machines.lemma_of(found)])
        return self._core_of_clauses()

    def standing(self) -> Solution:
        """Return the values as they stand. They are a solution if `settle` has said so."""
        if self._standing is None:
            self._standing = Solution(
                self.translator.numbers, self.solver.model(), *self.theory.freeze()
            )
        return self._standing

    def _note_moved(self) -> None:
        """Call this after moving the model or the values in a way that breaks no rule."""
        self.verdict = self._standing = None

    def _go_back(self, level: int, solution: Solution) -> None:
        """Pop down to a level, and stand on a solution that was found there."""
        self.pop_to(level)
        self._stand_on(solution, [])
        self.settle()

    def _stand_on(self, solution: Solution, newer: list[int]) -> None:
        model, holds = solution.model, self.solver.holds
        literals = {each: model._holds(each) for each in self.solver.model()._differences(model)}
        literals |= {abs(each): each > 0 for each in newer}
        if flips := [
            each if is_true else -each
            for each, is_true in literals.items()
            if holds(each) != is_true
        ]:
            self.solver.flip(flips)
        self.theory.restore(solution.pages, solution.wide)
        self._note_moved()

    def mark(self) -> Solution:
        """Return the standing solution, and keep it as the one to go back to."""
        self._marked = self.standing()
        self.translator.mark()
        return self._marked

    def go_back_to_mark(self) -> bool:
        """All rules added since must be gone. Return False if there is no mark."""
        if self._marked is not None:
            self._flush()
            self._stand_on(self._marked, self.translator.literals_since_mark(self._marked))
        return self._marked is not None

    def recover(self, level: int) -> None:
        """After the clock has cut a call short, close the scopes that it had opened."""
        self.solver.recover()
        self.theory.recover()
        self.pop_to(level)
        self._note_moved()
