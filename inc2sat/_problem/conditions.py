"""Conditions as the user writes them. Whether 2-SAT can express one is settled when it is used."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NoReturn

from inc2sat._errors import InvalidTypeError, InvalidValueError, shown
from inc2sat._intake import as_iterator
from inc2sat._problem.variables import Atom, Flag
from inc2sat._text import plain

_LONGEST_TEXT = 200
PARENTHESES = "put each comparison in parentheses, as in (x <= 3) | a"


class Condition:
    """Combine with `|`, `&`, `^`, `~`, `implies` and `iff`. It has no truth value of its own."""

    __array_ufunc__ = None  # so that NumPy's scalars leave the operators to us

    def __init__(self, owner: object, text: str, kind: str, *parts: Any) -> None:
        self._owner = owner  # what its variables belong to; None if it has none
        self._text = text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "..."
        self._kind = kind  # "atom", "not", "all", "any", "at most one" or "at most"
        self._parts = parts

    def __repr__(self) -> str:
        return self._text

    def __bool__(self) -> NoReturn:
        raise InvalidTypeError(
            f"the condition {self} has no truth value: write a | b, a & b and ~a for or, and "
            "and not, and (0 <= x) & (x <= 5) for 0 <= x <= 5"
        )

    def _operand(self) -> str:
        return self._text if self._kind in ("not", "at most one") else f"({self._text})"

    def _combined(self, other: object, sign: str, kind: str, *parts: Condition) -> Condition:
        other = as_condition(other)
        chained = self._kind == kind and not parts
        text = f"{self._text if chained else self._operand()} {sign} {other._operand()}"
        return Condition(
            common_owner([self._owner, other._owner]), text, kind, *(parts or (self, other))
        )

    def __invert__(self) -> Condition:
        return Condition(self._owner, f"~{self._operand()}", "not", self)

    def __or__(self, other: Condition) -> Condition:
        return self._combined(other, "|", "any")

    def __and__(self, other: Condition) -> Condition:
        return self._combined(other, "&", "all")

    def __xor__(self, other: Condition) -> Condition:
        return self._combined(other, "^", "all", self | other, ~self | ~other)

    def implies(self, other: Condition) -> Condition:
        """If this holds, so does the other."""
        return self._combined(other, "implies", "any", ~self, other)

    def iff(self, other: Condition) -> Condition:
        """Both hold, or neither."""
        return self._combined(other, "iff", "all", self.implies(other), other.implies(self))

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

    def __init__(self, owner: object, flag: Flag) -> None:
        super().__init__(owner, plain(flag.name), "atom", Atom(flag, 0, True))
        self._variable = flag

    @property
    def name(self) -> str:
        return self._variable.name

    def _operand(self) -> str:
        return self._text


def as_condition(value: object) -> Condition:
    if isinstance(value, Condition):
        return value
    hint = "write a or ~a, with no `not`, `is` or `in`" if isinstance(value, bool) else PARENTHESES
    raise InvalidTypeError(
        f"expected a condition, not {type(value).__name__} {shown(value)}; {hint}"
    )


def as_conditions(values: object) -> list[Condition]:
    if isinstance(values, Condition):
        return [values]
    return list(map(as_condition, as_iterator(values, "an iterable of conditions")))


def common_owner(owners: Iterable[object]) -> object:
    distinct = {owner for owner in owners if owner is not None}
    if len(distinct) > 1:
        raise InvalidValueError("these variables belong to different problems")
    return distinct.pop() if distinct else None


def at_most_one(conditions: Iterable[Condition]) -> Condition:
    """Return the condition that no two of these hold. Its size is linear, however many they are."""
    items = as_conditions(conditions)
    text = ", ".join([item._text for item in items[:8]] + ["..."] * (len(items) > 8))
    owner = common_owner(item._owner for item in items)
    return Condition(owner, f"at_most_one([{text}])", "at most one", *items)
