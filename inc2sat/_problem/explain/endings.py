"""The last steps of a branch, which lead to a conflict."""

from __future__ import annotations

from inc2sat._base.text import plain
from inc2sat._explain.story import KNOWN, Branch, Step, abridged
from inc2sat._explain.wording import against_a_choice, against_a_step, demand, supposed
from inc2sat._problem.explain.deduction import Conflict, Fact
from inc2sat._problem.explain.steps import (
    Told,
    is_stated,
    leading_to,
    named,
    said,
    setting_of,
    steps_to,
)
from inc2sat._problem.language.variables import BoolVar

_MOST_BEFORE_A_GIST = 6


def ending(conflict: Conflict, told: Told) -> Branch:
    source = named([conflict.source])
    if conflict.cycle:
        steps = steps_to(conflict.causes, told) + abridged(list(map(_precedence, conflict.cycle)))
        length = sum(each.weight for each in conflict.cycle)
        words = f"these lags form a cycle, in which each would have to come {length} after itself"
        return Branch(steps, words)
    if conflict.words:
        steps = _summed_up(conflict.causes, conflict.words[0], told)
        return Branch(steps, f"{source} {conflict.words[1]}")
    if conflict.fact is None:
        is_alone = all(each.source is None for each in conflict.causes)
        words = f"{source} can never be met" if is_alone else f"that breaks {source}"
        return Branch(steps_to(conflict.causes, told), words)
    reached, other = conflict.fact, conflict.causes[0]
    if other.source is not None and (
        is_stated(reached) or (reached.sign < 0 < other.sign and not is_stated(other))
    ):
        reached, other = other, reached
    facts = [reached] if is_stated(other) else [other, reached]
    reached.serial = max(each.serial for each in facts) + 1
    return Branch(steps_to(facts, told), _objection(other))


def _objection(fact: Fact) -> str:
    if fact.source is None:
        side = "more" if fact.sign < 0 else "less"
        return f"{plain(fact.variable.name)} is never {side} than {fact.sign * fact.least}"
    setting = setting_of(fact) if isinstance(fact.variable, BoolVar) else None
    if not is_stated(fact):
        return against_a_step(*setting) if setting else f"we already know that {said(fact)}"
    if fact.source.kind == "supposition":
        return f"we supposed that {supposed(*setting) if setting else said(fact)}"
    if fact.source.kind == "assumption":
        return against_a_choice(*setting) if setting else f"you assume that {said(fact)}"
    return f"{named([fact.source])} {demand(*setting) if setting else f'says that {said(fact)}'}"


def _summed_up(facts: list[Fact], gist: str, told: Told) -> list[Step]:
    """Return the steps to some facts and then their gist. Many steps give way to their rules."""
    needed, reason = leading_to(facts, told), ""
    if len(needed) > _MOST_BEFORE_A_GIST:
        stated = [each for each in needed if is_stated(each)]
        facts = stated if len(stated) <= _MOST_BEFORE_A_GIST else []
        reason = named(each.source for each in needed if each not in facts)
    steps = steps_to(facts, told)
    return [*steps, Step(gist, reason, "Then" if steps or told else KNOWN)]


def _precedence(fact: Fact) -> Step:
    assert fact.pushed_by is not None and fact.source is not None
    tail, head = [fact.pushed_by.variable, fact.variable][:: fact.sign]
    weight = f" {'+' if fact.weight > 0 else '-'} {abs(fact.weight)}" if fact.weight else ""
    text = f"{plain(head.name)} is at least {plain(tail.name)}{weight}"
    return Step(text, named([fact.source]), KNOWN)
