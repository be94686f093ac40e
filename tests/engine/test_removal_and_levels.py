"""Histories of removals, levels and commits, in which few steps ask anything.

A question may sweep the gone clauses away. So each step here asks at most one, and gone clauses
pile up under merges, pops and commits before a question meets them.
"""

import pickle
import random

import pytest

from inc2sat import Search, Solver
from support import oracles
from support.checks import check, check_explanation, drup_is_valid
from support.formulas import random_literal
from support.limits import shrink
from support.settings import FAST, LONG

both_solvers = pytest.mark.parametrize("kind", [Solver, Search])
BLOCK = 1000 if LONG else 25 if FAST else 2


class History:
    def __init__(self, kind, seed):
        self.rng = rng = random.Random(seed)
        self.variables = rng.choice([3, 5, 8, 15, 40])
        self.limits = rng.choice([None, None, (1, 2), (8, 5), (30, 1000)])
        self.solver = self.shrunken(kind())
        self.solver.solve([self.variables])
        self.hidden = [rng.choice((v, -v)) for v in range(1, self.variables + 1)]
        self.noise, self.curiosity = rng.choice([0, 0.05, 0.3]), rng.choice([0.05, 0.3, 0.9])
        self.held, self.level = [], 0  # each clause with the level that owns it
        self.changes = [self.add_any] * 8 + [self.remove] * 5 + [self.append, self.now_and_then]
        self.changes += [self.push, self.push, self.close] * rng.choice([0, 1, 2])
        self.changes += [self.decide] * rng.choice([0, 4])
        self.questions = [self.solve, self.solve, self.refute, self.since, self.prefer, self.list]
        self.questions += [self.snapshot] + [self.components, self.condensation] * (kind is Solver)
        self.frozen = self.solver.snapshot(), self.solver.get_model()

    def shrunken(self, solver):
        return shrink(solver, *self.limits) if self.limits else solver

    def clauses(self, levels=None):
        return [clause for clause, level in self.held if levels is None or level in levels]

    def is_satisfiable(self, assumed=(), levels=None):
        return oracles.is_satisfiable(self.clauses(levels), assumed)

    def literals(self, count):
        return [random_literal(self.rng, self.variables) for _ in range(count)]

    def draw(self):
        if self.rng.random() < self.noise:
            return list(dict.fromkeys(self.literals(self.rng.choice([1, 2, 2]))))
        a, b = self.rng.sample(self.hidden, 2)
        return [-a, b] if self.rng.random() < 0.98 else [a, b, -a]

    def some_level(self):
        return self.rng.randint(0, self.level) if self.rng.random() < 0.2 else None

    def run(self, steps):
        self.append()
        for _ in range(steps):
            is_due = len(self.held) > 2.5 * self.variables or not self.solver.solve()
            (self.remove if is_due and self.rng.random() < 0.6 else self.rng.choice(self.changes))()
            check(self.solver)
            assert (self.solver.clauses(), self.solver.level) == (self.clauses(), self.level)
            assert self.solver.nof_clauses() == len(self.held)
            assert self.solver.solve() == self.is_satisfiable()
            assert not self.solver.solve() or oracles.satisfies(
                self.solver.get_model(), self.clauses()
            )
            if self.rng.random() < self.curiosity:
                self.rng.choice(self.questions)()
                check(self.solver)

    # Changes.

    def decide(self):
        """Unit clauses in scopes of their own flip components, and make conflicts across them."""
        count = self.rng.randint(1, 3)
        for literal in self.literals(count):
            self.push()
            self.add([literal], None)
        self.pop(count)

    def add_any(self):
        self.add(self.draw(), self.some_level())

    def add(self, clause, level):
        solver = self.solver
        before, older = solver.solve() and solver.get_model(), self.clauses()
        self.held.append((clause, self.level if level is None else level))
        assert solver.add_clause(clause, level=level) == self.is_satisfiable()
        if not before or not isinstance(solver, Solver):
            return
        if not solver.solve():
            self.check_lowest(self.held[-1][1])
        elif not self.limits:  # then no full pass can move the model further
            flips = set(solver.get_model()) - set(before)
            assert any(flips <= oracles.unit_propagation(implications(older), [x]) for x in clause)

    def check_lowest(self, own):
        for solver in self.solver, self.solver.copy():
            levels = solver.get_levels()
            assert own in levels and not self.is_satisfiable(levels=levels)
            others = [level for level in levels if level != own]
            assert not others or self.is_satisfiable(levels=[own, *range(others[-1])])

    def append(self):
        batch = [self.draw() for _ in range(self.rng.randint(1, self.variables))]
        level = self.some_level()
        self.held += [(clause, self.level if level is None else level) for clause in batch]
        assert self.solver.append_formula(batch, level=level) == self.is_satisfiable()

    def remove(self):
        if self.held:
            is_blamed = not self.solver.solve() and self.rng.random() < 0.5
            pool = self.solver.explain().clauses if is_blamed else self.clauses()
            victim = self.rng.choice([pool[0], pool[-1], self.rng.choice(pool)])
            del self.held[max(i for i, x in enumerate(self.held) if set(x[0]) == set(victim))]
            assert self.solver.remove_clause(victim) == self.is_satisfiable()

    def push(self):
        self.solver.push()
        self.level += 1

    def close(self):
        count = self.rng.randint(0, min(self.level, 3))
        self.rng.choice([self.pop, self.commit])(count)

    def pop(self, count):
        self.solver.pop(count)
        self.level -= count
        self.held = [each for each in self.held if each[1] <= self.level]

    def commit(self, count):
        self.solver.commit(count)
        self.level -= count
        self.held = [(clause, min(level, self.level)) for clause, level in self.held]

    def now_and_then(self):
        if self.rng.random() < 0.3:
            self.rng.choice([self.carry_on_with_a_copy] * 2 + [self.add_at_most_one])()

    def carry_on_with_a_copy(self):
        self.solver.solve(self.literals(1))
        twin = pickle.loads(pickle.dumps(self.solver))
        assert twin.get_model() == self.solver.get_model()
        self.solver = self.shrunken(twin)

    def add_at_most_one(self):
        group = [-x for x in self.rng.sample(self.hidden, min(len(self.hidden), 7))]
        verdict = self.solver.add_at_most_one(group)
        self.held += [(each, self.level) for each in self.solver.clauses()[len(self.held) :]]
        self.variables = self.solver.nof_vars()
        assert verdict == self.is_satisfiable() and not self.is_satisfiable(group[-2:])

    # Questions.

    def solve(self):
        solver, assumed = self.solver, self.literals(self.rng.randint(1, 3))
        standing = solver.get_model()
        assert solver.solve_many([assumed]) == [solver.solve(assumed)]
        assert solver.solve(assumed) == self.is_satisfiable(assumed)
        if (model := solver.get_model()) is not None:
            assert oracles.satisfies(model, self.clauses() + [[each] for each in assumed])
            if isinstance(solver, Solver):
                implied = oracles.unit_propagation(implications(self.clauses()), assumed)
                assert set(solver.get_changes()) == implied - set(standing)
            solver.backbone(assumed)
            assert solver.get_model() == model and solver.get_levels() is None

    def refute(self):
        solver, assumed = self.solver, self.literals(self.rng.randint(0, 3))
        if solver.solve(assumed):
            return
        call = self.rng.choice(["core", "levels", "explain", "proof"])
        if call == "core":
            core = solver.get_core()
            assert not self.is_satisfiable(core)
            assert all(self.is_satisfiable(core[:i] + core[i + 1 :]) for i in range(len(core)))
        elif call == "levels":
            levels = solver.get_levels()
            assert levels == sorted(set(levels)) and not self.is_satisfiable(assumed, levels)
            if isinstance(solver, Solver) and levels and levels[-1] and self.is_satisfiable():
                assert self.is_satisfiable(assumed, range(levels[-1]))
        elif call == "explain":
            reason = solver.explain()
            assert all(clause in self.clauses(reason.levels) for clause in reason.clauses)
            assert not oracles.is_satisfiable(reason.clauses, assumed)
            if isinstance(solver, Solver):
                check_explanation(reason, self.clauses(), assumed)
        else:
            assert drup_is_valid(self.clauses() + [[x] for x in assumed], solver.get_proof())

    def since(self):
        level, assumed = self.rng.randint(0, self.level), self.literals(self.rng.randint(0, 1))
        if not self.is_satisfiable(assumed):
            return
        now, then = self.clauses() + [[x] for x in assumed], self.clauses(range(level + 1))
        if self.rng.random() < 0.5:
            forced = oracles.backbone(now) - oracles.backbone(then)
            assert self.solver.backbone(assumed, since=level) == sorted(forced, key=abs)
        else:
            implied = oracles.unit_propagation(now, ()) - oracles.unit_propagation(then, ())
            assert self.solver.propagate(assumed, since=level) == (True, sorted(implied, key=abs))

    def prefer(self):
        wishes, granted, refused = self.literals(3), [], []
        for wish in wishes:
            (granted if self.is_satisfiable([*granted, wish]) else refused).append(wish)
        assert self.solver.prefer(wishes) == refused

    def list(self):
        shown = sorted(self.rng.sample(range(1, self.variables + 1), 2))
        pairs = [[a * shown[0], b * shown[1]] for a in (-1, 1) for b in (-1, 1)]
        found = sorted(self.solver.enum_models(projection=shown))
        assert found == [pair for pair in pairs if self.is_satisfiable(pair)]

    def snapshot(self):
        if self.solver.solve(self.literals(self.rng.randint(0, 1))):
            (older, old), model = self.frozen, self.solver.get_model()
            self.frozen = newer, _ = self.solver.snapshot(), model
            old = old + [-v for v in range(len(old) + 1, len(model) + 1)]
            assert newer.changes_since(older) == [x for x in model if x not in old]
            assert newer.to_bytes() == bytes([0, *(x > 0 for x in model)])

    def condensation(self):
        if self.is_satisfiable():
            members, edges = self.solver.condensation()
            places = {x: place for place, group in enumerate(members) for x in group}
            labels = oracles.kosaraju(self.clauses(), self.variables)
            assert len({(places[x], labels[x]) for x in labels}) == len(members)
            assert len(members) == len(set(labels.values()))
            successors = oracles.implications(self.clauses())
            pairs = {(places[x], places[y]) for x in successors for y in successors[x]}
            assert sorted(edges) == sorted((a, b) for a, b in pairs if a != b)
            assert all(a < b for a, b in edges)

    def components(self):
        if self.is_satisfiable():
            a, b = self.literals(2)
            labels = oracles.kosaraju(self.clauses(), self.variables)
            is_equal = self.solver.component(a) == self.solver.component(b)
            assert is_equal == (labels[a] == labels[b])
            assert self.solver.components() == oracles.components(self.clauses(), self.variables)


