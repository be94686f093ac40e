"""Random histories of all that a Problem can do, with and without search, against brute force."""

import operator
import pickle
import random
from itertools import combinations, product

import pytest

from inc2sat import (
    Problem,
    all_of,
    any_of,
    at_least,
    at_most,
    at_most_one,
    exactly,
    exactly_one,
    no_overlap,
)
from support.checks import check_state
from support.limits import hand_over
from support.settings import FAST, HAS_CP_SAT, LONG, needs_cp_sat

if HAS_CP_SAT:
    from ortools.sat.python import cp_model

ORDERS = [operator.le, operator.lt, operator.ge, operator.gt]
SHAPES = [range(7), range(1, 6), range(9, -4, -3), range(0, 9, 2), {0, 1, 2, 5, 6, 9}, {4}]
FAR = 10**30  # so far from the other values that the integer does not fit the graph
SEEDS = 300 if LONG else 12 if FAST else 4


class History:
    """A problem under random calls, beside a list of all its assignments, called worlds.

    Each method that draws a condition returns it with the numbers of the worlds where it holds.
    """

    def __init__(self, seed, search):
        self.rng, self.search = random.Random(seed), search
        shapes = SHAPES[:2] if seed % 3 == 0 else SHAPES + [{0, 3, 4, FAR}] * (seed % 3 == 1)
        self.domains = dict.fromkeys("ab", (False, True)) | {
            x: self.rng.choice(shapes) for x in "wxyz"
        }
        self.worlds = [
            dict(zip(self.domains, each, strict=True)) for each in product(*self.domains.values())
        ]
        self.every = set(range(len(self.worlds)))
        self.problem = Problem(search=search)
        for name, values in self.domains.items():
            self.problem.boolean(name) if name in "ab" else self.problem.integer(name, values)
        self.meanings = []  # the level and the worlds of each rule in force

    def both(self, write):
        """The same expression gives a condition of variables, and a truth value of numbers."""
        return write(self.problem), {i for i, world in enumerate(self.worlds) if write(world)}

    def literal(self):
        name, order, bound = (
            self.rng.choice("abwxyz"),
            self.rng.choice(ORDERS),
            self.rng.randint(0, 7),
        )
        if name not in "ab":
            return self.both(lambda v: order(v[name], bound))
        condition, worlds = self.both(lambda v: v[name])
        return (condition, worlds) if bound % 2 else (~condition, self.every - worlds)

    def comparison(self):
        x, y = self.rng.sample("wxyz", 2)
        offset, (m, n) = (
            self.rng.randint(-4, 3),
            self.rng.choice([(1, 1)] * 6 + [(2, 2), (2, 1), (1, -1)]),
        )
        order = self.rng.choice([operator.le] * 8 + [operator.eq] + [operator.ne] * self.search)
        return self.both(lambda v: order(m * v[x] + offset, n * v[y]))

    def nested(self, depth):
        if not depth:
            return self.rng.choice([self.literal, self.comparison] * 3 + [self.machine])()
        parts = [self.nested(self.rng.randrange(depth)) for _ in range(self.rng.randint(0, 4))]
        k = self.rng.randint(0, 3)
        joint, test = self.rng.choice(
            [
                (any_of, lambda count: count > 0),
                (lambda each: ~all_of(each), lambda count: count < len(parts)),
                (at_most_one, lambda count: count < 2),
                (lambda each: ~at_most_one(each), lambda count: count > 1),
                (exactly_one, lambda count: count == 1),
                (lambda each: at_most(k, each), lambda count: count <= k),
                (lambda each: at_least(k, each), lambda count: count >= k),
                (lambda each: ~exactly(k, each), lambda count: count != k),
            ]
        )
        worlds = {i for i in self.every if test(sum(i in each for _, each in parts))}
        return joint([condition for condition, _ in parts]), worlds

    def machine(self):
        """A start may be fixed, shifted or scaled, and an integer may start two tasks."""
        rng = self.rng
        names = [*rng.sample("wxyz", rng.randint(2, 4)), *rng.sample("wxyz", rng.random() < 0.2)]
        factors = [1] * 20 + [0, 0, 0, 2]
        tasks = [(x, rng.choice(factors), rng.randint(0, 2), rng.randint(0, 3)) for x in names]

        def times(v):
            return [(factor * v[x] + shift, length) for x, factor, shift, length in tasks]

        def are_apart(world):
            pairs = combinations([each for each in times(world) if each[1]], 2)
            return all(x + one <= y or y + other <= x for (x, one), (y, other) in pairs)

        worlds = {i for i, world in enumerate(self.worlds) if are_apart(world)}
        return no_overlap(times(self.problem)), worlds

    def condition(self):
        kind = self.rng.random() * (1.5 if self.search else 1)
        if kind < 0.55:
            return self.literal() if kind < 0.15 else self.comparison()
        if kind < 1:
            (one, first), (other, second) = self.literal(), self.literal()
            return one | other, first | second
        if 1.15 < kind < 1.22:
            (one, first), (other, second) = self.literal(), self.machine()
            return one | other, first | second
        return self.machine() if kind < 1.15 else self.nested(self.rng.randint(1, 2))

    def allowed(self, *more):
        return self.every.intersection(*(worlds for _, worlds in self.meanings), *more)

    def change(self):
        problem, action = self.problem, self.rng.random() + 0.45 * (not self.allowed())
        before = problem.solve()
        if action < 0.55:
            condition, worlds = self.condition()
            problem.require(condition)
            self.meanings.append((problem.level, worlds))
            if before and self.worlds.index(before.as_dict()) in worlds:
                assert problem.solve().as_dict() == before.as_dict()
            elif before and not problem.solve() and self.rng.random() < 0.5:
                problem.retract(problem.rules[-1])
                self.meanings.pop()
                assert problem.solve().as_dict() == before.as_dict()
        elif action < 0.67:
            problem.push()
        elif action < 0.72:
            self.problem = self.rng.choice([Problem.copy, lambda p: pickle.loads(pickle.dumps(p))])(
                problem
            )
            assert not before or self.problem.solve().as_dict() == before.as_dict()
        elif self.rng.random() < 0.4 and problem.level:
            problem.pop()
            self.meanings = [each for each in self.meanings if each[0] <= problem.level]
        elif self.meanings:
            index = self.rng.randrange(len(self.meanings))
            problem.retract(problem.rules[index])
            del self.meanings[index]

    def ask(self):
        problem, rng = self.problem, self.rng
        standing = problem.solve() and problem.solve().as_dict()
        pairs = [rng.choice([self.literal, self.condition])() for _ in range(rng.randint(0, 2))]
        assume, worlds = [each for each, _ in pairs], self.allowed(*(each for _, each in pairs))
        result = problem.solve(assume)
        assert bool(result) == bool(worlds)
        assert not result or self.worlds.index(result.as_dict()) in worlds
        questions = [self.ask_ranges, self.ask_goal, self.ask_relax, self.ask_many, self.ask_world]
        if HAS_CP_SAT:
            questions += [self.ask_costs, self.ask_weights] * self.search + [self.ask_cp_sat]
        rng.choice(questions)(assume, worlds, pairs)
        assert not standing or problem.solve().as_dict() == standing
        meanings = dict(
            zip(problem.rules, (each for _, each in self.meanings), strict=True)
        ) | dict(pairs)
        condition, meaning = rng.choice([self.literal, self.comparison])()
        why = problem.why(condition, assume)
        assert (why is not None) == (worlds <= meaning)
        return why, meanings, self.every - meaning if worlds else self.every, result

    def ask_ranges(self, assume, worlds, pairs):
        values = {name: {self.worlds[i][name] for i in worlds} for name in self.domains}
        windows = {x: (min(values[x]), max(values[x])) for x in "wxyz"} if worlds else None
        forced = {name: min(each) for name, each in values.items() if len(each) == 1}
        assert self.problem.windows(assume) == windows
        assert self.problem.forced(assume) == (forced if worlds else None)

    def ask_goal(self, assume, worlds, pairs):
        x, y = self.rng.sample("wxyz", 2)
        write = self.rng.choice([lambda v: v[x], lambda v: v[y] - v[x] + 2])
        goal, values = write(self.problem), {write(self.worlds[i]) for i in worlds}
        assert self.problem.bounds(goal, assume) == ((min(values), max(values)) if worlds else None)
        for best, call in ((min, self.problem.minimize), (max, self.problem.maximize)):
            result = call(goal, assume)
            assert bool(result) == result.optimal == bool(worlds)
            assert not result or result[goal] == result.objective == best(values)
            assert not result or self.worlds.index(result.as_dict()) in worlds

    def ask_relax(self, assume, worlds, pairs):
        meanings = dict(zip(self.problem.rules, (each for _, each in self.meanings), strict=True))
        optional = self.rng.sample(list(meanings), self.rng.randint(0, len(meanings)))
        firm = [meanings[rule] for rule in meanings if rule not in optional]
        left = self.every.intersection(*firm, *(each for _, each in pairs))
        dropped = [] if left else None
        for rule in optional if left else ():
            dropped += [] if left & meanings[rule] else [rule]
            left = left & meanings[rule] or left
        assert self.problem.relax(optional, assume) == dropped

    def ask_costs(self, assume, worlds, pairs):
        priced = [self.rng.choice([self.literal, self.condition])() for _ in range(4)]
        costs = {condition: self.rng.randint(-9, 9) for condition, _ in priced}
        totals = {i: sum(costs[x] for x, each in dict(priced).items() if i in each) for i in worlds}
        best, call = self.rng.choice([(min, self.problem.minimize), (max, self.problem.maximize)])
        seen = []
        result = call(costs, assume, on_solution=seen.append)
        assert result.optimal == bool(worlds)
        assert result.objective == best(totals.values(), default=None)
        values = [each.objective for each in seen]
        assert values == [totals[self.worlds.index(each.as_dict())] for each in seen]
        assert values == sorted(set(values), reverse=best is min)
        assert not worlds or seen[-1].as_dict() == result.as_dict()

    def ask_weights(self, assume, worlds, pairs):
        meanings = dict(zip(self.problem.rules, (each for _, each in self.meanings), strict=True))
        optional = [rule for rule in meanings if self.rng.random() < 0.8]
        weights = {rule: self.rng.randint(1, 5) for rule in meanings if self.rng.random() < 0.7}
        firm = [meanings[rule] for rule in meanings if rule not in optional]
        left = self.every.intersection(*firm, *(each for _, each in pairs))
        choices = {tuple(rule for rule in optional if i not in meanings[rule]) for i in left}
        losses = {each: sum(weights.get(rule, 1) for rule in each) for each in choices}
        dropped = self.problem.relax(optional, assume, weights=weights)
        assert losses[tuple(dropped)] == min(losses.values()) if left else dropped is None

    def ask_many(self, assume, worlds, pairs):
        over = self.rng.sample(list(self.domains), self.rng.randint(0, 3))
        found = [each.as_dict() for each in self.problem.solutions(assume, over=over)]
        expected = {tuple(self.worlds[i][name] for name in over) for i in worlds}
        assert sorted(tuple(each[name] for name in over) for each in found) == sorted(expected)
        drawn = [each.as_dict() for each in self.problem.sample(3, assume, seed=1)]
        assert len(drawn) == 3 * bool(worlds)
        assert set(map(self.worlds.index, found + drawn)) <= worlds

    def ask_world(self, assume, worlds, pairs):
        for i in self.rng.sample(sorted(self.every), 2) + sorted(self.allowed())[-1:]:
            result = self.problem.solve(self.worlds[i])
            assert result.as_dict() == self.worlds[i] if i in self.allowed() else not result

    def ask_cp_sat(self, assume, worlds, pairs):
        if any(FAR in each for each in self.domains.values()):
            with pytest.raises(ValueError, match="CP-SAT cannot take this problem: the integer"):
                self.problem.to_cp_sat()
            return
        model, variables = self.problem.to_cp_sat()
        for i in self.rng.sample(sorted(self.every), 3) + sorted(self.allowed())[-1:]:
            fixed, solver = model.clone(), cp_model.CpSolver()
            solver.parameters.num_workers = 1
            for name, value in self.worlds[i].items():
                fixed.add(variables[name] == value)
            assert (solver.solve(fixed) == cp_model.OPTIMAL) == (i in self.allowed())

    def prefer(self, earlier):
        worlds, target = self.allowed(), earlier.as_dict()
        refused = self.problem.prefer(earlier)
        for name, value in target.items():
            worlds = {i for i in worlds if self.worlds[i][name] == value} or worlds
        if worlds:
            now = self.problem.solve().as_dict()
            assert self.worlds.index(now) in worlds
            assert len(refused) == sum(now[name] != value for name, value in target.items())
            for name in "wxyz":
                assert abs(now[name] - target[name]) == min(
                    abs(self.worlds[i][name] - target[name]) for i in worlds
                )
                worlds = {i for i in worlds if self.worlds[i][name] == now[name]}


