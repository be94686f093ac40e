"""Random histories of all that a Problem can do, with and without search, against brute force."""

import operator
import os
import pickle
import random
from itertools import combinations, product

import pytest
from support import FAST

from inc2sat import Problem, all_of, any_of, at_most_one, exactly_one, no_overlap

ORDERS = [operator.le, operator.lt, operator.ge, operator.gt]
SHAPES = [range(7), range(1, 6), range(9, -4, -3), range(0, 9, 2), {0, 1, 2, 5, 6, 9}, {4}]
FAR = 10**30  # so far from the other values that the integer does not fit the graph
SEEDS = 300 if os.environ.get("INC2SAT_PROFILE") == "long" else 30 if FAST else 6


class History:
    """A condition comes as a maker, which takes a problem, and the worlds in which it holds."""

    def __init__(self, seed, search):
        self.rng, self.search = random.Random(seed), search
        shapes = SHAPES[:2] if seed % 3 == 0 else [*SHAPES, {0, 3, 4, FAR}]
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
            return self.rng.choice([self.literal, self.comparison])()
        parts = [self.nested(self.rng.randrange(depth)) for _ in range(self.rng.randint(0, 3))]
        joint, test = self.rng.choice(
            [
                (any_of, lambda count: count > 0),
                (lambda each: ~all_of(each), lambda count: count < len(parts)),
                (at_most_one, lambda count: count < 2),
                (lambda each: ~at_most_one(each), lambda count: count > 1),
                (exactly_one, lambda count: count == 1),
            ]
        )
        worlds = {i for i in self.every if test(sum(i in each for _, each in parts))}
        return joint([condition for condition, _ in parts]), worlds

    def machine(self):
        tasks = {name: self.rng.randint(0, 3) for name in self.rng.sample("wxyz", 3)}

        def are_apart(w):
            pairs = combinations([name for name in tasks if tasks[name]], 2)
            return all(w[x] + tasks[x] <= w[y] or w[y] + tasks[y] <= w[x] for x, y in pairs)

        condition = no_overlap((self.problem[name], length) for name, length in tasks.items())
        return condition, {i for i, world in enumerate(self.worlds) if are_apart(world)}

    def condition(self):
        kind = self.rng.random() * (1.5 if self.search else 1)
        if kind < 0.55:
            return self.literal() if kind < 0.15 else self.comparison()
        if kind < 1:
            (one, first), (other, second) = self.literal(), self.literal()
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
        rng.choice([self.ask_ranges, self.ask_goal, self.ask_relax])(assume, worlds, pairs)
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
            assert not result or (
                result[goal] == best(values) and self.worlds.index(result.as_dict()) in worlds
            )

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
    return text


def run(seed, search):
    history, unread, earlier, texts = History(seed, search), [], None, []
    for _ in range(40):
        history.change()
        why, meanings, worlds, result = history.ask()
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


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("seed", range(SEEDS))
def test_against_brute_force(seed, search):
    run(seed, search)
