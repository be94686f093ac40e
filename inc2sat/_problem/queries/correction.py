"""Which rules have to go for there to be a solution: a minimal correction set."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.queries.optimisation import Best, minimise_losses
from inc2sat._problem.queries.preferences import attempt_each
from inc2sat._problem.smt.building import build, parts_of
from inc2sat._problem.smt.interface import Smt


def correction_set(
    smt: Smt,
    assumed: Sequence[Parts],
    rules: list[Rule],
    optional: Iterable[Rule],
    weights: Mapping[Rule, int] | None,
) -> list[Rule] | None:
    """Work in a loop of its own, which starts without the optional rules."""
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
