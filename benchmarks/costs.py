"""The cheapest product, and the fewest rules to drop: `Problem` beside CP-SAT used directly."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ortools.sat.python import cp_model

from benchmarks.product_lines import product_lines
from benchmarks.timing import Settings, in_turns, table, timed
from benchmarks.workloads import Clause
from inc2sat import Problem, Search

_MOST_CLAUSES = 50_000  # of a model whose every rule may be dropped
_PATIENCE = 60  # seconds
_WISHES = 5
_QUICK_ENOUGH = 20_000  # clauses, for several runs


def _directly(clauses: list[Clause], prices: list[int], wishes: list[int]) -> int:
    """Build a model and solve it. With wishes, each clause may be dropped at a price of 1."""
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, _PATIENCE
    features = [model.new_bool_var("") for _ in prices]
    literals: list[Any] = [None, *features, *(~each for each in reversed(features))]
    drops = [[model.new_bool_var("")] if wishes else [] for _ in clauses]
    for clause, drop in zip(clauses, drops, strict=True):
        model.add_bool_or([literals[each] for each in clause] + drop)
    model.add_bool_and([literals[each] for each in wishes])
    if wishes:
        model.minimize(cp_model.LinearExpr.sum([drop for [drop] in drops]))
    else:
        model.minimize(cp_model.LinearExpr.weighted_sum(features, prices))
    if solver.solve(model) != cp_model.OPTIMAL:
        raise TimeoutError
    return round(solver.objective_value)


def _cheapest(problem: Problem, costs: dict[str, int]) -> int | None:
    if not (best := problem.minimize(costs)).optimal:
        raise TimeoutError
    return best.objective


def _row(settings: Settings, name: str, clauses: list[Clause]) -> list[Any]:
    rng, problem = settings.rng(), Problem.from_formula(clauses, search=True)
    costs = {feature: rng.randint(1, 1000) for feature in problem}
    names, prices = list(costs), list(costs.values())
    dead = [-each for each in Search(clauses).backbone() or ()][-1:]  # so that something must go
    wishes = [*rng.sample(range(1, len(names) + 1), min(_WISHES, len(names))), *dead]
    wishes = list({abs(each): each for each in wishes}.values())
    assumed = {names[abs(each) - 1]: each > 0 for each in wishes}
    problem.solve()
    problem.time_limit = _PATIENCE
    turns = settings._replace(quick=settings.quick or len(clauses) > _QUICK_ENOUGH)
    times = in_turns(
        turns,
        lambda: timed(_cheapest, problem, costs),
        lambda: timed(_directly, clauses, prices, []),
    )
    if len(clauses) > _MOST_CLAUSES:
        return [name, *times, "", ""]
    times += in_turns(
        turns,
        lambda: timed(lambda: len(problem.relax(assume=assumed, weights={}) or ())),
        lambda: timed(_directly, clauses, prices, wishes),
    )
    return [name, *times]


def _rows(settings: Settings) -> Iterator[list[Any]]:
    for name, clauses in product_lines(settings):
        try:
            yield _row(settings, name, clauses)
        except TimeoutError:
            yield [name, *["gave up"] * 4]


def report(settings: Settings) -> None:
    table(
        ["Model", "Cheapest, s", "CP-SAT, s", "Fewest rules, s", "CP-SAT, s"],
        _rows(settings),
    )
