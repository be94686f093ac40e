"""Moving the standing solution towards some wishes."""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.variables import (
    IntVar,
)
from inc2sat._problem.queries.optimisation import at_most, least
from inc2sat._problem.smt.interface import Smt


def grant(smt: Smt, wishes: Sequence[Parts], targets: Sequence[tuple[IntVar, int]]) -> list[bool]:
    """Let each wish hold if the earlier ones allow it, and return which do.

    Then bring each integer as near to its target as those wishes and the earlier targets allow.
    """
    if not smt.settle():
        return [False] * len(wishes)
    if not targets and (granted := smt.prefer(wishes)) is not None:
        return granted
    level = smt.level()
    granted = [smt.attempt([wish]) for wish in wishes]
    for integer, target in targets:
        if smt.value(integer) != target:
            value = _nearest(smt, integer, target)
            smt.attempt([at_most({integer: 1}, value), at_most({integer: -1}, -value)])
    smt.pop_to(level)
    smt.settle()
    return granted


def _nearest(smt: Smt, integer: IntVar, target: int) -> int:
    values = []
    for sign in (1, -1):
        with smt.trial([at_most({integer: -sign}, -sign * target)]) as is_met:
            if is_met:
                values.append(sign * least(smt, {integer: sign}))
    return min(values, key=lambda value: abs(value - target))
