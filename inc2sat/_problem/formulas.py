"""A formula's variables as Booleans, and its clauses as rules."""

from __future__ import annotations

from typing import Any as Anything

from inc2sat._base.errors import InvalidValueError, shown
from inc2sat._base.intake import as_batch
from inc2sat._base.text import distinct_names
from inc2sat._engine.storage.batch import NO_LONG_CLAUSE
from inc2sat._engine.storage.literals import CAPACITY
from inc2sat._front.solvers import MAX_VARS, BaseSolver
from inc2sat._problem.language.conditions import Boolean
from inc2sat._problem.language.rules import ClauseRule, Rule
from inc2sat._problem.language.variables import BoolVar
from inc2sat._problem.names import Names


def booleans_and_rules(
    formula: Anything, owner: object, searches: bool
) -> tuple[Names, list[Rule]]:
    if isinstance(formula, BaseSolver):
        batch = formula._export()
    else:
        batch = as_batch(formula, CAPACITY if hasattr(formula, "names") else MAX_VARS, True)
    names = distinct_names(getattr(formula, "names", {}), range(1, batch.variables + 1))
    booleans = [Boolean(owner, BoolVar(name, index)) for index, name in enumerate(names)]
    if batch.first_long != NO_LONG_CLAUSE and not searches:
        clause = batch.clause(batch.first_long)
        raise InvalidValueError(
            f"clause {shown(clause)} has {len(clause)} literals, which needs search=True"
        )
    clauses = map(tuple, map(batch.clause, range(batch.count)))
    rules: list[Rule] = [ClauseRule(owner, booleans, clause) for clause in clauses]
    return Names(booleans), rules
