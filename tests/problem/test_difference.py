"""The constraint graph by itself, against a plain fixed point over listed values."""

import itertools
import random
from bisect import bisect_left

import pytest

from inc2sat._base.clock import Clock
from inc2sat._difference.constraint_graph import ConstraintGraph
from support.settings import FAST

HIGHEST = 60


def least_values(domains, constraints):
    """Return the least solution, or None. Vertex 0 is the origin, and its only value is 0."""
    values, is_changed = [each[0] for each in domains], True
    while is_changed:
        is_changed = False
        for tail, head, weight in constraints:
            if values[tail] + weight > values[head]:
                index = bisect_left(domains[head], values[tail] + weight)
                if index == len(domains[head]):
                    return None
                values[head], is_changed = domains[head][index], True
    return values


def windows(domains, constraints):
    mirrored = [[-value for value in reversed(each)] for each in domains]
    highs = least_values(mirrored, [(head, tail, weight) for tail, head, weight in constraints])
    return list(zip(least_values(domains, constraints), [-each for each in highs], strict=True))


class Case:
    def __init__(self, seed):
        self.rng, self.graph = random.Random(seed), ConstraintGraph(Clock())
        self.has_holes = seed % 2
        if seed % 8 < 6:
            self.graph.prefer_sweeps()
        self.domains, self.active = [[0]], {}
        for _ in range(self.rng.choice([3, 6, 12, 150 if FAST else 70])):
            self.declare()

    def declare(self):
        kind, vertex = self.rng.randrange(3) * self.has_holes, len(self.domains)
        step, intervals = self.rng.choice([2, 3, 4, 5]) if kind == 1 else 1, []
        domain = list(range(0, HIGHEST + 1, step))
        if kind == 2:
            cuts = [0, *sorted(self.rng.sample(range(2, HIGHEST, 2), 6)), HIGHEST]
            intervals = list(zip(cuts[::2], cuts[1::2], strict=True))
            domain = [value for low, high in intervals for value in range(low, high + 1)]
        self.graph.declare(vertex, HIGHEST, step, intervals, self.rng.choice(domain))
        self.domains.append(domain)

    def values(self):
        return list(map(self.graph.values.value_of, range(len(self.domains))))

    def random_constraint(self):
        tail, head = self.rng.sample(range(len(self.domains)), 2)
        if self.rng.random() < 0.2:
            bound = self.rng.randint(0, HIGHEST)
            return self.rng.choice([(0, tail or head, bound), (tail or head, 0, -bound)])
        if self.active and self.rng.random() < 0.2:  # closes a cycle of about no weight
            tail, head, weight = self.rng.choice(list(self.active.values()))
            return head, tail, self.rng.randint(-1, 1) - weight
        return tail, head, self.rng.randint(-12, 12)

    def activate(self):
        new, before = self.random_constraint(), self.values()
        number = self.graph.constraints.new(*new)
        known = self.active | {number: new}
        soft = {each for each in self.active if 0 in known[each][:2] and self.rng.random() < 0.7}
        conflicts = self.graph.activate(number, soft)
        assert bool(conflicts) == (least_values(self.domains, known.values()) is None)
        for numbers, excess in conflicts:
            assert least_values(self.domains, [known[each] for each in numbers if each]) is None
            if not self.has_holes:
                tail, head, weight = new
                eased = [*self.active.values(), (tail, head, weight - excess + 1)]
                assert excess > 0 and least_values(self.domains, eased) is None
        if conflicts:
            assert self.values() == before
            self.graph.constraints.free(number)
        else:
            self.active = known

    def activate_many(self):
        graph, before = self.graph, dict(self.active)
        new = [self.random_constraint() for _ in range(self.rng.randint(1, 8))]
        new = {graph.constraints.new(*each): each for each in new}
        failed = graph.activate_all(list(new), ())
        self.active |= {number: new[number] for number in new if number not in failed}
        assert bool(failed) == (least_values(self.domains, (before | new).values()) is None)
        conflicts = [numbers for each in failed.values() for numbers, _ in each]
        assert bool(conflicts) == bool(failed)
        for numbers in conflicts:
            members = [(before | new)[each] for each in numbers if each]
            assert least_values(self.domains, members) is None
            assert sum(0 in each[:2] for each in members) <= 2
        for number in new.keys() & failed.keys():
            graph.constraints.free(number)

    def check(self):
        values = self.values()
        assert all(value in domain for value, domain in zip(values, self.domains, strict=True))
        assert all(values[tail] + by <= values[head] for tail, head, by in self.active.values())
        vertices = list(range(1, len(values)))
        found = self.graph.windows(vertices, [0] * len(vertices))
        assert found == windows(self.domains, self.active.values())[1:] and self.values() == values


