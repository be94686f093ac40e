"""Mixed operations against MiniSat. In `tests`: `python -m support.soak [OPERATIONS [SEED]]`."""

import pickle
import random
import sys

from pysat.solvers import Minisat22

from inc2sat import Search, Solver
from support import oracles
from support.checks import check, check_cases, drup_is_valid
from support.formulas import random_clauses, random_literal
from support.limits import shrink
from support.written_histories import remove_newest


class Reference:
    """The same formula in MiniSat, which is built afresh whenever clauses have gone."""

    def __init__(self):
        self.scopes = [[]]
        self.size = 0
        self.minisat = None

    def clauses(self):
        return [clause for scope in self.scopes for clause in scope]

    def add(self, clauses):
        self.scopes[-1] += clauses
        self.size += len(clauses)
        if self.minisat:
            self.minisat.append_formula(clauses)

    def pop(self):
        self.shrank(len(self.scopes.pop()))

    def remove(self, clause):
        remove_newest(self.scopes, clause)
        self.shrank(1)

    def shrank(self, count):
        self.size -= count
        if count and self.minisat:
            self.minisat.delete()
            self.minisat = None

    def solve(self, assumptions=()):
        self.minisat = self.minisat or Minisat22(bootstrap_with=self.clauses())
        return self.minisat.solve(assumptions)


class Episode:
    kind = Solver

    def __init__(self, rng, spread=400):
        self.rng = rng
        self.variables = int(10 * spread ** (rng.random() ** 3))
        self.hidden = [rng.choice((v, -v)) for v in range(1, self.variables + 1)]
        self.noise = rng.choice([1, 0.3, 0.02])
        self.crowded = self.variables * (1.2 if self.noise == 1 else 2)
        self.solver, self.reference = self.kind(), Reference()
        if rng.random() < 0.3:
            shrink(self.solver, rng.choice([4, 50]), rng.choice([3, 50]))
        self.append(int(self.crowded * 0.6))

    def clause(self):
        if self.rng.random() < self.noise:
            return list(dict.fromkeys(random_clauses(self.rng, self.variables, 1)[0]))
        a, b = self.rng.sample(self.hidden, 2)
        return [-a, b]

    def literals(self):
        return [random_literal(self.rng, self.variables) for _ in range(self.rng.randint(1, 4))]

    def append(self, count):
        clauses = [self.clause() for _ in range(count)]
        self.reference.add(clauses)
        verdict = (
            self.solver.add_clause(*clauses) if count == 1 else self.solver.append_formula(clauses)
        )
        assert verdict == self.reference.solve()

    def shed(self):
        solver, reference = self.solver, self.reference
        if solver.level and self.rng.random() < 0.5:
            solver.pop()
            reference.pop()
            assert solver.solve() == reference.solve()
        elif reference.size:
            core = reference.clauses() if solver.solve() else solver.explain().clauses
            clause = self.rng.choice(core)
            reference.remove(clause)
            assert solver.remove_clause(clause) == reference.solve()

    def ask(self):
        assumptions = self.literals()
        assert self.solver.solve(assumptions) == self.reference.solve(assumptions)
        core = self.solver.get_core()
        if core is not None:
            assert set(core) <= set(assumptions) and not self.reference.solve(core)
        elif self.rng.random() < 0.1:
            model = self.solver.get_model()
            assert oracles.satisfies(model, self.reference.clauses()) and set(assumptions) <= set(
                model
            )

    def probe(self):
        literal, *assumptions = self.literals()
        forced = self.solver.backbone(assumptions)
        assert (forced is None or literal in forced) != self.reference.solve(
            [*assumptions, -literal]
        )

    def attempt(self):
        clause = self.clause()
        is_allowed = any(self.reference.solve([literal]) for literal in clause)
        assert self.solver.try_clause(clause) == is_allowed
        self.reference.add([clause] * is_allowed)

    def prefer(self):
        granted, refused = [], []
        wishes = self.literals()
        for wish in wishes:
            (granted if self.reference.solve([*granted, wish]) else refused).append(wish)
        assert self.solver.prefer(wishes) == refused and all(map(self.solver.value, granted))

    def step(self):
        action = self.rng.random()
        stuck = not self.solver.solve() or self.reference.size > self.crowded
        if action < (0.5 if stuck else 0.08):
            self.shed()
        elif action < 0.12:
            self.attempt()
        elif action < 0.4:
            self.append(1)
        elif action < 0.48:
            self.solver.push()
            self.reference.scopes.append([])
        elif action < 0.51:
            self.append(self.rng.randint(2, 8))
        elif action < 0.55:
            self.prefer()
        elif action < 0.6:
            self.probe()
        elif action < 0.999:
            self.ask()
        else:
            self.solver = pickle.loads(pickle.dumps(self.solver))

    def finish(self):
        check(self.solver)
        clauses = self.reference.clauses()
        assert self.solver.clauses() == clauses
        if self.solver.solve() and self.kind is Solver:
            assert self.solver.components() == oracles.components(clauses, self.solver.nof_vars())
        self.reference.shrank(self.reference.size)


class SearchEpisode(Episode):
    """Small enough that PySAT is quick, and crowded enough that the search has to learn."""

    kind = Search

    def __init__(self, rng):
        self.share_long = rng.choice([0.1, 0.5, 1])
        super().__init__(rng, 12)
        self.solver._search().set_conflict_budget(rng.choice([0, 2, 300]))
        self.crowded = self.variables * (1.5 + 3 * self.share_long**2)
        self.append(int(self.crowded * 0.8) - self.reference.size + 1)

    def clause(self):
        if self.rng.random() > self.share_long:
            return super().clause()
        size = self.rng.choice([3, 3, 3, 5])
        return [self.rng.choice((1, -1)) * x for x in self.rng.sample(self.hidden, size)]

    def ask(self):
        super().ask()
        if self.solver.get_core() is not None and self.rng.random() < 0.05:
            clauses, core = self.reference.clauses(), self.solver.get_core()
            self.solver.solve(core)
            check_cases(self.solver.explain(), clauses, core)
            assert drup_is_valid(clauses + [[each] for each in core], self.solver.get_proof())


def soak(operations, seed, kind=Episode):
    """Return the numbers of variables of the formulas tried."""
    rng, sizes = random.Random(seed), []
    for _ in range(0, operations, 500):
        episode = kind(rng)
        for _ in range(500):
            episode.step()
        episode.finish()
        sizes.append(episode.variables)
    return sizes


if __name__ == "__main__":
    operations, seed = [*map(int, sys.argv[1:]), *[10_000_000, 1][len(sys.argv) - 1 :]]
    for kind, count in ((Episode, operations), (SearchEpisode, operations // 10)):
        sizes = soak(count, seed, kind)
        variables = f"{min(sizes)} to {max(sizes):,} variables"
        print(f"{kind.kind.__name__}: {count:,} operations on {variables}, no disagreement")
