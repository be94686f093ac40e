"""Answering without any search, where the assumptions give every variable its value."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from inc2sat._base.clock import Clock
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import IsTrue
from inc2sat._problem.language.variables import IntVar, Variable
from inc2sat._problem.language.walks import conjuncts


def given_values(
    variables: Iterable[Variable], assumed: Sequence[Condition], clock: Clock
) -> dict[Variable, int] | None:
    """Return the only values that the assumptions could have, if they plainly leave no others."""
    lows: dict[Variable, int] = {}
    highs: dict[Variable, int] = {}
    for each in variables:
        lows[each], highs[each] = (each.low, each.high) if isinstance(each, IntVar) else (0, 1)
    for node, holds in (goal for each in assumed for goal in conjuncts((each._node, True))):
        clock.step()
        terms, bound = node.as_inequality(holds) or ({}, 0)
        if isinstance(node, IsTrue):
            lows[node.variable] = highs[node.variable] = holds
        elif list(terms.values()) == [1]:
            highs |= {each: min(highs[each], bound) for each in terms}
        elif list(terms.values()) == [-1]:
            lows |= {each: max(lows[each], -bound) for each in terms}
    return lows if lows == highs else None
