"""How the reason for a problem's answer starts: with a headline, and the user's own choices."""

from __future__ import annotations

from inc2sat._base.text import joined
from inc2sat._explain.story import Step
from inc2sat._explain.wording import Setting, choice_steps, one_follows, proviso, refusal
from inc2sat._problem.explain.steps import ASSUMED, Told
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import IsTrue, without_negations
from inc2sat._problem.language.nodes import Goal
from inc2sat._problem.language.variables import BoolVar

_MOST_NAMED = 3
_MOST_OPENINGS = 4  # more assumptions about integers are each told where they matter


def as_literal(goal: Goal) -> tuple[BoolVar, bool] | None:
    node, holds = without_negations(*goal)
    return (node.variable, holds) if isinstance(node, IsTrue) else None


def _setting(condition: Condition) -> Setting | None:
    literal = as_literal((condition._node, True))
    return literal and literal[0].setting(literal[1])


def _sorted_out(assumptions: list[Condition]) -> tuple[list[Setting], list[Condition]]:
    settings = list(map(_setting, assumptions))
    others = [each for each, setting in zip(assumptions, settings, strict=True) if not setting]
    return list(filter(None, settings)), others


def headline(assumptions: list[Condition], conclusion: Condition | None) -> str:
    settings, others = _sorted_out(assumptions)
    if conclusion is not None:
        setting = _setting(conclusion)
        claim = one_follows([setting]) if setting else f'The rules require "{conclusion}"'
        return claim + proviso(settings, [f'"{each}"' for each in others]) + "."
    if not assumptions:
        return "The rules cannot all be met."
    if len(assumptions) > _MOST_NAMED:
        return f"These {len(assumptions):,} choices are not possible together."
    if not others and (len(settings) > 1 or not settings[0][1]):
        return refusal(settings)
    names = [name if value else f"leaving out {name}" for name, value in settings]
    names += [f'"{each}"' for each in others]
    text = f"{joined(names)} {'are not possible together' if names[1:] else 'is not possible'}."
    return text[0].upper() + text[1:]


def own_choices(assumptions: list[Condition]) -> tuple[list[Step], Told]:
    """Return the first steps, and the keys of the assumptions that they tell."""
    settings, others = _sorted_out(assumptions)
    steps, is_brief = choice_steps(settings), len(others) <= _MOST_OPENINGS
    for each in others if is_brief else ():
        statement = each._node.describe(True)
        steps.append(Step(statement or f'"{each}"', lead=ASSUMED if statement else "You assume"))
    return steps, {("assumption", repr(each)) for each in assumptions if is_brief or _setting(each)}
