"""The literals that are known to be forced, as a stack that is cut into frames.

More clauses or choices only ever force more. A *frame* says that the clauses up to some number, and
so many of the choices, force exactly the stack up to some length.
"""

from __future__ import annotations

from inc2sat._base.native import Long, free_table, grow_table, may_raise, new_table, record
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, by_variable, to_dimacs, variable_of

_SCANS_A_COMPARISON = 64  # variables that can be passed over for the cost of sorting one


@record
class Frame:
    length: int = 0
    newest: int = 0  # clause
    choices: int = 0
    assumptions: int = 0  # how many the search had, with the forced literals that it was given


class ForcedLiterals:
    def __init__(self) -> None:
        self.literals = Ints()
        self._places = Ints()  # by variable, from 1
        self._frames = new_table(Frame)  # frame 0 is that of no clauses
        self._room: Long = 0
        self.depth = 0  # the newest frame

    def __dealloc__(self) -> None:
        free_table(self._frames)

    @may_raise
    def reserve(self, variables: Long) -> None:
        """Make room for all literals, and for the two frames that a question can add."""
        self.literals.reserve(variables)
        self._places.reserve(variables + 1)
        if self.depth + 2 >= self._room:
            self._frames = grow_table(self._frames, 2 * self._room + 8, False)
            self._room = 2 * self._room + 8

    def literal_of(self, variable: int) -> int:
        place = self._places.at(variable)
        return self.literals.at(place - 1) if place else NO_LITERAL

    def add(self, literal: int) -> None:
        self.literals.append(literal)
        self._places.put(variable_of(literal), self.literals.size)

    def pop(self) -> int:
        self._places.put(variable_of(self.literals.last()), 0)
        return self.literals.pop()

    def frame(self, depth: int) -> Frame:
        return self._frames[depth]

    def top(self) -> Frame:
        return self._frames[self.depth]

    def close_frame(self, newest: int, choices: int, assumptions: int) -> None:
        self.depth += 1
        frame = self._frames[self.depth]
        frame.length, frame.newest = self.literals.size, newest
        frame.choices, frame.assumptions = choices, assumptions

    def drop_frame(self) -> None:
        """Its literals stay, until they are popped."""
        self.depth -= 1

    def depth_at(self, clause: int) -> int:
        """Return the newest frame that needs no choice, and no clause after this one."""
        low: int = 0
        high: int = self.depth
        while low < high:
            middle: int = (low + high + 1) // 2
            if self._frames[middle].newest <= clause and not self._frames[middle].choices:
                low = middle
            else:
                high = middle - 1
        return low

    def numbers_from(self, start: Long, variables: int) -> list[int]:
        """Return the stack from some length on, in DIMACS numbers and by variable."""
        if _SCANS_A_COMPARISON * (self.literals.size - start) < variables:
            stack = self.literals
            return by_variable([to_dimacs(stack.at(each)) for each in range(start, stack.size)])
        numbers = []
        for variable in range(1, variables + 1):
            if self._places.at(variable) > start:
                numbers.append(to_dimacs(self.literal_of(variable)))
        return numbers
