"""The questions that the page asks. Each comes with all the choices, so nothing is remembered.

page/server.js has the types of the answers.
"""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from inc2sat import Condition, RuleExplanation, read_choices
from inc2sat._apps.explorer.subject import Choice, Cost, Opened, Subject
from inc2sat._apps.explorer.worker import Worker
from inc2sat._base.errors import FormatError, FormatWarning, TimeLimitError
from inc2sat._base.text import counted, plain, shortened, text_of

_Answer = dict[str, Any]
_BRIEF = 0.5  # seconds for which a click waits for what follows from it
_FOR_A_LIMIT = 2  # seconds for which a reason waits for each step towards a bound's real limit
_MOST_NOTES = 1000  # on the names in one file
_LONGEST_NAME = 100  # characters, in such a note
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
    values = subject.values_in(plan)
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
        return _told(subject, problem.solve(assumed).explanation) | {"obstacles": None}
    condition = subject.condition_of(wanted)
    if isinstance(wanted.value, bool):
        opposite = subject.condition_of(wanted._replace(value=not wanted.value))
        told = _told(subject, problem.why(opposite, assumed))
    elif refusal := problem.solve([*assumed, condition]).explanation:
        limit = None
        with suppress(TimeLimitError), worker.limited(_FOR_A_LIMIT):
            limit = _limit_against(subject, assumed, wanted)
        told = limit or _told(subject, refusal)
    else:
        told = _told(subject, None)
    return told | {"obstacles": _obstacles(subject, assumed, [condition])}


def _told(subject: Subject, explanation: RuleExplanation | None, headline: str = "") -> _Answer:
    """Each step comes with the variables that its sentence names."""
    if explanation is None:
        return {"text": headline, "steps": []}
    explanation = explanation._in_words()
    own, *rest = str(explanation).split("\n")
    steps = [
        [text, depth, subject.places_of(name for name in variables if plain(name) in text)]
        for text, _, variables, depth in explanation.steps
    ]
    return {"text": "\n".join([headline or own, *rest]), "steps": steps}


def _limit_against(subject: Subject, assumed: list[Condition], wanted: Choice) -> _Answer | None:
    """Say how far an integer can go towards a value that lies beyond its window, and why."""
    name = subject.names[wanted.variable]
    if (window := subject.problem.bounds(name, assumed)) is None:
        return None
    is_too_high = wanted.value > window[1]
    if not (is_too_high or wanted.value < window[0]):
        return None
    limit = Choice(wanted.variable, "max" if is_too_high else "min", window[is_too_high])
    explanation = subject.problem.why(subject.condition_of(limit), assumed)
    assert explanation is not None
    start, number = f'"{plain(name)}"', text_of(limit.value)
    if not (explanation.rules or explanation.assumptions):
        side = "above" if is_too_high else "below"
        return _told(subject, None, f"{start} was declared with no value {side} {number}.")
    proviso = " with your choices" if explanation.assumptions else ""
    headline = f"{start} cannot be {'more' if is_too_high else 'less'} than {number}{proviso}."
    return _told(subject, explanation, headline)


def _obstacles(
    subject: Subject, assumed: list[Condition], wanted: list[Condition]
) -> list[int] | None:
    """Return the indices of the choices to drop, or None if dropping them all would not help.

    A choice is kept if it fits `wanted` and the later choices that were kept. Usually few are in
    the way, so whole ranges are tried at once, and halved when they fail.
    """
    kept, dropped = wanted, []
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


def conflicting(subject: Subject, choices: list[Choice]) -> list[int]:
    """Return the indices of the choices that would be refused if they were made in this order."""
    dropped = _obstacles(subject, subject.conditions_of(reversed(choices)), [])
    places = range(len(choices))
    return list(places) if dropped is None else [places[-1 - each] for each in reversed(dropped)]


def contents(subject: Subject, title: str, data: bytes) -> _Answer:
    """Return what a file of choices holds. If it is no such file, "choices" is None."""
    stream = io.BytesIO(data)
    stream.name = title
    with warnings.catch_warnings(record=True) as oddities:
        warnings.simplefilter("always", FormatWarning)
        try:
            opened = Opened(title, *subject.from_items(read_choices(stream).items()))
        except FormatError as error:
            return {"file": plain(title), "choices": None, "notes": [str(error)]}
    return as_data(opened, [str(each.message) for each in oddities])


def as_data(opened: Opened, oddities: Sequence[str] = ()) -> _Answer:
    notes = [
        f'"{plain(shortened(name, _LONGEST_NAME))}" is ignored, since {cause}'
        for name, cause in islice(opened.unfit.items(), _MOST_NOTES)
    ]
    if rest := len(opened.unfit) - len(notes):
        notes.append(f"So are {counted(rest, 'more name')}")
    return {
        "file": plain(opened.title),
        "choices": [each.as_data() for each in opened.choices],
        "notes": [*oddities, *(each if each.endswith("?") else f"{each}." for each in notes)],
    }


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
