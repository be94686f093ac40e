"""The questions that the page asks. Each comes with all the choices, so nothing is remembered.

page/server.js has the types of the answers.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from inc2sat import Condition, RuleExplanation
from inc2sat._apps.explorer.subject import Choice, Cost, Subject
from inc2sat._apps.explorer.worker import Worker
from inc2sat._base.errors import TimeLimitError
from inc2sat._base.text import plain, text_of

_Answer = dict[str, Any]
_BRIEF = 0.5  # seconds for which a click waits for what follows from it
_FOR_A_LIMIT = 2  # seconds for which a reason waits for each step towards a bound's real limit
_DIGITS = {True: "1", False: "0", None: "-"}


def consequences(
    subject: Subject, worker: Worker, choices: list[Choice], is_brief: bool
) -> _Answer | None:
    """Return what follows from the choices, or None if they conflict.

    If `is_brief`, "implied" is None when the forced values and windows take too long to find.
    """
    assumed = subject.conditions_of(choices)
    if not (plan := subject.problem.solve(assumed)):
        return None
    values = [text_of(plan[subject.variables[place]]) for place in subject.integers]
    if not is_brief:
        return {"values": values, "implied": _implied(subject, assumed)}
    with suppress(TimeLimitError), worker.limited(_BRIEF):
        return {"values": values, "implied": _implied(subject, assumed)}
    return {"values": values, "implied": None}


def _implied(subject: Subject, assumed: list[Condition]) -> _Answer:
    problem, names, integers = subject.problem, subject.names, subject.integers
    forced: Any = problem.forced(assumed) if len(integers) < len(names) else {}
    windows: Any = problem.windows(assumed) if integers else {}
    for name in windows:
        forced.pop(name, None)
    return {
        "booleans": "".join([_DIGITS[forced.get(name)] for name in names]),
        "windows": [list(map(text_of, windows[names[place]])) for place in integers],
    }


def reason(
    subject: Subject, worker: Worker, choices: list[Choice], wanted: Choice | None
) -> _Answer:
    """Say why one more choice is not possible, or without one, why the choices conflict."""
    problem, assumed = subject.problem, subject.conditions_of(choices)
    if wanted is None:
        return {"text": _text(problem.solve(assumed).explanation), "obstacles": None}
    condition = subject.condition_of(wanted)
    if wanted.relation == "is":
        opposite = subject.condition_of(wanted._replace(value=not wanted.value))
        text = _text(problem.why(opposite, assumed))
    elif refusal := problem.solve([*assumed, condition]).explanation:
        text = ""
        with suppress(TimeLimitError), worker.limited(_FOR_A_LIMIT):
            text = _limit_against(subject, assumed, wanted)
        text = text or _text(refusal)
    else:
        text = ""
    return {"text": text, "obstacles": _obstacles(subject, assumed, condition)}


def _text(explanation: RuleExplanation | None) -> str:
    return str(explanation._in_words()) if explanation else ""


def _limit_against(subject: Subject, assumed: list[Condition], wanted: Choice) -> str:
    """Say how far an integer can go towards a bound that it cannot reach, and why no further."""
    name, is_too_high = subject.names[wanted.variable], wanted.relation == "min"
    if (window := subject.problem.bounds(name, assumed)) is None:
        return ""
    limit = Choice(wanted.variable, "max" if is_too_high else "min", window[is_too_high])
    explanation = subject.problem.why(subject.condition_of(limit), assumed)
    assert explanation is not None
    explanation, number = explanation._in_words(), text_of(limit.value)
    if not (explanation.rules or explanation.assumptions):
        side = "above" if is_too_high else "below"
        return f'"{plain(name)}" was declared with no value {side} {number}.'
    headline = f'"{plain(name)}" cannot be {"more" if is_too_high else "less"} than {number}'
    proviso = " with your choices" if explanation.assumptions else ""
    return "\n".join([f"{headline}{proviso}.", *str(explanation).split("\n")[1:]])


def _obstacles(subject: Subject, assumed: list[Condition], wanted: Condition) -> list[int] | None:
    """Return the indices of the choices to drop, or None if dropping them all would not help.

    A choice is kept if it fits `wanted` and the newer choices that were kept. Usually few are in
    the way, so whole ranges are tried at once, and halved when they fail.
    """
    kept, dropped = [wanted], []
    if not subject.problem.solve(kept):
        return None
    spans = [range(len(assumed))]
    while spans:
        span = spans.pop()
        trial = [*kept, *(assumed[place] for place in span)]
        if subject.problem.solve(trial):
            kept = trial
        elif len(span) == 1:
            dropped.append(span[0])
        else:
            spans += [span[: len(span) // 2], span[len(span) // 2 :]]
    return sorted(dropped)


def completion(subject: Subject, choices: list[Choice], goal: Cost | None) -> _Answer | None:
    """Return a value for every variable, or None if the choices conflict."""
    problem, assumed = subject.problem, subject.conditions_of(choices)
    result = problem.solve(assumed) if goal is None else problem.minimize(goal.amounts, assumed)
    if not result:
        return None
    solution, integers = result.as_dict(), set(subject.integers)
    return {
        "values": [
            text_of(solution[name]) if place in integers else bool(solution[name])
            for place, name in enumerate(subject.names)
        ],
        "totals": [cost.total(solution) for cost in subject.costs],
        "isOptimal": result.optimal,
    }