def check_explanation(explanation, meanings, worlds):
    parts = [meanings[each] for each in [*explanation.rules, *explanation.assumptions]]
    assert not worlds.intersection(*parts)
    assert all(worlds.intersection(*parts[:i], *parts[i + 1 :]) for i in range(len(parts)))
    text = str(explanation)
    assert (
        "None" not in text and "that ." not in text and explanation.to_dot().startswith("digraph")
    )
    assert "\nThen " not in text  # which would be a first step, with nothing to follow from
    return text


def run(seed, search):
    history, unread, earlier, texts = History(seed, search), [], None, []
    for _ in range(40):
        history.change()
        check_state(history.problem)
        why, meanings, worlds, result = history.ask()
        check_state(history.problem)
        if why is not None and history.rng.random() < 0.5:
            texts.append(check_explanation(why, meanings, worlds))
        if not result:
            unread.append((result, meanings))
        elif earlier and history.rng.random() < 0.3:
            history.prefer(earlier)
        earlier = result or earlier
    return texts + [
        check_explanation(each.explanation, known, history.every) for each, known in unread
    ]


@pytest.mark.parametrize("seed", range(SEEDS))
def test_without_search(seed):
    run(seed, False)


@pytest.mark.slow
@pytest.mark.parametrize("when", ["never", pytest.param("at once", marks=needs_cp_sat)])
@pytest.mark.parametrize("seed", range(SEEDS))
def test_with_search_and_a_hand_over(seed, when):
    with hand_over(when):
        run(seed, True)
