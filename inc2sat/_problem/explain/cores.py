"""Which rules and assumptions an answer rests on: first a core, and then a minimal one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from inc2sat._base.clock import Clock
from inc2sat._explain.minimal import Satisfiable, Unsatisfiable, minimal_core
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import Not
from inc2sat._problem.language.nodes import Goal, Node, ValueOf, bottom_up, disjuncts, variables_of
from inc2sat._problem.language.rules import Rule, Version
from inc2sat._problem.language.variables import Variable
from inc2sat._problem.queries.bounds import counterexamples
from inc2sat._problem.smt.building import build, parts_of
from inc2sat._problem.smt.interface import Smt

Core = set[Rule | Condition]
_Move = tuple[Variable, int]
_MOST_OCCURRENCES = 16  # a variable that more conditions read is not worth moving


class Question(NamedTuple):
    """What is to be explained: the rules of a version, the assumptions and any conclusion."""

    version: Version
    assumptions: Sequence[Condition]
    conclusion: Condition | None  # None if the assumptions or the rules conflict
    searches: bool


def rule_core(smt: Smt, question: Question) -> Core:
    """Return rules and assumptions that suffice for the answer, though some may be needless."""
    assumed = [clausify(each, smt.searches, smt.clock) for each in question.assumptions]
    opposites = counterexamples(question.conclusion, smt.searches, smt.clock)
    rules = {rule for opposite in opposites for rule in smt.core_under(assumed + opposite)}
    return {*rules, *(rule._condition for rule in rules)}


def scratch_loop(rules: Sequence[Rule], question: Question, clock: Clock) -> Smt:
    """Return a new solver with these rules, so that the problem's own is left as it is."""
    conditions = [rule._condition for rule in rules] + list(question.assumptions)
    conditions += [] if question.conclusion is None else [question.conclusion]
    variables = {each: None for condition in conditions for each in variables_of(condition._node)}
    return build(variables, rules, question.searches, clock)


def needed(
    rules: list[Rule], question: Question, clock: Clock
) -> tuple[list[Rule], list[Condition]]:
    """Return a minimal core. It tries to drop each assumption, then each rule, the newest first."""
    conditions = [rule._condition for rule in rules] + list(question.assumptions)
    copies = [Rule(condition, None, 0) for condition in conditions]
    smt = scratch_loop(copies, question, clock)
    opposites = counterexamples(question.conclusion, smt.searches, smt.clock)
    denial = [] if question.conclusion is None else [Not(question.conclusion._node)]
    values = _ConditionValues([*(condition._node for condition in conditions), *denial])

    def test(place: int, others: Iterator[int]) -> Satisfiable[int] | Unsatisfiable[int]:
        smt.retract(copies[place])
        solution = next(filter(None, map(smt.ask, opposites)), None)
        if solution is None:
            values.drop(place)
            return Unsatisfiable()
        smt.add(copies[place], parts_of(copies[place], smt))
        values.start_from(solution.value)
        return Satisfiable(values)

    kept = minimal_core(list(range(len(copies))), test, clock)
    cited = [rules[place] for place in kept if place < len(rules)]
    return cited, [conditions[place] for place in kept[len(cited) :]]


class _ConditionValues:
    """The `Rotatable` for model rotation over conditions, which it knows by their indices.

    A move gives one variable a value, and evaluates only the nodes whose inputs change. So a
    condition of n parts takes n moves of constant cost. A chain such as `a | b | c` is one node.
    """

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


class _Gate:
    """A node with its truth under the current values. `place` orders it after its inputs."""

    def __init__(self, node: Node, place: int, polarity: bool | None) -> None:
        self.node = node
        self.place = place
        self.polarity = polarity  # in which it is the disjunction of its inputs, if it is one
        self.outputs: list[tuple[_Gate, bool]] = []  # each with the truth of this that it counts
        self.count = 0  # of its inputs that have the truth that it counts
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
