"""Which of the user's clauses show that there is no model, and the proof of it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from inc2sat._base.clock import Clock, stay_interruptible
from inc2sat._cdcl.cores import needed_assumptions
from inc2sat._cdcl.database import ClauseDatabase, dimacs_between
from inc2sat._cdcl.decider import CONFLICT_BUDGET, Decider
from inc2sat._cdcl.fallback import drup_lemmas, fallback_core
from inc2sat._cdcl.model import StandingModel
from inc2sat._cdcl.queries import can_hold, to_dimacs_list
from inc2sat._engine.engine import Engine
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.clauses import NO_CLAUSE, ClauseStack

_WORTH_MINIMISING = 400  # clauses


def spare_decider(clauses: Iterable[Sequence[int]], values: bytes, clock: Clock) -> Decider:
    """Return a decider of its own for some clauses, given their variables' values in a model."""
    batch, engine, model = Batch(True), Engine(clock), StandingModel()
    for clause in clauses:
        batch.add_numbers(tuple(clause))
    batch.declare(len(values) - 1)
    engine.extend(batch, 0, batch.count)
    model.start_from(values)
    decider = Decider(ClauseDatabase(engine.graph), model, CONFLICT_BUDGET)
    decider.begin()
    return decider


def refuting_clauses(
    decider: Decider, stack: ClauseStack, core: list[int], minimal: bool
) -> list[int]:
    """Return the numbers of clauses that refute a core. Unless that is hard, none is needless."""
    trace = decider.trace_refutation(core)
    if trace is not None:
        numbers = sorted(trace.clauses - {NO_CLAUSE})
    else:
        numbers = [each for each in range(1, stack.count + 1) if not stack.is_removed(each)]
        selectors = list(range(1, len(numbers) + 1))
        needed = fallback_core(_with_selectors(stack, numbers, core), selectors, decider.clock)
        numbers = [numbers[selector - 1] for selector in sorted(needed)]
    if trace is None and not minimal:
        return numbers
    return fewer_clauses(stack, numbers, core, minimal, decider.clock)


def fewer_clauses(
    stack: ClauseStack, numbers: list[int], core: list[int], minimal: bool, clock: Clock
) -> list[int]:
    """Return those of some clauses that a refutation needs, as a core of their selectors."""
    guarded = _with_selectors(stack, numbers, core)
    values = bytearray(max([abs(each) for clause in guarded for each in clause]) + 1)
    for unit in guarded[len(numbers) :]:
        values[abs(unit[0])] = unit[0] > 0
    decider = spare_decider(guarded, bytes(values), clock)
    selectors = list(range(1, len(numbers) + 1))
    can_hold(decider, selectors)
    needed = sorted(to_dimacs_list(decider.core))
    if minimal or len(needed) <= _WORTH_MINIMISING:
        needed = needed_assumptions(decider, selectors, needed)
    return [numbers[selector - 1] for selector in needed]


def _with_selectors(stack: ClauseStack, numbers: list[int], core: list[int]) -> list[list[int]]:
    """Return some clauses, of which the k-th holds only if variable k does, and a core as units."""
    names: dict[int, int] = {}  # variables are renumbered from above the selectors
    guarded = []
    for index, clause in enumerate(
        [stack.as_dimacs(each) for each in numbers] + [[each] for each in core]
    ):
        stay_interruptible(index)
        renamed = [-index - 1] if index < len(numbers) else []
        for number in clause:
            name = names.setdefault(abs(number), len(numbers) + len(names) + 1)
            renamed.append(name if number > 0 else -name)
        guarded.append(renamed)
    return guarded


def refuting_lemmas(decider: Decider, stack: ClauseStack, core: list[int]) -> list[str]:
    """Return a DRUP proof that the clauses conflict with the core as unit clauses."""
    trace = decider.trace_refutation(core)
    if trace is not None:
        return [" ".join(map(str, [*lemma, 0])) for lemma in [*trace.lemmas, []]]
    units = [[number] for number in core]
    return [*drup_lemmas([*dimacs_between(stack, 0, stack.count), *units], decider.clock), "0"]
