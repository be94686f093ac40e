"""A search's last answer under assumptions."""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._cdcl.cores import needed_assumptions
from inc2sat._cdcl.decider import Decider
from inc2sat._cdcl.queries import to_dimacs_list
from inc2sat._engine.storage.ints import Ints


class LastAnswer:
    """Most callers read only yes or no, so the rest is worked out when it is asked for."""

    def __init__(self, epoch: Long, assumptions: list[int], is_yes: bool, literals: Ints) -> None:
        self.epoch = epoch  # that of the `SearchEngine`, when it was given
        self.assumptions = assumptions
        self.is_yes = is_yes
        self._literals = literals  # the flips, or else a core of the assumptions
        self._flipped: set[int] | None = None
        self._core: list[int] | None = None

    def numbers(self) -> list[int]:
        return to_dimacs_list(self._literals)

    @may_raise
    def flips(self, variable: int) -> bool:
        if self._flipped is None:
            self._flipped = set(map(abs, self.numbers()))
        return variable in self._flipped

    def core(self, decider: Decider) -> list[int]:
        if self._core is None:
            self._core = needed_assumptions(decider, self.assumptions, self.numbers())
        return list(self._core)
