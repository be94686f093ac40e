"""What every public call of a solver does: check its input, claim the backend, and let go.

The claim is what keeps two calls from overlapping. It is given up by a plain assignment under
`finally`, because a `with` block would double the cost of a step, and an interrupt could strike
inside its `__exit__`. The calls themselves are in a line of subclasses, since a compiled class has
only one base: `ChangeCalls`, `AnswerCalls`, `QuestionCalls` and `Front`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import SupportsIndex

from inc2sat._base.errors import UnsatisfiableError, UsageError
from inc2sat._base.intake import as_batch
from inc2sat._base.native import Claim, is_held, may_raise, new_claim, public
from inc2sat._engine.storage.batch import Batch
from inc2sat._front.backend import Backend

Literals = Iterable[SupportsIndex]


@public
class FrontBase:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._claimed: Claim = False

    def _own_backend(self) -> Backend:
        """Return the backend, which a subclass that skipped `__init__` does not have."""
        if self._backend is None:
            raise UsageError(
                f"the base class's __init__ has not been called on this {type(self).__name__}"
            )
        return self._backend

    @may_raise
    def _limit(self) -> int:
        return self._own_backend().max_vars

    def _batch(self, clauses: object) -> Batch:
        return as_batch(clauses, self._limit(), self._own_backend().takes_long_clauses)

    def _new_backend(self, max_vars: int) -> Backend:
        raise NotImplementedError

    def _claim(self) -> Backend:
        backend = self._own_backend()
        claim: Claim = new_claim()
        held: Claim
        held, self._claimed = self._claimed, self._claimed or claim  # no thread can come between
        if held and (is_held(held) or self._claimed != held):
            raise UsageError(
                "this solver is in use by another thread or a signal handler: "
                "guard it with a lock, or give each thread its own copy()"
            )
        self._claimed = claim
        if backend.takes_long_clauses or backend.is_cut_short():  # a `Solver` has no time limit
            try:
                if backend.is_cut_short():
                    backend.recover()
                backend.engine.graph.clock.start()
            except BaseException:
                self._claimed = False
                raise
        return backend


@may_raise
def require_model(backend: Backend, exists: bool) -> None:
    if not exists:
        under = " under the last assumptions" if backend.is_satisfiable() else ""
        raise UnsatisfiableError(f"the formula is unsatisfiable{under}; explain() says why")
