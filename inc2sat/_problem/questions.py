"""The public calls of `Problem` that ask about its solutions, or choose among them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any, SupportsIndex

from inc2sat._base.errors import (
    Error,
    InvalidTypeError,
    InvalidValueError,
    shown,
)
from inc2sat._base.intake import as_items, as_random, as_sample_size
from inc2sat._base.stream import Stream
from inc2sat._base.text import in_quotes
from inc2sat._problem.changes import ChangeCalls
from inc2sat._problem.explain.cores import Question
from inc2sat._problem.explain.explanation import RuleExplanation
from inc2sat._problem.language.conditions import Boolean, Condition, as_condition, check_owner
from inc2sat._problem.language.objectives import Objective, as_weights, of_costs, of_sum
from inc2sat._problem.language.rules import Rule, Version, as_rule
from inc2sat._problem.language.sums import Integer, Sum
from inc2sat._problem.language.variables import IntVar
from inc2sat._problem.language.wishes import ConditionList, Wishes, as_wishes
from inc2sat._problem.queries.bounds import bounds
from inc2sat._problem.queries.optimisation import Best
from inc2sat._problem.results import Result, look_up
from inc2sat._problem.smt.solution import Solution

Costs = Mapping[Any, SupportsIndex]


class _CallbackError(Exception):
    """It carries an error of the user's function past the code that would take it for its own."""


