"""Values that break just one of some conditions, for model rotation.

A move evaluates only the nodes whose inputs it changes. So a condition of n parts takes n moves of
constant cost, and a chain such as `a | b | c` counts as one node.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from heapq import heappop, heappush

from inc2sat._problem.language.nodes import Goal, Node, ValueOf
from inc2sat._problem.language.variables import Variable
from inc2sat._problem.language.walks import bottom_up, disjuncts, variables_of

_Move = tuple[Variable, int]
_MOST_OCCURRENCES = 16  # a variable that more conditions read is not worth moving


class _Gate:
    """A node, with its place in an order in which it comes after its inputs."""

    def __init__(self, node: Node, place: int, polarity: bool | None) -> None:
        self.node = node
        self.place = place
        self.polarity = polarity  # in which it is the disjunction of its inputs, if it is one
        self.outputs: list[tuple[_Gate, bool]] = []  # each with the truth that counts there
        self.count = 0  # of the inputs that do
        self.is_true = False

    def evaluate(self, value_of: ValueOf) -> bool:
        if self.polarity is None:
            return self.node.evaluate(value_of, self.count)
        return self.polarity == (self.count > 0)

    def __lt__(self, other: _Gate) -> bool:
        return self.place < other.place


def _inputs(node: Node) -> tuple[bool | None, list[Goal]]:
    for polarity in (True, False) if node.operands else ():
        if node.split(polarity, False) is not None:
            return polarity, disjuncts((node, polarity))
    return None, [(operand, True) for operand in node.operands]


class ConditionValues:
    """A `Rotatable` whose items are the places of conditions. A move gives a variable a value."""

    def __init__(self, roots: Sequence[Node]) -> None:
        self._roots = roots
        self._occurrences: dict[Variable, list[int]] = defaultdict(list)
        self._dropped: set[int] = set()
        for place, root in enumerate(roots):
            for variable in variables_of(root):
                self._occurrences[variable].append(place)

    def drop(self, place: int) -> None:
        self._dropped.add(place)

    def start_from(self, value_of: ValueOf) -> None:
        self._start = value_of
        self._moved: dict[Variable, int] = {}
        self._gates: dict[Node, _Gate] = {}  # of the conditions that have been looked at
        self._readers: dict[Variable, list[_Gate]] = defaultdict(list)

    def _value(self, variable: Variable) -> int:
        return self._moved[variable] if variable in self._moved else self._start(variable)

    def _is_true(self, root: Node) -> bool:
        gates = self._gates
        stack: list[tuple[Node, tuple[bool | None, list[Goal]] | None]] = [(root, None)]
        while stack:
            node, found = stack.pop()
            if node in gates:
                continue
            if found is None:
                found = _inputs(node)
                stack += [(node, found), *((each, None) for each, _ in found[1])]
                continue
            gate = gates[node] = _Gate(node, len(gates), found[0])
            for each, truth in found[1]:
                gates[each].outputs.append((gate, truth))
                gate.count += gates[each].is_true == truth
            for variable in node.variables():
                self._readers[variable].append(gate)
            gate.is_true = gate.evaluate(self._value)
        return gates[root].is_true

    def moves(self, item: int) -> Iterable[_Move]:
        nodes = bottom_up(self._roots[item])
        moves = {move: None for node in nodes for move in node.repairs(self._value)}
        return [move for move in moves if len(self._occurrences[move[0]]) <= _MOST_OCCURRENCES]

    def make(self, move: _Move) -> _Move:
        variable, value = move
        undoing, self._moved[variable] = (variable, self._value(variable)), value
        due = self._readers[variable].copy()  # a heap, since it is in order
        while due:
            gate = heappop(due)
            if gate.evaluate(self._value) != gate.is_true:
                gate.is_true = not gate.is_true
                for output, truth in gate.outputs:
                    output.count += 1 if gate.is_true == truth else -1
                    heappush(due, output)
        return undoing

    def sole_broken(self, move: _Move) -> int | None:
        touched = [each for each in self._occurrences[move[0]] if each not in self._dropped]
        broken = [each for each in touched if not self._is_true(self._roots[each])]
        return broken[0] if len(broken) == 1 else None