def implications(clauses):
    return [clause for clause in clauses if len(clause) == 2]


@pytest.mark.slow
@both_solvers
@pytest.mark.parametrize("block", range(4))
def test_histories_of_removals_levels_and_commits(kind, block):
    for seed in range(BLOCK * block, BLOCK * (block + 1)):
        History(kind, seed).run(150)


def test_a_core_is_not_shortened_by_a_gone_clause():
    """The gone clause would let 1 fail alone, which the walk that found the core never saw."""
    solver = Solver([[-3, 4], [3, -4], [-1, 3], [-1, -4], [-1, -2]])
    solver.remove_clause([-3, 4])
    assert not solver.solve([1, 2]) and solver.get_core() == [1, 2]


@pytest.mark.slow
def test_the_lowest_levels_across_large_components_that_scopes_merge():
    for seed in range(12 * BLOCK):
        history = History(Solver, seed)
        rng, history.variables = history.rng, 48
        history.solver.solve([history.variables])
        cycles = [[-v, v + 1 if v % 12 else v - 11] for v in range(1, 49)]
        history.solver.append_formula(cycles)
        history.held = [(clause, 0) for clause in cycles]
        while history.level < 11 and history.solver.solve():
            history.push()
            a, b = rng.sample(range(1, 49), 2)
            history.add([-a, b] if rng.random() < 0.8 else history.literals(1), history.level)
            if rng.random() < 0.2:
                history.remove()
            history.refute()
