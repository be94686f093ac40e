"""The short way to answer a question whose assumptions need no scope of their own."""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._problem.encode.parts import Difference, Parts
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
    solution, is_sure = None, False
    if not (owners and theory.follow(owners, model)):
        if conflicts := theory.assume(constraints, theory.conditional):
            is_sure = theory.conditional.keys().isdisjoint(conflicts[0][0])
        else:
            solution, is_sure = Solution(standing.numbers, model, *theory.freeze()), True
        theory.drop_assumed()
    theory.restore(standing.pages, standing.wide)
    if owners:
        theory.follow_again()
    return is_sure, solution