class QuestionCalls(ChangeCalls):
    def _parse(self, wishes: Wishes) -> list[Condition]:
        conditions = [*wishes] if type(wishes) is list else as_wishes(wishes, self.__getitem__)
        for condition in conditions:
            if not (isinstance(condition, Condition) and condition._owner is self):
                check_owner(as_condition(condition), self)
        return conditions

    def _explanation(
        self, version: Version, assumptions: list[Condition], conclusion: Condition | None = None
    ) -> RuleExplanation:
        session = self._session
        question = Question(version, assumptions, conclusion, session.searches)
        return RuleExplanation(question, partial(session.call, session.hint), session.side_clock)

    def solve(self, assume: Wishes = ()) -> Result:
        """Return a solution under the assumptions, or a false result that explains itself.

        Without assumptions it is the standing solution. With them, it costs what it moves, which
        need not be the least that could move.
        """
        session, assumed = self._session, self._parse(assume)
        solution, version = session.call(session.solve, assumed)
        answer = solution or partial(self._explanation, version, assumed)
        return Result(self, session.names, answer)

    def why(self, condition: Condition, assume: Wishes = ()) -> RuleExplanation | None:
        """Return why a condition holds in every solution, or None if it does not.

        If there is no solution at all, it explains that instead. It costs a solve for each part
        that `&` joins.

        >>> problem = Problem()
        >>> size = problem.integer("size", range(10))
        >>> rule = problem.require(size == 3, label="only size 3 is in stock")
        >>> problem.why(size == 3).labels, problem.why(size >= 4)
        (['only size 3 is in stock'], None)
        """
        session, assumed = self._session, self._parse(assume)
        check_owner(as_condition(condition), self)
        (is_met, is_entailed), version = session.call(session.entails, assumed, condition)
        if not is_entailed:
            return None
        return self._explanation(version, assumed, condition if is_met else None)

    def _goal(self, goal: Sum | str) -> Sum:
        found = goal if type(goal) is Sum else look_up(self._session.names, goal)
        if isinstance(found, Boolean):
            raise InvalidTypeError(
                f"{in_quotes(found.name)} is a Boolean: forced() tells if it is settled"
            )
        check_owner(found, self)
        if sorted(found._terms.values()) not in ([], [1], [-1], [-1, 1]):
            raise InvalidValueError(f"expected one integer or a difference of two, not {found}")
        return found

    def bounds(self, variable: Sum | str, assume: Wishes = ()) -> tuple[int, int] | None:
        """Return the least and greatest value of an integer, or of a difference of two.

        It returns None if there is no solution. It costs a few passes over the precedences, and
        further solves where Booleans have a say.

        >>> problem = Problem()
        >>> cut, weld = problem.integer("cut", range(48)), problem.integer("weld", range(48))
        >>> rule = problem.require(cut + 4 <= weld)
        >>> problem.bounds(weld - cut)
        (4, 47)
        """
        goal, session = self._goal(variable), self._session
        found, _ = session.query(bounds, self._parse(assume), goal._terms)
        return found and (found[0] + goal._constant, found[1] + goal._constant)

    def windows(self, assume: Wishes = ()) -> dict[str, tuple[int, int]] | None:
        """Return the `bounds` of every integer by name, or None if there is no solution.

        It costs two passes over the precedences, and further solves where Booleans have a say.
        """
        return self._session.call(self._session.windows, self._parse(assume))

    def forced(self, assume: Wishes = ()) -> dict[str, int] | None:
        """Return by name the variables with one value in all solutions, or None if there is none.

        It costs `windows`, and a backbone for the Booleans. If there are only Booleans, a call that
        assumes one more or one less of them than the last call usually costs only what that
        changes, and the size of its answer.
        """
        return self._session.call(self._session.forced, self._parse(assume))

    def minimize(
        self,
        goal: Sum | str | Costs,
        assume: Wishes = (),
        *,
        on_solution: Callable[[Result], object] | None = None,
    ) -> Result:
        """Return a solution in which a goal is as small as it can be. That is its `objective`.

        Past the time limit it returns the best that it has found, and `result.optimal` is false. It
        raises `TimeLimitError` only if it has found no solution by then.

        Args:
            goal: An integer, or a difference of two. It can also be a mapping from conditions, or
                names of Booleans, to integer costs of any sign. The goal is then the total cost of
                those that hold, which needs search and the extra `optimize`.
            assume: What holds for this question.
            on_solution: It is called with each better result, in the caller's thread, and must not
                call the problem. If it raises, the search stops and changes nothing.

        >>> problem = Problem(search=True)
        >>> cut, weld = problem.integer("cut", range(48)), problem.integer("weld", range(48))
        >>> rule = problem.require(cut + 4 <= weld)
        >>> problem.minimize(weld, assume=[cut >= 10]).as_dict()
        {'cut': 10, 'weld': 14}
        >>> problem.minimize({cut < 8: 50, weld > 10: 30}).objective
        30
        """
        return self._optimised(self._objective(goal, 1), assume, on_solution)

    def maximize(
        self,
        goal: Sum | str | Costs,
        assume: Wishes = (),
        *,
        on_solution: Callable[[Result], object] | None = None,
    ) -> Result:
        """Return a solution in which a goal is as large as it can be, as `minimize` does."""
        return self._optimised(self._objective(goal, -1), assume, on_solution)

    def _objective(self, goal: Any, sign: int) -> Objective:
        if hasattr(goal, "items"):
            return of_costs(goal, sign, self.__getitem__, self)
        return of_sum(self._goal(goal), sign)

    def _optimised(
        self, goal: Objective, assume: Wishes, on_solution: Callable[[Result], object] | None
    ) -> Result:
        session, assumed = self._session, self._parse(assume)
        if not (on_solution is None or callable(on_solution)):
            raise InvalidTypeError(f"on_solution must be a function, not {shown(on_solution)}")

        def result(solution: Solution, value: int, optimal: bool = False) -> Result:
            return Result(self, session.names, solution, optimal, goal.as_given(value))

        def report(solution: Solution, value: int) -> None:
            try:
                assert on_solution is not None
                on_solution(result(solution, value))
            except Error as error:
                raise _CallbackError(error) from None

        best = Best(None if on_solution is None else report)
        try:
            version = session.call(session.minimise, assumed, goal, best)
        except _CallbackError as carrier:
            raise carrier.args[0] from carrier.args[0].__cause__
        if best.solution is None:
            assert version
            return Result(self, session.names, partial(self._explanation, version, assumed))
        return result(best.solution, int(best.value), version is not None)

    def relax(
        self,
        rules: Iterable[Rule] | None = None,
        assume: Wishes = (),
        *,
        weights: Mapping[Rule, SupportsIndex] | None = None,
    ) -> list[Rule] | None:
        """Return which of some rules have to go for there to be a solution. It changes nothing.

        Give the most important first; by default they are all rules, oldest first. Each is kept if
        the earlier kept ones allow it. It returns None if dropping them all would not help. It
        costs about as much as building the problem again, plus up to a pass for each rule that has
        to go.

        With `weights`, which map rules to positive integers, it returns a set of the least total
        weight instead. A rule that has no weight counts as 1, so `weights={}` gives the fewest.
        That needs search and the extra `optimize`.

        >>> problem = Problem(search=True)
        >>> day = problem.integer("day", range(30))
        >>> soon, late = problem.require(day <= 5, "soon"), problem.require(day >= 9, "late")
        >>> problem.relax(), problem.relax([late, soon]), problem.relax(weights={late: 3})
        ([<Rule: late>], [<Rule: soon>], [<Rule: soon>])
        """
        listed = None if rules is None else list(map(as_rule, as_items(rules, "some rules")))
        checked = None if weights is None else as_weights(weights)
        return self._session.call(self._session.relax, self._parse(assume), listed, checked)

    def solutions(
        self, assume: Wishes = (), *, over: Iterable[Boolean | Integer | str] | None = None
    ) -> Iterator[Result]:
        """Return an iterator over all solutions, each of which is found only when it is asked for.

        Given some variables or names in `over`, it has one solution for each combination of their
        values. Other questions may be asked meanwhile, but it raises `RuntimeError` once the rules
        or variables change. It costs a copy, and then up to two solves a variable for each result.
        After a time-out or Ctrl-C, it goes on from the last result, which costs another copy.

        >>> problem = Problem()
        >>> cut, weld = problem.integer("cut", range(48)), problem.integer("weld", range(48))
        >>> rule = problem.require(cut + 45 <= weld)
        >>> sorted(result[cut] for result in problem.solutions(over=[cut]))
        [0, 1, 2]
        """
        session, assumed = self._session, self._parse(assume)
        if isinstance(over, str | Boolean | Integer):
            over = [over]
        keys = list(self) if over is None else as_items(over, "some variables or names")
        variables = list({look_up(session.names, key)._variable: None for key in keys})
        solution_at, check = session.call(session.solutions, assumed, variables)

        def result_at(position: int) -> Result | None:
            solution = solution_at(position)
            return None if solution is None else Result(self, session.names, solution)

        return Stream(result_at, check)

    def sample(
        self, count: SupportsIndex, assume: Wishes = (), *, seed: SupportsIndex | None = None
    ) -> list[Result]:
        """Return so many varied solutions, or an empty list if there is none.

        Every solution has a chance, but not an equal one, and one may come more than once. The same
        seed gives the same list. Each costs a solve for each Boolean, and a few for each integer.
        Along a chain of precedences, each of those can take a pass.

        >>> problem = Problem()
        >>> cut, weld = problem.integer("cut", range(48)), problem.integer("weld", range(48))
        >>> rule = problem.require(cut + 45 <= weld)
        >>> sorted({result[cut] for result in problem.sample(30, seed=1)})
        [0, 1, 2]
        """
        session, assumed = self._session, self._parse(assume)
        found = session.call(session.sample, assumed, as_sample_size(count), as_random(seed))
        return [Result(self, session.names, each) for each in found]

    def to_cp_sat(self) -> tuple[Any, dict[str, Any]]:
        """Return the rules in force as a new `CpModel`, and a dict from names to its variables.

        Use it for what a `Problem` cannot say, such as sums of integers, and bring the answer back
        with `prefer`. The standing solution is the model's hint, unless the rules have none or are
        hard to settle. It needs the extra `optimize`, and raises `ValueError` for numbers that are
        too large for CP-SAT. It takes linear time.

        >>> from ortools.sat.python.cp_model import CpSolver
        >>> problem = Problem()
        >>> cut, weld = problem.integer("cut", range(48)), problem.integer("weld", range(48))
        >>> rule = problem.require(cut + 45 <= weld)
        >>> model, variables = problem.to_cp_sat()
        >>> constraint = model.add(variables["cut"] + variables["weld"] == 49)
        >>> solver = CpSolver()
        >>> status = solver.solve(model)
        >>> problem.prefer({name: solver.value(each) for name, each in variables.items()})
        []
        >>> problem.solve().as_dict()
        {'cut': 2, 'weld': 47}
        """
        return self._session.call(self._session.to_cp_sat)

    def prefer(self, wishes: Wishes | Result) -> list[Condition]:
        """Move the solution so that each wish holds, if the rules and the earlier wishes allow.

        It returns the wishes that could not hold, and costs one solve for each wish. It adds no
        rule, so later changes may move the solution again.

        Given an earlier `Result`, it keeps each variable's value if it can, in the order in which
        they were made. An integer that has to move then comes as near as it can.

        >>> problem = Problem()
        >>> cut, weld = problem.integer("cut", range(48)), problem.integer("weld", range(48))
        >>> plan = problem.solve(assume={cut: 10, weld: 20})
        >>> rule = problem.require(cut + 15 <= weld)
        >>> problem.prefer(plan), problem.solve().as_dict()
        ([weld == 20], {'cut': 10, 'weld': 25})
        """
        targets = []
        if isinstance(wishes, Result):
            wishes = {name: value for name, value in wishes.as_dict().items() if name in self}
            variables = ((self[name]._variable, value) for name, value in wishes.items())
            targets = [(each, value) for each, value in variables if isinstance(each, IntVar)]
        session, conditions = self._session, self._parse(wishes)
        granted = session.call(session.prefer, conditions, targets)
        return ConditionList(
            each for each, is_met in zip(conditions, granted, strict=True) if not is_met
        )
