"""Tasks that take room only while a condition holds."""

import copy
import itertools
import json
import pickle
import random

import numpy as np
import pytest

import inc2sat
from inc2sat import Problem, at_least, exactly_one, no_overlap
from inc2sat._problem.language import nodes
from support.limits import hand_over
from support.measures import loop_of
from support.optional_tasks import run_history
from support.settings import FAST, HAS_CP_SAT, LONG, needs_cp_sat

if HAS_CP_SAT:
    from ortools.sat.python import cp_model

SEEDS = 3000 if LONG else 60 if FAST else 10


@pytest.mark.parametrize(
    "when", ["never", "as for many", pytest.param("at once", marks=needs_cp_sat)]
)
def test_short_histories_against_brute_force(when, monkeypatch):
    if when == "as for many":
        monkeypatch.setattr("inc2sat._problem.language.disjunctive._FEW_TASKS", 0)
        monkeypatch.setattr("inc2sat._problem.smt.loop._EDGES_A_ROUND", 10**6)
        monkeypatch.setattr("inc2sat._problem.smt.loop._FEW_OWNERS", 0)
    with hand_over(when if when == "at once" else "never"):
        for seed in range(SEEDS // 3 if when == "at once" else SEEDS):
            run_history(inc2sat, seed)


def orders(count, room, length=60):
    """So many optional orders for one oven, which has room for some of them."""
    problem = Problem(search=True)
    starts = [problem.integer(f"t{i}", range((room - 1) * length + 1)) for i in range(count)]
    taken = [problem.boolean(f"take {i}") for i in range(count)]
    problem.require(no_overlap(zip(starts, [length] * count, taken, strict=True)), label="one oven")
    return problem, starts, taken


def test_an_overload_counts_only_the_tasks_that_are_present():
    problem, _, taken = orders(16, 12)
    with hand_over("never"):
        assert problem.solve(taken[2:14])
        explanation = problem.solve(taken[2:15]).explanation
        assert len(explanation.assumptions) == 13 and explanation.labels == ["one oven"]
        assert "t2, t3, t4 and 10 more tasks must run between 0 and 720" in str(explanation)
        assert problem.forced(taken[:12]) == {f"take {i}": i < 12 for i in range(16)}


def test_a_reason_for_an_absence():
    problem, starts, taken = orders(2, 2)
    reason = problem.why(~taken[1], [taken[0], starts[0] <= 10, starts[1] <= 10])
    assert len(reason.assumptions) == 3 and "one oven" in str(reason)


def test_a_task_that_has_been_dropped_is_in_nobodys_way():
    problem, starts, taken = orders(3, 9)
    rules = [problem.require(each) for each in taken]
    problem.prefer(dict(zip(starts, [0, 60, 120], strict=True)))
    problem.retract(rules[1])
    problem.require(~taken[1] & (starts[0] >= 50))
    assert [problem.solve()[each] for each in starts] == [50, 60, 120]


def test_without_search_it_is_taken_where_it_is_2_sat():
    problem = Problem()
    a, b, x = problem.boolean("a"), problem.boolean("b"), problem.integer("x", range(99))
    problem.require(no_overlap([(0, 10, a), (5, 10, b)]) & no_overlap([(x, 5), (0, 20, b)]))
    assert problem.forced([a])["b"] is False and problem.bounds(x, [b]) == (20, 98)
    with pytest.raises(ValueError, match="search=True"):
        problem.require(no_overlap([(x, 5, a), (50, 5, b)]))


@needs_cp_sat
def test_the_most_valuable_tasks_that_fit():
    problem, _, taken = orders(16, 12)
    values = random.Random(1).sample(range(1, 99), 16)
    best = problem.maximize(dict(zip(taken, values, strict=True)))
    assert best.optimal and best.objective == sum(sorted(values)[4:])
    assert not problem.solve([at_least(13, taken)])


@pytest.mark.parametrize("when", ["never", pytest.param("at once", marks=needs_cp_sat)])
def test_each_job_goes_on_one_of_several_machines(when):
    rng, problem = random.Random(2), Problem(search=True)
    lengths = [[rng.randint(2, 9) for _ in range(3)] for _ in range(6)]
    end, tasks = problem.integer("end", range(10**6)), [[], [], []]
    for job, row in enumerate(lengths):
        start = problem.integer(f"job {job}", range(10**6))
        uses = [problem.boolean(f"job {job} on {machine}") for machine in range(3)]
        problem.require(exactly_one(uses))
        for machine, length, is_used in zip(tasks, row, uses, strict=True):
            machine.append((start, length, is_used))
            problem.require(is_used.implies(start + length <= end))
    for machine in tasks:
        problem.require(no_overlap(machine))
    shortest = min(
        max(
            sum(row[k] for row, used in zip(lengths, choice, strict=True) if used == k)
            for k in range(3)
        )
        for choice in itertools.product(range(3), repeat=6)
    )
    with hand_over(when):
        assert problem.minimize(end).objective == shortest


@needs_cp_sat
def test_cp_sat_gets_optional_intervals():
    problem, starts, taken = orders(3, 2)
    problem.require(taken[0].implies(no_overlap([(starts[1], 1, taken[1]), (0, 1)])))
    model, variables = problem.to_cp_sat()
    intervals = [each for each in model.proto.constraints if each.has_interval()]
    assert [len(each.enforcement_literal) for each in intervals] == [1] * 5
    assert [each.enforcement_literal[0] for each in intervals[:3]] == [3, 4, 5]
    model.maximize(sum(variables[each.name] for each in taken))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    assert solver.solve(model) == cp_model.OPTIMAL and solver.objective_value == 2


def small():
    problem = Problem(search=True)
    a, x, y = problem.boolean("a"), problem.integer("x", range(4)), problem.integer("y", range(4))
    problem.require(no_overlap([(x, 2, a), (y + 1, 2, ~a | (x >= 2)), (0, 1), (y, 0, a)]))
    return problem


def test_copies_pickles_and_saved_files_keep_the_presences(tmp_path):
    problem = small()
    expected = {
        (a, x, y)
        for a, x, y in itertools.product([False, True], range(4), range(4))
        if not a or (x >= 1 and (x < 2 or abs(x - y - 1) >= 2))
    }
    problem.save(tmp_path / "plan.json")
    twins = [problem.copy(), copy.deepcopy(problem), pickle.loads(pickle.dumps(problem))]
    for twin in [problem, *twins, Problem.load(tmp_path / "plan.json")]:
        assert {tuple(each.as_dict().values()) for each in twin.solutions()} == expected
        assert twin.rules[0].label == (
            "no_overlap([(x, 2, a), (y + 1, 2, ~a | (x >= 2)), (0, 1), (y, 0, a)])"
        )
    [rule] = json.loads((tmp_path / "plan.json").read_text())["rules"]
    tasks = [[{"x": 1}, 0, 2, 0], [{"y": 1}, 1, 2, 3], [{}, 0, 1, None]]
    assert rule["condition"][-1] == ["optional no overlap", tasks]


@pytest.mark.parametrize(
    "tasks", [[[{}, 0, 1]], [[{}, 0, 1, 1]], [[{}, 0, 1, None]], [[{}, 0, 0, 0]], [[]], [7], {}, ""]
)
def test_a_damaged_node_is_refused(tasks):
    with pytest.raises(ValueError, match="no part of a condition"):
        nodes.load_nodes([["all", []], ["optional no overlap", tasks]], {})


def test_plain_truth_values_need_no_optional_task():
    x = small()["x"]
    rule = no_overlap([(x, 2, True), (1, 1, np.True_), (x, 3, False), (x, 3, np.False_)])
    assert nodes.save_nodes(rule._node) == [["no overlap", [[{"x": 1}, 0, 2], [{}, 1, 1]]]]
    assert repr(rule) == "no_overlap([(x, 2), (1, 1), (x, 3, False), (x, 3, False)])"


@pytest.mark.parametrize(
    ("task", "kind", "text"),
    [
        (lambda p: (p["x"], 2, small()["a"]), ValueError, "different problems"),
        (lambda p: (p["x"], 0, small()["a"]), ValueError, "different problems"),
        (lambda p: (p["x"], 2, 1), TypeError, "must be a condition, True or False, not int 1"),
        (lambda p: (p["x"], 2, None), TypeError, "whether it is present"),
        (lambda p: (p["x"], 2, "a"), TypeError, "whether it is present"),
        (lambda p: (p["x"], 2, p["y"]), TypeError, "whether it is present"),
        (lambda p: (p["x"], p["y"], p["a"]), TypeError, "length must be a number"),
        (lambda p: (p["x"],), ValueError, r"\(start, length, present\)"),
        (lambda p: (p["x"], 2, p["a"], p["a"]), ValueError, r"\(start, length, present\)"),
    ],
)
def test_a_bad_task_gets_a_clear_error(task, kind, text):
    with pytest.raises(kind, match=text):
        no_overlap([task(small())])


def test_presences_nest_to_any_depth():
    problem = Problem(search=True)
    condition = first = problem.boolean("a")
    for _ in range(1101 if LONG else 41):
        condition = no_overlap([(0, 2), (1, 2, condition)])  # which is its negation
    problem.require(condition)
    assert problem.forced() == {"a": False} and not problem.solve()[first]


def test_many_optional_tasks_take_linear_room():
    problem, _, taken = orders(300, 1000)
    assert problem.solve(taken) and loop_of(problem).rounds < 20
    problem.require(inc2sat.all_of(taken))
    assert problem.solve() and len(loop_of(problem)._machines.made) < 600
