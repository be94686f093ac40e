"""The questions that the page asks. Each comes with all the choices, so nothing is remembered.

page/server.js has the types of the answers.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import MAX_PREC, Context, Decimal
from typing import Any, NamedTuple

from inc2sat._apps.explorer.subject import Choice, Row, Subject, condition_of, conditions_of
from inc2sat._apps.explorer.worker import Worker
from inc2sat._base.errors import TimeLimitError
from inc2sat._base.text import plain, shortened
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.variables import text_of

_EXACT = Context(prec=MAX_PREC)

Answer = dict[str, Any]
_BRIEF = 0.5  # seconds for which a click waits for what follows from it
_DIGITS = {True: "1", False: "0", None: "-"}

_LONGEST_ATTRIBUTES = 500  # characters


# The numeric attributes of features, whose totals can be made least.


class Cost(NamedTuple):
    """One attribute, counted in units of its last decimal place, since a goal takes integers."""

    attribute: str
    amounts: dict[str, int]  # by the names of the features that have it
    decimals: int

    def total(self, product: Any) -> str:
        units = sum(amount for name, amount in self.amounts.items() if product[name])
        return f"{Decimal(units).scaleb(-self.decimals, _EXACT):,f}"


def costs_of(rows: Iterable[Row]) -> list[Cost]:
    numbers: dict[str, dict[str, Decimal]] = {}
    for row in rows:
        for attribute, value in row.attributes.items():
            is_number = type(value) is int or (type(value) is float and math.isfinite(value))
            if is_number and row.name is not None:
                exact = Decimal(value if type(value) is int else repr(value))
                numbers.setdefault(attribute, {})[row.name] = exact
    return [_in_units(attribute, values) for attribute, values in numbers.items()]


def _in_units(attribute: str, values: dict[str, Decimal]) -> Cost:
    exponents = (int(value.normalize(_EXACT).as_tuple().exponent) for value in values.values())
    decimals = -min(0, *exponents)
    amounts = {name: int(value.scaleb(decimals, _EXACT)) for name, value in values.items()}
    return Cost(attribute, amounts, decimals)


def consequences(
    subject: Subject, worker: Worker, choices: list[Choice], is_brief: bool
) -> Answer | None:
    """Return None if the choices conflict. A brief answer may leave open what follows from them."""
    assumed = conditions_of(subject, choices)
    if not (plan := subject.problem.solve(assumed)):
        return None
    values = [text_of(plan[subject.variables[place]]) for place in subject.integers]
    if not is_brief:
        return {"values": values, "implied": _implied(subject, assumed)}
    with suppress(TimeLimitError), worker.limited(_BRIEF):
        return {"values": values, "implied": _implied(subject, assumed)}
    return {"values": values, "implied": None}


def _implied(subject: Subject, assumed: list[Condition]) -> Answer:
    problem, names, integers = subject.problem, subject.names, subject.integers
    forced: Any = problem.forced(assumed) if len(integers) < len(names) else {}
    windows: Any = problem.windows(assumed) if integers else {}
    for name in windows:
        forced.pop(name, None)
    return {
        "booleans": "".join([_DIGITS[forced.get(name)] for name in names]),
        "windows": [list(map(text_of, windows[names[place]])) for place in integers],
    }


def reason(subject: Subject, choices: list[Choice], wanted: Choice | None) -> Answer:
    """Say why one more choice is not possible, or without one, why the choices conflict."""
    problem, assumed = subject.problem, conditions_of(subject, choices)
    if wanted is None:
        return {"text": str(problem.solve(assumed).explanation or ""), "obstacles": None}
    condition, fact = condition_of(subject, wanted), _opposite(wanted)
    explanation = problem.why(condition_of(subject, fact), assumed)
    text = str(explanation or "")
    if (
        explanation
        and wanted.relation != "is"
        and not (explanation.rules or explanation.assumptions)
    ):
        side = "below" if fact.relation == "min" else "above"
        name = plain(subject.names[wanted.variable])
        text = f'"{name}" was declared with no value {side} {text_of(fact.value)}.'
    return {"text": text, "obstacles": _obstacles(subject, assumed, condition)}


def _opposite(choice: Choice) -> Choice:
    variable, relation, value = choice
    if relation == "is":
        return Choice(variable, relation, not value)
    return Choice(variable, *(("max", value - 1) if relation == "min" else ("min", value + 1)))


def _obstacles(subject: Subject, assumed: list[Condition], wanted: Condition) -> list[int] | None:
    """Return the places of the choices to drop, or None if dropping them all would not help.

    Each is kept if the newer kept ones allow it. They are tried in halves, as few are in the way.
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


def completion(
    subject: Subject, choices: list[Choice], costs: Sequence[Cost], goal: Cost | None
) -> Answer | None:
    """Return a value for every variable, or None if the choices conflict."""
    problem, assumed = subject.problem, conditions_of(subject, choices)
    result = problem.solve(assumed) if goal is None else problem.minimize(goal.amounts, assumed)
    if not result:
        return None
    solution, integers = result.as_dict(), set(subject.integers)
    return {
        "values": [
            text_of(solution[name]) if place in integers else bool(solution[name])
            for place, name in enumerate(subject.names)
        ],
        "totals": [cost.total(solution) for cost in costs],
        "isOptimal": result.optimal,
    }


# What the page is told once: the variables, rows and costs. page/server.js has the types.


def describe(subject: Subject, costs: Sequence[Cost]) -> dict[str, Any]:
    places: dict[str | None, int] = {name: place for place, name in enumerate(subject.names)}
    return {
        "title": plain(subject.title),
        "names": subject.names,
        "labels": list(map(plain, subject.names)),
        "integers": subject.integers,
        "costs": [plain(cost.attribute) for cost in costs],
        "rows": [
            [places.get(name, -1), depth, hint, is_alternative, _summary(attributes)]
            for name, depth, hint, is_alternative, attributes in subject.rows
        ],
    }


def _summary(attributes: Mapping[str, Any]) -> str:
    """Whether a feature is abstract matters to those who write a model, not to those who choose."""
    parts = [
        key if value is True else f"{key} {_text_of(value)}"
        for key, value in attributes.items()
        if key != "abstract"
    ]
    return plain(shortened(", ".join(parts), _LONGEST_ATTRIBUTES))


def _text_of(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
