"""How adding clauses can end, and how much it may search before a full pass is cheaper."""

from __future__ import annotations

from inc2sat._base.native import Long, exposed

Outcome = int
DONE = 0
CONFLICT = 1  # the clauses cannot be satisfied, and have been left out
OVER_BUDGET = 2  # nothing is decided, and the invariant still holds without them
STALE = 3  # likewise, since the flips that would satisfy them may follow from a gone clause


def unlimited() -> Long:
    return 1 << 62


class Budget:
    """The edges that a local search may still scan. A formula's *size* is variables plus clauses.

    Both shares lie where a full pass starts to pay, which `make bench ARGS=budget` measures. A full
    pass costs as much as searching edges worth 10 to 60 % of the size, or as adding clauses worth
    10 to 16 % of it one by one. Where clauses mostly merge components, it can pay from about 1 %.
    """

    def __init__(self) -> None:
        self.floor: Long = 4096  # edges that a search may always scan
        self._percent: Long = 50  # and beyond those, as a share of the size
        self._batch_floor: Long = 64  # a batch of fewer clauses is added one by one
        self._batch_percent: Long = 10  # and so is one below this share of the size
        self.left: Long = 0  # edges

    @exposed
    def set_search_limit(self, floor: Long, percent: Long) -> None:
        """For tests and benchmarks."""
        self.floor, self._percent = floor, percent

    @exposed
    def set_batch_limit(self, floor: Long, percent: Long) -> None:
        """For tests and benchmarks."""
        self._batch_floor, self._batch_percent = floor, percent

    def renew(self, size: Long) -> None:
        self.left = self.floor + size * self._percent // 100

    def renew_for_component(self, members: Long) -> None:
        """Allow less for a removal, whose fallback is a pass over just one component."""
        self.left = self.floor // 64 + members * self._percent // 100

    def allow(self, edges: Long) -> None:
        self.left = edges

    def spend_on_batch(self, clauses: Long, size: Long) -> None:
        """Leave nothing if adding so many clauses one by one would cost more than a full pass."""
        if clauses >= self._batch_floor + size * self._batch_percent // 100:
            self.left = 0

    def spend(self, edges: int) -> None:
        self.left -= edges

    def remains(self) -> bool:
        return self.left > 0
