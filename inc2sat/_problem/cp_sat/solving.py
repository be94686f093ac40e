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
from inc2sat._problem.cp_sat.encoding import Translation
from inc2sat._problem.cp_sat.library import NoThreadError, Worker, cp_model
from inc2sat._problem.language.nodes import ValueOf
from inc2sat._problem.language.rules import Rule, is_solution, total_loss
from inc2sat._problem.language.variables import IntVar, Terms, Variable, total

_Values = dict[Variable, int]
_LEAST_WORK_FOR_A_CORE = 0.1  # in CP-SAT's deterministic time
_WORK_FOR_A_CORE = 4  # times that of the refutation, on top of the least
_SMALL_SCHEDULE = 150  # tasks
_CONFLICTS_A_PROBE = 1000  # of a binary search on the goal


class Report(NamedTuple):
    """Where better solutions go: each if `wants_each`, and the best even at the time limit."""

    receive: Callable[[_Values, int], object]  # with the value of the goal
    wants_each: bool


class CpSat:
    def __init__(
        self, variables: Sequence[Variable], rules: Sequence[Rule], hint: ValueOf, clock: Clock
    ) -> None:
        self._variables = variables
        self._rules = rules
        self._hint = hint
        self._clock = clock
        self._work = 0.0  # the deterministic time of the last run, which is the same each time
        self._most_work = math.inf

    def to_model(self, has_hint: bool) -> tuple[Any, dict[str, Any]]:
        translation = self._translated(self._rules, shifts=False)
        translation.finish(has_hint)
        model = translation.model
        integer, boolean = model.get_int_var_from_proto_index, model.get_bool_var_from_proto_index
        return model, {
            each.name: (integer if isinstance(each, IntVar) else boolean)(index)
            for each, index in translation.indices.items()
        }

    def solve(self) -> _Values | None:
        translation = self._translated(self._rules)
        solver = self._answer(translation)
        return solver and self._checked(translation, list(solver.response_proto.solution))

    def core(self) -> list[Rule]:
        """After `solve` has found no solution, return some of the rules that have none.

        Selectors can make the proof far harder. If they do, it returns all the rules.
        """
        translation = self._translated(())
        selectors = [translation.selector(rule) for rule in self._rules]
        translation.model.proto.assumptions.extend(list(dict.fromkeys(selectors)))
        self._most_work = _LEAST_WORK_FOR_A_CORE + _WORK_FOR_A_CORE * self._work
        core = set(self._run(translation, None, id).sufficient_assumptions_for_infeasibility())
        pairs = zip(self._rules, selectors, strict=True)
        return [rule for rule, selector in pairs if selector in core or not core]

    def minimise_sum(self, terms: Terms, report: Report) -> _Values:
        translation = self._translated(self._rules)
        translation.minimise_sum(terms)
        return self._minimised(translation, partial(total, terms), report)

    def minimise_losses(self, weights: Mapping[Rule, int], report: Report) -> _Values:
        """Minimise the total weight of those among some further rules that do not hold."""
        translation = self._translated(self._rules)
        translation.minimise_losses(weights.items())
        return self._minimised(translation, partial(total_loss, weights), report)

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
        self, translation: Translation, goal: Callable[[ValueOf], int], report: Report
    ) -> _Values:
        """The rules must be known to have a solution."""
        best: _Values | None = None
        least: float = math.inf
        newest: list[list[int]] = []

        def consider(solution: list[int]) -> None:
            nonlocal best, least
            if (value := goal(translation.values(solution).__getitem__)) < least:
                best, least = self._checked(translation, solution), value
                report.receive(best, value)

        try:
            solver = self._answer(translation, newest, consider if report.wants_each else id)
        except TimeLimitError:
            for solution in newest[:] if self._clock.has_run_out else ():
                consider(solution)
            raise
        if solver:
            consider(list(solver.response_proto.solution))
        if not (solver and best is not None):
            raise UnfitError("CP-SAT has missed the solutions that are known")
        return best

    def _answer(
        self,
        translation: Translation,
        newest: list[list[int]] | None = None,
        receive: Callable[[list[int]], object] = id,
    ) -> Any:
        """Return the solver if it has the solution that was asked for, or None if there is none."""
        solver = self._run(translation, newest, receive)
        status = solver.status_name(solver.response_proto.status)
        if status not in ("OPTIMAL", "INFEASIBLE"):
            raise UnfitError(f"CP-SAT has ended with the status {status}")
        return solver if status == "OPTIMAL" else None

    def _run(
        self,
        translation: Translation,
        newest: list[list[int]] | None,
        receive: Callable[[list[int]], object],
    ) -> Any:
        """Given `newest`, keep the last solution there, and pass each one to `receive`."""
        translation.finish(has_hint=newest is None)  # an optimum lies far off, and a hint misleads
        library = cp_model(self._clock)
        solver = library.CpSolver()
        _configure(solver.parameters, translation, newest is not None)
        solver.parameters.max_deterministic_time = self._most_work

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
    """
    parameters.num_workers = 1
    parameters.catch_sigint_signal = False
    parameters.absolute_gap_limit = 0  # it is a float, to which large costs look alike
    if translation.has_enforced_counts or translation.has_optional_tasks:
        parameters.linearization_level = 2  # below that, the relaxation leaves them out
    elif 0 < translation.tasks <= _SMALL_SCHEDULE and not translation.counts:
        parameters.linearization_level = 0
    elif translation.tasks and minimises:
        parameters.binary_search_num_conflicts = _CONFLICTS_A_PROBE
