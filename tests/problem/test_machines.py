"""Windows on machines and the hand-over of wide ranges: exact against brute force, and not slow."""

import functools
import operator
import random
from unittest import mock

import numpy as np
import pytest

import inc2sat
from inc2sat import Problem, TimeLimitError, any_of, at_most, at_most_one, exactly_one, no_overlap
from inc2sat._problem.cp_sat import solving
from inc2sat._problem.language import disjunctive
from inc2sat._problem.smt import machines
from support.checks import check_state
from support.interruptions import time_is_up
from support.job_shops import IDLE_FORMS, idle_plan
from support.limits import hand_over
from support.measures import loop_of
from support.optional_tasks import on_columns
from support.settings import FAST, HAS_CP_SAT, LONG, needs_cp_sat

if HAS_CP_SAT:
    from ortools.sat.python import cp_model

WIDE = range(10**9)


class Plan:
    """A problem beside a grid of all its assignments. A rule is an expression that fits both."""

    def __init__(self, domains, rules):
        self.problem = problem = Problem(search=True)
        self.names = {"a": problem.boolean("a"), "b": problem.boolean("b")}
        self.names |= {name: problem.integer(name, values) for name, values in domains.items()}
        axes = [[False, True], [False, True], *map(list, domains.values())]
        self.axes = dict(
            zip(self.names, np.meshgrid(*axes, indexing="ij", sparse=True), strict=True)
        )
        self.shape = tuple(map(len, axes))
        self.rules = {problem.require(self.written(text), text): self.grid(text) for text in rules}

    def written(self, text):
        return eval(text, self.names | {"no_overlap": no_overlap})

    def grid(self, text):
        return np.broadcast_to(eval(text, self.axes | {"no_overlap": on_columns}), self.shape)

    def meeting(self, rules, *more):
        grids = [*map(self.rules.get, rules), *map(self.grid, more)]
        return functools.reduce(operator.and_, grids, np.ones(self.shape, bool))

    def bounds(self, text, allowed):
        values = self.grid(text)[allowed]
        return (values.min(), values.max()) if values.size else None


def random_machine(rng, names, fixed):
    starts = rng.sample(names, rng.randint(2, len(names)))
    starts = [f"{x} + {rng.choice([0, 0, 0, 1, -2])}" for x in starts]
    starts += [rng.choice(fixed) for _ in range(rng.choice([0, 0, 1, 2]))]
    presences = ["True"] * 8 + ["a", "b", "~a", f"{names[0]} >= 4"]
    tasks = [f"({x}, {rng.randint(1, 3)}, {rng.choice(presences)})" for x in starts]
    return rng.choice([""] * 7 + ["b | "]) + f"no_overlap([{', '.join(tasks)}])"


def random_rule(rng, names, bounds):
    x, y = rng.sample(names, 2)
    lag, bound = f"({x} + {rng.randint(-4, 3)} <= {y})", rng.choice(bounds)
    forms = [lag] * 6 + [f"a | {lag}", f"~b | ({x} >= {bound})", f"{x} <= {bound}", "a", "a | b"]
    return rng.choice([*forms, f"{x} >= {bound}", f"({x} + 1 <= {y}) & ({y} <= {x} + 2)"])


def check_windows(seed):
    rng, names = random.Random(seed), list("wxyz")
    shapes = [range(12)] * 4 + [range(-3, 8), range(3, 6), range(2, 11)]
    shapes += [range(0, 14, 2), (0, 1, 2, 6, 7, 8, 13, 14)] * (seed % 3 == 0)
    rules = [random_machine(rng, names, range(12)) for _ in range(rng.randint(1, 2))]
    rules += [random_rule(rng, names, range(2, 10)) for _ in range(rng.randint(0, 4))]
    plan = Plan({name: rng.choice(shapes) for name in names}, rules)
    problem, before = plan.problem, plan.problem.solve()
    for assumed in ([], [random_rule(rng, names, range(2, 10))]):
        allowed, assume = plan.meeting(plan.rules, *assumed), list(map(plan.written, assumed))
        ends = {name: plan.bounds(name, allowed) for name in plan.names}
        if allowed.any():
            assert problem.windows(assume) == {x: ends[x] for x in names}, (seed, rules)
            assert problem.forced(assume) == {x: a for x, (a, b) in ends.items() if a == b}, seed
        goal = rng.choice(["x", "3 - y"])
        assert problem.bounds(plan.written(goal), assume) == plan.bounds(goal, allowed), seed
        check_state(problem)
    assert not before or problem.solve().as_dict() == before.as_dict()


