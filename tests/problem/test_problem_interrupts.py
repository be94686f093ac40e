"""Ctrl-C at each possible point in turn, and the clock in long loops. No timer is involved.

A call that is cut short must have changed nothing. Only if Ctrl-C comes as it returns may it have
done all that it was to do.
"""

import itertools
import os
import pickle
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest
from support import oracles
from support.checks import FAST, LONG, check, time_is_up, traced

import inc2sat

# Of a call that has more points than this, only an even sample is tried.
MOST_POINTS = 10**6 if LONG else 200 if FAST else 25


def interrupted(make, call, sparing=None):
    """Yield a new subject for the first and for the last time that a call reaches each point.

    The points in the file that `sparing` names are left out.
    """
    call(make())  # so that nothing is imported later
    subject, points = make(), []
    traced(lambda: call(subject), points.append)
    last = {point: index for index, point in enumerate(points)}
    first = {point: index for index, point in reversed(list(enumerate(points)))}
    indices = sorted({*first.values(), *last.values()})
    indices = [i for i in indices if os.path.basename(points[i][0].co_filename) != sparing]
    for index in indices[:: 1 + len(indices) // MOST_POINTS]:
        subject, count = make(), itertools.count()

        def interrupt(point, index=index, count=count):
            if next(count) == index:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            traced(lambda subject=subject: call(subject), interrupt)
        yield subject


def solver_of(kind):
    solver = kind([[-1, 2], [-2, 3], [-3, 1], [-4, -5], [6, 7], [-6, 8], [-7, 8]])
    if kind.__name__ == "Search":
        solver.append_formula([[-9, 1, 4], [-9, -1, 5], [-9, -4, 2], [-9, -5, -3], [4, 5, 10]])
    solver.push()
    solver.add_clause([-8, -10])
    solver.solve([1, 4])
    return solver


SOLVER_CHANGES = {
    "add_clause": lambda s: s.add_clause([1, 2]),
    "append_formula": lambda s: s.append_formula([[5], [3, 11], [-11]]),
    "try_formula": lambda s: s.try_formula([[-8], [5], [4]]),
    "remove_clause": lambda s: s.remove_clause([-2, 3]),
    "push": lambda s: s.push(),
    "pop": lambda s: s.pop(),
    "prefer": lambda s: s.prefer([9, 5, 2]),
    "solve": lambda s: s.solve([5, -6]),
}
SOLVER_QUESTIONS = {
    "solve_many": lambda s: s.solve_many([[9], [5, 1]]),
    "backbone": lambda s: s.backbone([2]),
    "propagate": lambda s: s.propagate([2], since=0),
    "enum_models": lambda s: list(s.enum_models(projection=[1, 9])),
    "sample": lambda s: s.sample(2, [2], seed=1),
    "why": lambda s: str(s.why(-10)),
    "snapshot": lambda s: s.snapshot(),
    "copy": lambda s: pickle.dumps(s.copy()),
}


def formula_of(solver):
    return solver.clauses(), solver.level


def check_answers(solver):
    """It has some right answer, and goes on giving them."""
    clauses, model = solver.clauses(), solver.get_model()
    assert model is None or oracles.satisfies(model, clauses)
    models = oracles.all_models(clauses, solver.nof_vars())
    assert solver.backbone() == (oracles.common(models) if models else None)
    assert solver.solve([-1]) == any(-1 in each for each in models)


@pytest.mark.skipif(inc2sat.COMPILED, reason="compiled code is cut short only at the clock")
@pytest.mark.parametrize("kind", [inc2sat.Solver, inc2sat.Search])
@pytest.mark.parametrize("name", SOLVER_CHANGES | SOLVER_QUESTIONS)
def test_ctrl_c_in_a_solver(kind, name):
    call, untouched, finished = (
        (SOLVER_CHANGES | SOLVER_QUESTIONS)[name],
        *map(solver_of, [kind] * 2),
    )
    call(finished)
    for solver in interrupted(lambda: solver_of(kind), call):
        assert formula_of(solver) in (formula_of(untouched), formula_of(finished))
        assert name in SOLVER_CHANGES or solver.get_model() == untouched.get_model()
        check_answers(solver)
        check(solver)


def problem_of(package, search):
    """Its newest rule is not settled yet."""
    problem = package.Problem(search=search)
    rush, cut = problem.boolean("rush"), problem.integer("cut", [*range(8, 12), *range(13, 17)])
    weld = problem.integer("weld", range(100, 0, -5))
    problem.require(cut + 4 <= weld)
    problem.push()
    problem.require(rush.implies(weld <= 20))
    problem.require(
        package.no_overlap([(cut, 2), (30, 5), (weld, 3)]) if search else 2 * cut <= weld
    )
    problem.prefer({rush: True, cut: 9})
    problem.require(cut >= 10)
    return problem


def refused_edit(problem):
    rule = problem.require((problem["weld"] <= 10) | (problem["cut"] >= 99))
    assert not problem.solve()
    problem.retract(rule)


PROBLEM_CALLS = {
    "integer": lambda p: p.integer("late", range(3)),
    "require": lambda p: p.require((p["weld"] >= 50) | (p["cut"] >= 15)),
    "require, simple": lambda p: p.require(~p["rush"]),
    "retract": lambda p: p.retract(p.rules[1]),
    "push": lambda p: p.push(),
    "pop": lambda p: p.pop(),
    "prefer": lambda p: p.prefer({"cut": 16}),
    "solve": lambda p: p.solve({"weld": 50}),
    "why": lambda p: str(p.why(p["weld"] <= 20, [p["rush"]])),
    "forced": lambda p: p.forced(),
    "bounds": lambda p: p.bounds(p["weld"] - p["cut"]),
    "windows": lambda p: p.windows([p["rush"]]),
    "solutions": lambda p: list(itertools.islice(p.solutions(over=["rush"]), 3)),
    "sample": lambda p: p.sample(1, seed=1),
    "relax": lambda p: p.relax(assume={"cut": 8}),
    "copy": lambda p: p.copy(),
    "save": lambda p: p.save(os.devnull),
}


def state_of(problem):
    result = problem.solve()
    assert all(result[rule.condition] for rule in problem.rules)
    rules = [rule.label for rule in problem.rules]
    return list(problem), rules, problem.level, result.as_dict(), problem.windows()


@pytest.mark.parametrize("search", [False, True])
def test_ctrl_c_in_the_push_or_pop_of_a_scope_still_closes_it(search):
    def what_if(problem):
        with problem.scope():
            problem.require(~problem["rush"])

    def make():
        return problem_of(inc2sat, search)

    state = state_of(make())
    for problem in interrupted(make, what_if, sparing="scope.py"):
        assert state_of(problem) == state


@pytest.mark.parametrize("kind", [inc2sat.Solver, inc2sat.Problem])
def test_a_scope_that_ctrl_c_has_left_open_pops_nothing_later(kind):
    subject = kind()
    scope = subject.scope()
    scope.__enter__()  # and Ctrl-C strikes before the `with` block has begun
    subject.push()
    del scope
    assert subject.level == 2


def test_a_scope_can_decorate_a_function_that_calls_itself():
    solver = inc2sat.Solver()

    @solver.scope()
    def levels(depth):
        return [*(levels(depth - 1) if depth else ()), solver.level]

    assert levels(2) == [3, 2, 1] and solver.level == 0


def after_a_pop(problem):
    """A scope that was half opened shows only when a new rule has to go, or to stay."""
    problem.retract(problem.require(problem["cut"] <= 15))
    problem.require(problem["cut"] <= 14)
    problem.pop(min(problem.level, 1))
    return problem.bounds("cut")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ResourceWarning")  # Ctrl-C between `open` and its `with`
@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("name", PROBLEM_CALLS)
def test_ctrl_c_in_a_problem(name, search):
    def make():
        problem = problem_of(inc2sat, search)
        problem.solve()
        return problem

    finished = make()
    PROBLEM_CALLS[name](finished)
    states = [(*state_of(each), after_a_pop(each)) for each in (make(), finished)]
    for problem in interrupted(make, PROBLEM_CALLS[name]):
        state = (*state_of(problem), after_a_pop(problem))
        if "require" in name and len(state[1]) > 4:  # any solution may settle a new rule
            state = (*state[:3], states[1][3], *state[4:])
        assert state in states


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("call", [refused_edit, pickle.dumps])
def test_ctrl_c_while_new_rules_are_settled(call, search):
    expected = state_of(problem_of(inc2sat, search))
    for problem in interrupted(lambda: problem_of(inc2sat, search), call):
        for rule in problem.rules[4:]:
            problem.retract(rule)
        assert state_of(problem)[4] == expected[4]


def options(count):
    problem = inc2sat.Problem()
    for index in range(count):
        problem.require(
            problem.boolean(f"b{index}").implies(problem.integer(f"x{index}", range(9)) > 3)
        )
    return problem


def primes(problem):
    """Equal only far out, which the values reach by a great many small moves."""
    steps = enumerate((10007, 10009, 10037))
    x = [problem.integer(str(i), range(i * i + 1, 10**17, step)) for i, step in steps]
    problem.require((x[0] == x[1]) & (x[1] == x[2]))
    problem.solve()


def quadratic_backbone(problem):
    b = [problem.boolean(str(index)) for index in range(600)]
    for early, late in itertools.pairwise(b[:300]):
        problem.require(early.implies(late))
    for each in b[300:]:
        problem.require(each.implies(b[0] & ~b[299]))
    problem.forced()


def table(problem):
    problem.require(2 * problem.integer("x", range(100_000)) <= problem.integer("y", range(10**6)))


@pytest.mark.parametrize(
    ("call", "search"),
    [*itertools.product([primes, table], [False, True]), (quadratic_backbone, False)],
)
def test_every_long_loop_looks_at_the_clock_in_any_thread(call, search):
    """At each look, more than the limit has passed."""
    problem, times = inc2sat.Problem(search=search, time_limit=0.5), itertools.count()
    with mock.patch("inc2sat._base.now.monotonic", times.__next__), ThreadPoolExecutor(1) as pool:
        assert isinstance(pool.submit(call, problem).exception(), inc2sat.TimeLimitError)


def test_after_ctrl_c_the_encoding_is_made_again_within_the_limit_a_piece_at_a_time():
    problem = options(400)
    before = problem.solve().as_dict()
    with (
        mock.patch("inc2sat._base.now.monotonic", side_effect=KeyboardInterrupt),
        pytest.raises(KeyboardInterrupt),
    ):
        problem.forced()
    with time_is_up(problem, 0):
        assert problem.solve().as_dict() == before
    for attempts in itertools.count():
        try:
            with time_is_up(problem, 0):
                assert problem.solve({"b7": True})["x7"] == 4
            break
        except TimeoutError:
            assert attempts < 50
    assert attempts > 0
