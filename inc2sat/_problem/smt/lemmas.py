"""From conflicts in the constraint graph to clauses for the SAT solver."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from inc2sat._difference.constraint_graph import Conflict, ConstraintGraph
from inc2sat._problem.smt.owners import ActivationLiteral, Owner

_ORDERED_LEMMAS = 32  # of one round, since ordering a lemma's literals costs a pass


class Lemma(NamedTuple):
    clause: tuple[int, ...]
    constraints: list[int]  # that it follows from


def lemmas_of(
    conflicts: list[Conflict], owners: Mapping[int, Owner], graph: ConstraintGraph
) -> list[Lemma]:
    """Return a lemma for each conflict, given the owner of each conditional constraint.

    The solver tends to make a clause's first literal true, so that is the one which leaves most
    slack.
    """
    lemmas = []
    for index, (constraints, excess) in enumerate(conflicts):
        literals: dict[int, None] = {}
        swaps = {}  # by literal, the constraint that it deactivates and the one that it activates
        for place, constraint in enumerate(constraints, 1):
            owner = owners.get(constraint)
            if isinstance(owner, ActivationLiteral):
                is_true = constraint == owner.constraints[1]
                literal = -owner.number if is_true else owner.number
                literals[literal] = None
                if all(owner.constraints):
                    swaps[literal] = constraint, owner.constraints[not is_true]
            elif owner is not None:
                literals[-owner.literal(constraint, excess if place == len(constraints) else 1)] = (
                    None
                )
        clause = list(literals)
        if len(swaps) > 1 and index < _ORDERED_LEMMAS:
            tightness: dict[int, float] = dict.fromkeys(clause, math.inf)
            tightness.update(zip(swaps, graph.tightnesses(list(swaps.values())), strict=True))
            clause.sort(key=tightness.__getitem__)
        lemmas.append(Lemma(tuple(clause), constraints))
    return lemmas
