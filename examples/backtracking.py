"""Frequency assignment by a search with clause learning and backjumping, on inc2sat and on PySAT.

Binary clauses keep the channels of nearby transmitters apart. "Each has some channel" is a long
clause, so the search branches on it. A dead end gives a nogood: decisions that no solution has
together. A `Solver` takes a nogood of one or two as a clause, and the search keeps the longer ones.
"""

from collections import Counter, defaultdict
from importlib.util import find_spec
from itertools import combinations, product
from math import dist
from random import Random
from time import process_time

from inc2sat import Solver


class Scopes:
    """The binary clauses in inc2sat, with a scope for each decision."""

    def __init__(self, clauses):
        self.solver = Solver(clauses)

    def decide(self, decisions, literal):
        """Take one more decision and return None, or else return the earlier ones in its way."""
        self.solver.push()
        if self.solver.add_clause([literal]):
            return None
        levels = self.solver.get_levels()
        self.solver.pop()
        return {decisions[level - 1] for level in levels if 0 < level <= len(decisions)}

    def jump_back(self, level):
        self.solver.pop(self.solver.level - level)

    def learn(self, clause):
        self.solver.add_clause(clause, level=0)  # it outlives the scopes that are still open


class Assumptions:
    """The same clauses in PySAT, with an assumption for each decision."""

    def __init__(self, clauses):
        from pysat.solvers import Minisat22

        self.solver = Minisat22(bootstrap_with=clauses)
        self.learn = self.solver.add_clause

    def decide(self, decisions, literal):
        if self.solver.solve([*decisions, literal]):
            return None
        return set(self.solver.get_core() or ()) - {literal}

    def jump_back(self, level):
        """The next call simply assumes less."""


def search(engine, long_clauses, counts):
    """Return a model of the engine's clauses and the long ones, or None if there is none."""
    agenda, decisions, taken = list(long_clauses), [], set()
    nogoods = defaultdict(list)  # for each literal, the sets of decisions that rule it out
    while (clause := next(filter(taken.isdisjoint, agenda), None)) is not None:
        blamed = set()
        for literal in clause:
            culprits = next(filter(taken.issuperset, nogoods[literal]), None)
            if culprits is None and (culprits := engine.decide(decisions, literal)) is None:
                decisions.append(literal)
                taken.add(literal)
                break
            blamed |= culprits
        else:  # a dead end: the blamed decisions rule out the whole clause, so they are a nogood
            if not blamed:
                return None
            level = max(map(decisions.index, blamed))  # just below the newest of them
            counts["jumps over several levels"] += len(decisions) - level > 1
            engine.jump_back(level)
            taken.difference_update(decisions[level:])
            del decisions[level:]
            if len(blamed) <= 2:
                counts["short nogoods"] += 1
                engine.learn([-literal for literal in blamed])
            else:
                counts["long nogoods"] += 1
                for literal in blamed:
                    nogoods[literal].append(blamed - {literal})
            agenda.insert(0, agenda.pop(agenda.index(clause)))  # what failed last goes first
    return engine.solver.get_model() if engine.solver.solve(decisions) else None


def network(seed):
    """Return each transmitter's variable for each of its channels, the gaps, and the clauses."""
    rng, solver = Random(seed), Solver()
    sites = [(rng.uniform(0, 35), rng.uniform(0, 35)) for _ in range(300)]  # in kilometres
    options = [{c: solver.new_var() for c in sorted(rng.sample(range(24), 6))} for _ in sites]
    for channels in options:
        solver.add_at_most_one(channels.values())
    pairs = combinations(enumerate(sites), 2)
    gaps = {(a, b): gap for (a, p), (b, q) in pairs if (gap := 4 - int(dist(p, q))) > 0}
    for (a, b), gap in gaps.items():
        both = product(options[a].items(), options[b].items())
        solver.append_formula([-x, -y] for (c, x), (d, y) in both if abs(c - d) < gap)
    return options, gaps, solver.clauses()


def obeys_the_rules(model, options, gaps):
    plan = [[c for c, x in channels.items() if model[x - 1] > 0] for channels in options]
    one_each = all(len(channels) == 1 for channels in plan)
    return one_each and all(abs(plan[a][0] - plan[b][0]) >= gap for (a, b), gap in gaps.items())


if __name__ == "__main__":
    engines = {"inc2sat": Scopes} | ({"PySAT": Assumptions} if find_spec("pysat") else {})
    for seed in (0, 1):
        options, gaps, binary = network(seed)
        long_clauses, verdicts = [list(channels.values()) for channels in options], set()
        print(f"Network {seed}: {len(options)} transmitters, {len(binary):,} binary clauses")
        for name, engine in engines.items():
            counts, start = Counter(), process_time()
            model = search(engine(binary), long_clauses, counts)
            took = f"{'a' if model else 'no'} plan in {process_time() - start:.3f} s"
            print(f"  {name}: {took}", *(f"{n:,} {x}" for x, n in sorted(counts.items())), sep=", ")
            assert model is None or obeys_the_rules(model, options, gaps)
            verdicts.add(model is None)
        if "PySAT" in engines:
            start = process_time()
            verdicts.add(not Assumptions(binary + long_clauses).solver.solve())
            print(f"  PySAT's own search, given all clauses: {process_time() - start:.3f} s")
        assert len(verdicts) == 1
    print("The answers agree." if "PySAT" in engines else "Install python-sat for the comparison.")
