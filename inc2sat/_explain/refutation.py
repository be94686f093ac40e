"""The bare facts of an explanation, from which its words, pictures and proofs are made."""

from __future__ import annotations

from typing import NamedTuple

Chain = tuple[list[int], list[int]]  # its literals, and the number of each step's clause


class Refutation(NamedTuple):
    chains: list[Chain]  # one without literals stands for the empty clause
    clauses: dict[int, list[int]]  # by number
    assumptions: list[int]
    forced: int  # the literal that `why` was asked about, or 0

    def renumbered(self, numbers: list[int]) -> Refutation:
        """Return it with clause k called `numbers[k - 1]`."""
        return self._replace(
            chains=[(chain, [numbers[step - 1] for step in steps]) for chain, steps in self.chains],
            clauses={numbers[number - 1]: clause for number, clause in self.clauses.items()},
        )
