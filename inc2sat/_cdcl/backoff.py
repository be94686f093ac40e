"""When to skip the CDCL search, and ask the fallback solver at once.

All is counted in conflicts, so the choice is the same on every machine. The search runs up a *loss*
when it spends more than a call of the fallback solver would cost, and pays it off when it spends
less. Once the loss is two conflict budgets, it sits out some questions, and then gets another turn.
Each pause is twice as long as the last, until the search has paid off its loss.
"""

from __future__ import annotations

from inc2sat._base.native import Long

_SHORTEST_PAUSE = 2  # questions
_LONGEST_PAUSE = 512
_CONFLICTS_A_CALL = 2  # what the fallback solver costs on a tiny formula
_SIZE_A_CONFLICT = 1000  # variables and clauses for which it costs one more


class Backoff:
    def __init__(self, conflict_budget: int) -> None:
        self._budget: Long = conflict_budget
        self._loss: Long = 0
        self._pause = _SHORTEST_PAUSE  # the next one
        self._skips = 0  # what is left of this one
        self._has_fallen_back = False  # until then python-sat may be absent, and has no clauses

    def skips_search(self) -> bool:
        """Count a question, and return whether it falls in a pause."""
        if not self._skips:
            return False
        self._skips -= 1
        return True

    def note_answer(self, conflicts: Long, size: Long) -> None:
        self._add_loss(conflicts - _CONFLICTS_A_CALL - size // _SIZE_A_CONFLICT)

    def note_fallback(self, conflicts: Long) -> None:
        self._has_fallen_back = True
        self._add_loss(conflicts)

    def _add_loss(self, conflicts: Long) -> None:
        self._loss += conflicts
        if self._loss <= 0 or not self._has_fallen_back:
            self._loss, self._pause = 0, _SHORTEST_PAUSE
        elif self._loss >= 2 * self._budget:
            self._loss, self._skips = self._budget, self._pause
            self._pause = min(2 * self._pause, _LONGEST_PAUSE)