@pytest.mark.parametrize("packs_at_once", [False, True])
def test_windows_against_brute_force(packs_at_once, monkeypatch):
    if packs_at_once:
        monkeypatch.setattr("inc2sat._problem.smt.loop._EDGES_A_ROUND", 10**6)
        monkeypatch.setattr("inc2sat._problem.smt.loop._FEW_OWNERS", 0)
        monkeypatch.setattr("inc2sat._problem.queries.bounds._FEW_ENDS", 1)
    with hand_over("never"):
        for seed in range(packs_at_once, 8000 if LONG else 160 if FAST else 40, 2):
            check_windows(seed)


@pytest.mark.parametrize("form", IDLE_FORMS)
def test_an_idle_machine_needs_no_search(form):
    problem = idle_plan(inc2sat, form, 120 if FAST else 40)
    before = loop_of(problem).rounds
    windows = problem.windows()
    assert problem.bounds("t6") == windows["t6"] and problem.forced() == {}
    assert loop_of(problem).rounds - before < 40
    for name, (low, high) in list(windows.items())[:4]:
        start = problem[name]
        assert problem.solve([start == low]) and problem.solve([start == high])
        assert not problem.solve([start < low]) and not problem.solve([start > high])


@pytest.mark.parametrize("form", ["asked", "negated", "scaled", "linked"])
def test_many_tasks_are_handled_within_the_time_limit(form, monkeypatch):
    problem, calls = Problem(search=True), []
    starts = [problem.integer(f"t{each}", range(50)) for each in range(3000)]
    rule = no_overlap((start * (2 if form == "scaled" else 1), 5) for start in starts)
    if form == "linked":
        problem.require(rule)
    for module, name in ((disjunctive, "combined_terms"), (machines, "clipped")):
        calls.append(mock.Mock(side_effect=getattr(module, name)))
        monkeypatch.setattr(module, name, calls[-1])
    ask = {"asked": lambda: problem.why(rule), "negated": lambda: problem.solve([~rule])}
    ask |= {"scaled": lambda: problem.solve([rule]), "linked": problem.solve}
    with time_is_up(problem, 1), pytest.raises(TimeLimitError):
        ask[form]()
    assert sum(each.call_count for each in calls) < 2000


# The hand-over.


def check_hand_over(seed):
    rng, names = random.Random(seed), list("xyz")
    shapes = [range(60), range(-25, 30), range(-60, 60, 2), (*range(-9, -4), *range(20, 65))]
    bounds = [5, 30, 31, 52]
    rules = [random_machine(rng, names, bounds)]
    rules += [random_rule(rng, names, bounds) for _ in range(rng.randint(2, 5))]
    rules += ["2 * x <= y + 9"] * (seed % 11 == 0)
    shapes = shapes[:1] if seed % 2 else shapes
    plan = Plan({name: rng.choice(shapes) for name in names}, rules)
    problem, allowed = plan.problem, plan.meeting(plan.rules)
    loop = loop_of(problem)
    everything = functools.partial(solving.Turns, float("inf"))
    with mock.patch.object(solving, "FIRST_TURN", 9):
        values = loop.cp_sat().solve(everything())
        assert (values is not None) == allowed.any(), seed
        if values is None:
            assert not plan.meeting(loop.cp_sat().core()).any(), seed
            broken = sum((~grid).astype(np.int8) for grid in plan.rules.values())
            assert len(problem.relax(weights={})) == broken.min(), seed
        for text in rng.sample(["x", "-y", "y - x", "z - y"], 2) if values else ():
            report = solving.Report(lambda *_: None, False)
            best = loop.cp_sat().minimise_sum(plan.written(text)._terms, report, everything())
            named = {variable.name: value for variable, value in best.values.items()}
            assert eval(text, named) == plan.bounds(text, allowed)[0], (seed, text)
    with hand_over("at once"), mock.patch.object(solving, "FIRST_TURN", 10**-6):
        assert problem.bounds(plan.written("y - x")) == plan.bounds("y - x", allowed), seed
        costs = {random_rule(rng, names, bounds): rng.randint(-9, 9) for _ in range(3)}
        totals = sum(np.int8(cost) * plan.grid(text) for text, cost in costs.items())[allowed]
        best = problem.minimize({plan.written(text): cost for text, cost in costs.items()})
        assert best.objective == (totals.min() if totals.size else None), seed


@needs_cp_sat
@pytest.mark.slow
def test_tightened_domains_and_short_turns_keep_every_answer(monkeypatch):
    monkeypatch.setattr("inc2sat._problem.cp_sat.tightening._FEW_VALUES", 0)
    for seed in range(1500 if LONG else 24):
        check_hand_over(seed)


