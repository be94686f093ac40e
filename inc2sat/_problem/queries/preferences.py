"""Moving the standing solution towards some wishes."""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.variables import IntVar
from inc2sat._problem.queries.extremes import at_most, least
from inc2sat._problem.smt.assumptions import plain_assumptions
from inc2sat._problem.smt.loop import TheoryLoop


def grant(
    loop: TheoryLoop, wishes: Sequence[Parts], targets: Sequence[tuple[IntVar, int]]
) -> list[bool]:
    """Let each wish hold if the earlier ones allow it, and return which do.

    Then bring each integer as near to its target as those wishes and the earlier targets allow.
    """
    if not loop.settle():
        return [False] * len(wishes)
    plain = plain_assumptions(loop, wishes)
    is_simple = all(len(each.clauses) == 1 for each in wishes) and not (
        targets or loop.theory.owners
    )
    level = loop.level
    if plain is not None and is_simple and not plain[1]:
        refused = set(loop.solver.prefer(plain[0]))
        granted = [literal not in refused for literal in plain[0]]
    else:
        granted = [loop.attempt([wish]) for wish in wishes]
        for integer, target in targets:
            if loop.theory.value(integer) != target:
                value = _nearest(loop, integer, target)
                loop.attempt([at_most({integer: 1}, value), at_most({integer: -1}, -value)])
        loop.pop_to(level)
    loop.note_moved()
    loop.settle()
    return granted


def _nearest(loop: TheoryLoop, integer: IntVar, target: int) -> int:
    values = []
    for sign in (1, -1):
        with loop.trial([at_most({integer: -sign}, -sign * target)]) as is_met:
            if is_met:
                values.append(sign * least(loop, {integer: sign}))
    return min(values, key=lambda value: abs(value - target))
