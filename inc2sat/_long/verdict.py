"""A search's last answer under assumptions."""

from __future__ import annotations

from inc2sat._engine.storage.native import may_raise
from inc2sat._long.decider import Decider
from inc2sat._long.questions import minimal_core


class Verdict:
    def __init__(self, assumptions: list[int], is_yes: bool, numbers: list[int]) -> None:
        self.assumptions = assumptions
        self.is_yes = is_yes
        self.numbers = numbers  # the flips, or else the assumptions to blame
        self._flipped: set[int] | None = None
        self._core: list[int] | None = None

    @may_raise
    def flips(self, variable: int) -> bool:
        if self._flipped is None:
            self._flipped = set(map(abs, self.numbers))
        return variable in self._flipped

    def core(self, decider: Decider) -> list[int]:
        if self._core is None:
            self._core = minimal_core(decider, self.assumptions, self.numbers)
        return list(self._core)
