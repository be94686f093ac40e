"""Values that break just one of some conditions, for model rotation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from inc2sat._problem.language.nodes import Node, ValueOf
from inc2sat._problem.language.variables import Variable
from inc2sat._problem.language.walks import bottom_up, evaluate, variables_of

_Move = tuple[Variable, int]
_MOST_OCCURRENCES = 16  # a variable that more conditions read is not worth moving
_LARGEST = 32  # nor is a condition with more variables worth mending


class ConditionValues:
    """A `Rotatable` whose items are the places of conditions. A move gives a variable a value."""

    def __init__(self, nodes: Sequence[Node]) -> None:
        self._nodes = nodes
        self._occurrences: dict[Variable, list[int]] = defaultdict(list)
        self._dropped: set[int] = set()
        self._moved: dict[Variable, int] = {}
        self._start: ValueOf
        for place, node in enumerate(nodes):
            for variable in variables_of(node):
                self._occurrences[variable].append(place)

    def drop(self, place: int) -> None:
        self._dropped.add(place)

    def start_from(self, value_of: ValueOf) -> None:
        self._start, self._moved = value_of, {}

    def _value(self, variable: Variable) -> int:
        return self._moved[variable] if variable in self._moved else self._start(variable)

    def moves(self, item: int) -> Iterable[_Move]:
        root = self._nodes[item]
        if len(variables_of(root)) > _LARGEST:
            return ()
        moves = {move: None for node in bottom_up(root) for move in node.repairs(self._value)}
        return [move for move in moves if len(self._occurrences[move[0]]) <= _MOST_OCCURRENCES]

    def make(self, move: _Move) -> _Move:
        variable, value = move
        undoing, self._moved[variable] = (variable, self._value(variable)), value
        return undoing

    def sole_broken(self, move: _Move) -> int | None:
        touched = [each for each in self._occurrences[move[0]] if each not in self._dropped]
        broken = [each for each in touched if not evaluate(self._nodes[each], self._value)]
        return broken[0] if len(broken) == 1 else None
