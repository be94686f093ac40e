"""Random use of a `Search` as a product configurator, with each answer checked by MiniSat."""

import itertools
import random
from contextlib import suppress

from pysat.solvers import Minisat22

from support import oracles
from support.checks import has_model
from support.formulas import random_literal
from support.interruptions import time_is_up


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
    """Each step changes the choices or the formula at random, and then checks the backbone."""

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
