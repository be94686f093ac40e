"""Large formulas, and the work done on them as `stats` counts it."""

import random

import numpy as np
import pytest

from benchmarks.baseline import ModelRepair
from benchmarks.timing import play
from benchmarks.workloads import WORKLOADS
from inc2sat import Solver
from support import oracles
from support.checks import check
from support.formulas import chain, random_clauses, random_literal
from support.measures import work
from support.settings import FAST

LARGE = 1_000_000 if FAST else 10_000


@pytest.mark.slow
@pytest.mark.parametrize("order", ["forwards", "backwards", "shuffled", "bulk"])
def test_a_long_chain_and_its_cycle(order):
    links = np.stack([-np.arange(1, LARGE), np.arange(2, LARGE + 1)], axis=1)
    if order == "bulk":
        solver = Solver(links)
    else:
        shuffled = np.random.default_rng(0).permutation(links)
        rows = {"forwards": links, "backwards": links[::-1], "shuffled": shuffled}[order]
        solver = Solver()
        assert all(map(solver.add_clause, zip(*rows.T.tolist(), strict=True)))
    assert solver.stats.edges_scanned < 30 * LARGE
    assert solver.components() == [] and not solver.solve([1, -LARGE])
    with solver.scope():
        assert solver.add_clause([-LARGE, 1])
        assert [len(component) for component in solver.components()] == [LARGE]
    assert solver.components() == [] and solver.solve([-1, LARGE])
    assert work(solver, solver.backbone)[0] < 6 * LARGE


@pytest.mark.slow
@pytest.mark.parametrize("name", WORKLOADS)
def test_workloads_agree_with_the_baseline(name):
    base, steps = WORKLOADS[name](random.Random(2), 2000)
    solver = Solver(base)
    assert play(solver, steps[:8000]) == play(ModelRepair(base, 2000), steps[:8000])
    check(solver)


def local_work(size):
    rng = random.Random(3)
    solver = Solver(random_clauses(rng, size, size // 2))

    def steps():
        for _ in range(2000):
            with solver.scope():
                solver.append_formula(random_clauses(rng, size, 3))
                solver.solve([random_literal(rng, size)])

    return work(solver, steps)


def test_a_local_change_costs_the_same_on_a_large_formula():
    small, large = local_work(2000), local_work(LARGE // 2)
    assert large[0] < 1.5 * small[0] and large[2] == small[2] == 0


def test_giant_components_are_never_scanned():
    size = LARGE // 10
    solver = Solver()
    solver.push()
    solver.append_formula(
        [*chain(1, size), [-size, 1], *chain(size + 1, 2 * size), [-2 * size, size + 1]]
    )

    def tie():
        for sign in (1, -1) * 10:
            with solver.scope():
                solver.add_clause([-5, sign * (size + 7)])
                solver.add_clause([9, -sign * (size + 3)])
                assert solver.solve([1]) and not solver.solve([1, -sign * 2 * size])

    assert work(solver, tie)[0] < 200


def test_a_small_batch_starts_no_full_pass_where_many_variables_remain():
    solver = Solver()
    with solver.scope():
        solver.append_formula(chain(1, 20_000))
    assert work(solver, lambda: solver.append_formula(chain(1, 200)))[2] == 0


def test_removal_runs_tarjan_on_one_component_at_most():
    solver = Solver([*chain(1, 50), [-50, 1], *chain(50, LARGE // 10)])
    assert work(solver, lambda: solver.remove_clause([-500, 501])) == (0, 0, 0)
    assert work(solver, lambda: solver.remove_clause([-7, 8])) == (0, 0, 0)
    scanned, regions, full = work(solver, solver.components)
    assert scanned < 200 and (regions, full) == (1, 0) and solver.components() == []


def test_removing_a_bystander_leaves_a_conflict_alone():
    solver = Solver([*chain(3, 5000), [1, 2], [-1], [-2]])
    scanned, _, full = work(solver, lambda: solver.remove_clause([-9, 10]))
    assert scanned < 20 and not full and not solver.solve()
    assert solver.remove_clause([-1])


def test_clause_numbers_do_not_grow_under_adding_and_removing():
    solver = Solver([[1, 2]])
    solver.push()
    solver.add_clause([-3, 4])
    for step in range(20_000):
        solver.add_clause([-4, 3] if step % 2 == 0 else [-3, 4])
        solver.remove_clause([-3, 4] if step % 2 == 0 else [-4, 3])
    assert solver._engine().graph.clauses.count < 5000
    check(solver)


def test_a_repeated_backbone_costs_its_answer():
    solver = Solver(chain(1, LARGE // 10))
    solver.backbone()
    assert work(solver, lambda: solver.backbone([-5]))[0] < 20


def test_backbone_and_preferences_stay_linear_on_a_shuffled_ladder():
    size = 3000
    clauses = [[-x, size + x] for x in range(1, size + 1)] + chain(size + 1, 2 * size)
    clauses += [[-size - x, -x - 1] for x in range(1, size)] + [
        [-x, 2 * size + 1] for x in range(1, size)
    ]
    random.Random(0).shuffle(clauses)
    solver = Solver(clauses)
    assert work(solver, solver.backbone)[0] < 10 * len(clauses)
    assert work(solver, lambda: solver.prefer(range(size, 0, -1)))[0] < 10 * len(clauses)
    assert oracles.satisfies(solver.get_model(), clauses)


def test_deeply_nested_scopes():
    solver = Solver()
    for variable in range(2, LARGE + 2):
        solver.push()
        solver.add_clause((-1, variable))
        solver.add_clause((1, -variable))
    assert solver.level == LARGE and solver.component(LARGE) == solver.component(1)
    solver.pop(LARGE - 1)
    assert solver.components() == [[1, 2]]


def test_removal_rebuilds_the_merges_of_many_scopes():
    solver = Solver([[-1, 2], [1, -2]])
    for variable in range(3, 300):
        solver.push()
        solver.append_formula([[-1, variable], [2, -variable], [-variable, 1]])
    solver.remove_clause([-1, 2])
    while solver.level:
        assert [len(component) for component in solver.components()] == [solver.level + 2]
        assert work(solver, solver.pop) == (0, 0, 0)
    assert solver.components() == []
