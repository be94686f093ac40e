"""Short histories of a Solver or a Search over four variables."""

import random
from functools import cache
from importlib import import_module

from support import oracles
from support.limits import shrink
from support.short_histories import Replay, random_history

VARIABLES = 4
MODELS = oracles.all_models([], VARIABLES)
QUESTIONS = ["backbone", "propagate", "enum_models", "sample", "why", "solve_many", "get_levels"]
VARIANTS = {"add": "add_outside", "pop": "commit"}


@cache
def meaning(clause):
    """An assumption is a literal."""
    clauses = [clause if isinstance(clause, tuple) else [clause]]
    return frozenset(i for i, model in enumerate(MODELS) if oracles.satisfies(model, clauses))


class SolverReplay(Replay):
    meaning = staticmethod(meaning)

    def __init__(self, kind, is_shrunken=False):
        solver = shrink(kind()) if is_shrunken else kind()
        solver.solve([VARIABLES])  # so that all of them exist
        super().__init__(solver, len(MODELS))
        self.is_shrunken = is_shrunken
        self.is_tidy = True  # after Ctrl-C, a question's leftovers stay until it is asked again

    def __repr__(self):
        return f"a {'shrunken ' * self.is_shrunken}{type(self.subject).__name__}"

    def listed(self):
        return list(map(tuple, self.subject.clauses()))

    def interrupted(self, verb):
        """A change that is stopped in the interpreted engine may leave another model standing."""
        if verb in ("add", "add_outside", "remove", "pop", "commit"):
            self.standing = self.every
        self.is_tidy = False

    def taken(self):
        """Unlike a problem, a solver settles each change at once."""
        self.may_settle()
        if self.is_tidy:  # imported late, since the source may stand in for the built engine
            import_module("inc2sat._engine.invariants").check_invariants(self.subject._engine())

    def add(self, clause):
        assert self.subject.add_clause(clause) == bool(self.allowed([clause]))

    def add_outside(self, clause):
        verdict = self.subject.add_clause(clause, level=max(self.level - 1, 0))
        assert verdict == bool(self.allowed([clause]))

    def commit(self):
        self.subject.commit()

    def remove(self, clause):
        rules, _ = self.after("remove", [clause])
        left = self.every.intersection(*(meaning(rule) for rule, _ in rules))
        assert self.subject.remove_clause(clause) == bool(left)

    def prefer(self, wishes):
        left, refused = self.granted(wishes)
        is_granted = self.standing <= left
        if not is_granted:
            self.standing |= left
        assert self.subject.prefer(wishes) == refused
        if left and not is_granted:
            self.standing = left

    def solve(self, assumed):
        solver, allowed = self.subject, self.allowed(assumed)
        found = MODELS.index(solver.get_model()) if solver.solve(assumed) else None
        if not assumed:
            return self.check_standing(found)
        assert found in allowed if allowed else found is None, "a wrong answer"
        if not allowed:
            assert set(solver.get_core()) <= set(assumed) and not self.allowed(solver.get_core())

    def get_levels(self, assumed):
        self.subject.solve(assumed)
        levels = self.subject.get_levels()
        assert (levels is None) == bool(self.allowed(assumed))
        if levels is not None:
            blamed = [rule for rule, level in self.rules if level in levels]
            assert not self.every.intersection(*map(meaning, [*blamed, *assumed]))

    def models(self, assumed):
        return [MODELS[i] for i in sorted(self.allowed(assumed))]

    def backbone(self, assumed):
        models = self.models(assumed)
        assert self.subject.backbone(assumed) == (oracles.common(models) if models else None)

    def propagate(self, assumed):
        is_met, implied = self.subject.propagate(assumed)
        assert is_met == bool(self.allowed(assumed))
        assert not is_met or set(implied) == oracles.unit_propagation(self.listed(), assumed)

    def enum_models(self, assumed):
        assert sorted(self.subject.enum_models(assumed)) == self.models(assumed)

    def sample(self, assumed):
        found, models = self.subject.sample(2, assumed, seed=1), self.models(assumed)
        assert all(each in models for each in found) and len(found) == 2 * bool(models)

    def why(self, assumed):
        reason = self.subject.why(1, assumed)
        assert (reason is not None) == (not self.allowed([*assumed, -1]))
        if reason is not None:
            used = list(map(tuple, reason.clauses))
            assert set(used) <= set(self.listed())
            assert not self.every.intersection(*map(meaning, [*used, *assumed, -1]))

    def solve_many(self, assumed):
        queries = [[each] for each in (*assumed, 1, -1)]
        assert self.subject.solve_many(queries) == [bool(self.allowed(each)) for each in queries]


def run_random(kind, seed, mishaps=()):
    rng = random.Random(seed)
    sizes = [1, 2, 2] + [3, 3] * (kind.__name__ == "Search")
    variables = range(1, rng.randint(3, VARIABLES) + 1)
    clauses = [
        tuple(
            rng.choice([each, -each]) for each in sorted(rng.sample(variables, rng.choice(sizes)))
        )
        for _ in range(rng.randint(4, 7))
    ]
    literals = [*variables, *(-each for each in variables)]
    replay = SolverReplay(kind, is_shrunken=rng.random() < 0.3)
    history = random_history(rng, clauses, literals, QUESTIONS, mishaps)
    share = rng.choice([0, 0.4])
    replay.run([varied(step) if rng.random() < share else step for step in history])


def varied(step):
    return tuple(VARIANTS.get(part, part) for part in step)
