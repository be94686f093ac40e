"""The calls of PySAT's solvers, served by a `Search`.

In PySAT the last model or core can still be read after clauses have been added, whereas a `Search`
forgets it. So new clauses are *pending* until a call needs them, and go in as one batch. Mostly
that is the next `solve`, and the old answer is no longer wanted. Otherwise it is first put aside.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple, TypeVar

from inc2sat._base.errors import InvalidTypeError, InvalidValueError, TimeLimitError, UsageError
from inc2sat._base.intake import as_integer, as_literals
from inc2sat._base.stream import Stream
from inc2sat._engine.storage.literals import CAPACITY
from inc2sat._front.base import Literals
from inc2sat._front.search import Search
from inc2sat._front.snapshot import Snapshot
from inc2sat._pysat.extras import Ignored, Refused, refuse_atmost

_Result = TypeVar("_Result")
_Self = TypeVar("_Self", bound="Calls")
_OPTIONS = ("incr", "with_proof", "warm_start", "native_card", "sync_with")
_MOST_PENDING = 10_000  # clauses
_MANY_ASSUMPTIONS = 16


class _Found(NamedTuple):
    """A step of `enum_models`, with the number of clauses that it was taken on."""

    position: int
    model: list[int] | None
    nof_clauses: int | None

    def blocking_clause(self) -> list[int]:
        return [-literal for literal in self.model or ()]


class Calls(Ignored, Refused):
    # A pickle of release 0.2 lacks these fields.
    _pending: list[list[int]] | None = None  # None once the caller can reach the `Search` itself
    _kept_model: tuple[Snapshot, int] | None = None  # with its number of variables
    _kept_core: list[int] | None = None
    _saves_phases = False  # whether the next `solve` starts from the last model

    def __init__(
        self,
        name: str = "m22",
        bootstrap_with: Iterable[Literals] | None = None,
        use_timer: bool = False,
        **options: Any,
    ) -> None:
        self._live: Search | None = None
        self.new(name, bootstrap_with, use_timer, **options)

    def new(
        self,
        name: str = "m22",
        bootstrap_with: Iterable[Literals] | None = None,
        use_timer: bool = False,
        **options: Any,
    ) -> None:
        """Start afresh, if the solver has been deleted."""
        if not isinstance(name, str):
            raise InvalidTypeError("the first argument is a name; give clauses as bootstrap_with=")
        for option in options:
            if option not in _OPTIONS:
                raise InvalidTypeError(f"unexpected keyword argument {option!r}")
        if self._live is not None:
            return
        self._live = Search(max_vars=CAPACITY)
        self._live._search().be_lazy()
        self._use_timer, self._last_time, self._total_time = use_timer, 0.0, 0.0
        self._status: bool | None = None
        self._pending, self._kept_model, self._kept_core = [], None, None
        self._phases: list[int] = []
        self._conflicts = self._propagations = math.inf
        self._is_interrupted = self._is_limited = False
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def delete(self) -> None:
        """Give the memory back. After this, the calls of PySAT return None."""
        self._live = self._status = self._pending = self._kept_model = self._kept_core = None
        self._saves_phases = False

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, exc_type: object, exc_value: object, traceback: object) -> None:
        self.delete()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(Search, name):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        if self._live is None:
            raise UsageError("this solver has been deleted")
        self._catch_up(self._live)
        self._pending, self._saves_phases = None, False
        return getattr(self._live, name)

    # Adding.

    def add_clause(self, clause: Literals, no_return: bool = True) -> bool | None:
        """Add a clause. With `no_return=False`, return whether the formula is satisfiable."""
        if self._live is None:
            return None
        try:
            numbers = as_literals(clause, CAPACITY)
        except InvalidTypeError:
            if _is_atmost(clause):
                refuse_atmost()
            raise
        if self._pending is not None and len(self._pending) < _MOST_PENDING:
            self._pending.append(numbers)
        else:
            self._prepare_change(self._live)
            self._live.add_clause(numbers)
        return None if no_return else self._verdict(self._live)

    def append_formula(self, formula: Iterable[Literals], no_return: bool = True) -> bool | None:
        """Add many clauses, and return what `add_clause` would."""
        if self._live is None:
            return None
        if getattr(formula, "atmosts", None):
            refuse_atmost()
        self._prepare_change(self._live)
        self._live.append_formula(formula)
        return None if no_return else self._verdict(self._live)

    def _verdict(self, search: Search) -> bool:
        self._prepare_change(search)
        verdict = search.solve()
        self._status = self._status if verdict else False
        return verdict

    def _catch_up(self, search: Search) -> None:
        if self._pending:
            self._prepare_change(search)

    def _prepare_change(self, search: Search) -> None:
        """Put the last answer aside, and add the pending clauses."""
        if self._status and self._kept_model is None:
            self._kept_model = search.snapshot(), search.nof_vars()
        elif self._status is False and self._kept_core is None:
            self._kept_core = search.get_core() or []
        self._leave_answer(search)

    def _leave_answer(self, search: Search) -> None:
        if self._saves_phases:
            self._saves_phases = False
            search._save_phases()
        if self._pending:
            search.append_formula(self._pending)
            self._pending.clear()

    # Solving.

    def solve(self, assumptions: Literals = ()) -> bool | None:
        """Return whether some model has the assumptions."""
        if self._live is None:
            return None
        search, numbers = self._live, as_literals(assumptions, CAPACITY)
        self._status = self._kept_model = self._kept_core = None
        self._leave_answer(search)
        self._status = verdict = self._timed(self._solve, search, numbers)
        # Programs that assume much tend to assume nearly the same next time, and they count on
        # phase saving for models that satisfy more than was asked.
        if verdict and len(numbers) >= _MANY_ASSUMPTIONS and self._pending is not None:
            self._saves_phases = True
        return verdict

    def _solve(self, search: Search, assumptions: list[int]) -> bool:
        if self._phases and search.solve(assumptions):
            search.prefer(assumptions + self._phases)
        return search.solve(assumptions)

    def solve_limited(
        self, assumptions: Literals = (), expect_interrupt: bool = False
    ) -> bool | None:
        """Solve within the budgets, and return None if they run out or `interrupt` is called."""
        if self._live is None:
            return None
        assumptions = as_literals(assumptions, CAPACITY)
        self._status = None
        self._leave_answer(self._live)  # outside the budgets
        clock = self._live._clock()
        try:
            self._is_limited = True
            clock.set_budget(self._conflicts, self._propagations)
            clock.set_stopped(self._is_interrupted)
            return self.solve(assumptions)
        except TimeLimitError:
            return None
        finally:
            self._is_limited = False
            clock.set_stopped(False)
            clock.set_budget(math.inf, math.inf)

    def conf_budget(self, budget: int = -1) -> None:
        """Limit the conflicts of each `solve_limited`. A budget below 1 lifts both limits."""
        self._conflicts = self._budget(budget)

    def prop_budget(self, budget: int = -1) -> None:
        """Limit the propagations of each `solve_limited`. A budget below 1 lifts both limits."""
        self._propagations = self._budget(budget)

    def _budget(self, budget: int) -> float:
        if as_integer(budget, "a budget") > 0:
            return budget
        self._conflicts = self._propagations = math.inf
        return math.inf

    def interrupt(self) -> None:
        """Stop `solve_limited`, from another thread, until `clear_interrupt` is called."""
        self._is_interrupted = True
        if self._live is not None and self._is_limited:
            self._live._clock().set_stopped(True)

    def clear_interrupt(self) -> None:
        """Let `solve_limited` run again."""
        self._is_interrupted = False

    def set_phases(self, literals: Literals = (), hard: bool = False) -> None:
        """Let later models have each of these literals, if the earlier ones allow it.

        The literals of the newest call come before those of older calls.
        """
        numbers = as_literals(literals, CAPACITY)
        named = set(map(abs, numbers))
        self._phases = numbers + [each for each in self._phases if abs(each) not in named]

    def propagate(
        self, assumptions: Literals = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]] | None:
        """Return whether the assumptions can hold, and what they add by unit propagation.

        Each assumption comes before what it implies, and a conflict ends the list. The verdict is
        exact, so it may be False where PySAT's propagation sees no conflict yet.
        """
        if self._live is None:
            return None
        search, numbers = self._live, as_literals(assumptions, CAPACITY)
        self._catch_up(search)
        return self._timed(search._propagate_in_order, numbers)

    def enum_models(
        self, assumptions: Literals = (), projection: Literals = ()
    ) -> Iterator[list[int]]:
        """Yield each model, or its literals for some variables, and add a clause against that."""
        given = [
            list(each) if isinstance(each, Iterator) else each for each in (assumptions, projection)
        ]
        arguments = cache(partial(_enumeration_arguments, *given))  # checked at the first step
        newest = _Found(-1, None, 0)

        def model_at(position: int) -> list[int] | None:
            nonlocal newest
            if position == newest.position:
                self._check_unchanged(newest)
            else:  # it is kept first, since its clause hides it for good
                model = self._projected_model(*arguments())
                newest = _Found(position, model, self.nof_clauses())
            if newest.model is not None and self.nof_clauses() == newest.nof_clauses:
                self.add_clause(newest.blocking_clause())
            return newest.model

        return Stream(model_at, lambda: self._check_unchanged(newest))

    def _check_unchanged(self, found: _Found) -> None:
        """A model that Ctrl-C has kept from the caller may break the clauses added since."""
        if self._live is not None and found.model is not None:
            clauses = [*self._live.clauses(), *(self._pending or ())]
            if clauses[found.nof_clauses :] not in ([], [found.blocking_clause()]):
                raise UsageError("the formula changed after a step of enum_models was cut short")

    def _projected_model(self, assumptions: list[int], variables: list[int]) -> list[int] | None:
        if not self.solve(assumptions):
            return None
        model = self.get_model() or []
        if max(variables, default=0) > len(model):
            raise InvalidValueError(f"the projection's variable {max(variables)} is not in use")
        return [model[variable - 1] for variable in variables] or model

    # The last answer.

    def get_status(self) -> bool | None:
        """Return the last verdict, or None if there is none."""
        return self._status

    def get_model(self) -> list[int] | None:
        """Return the last model, if the last verdict was yes."""
        if self._live is None or not self._status:
            return None
        if self._kept_model is None:
            return self._live.get_model()
        snapshot, count = self._kept_model
        values = snapshot._values(count)
        return [each if values[each] else -each for each in range(1, count + 1)]

    def get_core(self) -> list[int] | None:
        """Return a minimal set of the last assumptions that conflict, or None if there is none."""
        if self._live is None or self._status is not False:
            return None
        return (self._live.get_core() if self._kept_core is None else list(self._kept_core)) or None

    def get_proof(self) -> list[str] | None:
        """Return a DRUP proof, if the last verdict was no."""
        if self._live is None or self._status is not False:
            return None
        if self._kept_core is not None:  # the `Search` has left that answer
            self._live.solve(self._kept_core)
        return self._live.get_proof()

    # Counts and times.

    def nof_vars(self) -> int | None:
        """Return the highest variable so far."""
        if self._live is None:
            return None
        self._catch_up(self._live)
        return self._live.nof_vars()

    def nof_clauses(self) -> int | None:
        """Return how many clauses were added. PySAT leaves out those that it has simplified."""
        return None if self._live is None else self._live.nof_clauses() + len(self._pending or ())

    def accum_stats(self) -> dict[str, int] | None:
        """Return counts of the work so far, by the CDCL search and the fallback solver together."""
        if self._live is None:
            return None
        decider = self._live._search().decider
        own = {
            "restarts": 0,
            "conflicts": decider.cdcl.analysis.conflicts,
            "decisions": decider.cdcl.propagator.decisions,
            "propagations": self._live.stats.edges_scanned,
        }
        fallback = decider.database.fallback.work()
        return {key: count + fallback[key] for key, count in own.items()}

    def _timed(self, call: Callable[..., _Result], *arguments: Any) -> _Result:
        if not self._use_timer:
            return call(*arguments)
        start = time.process_time()
        try:
            return call(*arguments)
        finally:
            self._last_time = time.process_time() - start
            self._total_time += self._last_time

    def time(self) -> float | None:
        """Return the processor seconds of the last call, which are 0 without `use_timer`."""
        return None if self._live is None else self._last_time

    def time_accum(self) -> float | None:
        """Return those of all calls."""
        return None if self._live is None else self._total_time


def _is_atmost(clause: object) -> bool:
    """PySAT writes a cardinality constraint as its literals and its bound."""
    return (
        isinstance(clause, list | tuple)
        and bool(clause)
        and isinstance(clause[0], list | tuple | set)
    )


def _enumeration_arguments(
    assumptions: Literals, projection: Literals
) -> tuple[list[int], list[int]]:
    numbers, variables = as_literals(assumptions, CAPACITY), as_literals(projection, CAPACITY)
    if min(variables, default=1) < 0 or len(set(variables)) < len(variables):
        raise InvalidValueError("a projection must hold positive variables, each of them once")
    return numbers, variables
