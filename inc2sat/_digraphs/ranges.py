"""Clauses which say that one vertex rules out a whole range of others, in constant size a range."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

_BLOCK = 16


class Ranges:
    """Helper variables, each implied by every literal of some range.

    There is one for each prefix and suffix of a block of literals, and one for each run of 1, 2, 4
    and so on whole blocks. Any range is a suffix, two overlapping runs and a prefix.
    """

    def __init__(
        self, literals: Sequence[int], fresh: count[int], clauses: list[tuple[int, int]]
    ) -> None:
        self._literals = literals
        self._fresh = fresh
        self._clauses = clauses
        self._prefixes: list[int] = []
        self._suffixes: list[int] = []
        for start in range(0, len(literals), _BLOCK):
            block = literals[start : start + _BLOCK]
            self._prefixes += self._running(block)
            self._suffixes += reversed(list(self._running(reversed(block))))
        self._runs = [self._suffixes[::_BLOCK]]
        while (half := 1 << len(self._runs) - 1) < len(self._runs[-1]):
            shorter = self._runs[-1]
            self._runs.append(list(map(self._either, shorter, shorter[half:])))

    def _either(self, one: int, other: int) -> int:
        helper = next(self._fresh)
        self._clauses += (-one, helper), (-other, helper)
        return helper

    def _running(self, literals: Iterable[int]) -> Iterator[int]:
        so_far = 0
        for literal in literals:
            so_far = self._either(so_far, literal) if so_far else literal
            yield so_far

    def exclude(self, literal: int, start: int, stop: int) -> None:
        """Let `literal` imply that none of those from `start` to before `stop` holds."""
        first, last = -(-start // _BLOCK), stop // _BLOCK  # the whole blocks within
        if first > last:
            covers = list(self._literals[start:stop])
        else:
            covers = [self._suffixes[start]] if start % _BLOCK else []
            covers += [self._prefixes[stop - 1]] if stop % _BLOCK else []
            if first < last:
                power = (last - first).bit_length() - 1
                covers += {self._runs[power][first], self._runs[power][last - (1 << power)]}
        self._clauses += [(-literal, -cover) for cover in covers]
