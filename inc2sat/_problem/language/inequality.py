"""The kind of node that compares integers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from inc2sat._problem.language.nodes import (
    Encoded,
    Encoder,
    Fact,
    Goal,
    Node,
    Reader,
    Reasoner,
    ValueOf,
    Writer,
)
from inc2sat._problem.language.variables import (
    IntVar,
    Terms,
    Variable,
    negated_terms,
    sum_text,
    total,
)


class LinearInequality(Node, saved_as="at most"):
    """The sum of at most two terms is at most the bound."""

    __slots__ = ("bound", "terms")

    def __init__(self, terms: Terms, bound: int) -> None:
        self.terms = terms
        self.bound = bound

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
        reasoner.enforce_inequality(*self.as_inequality(holds))

    def describe(self, holds: bool) -> str:
        terms, bound = self.as_inequality(holds)
        if list(terms.values()) in ([1], [-1]):
            [(integer, factor)] = terms.items()
            return integer.statement(factor < 0, factor * bound)
        less = sum_text({each: terms[each] for each in terms if terms[each] > 0}, -bound)
        more = sum_text({each: -terms[each] for each in terms if terms[each] < 0}, 0)
        return f"{more} is at least {less}"

    def save(self, writer: Writer) -> list[Any]:
        return [save_terms(self.terms, writer), writer.integer(self.bound)]

    @classmethod
    def load(cls, fields: list[Any], reader: Reader) -> Node:
        named, bound = fields
        if len(terms := load_terms(named, reader)) > 2:
            raise ValueError
        return cls(terms, reader.integer(bound))


def save_terms(terms: Terms, writer: Writer) -> dict[str, int | str]:
    return {writer.name(each): writer.integer(factor) for each, factor in terms.items()}


def load_terms(named: object, reader: Reader) -> Terms:
    if not isinstance(named, dict):
        raise ValueError
    terms = {reader.variable(name, IntVar): reader.integer(named[name]) for name in named}
    if not all(terms.values()):
        raise ValueError
    return terms
