"""A formula's variables as Booleans, and its clauses as rules."""

from __future__ import annotations

from collections import Counter
from typing import Any as Anything

from inc2sat._engine.storage.literals import CAPACITY
from inc2sat._errors import InvalidValueError, shown
from inc2sat._front.front import Front
from inc2sat._intake import as_batch
from inc2sat._problem.language.conditions import Boolean, Condition
from inc2sat._problem.language.logic import Any
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.language.variables import BoolVar
from inc2sat._problem.results import Names
from inc2sat._solver import MAX_VARS


def booleans_and_rules(
    formula: Anything, owner: object, searches: bool
) -> tuple[Names, list[Rule]]:
    if isinstance(formula, Front):
        batch = formula._export()
    else:
        batch = as_batch(formula, CAPACITY if hasattr(formula, "names") else MAX_VARS, True)
    names = _distinct_names(getattr(formula, "names", {}), batch.variables)
    booleans = [Boolean(owner, BoolVar(name, index)) for index, name in enumerate(names)]
    literals: dict[int, Condition] = dict(enumerate(booleans, 1))
    literals |= {-number: ~boolean for number, boolean in literals.items()}
    rules = []
    for clause in map(batch.clause, range(batch.count)):
        if len(set(map(abs, clause))) == len(clause) > 2 and not searches:
            raise InvalidValueError(
                f"clause {shown(clause)} has {len(clause)} literals, which needs search=True"
            )
        items = [literals[number] for number in clause]
        text = " | ".join(map(repr, items)) or "any_of([])"
        rules.append(
            Rule(Condition(owner, text, Any(tuple(each._node for each in items))), None, 0)
        )
    return dict(zip(names, booleans, strict=True)), rules


def _distinct_names(given: dict[int, str], variables: int) -> list[str]:
    """A name that several variables would have gets their numbers."""
    names = [given.get(number, f"x{number}") for number in range(1, variables + 1)]
    counts = Counter(names)
    for index, name in enumerate(names):
        if counts[name] > 1:
            names[index] = f"{name} (variable {index + 1})"
            while names[index] in counts:
                names[index] += "'"
    return names
