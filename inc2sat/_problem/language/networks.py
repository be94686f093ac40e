"""Counting with "and" and "or" alone, by a cardinality network (Asín and others, 2011).

It is Batcher's odd-even merge sort, cut off at the k outputs that matter. For n inputs it has about
n log² k gates.
"""

from __future__ import annotations

from collections.abc import Callable

from inc2sat._problem.language.nodes import Encoded, Encoder

_Join = Callable[[list[Encoded]], Encoded]


def at_least_by_sorting(count: int, inputs: list[Encoded], encoder: Encoder[Encoded]) -> Encoded:
    """The count is from 1 to the number of inputs. It sorts from whichever end is nearer."""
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
    """Return the first few of two sorted runs. It recurses to the logarithm of their length."""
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
