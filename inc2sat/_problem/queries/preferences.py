"""Granting as many wishes, or keeping as many rules, as the earlier ones allow."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.language.variables import IntVar
from inc2sat._problem.queries.assuming import at_most, having
from inc2sat._problem.queries.optimisation import Best, least, minimise_losses
from inc2sat._problem.smt.building import build, parts_of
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
    granted = attempt_each(smt, wishes)
    for integer, target in targets:
        if smt.value(integer) != target:
            value = _nearest(smt, integer, target)
            smt.attempt([having(smt, integer, value)])
    smt.leave(level)
    return granted


def attempt_each(smt: Smt, wishes: Sequence[Parts]) -> list[bool]:
    """Keep each in a scope if the earlier ones allow it, and return which were kept.

    They go in blocks that double while they succeed, so that their order does not decide the cost.
    """
    kept: list[bool] = []
    size = 1
    while block := wishes[len(kept) : len(kept) + size]:
        if smt.attempt(block):
            kept += [True] * len(block)
            size *= 2
        elif len(block) == 1:
            kept.append(False)
        else:
            size = max(len(block) // 4, 1)
    return kept


def _nearest(smt: Smt, integer: IntVar, target: int) -> int:
    values = []
    for sign in (1, -1):
        with smt.trial([at_most(smt, {integer: -sign}, -sign * target)]) as is_met:
            if is_met:
                values.append(sign * least(smt, {integer: sign}))
    return min(values, key=lambda value: abs(value - target))


def correction_set(
    smt: Smt,
    assumed: Sequence[Parts],
    rules: list[Rule],
    optional: Iterable[Rule],
    weights: Mapping[Rule, int] | None,
) -> list[Rule] | None:
    """Return which optional rules have to go for there to be a solution.

    It works in a loop of its own, which starts without them.
    """
    if smt.ask(assumed) is not None:
        return []
    optional = dict.fromkeys(optional)
    firm = [rule for rule in rules if rule not in optional]
    own = build(smt.variables(), firm, smt.searches, smt.clock, smt.standing().value)
    if not (own.settle() and own.attempt(assumed)):
        return None
    if weights is None:
        kept = attempt_each(own, [parts_of(rule, own) for rule in optional])
    else:
        minimise_losses(own, (), {rule: weights.get(rule, 1) for rule in optional}, best := Best())
        assert best.solution
        kept = [rule._holds(best.solution.value) for rule in optional]
    return [rule for rule, is_kept in zip(optional, kept, strict=True) if not is_kept]
