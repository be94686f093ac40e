"""From the values of the variables to a whole model, with every helper and bound literal."""

from __future__ import annotations

from collections.abc import Iterable

from inc2sat._problem.smt.owners import ActivationLiteral
from inc2sat._problem.smt.solution import Solution, is_satisfied
from inc2sat._problem.smt.theory import TheorySolver
from inc2sat._problem.smt.translation import Footprint, Translator


def model_for(
    solution: Solution,
    translator: Translator,
    theory: TheorySolver,
    footprints: Iterable[Footprint],
) -> set[int]:
    """Return the true literals. A helper is true whenever what it stands for holds.

    So if the solution satisfies the rules, these satisfy all the clauses, and the lemmas too.
    """
    truths = {number: bool(solution.value(each)) for each, number in translator.numbers.items()}
    for integer, order in theory.orders.items():
        below = integer.index_at_most(solution.value(integer))
        truths |= {number: rank < below for rank, number in order.bound_literals.items()}
    for number, owner in theory.owners.items():
        if isinstance(owner, ActivationLiteral):
            truths[number] = is_satisfied(owner.differences[1], solution.vertex_value)
    for footprint in footprints:
        for machine in footprint.machines:
            truths[machine.guard.number] = machine.is_met(solution.vertex_value)
        gates = dict.fromkeys(footprint.gates, True)
        truths |= gates
        for clause in footprint.clauses if gates else ():
            if (
                clause
                and -clause[0] in gates
                and not any(truths[abs(x)] == (x > 0) for x in clause)
            ):
                truths[-clause[0]] = False
    return {number if is_true else -number for number, is_true in truths.items()}