def crowd(problem, name, values, unit=1):
    """Seven tasks that are to start within less time than they need."""
    starts = [problem.integer(f"{name}{index}", values) for index in range(7)]
    problem.require(no_overlap((start, 3 * unit) for start in starts))
    for start in starts[1:]:
        problem.require((starts[0] <= start) & (start < starts[0] + 18 * unit))
    return starts


@pytest.fixture
def conflicts():
    """Those of each run of CP-SAT, which fails rather than go on for long."""
    counts, solve = [], cp_model.CpSolver.solve

    def counted(solver, *arguments):
        solver.parameters.max_number_of_conflicts = 20_000
        status = solve(solver, *arguments)
        counts.append(solver.num_conflicts)
        assert sum(counts) < 20_000
        return status

    with mock.patch.object(cp_model.CpSolver, "solve", counted):
        yield counts


@needs_cp_sat
@pytest.mark.parametrize("unit", [1, 1000])
@pytest.mark.parametrize(
    "values",
    [WIDE, range(-(10**9), 10**9, 3), [range(-(10**9), -5), range(10**6, 10**9)]],
    ids=["plain", "steps", "holes"],
)
def test_cp_sat_does_not_go_through_wide_ranges(values, unit, conflicts):
    problem = Problem(search=True)
    crowd(problem, "t", values, unit)
    assert len(problem.solve().explanation.rules) == 7
    assert len(problem.relax(weights={})) == 1 and 0 < sum(conflicts) < 3000


@needs_cp_sat
def test_our_search_goes_on_where_no_domain_can_be_tightened(conflicts):
    def refuted():
        problem = Problem(search=True)
        problem.require(2 * problem.integer("z", range(9)) <= crowd(problem, "t", WIDE)[0])
        assert not problem.solve()
        return loop_of(problem).rounds

    with hand_over("never"):
        alone = refuted()
    assert refuted() < 2 * alone and 0 < sum(conflicts) < 3000


@needs_cp_sat
def test_the_users_model_keeps_its_true_domains():
    problem = Problem(search=True)
    x, y = problem.integer("x", WIDE), problem.integer("y", WIDE)
    problem.require(no_overlap([(x, 3), (y, 3)]) & (x <= y) & (y <= x + 5))
    model, variables = problem.to_cp_sat()
    model.add(variables["x"] == 5 * 10**8)
    assert cp_model.CpSolver().solve(model) == cp_model.OPTIMAL


@needs_cp_sat
@pytest.mark.parametrize("form", ["counts", "one each", "at once", "in a day", "slots"])
def test_a_rota_with_too_many_shifts_is_refuted(form, conflicts, monkeypatch):
    monkeypatch.setattr("inc2sat._problem.smt.sat.CONFLICT_BUDGET", 300)
    monkeypatch.setattr("inc2sat._problem.smt.loop.ROUND_BUDGET", 50)
    problem = Problem(search=True)
    people, each = (6, 3) if form in ("counts", "in a day") else (14, 1)
    shifts = range(people * each + 1)
    if form == "slots":
        slots = range(0, 10 * people, 10)
        problem.require(no_overlap((problem.integer(f"s{x}", slots), 8) for x in shifts))
    else:
        takes = [[problem.boolean(f"{x} {person}") for person in range(people)] for x in shifts]
        starts = [problem.integer(f"start {x}", range(17)) for x in shifts]
        for takers in takes:
            problem.require(exactly_one(takers) if form == "in a day" else any_of(takers))
        for own in zip(*takes, strict=True):
            if form in ("counts", "one each"):
                problem.require(at_most(each, own) if each > 1 else at_most_one(own))
            else:
                times = starts if each > 1 else [x % 3 for x in shifts]
                problem.require(no_overlap(zip(times, [8] * len(own), own, strict=True)))
    assert not problem.solve() and sum(conflicts) < 1000


@needs_cp_sat
def test_the_shortest_span_in_a_calendar_does_not_wait_for_cp_sat(conflicts):
    problem, lengths = Problem(search=True), [1031, 457, 1733, 911, 1289, 893]
    hours = [range(86_400 * day + 32_400, 86_400 * day + 61_200) for day in range(250)]
    first, last, *starts = (problem.integer(f"t{index}", hours) for index in range(8))
    for start, length in zip(starts, lengths, strict=True):
        problem.require((first <= start) & (start + length <= last))
    problem.require(no_overlap(zip(starts, lengths, strict=True)))
    assert problem.minimize(last - first).objective == sum(lengths) and sum(conflicts) < 3000
