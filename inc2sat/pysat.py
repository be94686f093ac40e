"""`Search` under the interface of `pysat.solvers`.

A program that uses clauses, assumptions, models and cores can import from here instead. Native
cardinality constraints, XOR clauses and propagators are refused. Many easy questions about a large
formula get quicker, and hard ones get slower; the manual's page on PySAT has the figures.

>>> from inc2sat.pysat import Solver
>>> with Solver(name="glucose3", bootstrap_with=[[1, 2, 3], [-1]]) as solver:
...     solver.solve(assumptions=[-2]), solver.get_model()
(True, [-1, -2, 3])
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any

from inc2sat._base.errors import Error
from inc2sat._front.base import Literals
from inc2sat._pysat.calls import Calls
from inc2sat._pysat.names import SolverNames

__all__ = [
    "Cadical",
    "Cadical103",
    "Cadical153",
    "Cadical195",
    "Cadical300",
    "CryptoMinisat",
    "Ergo",
    "Glucose3",
    "Glucose4",
    "Glucose42",
    "Gluecard3",
    "Gluecard4",
    "Kissat404",
    "Lingeling",
    "MapleCM",
    "MapleChrono",
    "Maplesat",
    "Mergesat3",
    "Minicard",
    "Minisat22",
    "MinisatEP",
    "MinisatGH",
    "NoSuchSolverError",
    "Solver",
    "SolverNames",
]


class NoSuchSolverError(Error):
    """PySAT raises this for a name that it does not know. Here every name is accepted."""


SolverNames.__module__ = __name__  # for pickles


class Solver(Calls):
    """A solver with PySAT's calls and their meanings.

    The name, and the options that only tune, are accepted and ignored. As in PySAT, adding a clause
    searches nothing. The calls that only `Search` has, such as `push` and `explain`, work too.
    """


def _or_as_in_solver(new: Callable[..., None]) -> Callable[..., None]:
    """Let `new` also take a name first, as `Solver.new` does."""

    @wraps(new)
    def either(self: Solver, *given: Any, **named: Any) -> None:
        has_name = "name" in named or (bool(given) and isinstance(given[0], str))
        (Solver.new if has_name else new)(self, *given, **named)

    return either


class _Named(Solver):
    """PySAT's classes for single solvers take no name. Pickles of release 0.2 name this class."""

    def __init__(
        self,
        bootstrap_with: Iterable[Literals] | None = None,
        use_timer: bool = False,
        incr: bool = False,
        with_proof: bool = False,
        warm_start: bool = False,
        native_card: bool = False,
        sync_with: object = None,
        **options: Any,
    ) -> None:
        super().__init__("", bootstrap_with, use_timer, **options)

    @_or_as_in_solver
    def new(
        self,
        bootstrap_with: Iterable[Literals] | None = None,
        use_timer: bool = False,
        incr: bool = False,
        with_proof: bool = False,
        warm_start: bool = False,
        native_card: bool = False,
        sync_with: object = None,
        **options: Any,
    ) -> None:
        """Start afresh, if the solver has been deleted."""
        super().new("", bootstrap_with, use_timer, **options)


class Cadical(_Named):
    """A `Solver` that stands in for PySAT's `Cadical`."""


class Cadical103(_Named):
    """A `Solver` that stands in for PySAT's `Cadical103`."""


class Cadical153(_Named):
    """A `Solver` that stands in for PySAT's `Cadical153`."""


class Cadical195(_Named):
    """A `Solver` that stands in for PySAT's `Cadical195`."""


class Cadical300(_Named):
    """A `Solver` that stands in for PySAT's `Cadical300`."""


class CryptoMinisat(_Named):
    """A `Solver` that stands in for PySAT's `CryptoMinisat`."""


class Ergo(_Named):
    """A `Solver` that stands in for PySAT's `Ergo`."""


class Glucose3(_Named):
    """A `Solver` that stands in for PySAT's `Glucose3`."""


class Glucose4(_Named):
    """A `Solver` that stands in for PySAT's `Glucose4`."""


class Glucose42(_Named):
    """A `Solver` that stands in for PySAT's `Glucose42`."""


class Gluecard3(_Named):
    """A `Solver` that stands in for PySAT's `Gluecard3`."""


class Gluecard4(_Named):
    """A `Solver` that stands in for PySAT's `Gluecard4`."""


class Kissat404(_Named):
    """A `Solver` that stands in for PySAT's `Kissat404`."""


class Lingeling(_Named):
    """A `Solver` that stands in for PySAT's `Lingeling`."""


class MapleCM(_Named):
    """A `Solver` that stands in for PySAT's `MapleCM`."""


class MapleChrono(_Named):
    """A `Solver` that stands in for PySAT's `MapleChrono`."""


class Maplesat(_Named):
    """A `Solver` that stands in for PySAT's `Maplesat`."""


class Mergesat3(_Named):
    """A `Solver` that stands in for PySAT's `Mergesat3`."""


class Minicard(_Named):
    """A `Solver` that stands in for PySAT's `Minicard`."""


class Minisat22(_Named):
    """A `Solver` that stands in for PySAT's `Minisat22`."""


class MinisatEP(_Named):
    """A `Solver` that stands in for PySAT's `MinisatEP`."""


class MinisatGH(_Named):
    """A `Solver` that stands in for PySAT's `MinisatGH`."""
