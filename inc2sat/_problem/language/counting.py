"""The kinds of node that count their operands."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.literals import CAPACITY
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
)

_Join = Callable[[list[Encoded]], Encoded]


class _Cardinality(Operator):
    """At most `bound` operands hold.

    In either polarity, that says that at least `_needed` of its `inputs` hold.
    """

    __slots__ = ()
    bound: int

    def evaluate(self, value_of: ValueOf, true_operands: int) -> bool:
        return true_operands <= self.bound

    def inputs(self, holds: bool) -> list[Goal]:
        return [(item, not holds) for item in self.operands]

    def _needed(self, holds: bool) -> int:
        return len(self.operands) - self.bound if holds else self.bound + 1

    def _refuted(self, holds: bool, reasoner: Reasoner[Fact]) -> dict[int, list[Fact]]:
        """Return the inputs that are ruled out, by their places."""
        found = enumerate(map(reasoner.refute, self.inputs(holds)))
        return {place: facts for place, facts in found if facts is not None}

    def refute(self, holds: bool, reasoner: Reasoner[Fact]) -> list[Fact] | None:
        reasons = list(self._refuted(holds, reasoner).values())
        enough = max(len(self.operands) - self._needed(holds) + 1, 0)
        if len(reasons) < enough:
            return None
        return [fact for facts in reasons[:enough] for fact in facts]

    def enforce(self, holds: bool, reasoner: Reasoner[Fact]) -> None:
        spare = len(self.operands) - self._needed(holds)
        if spare < 0:
            reasoner.fail([])
        lost = dict(list(self._refuted(holds, reasoner).items())[:spare])
        if len(lost) == spare:
            because = [fact for facts in lost.values() for fact in facts]
            for place, goal in enumerate(self.inputs(holds)):
                if place not in lost:
                    reasoner.enforce(goal, because)

    def cases(self) -> Sequence[Node]:
        return self.operands


class AtMost(_Cardinality, saved_as="count at most"):
    """The bound is at least 0, and less than the number of operands."""

    __slots__ = ("bound",)

    def __init__(self, operands: tuple[Node, ...], bound: int) -> None:
        self.operands = operands
        self.bound = bound

    def parameters(self) -> object:
        return self.bound

    def encode(self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]) -> Encoded:
        whole = encoder.at_least(self._needed(holds), inputs)
        return (
            _at_least_by_sorting(self._needed(holds), inputs, encoder) if whole is None else whole
        )

    def save(self, writer: Writer) -> list[Any]:
        return [*super().save(writer), self.bound]

    @classmethod
    def load(cls, fields: list[Any], reader: Reader) -> Node:
        places, bound = fields
        if not (isinstance(places, list) and 0 <= reader.integer(bound) < len(places)):
            raise ValueError
        return cls(tuple(map(reader.node, places)), reader.integer(bound))


class AtMostOne(_Cardinality, saved_as="at most one"):
    """No two items hold, by the product encoding. The negation swaps "and" and "or"."""

    __slots__ = ()
    shares_parts = True
    bound = 1

    def encode(self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]) -> Encoded:
        if (whole := encoder.at_least(self._needed(holds), inputs)) is not None:
            return whole
        outer, inner = [encoder.conjunction, encoder.disjunction][:: 1 if holds else -1]
        return outer(list(map(inner, _grid_pairs(inputs, outer, encoder))))

    def encode_required(
        self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]
    ) -> list[list[Encoded]]:
        if not holds or encoder.at_least(self._needed(holds), inputs) is not None:
            return super().encode_required(holds, inputs, encoder)
        return _grid_pairs(inputs, encoder.conjunction, encoder)


def _grid_pairs(
    items: list[Encoded], join: _Join[Encoded], encoder: Encoder[Encoded]
) -> list[list[Encoded]]:
    """Return pairs of items or of joined lines, such that some pair parts any two items.

    The engine lays out the grid, as clauses over the items' places. There, a clause either puts a
    member on the line of a helper, or forbids a pair. A line is whole before any clause uses it.
    """
    batch = Batch()
    batch.add_at_most_one(list(range(1, len(items) + 1)), 0, CAPACITY)
    numbers, parts = batch.to_numbers(), dict(enumerate(items, 1))
    lines: dict[int, list[int]] = {}
    pairs = []
    for first, second in zip(numbers[::2], numbers[1::2], strict=True):
        if second > 0:
            lines.setdefault(second, []).append(-first)
        else:
            pairs.append((-first, -second))
    for helper, line in lines.items():
        parts[helper] = encoder.shared(join([parts[member] for member in line]))
    return [[parts[one], parts[other]] for one, other in pairs]


def _at_least_by_sorting(count: int, inputs: list[Encoded], encoder: Encoder[Encoded]) -> Encoded:
    """Encode that `count` inputs hold, by a cardinality network (Asín and others, 2011).

    That is Batcher's odd-even merge sort, cut off at the k outputs that matter, so n inputs take
    about n log² k gates. It sorts from whichever end is nearer. The count is from 1 to n.
    """
    joins, width = (encoder.disjunction, encoder.conjunction), count
    if count > len(inputs) + 1 - count:
        joins, width = (encoder.conjunction, encoder.disjunction), len(inputs) + 1 - count
    runs = [[each] for each in inputs]
    while len(runs) > 1:
        pairs = zip(runs[::2], runs[1::2], strict=False)
        runs = [*runs[len(runs) & ~1 :], *(_merged(*pair, width, joins) for pair in pairs)]
    return runs[0][-1]


def _merged(
    one: list[Encoded], other: list[Encoded], width: int, joins: tuple[_Join[Encoded], ...]
) -> list[Encoded]:
    """Merge two sorted runs, up to `width` outputs. The recursion has logarithmic depth."""
    one, other = one[:width], other[:width]
    if not (one and other):
        return one or other
    if len(one) == len(other) == 1:
        return [join(one + other) for join in joins[:width]]
    first, *odd = _merged(one[::2], other[::2], width // 2 + 1, joins)
    even = _merged(one[1::2], other[1::2], width // 2, joins)
    merged = [first]
    for pair in zip(even, odd, strict=False):
        merged += [join(list(pair)) for join in joins[: width - len(merged)]]
    return [*merged, *even[len(odd) :], *odd[len(even) :]][:width]
