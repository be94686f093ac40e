"""The public calls that ask about all models, or choose among them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from typing import SupportsIndex

from inc2sat._base.errors import InvalidValueError, UsageError, shown
from inc2sat._base.intake import (
    as_integer,
    as_literal,
    as_literals,
    as_random,
    as_rows,
    as_sample_size,
    as_variables,
)
from inc2sat._base.native import Big, Long, exposed, may_raise, public
from inc2sat._base.stream import Stream
from inc2sat._engine.engine import Engine
from inc2sat._engine.query.consequences import EVERYTHING
from inc2sat._front.answers import AnswerCalls
from inc2sat._front.backend import Backend
from inc2sat._front.base import Literals
from inc2sat._front.explanation import Explanation


@public
class QuestionCalls(AnswerCalls):
    def solve_many(self, queries: Iterable[Literals]) -> list[bool]:
        """Return the verdict for each list of assumptions, and leave the last answer alone.

        The queries may also be the rows of a two-dimensional integer array. This is quicker than
        calling `solve` for each.

        >>> Solver([[-1, 2]]).solve_many([[1], [1, -2], []])
        [True, False, True]
        """
        rows = as_rows(queries, self._limit())
        backend = self._claim()
        try:
            return backend.allows_each(rows)
        finally:
            self._claimed = False

    def entails(self, clause: Literals) -> bool:
        """Return whether every model satisfies a clause, which may have any length.

        It costs one `solve`, and leaves the last answer alone.

        >>> Solver([[-1, 2], [-2, 3]]).entails([-1, 3])
        True
        """
        negated = {-number for number in as_literals(clause, self._limit())}
        if not negated.isdisjoint([-number for number in negated]):
            return True
        backend = self._claim()
        try:
            return not backend.allows(
                [number for number in negated if backend.engine.knows(number)]
            )
        finally:
            self._claimed = False

    def propagate(
        self, assumptions: Literals = (), *, since: SupportsIndex | None = None
    ) -> tuple[bool, list[int]]:
        """Return the exact verdict and, if it is yes, all that follows by unit propagation.

        With `since=k`, it leaves out what the clauses up to level k give without assumptions. The
        result is kept from call to call, so a call costs only what the new clauses and the
        assumptions imply, and the literals returned.

        >>> Solver([[-1, 2], [3]]).propagate([1])
        (True, [1, 2, 3])
        """
        numbers, level = as_literals(assumptions, self._limit()), _as_since(since)
        backend = self._claim()
        try:
            implied = backend.propagate(numbers, _checked_since(level, backend))
            return (False, []) if implied is None else (True, implied)
        finally:
            self._claimed = False

    def backbone(
        self, assumptions: Literals = (), *, since: SupportsIndex | None = None
    ) -> list[int] | None:
        """Return the literals true in every model of the assumptions, or None if there is none.

        With `since=k`, it leaves out what the clauses up to level k force without assumptions. So
        `since=level - 1` gives what the newest scope forced, and `since=level` gives what the
        assumptions add.

        The first call takes a few passes over the formula in practice, and quadratic time at worst.
        So does a call after a large batch, or after removing a clause that may have forced
        something. Any other call costs what the new clauses and the assumptions imply, and the
        literals returned.

        A `Search` keeps its evidence from call to call, so one more choice usually costs only what
        it changes. Along very long chains of implications, it can cost as much as the first call.

        >>> solver = Solver([[1, 2], [1, -2], [-3, 4]])
        >>> solver.backbone([3]), solver.backbone([3], since=0)
        ([1, 3, 4], [3, 4])
        """
        numbers, level = as_literals(assumptions, self._limit()), _as_since(since)
        backend = self._claim()
        try:
            return backend.backbone(numbers, _checked_since(level, backend))
        finally:
            self._claimed = False

    def enum_models(
        self, assumptions: Literals = (), *, projection: Literals | None = None
    ) -> Iterator[list[int]]:
        """Return an iterator over all models of the assumptions.

        With a `projection`, which is a list of variables, it gives each assignment to just those
        variables once. It adds no clause, and other questions may be asked meanwhile, but it raises
        `RuntimeError` once the clauses change. It costs one `backbone`, and then at most one pass
        over the formula for each result. After a time-out or Ctrl-C, it goes on from the last one.

        >>> sorted(Solver([[1, 2]]).enum_models([1]))
        [[1, -2], [1, 2]]
        >>> sorted(Solver([[1, 2], [3, 4]]).enum_models(projection=[2, 1]))
        [[-1, 2], [1, -2], [1, 2]]
        """
        numbers = as_literals(assumptions, self._limit())
        variables = None if projection is None else as_variables(projection, self._limit())
        backend = self._claim()
        try:
            models, engine = backend.enumerator(numbers, variables), backend.engine
            model_at = partial(self._model_at, engine, engine.version)
            return Stream(partial(model_at, models), check=partial(model_at, None, 0))
        finally:
            self._claimed = False

    @exposed
    def _model_at(
        self, engine: Engine, version: Long, models: object, position: Long
    ) -> list[int] | None:
        """Raise if the formula has changed. Where `models` is None, that is all that it does."""
        backend = self._claim()
        try:
            if backend.engine is not engine or engine.version != version:
                raise UsageError("the formula changed while its models were being enumerated")
            return None if models is None else backend.model_at(models, position)
        finally:
            self._claimed = False

    def sample(
        self, count: SupportsIndex, assumptions: Literals = (), *, seed: SupportsIndex | None = None
    ) -> list[list[int]]:
        """Return so many varied models of the assumptions, or an empty list if there is none.

        Every model has a chance, but not an equal one, and one may come more than once. The same
        seed gives the same list. It leaves the last answer alone. Each model takes linear time, and
        on a `Search` up to one `solve` for each variable.

        >>> sorted(set(map(tuple, Solver([[1, 2]]).sample(30, seed=1))))
        [(-1, 2), (1, -2), (1, 2)]
        """
        size, rng = as_sample_size(count), as_random(seed)
        numbers = as_literals(assumptions, self._limit())
        backend = self._claim()
        try:
            if not backend.allows(numbers):
                return []
            return [backend.random_model(numbers, rng) for _ in range(size)]
        finally:
            self._claimed = False

    def prefer(self, literals: Literals) -> list[int]:
        """Move the standing model so that each literal holds, if the earlier ones allow it.

        It returns those that could not hold, which is all of them if there is no model. It adds no
        clause, so later changes may move the model again. It costs what flips, plus up to a pass
        for each refusal.

        >>> solver = Solver([[-1, -2]])
        >>> solver.prefer([1, 2]), solver.get_model()
        ([2], [1, -2])
        """
        numbers = as_literals(literals, self._limit())
        backend = self._claim()
        try:
            return backend.prefer(numbers)
        finally:
            self._claimed = False

    def why(self, lit: SupportsIndex, assumptions: Literals = ()) -> Explanation | None:
        """Return why the formula and the assumptions force a literal, or None if they do not.

        If they have no model at all, it explains that instead. It takes at most a few passes.

        >>> Solver([[-1, 2], [-2, 3]]).why(3, [1]).clauses
        [[-1, 2], [-2, 3]]
        """
        number = as_literal(lit, self._limit())
        numbers = as_literals(assumptions, self._limit())
        backend = self._claim()
        try:
            return backend.why(number, numbers)
        finally:
            self._claimed = False


def _as_since(since: object) -> Big:
    if since is None:
        return EVERYTHING
    level = as_integer(since, "since")
    if level < 0:
        raise InvalidValueError(f"since must be a level from 0 up, not {shown(level)}")
    return level


@may_raise
def _checked_since(level: Big, backend: Backend) -> int:
    top = backend.engine.graph.clauses.level()
    if level > top:
        raise InvalidValueError(f"since must be a level from 0 to {top}, not {shown(level)}")
    return level
