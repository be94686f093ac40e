"""Moving the standing solution towards some wishes."""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._problem.encode.circuit import Parts
from inc2sat._problem.language.variables import Ladder
from inc2sat._problem.queries.extremes import at_most, least
from inc2sat._problem.smt.assumptions import plain_assumptions
from inc2sat._problem.smt.loop import Encoding


def grant(
    encoding: Encoding, wishes: Sequence[Parts], targets: Sequence[tuple[Ladder, int]]
) -> list[bool]:
    """Let each wish hold if the earlier ones allow it, and return which do.

    Then bring each integer as near to its target as those wishes and the earlier targets allow.
    """
    if not encoding.settle():
        return [False] * len(wishes)
    plain = plain_assumptions(encoding, wishes)
    is_simple = all(len(each.clauses) == 1 for each in wishes) and not (
        targets or encoding.timing.owners
    )
    level = encoding.level
    if plain is not None and is_simple and not plain[1]:
        refused = set(encoding.solver.prefer(plain[0]))
        granted = [literal not in refused for literal in plain[0]]
    else:
        granted = [encoding.attempt([wish]) for wish in wishes]
        for ladder, target in targets:
            if encoding.timing.value(ladder) != target:
                value = _nearest(encoding, ladder, target)
                encoding.attempt([at_most({ladder: 1}, value), at_most({ladder: -1}, -value)])
        encoding.pop_to(level)
    encoding.note_moved()
    encoding.settle()
    return granted


def _nearest(encoding: Encoding, ladder: Ladder, target: int) -> int:
    values = []
    for sign in (1, -1):
        with encoding.trial([at_most({ladder: -sign}, -sign * target)]) as is_met:
            if is_met:
                values.append(sign * least(encoding, {ladder: sign}))
    return min(values, key=lambda value: abs(value - target))
