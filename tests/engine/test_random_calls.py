"""The whole API of Solver and of Search in any order, against brute force and Kosaraju."""

import pickle
from unittest import mock

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from inc2sat import Search, Solver, UnsatisfiableError
from support import oracles
from support.checks import check, check_cases, check_condensation, check_explanation, drup_is_valid
from support.interruptions import time_is_up
from support.limits import shrink
from support.settings import FAST, LONG

VARIABLES = 7
literals = st.sampled_from([sign * v for v in range(1, VARIABLES + 1) for sign in (1, -1)])
pairs = st.lists(literals, min_size=2, max_size=2)
implications = st.permutations(range(1, VARIABLES + 1)).map(lambda order: [-order[0], order[1]])
oddities = st.one_of(
    st.lists(literals, max_size=1),
    pairs.map(lambda pair: [*pair, pair[0]]),
    pairs.map(lambda pair: [*pair, -pair[0]]),
)
any_clause = st.integers(0, 11).flatmap(
    lambda k: oddities if k == 11 else pairs if k > 6 else implications
)
assumptions = st.lists(literals, max_size=4)


class Machine(RuleBasedStateMachine):
    """The calls that `Solver` and `Search` share."""

    @initialize(
        budget=st.sampled_from([1, 4, 1000]),
        batch=st.sampled_from([2, 1000]),
        repeated=st.none() | st.lists(literals, max_size=2),
    )
    def start(self, budget, batch, repeated):
        self.repeated = repeated
        self.limits = budget, batch
        self.solver = self.shrunken(self.kind())
        self.scopes = [[]]
        self.variables = 0
        self.assumed = []
        self.standing = []
        self.snapshots = []

    @property
    def clauses(self):
        return [clause for scope in self.scopes for clause in scope]

    def models(self, assumed=()):
        variables = max([self.variables, *map(abs, assumed)])
        return oracles.all_models(self.clauses, variables, assumed)

    def mention(self, numbers):
        self.variables = max([self.variables, *map(abs, numbers)])
        if self.standing is not None:
            self.standing += [-v for v in range(len(self.standing) + 1, self.variables + 1)]

    def changed(self, verdict):
        assert verdict == bool(self.models())
        self.assumed = []
        self.standing = self.solver.get_model()

    def added(self, new, verdict):
        self.mention([literal for clause in new for literal in clause])
        before = self.standing
        self.scopes[-1] += [list(dict.fromkeys(clause)) for clause in new]
        self.changed(verdict)
        if before is not None and oracles.satisfies(before, new):
            assert self.standing == before

    @rule(new=st.lists(any_clause, min_size=1, max_size=4))
    def add_clauses(self, new):
        for clause in new:
            self.added([clause], self.solver.add_clause(clause))
            check(self.solver)

    @rule(new=st.lists(any_clause, min_size=1, max_size=7))
    def append_formula(self, new):
        self.added(new, self.solver.append_formula(new))

    @rule(group=st.lists(literals, max_size=4))
    def add_at_most_one(self, group):
        """So few need no helper variables, which would be too many for brute force."""
        self.mention(group)
        new = [[-a, -b] for index, b in enumerate(group) for a in group[:index]]
        verdict = self.solver.add_at_most_one(group)
        assert verdict == bool(oracles.all_models([*self.clauses, *new], VARIABLES))
        if new:
            self.added(new, verdict)

    @rule(new=st.lists(any_clause, max_size=6), at_once=st.booleans())
    def try_clauses(self, new, at_once):
        kept, refused = [], []
        for index, clause in enumerate(new):
            if oracles.all_models([*self.clauses, *kept, clause], VARIABLES):
                kept.append(clause)
            else:
                refused.append(index)
        before = self.solver.get_model()
        if at_once:
            assert self.solver.try_formula(new) == refused
        else:
            assert [i for i, each in enumerate(new) if not self.solver.try_clause(each)] == refused
        if kept:
            self.added(kept, True)
        else:
            assert self.solver.get_model() == before

    @precondition(lambda self: self.clauses)
    @rule()
    def remove_newest_clause(self):
        clause = next(scope for scope in reversed(self.scopes) if scope).pop()
        self.changed(self.solver.remove_clause(clause))

    @precondition(lambda self: self.clauses)
    @rule(data=st.data(), reverse=st.booleans())
    def remove_clause(self, data, reverse):
        clause = data.draw(st.sampled_from(self.clauses))
        scope, index = [
            (scope, index)
            for scope in self.scopes
            for index, other in enumerate(scope)
            if set(other) == set(clause)
        ][-1]
        del scope[index]
        self.changed(self.solver.remove_clause(clause[::-1] if reverse else clause))

    @rule(clause=pairs)
    def refused_calls_change_nothing(self, clause):
        with pytest.raises(ValueError):
            self.solver.append_formula([clause, [VARIABLES + 5, 0]])
        with pytest.raises(IndexError):
            self.solver.pop(len(self.scopes))
        if set(clause) not in map(set, self.clauses):
            with pytest.raises(ValueError):
                self.solver.remove_clause(clause)

    @rule()
    def push(self):
        self.solver.push()
        self.scopes.append([])

    @precondition(lambda self: len(self.scopes) > 1)
    @rule(count=st.integers(1, 2))
    def pop(self, count):
        count = min(count, len(self.scopes) - 1)
        work = self.solver.stats[:3]
        self.solver.pop(count)
        assert self.solver.stats[:3] == work or self.kind is not Solver
        del self.scopes[-count:]
        self.changed(self.solver.solve())

    @precondition(lambda self: self.variables < VARIABLES)
    @rule()
    def new_var(self):
        self.mention([self.variables + 1])
        assert self.solver.new_var() == self.variables

    @rule(assumed=assumptions)
    def solve(self, assumed):
        self.mention(assumed)
        self.assumed = assumed
        assert self.solver.solve(assumed) == bool(self.models(assumed))

    @rule(queries=st.lists(assumptions, max_size=5))
    def solve_many(self, queries):
        self.mention([literal for query in queries for literal in query])
        assert self.solver.solve_many(queries) == [bool(self.models(each)) for each in queries]

    @rule(clause=assumptions)
    def entails(self, clause):
        assert self.solver.entails(clause) == (not self.models([-literal for literal in clause]))

    @rule(assumed=assumptions)
    def consequences(self, assumed):
        self.mention(assumed)
        models = self.models(assumed)
        implied = sorted(oracles.unit_propagation(self.clauses, assumed), key=abs) if models else []
        assert self.solver.propagate(assumed) == (bool(models), implied)
        forced = oracles.common(models) if models else None
        assert self.solver.backbone(assumed) == forced
        assert sorted(self.solver.enum_models(assumed)) == sorted(models)

    @rule(assumed=assumptions, data=st.data())
    def consequences_since(self, assumed, data):
        self.mention(assumed)
        level = data.draw(st.integers(0, len(self.scopes) - 1))
        older = [clause for scope in self.scopes[: level + 1] for clause in scope]
        forced, implied = None, []
        if models := self.models(assumed):
            known = oracles.common(oracles.all_models(older, self.variables))
            forced = [x for x in oracles.common(models) if x not in known]
            now = oracles.unit_propagation(self.clauses, assumed)
            implied = sorted(now - oracles.unit_propagation(older, ()), key=abs)
        assert self.solver.backbone(assumed, since=level) == forced
        assert self.solver.propagate(assumed, since=level) == (bool(models), implied)

    @rule(assumed=assumptions, shown=st.lists(st.integers(1, VARIABLES), max_size=4))
    def projected_models(self, assumed, shown):
        self.mention(assumed)
        models = oracles.all_models(self.clauses, VARIABLES, assumed)
        parts = {tuple(x for x in model if abs(x) in shown) for model in models}
        assert sorted(map(tuple, self.solver.enum_models(assumed, projection=shown))) == sorted(
            parts
        )

    @rule(literal=literals, assumed=assumptions)
    def why(self, literal, assumed):
        self.mention(assumed)
        explanation = self.solver.why(literal, assumed)
        assert (explanation is None) == bool(self.models([*assumed, -literal]))
        if explanation is not None:
            forced = literal if self.models(assumed) else None
            self.check_explanation(explanation, assumed, forced, False)

    @rule(wishes=st.lists(literals, max_size=6))
    def prefer(self, wishes):
        self.mention(wishes)
        granted, refused = [], []
        for wish in wishes:
            (granted if self.models([*granted, wish]) else refused).append(wish)
        assert self.solver.prefer(wishes) == refused
        self.changed(bool(self.models()))
        assert set(granted) <= set(self.standing or ())

    @precondition(lambda self: not self.models(self.assumed))
    @rule(minimal=st.booleans())
    def explain_and_prove(self, minimal):
        explanation = self.solver.explain(minimal=minimal)
        self.check_explanation(explanation, self.assumed, None, minimal)
        held = [[clause in explanation.clauses for clause in scope] for scope in self.scopes]
        assert explanation.levels == sorted(set(explanation.levels))
        assert all(any(held[level]) for level in explanation.levels)
        cited = [clause for level in explanation.levels for clause in self.scopes[level]]
        assert all(clause in cited for clause in explanation.clauses)
        refuted = self.clauses + [[literal] for literal in self.assumed]
        assert self.kind is not Solver or oracles.lrat_is_valid(
            refuted, self.solver.get_proof("lrat")
        )
        assert drup_is_valid(refuted, self.solver.get_proof("drup"))

    @rule(pickled=st.booleans())
    def carry_on_with_a_copy(self, pickled):
        original = self.solver
        twin = pickle.loads(pickle.dumps(original)) if pickled else original.copy()
        assert twin.get_model() == original.get_model()
        original.add_clause([])
        self.solver = self.shrunken(twin)

    @precondition(lambda self: self.models(self.assumed))
    @rule()
    def snapshot(self):
        snapshot, model = self.solver.snapshot(), self.solver.get_model()
        assert list(snapshot.to_bytes()) == [0, *(x > 0 for x in model)]
        for older, old in self.snapshots:
            assert snapshot.changes_since(older) == [x for x in model if (abs(x) in old) != (x > 0)]
        self.snapshots.append((snapshot, model))

    @precondition(lambda self: self.repeated is not None)
    @rule(choice=literals)
    def click(self, choice):
        """Make a choice, or take it back. The next invariant asks what follows."""
        if choice not in self.repeated:  # one that is taken back is not shown to the solver
            self.mention([choice])
        others = [each for each in self.repeated if abs(each) != abs(choice)]
        self.repeated = others if choice in self.repeated else [*others, choice]

    @precondition(lambda self: self.repeated is not None)
    @invariant()
    def answers_the_same_question_after_each_change(self):
        """An answer that was kept must not outlive the clauses that it came from."""
        assumed = [each for each in self.repeated if abs(each) <= self.variables]
        models = self.models(assumed)
        implied = sorted(oracles.unit_propagation(self.clauses, assumed), key=abs) if models else []
        assert self.solver.backbone(assumed) == (oracles.common(models) if models else None)
        assert self.solver.propagate(assumed) == (bool(models), implied)

    @invariant()
    def holds_the_formula(self):
        solver = self.solver
        check(solver)
        assert solver.clauses() == self.clauses
        assert (solver.nof_clauses(), solver.nof_vars()) == (len(self.clauses), self.variables)
        assert solver.level == len(self.scopes) - 1
        for snapshot, model in self.snapshots:
            assert all(snapshot.value(x) and not snapshot.value(-x) for x in model)

    @invariant()
    def keeps_the_last_answer(self):
        solver, models = self.solver, self.models(self.assumed)
        model, core = solver.get_model(), solver.get_core()
        if models:
            assert model in models and core is None and solver.explain() is None
            assert all(solver.value(x) and not solver.value(-x) for x in model)
            assert solver.get_changes() == [x for x in model if x not in self.standing]
        else:
            assert model is None and solver.get_changes() == []
            assert set(core) <= set(self.assumed) and not self.models(core)
            assert all(self.models(core[:i] + core[i + 1 :]) for i in range(len(core)))
            with pytest.raises(UnsatisfiableError):
                solver.value(1)


