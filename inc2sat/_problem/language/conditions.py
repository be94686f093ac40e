"""Conditions as the user writes them. Whether 2-SAT can express one is settled when it is used."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any as Anything
from typing import NoReturn, SupportsIndex

from inc2sat._errors import InvalidTypeError, InvalidValueError, shown
from inc2sat._intake import as_items
from inc2sat._pickles import as_call
from inc2sat._problem.language.counting import AtMostOne
from inc2sat._problem.language.logic import All, Any, IsTrue, Not
from inc2sat._problem.language.nodes import Node
from inc2sat._problem.language.saving import load_nodes, save_nodes
from inc2sat._problem.language.variables import BoolVar, Comparison, comparison_text
from inc2sat._text import plain

_LONGEST_TEXT = 200
PARENTHESES = "put each comparison in parentheses, as in (x <= 3) | a"


class Condition:
    """A statement about a problem's variables, which can be required, assumed or preferred.

    Combine conditions with `|`, `&`, `^`, `~`, `implies` and `iff`. On conditions, `==` and `!=`
    mean `iff` and `^`. A condition has no truth value of its own, so read it from a `Result`.
    """

    _is_call = False  # whether its text is that of a function's call
    _sign = ""  # the operator that made it, if that has two operands
    _as_operand = ""  # its text within a larger condition, where that is known in advance
    __array_ufunc__ = None  # so that NumPy's scalars leave the operators to us

    def __init__(self, owner: object, text: str | Comparison, node: Node) -> None:
        self._owner = owner  # what its variables belong to; None if it has none
        self._words = text  # a comparison is put into words only when someone reads it
        self._node = node

    @property
    def _text(self) -> str:
        return _shortened(
            self._words if isinstance(self._words, str) else comparison_text(self._words)
        )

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
        if self._is_call or self._sign:
            twin._is_call, twin._sign = self._is_call, self._sign
        return twin

    def __bool__(self) -> NoReturn:
        raise InvalidTypeError(
            f"the condition {self} has no truth value: write a | b, a & b and ~a for or, and "
            "and not, and (0 <= x) & (x <= 5) for 0 <= x <= 5"
        )

    def _operand(self) -> str:
        text = self._text
        return text if isinstance(self._node, Not) or self._is_call else f"({text})"

    def _combined(self, sign: str, other: Condition, node: Node) -> Condition:
        if self._sign == sign and sign in "|&":
            left = self._text
        else:
            left = self._as_operand or self._operand()
        text = f"{left} {sign} {other._as_operand or other._operand()}"
        owner = self._owner
        owner = owner if owner is other._owner else common_owner([owner, other._owner])
        condition = Condition(owner, text, node)
        condition._sign = sign
        return condition

    def __invert__(self) -> Condition:
        text = f"~{self._as_operand or self._operand()}"
        negation = Condition(self._owner, text, Not(self._node))
        if len(text) <= _LONGEST_TEXT:
            negation._as_operand = text
        return negation

    def __or__(self, other: Condition) -> Condition:
        other = other if isinstance(other, Condition) else as_condition(other)
        return self._combined("|", other, Any((self._node, other._node)))

    def __and__(self, other: Condition) -> Condition:
        return self._combined("&", other, All((self._node, as_condition(other)._node)))

    def __xor__(self, other: Condition) -> Condition:
        a, b = self._node, as_condition(other)._node
        return self._combined("^", other, All((Any((a, b)), Any((Not(a), Not(b))))))

    def implies(self, other: Condition) -> Condition:
        """Return the condition that if this one holds, so does the other."""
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
            f"{self} is a condition, not a number: 2-SAT cannot count, but has at_most_one([...])"
        )

    __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __le__ = __lt__ = __ge__ = __gt__ = __add__


class Boolean(Condition):
    """A named variable that is true or false. `Problem.boolean` makes it."""

    def __init__(self, owner: object, boolean: BoolVar) -> None:
        self._as_operand = _shortened(plain(boolean.name))
        Condition.__init__(self, owner, self._as_operand, IsTrue(boolean))
        self._variable = boolean

    @property
    def name(self) -> str:
        """The name that it was given."""
        return self._variable.name

    def _operand(self) -> str:
        return self._as_operand


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "..."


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


def called(name: str, items: Sequence[object], owners: Iterable[object], node: Node) -> Condition:
    """Return a condition that is shown as the call of a function on a list."""
    text = ", ".join([*map(repr, items[:8]), *["..."] * (len(items) > 8)])
    condition = Condition(common_owner(owners), f"{name}([{text}])", node)
    condition._is_call = True
    return condition


def _of(name: str, conditions: object, shape: Callable[[tuple[Node, ...]], Node]) -> Condition:
    items = as_conditions(conditions)
    node = shape(tuple(item._node for item in items))
    return called(name, items, (item._owner for item in items), node)


def at_most_one(conditions: Iterable[Condition]) -> Condition:
    """Return the condition that no two of these hold. Its size is linear, however many they are.

    >>> problem = Problem()
    >>> frames = [problem.boolean(name) for name in ("steel", "carbon", "bamboo")]
    >>> rule = problem.require(at_most_one(frames))
    >>> problem.forced(assume={"steel": True})
    {'steel': True, 'carbon': False, 'bamboo': False}
    """
    return _of("at_most_one", conditions, AtMostOne)


def exactly_one(conditions: Iterable[Condition]) -> Condition:
    """Return the condition that one of these holds and no other. Three or more need `search=True`.

    >>> problem = Problem(search=True)
    >>> fuels = [problem.boolean(name) for name in ("petrol", "diesel", "electric")]
    >>> rule = problem.require(exactly_one(fuels))
    >>> problem.forced(assume={"petrol": False, "diesel": False})["electric"]
    True
    """
    return _of("exactly_one", conditions, lambda nodes: All((Any(nodes), AtMostOne(nodes))))


def any_of(conditions: Iterable[Condition]) -> Condition:
    """Return the condition that at least one of these holds. It is the same as `a | b | c`."""
    return _of("any_of", conditions, Any)


def all_of(conditions: Iterable[Condition]) -> Condition:
    """Return the condition that all of these hold. It is the same as `a & b & c`."""
    return _of("all_of", conditions, All)
