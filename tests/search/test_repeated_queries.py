"""What `Search` caches between backbone queries and between solves is never stale, and saves work.

A click is what a configurator does for each choice: it changes the assumptions a little, and asks
for the backbone again. A what-if is a solve under assumptions.
"""

import itertools
from contextlib import suppress

import pytest

import inc2sat
from inc2sat import Problem, Search
from inc2sat._base.clock import Clock
from inc2sat._front.embedded import EmbeddedSolver
from support.configurator import Session, backbone_of
from support.formulas import chain
from support.interruptions import time_is_up
from support.measures import loop_of, work
from support.settings import FAST


@pytest.mark.slow
@pytest.mark.usefixtures("either")
@pytest.mark.parametrize("seed", range(24 if FAST else 3))
def test_clicks_among_all_kinds_of_change(seed):
    session = Session(inc2sat, seed, (12, 40, 160 if FAST else 25)[seed % 3])
    for _ in range(120 if FAST else 60):
        session.step()


def gadgets(count):
    """Independent parts, each of which needs a motor, and may have just one."""
    parts = [range(start, start + 4) for start in range(1, 4 * count, 4)]
    clauses = [[-part, *motors] for part, *motors in parts]
    clauses += [[-motor, part] for part, *motors in parts for motor in motors]
    pairs = (itertools.combinations(motors, 2) for _, *motors in parts)
    return clauses + [[-a, -b] for each in pairs for a, b in each]


def probes_of(search):
    return search._search().backbones.prober.probes


def click_costs(count, click):
    search = Search(gadgets(count))
    assert search.backbone() == []
    costs = []
    for choices in ([2], [2, -5], [2], [2, 10], [2, 10, 13], [2, 10], [2], []):
        before = probes_of(search)
        edges = work(search, lambda choices=choices: click(search, choices))[0]
        costs.append((edges, probes_of(search) - before))
    return costs


def in_scopes(search, choices):
    if len(choices) < search.level:
        search.pop()
    else:
        search.push()
        search.add_clause(choices[-1:])
    return search.backbone()


@pytest.mark.parametrize("click", [Search.backbone, in_scopes])
def test_a_click_costs_the_same_in_a_model_of_any_size(click):
    costs = click_costs(20, click)
    assert click_costs(2000, click) == costs and max(probes for _, probes in costs) <= 8
    assert costs[2] == costs[5] == costs[6] == costs[7] == (0, 0)  # taking a choice back


def test_a_click_through_a_problem_keeps_the_witnesses_too():
    problem = Problem.from_formula(gadgets(500), search=True)
    assert problem.forced() == {}
    backbones = loop_of(problem)._solver.backend.search.backbones
    before = backbones.prober.probes
    assert problem.forced({"x2": True}) == {"x1": True, "x2": True, "x3": False, "x4": False}
    assert problem.forced([~problem["x5"]]) == dict.fromkeys(["x5", "x6", "x7", "x8"], False)
    assert problem.forced({"x2": True, "x3": True}) is None
    assert backbones.prober.probes - before <= 8


def test_a_click_that_decides_everything_costs_only_its_propagation():
    options = range(2, 202)
    clauses = [[-1, each] for each in options] + [[-each, 202] for each in options]
    search = Search(clauses)
    search.prefer([-202])
    assert search.backbone() == []
    assert work(search, lambda: search.backbone([1]))[0] == len(clauses)
    assert search.backbone([2]) == [2, 202] and search.backbone([-2]) == [-1, -2]


def test_the_witnesses_stay_within_a_multiple_of_the_formula():
    """Each leaf needs one of two chains, which exclude each other, so witnesses are long."""
    length, leaves = 60, range(121, 321)
    clauses = [*chain(1, length), *chain(length + 1, 2 * length), [-length, -2 * length]]
    clauses += [[-leaf, 1 + leaf % 2 * length] for leaf in leaves]
    search, literals = Search(clauses), 2 * len(clauses) + leaves[-1] + 2
    for leaf in [*leaves[:20], *leaves[:20]]:
        assert search.backbone([leaf]) == backbone_of(clauses, [leaf], leaves[-1])
        assert search.backbone([-leaf]) == [-leaf]
        assert search._search().backbones.prober.witnesses.size <= 2 * literals


def test_a_backbone_that_ran_out_of_time_goes_on_where_it_stopped():
    search = Search(gadgets(4000))
    for attempts in itertools.count():
        assert attempts < 100
        with time_is_up(search, 0), suppress(TimeoutError):
            assert search.backbone([2]) == [1, 2, -3, -4]
            break
    assert attempts > 1


@pytest.mark.parametrize("order", [list, reversed])
def test_a_what_if_does_not_repeat_the_work_of_the_assumptions_that_it_shares(order):
    search, shared = Search(gadgets(200)), list(range(2, 400, 4))
    first = work(search, lambda: search.solve([*shared, 402]))[0]
    for new in (406, 3, -1, 410):
        assumed = list(order([*shared, new]))
        assert work(search, lambda assumed=assumed: search.solve(assumed))[0] < first / 20
        if new > 400:
            assert search.get_changes() == [x for each in [*shared, new] for x in (each - 1, each)]
        else:
            assert search.get_model() is None


def test_an_assumption_that_is_known_to_be_false_fails_before_the_others_are_propagated():
    search = Search([*gadgets(50), [-198]])
    assert work(search, lambda: search.solve([2]))[0] > 0
    assert work(search, lambda: search.solve([*range(6, 190, 4), 198]))[0] == 0
    assert search.get_model() is None and search.get_core() == [198]


def test_kept_assumptions_do_not_outlive_the_model_that_they_leaned_on():
    solver = EmbeddedSolver(True, Clock())
    solver.add_clause([-1, 2, 3])
    solver.prefer([-1, 2, -3])
    assert solver.solve([1]) == [1]
    solver.flip([-2])
    assert solver.solve([1]) in ([1, 2], [1, 3])