class SolverMachine(Machine):
    kind = Solver

    def shrunken(self, solver):
        return shrink(solver, *self.limits)

    def check_explanation(self, explanation, assumed, forced, minimal):
        check_explanation(explanation, self.clauses, assumed, forced, minimal)
        assert not forced or explanation.chains[0][-1] == forced

    @precondition(lambda self: self.standing is not None)
    @rule()
    def condensation(self):
        check_condensation(self.solver)

    @invariant()
    def has_exact_components(self):
        if self.standing is None:
            with pytest.raises(UnsatisfiableError):
                self.solver.components()
            return
        assert self.solver.components() == oracles.components(self.clauses, self.variables)
        labels = oracles.kosaraju(self.clauses, self.variables)
        roots = {literal: self.solver.component(literal) for literal in labels}
        assert all(roots[-x] == -roots[x] and labels[roots[x]] == labels[x] for x in labels)
        assert len(set(roots.values())) == len(set(labels.values()))


long_clauses = st.lists(literals, min_size=3, max_size=4, unique_by=abs)


class SearchMachine(Machine):
    """With the smallest budgets, python-sat is asked all the time."""

    kind = Search

    def shrunken(self, search):
        search._search().set_conflict_budget(self.limits[0] // 4)
        return shrink(search, *self.limits)

    def check_explanation(self, explanation, assumed, forced, minimal):
        check_cases(explanation, self.clauses, assumed, forced, minimal)

    @rule(new=st.lists(long_clauses, min_size=1, max_size=12), how=st.integers(0, 2))
    def add_long_clauses(self, new, how):
        if how == 0:
            self.try_clauses(new=new, at_once=True)
        for part in [] if how == 0 else [new] if how == 1 else [[clause] for clause in new]:
            self.added(part, self.solver.append_formula(part))

    @rule(new=st.lists(long_clauses | any_clause, min_size=1, max_size=9), checks=st.integers(0, 3))
    def run_out_of_time(self, new, checks):
        """Time is up at an arbitrary moment, and the invariants see that nothing changed."""
        for call in ("backbone", "append_formula"):
            with time_is_up(self.solver, checks):
                try:
                    result = (
                        self.solver.backbone()
                        if call == "backbone"
                        else self.solver.append_formula(new)
                    )
                except TimeoutError:
                    continue
            if call == "append_formula":
                self.added(new, result)


class LoneSearchMachine(SearchMachine):
    def __init__(self):
        super().__init__()
        self.absence = mock.patch("inc2sat._cdcl.fallback._solvers", return_value=None)
        self.absence.start()

    def teardown(self):
        self.absence.stop()


TestSolverMachine = SolverMachine.TestCase
TestSearchMachine = SearchMachine.TestCase
TestLoneSearchMachine = LoneSearchMachine.TestCase
for case in (TestSolverMachine, TestSearchMachine, TestLoneSearchMachine):
    examples = settings().max_examples // (1 if FAST or LONG else 4)
    case.settings = settings(max_examples=examples, stateful_step_count=50)
del case
