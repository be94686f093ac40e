"""Integer variables, sums of them, and their comparisons."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any as Anything
from typing import NoReturn, SupportsIndex

from inc2sat._base.errors import InvalidTypeError, InvalidValueError
from inc2sat._base.intake import as_integer
from inc2sat._base.text import plain
from inc2sat._problem.language.conditions import PARENTHESES, Condition, common_owner
from inc2sat._problem.language.logic import All, Any, LinearInequality, with_relation
from inc2sat._problem.language.nodes import Node, are_alike, bottom_up
from inc2sat._problem.language.variables import (
    MOST_VALUES,
    WIDEST,
    Comparison,
    Difference,
    IntVar,
    Terms,
    Variable,
    combined_terms,
    sum_text,
)

_NO_TERMS: Terms = {}
_ORIGIN = 0  # the vertex that a bound is measured from
_FIRST_MARK = 0xD800  # surrogates stand in for names, since a condition's text has none of its own
_TERM = r"(?:[0-9]+\*)?[\ud800-\udfff]|[0-9]+"
_SUM = rf"-?(?:{_TERM})(?: [+-] (?:{_TERM}))*"
_THREE = (
    "a comparison may have two variables, but {} has {}: sums of three integers are not supported, "
    "even with search. For start + length <= end, give the length as a number, or use "
    "Problem(search=True) and require (length >= k).implies(start + k <= end) for each value k"
)


class Sum:
    """Integer variables times whole numbers, plus a constant. Compare it to get a `Condition`."""

    __array_ufunc__ = None  # so that NumPy's scalars leave the operators to us

    def __init__(
        self, owner: object, terms: Terms, constant: int, lone: IntVar | None = None
    ) -> None:
        self._owner = owner
        self._terms = terms  # never changed, and without a factor of 0
        self._constant = constant
        self._lone = lone  # its only integer, if that is known to have a vertex and the factor 1

    def __repr__(self) -> str:
        return sum_text(self._terms, self._constant)

    def __reduce_ex__(self, protocol: SupportsIndex) -> Anything:
        """Its problem is pickled with it, and knows how to name its variables."""
        owner: Anything = self._owner
        return owner._reduced(self)

    def __bool__(self) -> NoReturn:
        raise InvalidTypeError(f"{self} has no value yet: compare it, or read it from a result")

    def __add__(self, other: Sum | SupportsIndex) -> Sum:
        if type(other) is int:
            return Sum(self._owner, self._terms, self._constant + other, self._lone)
        other = as_sum(other)
        terms = combined_terms(self._terms, other._terms, 1)
        return Sum(self._owner_with(other), terms, self._constant + other._constant)

    __radd__ = __add__

    def __mul__(self, factor: SupportsIndex) -> Sum:
        if isinstance(factor, Sum):
            raise InvalidTypeError(f"cannot multiply {self} by {factor}: a factor must be a number")
        scale = as_integer(factor, "a factor")
        terms = {integer: scale * old for integer, old in self._terms.items() if scale}
        return Sum(self._owner, terms, scale * self._constant)

    __rmul__ = __mul__

    def __neg__(self) -> Sum:
        return self * -1

    def __sub__(self, other: Sum | SupportsIndex) -> Sum:
        return self + (-other if type(other) is int else -as_sum(other))

    def __rsub__(self, other: SupportsIndex) -> Sum:
        return -self + other

    def _compared(self, other: Sum | SupportsIndex, relation: str) -> Condition:
        """Turn a bound or precedence of unscaled integers straight into a `_Difference`."""
        if (one := self._lone) is None:
            return self._compared_in_full(other, relation)
        if type(other) is int:
            words: Comparison = self._terms, self._constant, relation, _NO_TERMS, other
            vertex, weight = _ORIGIN, one.low + self._constant - other
        elif isinstance(other, Sum) and (two := other._lone) and other._owner is self._owner:
            words = self._terms, self._constant, relation, other._terms, other._constant
            vertex, weight = two.vertex, one.low + self._constant - two.low - other._constant
        else:
            return self._compared_in_full(other, relation)
        if vertex == one.vertex or abs(weight) >= WIDEST:
            return self._compared_in_full(other, relation)
        if relation == "<=":
            difference = one.vertex, vertex, weight
        elif relation == ">=":
            difference = vertex, one.vertex, -weight
        elif relation == "<":
            difference = one.vertex, vertex, weight + 1
        else:
            difference = vertex, one.vertex, 1 - weight
        return _Difference(self._owner, words, difference)

    def _compared_in_full(self, other: Sum | SupportsIndex, relation: str) -> Condition:
        other = other if isinstance(other, Sum) else as_sum(as_integer(other, "a bound"))
        owner = self._owner if other._owner is None else self._owner_with(other)
        words = self._words(relation, other)
        return Condition(owner, words, _inequality(words))

    def _words(self, relation: str, other: Sum | SupportsIndex) -> Comparison:
        other = as_sum(other)
        return self._terms, self._constant, relation, other._terms, other._constant

    def _owner_with(self, other: Sum) -> object:
        return common_owner([self._owner, other._owner])

    def __le__(self, other: Sum | SupportsIndex) -> Condition:
        return self._compared(other, "<=")

    def __lt__(self, other: Sum | SupportsIndex) -> Condition:
        return self._compared(other, "<")

    def __ge__(self, other: Sum | SupportsIndex) -> Condition:
        return self._compared(other, ">=")

    def __gt__(self, other: Sum | SupportsIndex) -> Condition:
        return self._compared(other, ">")

    def __eq__(self, other: Sum | SupportsIndex) -> Condition:  # type: ignore[override]
        return _Equality(self._compared(other, "<="), self._compared(other, ">="))

    def __ne__(self, other: Sum | SupportsIndex) -> Condition:  # type: ignore[override]
        below, above = self._compared(other, "<"), self._compared(other, ">")
        terms = (self - other)._terms
        if len(terms) > 1 and not getattr(below._owner, "_searches", False):
            is_large = sum(terms.values()) and min(each.last for each in terms) >= MOST_VALUES
            raise InvalidValueError(
                f"2-SAT cannot express {self} != {other}, a choice between two orders: use "
                f"Problem(search=True), or require {below} or else {above}, trying each in a scope"
                + (
                    f". Either way, one integer needs at most {MOST_VALUES:,} values"
                    if is_large
                    else ""
                )
            )
        return Condition(below._owner, self._words("!=", other), Any(_halves(below, above)))

    __hash__ = object.__hash__

    def __or__(self, other: object) -> NoReturn:
        raise InvalidTypeError(f"{self} is a number, not a condition; {PARENTHESES}")

    __ror__ = __and__ = __rand__ = __xor__ = __rxor__ = __or__


class Integer(Sum):
    """A named variable over a range or a set of values. `Problem.integer` makes it."""

    def __init__(self, owner: object, integer: IntVar) -> None:
        super().__init__(owner, {integer: 1}, 0, integer if integer.vertex else None)
        self._variable = integer

    @property
    def name(self) -> str:
        """The name that it was given."""
        return self._variable.name

    def __repr__(self) -> str:
        return plain(self._variable.name)


class _Difference(Condition):
    """A simple condition that is one difference constraint. Its node is made only if needed."""

    def __init__(self, owner: object, words: Comparison, difference: Difference) -> None:
        self._owner = owner
        self._words: Comparison = words
        self._difference: Difference = difference

    @cached_property
    def _node(self) -> LinearInequality:  # type: ignore[override]
        return _inequality(self._words)

    def _variables(self) -> Iterable[IntVar]:
        return *self._words[0], *self._words[3]

    def _copied(self, owner: object) -> Condition:
        return _Difference(owner, self._words, self._difference)


class _Equality(Condition):
    """A plan has one for each task, so its node and its text are made only if needed."""

    def __init__(self, below: Condition, above: Condition) -> None:
        self._owner = below._owner
        self._below, self._above = below, above

    @property
    def _words(self) -> Comparison:  # type: ignore[override]
        assert not isinstance(self._below._words, str)
        return with_relation(self._below._words, "==")

    @cached_property
    def _node(self) -> Node:  # type: ignore[override]
        return All(_halves(self._below, self._above))

    def _variables(self) -> Iterable[Variable]:
        return self._below._variables()


def _inequality(comparison: Comparison) -> LinearInequality:
    """Return a comparison as terms that are at most some bound."""
    left, left_constant, relation, right, right_constant = comparison
    if relation[0] == "<":
        terms, room = combined_terms(left, right, -1), right_constant - left_constant
    else:
        terms, room = combined_terms(right, left, -1), left_constant - right_constant
    if len(terms) > 2:
        raise too_many_terms(terms)
    return LinearInequality(terms, room - (len(relation) == 1), comparison)


def _halves(*conditions: Condition) -> tuple[Node, ...]:
    """Return the nodes of the two inequalities that an `==` or a `!=` consists of."""
    nodes: list[Anything] = [each._node for each in conditions]
    nodes[0].is_half = nodes[1].is_half = True
    return tuple(nodes)


def recall_comparisons(condition: Condition) -> None:
    """Let the inequalities of a loaded condition know how they were written, as its text shows.

    A comparison that is read from the text counts only for a node that says just the same. So a
    text that has been cut short, or an odd name, can only leave a node without its wording.
    """
    nodes = bottom_up(condition._node)
    leaves = [node for node in nodes if isinstance(node, LinearInequality)]
    if not leaves or any(each.written for each in leaves):
        return
    uses = Counter(operand for node in nodes for operand in node.operands)
    integers = {integer: None for each in leaves for integer in each.terms}
    for comparison in _comparisons_in(condition._text, integers):
        relations = {"==": ("<=", ">="), "!=": ("<", ">")}.get(comparison[2], comparison[2:3])
        parts = [_inequality(with_relation(comparison, each)) for each in relations]
        whole = (All if comparison[2] == "==" else Any)(tuple(parts)) if parts[1:] else parts[0]
        for node in (node for node in nodes if are_alike(node, whole)):
            own: Anything = node.operands or (node,)
            if not any(each.written or (parts[1:] and uses[each] > 1) for each in own):
                for each, part in zip(own, parts, strict=True):
                    each.written, each.is_half = part.written, len(parts) > 1
                break


def _comparisons_in(text: str, integers: Iterable[IntVar]) -> Iterator[Comparison]:
    marks: dict[str, IntVar] = {}
    for integer in sorted(integers, key=lambda each: -len(plain(each.name))):
        if (name := plain(integer.name)) and name in text:
            mark = chr(_FIRST_MARK + len(marks))
            text, marks[mark] = text.replace(name, mark), integer
    for left, relation, right in re.findall(rf"({_SUM}) ([<>]=?|[=!]=) ({_SUM})", text):
        comparison = *_parsed_sum(left, marks), relation, *_parsed_sum(right, marks)
        if len(comparison[0] | comparison[3]) <= 2:
            yield comparison


def _parsed_sum(text: str, marks: dict[str, IntVar]) -> tuple[Terms, int]:
    terms, constant = _NO_TERMS, 0
    for sign, term in re.findall(rf"(-?) ?({_TERM})", text):
        if term[-1] in marks:
            terms = combined_terms(terms, {marks[term[-1]]: int(sign + (term[:-2] or "1"))}, 1)
        else:
            constant += int(sign + term)
    return terms, constant


def too_many_terms(terms: Terms) -> InvalidValueError:
    return InvalidValueError(_THREE.format(sum_text(terms, 0), len(terms)))


def as_sum(value: object) -> Sum:
    return value if isinstance(value, Sum) else Sum(None, {}, as_integer(value, "a constant"))
