"""The short way to answer a question whose assumptions need no scope of their own."""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.variables import Difference
from inc2sat._problem.smt.owners import Owner
from inc2sat._problem.smt.sat import SatSolver
from inc2sat._problem.smt.solution import Solution
from inc2sat._problem.smt.theory import TheorySolver
from inc2sat._problem.smt.translation import Translator
from inc2sat._snapshot import Snapshot


def plain_assumptions(
    translator: Translator, assumed: Sequence[Parts]
) -> tuple[list[int], list[Difference]] | None:
    """Return assumptions as literals and constraints, if they are no more than that."""
    literals: list[int] = []
    constraints: list[Difference] = []
    for clauses, differences, inequalities, helpers in assumed:
        if inequalities or helpers:
            return None
        constraints += differences
        for clause in clauses:
            literal = translator.boolean_literals(clause) if len(clause) == 1 else None
            if literal is None:
                return None
            literals += literal
    return literals, constraints


def simple_assumptions(
    translator: Translator, assumed: Sequence[Condition]
) -> tuple[list[int], list[Difference]] | None:
    """The same for simple conditions, which need not be taken apart first."""
    literals: list[int] = []
    constraints: list[Difference] = []
    for condition in assumed:
        if condition._literal:
            literals.append(translator.number_of(condition._literal))
        elif condition._difference:
            constraints.append(condition._difference)
        else:
            return None
    return literals, constraints


def ask_once(
    solver: SatSolver,
    theory: TheorySolver,
    standing: Solution,
    literals: list[int],
    constraints: list[Difference],
) -> tuple[bool, Solution | None]:
    """Try the solver's first model. Return whether that settles it, and the solution."""
    model = standing.model
    owners: dict[Owner, None] = {}
    if literals:
        changes = solver.solve(literals)
        if changes is None:
            return True, None
        model = Snapshot(model._pages, changes)
        if theory.owners:
            owners = dict.fromkeys(filter(None, map(theory.owners.get, map(abs, changes))))
        if not (owners or constraints):
            return True, Solution(standing.numbers, model, standing.pages, standing.wide)
    if not owners:
        return _what_if(theory, standing, model, constraints)
    answer: tuple[bool, Solution | None] = False, None
    if not theory.follow(owners, model):
        moved = Solution(standing.numbers, model, *theory.freeze())
        answer = _what_if(theory, moved, model, constraints)
    theory.restore(standing.pages, standing.wide)
    theory.follow_again()
    return answer


def _what_if(
    theory: TheorySolver, start: Solution, model: Snapshot, constraints: list[Difference]
) -> tuple[bool, Solution | None]:
    """A conflict is final unless a literal has a say in it."""
    pages, conflicts = theory.graph.what_if(constraints, theory.conditional)
    if pages is None:
        return theory.conditional.keys().isdisjoint(conflicts[0][0]), None
    return True, Solution(start.numbers, model, pages, start.wide)
