"""Making a goal as small as it can be. That is a sum, or the weight of some broken rules."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

from inc2sat._base.errors import UnfitError
from inc2sat._problem.cp_sat.library import unless_unfit
from inc2sat._problem.cp_sat.solving import Report, Turns
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.rules import Rule, total_loss
from inc2sat._problem.language.variables import Terms, total
from inc2sat._problem.queries.assuming import at_most
from inc2sat._problem.smt.building import parts_of
from inc2sat._problem.smt.interface import Smt
from inc2sat._problem.smt.solution import Solution, solution_of

_ROUNDS_A_LEAP = 30


class Best:
    """The best solution so far, where it survives the time limit."""

    def __init__(self, on_better: Callable[[Solution, int], object] | None = None) -> None:
        self.solution: Solution | None = None
        self.value: float = math.inf
        self._on_better = on_better

    def offer(self, solution: Solution, value: int) -> None:
        if value < self.value:
            self.solution, self.value = solution, value
            if self._on_better:
                self._on_better(solution, value)

    def report(self) -> Report:
        return Report(
            lambda found, value: self.offer(solution_of(found), value), bool(self._on_better)
        )


def minimise_sum(smt: Smt, assumed: Sequence[Parts], terms: Terms, best: Best) -> None:
    with smt.trial(assumed) as is_met:
        if is_met:
            best.offer(smt.standing(), total(terms, smt.value))
            least(smt, terms, best)


def least(smt: Smt, terms: Terms, best: Best | None = None) -> int:
    """Return the least value of a sum. This may move the standing solution."""
    level = smt.level()
    is_least = _improve(smt, terms, best, smt.rounds + smt.budget())
    smt.leave(level)  # CP-SAT does better if it may start from a worse solution than this one
    if not (is_least or _improve_with_cp_sat(smt, terms, best or Best())):
        _improve(smt, terms, best, math.inf)
        smt.leave(level)
    return total(terms, smt.value)


def _improve(smt: Smt, terms: Terms, best: Best | None, last_round: float) -> bool:
    """Move to ever lower values of a sum, and return whether the least has been reached.

    This leaves scopes open. The steps grow for as long as they succeed easily.
    """
    step = 1
    while True:
        smt.clock.step()
        is_least = smt.descend(terms)
        value = total(terms, smt.value)
        if best:
            best.offer(smt.standing(), value)
        if is_least or smt.rounds > last_round:
            return is_least
        if step == 1 or not leap(smt, terms, value - step):
            step, rounds = 1, None if last_round == math.inf else last_round - smt.rounds
            if not (verdict := smt.attempt([at_most(smt, terms, value - 1)], rounds)):
                return verdict is not None
        step *= 2


def leap(smt: Smt, terms: Terms, bound: int) -> bool | None:
    """Attempt a bound that may be too far. With search, refuting it is not worth much effort."""
    return smt.attempt([at_most(smt, terms, bound)], _ROUNDS_A_LEAP if smt.searches else None)


def _improve_with_cp_sat(smt: Smt, terms: Terms, best: Best) -> bool:
    """Take turns with CP-SAT, and return False if it cannot take the question."""
    level, turns = smt.level(), Turns()
    with unless_unfit():
        while True:
            values, is_least = smt.cp_sat().minimise_sum(terms, best.report(), turns)
            if values and (is_least or total(terms, values.__getitem__) < total(terms, smt.value)):
                smt.adopt(solution_of(values))
            if not is_least:
                is_least = _improve(smt, terms, best, smt.rounds + turns.ours * smt.budget())
                smt.leave(level)
            if is_least:
                return True
    return False


def minimise_losses(
    smt: Smt, assumed: Sequence[Parts], weights: Mapping[Rule, int], best: Best
) -> None:
    """Minimise the total weight of those that are broken among some rules that need not hold."""
    with smt.trial(assumed) as is_met:
        if is_met:
            best.offer(smt.standing(), total_loss(weights, smt.standing().value))
            try:
                _lower_losses_in_turns(smt, weights, best)
            except UnfitError:
                _branch_and_bound(smt, weights, best, math.inf)


def _lower_losses_in_turns(smt: Smt, weights: Mapping[Rule, int], best: Best) -> None:
    """Our own search is far weaker at this, so it gets turns only where ranges are wide."""
    level, turns, is_least = smt.level(), Turns(math.inf), not best.value
    while not (is_least or smt.cp_sat().minimise_losses(weights, best.report(), turns).is_proved):
        is_least = _branch_and_bound(smt, weights, best, smt.rounds + turns.ours * smt.budget())
        smt.leave(level)


def _branch_and_bound(smt: Smt, weights: Mapping[Rule, int], best: Best, last_round: float) -> bool:
    """Take the heaviest rule that is broken, and either require it or give it up.

    Return whether it has finished. This leaves scopes open.
    """
    heaviest_first = sorted(weights, key=weights.__getitem__, reverse=True)
    branches = [(smt.level(), 0, frozenset[Rule]())]  # each with the weight and the rules given up
    while branches and smt.rounds <= last_round:
        level, lost, given_up = branches.pop()
        smt.clock.tick(len(weights))
        if lost < best.value:
            smt.leave(level)
            broken = [each for each in heaviest_first if not each._holds(smt.standing().value)]
            best.offer(smt.standing(), sum(map(weights.__getitem__, broken)))
            if rule := next((each for each in broken if each not in given_up), None):
                branches.append((level, lost + weights[rule], given_up | {rule}))
                if smt.attempt([parts_of(rule, smt)]):
                    branches.append((level + 1, lost, given_up))
    return not branches
