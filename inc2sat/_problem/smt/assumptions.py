"""One question under assumptions. Most are answered without opening a scope."""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._problem.encode.parts import Difference, Parts
from inc2sat._problem.smt.loop import TheoryLoop
from inc2sat._problem.smt.solution import Solution
from inc2sat._problem.smt.theory import Owner
from inc2sat._snapshot import Snapshot


def ask(loop: TheoryLoop, assumed: Sequence[Parts]) -> Solution | None:
    """Return a solution under assumptions, if there is one, and move nothing."""
    if not (loop.verdict or loop.settle()):
        return None
    if not assumed:
        return loop.standing()
    plain = plain_assumptions(loop, assumed)
    if plain is not None:
        is_sure, solution = _ask_once(loop, *plain)
        if is_sure:
            return solution
    with loop.trial(assumed) as is_met:
        return loop.standing() if is_met else None


def plain_assumptions(
    loop: TheoryLoop, assumed: Sequence[Parts]
) -> tuple[list[int], list[Difference]] | None:
    """Return assumptions as literals and constraints, if they are no more than that."""
    literals: list[int] = []
    constraints: list[Difference] = []
    for clauses, own, tables, helpers in assumed:
        if tables or helpers:
            return None
        constraints += own
        for clause in clauses:
            literal = loop.translator.boolean_literals(clause) if len(clause) == 1 else None
            if literal is None:
                return None
            literals += literal
    return literals, constraints


def _ask_once(
    loop: TheoryLoop, literals: list[int], constraints: list[Difference]
) -> tuple[bool, Solution | None]:
    """Try the solver's first model. Return whether that settles it, and the solution."""
    standing, theory = loop.standing(), loop.theory
    model, graph = standing.model, theory.graph
    owners: dict[Owner, None] = {}
    if literals:
        changes = loop.solver.solve(literals)
        if changes is None:
            return True, None
        model = Snapshot(model._pages, changes)
        if theory.owners:
            owners = {
                theory.owners[each]: None for each in map(abs, changes) if each in theory.owners
            }
        if not (owners or constraints):
            return True, Solution(standing.numbers, model, standing.pages, standing.wide)
    is_sure = is_met = not (owners and theory.follow(owners, model))
    made = []
    for constraint in constraints if is_met else ():
        made.append(graph.constraints.new(*constraint))
        if conflicts := graph.activate(made[-1], theory.switched):
            is_sure, is_met = theory.switched.keys().isdisjoint(conflicts[0][0]), False
            break
    solution = loop.frozen(model) if is_met else None
    for number in made:
        graph.constraints.free(number)
    loop.restore_values(standing)
    if owners:
        theory.follow(owners, standing.model)
    return is_sure, solution
