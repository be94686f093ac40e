"""The basic kinds of node: a Boolean, a linear inequality, and not, and, or."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any as Anything
from typing import ClassVar

from inc2sat._explain.wording import supposed
from inc2sat._problem.language.nodes import (
    Encoded,
    Encoder,
    Fact,
    Goal,
    Node,
    Operator,
    Reader,
    Reasoner,
    ValueOf,
    Writer,
    flattened,
)
from inc2sat._problem.language.variables import (
    BoolVar,
    Comparison,
    IntVar,
    Terms,
    Variable,
    negated_terms,
    sum_text,
    total,
)

_OPPOSITES = {"<=": ">", "<": ">=", ">=": "<", ">": "<=", "==": "!=", "!=": "=="}
_RELATIONS = {
    "<=": "is at most",
    "<": "is less than",
    ">=": "is at least",
    ">": "is more than",
    "==": "is",
    "!=": "is not",
}


class IsTrue(Node, saved_as="is"):
    __slots__ = ("variable",)

    def __init__(self, variable: BoolVar) -> None:
        self.variable = variable

    def variables(self) -> Iterable[Variable]:
        return (self.variable,)

    def parameters(self) -> object:
        return self.variable

    def evaluate(self, value_of: ValueOf, true_operands: int) -> bool:
        return bool(value_of(self.variable))

    def repairs(self, value_of: ValueOf) -> Iterable[tuple[Variable, int]]:
        return [(self.variable, not value_of(self.variable))]

    def inputs(self, holds: bool) -> list[Goal]:
        return []

    def encode(self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]) -> Encoded:
        return encoder.boolean(self.variable, holds)

    def refute(self, holds: bool, reasoner: Reasoner[Fact]) -> list[Fact] | None:
        return reasoner.refute_inequality(*self._counted(holds))

    def enforce(self, holds: bool, reasoner: Reasoner[Fact]) -> None:
        reasoner.enforce_inequality(*self._counted(holds))

    def _counted(self, holds: bool) -> tuple[dict[BoolVar, int], int]:
        return ({self.variable: -1}, -1) if holds else ({self.variable: 1}, 0)

    def describe(self, holds: bool) -> str:
        return supposed(*self.variable.setting(holds))

    def save(self, writer: Writer) -> list[Anything]:
        return [writer.name(self.variable)]

    @classmethod
    def load(cls, fields: list[Anything], reader: Reader) -> Node:
        [name] = fields
        return cls(reader.variable(name, BoolVar))


class LinearInequality(Node, saved_as="at most"):
    """The sum of at most two terms is at most the bound.

    It also knows how it was `written`, unless it was loaded or is part of a global constraint. It
    `is_half` if it is one of the two operands that an `==` or a `!=` consists of.
    """

    __slots__ = ("bound", "is_half", "terms", "written")

    def __init__(self, terms: Terms, bound: int, written: Comparison | None = None) -> None:
        self.terms = terms
        self.bound = bound
        self.written = written
        self.is_half = False

    def __setstate__(self, state: tuple[None, dict[str, Anything]]) -> None:
        """Pickles of release 0.2 hold such nodes, with only their terms and bound."""
        for name, value in {"written": None, "is_half": False, **state[1]}.items():
            setattr(self, name, value)

    def variables(self) -> Iterable[Variable]:
        return self.terms

    def parameters(self) -> object:
        return self.terms, self.bound

    def as_inequality(self, holds: bool) -> tuple[Terms, int]:
        return (self.terms, self.bound) if holds else (negated_terms(self.terms), -self.bound - 1)

    def evaluate(self, value_of: ValueOf, true_operands: int) -> bool:
        return total(self.terms, value_of) <= self.bound

    def repairs(self, value_of: ValueOf) -> Iterator[tuple[Variable, int]]:
        excess = total(self.terms, value_of) - self.bound
        for integer, factor in self.terms.items() if excess > 0 else ():
            if integer.has(shifted := value_of(integer) - excess // factor):
                yield integer, shifted

    def inputs(self, holds: bool) -> list[Goal]:
        return []

    def encode(self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]) -> Encoded:
        return encoder.inequality(*self.as_inequality(holds))

    def refute(self, holds: bool, reasoner: Reasoner[Fact]) -> list[Fact] | None:
        return reasoner.refute_inequality(*self.as_inequality(holds))

    def enforce(self, holds: bool, reasoner: Reasoner[Fact]) -> None:
        reasoner.enforce_inequality(*self.as_inequality(holds), (self, holds))

    def comparison(self, holds: bool) -> Comparison:
        """Return what it says, with the sides and numbers that were written if those are known.

        The halves of an equality only ever hold together, so each of them says all of it.
        """
        if self.written is None:
            terms, bound = self.as_inequality(holds)
            less = {each: factor for each, factor in terms.items() if factor > 0}
            more = {each: -factor for each, factor in terms.items() if factor < 0}
            return (more, 0, ">=", less, -bound) if more else (less, 0, "<=", more, bound)
        relation = self.written[2] if holds else _OPPOSITES[self.written[2]]
        is_equality = self.is_half and relation in ("<=", ">=")
        return with_relation(self.written, "==" if is_equality else relation)

    def describe(self, holds: bool) -> str:
        return in_words(self.comparison(holds))

    def save(self, writer: Writer) -> list[Anything]:
        return [save_terms(self.terms, writer), writer.integer(self.bound)]

    @classmethod
    def load(cls, fields: list[Anything], reader: Reader) -> Node:
        named, bound = fields
        if len(terms := load_terms(named, reader)) > 2:
            raise ValueError
        return cls(terms, reader.integer(bound))


def with_relation(comparison: Comparison, relation: str) -> Comparison:
    return *comparison[:2], relation, *comparison[3:]


def in_words(comparison: Comparison) -> str:
    return f"{sum_text(*comparison[:2])} {_RELATIONS[comparison[2]]} {sum_text(*comparison[3:])}"


def comparison_of(goal: Goal) -> Comparison | None:
    """Return what a goal says, if that is one comparison."""
    node, holds = without_negations(*goal)
    if isinstance(node, LinearInequality):
        return node.comparison(holds)
    half = node.operands[0] if node.operands else None
    if not (isinstance(half, LinearInequality) and half.is_half and half.written):
        return None
    return with_relation(half.written, "==" if isinstance(node, All) == holds else "!=")


def save_terms(terms: Terms, writer: Writer) -> dict[str, int | str]:
    return {writer.name(each): writer.integer(factor) for each, factor in terms.items()}


def load_terms(named: object, reader: Reader) -> Terms:
    if not isinstance(named, dict):
        raise ValueError
    terms = {reader.variable(name, IntVar): reader.integer(named[name]) for name in named}
    if not all(terms.values()):
        raise ValueError
    return terms


class Not(Node, saved_as="not"):
    __slots__ = ("operand",)

    def __init__(self, operand: Node) -> None:
        self.operand = operand

    @property
    def operands(self) -> tuple[Node, ...]:
        return (self.operand,)

    def split(self, holds: bool, is_conjunction: bool) -> list[Goal]:
        return [(self.operand, not holds)]

    def evaluate(self, value_of: ValueOf, true_operands: int) -> bool:
        return not true_operands

    def inputs(self, holds: bool) -> list[Goal]:
        return [(self.operand, not holds)]

    def encode(self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]) -> Encoded:
        return inputs[0]

    def refute(self, holds: bool, reasoner: Reasoner[Fact]) -> list[Fact] | None:
        node, holds = without_negations(self, holds)
        return node.refute(holds, reasoner)

    def enforce(self, holds: bool, reasoner: Reasoner[Fact]) -> None:
        node, holds = without_negations(self, holds)
        node.enforce(holds, reasoner)

    def save(self, writer: Writer) -> list[Anything]:
        return [writer.place(self.operand)]

    @classmethod
    def load(cls, fields: list[Anything], reader: Reader) -> Node:
        [place] = fields
        return cls(reader.node(place))


def without_negations(node: Node, holds: bool) -> Goal:
    while type(node) is Not:
        node, holds = node.operand, not holds
    return node, holds


class _Junction(Operator):
    """By De Morgan's laws, `All` and `Any` are each other with the polarity reversed."""

    __slots__ = ()
    _conjunction_when: ClassVar[bool]  # the polarity in which it is a conjunction

    def split(self, holds: bool, is_conjunction: bool) -> list[Goal] | None:
        if is_conjunction != (holds == self._conjunction_when):
            return None
        return [(operand, holds) for operand in self.operands]

    def inputs(self, holds: bool) -> list[Goal]:
        return flattened((self, holds), holds == self._conjunction_when)

    def encode(self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]) -> Encoded:
        is_conjunction = holds == self._conjunction_when
        return encoder.conjunction(inputs) if is_conjunction else encoder.disjunction(inputs)

    def encode_required(
        self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]
    ) -> list[list[Encoded]]:
        return [[each] for each in inputs] if holds == self._conjunction_when else [inputs]

    def refute(self, holds: bool, reasoner: Reasoner[Fact]) -> list[Fact] | None:
        found = list(map(reasoner.refute, self.inputs(holds)))
        reasons = [facts for facts in found if facts is not None]
        if holds == self._conjunction_when:
            return reasons[0] if reasons else None
        return [fact for facts in reasons for fact in facts] if len(reasons) == len(found) else None

    def enforce(self, holds: bool, reasoner: Reasoner[Fact]) -> None:
        if holds == self._conjunction_when:
            for part, polarity in self.inputs(holds):
                part.enforce(polarity, reasoner)
        else:
            reasoner.enforce_one(self.inputs(holds))


class All(_Junction, saved_as="all"):
    __slots__ = ()
    _conjunction_when = True

    def evaluate(self, value_of: ValueOf, true_operands: int) -> bool:
        return true_operands == len(self.operands)


class Any(_Junction, saved_as="any"):
    __slots__ = ()
    _conjunction_when = False

    def evaluate(self, value_of: ValueOf, true_operands: int) -> bool:
        return true_operands > 0
