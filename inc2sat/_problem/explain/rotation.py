"""Finding more rules that an explanation needs, from values that break only one of them.

Mend that rule by moving one variable. If that again breaks just one rule, this one is needed too,
and the walk goes on from it (Belov and Marques-Silva). So a long chain takes one solve, and not one
for each rule.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from inc2sat._problem.language.nodes import Node
from inc2sat._problem.language.variables import Variable
from inc2sat._problem.language.walks import bottom_up, evaluate, variables_of

_MOST_OCCURRENCES = 16  # a variable that more conditions read is not worth moving
_LARGEST = 32  # nor is a condition with more variables worth mending


class Rotation:
    """Conditions are known by their places. The last may be a firm one, which must never break."""

    def __init__(self, nodes: Sequence[Node], firm: Node | None) -> None:
        self._nodes = [*nodes, *([firm] if firm else [])]
        self._count = len(nodes)
        self._occurrences: dict[Variable, list[int]] = defaultdict(list)
        self.needed: set[int] = set()
        self.dropped: set[int] = set()
        for place, node in enumerate(self._nodes):
            for variable in variables_of(node):
                self._occurrences[variable].append(place)

    def walk(self, start: int, value_of: Callable[[Variable], int]) -> None:
        moved: dict[Variable, int] = {}

        def value(variable: Variable) -> int:
            return moved[variable] if variable in moved else value_of(variable)

        self.needed.add(start)
        stack: list[tuple[dict[Variable, int], Iterator[tuple[Variable, int]]]]
        stack = [({}, self._moves(start, value))]
        while stack:
            variable, new = next(stack[-1][1], (None, 0))
            if variable is None:
                moved |= stack.pop()[0]
                continue
            undo, moved[variable] = {variable: value(variable)}, new
            readers = [each for each in self._occurrences[variable] if each not in self.dropped]
            broken = [each for each in readers if not evaluate(self._nodes[each], value)]
            if len(broken) == 1 and broken[0] < self._count and broken[0] not in self.needed:
                self.needed.add(broken[0])
                stack.append((undo, self._moves(broken[0], value)))
            else:
                moved |= undo

    def _moves(
        self, place: int, value: Callable[[Variable], int]
    ) -> Iterator[tuple[Variable, int]]:
        """Yield the moves that would just mend one part of a condition."""
        root = self._nodes[place]
        if len(variables_of(root)) > _LARGEST:
            return iter(())
        moves = {move: None for node in bottom_up(root) for move in node.repairs(value)}
        return (move for move in moves if len(self._occurrences[move[0]]) <= _MOST_OCCURRENCES)
