"""The nodes of conditions: what each kind must be able to do, and the walks over them.

A condition is a graph of nodes, which can be shared and compare by identity. Each kind of node is
one class. The code that evaluates, encodes, explains or saves a condition knows no kinds: it calls
the abstract methods of `Node`. A method deals with its own node only. Conditions may nest to any
depth, so the functions at the end walk them without recursion.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, NoReturn, Protocol, TypeVar

from inc2sat._base.clock import Clock
from inc2sat._base.errors import shown
from inc2sat._base.text import exact, text_of
from inc2sat._problem.language.variables import BoolVar, IntVar, Task, Terms, Variable

Goal = tuple["Node", bool]  # a node and its polarity: whether it is to hold, or to fail
ValueOf = Callable[[Variable], int]
Encoded = TypeVar("Encoded")
Fact = TypeVar("Fact")
_Variable = TypeVar("_Variable", BoolVar, IntVar)
KINDS: dict[str, type[Node]] = {}  # by their names in saved problems; importing a kind adds it
LARGEST_EXACT = 2**53 - 1  # up to here, a double holds every integer
_INTEGER = re.compile("-?([0-9]+|0x[0-9a-f]+)")


class Encoder(Protocol[Encoded]):
    """What a node is encoded with. A `shared` part is one that deserves a helper variable.

    An encoder that knows a global constraint takes it whole. Otherwise it returns None, and the
    node decomposes itself.
    """

    def boolean(self, variable: BoolVar, holds: bool) -> Encoded: ...
    def inequality(self, terms: Terms, bound: int) -> Encoded: ...
    def conjunction(self, parts: list[Encoded]) -> Encoded: ...
    def disjunction(self, parts: list[Encoded]) -> Encoded: ...
    def shared(self, part: Encoded) -> Encoded: ...

    def at_least(self, count: int, parts: list[Encoded]) -> Encoded | None:
        return None

    def no_overlap(self, tasks: Sequence[Task]) -> Encoded | None:
        return None


class Summary(NamedTuple):
    """The words of a node for a conflict that rests on many facts."""

    gist: str  # of the facts
    variables: Sequence[IntVar]  # that the gist speaks of, and whose ranges it takes for granted
    objection: str  # why the node cannot allow that


class Reasoner(Protocol[Fact]):
    """What a node deduces facts with, for an explanation. A Boolean counts as 0 or 1.

    While other nodes may still yield facts, `postpone` returns True, and the node is enforced again
    after them. `fail` raises a conflict. The `goal` of an inequality is the comparison that says
    it, to be quoted. Without one, the inequality is put in words of its own.
    """

    clock: Clock

    def window(self, variable: IntVar) -> tuple[int, int]: ...
    def postpone(self) -> bool: ...
    def refute(self, goal: Goal) -> list[Fact] | None: ...
    def refute_inequality(self, terms: Mapping[Any, int], bound: int) -> list[Fact] | None: ...
    def enforce(self, goal: Goal, because: list[Fact]) -> None: ...
    def enforce_inequality(
        self, terms: Mapping[Any, int], bound: int, goal: Goal | None = None
    ) -> None: ...
    def enforce_one(self, options: list[Goal]) -> None: ...
    def fail(self, because: list[Fact], words: Summary | None = None) -> NoReturn: ...


class Writer:
    """What a node is saved with. It gives the JSON form of operands, variables and numbers."""

    def __init__(self, nodes: list[Node]) -> None:
        self.places = {node: place for place, node in enumerate(nodes)}

    def place(self, operand: Node) -> int:
        return self.places[operand]

    def name(self, variable: Variable) -> str:
        return exact(variable.name)

    @staticmethod
    def integer(number: int) -> int | str:
        """jq and JavaScript read every number as a double, so a large one becomes a string."""
        return number if abs(number) <= LARGEST_EXACT else text_of(number)


class Reader:
    """What a node is loaded with. Each call raises `ValueError` if the saved item is damaged."""

    def __init__(self, variables: Mapping[str, Variable]) -> None:
        self._variables = variables
        self.nodes: list[Node] = []

    def node(self, place: object) -> Node:
        if type(place) is not int or not 0 <= place < len(self.nodes):
            raise ValueError
        return self.nodes[place]

    def variable(self, name: object, kind: type[_Variable]) -> _Variable:
        variable = self._variables.get(name) if isinstance(name, str) else None
        if not isinstance(variable, kind):
            raise ValueError
        return variable

    @staticmethod
    def integer(item: object) -> int:
        if type(item) is int:
            return item
        if type(item) is str and _INTEGER.fullmatch(item):
            return int(item, 16 if "x" in item else 10)
        raise ValueError(f"expected an integer, not {shown(item)}")


class Node(ABC):
    __slots__ = ()
    saved_as: ClassVar[str]
    shares_parts: ClassVar[bool] = False  # whether its encoding calls `Encoder.shared`

    def __init_subclass__(cls, saved_as: str = "") -> None:
        if saved_as:
            cls.saved_as, KINDS[saved_as] = saved_as, cls

    # Its shape.

    @property
    def operands(self) -> tuple[Node, ...]:
        return ()

    def variables(self) -> Iterable[Variable]:
        """Return the variables that it reads itself, and not through an operand."""
        return ()

    def parameters(self) -> object:
        """Return what tells it from other nodes of its kind that have the same operands."""
        return None

    def split(self, holds: bool, is_conjunction: bool) -> list[Goal] | None:
        """Return its parts if it is a conjunction of them, or a disjunction if that is asked."""
        return None

    def decomposed(self, clock: Clock) -> Node:
        """Return the same in simpler nodes, if it is a global constraint that `split` leaves."""
        return self

    def as_inequality(self, holds: bool) -> tuple[Terms, int] | None:
        """Return terms and their upper bound, if it says no more than that."""
        return None

    # Evaluating.

    @abstractmethod
    def evaluate(self, value_of: ValueOf, true_operands: int) -> bool:
        """Return whether it holds, given how many of its operands do."""

    def repairs(self, value_of: ValueOf) -> Iterable[tuple[Variable, int]]:
        """Return some other values for its own variables that would change its truth."""
        return ()

    # Encoding.

    @abstractmethod
    def inputs(self, holds: bool) -> list[Goal]:
        """Return the goals that must be encoded before it."""

    @abstractmethod
    def encode(self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]) -> Encoded: ...

    def encode_required(
        self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]
    ) -> list[list[Encoded]]:
        """Return it as clauses, for where it must hold outright and so needs no helper itself."""
        return [[self.encode(holds, inputs, encoder)]]

    # Explaining.

    @abstractmethod
    def refute(self, holds: bool, reasoner: Reasoner[Fact]) -> list[Fact] | None:
        """Return the known facts that rule it out, if there are such."""

    @abstractmethod
    def enforce(self, holds: bool, reasoner: Reasoner[Fact]) -> None:
        """Deduce what follows from it and the known facts."""

    def cases(self) -> Sequence[Node]:
        """Return the parts that are worth supposing true and then false, if deduction is stuck."""
        return ()

    def describe(self, holds: bool) -> str | None:
        """Return it as a statement, if it has words of its own."""
        return None

    # Saving.

    @abstractmethod
    def save(self, writer: Writer) -> list[Any]:
        """Return its fields as JSON holds them."""

    @classmethod
    @abstractmethod
    def load(cls, fields: list[Any], reader: Reader) -> Node: ...


class Operator(Node):
    """A node that has any number of operands, and nothing else."""

    __slots__ = ("operands",)
    operands: tuple[Node, ...]

    def __init__(self, operands: tuple[Node, ...]) -> None:
        self.operands = operands

    def save(self, writer: Writer) -> list[Any]:
        return [list(map(writer.place, self.operands))]

    @classmethod
    def load(cls, fields: list[Any], reader: Reader) -> Node:
        [places] = fields
        if not isinstance(places, list):
            raise ValueError
        return cls(tuple(map(reader.node, places)))


def bottom_up(root: Node) -> list[Node]:
    """Return a node and all below it, each once and after its operands."""
    listed: dict[Node, None] = {}
    stack = [root]
    while stack:
        if unknown := [operand for operand in stack[-1].operands if operand not in listed]:
            stack += reversed(unknown)
        else:
            listed[stack.pop()] = None
    return list(listed)


def variables_of(root: Node) -> list[Variable]:
    """Return each variable of a condition once."""
    return list({each: None for node in bottom_up(root) for each in node.variables()})


def evaluate(root: Node, value_of: ValueOf) -> bool:
    if not root.operands:
        return root.evaluate(value_of, 0)
    truth: dict[Node, bool] = {}
    for node in bottom_up(root):
        truth[node] = node.evaluate(value_of, sum(map(truth.__getitem__, node.operands)))
    return truth[root]


def conjuncts(goal: Goal) -> list[Goal]:
    return flattened(goal, True)


def smallest_conjuncts(root: Node, clock: Clock) -> list[Goal]:
    """Return the parts of a conjunction, with any global constraint taken apart too."""
    parts = [(x.decomposed(clock) if holds else x, holds) for x, holds in conjuncts((root, True))]
    return [each for part in parts for each in conjuncts(part)]


def disjuncts(goal: Goal) -> list[Goal]:
    return flattened(goal, False)


def flattened(goal: Goal, is_conjunction: bool) -> list[Goal]:
    """Return the parts of a conjunction or a disjunction, with the negations pushed in."""
    found, seen = [], set()
    stack = [goal]
    while stack:
        node, holds = goal = stack.pop()
        if goal not in seen:
            seen.add(goal)
            parts = node.split(holds, is_conjunction)
            if parts is None:
                found.append(goal)
            else:
                stack += reversed(parts)
    return found


def encode(root: Goal, encoder: Encoder[Encoded], done: dict[Goal, Encoded]) -> Encoded:
    """Encode a goal after its inputs. What is `done` already is used again."""
    stack: list[tuple[Goal, list[Goal] | None]] = [(root, None)]
    while stack:
        goal, inputs = stack.pop()
        if goal in done:
            continue
        node, holds = goal
        if inputs is None and (inputs := node.inputs(holds)):
            stack.append((goal, inputs))
            stack += [(each, None) for each in inputs]
        else:
            done[goal] = node.encode(holds, [done[each] for each in inputs], encoder)
    return done[root]


def are_alike(first: Node, second: Node) -> bool:
    """Whether two nodes are built the same way from the same variables."""
    stack, seen = [(first, second)], set()
    while stack:
        one, other = pair = stack.pop()
        if one is not other and pair not in seen:
            if _outline(one) != _outline(other):
                return False
            seen.add(pair)
            stack += zip(one.operands, other.operands, strict=True)
    return True


def _outline(node: Node) -> object:
    return type(node), len(node.operands), node.parameters()


def save_nodes(root: Node) -> list[list[Any]]:
    """Return a condition's nodes as JSON holds them. `storage` describes the format."""
    writer = Writer(bottom_up(root))
    return [[node.saved_as, *node.save(writer)] for node in writer.places]


def load_nodes(items: list[Any], variables: Mapping[str, Variable]) -> Node:
    """Return the last node, or raise `ValueError`."""
    reader = Reader(variables)
    for item in items:
        try:
            name, *fields = item
            reader.nodes.append(KINDS[name].load(fields, reader))
        except (ValueError, TypeError, KeyError):
            raise ValueError(
                f"{shown(item)} is no part of a condition over its variables"
            ) from None
    if not items:
        raise ValueError("a condition is empty")
    return reader.nodes[-1]
