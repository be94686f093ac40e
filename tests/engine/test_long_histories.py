"""Long seeded runs on formulas too large for brute force, with components under many scopes."""

import random

import pytest

from inc2sat import Solver
from support import oracles
from support.checks import check
from support.formulas import chain, random_clauses
from support.limits import shrink
from support.settings import FAST, LONG
from support.soak import soak
from support.written_histories import remove_newest, verify


def run(seed, steps):
    rng = random.Random(seed)
    variables = rng.choice([5, 10, 20, 40])
    solver = Solver()
    if seed % 4:
        shrink(solver, rng.choice([1, 8, 30, 10**6]), rng.choice([2, 5, 1000]), rng.choice([1, 3]))
    hidden = [rng.choice((v, -v)) for v in range(1, variables + 1)]
    noise = rng.choice([0, 0.03, 0.3])
    curiosity, pushing = rng.choice([0.05, 0.5]), rng.choice([0.01, 0.16])
    scopes = [[]]

    def draw():
        if rng.random() < noise:
            return list(dict.fromkeys(random_clauses(rng, variables, 1)[0]))
        a, b = rng.sample(hidden, 2)
        return [-a, b]

    for _ in range(steps):
        clauses = [clause for scope in scopes for clause in scope]
        action = rng.random() + 0.3 * (len(clauses) > 2.5 * variables)
        if action < 0.4:
            scopes[-1].append(draw())
            solver.add_clause(scopes[-1][-1])
        elif action < 0.46:
            batch = [draw() for _ in range(rng.randint(1, variables))]
            scopes[-1] += batch
            solver.append_formula(batch)
        elif action < 0.46 + pushing:
            scopes.append([])
            solver.push()
        elif action < 0.52 + pushing:
            solver.prefer([-x for x in rng.sample(hidden, 2)] if rng.random() < 0.5 else hidden)
        elif rng.random() < 0.35 and len(scopes) > 1:
            scopes.pop()
            solver.pop()
        elif clauses:
            victim = set(clauses[-1] if rng.random() < 0.3 else rng.choice(clauses))
            remove_newest(scopes, victim)
            solver.remove_clause(victim)
        verify(solver, [clause for scope in scopes for clause in scope])
        if solver.solve() and rng.random() < curiosity:
            check_forced(solver, scopes, rng.randint(max(0, solver.level - 2), solver.level))
    return solver.stats


def check_forced(solver, scopes, level):
    now = [clause for scope in scopes for clause in scope]
    then = [clause for scope in scopes[: level + 1] for clause in scope]
    assert set(solver.backbone(since=level)) == oracles.backbone(now) - oracles.backbone(then)
    assert set(solver.backbone()) == oracles.backbone(now)
    implied = oracles.unit_propagation(now, ()) - oracles.unit_propagation(then, ())
    assert set(solver.propagate(since=level)[1]) == implied


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(48 if LONG else 24 if FAST else 8))
def test_mixed_changes_keep_exact_components(seed):
    assert run(seed, 400).region_passes


def test_shrunken_limits_make_the_rare_paths_run():
    rng = random.Random(1)
    solver = shrink(Solver(), budget=6, batch=1000)
    for _ in range(120):
        a, b = rng.sample(range(1, 60), 2)
        solver.add_clause([-a, b])
    check(solver)
    assert min(solver.stats.full_passes, solver.stats.region_passes, solver.stats.relabelled) > 5


@pytest.mark.parametrize("stride", [1, 5])
def test_labels_that_run_out_at_either_end_are_renewed(stride):
    solver = shrink(Solver(), budget=1000, stride=stride)
    solver.append_formula(chain(1, 6))
    for step in range(3000):
        solver.prefer([-6] if step % 2 else [1])
        with solver.scope():
            assert solver.add_clause([7 + step % 2, 9]) and solver.add_clause([-9, -7])
    assert solver.stats.relabelled > 100 and solver._engine().graph.order.limit < 1000
    check(solver)


def test_a_short_soak_against_pysat():
    assert max(soak(30_000, seed=5)) > 500
