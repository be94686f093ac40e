"""What `Search` keeps between clicks and between what-ifs: it is never stale, and it saves work."""

import itertools
import random
from contextlib import suppress

import pytest
from pysat.solvers import Minisat22
from search.test_search import either  # noqa: F401
from support import oracles
from support.checks import FAST, chain, has_model, random_literal, time_is_up, work

import inc2sat
from inc2sat import Problem, Search
from inc2sat._base.clock import Clock
from inc2sat._front.embedded import EmbeddedSolver


def backbone_of(clauses, choices, variables):
    with Minisat22(bootstrap_with=clauses) as peer:
        if not peer.solve(choices):
            return None
        literals = (sign * each for each in range(1, variables + 1) for sign in (1, -1))
        return [each for each in literals if not peer.solve([*choices, -each])]


def product_line(rng, size):
    """A deep tree of optional features and of groups, with some rules across it."""
    clauses, feature = [[1]], 2
    while feature <= size:
        parent = rng.randint(max(1, feature - 8), feature - 1)
        group = list(range(feature, min(feature + rng.randint(1, 5), size + 1)))
        clauses += [[-child, parent] for child in group]
        clauses += [[-parent, *group]] * (rng.random() < 0.5)
        if rng.random() < 0.4:
            clauses += [[-a, -b] for a, b in itertools.combinations(group, 2)]
        feature += len(group)
    for _ in range(size // 5):
        first, *rest = rng.sample(range(2, size + 1), rng.randint(3, 4))
        clauses.append([-first, *(rng.choice((1, -1)) * each for each in rest)])
    return clauses


class Session:
    """A user who clicks, while the formula changes in every way that it can."""

    def __init__(self, package, seed, size):
        self.rng, self.size, self.choices = random.Random(seed), size, []
        self.scopes = [product_line(self.rng, size)]
        self.search = package.Search(self.scopes[0])
        self.search._search().set_conflict_budget(self.rng.choice([0, 2, 300, 300]))

    def clauses(self, scopes=None):
        return [each for scope in self.scopes[:scopes] for each in scope]

    def literal(self):
        return random_literal(self.rng, self.size)

    def clause(self):
        return list({self.literal() for _ in range(self.rng.choice([1, 2, 2, 3, 3, 4]))})

    def choose(self):
        self.choices += [self.literal() for _ in range(self.rng.choice([1, 1, 1, 3]))]

    def take_back(self):
        if self.choices:
            del self.choices[self.rng.choice([-1, self.rng.randrange(len(self.choices))])]

    def add(self):
        self.scopes[-1].append(self.clause())
        self.search.add_clause(self.scopes[-1][-1])

    def add_many(self):
        new = self.rng.choices(self.clauses(), k=self.rng.choice([3, 3, 3, 2 * self.size]))
        self.scopes[-1] += new
        self.search.append_formula(new)

    def try_one(self):
        clause = self.clause()
        self.scopes[-1] += [clause] * self.search.try_clause(clause)

    def push(self):
        self.search.push()
        self.scopes.append([])
        self.add()

    def pop(self):
        if len(self.scopes) > 1:
            self.search.pop()
            self.scopes.pop()
            self.rng.choice([self.push, list])()  # the same clause number, with no question between

    def remove(self):
        clause = self.rng.choice(self.clauses())
        self.search.remove_clause(clause)
        scope = next(each for each in reversed(self.scopes) if set(clause) in map(set, each))
        del scope[max(i for i, each in enumerate(scope) if set(each) == set(clause))]

    def grow(self):
        self.size += 1
        self.search.solve([self.size])

    def prefer(self):
        self.search.prefer([self.literal() for _ in range(9)])

    def run_out_of_time(self):
        with time_is_up(self.search, self.rng.randrange(12)), suppress(TimeoutError):
            self.search.backbone([*self.choices, self.literal()])

    def what_if(self):
        assumed = self.rng.sample([*self.choices, self.literal()], len(self.choices) + 1)
        assert self.search.solve(assumed) == has_model(self.clauses(), assumed)
        if model := self.search.get_model():
            assert oracles.satisfies(model, self.clauses()) and set(assumed) <= set(model)
        else:
            assert not has_model(self.clauses(), self.search.get_core())

    def step(self):
        changes = "add add_many try_one push pop pop remove grow prefer run_out_of_time what_if"
        actions = [*changes.split(), *["choose"] * 4, *["take_back"] * 3, "what_if"]
        for action in self.rng.choices(actions, k=self.rng.choice([1, 1, 2])):
            getattr(self, action)()
        choices = self.choices if self.rng.random() < 0.85 else []
        expected, since = backbone_of(self.clauses(), choices, self.size), None
        if expected is not None and self.rng.random() < 0.25:
            since = self.rng.randrange(len(self.scopes))
            older = backbone_of(self.clauses(since + 1), [], self.size)
            expected = [each for each in expected if each not in older]
        while self.search.nof_vars() < self.size:
            self.search.new_var()
        assert self.search.backbone(choices, since=since) == expected
        while not has_model(self.clauses()):
            (self.pop if len(self.scopes) > 1 else self.remove)()
        if expected is None:
            self.take_back()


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
    backbones = problem._session.standing.loop.solver.backend.search.backbones
    before = backbones.prober.probes
    assert problem.forced({"x2": True}) == {"x1": True, "x2": True, "x3": False, "x4": False}
    assert problem.forced([~problem["x5"]]) == dict.fromkeys(["x5", "x6", "x7", "x8"], False)
    assert problem.forced({"x2": True, "x3": True}) is None
    assert backbones.prober.probes - before <= 8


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


def test_kept_assumptions_do_not_outlive_the_model_that_they_leaned_on():
    solver = EmbeddedSolver(True, Clock())
    solver.add_clause([-1, 2, 3])
    solver.prefer([-1, 2, -3])
    assert solver.solve([1]) == [1]
    solver.flip([-2])
    assert solver.solve([1]) in ([1, 2], [1, 3])
