"""What several test modules share."""

import itertools
import math
import os
import subprocess
import sys
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from unittest import mock

import dratify
import pytest
from pysat.solvers import Minisat22

import inc2sat
from inc2sat._engine.invariants import check_invariants
from support import oracles

ROOT = Path(__file__).parents[2]
PACKAGE = str(Path(inc2sat.__file__).parent)
SANITIZED = "libasan" in os.environ.get("LD_PRELOAD", "")
FAST = inc2sat.COMPILED and not SANITIZED
LONG = os.environ.get("INC2SAT_PROFILE") == "long"
# Wherever OR-Tools has a build, the tests fail without it.
HAS_CP_SAT = sys.version_info < (3, 15) or find_spec("ortools") is not None
NO_CP_SAT = "OR-Tools has no build for this Python"
needs_cp_sat = pytest.mark.skipif(not HAS_CP_SAT, reason=NO_CP_SAT)


def check(solver):
    check_invariants(solver._engine())


def shrink(solver, budget=2, batch=2, stride=1):
    """Make fallback, bulk passes, compaction and relabelling happen on tiny formulas."""
    engine = solver._engine()
    engine.budget.set_search_limit(budget, 0)
    engine.budget.set_batch_limit(batch, 0)
    order = engine.graph.order
    order.cramp(order.limit if solver.nof_vars() else 16, stride)
    return solver


def work(solver, action):
    """Return the edges scanned, region passes and full passes of an action."""
    before = solver.stats
    action()
    return tuple(after - earlier for after, earlier in zip(solver.stats, before, strict=True))[:3]


@contextmanager
def time_is_up(subject, checks):
    """Let the time limit of one call be reached after so many looks at the clock."""
    limit, subject.time_limit = subject.time_limit, 1
    times = itertools.chain([0] * (1 + checks), itertools.repeat(2))
    try:
        with mock.patch("inc2sat._base.now.monotonic", times.__next__):
            yield
    finally:
        subject.time_limit = limit


def traced(action, at_point):
    """Call a function at each line and each return of the package's code that an action runs."""

    def in_frame(frame, event, argument):
        if event == "line" or (event == "return" and not frame.f_code.co_flags & 0x20):
            at_point((frame.f_code, frame.f_lineno, event))
        return in_frame

    sys.settrace(lambda frame, *_: in_frame if PACKAGE in frame.f_code.co_filename else None)
    try:
        action()
    finally:
        sys.settrace(None)


@contextmanager
def hand_over(when):
    """Let a problem go to CP-SAT "never", or else "at once", which is at its first conflict."""
    budget = {"never": math.inf, "at once": 0}[when]
    with (
        mock.patch("inc2sat._problem.smt.search.ROUND_BUDGET", budget),
        mock.patch("inc2sat._problem.smt.budget.CONFLICT_BUDGET", budget + 1),
    ):
        yield


def random_literal(rng, variables):
    return rng.choice((1, -1)) * rng.randint(1, variables)


def random_clauses(rng, variables, count):
    return [[random_literal(rng, variables), random_literal(rng, variables)] for _ in range(count)]


def chain(first, last):
    """The clauses of first -> first + 1 -> ... -> last."""
    return [[-variable, variable + 1] for variable in range(first, last)]


def environment(**extra):
    """An environment in which a child process imports the same inc2sat as this one."""
    paths = [Path(inc2sat.__file__).parent.parent, ROOT / "tests"]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, paths)), **extra}


def python(*arguments, **options):
    options.setdefault("env", environment())
    options.setdefault("stdout", subprocess.PIPE)
    options.setdefault("cwd", ROOT / "tests")
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, timeout=300, **options)


def cli(*arguments, **options):
    return python("-m", "inc2sat", *arguments, **options)


def drup_is_valid(clauses, lines):
    return dratify.check_proof(dratify.parse_dimacs(dimacs(clauses)), "\n".join(lines) + "\n").ok


def dimacs(clauses):
    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    rows = "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)
    return f"p cnf {variables} {len(clauses)}\n{rows}"


def check_explanation(explanation, clauses, assumptions, forced=None, minimal=False):
    """It uses only the given clauses, each step is one of them, and together they conflict."""
    used = explanation.clauses
    assert all(used.count(clause) <= clauses.count(clause) for clause in used)
    assert set(explanation.assumptions) <= set(assumptions)
    given = [*explanation.assumptions, *([-forced] if forced else [])]
    assert not oracles.is_satisfiable(used, given)
    steps = {frozenset(clause) for clause in used}
    for literals in explanation.chains:
        assert all(frozenset((-a, b)) in steps for a, b in itertools.pairwise(literals))
        if given:
            assert literals[0] in given and -literals[-1] in given
        else:
            assert literals[0] == -literals[-1]
    assert len(explanation.chains) == (1 if given else 0 if used == [[]] else 2)
    if minimal:
        for index in range(len(used)):
            assert oracles.is_satisfiable(used[:index] + used[index + 1 :], given)
    assert str(explanation).endswith(".") and explanation.to_dot().startswith("digraph")


def has_model(clauses, assumptions=()):
    with Minisat22(bootstrap_with=clauses) as reference:
        return reference.solve(list(dict.fromkeys(assumptions)))


def check_cases(explanation, clauses, assumptions, forced=None, minimal=False):
    """The same for the explanation of a `Search`."""
    used = explanation.clauses
    assert all(used.count(clause) <= clauses.count(clause) for clause in used)
    assert set(explanation.assumptions) <= set(assumptions)
    given = [*explanation.assumptions, *([-forced] if forced else [])]
    assert not has_model(used, given)
    for index in range(len(used) if minimal else 0):
        assert has_model(used[:index] + used[index + 1 :], given)
    assert str(explanation) and explanation.to_dot().startswith("digraph")


def engine_of(problem):
    problem.solve()  # which hands the new clauses over
    return problem._session.standing.loop.solver.backend.engine


def size_of(problem):
    """Return how many variables and clauses a problem has given to its SAT solver."""
    graph = engine_of(problem).graph
    return graph.nodes.variables, graph.clauses.count - graph.clauses.holes


def pigeons(holes):
    """An easy problem, in which it takes hours to find out that "full house" is not possible."""
    problem = inc2sat.Problem(search=True)
    full = problem.boolean("full house")
    seats = []
    for pigeon in range(holes + 1):
        seats.append([problem.boolean(f"{pigeon} in {hole}") for hole in range(holes)])
        problem.require(full.implies(inc2sat.any_of(seats[-1])))
    for hole in zip(*seats, strict=True):
        for one, other in itertools.combinations(hole, 2):
            problem.require(~one | ~other)
    return problem
