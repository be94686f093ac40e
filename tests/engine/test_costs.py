"""Answers cost the change and not the formula, as `stats` counts it."""

import random
from functools import partial

import numpy as np
import pandas
import pytest

from benchmarks.workloads import WINDOWS, WORKLOADS
from inc2sat import Search, Solver
from support import oracles
from support.checks import check
from support.formulas import chain, random_clauses, random_literal
from support.measures import work
from support.settings import FAST

SIZE = 30_000 if FAST else 2_000


def stream(name, size=SIZE):
    return [clause for _, clause in WORKLOADS[name](random.Random(1), size)[1]]


def scanned(solver, action):
    return work(solver, action)[0]


@pytest.mark.parametrize("call", ["backbone", "propagate"])
def test_a_decision_costs_what_it_forces(call):
    rng = random.Random(1)
    solver = Solver(random_clauses(rng, SIZE, SIZE * 7 // 10))
    ask = getattr(solver, call)
    ask()

    def search():
        for _ in range(1000):
            solver.push()
            if solver.add_clause(
                [random_literal(rng, SIZE), random_literal(rng, SIZE)][: rng.randint(1, 2)]
            ):
                ask(since=solver.level - 1)
            if not solver.solve() or rng.random() < 0.7:
                solver.pop()

    assert scanned(solver, search) < 30 * 1000


def test_who_never_asks_does_not_pay():
    solver = Solver([*chain(1, SIZE), [-1, 1]])
    solver.prefer([1])
    solver.backbone(), solver.propagate()
    solver.push()
    assert work(solver, lambda: (solver.add_clause([1]), solver.pop())) == (0, 0, 0)


def test_a_scope_counts_only_its_own_clauses_though_later_ones_merge():
    solver = Solver([[-1, 2], [-3, 4]])
    for clause in ([2], [-2, 1], [-1, 3]):
        solver.push()
        solver.add_clause(clause)
    assert [solver.backbone(since=k) for k in (2, 0, 1, 3)] == [[3, 4], [1, 2, 3, 4], [1, 3, 4], []]
    for since, kind in [(4, ValueError), (-1, ValueError), (1.0, TypeError), (True, TypeError)]:
        with pytest.raises(kind, match="since"):
            solver.propagate(since=since)


def test_a_clause_beside_a_giant_or_a_long_chain_forces_nothing_cheaply():
    solver = Solver([*chain(1, SIZE), [-SIZE, 1], *chain(SIZE + 1, 2 * SIZE)])
    solver.backbone()
    for clause in ([1, 3 * SIZE], [SIZE + 1, 3 * SIZE + 1]):
        solver.add_clause(clause)
        assert scanned(solver, solver.backbone) < 20


def test_removing_a_bystander_keeps_the_backbone():
    solver = Solver([[1, 2], [1, -2], *chain(3, SIZE), [SIZE + 1, SIZE + 2]])
    solver.backbone()
    solver.remove_clause([SIZE + 1, SIZE + 2])
    assert scanned(solver, solver.backbone) == 0
    solver.remove_clause([1, 2])
    assert solver.backbone() == []


@pytest.mark.parametrize("order", [1, -1])
def test_a_dead_assumption_is_not_walked_again_and_again(order):
    solver = Solver([*chain(1, SIZE), [-SIZE]])
    variables = range(1, SIZE + 1)[::order]
    assert scanned(solver, lambda: [solver.solve([v]) for v in variables]) < 12 * SIZE
    assert not solver.solve([SIZE + 1, 5]) and solver.get_core() == [5]
    solver.remove_clause([-SIZE])
    assert solver.solve([5])


def test_a_solve_without_assumptions_does_not_pay_for_earlier_questions():
    solver = Solver([*chain(1, SIZE), [-SIZE]])
    for variable in range(1, 20):
        assert not solver.solve([variable])
        assert scanned(solver, solver.solve) == 0


@pytest.mark.slow
@pytest.mark.parametrize("scopes", ["none", "above", "around", "many"])
def test_removal_costs_what_splits_off(scopes):
    clauses, solver = stream("planted"), Solver()
    if scopes == "around":
        solver.push()
    for index, clause in enumerate(clauses):
        if scopes == "many" and index > 0.95 * len(clauses) and index % 20 == 0:
            solver.push()
        solver.add_clause(clause)
    if scopes == "above":
        solver.push()
    components = solver.components()
    victims = random.Random(2).sample(clauses, 2000 if FAST else 300)
    swaps = scanned(
        solver, lambda: [(solver.remove_clause(c), solver.add_clause(c)) for c in victims]
    )
    assert swaps / len(victims) < 5 * SIZE**0.5 and solver.components() == components
    level = solver.level
    assert work(solver, lambda: solver.pop(level)) == (0, 0, 0)
    check(solver)
    assert solver.components() == oracles.components(solver.clauses(), solver.nof_vars())


def test_the_newest_clause_goes_as_by_a_pop():
    solver = Solver(
        [*chain(1, SIZE), [-SIZE, 1], *chain(SIZE + 1, 2 * SIZE), [-2 * SIZE, SIZE + 1]]
    )
    added = [[-5, SIZE + 9], [-SIZE - 2, 7], [-3, 100], [1], [-SIZE - 1]]
    assert [solver.add_clause(clause) for clause in added] == [True] * 4 + [False]
    assert work(solver, lambda: [solver.remove_clause(c) for c in reversed(added)]) == (0, 0, 0)
    assert [len(component) for component in solver.components()] == [SIZE, SIZE]


def equivalences(size):
    return [clause for v in range(1, size) for clause in ([-v, v + 1], [v, -v - 1])]


@pytest.mark.slow
@pytest.mark.parametrize("order", ["oldest", "newest", "shuffled"])
@pytest.mark.parametrize("name", ["planted", "ring", "colouring", "equivalences", "unsatisfiable"])
def test_removing_everything_is_not_quadratic(name, order):
    size = SIZE // 3
    if name == "unsatisfiable":
        clauses = random_clauses(random.Random(1), size, 2 * size)
    else:
        clauses = equivalences(size) if name == "equivalences" else stream(name, size)
    solver = Solver(clauses)
    if order == "shuffled":
        random.Random(2).shuffle(clauses)
    victims = clauses[::-1] if order == "newest" else clauses
    assert scanned(solver, lambda: list(map(solver.remove_clause, victims))) < 8 * size**1.5
    assert solver.solve() and solver.clauses() == []


def test_calls_over_arrays_agree_with_single_calls():
    rng = random.Random(1)
    clauses = random_clauses(rng, 500, 1500)
    one, many = Solver(), Solver()
    refused = [index for index, clause in enumerate(clauses) if not one.try_clause(clause)]
    assert many.try_formula(np.array(clauses, dtype=">i2")) == refused != []
    assert many.clauses() == one.clauses() and many.get_model() == one.get_model()
    queries = np.array(clauses).reshape(-1, 3)
    for table in (queries, queries[:, :1], queries.T[:, :2], queries[:0], queries[:, :0]):
        assert many.solve_many(table) == [one.solve(row) for row in table.tolist()]
    with pytest.raises(ValueError, match="0 is not a literal"):
        many.try_formula(np.array([[600, 601], [1, 0]]))
    assert many.nof_vars() == 500


def test_a_data_frame_gives_its_rows():
    frame = pandas.DataFrame({1: [1, -1], 2: [2, -1]})
    for table in (frame, frame.astype("Int64"), frame.astype({1: "int8"})):
        assert Solver(table).clauses() == [[1, 2], [-1]]
    assert Solver([[-2]]).solve_many(frame) == [False, True]
    with pytest.raises(TypeError, match="float"):
        Solver(frame / 2)


def test_a_projection_has_polynomial_delay():
    solver = Solver(chain(1, SIZE))
    assert sorted(solver.enum_models([SIZE + 5], projection=[SIZE, 1, 1])) == [
        [-1, -SIZE],
        [-1, SIZE],
        [1, SIZE],
    ]
    assert list(solver.enum_models(projection=[])) == [[]]
    with pytest.raises(ValueError, match="negative"):
        solver.enum_models(projection=[-1])


def slide(solver, slides):
    for old, new in slides:
        assert solver.remove_clause(old) and solver.add_clause(new)


@pytest.mark.slow
@pytest.mark.parametrize("name", WINDOWS)
def test_a_sliding_window_takes_constant_work_and_bounded_room(name):
    base, slides = WINDOWS[name](random.Random(1), SIZE)
    solver = Solver(base)
    assert scanned(solver, lambda: slide(solver, slides)) < 12 * len(slides)
    assert solver._engine().graph.clauses.count < 2 * len(base) + 5000
    assert solver.components() == oracles.components([new for _, new in slides[-len(base) :]], SIZE)


def test_a_question_that_flips_no_stale_component_leaves_the_gone_clauses():
    solver = Solver([*equivalences(SIZE), [-SIZE - 1, 5], [-SIZE - 2, SIZE + 3], [-SIZE - 3]])
    solver.prefer([1])
    assert work(solver, lambda: solver.remove_clause([-9, 10])) == (0, 0, 0)
    questions = [[SIZE + 1, 7], [SIZE + 2]]
    assert work(solver, lambda: solver.solve_many(questions))[1] == 0
    assert solver.solve_many(questions) == [True, False] and solver.solve([9, -10])


def test_a_small_component_is_refreshed_without_the_large_one():
    a, b = SIZE + 1, SIZE + 2
    solver = Solver([[-a, b], [a, -b], *equivalences(SIZE)])
    solver.prefer([-a])
    solver.remove_clause([-SIZE // 2, SIZE // 2 + 1]), solver.remove_clause([-a, b])
    assert scanned(solver, lambda: solver.add_clause([a])) < 20
    assert not solver.value(b)


def test_a_gone_clause_does_not_lead_a_flip_through_a_large_component():
    feeders = [[-SIZE - v, v] for v in range(2, SIZE)]
    solver = Solver([*equivalences(SIZE), *feeders])
    solver.prefer([1, *range(SIZE + 2, 2 * SIZE)])
    solver.remove_clause([1, -2])
    assert scanned(solver, lambda: solver.add_clause([-1])) < 50 and solver.value(2)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [Solver, Search])
@pytest.mark.parametrize("is_scattered", [False, True])
@pytest.mark.parametrize("name", ["planted", "colouring"])
def test_mending_many_conflicts_costs_a_few_loads(kind, is_scattered, name):
    rng, clauses = random.Random(1), stream(name)
    model = Solver(clauses).get_model()
    for v in range(SIZE + 1, SIZE + 201, 2):  # each also leads into the rest of the formula
        clauses += [[v], [-v, v + 1], [-v - 1], [v, rng.choice(model)]]
    if is_scattered:
        rng.shuffle(clauses)
    solver = kind(clauses)
    while not solver.solve():
        solver.remove_clause(solver.explain().clauses[0])
    assert solver.nof_clauses() == len(clauses) - 100 and solver.stats.full_passes < 8
    assert solver.stats.edges_scanned < 20 * len(clauses)


@pytest.mark.parametrize("is_tied_in_a_scope", [False, True])
def test_the_levels_of_a_conflict_do_not_cost_the_components_that_it_crosses(is_tied_in_a_scope):
    half = SIZE // 2
    tie = [[-half, half + 1], [half, -half - 1]]
    solver = Solver([clause for clause in equivalences(SIZE) if clause not in tie])
    solver.append_formula(tie * (not is_tied_in_a_scope))
    for clauses in (tie * is_tied_in_a_scope, [[1]], [[SIZE + 1]], [[-SIZE]]):
        solver.push()
        solver.append_formula(clauses)
    assert scanned(solver, solver.get_levels) < 100
    assert solver.get_levels() == ([0, 1, 2, 4] if is_tied_in_a_scope else [0, 2, 4])


def test_what_is_new_since_a_level_does_not_cost_the_formula_for_a_lasting_clause():
    solver = Solver([*chain(1, SIZE), [-SIZE - 1, SIZE + 2]])
    solver.backbone()
    solver.push()
    solver.add_clause([SIZE + 3]), solver.add_clause([SIZE + 1], level=0)
    assert scanned(solver, lambda: solver.backbone(since=0)) < 20
    assert solver.backbone(since=0) == [SIZE + 3]


def test_a_removal_that_leaves_a_short_proof_does_not_find_the_conflict_again():
    reasons = [[-1, sign * (SIZE + j)] for j in range(1, 51) for sign in (1, -1)]
    solver = Solver([*chain(1, SIZE), *reasons])
    assert not solver.add_clause([1])
    before = solver.stats.edges_scanned
    while not solver.solve():
        solver.remove_clause(max(solver.explain().clauses, key=len))
    assert solver.stats.edges_scanned - before < 15_000 + 3 * SIZE


def test_the_levels_of_a_conflict_do_not_cost_the_scopes_that_it_does_not_touch():
    solver = Solver([*chain(1, SIZE), [-SIZE, 1]])
    for v in range(SIZE + 1, SIZE + 1000, 2):
        solver.push()
        solver.append_formula([[-v, v + 1], [v, -v - 1]])
    for unit in [5], [-SIZE // 2]:
        solver.push()
        solver.add_clause(unit)
    assert scanned(solver, solver.get_levels) < 50 and solver.get_levels() == [0, 501, 502]


@pytest.mark.parametrize("call", ["backbone", "propagate"])
def test_what_lasting_clauses_force_is_not_worked_out_for_each_question(call):
    solver = Solver(chain(1, SIZE))
    solver.push()
    solver.add_clause([1], level=0)
    ask = partial(getattr(solver, call), since=0)
    assert ask() == ask() in ([], (True, [])) and scanned(solver, ask) == 0
