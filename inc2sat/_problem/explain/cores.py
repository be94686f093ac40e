"""Which rules and assumptions an answer rests on: first a core, and then a minimal one.

Most reasons are short, and lie among the rules around the question's own variables. Those are tried
first, in a solver of their own, at a cost that does not depend on the size of the problem.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

from inc2sat._base.clock import Clock
from inc2sat._base.text import exact
from inc2sat._explain.minimal import Satisfiable, Unsatisfiable, minimal_core
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.comparisons import as_difference
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.disjunctive import NoOverlap
from inc2sat._problem.language.logic import Not
from inc2sat._problem.language.nodes import (
    Goal,
    Node,
    ValueOf,
    bottom_up,
    disjuncts,
    load_nodes,
    save_nodes,
    variables_of,
)
from inc2sat._problem.language.rules import ClauseRule, Rule, Version, age_order
from inc2sat._problem.language.variables import BoolVar, IntVar, Variable
from inc2sat._problem.queries.bounds import counterexamples
from inc2sat._problem.smt.building import build, parts_of
from inc2sat._problem.smt.interface import Smt

Core = set[Rule | Condition]
Cited = tuple[list[Rule], list[Condition]]
_Move = tuple[Variable, int]
_MOST_OCCURRENCES = 16  # a variable that more conditions read is not worth moving
_FEW_RULES = 100  # in a problem, up to which its own solver is asked at once
_ROOMS = 12, 48, 192  # the sizes of the neighbourhoods that are tried before that solver is asked
_LOOKS_A_ROOM = 16  # rules that may be looked at in one layer, for each unit of room
_NEWEST_RULES = 4  # around which a conflict without assumptions is sought
_SPARSE = 8  # variables of the problem for each of a scratch solver, beyond which it renumbers


class Question(NamedTuple):
    """What is to be explained: the rules of a version, the assumptions and any conclusion."""

    version: Version
    assumptions: Sequence[Condition]
    conclusion: Condition | None  # None if the assumptions or the rules conflict
    searches: bool

    def conditions(self) -> list[Condition]:
        """Return the assumptions, and then any conclusion."""
        return [*self.assumptions, *([] if self.conclusion is None else [self.conclusion])]


def rule_core(smt: Smt, question: Question) -> Core:
    """Return rules and assumptions that suffice for the answer, though some may be needless."""
    assumed = [clausify(each, smt.searches, smt.clock) for each in question.assumptions]
    opposites = counterexamples(question.conclusion, smt.searches, smt.clock)
    rules = {rule for opposite in opposites for rule in smt.core_under(assumed + opposite)}
    return {*rules, *(rule._condition for rule in rules)}


def rough_core(question: Question, hint: Callable[[Question], Core | None], clock: Clock) -> Cited:
    """Return a core that may not be minimal. `hint` asks the problem's own solver, if it can."""
    version = question.version
    for room in _ROOMS if version.size > _FEW_RULES else ():
        if found := _core_nearby(question, room, clock):
            return found
    if (named := hint(question)) is not None:
        rules = [each for each in named if isinstance(each, Rule) and version.has(each)]
        return sorted(rules, key=age_order), [x for x in question.assumptions if x in named]
    room = _ROOMS[-1]
    while (room := 4 * room) < version.size // 4:
        if found := _core_nearby(question, room, clock):
            return found
    return _Scratch(version.rules(), question, clock).core()


def _core_nearby(question: Question, room: int, clock: Clock) -> Cited | None:
    asked = question.conditions()
    if len(asked) > room:
        return None
    if asked:
        starts = [x for condition in reversed(asked) for x in condition._variables()]
    else:
        newest = question.version.newest(room)[:_NEWEST_RULES]
        starts = [x for rule in newest if _size(rule, room) <= room for x in rule._variables()]
    if len(known := dict.fromkeys(starts)) > room:
        return None
    scratch = _Scratch(_rules_around(known, question.version, room, clock), question, clock)
    return scratch.core() if scratch.is_refuted_within(room) else None


def _rules_around(
    known: dict[Variable, None], version: Version, room: int, clock: Clock
) -> list[Rule]:
    """Return rules of a limited total size, found breadth first from some variables.

    In each layer, the rules that bring in no further variable come first.
    """
    frontier, seen, taken = list(known), set[Rule](), []
    looks = _LOOKS_A_ROOM * room
    while frontier and room > 1:
        most = looks // len(frontier) + 1
        met = {x: None for each in frontier for x in version.some_rules_on(each, most, clock)}
        sizes = {rule: _size(rule, room) for rule in met if rule not in seen}
        seen.update(met)
        layer = [rule for rule in sizes if sizes[rule] <= room]
        layer.sort(key=lambda rule: not all(map(known.__contains__, rule._variables())))
        frontier = []
        for rule in layer:
            clock.step()
            if sizes[rule] <= room:
                room -= sizes[rule]
                taken.append(rule)
                new = {each: None for each in rule._variables() if each not in known}
                known |= new
                frontier += new
    return sorted(taken, key=age_order)


