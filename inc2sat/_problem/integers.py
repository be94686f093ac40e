"""Integer variables, sums of them, and their comparisons."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NoReturn, SupportsIndex

from inc2sat._errors import InvalidTypeError, InvalidValueError
from inc2sat._intake import as_integer
from inc2sat._problem.conditions import PARENTHESES, Condition, common_owner
from inc2sat._problem.nodes import All, Any, AtMost, Terms
from inc2sat._problem.variables import Atom, Clause, Ladder
from inc2sat._text import plain

MOST_CLAUSES = 1_000_000  # of one constraint


class Sum:
    """Integer variables times whole numbers, plus a constant. Compare it to get a `Condition`."""

    __array_ufunc__ = None  # so that NumPy's scalars leave the operators to us

    def __init__(self, owner: object, terms: Terms, constant: int) -> None:
        self._owner = owner
        self._terms = {ladder: factor for ladder, factor in terms.items() if factor}
        self._constant = constant

    def __repr__(self) -> str:
        terms = [(factor, plain(ladder.name)) for ladder, factor in self._terms.items()]
        words = [
            (factor, name if abs(factor) == 1 else f"{abs(factor)}*{name}")
            for factor, name in terms
        ]
        if self._constant or not words:
            words.append((self._constant, str(abs(self._constant))))
        text = "".join(f" {'-' if factor < 0 else '+'} {word}" for factor, word in words)
        return ("-" if words[0][0] < 0 else "") + text[3:]

    def __bool__(self) -> NoReturn:
        raise InvalidTypeError(f"{self} has no value yet: compare it, or read it from a result")

    def __add__(self, other: Sum | SupportsIndex) -> Sum:
        other = _as_sum(other)
        terms = dict(self._terms)
        for ladder, factor in other._terms.items():
            terms[ladder] = terms.get(ladder, 0) + factor
        return Sum(
            common_owner([self._owner, other._owner]), terms, self._constant + other._constant
        )

    __radd__ = __add__

    def __mul__(self, factor: SupportsIndex) -> Sum:
        if isinstance(factor, Sum):
            raise InvalidTypeError(f"cannot multiply {self} by {factor}: a factor must be a number")
        scale = as_integer(factor, "a factor")
        terms = {ladder: scale * old for ladder, old in self._terms.items()}
        return Sum(self._owner, terms, scale * self._constant)

    __rmul__ = __mul__

    def __neg__(self) -> Sum:
        return self * -1

    def __sub__(self, other: Sum | SupportsIndex) -> Sum:
        return self + -_as_sum(other)

    def __rsub__(self, other: SupportsIndex) -> Sum:
        return -self + other

    def _compared(self, other: Sum | SupportsIndex, relation: str) -> Condition:
        """Return a comparison as terms that are at most some bound."""
        if isinstance(other, Sum):
            difference = self - other
            owner, terms, constant = difference._owner, difference._terms, difference._constant
        else:
            owner, terms = self._owner, self._terms
            constant = self._constant - as_integer(other, "a bound")
        text = f"{self} {relation} {other}"
        if len(terms) > 2:
            raise InvalidValueError(
                f"2-SAT cannot express {text}: a comparison may have two variables, and this has "
                f"{len(terms)}; fix the others in a scope, or use an integer programming solver"
            )
        if relation[0] == ">":
            terms, constant = _negated(terms), -constant
        return Condition(owner, text, AtMost(terms, -constant - ("=" not in relation), text))

    def __le__(self, other: Sum | SupportsIndex) -> Condition:
        return self._compared(other, "<=")

    def __lt__(self, other: Sum | SupportsIndex) -> Condition:
        return self._compared(other, "<")

    def __ge__(self, other: Sum | SupportsIndex) -> Condition:
        return self._compared(other, ">=")

    def __gt__(self, other: Sum | SupportsIndex) -> Condition:
        return self._compared(other, ">")

    def __eq__(self, other: Sum | SupportsIndex) -> Condition:  # type: ignore[override]
        below, above = self <= other, self >= other
        return Condition(below._owner, f"{self} == {other}", All((below._node, above._node)))

    def __ne__(self, other: Sum | SupportsIndex) -> Condition:  # type: ignore[override]
        below, above = self < other, self > other
        if len((self - other)._terms) > 1:
            raise InvalidValueError(
                f"2-SAT cannot express {self} != {other}, a choice between two orders: require "
                f"{below} or else {above}, trying each in a scope"
            )
        return Condition(below._owner, f"{self} != {other}", Any((below._node, above._node)))

    __hash__ = object.__hash__

    def __or__(self, other: object) -> NoReturn:
        raise InvalidTypeError(f"{self} is a number, not a condition; {PARENTHESES}")

    __ror__ = __and__ = __rand__ = __xor__ = __rxor__ = __or__


class Integer(Sum):
    """A named variable over a range or a set of values. `Problem.integer` makes it."""

    def __init__(self, owner: object, ladder: Ladder) -> None:
        super().__init__(owner, {ladder: 1}, 0)
        self._variable = ladder

    @property
    def name(self) -> str:
        return self._variable.name

    def __repr__(self) -> str:
        return plain(self._variable.name)


def _as_sum(value: object) -> Sum:
    return value if isinstance(value, Sum) else Sum(None, {}, as_integer(value, "a constant"))


def _negated(terms: Terms) -> Terms:
    return {ladder: -factor for ladder, factor in terms.items()}


def comparison_clauses(comparison: AtMost, holds: bool) -> list[Clause]:
    """Return the clauses of a comparison, or of its negation."""
    terms, bound = comparison.terms, comparison.bound
    if not holds:
        terms, bound = _negated(terms), -bound - 1
    if not terms:
        return [()] * (bound < 0)
    if len(terms) == 1:
        [(ladder, factor)] = terms.items()
        clause = _limit(ladder, factor, bound)
        return [] if clause is None else [clause]
    small, large = sorted(terms, key=lambda ladder: ladder.last)
    clauses = []
    previous = None
    for unless, least in _steps(small, terms[small], comparison):
        then = _limit(large, terms[large], bound - least)
        if then != previous:  # or else a weaker premise has said the same
            clauses.append(unless + (then or ()))
            previous = then
    return clauses


def _steps(ladder: Ladder, factor: int, comparison: AtMost) -> Iterator[tuple[Clause, int]]:
    """Yield a term's values, rising, each with the atom which says that the term is less."""
    if ladder.last >= MOST_CLAUSES:
        raise InvalidValueError(
            f"{comparison.text} needs a clause for each value of {ladder.name!r}, and those are "
            f"over {MOST_CLAUSES:,}: give one of its variables a narrower range or a coarser step"
        )
    rising = factor > 0
    for count, index in enumerate(range(ladder.last + 1)[:: 1 if rising else -1]):
        less = (Atom(ladder, index - rising, not rising),) if count else ()
        yield less, factor * ladder.values[index]


def _limit(ladder: Ladder, factor: int, bound: int) -> Clause | None:
    """Return the clause for factor * variable <= bound, or None if that always holds."""
    above = factor < 0
    index = ladder.index_at_most(-(bound // -factor) - 1 if above else bound // factor)
    if 0 <= index < ladder.last:
        return (Atom(ladder, index, above),)
    return None if (index < 0) == above else ()
