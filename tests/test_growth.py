"""The work of each public call grows no faster than its docstring says, from n to 10 n.

Work is the number of lines that the package's own source runs, so it is the same on any machine.
"""

import functools
import itertools
import math
import pickle
import sys
from contextlib import suppress
from functools import partial
from unittest import mock

import pytest

from support.measures import lines_run
from support.settings import FAST, HAS_CP_SAT, LONG, NO_CP_SAT

SIZE = 40
CONSTANT, LINEAR = 2.5, 28  # both leave room for a logarithm
# A quadratic term that exceeds the bound above also exceeds this one, at a third of the cost. So
# outside the long profile, a call that keeps within it is not measured at the full size.
SMALL_SIZE, SMALL_LINEAR = 12, 15
pytestmark = [
    pytest.mark.skipif(not FAST, reason="it runs the source, whichever engine is built"),
    pytest.mark.slow,
]


@pytest.fixture(scope="module")
def package(source):
    """Smaller pages, since the fixed cost of comparing one would hide all else.

    Small plans get their reasons as large ones do, so that both sizes take the same way.
    """
    with (
        mock.patch.multiple(source("_front.snapshot"), _PAGE=256, _BLANK=bytes(256)),
        mock.patch.object(source("_problem.explain.cores"), "_FEW_RULES", 0),
    ):
        yield sys.modules["inc2sat"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    yield tmp_path_factory.mktemp("plans")
    shared.cache_clear()


def afresh(kind, *arguments):
    return kind(*arguments)


shared = functools.cache(afresh)  # calls of constant cost change too little to matter to each other


def check_growth_from(package, make, call, size, growth):
    """A call that should take constant time may build an index first, and then runs ten times."""
    most = math.inf
    for subject in map(make, (size, 10 * size)):
        if growth == CONSTANT:
            call(subject)
        times = 10 if growth == CONSTANT else 1
        most = growth * lines_run(package, partial(list, map(call, [subject] * times)), most)


def check_growth(package, make, growth, call):
    if growth == LINEAR and not LONG:
        with suppress(pytest.fail.Exception):
            return check_growth_from(package, make, call, SMALL_SIZE, SMALL_LINEAR)
    check_growth_from(package, make, call, SIZE, growth)


def public_calls(kind):
    return {name for name in dir(kind) if not name.startswith("_")}


class Formula:
    """`many` assumptions can hold. `against` cannot, with as large a core as the shape allows."""

    def __init__(self, kind, shape, n):
        numbers, is_long = range(1, n + 1), kind.__name__ == "Search"
        if shape == "deep":  # given from its end; with search, each link needs an assumption
            clauses = [[-i, i + 1, *[-n - 1 - i] * is_long] for i in reversed(numbers)]
            self.many = [1, *range(n + 2, 2 * n + 2)]
            self.against = [*self.many, -n - 1]
        elif shape == "wide":
            clauses = [[-n - 1, -i] for i in numbers] + [list(numbers)] * is_long
            self.many = list(numbers)
            self.against = [-i for i in numbers] if is_long else [*numbers, n + 1]
        else:
            clauses = [[3 * i - 2, 3 * i - 1, *[3 * i] * is_long] for i in numbers]
            self.many = [-3 * i + k for i in numbers for k in (2, 0)]
            self.against = [*self.many, -2]
        self.kind, self.clauses = kind, [*clauses, [-3 * n - 1, 3 * n + 2]]
        self.a, self.b = 3 * n + 1, 3 * n + 2  # a implies b, far from all else
        self.solver = kind(self.clauses)

    def failed(self):
        assert not self.solver.solve(self.against)
        return self.solver

    def asked(self):
        assert self.solver.solve([self.a])
        return self.solver

    def clicked(self):
        return [self.solver.backbone(choices, since=0) for choices in ([self.a], [], [-self.b])]

    def in_scope(self, action):
        with self.solver.scope():
            action(self.solver)


SOLVER_CALLS = {
    "add_clause": (CONSTANT, lambda f: f.solver.add_clause([f.a, f.b])),
    "add_clause, each": (LINEAR, lambda f: list(map(f.kind().add_clause, f.clauses))),
    "append_formula": (LINEAR, lambda f: f.kind().append_formula(f.clauses)),
    "add_at_most_one": (LINEAR, lambda f: f.solver.add_at_most_one(range(1, f.b))),
    "try_clause": (CONSTANT, lambda f: f.solver.try_clause([f.a, f.b])),
    "try_formula": (LINEAR, lambda f: f.solver.try_formula([each] for each in f.against)),
    "remove_clause": (
        CONSTANT,
        lambda f: (f.solver.add_clause([f.a, f.b]), f.solver.remove_clause([f.a, f.b])),
    ),
    "remove_clause, each": (LINEAR, lambda f: list(map(f.solver.remove_clause, f.clauses))),
    "push": (CONSTANT, lambda f: f.solver.push()),
    "pop": (LINEAR, lambda f: f.in_scope(lambda s: s.append_formula([x] for x in f.many))),
    "pop, with a clause that stays": (
        CONSTANT,
        lambda f: f.in_scope(lambda s: s.add_clause([f.a, f.b], level=0)),
    ),
    "commit": (
        CONSTANT,
        lambda f: (f.solver.push(), f.solver.add_clause([f.a, f.b]), f.solver.commit()),
    ),
    "scope": (CONSTANT, lambda f: f.in_scope(lambda s: s.add_clause([f.a]))),
    "level": (CONSTANT, lambda f: f.solver.level),
    "new_var": (CONSTANT, lambda f: f.solver.new_var()),
    "nof_vars": (CONSTANT, lambda f: f.solver.nof_vars()),
    "nof_clauses": (CONSTANT, lambda f: f.solver.nof_clauses()),
    "stats": (CONSTANT, lambda f: f.solver.stats),
    "time_limit": (CONSTANT, lambda f: f.solver.time_limit),
    "clauses": (LINEAR, lambda f: f.solver.clauses()),
    "solve": (CONSTANT, lambda f: (f.solver.solve(), f.asked())),
    "solve, many": (LINEAR, lambda f: f.solver.solve(f.many)),
    "solve_many": (LINEAR, lambda f: f.solver.solve_many([[f.a]] * len(f.many) + [f.against])),
    "get_model": (LINEAR, lambda f: f.solver.get_model()),
    "value": (CONSTANT, lambda f: f.asked().value(f.b)),
    "snapshot": (CONSTANT, lambda f: f.asked().snapshot()),
    "snapshot, changes_since": (
        CONSTANT,
        lambda f: f.solver.snapshot().changes_since(f.asked().snapshot()),
    ),
    "snapshot, to_bytes": (LINEAR, lambda f: f.asked().snapshot().to_bytes()),
    "get_changes": (CONSTANT, lambda f: f.asked().get_changes()),
    "get_core": (LINEAR, lambda f: f.failed().get_core()),
    "get_levels": (LINEAR, lambda f: f.failed().get_levels()),
    "get_levels, of a decision": (
        CONSTANT,
        lambda f: f.in_scope(lambda s: (s.append_formula([[f.a], [-f.b]]), s.get_levels())),
    ),
    "explain": (LINEAR, lambda f: str(f.failed().explain())),
    "explain, minimal": (LINEAR, lambda f: f.failed().explain(minimal=True).to_dot()),
    "get_proof": (LINEAR, lambda f: f.failed().get_proof()),
    "why": (LINEAR, lambda f: str(f.solver.why(-f.against[-1], f.against[:-1]))),
    "entails": (LINEAR, lambda f: f.solver.entails([-each for each in f.against])),
    "propagate": (LINEAR, lambda f: f.solver.propagate(f.many)),
    "propagate, all but one": (LINEAR, lambda f: f.solver.propagate(f.against[:-1])),
    "propagate, since": (CONSTANT, lambda f: f.solver.propagate([f.a], since=0)),
    "backbone": (LINEAR, lambda f: f.solver.backbone()),
    "backbone, many": (LINEAR, lambda f: f.solver.backbone(f.many)),
    "backbone, a click": (
        CONSTANT,
        Formula.clicked,
    ),
    "enum_models": (LINEAR, lambda f: list(itertools.islice(f.solver.enum_models(), 3))),
    "sample": (LINEAR, lambda f: f.solver.sample(2, seed=1)),
    "prefer": (LINEAR, lambda f: f.solver.prefer(f.against)),
    "prefer, all false": (LINEAR, lambda f: f.solver.prefer(range(-1, -f.b, -1))),
    "prefer, all true": (LINEAR, lambda f: f.solver.prefer(range(1, f.b))),
    "component": (CONSTANT, lambda f: f.solver.component(1)),
    "components": (LINEAR, lambda f: f.solver.components()),
    "condensation": (LINEAR, lambda f: f.solver.condensation()),
    "copy": (LINEAR, lambda f: pickle.loads(pickle.dumps(f.solver.copy()))),
}
ONLY_FOR = {"time_limit": "Search"}
ONLY_FOR |= dict.fromkeys(["component", "components", "condensation"], "Solver")
SHAPES = ["deep", "wide", "independent"]


def cases(calls, variants):
    """Only the long profile tries each shape of a call of linear cost in both variants."""
    for turn, (name, shape) in enumerate(itertools.product(calls, SHAPES)):
        is_whole = LONG or calls[name][0] == CONSTANT or name in ONLY_FOR
        for variant in variants if is_whole else [variants[turn % 2]]:
            if ONLY_FOR.get(name, variant) == variant or calls is not SOLVER_CALLS:
                yield name, variant, shape


@pytest.mark.parametrize(("name", "kind", "shape"), list(cases(SOLVER_CALLS, ["Solver", "Search"])))
def test_a_solver(package, kind, name, shape):
    growth, call = SOLVER_CALLS[name]
    make = shared if growth == CONSTANT else afresh
    check_growth(package, partial(make, Formula, getattr(package, kind), shape), growth, call)


class Plan:
    """It has `many` and `against` as a `Formula` does, and an option for each of n tasks."""

    def __init__(self, package, search, shape, folder, n):
        self.package, self.search, self.shape, self.n = package, search, shape, n
        self.path, self.names = folder / "plan.json", map(str, itertools.count())
        self.build()
        self.first = self.problem.solve()

    def build(self):
        package, n = self.package, self.n
        p = self.problem = package.Problem(search=self.search)
        b = [p.boolean(f"b{i}") for i in range(n)]
        x = self.x = [p.integer(f"x{i}", range(10**6)) for i in range(n)]
        conditions = [option.implies(task >= 20) for option, task in zip(b, x, strict=True)]
        if self.shape == "deep":  # given from its end
            conditions += [x[i - 1] + 1 <= x[i] for i in range(n - 1, 0, -1)]
            self.many = [x[i] >= 2 * i for i in range(n)]
            self.against = [b[0], x[-1] <= n]
        elif self.shape == "wide":
            conditions += [x[0] + 1 <= task for task in x[1:]]
            conditions.append((package.exactly_one if self.search else package.at_most_one)(b))
            self.many = [~option for option in b[1:]]
            self.against = [*self.many, ~b[0]] if self.search else [b[0], b[-1]]
        else:
            pairs = list(zip(x[::2], x[1::2], strict=True))
            if self.search:
                conditions += [package.no_overlap([(one, 5), (other, 5)]) for one, other in pairs]
            else:
                conditions += [one + 5 <= other for one, other in pairs]
            self.many, self.against = b, [*b, x[0] <= 9]
        self.rules = list(map(p.require, conditions))
        self.a, self.t = p.boolean("a"), p.integer("t", range(99))
        return p.solve()

    def as_formula(self):
        """A formula has no integers, so this makes a problem of its own."""
        problem = self.package.Problem(search=self.search)
        b = [problem.boolean(f"b{i}") for i in range(self.n)]
        problem.require(self.package.at_most_one(b))
        for one, other in itertools.pairwise(b):
            problem.require(one.implies(~other & b[0]))
        if self.search:
            problem.require(self.package.no_overlap((i, 2, each) for i, each in enumerate(b)))
        return problem.to_formula()

    def changed(self, take_back):
        rule = self.problem.require(self.a.implies(self.t >= 5) & self.a)
        assert self.problem.solve()
        take_back(rule)
        assert self.problem.solve()

    def refused(self):
        with self.problem.scope():
            self.problem.require(self.a & ~self.a & (self.t >= 5))
            assert not self.problem.solve()
        assert self.problem.solve([self.a])

    def undone_among_new_rules(self, is_asked):
        """Rules that move the solution go, while another has not been settled yet."""
        problem, before = self.problem, self.problem.solve()[self.a]
        kept = problem.require(self.t <= 50)
        with problem.scope():
            problem.require((~self.a if before else self.a) & (self.t >= 60))
            with problem.scope():
                assert not (is_asked and problem.solve())
        assert problem.solve()[self.a] == before
        problem.retract(kept)

    def added_and_removed(self):
        problem, before = self.problem, self.problem.solve()
        task = problem.integer("task", range(99))
        rule = problem.require(self.t + 1 <= task)
        assert problem.solve([self.a]).changes_since(before)
        problem.retract(rule)
        problem.remove(task)

    def saved(self):
        self.problem.save(self.path)
        return self.path


PROBLEM_CALLS = {
    "boolean": (CONSTANT, lambda p: p.problem.boolean(next(p.names))),
    "integer": (CONSTANT, lambda p: p.problem.integer(next(p.names), range(9))),
    "remove": (CONSTANT, Plan.added_and_removed),
    "require": (LINEAR, Plan.build),
    "require, many": (  # enough of them for a full pass at both sizes
        LINEAR,
        lambda p: (list(map(p.problem.require, p.many * 5)), p.problem.solve()),
    ),
    "retract": (CONSTANT, lambda p: p.changed(p.problem.retract)),
    "retract, each": (
        LINEAR,
        lambda p: (list(map(p.problem.retract, p.rules)), p.problem.forced()),
    ),
    "push": (CONSTANT, lambda p: p.problem.push()),
    "pop": (CONSTANT, lambda p: (p.problem.push(), p.changed(lambda _: p.problem.pop()))),
    "scope": (CONSTANT, Plan.refused),
    "scope, after a new rule": (CONSTANT, lambda p: p.undone_among_new_rules(is_asked=True)),
    "scope, never asked about": (CONSTANT, lambda p: p.undone_among_new_rules(is_asked=False)),
    "level": (CONSTANT, lambda p: p.problem.level),
    "time_limit": (CONSTANT, lambda p: p.problem.time_limit),
    "rules": (LINEAR, lambda p: p.problem.rules),
    "rules, pickled": (LINEAR, lambda p: pickle.dumps(p.rules)),
    "solve": (CONSTANT, lambda p: (p.problem.solve(), p.problem.solve([p.a, p.t >= 7])[p.t])),
    "solve, many": (LINEAR, lambda p: p.problem.solve(p.many).as_dict()),
    "solve, a push": (LINEAR, lambda p: p.problem.solve([p.x[0] >= 5000])),
    "solve, a whole plan": (LINEAR, lambda p: p.problem.solve(p.first.as_dict())),
    "solve, and why not": (LINEAR, lambda p: str(p.problem.solve(p.against).explanation)),
    "why": (LINEAR, lambda p: str(p.problem.why(~p.against[-1], p.against[:-1]))),
    "why, two parts": (LINEAR, lambda p: str(p.problem.why(p.many[1] & p.many[2], p.many * 3))),
    "bounds": (LINEAR, lambda p: p.problem.bounds(p.x[-1] - p.x[0])),
    "windows": (LINEAR, lambda p: p.problem.windows()),
    "forced": (LINEAR, lambda p: p.problem.forced()),
    "forced, many": (LINEAR, lambda p: p.problem.forced(p.many)),
    "minimize": (LINEAR, lambda p: p.problem.minimize(p.x[-1], p.many[:9])),
    "maximize": (LINEAR, lambda p: p.problem.maximize(p.x[0])),
    "solutions": (LINEAR, lambda p: list(itertools.islice(p.problem.solutions(), 3))),
    "sample": (LINEAR, lambda p: p.problem.sample(1, seed=1)),
    "to_cp_sat": (LINEAR, lambda p: p.problem.to_cp_sat()),
    "relax": (LINEAR, lambda p: p.problem.relax(None, p.against)),
    "prefer": (LINEAR, lambda p: p.problem.prefer(p.many + p.against)),
    "prefer, a plan": (LINEAR, lambda p: p.problem.prefer(p.first)),
    "copy": (LINEAR, lambda p: p.problem.copy().solve({"a": True})),
    "copy, with the rules": (LINEAR, lambda p: pickle.loads(pickle.dumps((p.problem, p.rules)))),
    "save": (LINEAR, Plan.saved),
    "to_formula": (LINEAR, Plan.as_formula),
    "load": (LINEAR, lambda p: p.package.Problem.load(p.saved()).solve()),
    "from_formula": (
        LINEAR,
        lambda p: p.package.Problem.from_formula(
            Formula(p.package.Search if p.search else p.package.Solver, p.shape, p.n).clauses,
            search=p.search,
        ).solve(),
    ),
}


@pytest.mark.parametrize(("name", "search", "shape"), list(cases(PROBLEM_CALLS, [False, True])))
def test_a_problem(package, name, search, shape, folder):
    growth, call = PROBLEM_CALLS[name]
    if name == "to_cp_sat" and not HAS_CP_SAT:
        pytest.skip(NO_CP_SAT)
    make = shared if growth == CONSTANT else afresh
    check_growth(package, partial(make, Plan, package, search, shape, folder), growth, call)


def test_every_public_call_is_counted(package):
    assert public_calls(package.Solver) | public_calls(package.Search) <= SOLVER_CALLS.keys()
    waits_for_a_person = {"explore"}
    assert public_calls(package.Problem) - waits_for_a_person <= PROBLEM_CALLS.keys()
