"""What CP-SAT is asked. Each solution that comes back is checked against the rules.

A call raises `UnfitError` if CP-SAT cannot take the question or gives no good answer, and
`MissingExtraError` without OR-Tools. CP-SAT has one worker and a fixed seed, so its answers repeat.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from inc2sat._base.clock import Clock
from inc2sat._base.errors import TimeLimitError, UnfitError
from inc2sat._front.embedded import UNKNOWN, Unknown
from inc2sat._problem.cp_sat.encoding import Translation
from inc2sat._problem.cp_sat.library import NoThreadError, Worker, cp_model
from inc2sat._problem.language.nodes import ValueOf
from inc2sat._problem.language.rules import Rule, is_solution, total_loss
from inc2sat._problem.language.variables import IntVar, Terms, Variable, total

_Values = dict[Variable, int]
FIRST_TURN = 0.001  # in CP-SAT's deterministic time, whose unit is about 10 s on a schedule
_VARIABLES_A_TURN = 25  # each so many variables add the length of a first turn
_GROWTH = 4
_WORK_A_HOLE = 2e-5  # that CP-SAT takes to load a hole in a domain, and does not count
_NARROW_SHARE = 400  # how many times longer its turns are on a model without wide ranges
_LEAST_WORK_FOR_A_CORE = 80  # first turns, or only one if the ranges are wide
_WORK_FOR_A_CORE = 4  # times that of the refutation, on top of the least
_SMALL_SCHEDULE = 150  # tasks
_CONFLICTS_A_PROBE = 1000  # of a binary search on the goal


class Report(NamedTuple):
    """Where better solutions go: each if `wants_each`, and the best even at the time limit."""

    receive: Callable[[_Values, int], object]  # with the value of the goal
    wants_each: bool


class Optimum(NamedTuple):
    values: _Values | None  # the best that have been found, if any
    is_proved: bool


class Turns:
    """The growing budgets on which our own search and CP-SAT take turns at one question.

    They count work and not time, so answers repeat. CP-SAT starts afresh each time.
    """

    def __init__(self, narrow_share: float | None = None) -> None:
        self.ours = 1  # times the first budget
        self._theirs = FIRST_TURN
        self._narrow_share = narrow_share or _NARROW_SHARE

    def work(self, translation: Translation) -> float:
        """Return the deterministic time that CP-SAT may take."""
        size = 1 + len(translation.indices) / _VARIABLES_A_TURN
        return self._theirs * size * (1 if translation.is_wide else self._narrow_share)

    def advance(self, goes_by_values: bool) -> None:
        """CP-SAT makes a Boolean for each single value that it refutes, and so gets ever slower.

        Its deterministic time does not show that, so such turns grow by the square root.
        """
        self.ours *= _GROWTH
        self._theirs *= math.sqrt(_GROWTH) if goes_by_values else _GROWTH


class CpSat:
    """A call that is given `turns` takes one, and says if that has not been enough."""

    def __init__(
        self, variables: Sequence[Variable], rules: Sequence[Rule], hint: ValueOf, clock: Clock
    ) -> None:
        self._variables = variables
        self._rules = rules
        self._hint = hint
        self._clock = clock
        self._work = 0.0  # the deterministic time of the last run, which is the same each time

    def to_model(self, has_hint: bool) -> tuple[Any, dict[str, Any]]:
        translation = self._translated(self._rules, shifts=False)
        translation.finish(has_hint)
        model = translation.model
        integer, boolean = model.get_int_var_from_proto_index, model.get_bool_var_from_proto_index
        return model, {
            each.name: (integer if isinstance(each, IntVar) else boolean)(index)
            for each, index in translation.indices.items()
        }

    def solve(self, turns: Turns) -> _Values | Unknown | None:
        translation = self._translated(self._rules)
        translation.finish(has_hint=True)
        status, solution = self._take_turn(translation, turns)
        if status == "OPTIMAL":
            return self._checked(translation, solution)
        return None if status == "INFEASIBLE" else UNKNOWN

    def core(self) -> list[Rule]:
        """After `solve` has found no solution, return some of the rules that have none.

        Selectors can make the proof far harder. If they do, it returns all the rules.
        """
        translation = self._translated(())
        selectors = [translation.selector(rule) for rule in self._rules]
        translation.model.proto.assumptions.extend(list(dict.fromkeys(selectors)))
        translation.finish(has_hint=True)
        work = Turns(_LEAST_WORK_FOR_A_CORE).work(translation) + _WORK_FOR_A_CORE * self._work
        solver = self._run(translation, work, None, id)
        core = set(solver.sufficient_assumptions_for_infeasibility())
        pairs = zip(self._rules, selectors, strict=True)
        return [rule for rule, selector in pairs if selector in core or not core]

    def minimise_sum(self, terms: Terms, report: Report, turns: Turns) -> Optimum:
        translation = self._translated(self._rules)
        translation.minimise_sum(terms)
        return self._minimised(translation, partial(total, terms), report, turns)

    def minimise_losses(self, weights: Mapping[Rule, int], report: Report, turns: Turns) -> Optimum:
        """Minimise the total weight of those among some further rules that do not hold."""
        translation = self._translated(self._rules)
        translation.minimise_losses(weights.items())
        return self._minimised(translation, partial(total_loss, weights), report, turns)

    def _translated(self, rules: Sequence[Rule], shifts: bool = True) -> Translation:
        model = cp_model(self._clock).CpModel()
        translation = Translation(model, self._variables, self._hint, self._clock, shifts)
        for rule in rules:
            translation.require(rule)
        return translation

    def _checked(self, translation: Translation, solution: list[int]) -> _Values:
        values = translation.values(solution)
        if not is_solution(values, self._rules, Clock()):  # even once the time is up
            raise UnfitError("CP-SAT has returned values that break a rule")
        return values

    def _minimised(
        self, translation: Translation, goal: Callable[[ValueOf], int], report: Report, turns: Turns
    ) -> Optimum:
        """The rules must be known to have a solution. The first hint is far off, and misleads."""
        translation.finish(has_hint=turns.ours > 1)
        best: _Values | None = None
        least: float = math.inf
        newest: list[list[int]] = []

        def consider(solution: list[int]) -> None:
            nonlocal best, least
            if (value := goal(translation.values(solution).__getitem__)) < least:
                best, least = self._checked(translation, solution), value
                report.receive(best, value)

        try:
            receive = consider if report.wants_each else id
            status, last = self._take_turn(translation, turns, newest, receive)
        except TimeLimitError:
            for solution in newest[:] if self._clock.has_run_out else ():
                consider(solution)
            raise
        if status == "INFEASIBLE":
            raise UnfitError("CP-SAT has missed the solutions that are known")
        if status != "UNKNOWN":
            consider(last)
        return Optimum(best, status == "OPTIMAL")

    def _take_turn(
        self,
        translation: Translation,
        turns: Turns,
        newest: list[list[int]] | None = None,
        receive: Callable[[list[int]], object] = id,
    ) -> tuple[str, list[int]]:
        """Return CP-SAT's status and its last solution."""
        if (work := turns.work(translation)) < _WORK_A_HOLE * translation.holes:
            turns.advance(False)
            return "UNKNOWN", []
        solver = self._run(translation, work, newest, receive)
        status = solver.status_name((response := solver.response_proto).status)
        if status not in ("OPTIMAL", "INFEASIBLE"):
            if status == "MODEL_INVALID" or work == math.inf:
                raise UnfitError(f"CP-SAT has ended with the status {status}")
            conflicts = response.num_conflicts
            turns.advance(response.num_branches < 2 * conflicts < 4 * response.num_booleans)
        return status, list(response.solution)

    def _run(
        self,
        translation: Translation,
        work: float,
        newest: list[list[int]] | None,
        receive: Callable[[list[int]], object],
    ) -> Any:
        """Given `newest`, keep the last solution there, and pass each one to `receive`."""
        library = cp_model(self._clock)
        solver = library.CpSolver()
        _configure(solver.parameters, translation, newest is not None)
        solver.parameters.max_deterministic_time = work

        class Listener(library.CpSolverSolutionCallback):  # type: ignore[misc,name-defined]
            def on_solution_callback(self) -> None:
                assert newest is not None
                newest[:] = [list(self.response_proto.solution)]
                worker.send(newest[0])

        solve = partial(solver.solve, translation.model, None if newest is None else Listener())
        worker = Worker(solve, solver.stop_search)
        try:
            worker.run(self._clock, receive)
        except NoThreadError:
            raise UnfitError("CP-SAT needs a thread, and none can be started") from None
        self._work = solver.deterministic_time
        return solver


def _configure(parameters: Any, translation: Translation, minimises: bool) -> None:
    """Set CP-SAT's parameters to suit the model.

    A small schedule spends its time on the proof, which the linear relaxation only slows down. A
    large one spends it on ever better solutions, and so gains from a binary search on the goal.
    What rests on a count needs the full relaxation, which has the clauses and the machines' work.
    That goes for which optional tasks fit, but not for how soon they can end.
    """
    parameters.num_workers = 1
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0  # it is a float, to which large costs look alike
    if translation.is_wide and translation.has_losses and not translation.has_optional_tasks:
        parameters.optimize_with_core = True  # a core is found without going through the values
    if translation.has_optional_tasks:
        parameters.linearization_level = 1 if minimises and not translation.has_losses else 2
    elif translation.counts:
        parameters.linearization_level = 2
    elif 0 < translation.tasks <= _SMALL_SCHEDULE:
        parameters.linearization_level = 0
    elif translation.tasks and minimises:
        parameters.binary_search_num_conflicts = _CONFLICTS_A_PROBE
