"""The base class of `Solver` and `Search`. It adds counting, copying and pickling."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeVar

from inc2sat._base.native import exposed, is_held, may_raise, public
from inc2sat._engine.engine import Engine
from inc2sat._front.pickling import State, attributes_of, new_object, pack, unpack
from inc2sat._front.questions import QuestionCalls
from inc2sat._pickles import as_call, key_of, new

_Self = TypeVar("_Self", bound="Front")


class Stats(NamedTuple):
    """Work done since the solver was made. The counts are exact, and the same on any machine.

    `edges_scanned` counts the implications that searches have looked at. `region_passes` counts the
    repairs of an affected region, and `full_passes` the fallbacks on the whole formula.
    `relabelled` counts the components that were moved only to make room in the order.
    """

    edges_scanned: int
    region_passes: int
    full_passes: int
    relabelled: int

    def __reduce__(self) -> tuple[Any, ...]:
        return as_call(Stats, *self)


@public
class Front(QuestionCalls):
    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        """Do nothing: memory goes with the last reference, and the solver stays usable."""

    @property
    def stats(self) -> Stats:
        """The work done so far, as exact counts."""
        return Stats(*self._own_backend().work_done())

    def __repr__(self) -> str:
        name = "Search" if self._own_backend().takes_long_clauses else "Solver"
        if is_held(self._claimed):
            return f"<{name}, in use>"
        counts = f"{self.nof_vars()} variables, {self.nof_clauses()} clauses, level {self.level}"
        backend = self._claim()
        try:
            return f"<{name}: {counts}, {'' if backend.is_satisfiable() else 'un'}satisfiable>"
        finally:
            self._claimed = False

    def copy(self: _Self) -> _Self:
        """Return an independent solver with the same clauses, scopes, model and last answer.

        It costs about as much as loading the clauses, and its `stats` start afresh. Where several
        cores or explanations are right, the copy may give another one. A solver can also be
        pickled, and the pickle opens in every later release.
        """
        twin = new_object(type(self))
        twin._load(self._state(), self._attributes())
        return twin

    def __copy__(self: _Self) -> _Self:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        return new, (key_of(type(self)),), self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        return pack(self._state(), self._attributes())

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._load(unpack(state, self._new_backend(0).takes_long_clauses), state["attributes"])

    def _state(self) -> State:
        backend = self._claim()
        try:
            return backend.export()
        finally:
            self._claimed = False

    def _attributes(self) -> dict[str, Any]:
        """Return what a subclass has stored on this solver."""
        stored = attributes_of(self)
        return {name: stored[name] for name in stored if name not in ("_backend", "_claimed")}

    @exposed
    @may_raise
    def _load(self, state: State, attributes: dict[str, Any]) -> None:
        backend = self._new_backend(state.max_vars)
        backend.load(state)
        self._backend, self._claimed = backend, False
        for name, value in attributes.items():
            setattr(self, name, value)

    @exposed
    def _engine(self) -> Engine:
        """For tests and benchmarks: the engine, whose budgets can be set."""
        backend = self._claim()
        try:
            return backend.engine
        finally:
            self._claimed = False
