"""Conditions as the user writes them. Whether 2-SAT can express one is settled when it is used.

The commonest conditions are *simple*: a Boolean or its negation, a choice between two of those, a
bound, or a precedence. They carry the few numbers that the solvers need, and make their nodes and
their text only if someone reads those.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any as Anything
from typing import NoReturn, SupportsIndex

from inc2sat._base.errors import InvalidTypeError, InvalidValueError, shown
from inc2sat._base.intake import as_items
from inc2sat._base.text import plain
from inc2sat._pickles import as_call
from inc2sat._problem.language import counting, disjunctive  # noqa: F401 (to fill `KINDS`)
from inc2sat._problem.language.logic import All, Any, IsTrue, Not
from inc2sat._problem.language.nodes import Node, load_nodes, save_nodes, variables_of
from inc2sat._problem.language.variables import (
    BoolVar,
    Comparison,
    Difference,
    Variable,
    comparison_text,
)

_LONGEST_TEXT = 200
PARENTHESES = "put each comparison in parentheses, as in (x <= 3) | a"


class Condition:
    """A statement about a problem's variables, which can be required, assumed or preferred.

    Combine conditions with `|`, `&`, `^`, `~`, `implies` and `iff`. On conditions, `==` and `!=`
    mean `iff` and `^`. A condition has no truth value of its own, so read it from a `Result`.
    """

    _is_call = False  # whether its text is that of a function's call
    _sign = ""  # the operator that made it, if that has two operands
    __array_ufunc__ = None  # so that NumPy's scalars leave the operators to us
    # A simple condition sets one of these. A literal is its Boolean's index plus 1, with a sign.
    _literal = 0
    _clause: tuple[int, int] | None = None
    _difference: Difference | None = None

    def __init__(self, owner: object, text: str | Comparison, node: Node) -> None:
        self._owner = owner  # what its variables belong to; None if it has none
        self._words = text  # a comparison is put into words only when someone reads it
        self._node = node

    @property
    def _text(self) -> str:
        text = self._words if isinstance(self._words, str) else comparison_text(self._words)
        return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "..."

    def __repr__(self) -> str:
        return self._text

    def __reduce_ex__(self, protocol: SupportsIndex) -> Anything:
        """Its problem is pickled with it, and knows how to name its variables."""
        owner: Anything = self._owner
        if owner is not None:
            return owner._reduced(self)
        return *as_call(_constant, self._text, save_nodes(self._node)), {"_is_call": self._is_call}

    def _copied(self, owner: object) -> Condition:
        """Return the same for a copy of its problem. Nodes never change, so they are shared."""
        twin = Condition(owner, self._words, self._node)
        twin._is_call, twin._sign = self._is_call, self._sign
        twin._literal, twin._clause = self._literal, self._clause
        twin._difference = self._difference
        return twin

    def _variables(self) -> Iterable[Variable]:
        """Return its variables, perhaps some twice. A simple condition makes no node for this."""
        return variables_of(self._node)

    def __bool__(self) -> NoReturn:
        raise InvalidTypeError(
            f"the condition {self} has no truth value: write a | b, a & b and ~a for or, and "
            "and not, and (0 <= x) & (x <= 5) for 0 <= x <= 5"
        )

    def _operand(self) -> str:
        text = self._text
        return text if isinstance(self._node, Not) or self._is_call else f"({text})"

    def _combined(self, sign: str, other: Condition, node: Node) -> Condition:
        chained = sign in "|&" and self._sign == sign
        text = f"{self._text if chained else self._operand()} {sign} {other._operand()}"
        owner = self._owner
        owner = owner if owner is other._owner else common_owner([owner, other._owner])
        condition = Condition(owner, text, node)
        condition._sign = sign
        return condition

    def __invert__(self) -> Condition:
        return Condition(self._owner, f"~{self._operand()}", Not(self._node))

    def __or__(self, other: Condition) -> Condition:
        if self._literal and _is_literal_of(other, self._owner):
            return _Either(self, "|", other, (self._literal, other._literal))
        return self._combined("|", other, Any((self._node, as_condition(other)._node)))

    def __and__(self, other: Condition) -> Condition:
        return self._combined("&", other, All((self._node, as_condition(other)._node)))

    def __xor__(self, other: Condition) -> Condition:
        a, b = self._node, as_condition(other)._node
        return self._combined("^", other, All((Any((a, b)), Any((Not(a), Not(b))))))

    def implies(self, other: Condition) -> Condition:
        """Return the condition that if this one holds, so does the other."""
        if self._literal and _is_literal_of(other, self._owner):
            return _Either(self, "implies", other, (-self._literal, other._literal))
        return self._combined("implies", other, Any((Not(self._node), as_condition(other)._node)))

    def iff(self, other: Condition) -> Condition:
        """Return the condition that both hold, or neither."""
        a, b = self._node, as_condition(other)._node
        return self._combined("iff", other, All((Any((Not(a), b)), Any((Not(b), a)))))

    def __eq__(self, other: Condition) -> Condition:  # type: ignore[override]
        return self.iff(other)

    def __ne__(self, other: Condition) -> Condition:  # type: ignore[override]
        return self ^ other

    __hash__ = object.__hash__

    def __ror__(self, other: object) -> Condition:
        return as_condition(other)

    __rand__ = __rxor__ = __ror__

    def __add__(self, other: object) -> NoReturn:
        raise InvalidTypeError(
            f"{self} is a condition, not a number: to count, use at_most_one, at_most, at_least or "
            "exactly, and for a total cost, give minimize a mapping from conditions to costs"
        )

    __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __le__ = __lt__ = __ge__ = __gt__ = __add__


class Boolean(Condition):
    """A named variable that is true or false. `Problem.boolean` makes it."""

    def __init__(self, owner: object, boolean: BoolVar) -> None:
        super().__init__(owner, plain(boolean.name), IsTrue(boolean))
        self._variable = boolean
        self._literal = boolean.index + 1

    @property
    def name(self) -> str:
        """The name that it was given."""
        return self._variable.name

    def _variables(self) -> Iterable[Variable]:
        return (self._variable,)

    def _operand(self) -> str:
        return self._text

    def __invert__(self) -> Condition:
        return _Negation(self)


class _Negation(Condition):
    def __init__(self, boolean: Boolean) -> None:
        self._owner = boolean._owner
        self._boolean = boolean
        self._literal = -boolean._literal

    @property
    def _words(self) -> str:  # type: ignore[override]
        return f"~{self._boolean._text}"

    @cached_property
    def _node(self) -> Node:  # type: ignore[override]
        return Not(self._boolean._node)

    def _variables(self) -> Iterable[Variable]:
        return self._boolean._variables()


class _Either(Condition):
    """A simple condition that is a clause of two literals, as `a | b` or `a.implies(b)` is."""

    def __init__(
        self, first: Condition, sign: str, second: Condition, clause: tuple[int, int]
    ) -> None:
        self._owner = first._owner
        self._first, self._sign, self._second = first, sign, second
        self._clause = clause

    @property
    def _words(self) -> str:  # type: ignore[override]
        return f"{self._first._text} {self._sign} {self._second._text}"

    @cached_property
    def _node(self) -> Node:  # type: ignore[override]
        first = self._first._node
        return Any((first if self._sign == "|" else Not(first), self._second._node))

    def _variables(self) -> Iterable[Variable]:
        return *self._first._variables(), *self._second._variables()


def _is_literal_of(other: object, owner: object) -> bool:
    return isinstance(other, Condition) and other._literal != 0 and other._owner is owner


def _constant(text: str, nodes: list[Anything]) -> Condition:
    """Unpickle a condition that has no variables."""
    return Condition(None, text, load_nodes(nodes, {}))


def as_condition(value: object) -> Condition:
    if isinstance(value, Condition):
        return value
    raise InvalidTypeError(
        f"expected a condition, not {type(value).__name__} {shown(value)}; {_advice(value)}"
    )


def _advice(value: object) -> str:
    if isinstance(value, bool):
        return "write a or ~a, with no `not`, `is` or `in`"
    if isinstance(value, str):
        return "problem[name] gives the variable of a name"
    if isinstance(value, Iterable):
        return "join conditions with & if all must hold, or with | if one is enough"
    return PARENTHESES


def as_conditions(values: object) -> list[Condition]:
    if isinstance(values, Condition):
        return [values]
    return list(map(as_condition, as_items(values, "an iterable of conditions")))


def common_owner(owners: Iterable[object]) -> object:
    distinct = {owner for owner in owners if owner is not None}
    if len(distinct) > 1:
        raise InvalidValueError("these variables belong to different problems")
    return distinct.pop() if distinct else None


def check_owner(item: Anything, owner: object) -> None:
    """Refuse a condition or a sum over the variables of a problem other than this one."""
    if item._owner is not owner and item._owner is not None:
        raise InvalidValueError(f"{item} is about the variables of another problem")
