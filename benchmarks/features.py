"""Loading product models and asking what-ifs, beside MiniSat and CaDiCaL."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

from benchmarks.product_lines import PEERS, product_lines, ratio_table, solved_peer
from benchmarks.timing import Settings, agree, in_turns, timed
from benchmarks.workloads import Clause
from inc2sat import Problem, Search

_SECONDS = 15  # after which no further round begins on one model
_MANY = 100  # assumptions
_JOBS = {
    "Load, ms": 1e3,
    "What-if, µs": 1e6,
    "100 assumptions, the last one new, µs": 1e6,
    "100 assumptions, any one new, µs": 1e6,
}


def questions(clauses: list[Clause], settings: Settings) -> list[list[Clause]]:
    """Return a series of questions for each kind of what-if. Many assumptions start as possible."""
    search, rng, count = Search(clauses), settings.rng(), 50 if settings.quick else 1000
    variables = range(1, search.nof_vars() + 1)

    def literals(size: int) -> Clause:
        chosen = rng.sample(variables, min(size, len(variables)))
        return [rng.choice((1, -1)) * each for each in chosen]

    few, base = [literals(rng.randint(1, 3)) for _ in range(count)], []
    for literal in literals(_MANY):
        base.append(literal if search.solve([*base, literal]) else -literal)
    last = [base[:-1] + literals(1) for _ in range(count // 3)]
    anywhere = []
    for _ in last:
        place, [literal] = rng.randrange(len(base)), literals(1)
        anywhere.append([*base[:place], literal, *base[place + 1 :]])
        base = anywhere[-1].copy()
        if not search.solve(base):
            base[place] = -literal
    return [few, last, anywhere]


def costs(load: Callable[[], Any], series: list[list[Clause]]) -> tuple[list[float], list[Any]]:
    """Return the seconds of each job, and the verdicts."""
    seconds, solver = timed(load)
    runs = [timed(list, map(solver.solve, each)) for each in series]
    return [seconds, *(spent / len(found) for spent, found in runs)], [found for _, found in runs]


def _measure(name: str, clauses: list[Clause], settings: Settings) -> list[tuple[float, float]]:
    """Return our cost and the faster peer's for each job."""
    loads = [partial(Search, clauses), *(partial(solved_peer, peer, clauses) for peer in PEERS)]
    series, rounds, deadline = questions(clauses, settings), [], time.perf_counter() + _SECONDS
    while len(rounds) < settings.repeats and time.perf_counter() < deadline:
        seconds, verdicts = zip(*(costs(load, series) for load in loads), strict=True)
        agree(name, *verdicts)
        rounds.append(seconds)
    ours, *peers = (map(median, zip(*runs, strict=True)) for runs in zip(*rounds, strict=True))
    return list(zip(ours, map(min, *peers), strict=True))


def _as_problem(clauses: list[Clause], settings: Settings) -> list[float]:
    loads = partial(Search, clauses), partial(Problem.from_formula, clauses, search=True)
    return in_turns(settings, *(partial(_load_and_solve, load) for load in loads))


def _load_and_solve(load: Callable[[], Any]) -> tuple[float, bool]:
    loading, subject = timed(load)
    solving, answer = timed(subject.solve)
    return loading + solving, bool(answer)


def report(settings: Settings) -> None:
    results, problems = {}, []
    for name, clauses in product_lines(settings):
        results[name] = _measure(name, clauses, settings)
        problems.append([name, *(1e3 * each for each in _as_problem(clauses, settings))])
    for index, (job, unit) in enumerate(_JOBS.items()):
        rows = [[name, *(unit * each for each in row[index])] for name, row in results.items()]
        ratio_table([job, "`Search`", "The faster peer"], rows)
    ratio_table(["Load and solve, ms", "`Search`", "`Problem.from_formula`"], problems)
