"""Measures of work and size that are the same on any machine."""

import itertools
import sys
from pathlib import Path

import pytest


def work(solver, action):
    """Return the edges scanned, region passes and full passes of an action."""
    before = solver.stats
    action()
    return tuple(after - earlier for after, earlier in zip(solver.stats, before, strict=True))[:3]


def loop_of(problem):
    return problem._session.state._loop


def engine_of(problem):
    problem.solve()  # which hands the new clauses over
    return loop_of(problem)._solver.backend.engine


def size_of(problem):
    """Return how many variables and clauses a problem has given to its SAT solver."""
    graph = engine_of(problem).graph
    clauses = graph.clauses
    return graph.nodes.variables, clauses.count - clauses.holes - clauses.gone.size


def lines_run(package, action, most):
    """Fail as soon as they are more than `most`."""
    folder, lines = str(Path(package.__file__).parent), itertools.count(1)

    def in_frame(frame, event, argument):
        if next(lines) > most:
            pytest.fail("the work has grown too fast")
        return in_frame

    sys.settrace(
        lambda frame, *_: in_frame if frame.f_code.co_filename.startswith(folder) else None
    )
    try:
        action()
    finally:
        sys.settrace(None)
    return next(lines)
