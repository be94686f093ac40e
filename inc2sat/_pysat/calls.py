"""The calls of PySAT's solvers, served by a `Search`."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NoReturn, SupportsIndex, TypeVar

from inc2sat._engine.storage.literals import CAPACITY
from inc2sat._errors import InvalidTypeError, TimeLimitError, UnsupportedError, UsageError
from inc2sat._intake import as_integer, as_literals
from inc2sat._search import Search

_Literals = Iterable[SupportsIndex]
_Result = TypeVar("_Result")
_Self = TypeVar("_Self", bound="Calls")
_OPTIONS = ("incr", "with_proof", "warm_start", "native_card")
_PROPAGATORS = "a Search has no place for an external propagator"
_REFUSALS = {
    "add_atmost": "encode it as clauses, for instance with pysat.card.CardEnc",
    "activate_atmost": "encode cardinality constraints as clauses, with pysat.card.CardEnc",
    "add_xor_clause": "encode it as clauses",
    "dec_budget": "use conf_budget or prop_budget",
    "get_activities": "a Search keeps no activities",
    **dict.fromkeys(("attach_vpool", "sync_vars", "sync_vpool"), "a Search makes no variables"),
    **{
        f"{verb}_propagator": _PROPAGATORS
        for verb in ("connect", "disconnect", "enable", "disable")
    },
    **dict.fromkeys(("observe", "ignore", "reset_observed", "is_decision"), _PROPAGATORS),
}


class Calls:
    def __init__(
        self,
        name: str = "m22",
        bootstrap_with: Iterable[_Literals] | None = None,
        use_timer: bool = False,
        **options: Any,
    ) -> None:
        self._live: Search | None = None
        self.new(name, bootstrap_with, use_timer, **options)

    def new(
        self,
        name: str = "m22",
        bootstrap_with: Iterable[_Literals] | None = None,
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
        self._model: Callable[[], list[int] | None] = self._live.get_model
        self._core: Callable[[], list[int] | None] = self._live.get_core
        self._phases: list[int] = []
        self._conflicts = self._propagations = math.inf
        self._is_interrupted = self._is_limited = False
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def delete(self) -> None:
        """Give the memory back. After this, the calls of PySAT return None."""
        self._live, self._status = None, None
        self._model = self._core = lambda: None

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.delete()

    def __getattr__(self, name: str) -> Any:
        if name in _REFUSALS:
            return lambda *given, **named: _refuse(name)
        if name.startswith("_") or not hasattr(Search, name):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        if self._live is None:
            raise UsageError("this solver has been deleted")
        return getattr(self._live, name)

    # Adding.

    def add_clause(self, clause: _Literals, no_return: bool = True) -> bool | None:
        """Add a clause. With `no_return=False`, return whether the formula is satisfiable."""
        if self._live is None:
            return None
        if type(clause) is list and clause and type(clause[0]) is list:
            _refuse("add_atmost")
        self._keep_answer(self._live)
        self._live.add_clause(clause)
        return None if no_return else self._verdict(self._live)

    def append_formula(self, formula: Iterable[_Literals], no_return: bool = True) -> bool | None:
        """Add many clauses, and return what `add_clause` would."""
        if self._live is None:
            return None
        if getattr(formula, "atmosts", None):
            _refuse("add_atmost")
        self._keep_answer(self._live)
        self._live.append_formula(formula)
        return None if no_return else self._verdict(self._live)

    def _verdict(self, search: Search) -> bool:
        verdict = search.solve()
        self._status = self._status if verdict else False
        return verdict

    def _keep_answer(self, search: Search) -> None:
        """In PySAT the last model or core can still be read after clauses have been added."""
        if self._status and self._model == search.get_model:
            frozen, count = search.snapshot(), search.nof_vars()
            self._model = lambda: [
                each if value else -each for each, value in enumerate(frozen._values(count)) if each
            ]
        elif self._status is False and self._core == search.get_core:
            core = search.get_core()
            self._core = lambda: None if core is None else list(core)

    # Solving.

    def solve(self, assumptions: _Literals = ()) -> bool | None:
        """Return whether some model has the assumptions."""
        if self._live is None:
            return None
        search, numbers = self._live, as_literals(assumptions, CAPACITY)
        self._status, self._model, self._core = None, search.get_model, search.get_core
        self._status = self._timed(self._solve, search, numbers)
        return self._status

    def _solve(self, search: Search, assumptions: list[int]) -> bool:
        if self._phases and search.solve(assumptions):
            search.prefer(assumptions + self._phases)
        return search.solve(assumptions)

    def solve_limited(
        self, assumptions: _Literals = (), expect_interrupt: bool = False
    ) -> bool | None:
        """Solve within the budgets, and return None if they run out or `interrupt` is called."""
        if self._live is None:
            return None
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

    def set_phases(self, literals: _Literals = (), hard: bool = True) -> None:
        """Let later models have each of these literals, if the earlier ones allow it."""
        numbers = as_literals(literals, CAPACITY)
        named = set(map(abs, numbers))
        self._phases = numbers + [each for each in self._phases if abs(each) not in named]

    def propagate(
        self, assumptions: _Literals = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]] | None:
        """Return whether the assumptions can hold, and what they add by unit propagation.

        The verdict is exact, so it may be False where PySAT's propagation sees no conflict yet.
        """
        if self._live is None:
            return None
        search, numbers = self._live, as_literals(assumptions, CAPACITY)
        verdict, implied = self._timed(lambda: search.propagate(numbers, since=search.level))
        return verdict, implied

    def enum_models(self, assumptions: _Literals = ()) -> Iterator[list[int]]:
        """Yield each model, and then add a clause that rules it out."""
        numbers = as_literals(assumptions, CAPACITY)
        while self.solve(numbers):
            model = self.get_model() or []
            self.add_clause([-literal for literal in model])
            yield model

    # The last answer.

    def get_status(self) -> bool | None:
        """Return the last verdict, or None if there is none."""
        return self._status

    def get_model(self) -> list[int] | None:
        """Return the last model, if the last verdict was yes."""
        return self._model() if self._status else None

    def get_core(self) -> list[int] | None:
        """Return a minimal set of the last assumptions that conflict, or None if there is none."""
        return self._core() or None if self._status is False else None

    def get_proof(self) -> list[str] | None:
        """Return a DRUP proof, if the last verdict was no."""
        return self._live.get_proof() if self._live is not None and self._status is False else None

    # Counts and times.

    def nof_vars(self) -> int | None:
        """Return the highest variable so far."""
        return None if self._live is None else self._live.nof_vars()

    def nof_clauses(self) -> int | None:
        """Return how many clauses were added. PySAT leaves out those that it has simplified."""
        return None if self._live is None else self._live.nof_clauses()

    def accum_stats(self) -> dict[str, int] | None:
        """Return counts of the CDCL search's work, which makes no restarts."""
        if self._live is None:
            return None
        cdcl = self._live._search().decider.cdcl
        return {
            "restarts": 0,
            "conflicts": cdcl.analysis.conflicts,
            "decisions": cdcl.propagator.decisions,
            "propagations": self._live.stats.edges_scanned,
        }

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

    def supports_atmost(self) -> bool:
        """Return False, since cardinality constraints must be given as clauses."""
        return False

    def start_mode(self, warm: bool = False) -> None:
        """Do nothing: every start is warm."""

    def configure(self, parameters: object) -> None:
        """Do nothing: these parameters only tune."""

    def set_activities(self, activities: object = None) -> None:
        """Do nothing: activities only tune."""


def _refuse(call: str) -> NoReturn:
    raise UnsupportedError(f"inc2sat.pysat cannot honour {call}: {_REFUSALS[call]}")
