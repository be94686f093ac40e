"""One question under assumptions. Most are answered without opening a scope."""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._problem.encode.circuit import Parts
from inc2sat._problem.language.variables import Arc
from inc2sat._problem.smt.loop import Encoding
from inc2sat._problem.smt.solution import Solution
from inc2sat._problem.smt.theory import Owner
from inc2sat._snapshot import Snapshot


def ask(encoding: Encoding, assumed: Sequence[Parts]) -> Solution | None:
    """Return a solution under assumptions, if there is one, and move nothing."""
    if not (encoding.verdict or encoding.settle()):
        return None
    if not assumed:
        return encoding.standing()
    plain = plain_assumptions(encoding, assumed)
    if plain is not None:
        is_sure, solution = _ask_once(encoding, *plain)
        if is_sure:
            return solution
    with encoding.trial(assumed) as is_met:
        return encoding.standing() if is_met else None


def plain_assumptions(
    encoding: Encoding, assumed: Sequence[Parts]
) -> tuple[list[int], list[Arc]] | None:
    """Return assumptions as literals and arcs, if they are no more than that."""
    literals: list[int] = []
    arcs: list[Arc] = []
    for clauses, own, tables, helpers in assumed:
        if tables or helpers:
            return None
        arcs += own
        for clause in clauses:
            literal = encoding.translator.flag_literals(clause) if len(clause) == 1 else None
            if literal is None:
                return None
            literals += literal
    return literals, arcs


def _ask_once(
    encoding: Encoding, literals: list[int], arcs: list[Arc]
) -> tuple[bool, Solution | None]:
    """Try the solver's first model. Return whether that settles it, and the solution."""
    standing, timing = encoding.standing(), encoding.timing
    model, network = standing.model, timing.network
    owners: dict[Owner, None] = {}
    if literals:
        if not encoding.solver.solve(literals):
            return True, None
        changes = encoding.solver.get_changes()
        model = Snapshot(model._pages, changes)
        if timing.owners:
            owners = {
                timing.owners[each]: None for each in map(abs, changes) if each in timing.owners
            }
        if not (owners or arcs):
            return True, Solution(standing.numbers, model, standing.pages, standing.wide)
    is_sure = is_met = not (owners and timing.follow(owners, model))
    made = []
    for arc in arcs if is_met else ():
        made.append(network.arcs.new(*arc))
        if conflicts := network.switch_on(made[-1], timing.switched):
            is_sure, is_met = timing.switched.keys().isdisjoint(conflicts[0][0]), False
            break
    solution = encoding.frozen(model) if is_met else None
    for number in made:
        network.arcs.free(number)
    encoding.restore_values(standing)
    if owners:
        timing.follow(owners, standing.model)
    return is_sure, solution
