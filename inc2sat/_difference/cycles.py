"""Whether a cycle of constraints pushes its own values up for ever."""

from __future__ import annotations

from inc2sat._base.clock import Clock
from inc2sat._base.native import Big, Long, may_raise
from inc2sat._difference.constraints import Constraints
from inc2sat._difference.values import IntegerValues
from inc2sat._engine.storage.clauses import clause_of
from inc2sat._engine.storage.ints import Ints

_LAPS_A_VISIT = 16


class Cycle:
    def __init__(self, values: IntegerValues, constraints: Constraints, clock: Clock) -> None:
        self._values = values
        self._constraints = constraints
        self._clock = clock
        self.edges = Ints()  # in the order in which they push

    def weight(self) -> Long:
        weight: Long = 0
        for index in range(self.edges.size):
            weight += self._constraints.weight(self.edges.at(index))
        return weight

    def as_conflict(self) -> tuple[list[int], int]:
        numbers = [clause_of(self.edges.at(index)) for index in range(self.edges.size)]
        return [*numbers, 0], max(self.weight(), 1)

    @may_raise
    def is_impossible(self, start: Long, visits: Long) -> bool:
        """Whether its weight is positive, or holes drive it through a period, and so through all.

        A period can be very long, so this tries only a few laps for each visit so far.
        """
        if self.weight() > 0:
            return True
        period: Big = 1
        for index in range(self.edges.size):
            target = self._constraints.target(self.edges.at(index))
            period = self._values.common_period(target, period)
        value = start
        for _ in range(_LAPS_A_VISIT * visits if period else 0):
            self._clock.tick(self.edges.size)
            before = value
            for index in range(self.edges.size):
                edge = self.edges.at(index)
                value += self._constraints.weight(edge)
                value = self._values.rounded_up(self._constraints.target(edge), value)
            if value <= before or value - start >= period:
                return value > before
        return False
