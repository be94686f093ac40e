"""A solver's state, and the guard that lends it to one call at a time."""

from __future__ import annotations

from collections.abc import Iterator

from inc2sat import _state
from inc2sat._engine import transfer
from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.marks import ANSWER
from inc2sat._engine.query.answer import Answer
from inc2sat._engine.query.enumeration import Enumeration
from inc2sat._engine.query.queries import Queries
from inc2sat._engine.update.removal import Removal
from inc2sat._errors import UnsatisfiableError, UsageError
from inc2sat._explanation import Explanation
from inc2sat._snapshot import Snapshot


class Workspace:
    """An engine and what reads it. Use them only inside `with workspace:`."""

    def __init__(self, max_vars: int) -> None:
        self.max_vars = max_vars
        self.busy = False
        self.rescued: _state.State | None = None  # the formula, while a torn engine is rebuilt
        self.reset()

    def reset(self) -> None:
        engine = Engine()
        answer = Answer(engine, ANSWER)
        self.engine, self.answer = engine, answer
        self.made_queries: Queries | None = None
        self.made_removal: Removal | None = None
        self.snapshot: Snapshot | None = None  # the last one taken

    def queries(self) -> Queries:
        if self.made_queries is None:
            self.made_queries = Queries(self.engine)
        return self.made_queries

    def removal(self) -> Removal:
        if self.made_removal is None:
            self.made_removal = Removal(self.engine, self.queries().paths)
        return self.made_removal

    def claim(self) -> None:
        """Take the engine. The caller clears `busy` when it is done."""
        if self.busy:
            raise UsageError(
                "this solver is in use by another thread or a signal handler: "
                "guard it with a lock, or give each thread its own copy()"
            )
        self.busy = True
        if self.engine.torn or self.rescued is not None:
            try:
                self._rebuild()
            except BaseException:
                self.busy = False
                raise

    def __enter__(self) -> None:
        self.claim()

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.busy = False

    def export(self) -> _state.State:
        batch, scopes = transfer.export_clauses(self.engine)
        model = bytes(transfer.export_model(self.engine, 0, self.engine.graph.variables + 1))
        return _state.State(self.max_vars, batch, scopes, model, self.answer.assumptions())

    def load(self, state: _state.State) -> None:
        self.rescued = state
        self.max_vars = state.max_vars
        self.reset()
        transfer.restore(self.engine, state.batch, state.scopes, state.model)
        self.answer.ask(state.assumptions)
        self.rescued = None

    def _rebuild(self) -> None:
        """Recover from a change that an exception cut short, as only the interpreter allows."""
        if self.rescued is None:
            self.engine.rewind()
            self.rescued = self.export()
        self.load(self.rescued)

    def require_model(self, exists: bool) -> None:
        if not exists:
            under = " under the last assumptions" if self.engine.is_satisfiable() else ""
            raise UnsatisfiableError(f"the formula is unsatisfiable{under}; explain() says why")

    def explanation(self, core: list[int], forced: int) -> Explanation:
        chains = self.queries().refute(core)
        clauses = {clause: self.engine.clause(clause) for _, steps in chains for clause in steps}
        return Explanation(
            chains, clauses, [number for number in core if number != -forced], forced
        )

    def models(
        self, engine: Engine, version: int, search: Enumeration | None
    ) -> Iterator[list[int]]:
        """Yield a search's models for as long as the formula is the one that it began on."""
        while True:
            with self:
                if self.engine is not engine or engine.version != version:
                    raise UsageError("the formula changed while its models were being enumerated")
                model = None if search is None else search.next_model()
            if model is None:
                return
            yield model