def _size(rule: Rule, most: int) -> int:
    """Return about what it costs to encode a rule. It stops counting once that is over `most`."""
    if isinstance(rule, ClauseRule):
        return max(len(rule._numbers), 2)
    condition = rule._condition
    if condition._difference or condition._clause or condition._literal:
        return 2
    size, stack = 0, [condition._node]
    while stack and size <= most:
        node = stack.pop()
        stack += node.operands[: most + 1]
        size += len(node.tasks) if isinstance(node, NoOverlap) else 1
        terms, bound = node.as_inequality(True) or ({}, 0)
        if len(terms) == 2 and not as_difference(terms, bound):
            size += min(each.last for each in terms)  # it takes a clause for each value
    return max(size, 2)


class _Scratch:
    """Some rules and a question, for solvers of their own. The problem's is left as it is.

    A solver's tables are as long as the highest index of its variables. So a few variables of a
    large problem are replaced by new ones, which are numbered from 0.
    """

    def __init__(self, rules: list[Rule], question: Question, clock: Clock) -> None:
        self._cited = rules, list(question.assumptions)
        self._clock = clock
        conditions = [*(rule._condition for rule in rules), *question.conditions()]
        variables: dict[Variable, None] = {}
        for condition in conditions:
            clock.step()
            variables |= dict.fromkeys(condition._variables())
        self._variables = list(variables)
        if max((each.index for each in variables), default=0) > _SPARSE * len(variables):
            self._variables = [_renumbered(each, index) for index, each in enumerate(variables)]
            names = {exact(each.name): each for each in self._variables}
            for place, condition in enumerate(conditions):
                clock.step()
                node = load_nodes(save_nodes(condition._node), names)
                conditions[place] = Condition(None, condition._words, node)
        conclusion = None if question.conclusion is None else conditions.pop()
        self._premises = [Rule(each, None, 0) for each in conditions]  # the assumptions come last
        self._question = question._replace(
            assumptions=conditions[len(rules) :], conclusion=conclusion
        )

    def _solver(self, rules: list[Rule]) -> Smt:
        return build(self._variables, rules, self._question.searches, self._clock)

    def _at(self, places: Iterable[int]) -> Cited:
        """Return the original rules and assumptions at some places among the premises."""
        (rules, assumptions), kept = self._cited, list(places)
        cited = [rules[place] for place in kept if place < len(rules)]
        return cited, [assumptions[place - len(rules)] for place in kept[len(cited) :]]

    def is_refuted_within(self, rounds: int) -> bool:
        """Whether a short search shows that these rules suffice for the answer."""
        smt = self._solver([])
        if not (verdict := smt.attempt([parts_of(each, smt) for each in self._premises], rounds)):
            return verdict is False
        opposites = counterexamples(self._question.conclusion, smt.searches, smt.clock)
        return all(each and smt.attempt(each, rounds) is False for each in opposites)

    def core(self) -> Cited:
        named = rule_core(self._solver(self._premises[: len(self._cited[0])]), self._question)
        premises = enumerate(self._premises)
        return self._at(place for place, each in premises if each._condition in named)

    def minimal_core(self) -> Cited:
        premises, conclusion = self._premises, self._question.conclusion
        smt, roots = self._solver(premises), [each._condition._node for each in premises]
        opposites = counterexamples(conclusion, smt.searches, smt.clock)
        denial = [] if conclusion is None else [Not(conclusion._node)]
        values = _ConditionValues([*roots, *denial], self._clock)

        def test(place: int, others: Iterator[int]) -> Satisfiable[int] | Unsatisfiable[int]:
            self._clock.check()
            smt.retract(premises[place])
            solution = next(filter(None, map(smt.ask, opposites)), None)
            if solution is None:
                values.drop(place)
                return Unsatisfiable()
            smt.add(premises[place], parts_of(premises[place], smt))
            values.start_from(solution.value)
            return Satisfiable(values)

        return self._at(minimal_core(list(range(len(premises))), test, self._clock))


def _renumbered(variable: Variable, index: int) -> Variable:
    if isinstance(variable, BoolVar):
        return BoolVar(variable.name, index)
    values = variable.intervals or range(variable.low, variable.high + 1, variable.step)
    return IntVar(variable.name, index, values)


def needed(rules: list[Rule], question: Question, clock: Clock) -> Cited:
    """Return a minimal core. It tries to drop each assumption, then each rule, the newest first."""
    return _Scratch(rules, question, clock).minimal_core()


class _ConditionValues:
    """The `Rotatable` for model rotation over conditions, which it knows by their indices.

    A move gives one variable a value, and evaluates only the nodes whose inputs change. So a
    condition of n parts takes n moves of constant cost. A chain such as `a | b | c` is one node.
    Evaluating one node may still sort all the tasks of a machine, so each looks at the clock.
    """

    def __init__(self, roots: Sequence[Node], clock: Clock) -> None:
        self._roots = roots
        self._clock = clock
        self._occurrences: dict[Variable, list[int]] = defaultdict(list)
        self._dropped: set[int] = set()
        for place, root in enumerate(roots):
            clock.step()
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
            self._clock.check()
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
            self._clock.check()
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
