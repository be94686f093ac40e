"""The short way to answer a question whose assumptions need no scope of their own."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from inc2sat._front.embedded import UNKNOWN, Unknown
from inc2sat._front.snapshot import Snapshot
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.variables import Difference
from inc2sat._problem.smt.machines import Machines
from inc2sat._problem.smt.owners import Owner
from inc2sat._problem.smt.sat import ConflictBudget, SatSolver
from inc2sat._problem.smt.solution import Solution
from inc2sat._problem.smt.theory import TheorySolver
from inc2sat._problem.smt.translation import Translator


def plain_assumptions(
    translator: Translator, assumed: Sequence[Parts]
) -> tuple[list[int], list[Difference]] | None:
    """Return assumptions as literals and constraints, if they are no more than that."""
    literals: list[int] = []
    constraints: list[Difference] = []
    for _, clauses, differences, inequalities, helpers, _ in assumed:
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
    solver: SatSolver | ConflictBudget,
    theory: TheorySolver,
    machines: Machines,
    standing: Solution,
    literals: list[int],
    constraints: list[Difference],
) -> Solution | Unknown | None:
    """Try just the SAT solver's first model. The answer is unknown if another might do better."""
    model = standing.model
    if literals:
        changes = solver.solve(literals)
        if changes is None or changes is UNKNOWN:
            return changes
        model = Snapshot(model._pages, changes) if changes else model
        if theory.owners and (owners := _owners_of(changes, theory)):
            if not machines.owning.keys().isdisjoint(map(abs, changes)):
                return UNKNOWN
            return _ask_following(theory, standing, model, owners, constraints)
    if not constraints:
        return Solution(standing.numbers, model, standing.pages, standing.wide)
    pages, is_sure = theory.graph.what_if(constraints, theory.conditional)
    if pages is None:
        return None if is_sure else UNKNOWN
    return Solution(standing.numbers, model, pages, standing.wide)


def _owners_of(changes: list[int], theory: TheorySolver) -> dict[Owner, None]:
    return dict.fromkeys(filter(None, map(theory.owners.get, map(abs, changes))))


def _ask_following(
    theory: TheorySolver,
    standing: Solution,
    model: Snapshot,
    owners: Iterable[Owner],
    constraints: list[Difference],
) -> Solution | Unknown | None:
    """The same for a model in which some conditional constraints have changed."""
    solution, is_sure = None, False
    if not theory.follow(owners, model):
        pages, is_sure = theory.graph.what_if(constraints, theory.conditional)
        if pages is not None:
            solution = Solution(standing.numbers, model, pages, theory.freeze()[1])
    theory.restore(standing.model, standing.pages, standing.wide)
    theory.follow_again()
    return solution if is_sure else UNKNOWN
