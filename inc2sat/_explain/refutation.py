"""The bare facts of a 2-SAT explanation, and the DRUP or LRAT proof that they give."""

from __future__ import annotations

from collections.abc import Callable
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


def proof_lines(
    refutation: Refutation,
    format: str,
    count: int,
    assumptions: list[int],
    number_of: Callable[[int], int] = int,
) -> list[str]:
    """Return a proof for `count` clauses. `number_of` maps the solver's numbers to theirs.

    Unit propagation along a chain from x to not x refutes x. So a contradiction takes two lemmas:
    not x by its first chain, and then the empty clause by its second. Under assumptions, which
    count as unit clauses after the formula's own, the empty clause follows at once.
    """
    chains = [
        _hints(chain, list(map(number_of, steps)), refutation.assumptions)
        for chain, steps in refutation.chains
        if chain
    ]
    first = count + len(assumptions) + 1
    lemmas: list[tuple[list[int], list[int]]]
    if refutation.assumptions:
        units = [count + 1 + assumptions.index(literal) for literal in refutation.assumptions]
        lemmas = [([], units + chains[0])]
    elif chains:
        there, _ = refutation.chains[0]
        lemmas = [([-there[0]], chains[0]), ([], [first, *chains[1]])]
    else:
        lemmas = [([], list(map(number_of, refutation.clauses)))]
    return [
        " ".join(map(str, [number, *lemma, 0, *hints, 0] if format == "lrat" else [*lemma, 0]))
        for number, (lemma, hints) in enumerate(lemmas, first)
    ]


def _hints(chain: list[int], steps: list[int], assumed: list[int]) -> list[int]:
    """Return a chain's clauses up to the first that unit propagation makes false."""
    true = {chain[0], *assumed}
    for index, literal in enumerate(chain[1:], 1):
        if -literal in true:
            return steps[:index]
        true.add(literal)
    return steps