@pytest.mark.parametrize("seed", range(120 if FAST else 30))
def test_against_a_fixed_point(seed):
    case = Case(seed)
    for _ in range(60):
        pages, before, older = case.graph.values.freeze(), case.values(), set(case.active)
        for _ in range(case.rng.randint(1, 4)):
            case.rng.choice([case.activate, case.activate_many])()
        case.check()
        if case.rng.random() < 0.2:
            case.graph.values.freeze()
            for number in case.active.keys() - older:
                case.graph.constraints.free(number)
                del case.active[number]
            case.graph.values.restore(pages)
            assert case.values() == before
        while case.active and case.rng.random() < 0.4:
            number = case.rng.choice(list(case.active))
            case.graph.constraints.free(number)
            del case.active[number]


def test_values_that_were_never_frozen_are_restored_to_zero():
    graph = ConstraintGraph(Clock())
    for vertex in range(1, 200):
        graph.declare(vertex, 9, 1, [], 0)
    pages = graph.values.freeze()
    assert not graph.activate(graph.constraints.new(0, 150, 7), ())
    graph.values.freeze()
    graph.values.restore(pages)
    assert graph.values.value_of(150) == 0


def test_a_swap_is_judged_without_the_constraint_that_it_replaces():
    """Task 1 takes 5 and task 2 takes 3, and both must start by 20."""
    graph = ConstraintGraph(Clock())
    for vertex in (1, 2):
        graph.declare(vertex, 20, 1, [], 0)
    first, second = graph.constraints.new(1, 2, 5), graph.constraints.new(2, 1, 3)
    graph.activate(first, ())
    assert graph.tightnesses([(first, second)]) == [3 - 20]


def test_a_push_follows_each_edge_once():
    """Every vertex leads to every later one, and the long way round pushes furthest."""
    graph, size = ConstraintGraph(Clock()), 40
    for vertex in range(1, size + 1):
        graph.declare(vertex, 10**6, 1, [], 0)
    pairs = list(itertools.combinations(range(1, size + 1), 2))
    random.Random(1).shuffle(pairs)
    for tail, head in pairs:
        assert not graph.activate(graph.constraints.new(tail, head, -((head - tail) ** 2)), ())
    before = graph.scanned()
    assert not graph.activate(graph.constraints.new(0, 1, 1000), ())
    assert graph.scanned() - before == len(pairs)


@pytest.mark.parametrize("limit", [0, -1], ids=["just reached", "just missed"])
def test_values_that_meet_far_out_take_more_moves_than_are_kept(limit):
    steps = (101, 103, 107) if FAST else (29, 31, 37)
    graph, meeting = ConstraintGraph(Clock()), steps[0] * steps[1] * steps[2]
    for vertex, step in enumerate(steps, 1):
        graph.declare(vertex, 10**9 * step, step, [], 0)
    equal = [graph.constraints.new(*pair, 0) for pair in [(1, 2), (2, 1), (2, 3), (3, 2)]]
    lower, upper = graph.constraints.new(0, 1, 1), graph.constraints.new(3, 0, -meeting - limit)
    assert not graph.activate_all([*equal, upper], ())
    conflicts = graph.activate(lower, ())
    if limit:
        assert [set(numbers) for numbers, _ in conflicts] == [{*equal, lower, upper}]
        assert graph.values.value_of(2) == 0
    else:
        assert not conflicts and graph.windows([1, 2, 3], [0] * 3) == [(meeting, meeting)] * 3
