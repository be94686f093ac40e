"""`Search` with the interface of PySAT's solvers, so that a program needs only its import changed.

>>> from inc2sat.pysat import Solver
>>> with Solver(name="glucose3", bootstrap_with=[[1, 2, 3], [-1]]) as solver:
...     solver.solve(assumptions=[-2]), solver.get_model()
(True, [-1, -2, 3])
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from inc2sat._pysat.calls import Calls, _Literals


class Solver(Calls):
    """A solver with PySAT's calls and their meanings.

    The name, and the options that only tune, are accepted and ignored. As in PySAT, adding a clause
    searches nothing. The calls that only `Search` has, such as `push` and `explain`, work too.
    """


class _Named(Solver):
    """PySAT's classes for single solvers take no name."""

    def __init__(
        self,
        bootstrap_with: Iterable[_Literals] | None = None,
        use_timer: bool = False,
        incr: bool = False,
        with_proof: bool = False,
        **options: Any,
    ) -> None:
        super().__init__("", bootstrap_with, use_timer, **options)


Cadical103 = Cadical153 = Cadical195 = Cadical300 = Kissat404 = Lingeling = _Named
Glucose3 = Glucose4 = Glucose42 = Gluecard3 = Gluecard4 = Minicard = _Named
MapleChrono = MapleCM = Maplesat = Mergesat3 = Minisat22 = MinisatGH = _Named
