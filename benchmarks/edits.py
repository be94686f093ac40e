"""Removing clauses, in sliding windows and to mend conflicts, and the small calls of a search."""

from __future__ import annotations

import math
import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from statistics import fmean
from typing import Any

from pysat.solvers import Solver as PySatSolver

from benchmarks.baseline import ModelRepair
from benchmarks.peers import PEERS, Expiring, Factory
from benchmarks.timing import Settings, agree, collector_paused, in_turns, play, table, timed
from benchmarks.workloads import WINDOWS, WORKLOADS, Clause, Slide, Step, Window, Workload
from inc2sat import Search, Solver

Job = Callable[[Any, list[Slide]], list[bool]]
_WITH_CORES = {"MiniSat": "minisat22", "Glucose": "glucose4", "CaDiCaL": "cadical195"}
_SAMPLED_CONFLICTS = 6

# Sliding windows. Each job takes one step for each slide, and returns one verdict for it.


def _slide(solver: Any, slides: list[Slide]) -> list[bool]:
    remove, add, verdicts = solver.remove_clause, solver.add_clause, []
    for old, new in slides:
        remove(old)
        verdicts.append(add(new))
    return verdicts


def _deny_by_assuming(solver: Any, slides: list[Slide]) -> list[bool]:
    """After each removal, ask whether the clause can be false, which only its absence allows."""
    verdicts = []
    for old, new in slides:
        solver.remove_clause(old)
        verdicts.append(solver.solve([-old[0], -old[1]]))
        solver.add_clause(new)
    return verdicts


def _deny_in_a_scope(solver: Any, slides: list[Slide]) -> list[bool]:
    verdicts = []
    for old, new in slides:
        solver.remove_clause(old)
        solver.push()
        verdicts.append(solver.add_clause([-old[0]]) and solver.add_clause([-old[1]]))
        solver.pop()
        solver.add_clause(new)
    return verdicts


def _on_all(settings: Settings, job: Job, window: Window, size: int) -> list[float]:
    """Return the µs a step of inc2sat and of plain Python."""
    base, slides = window
    seconds = in_turns(
        settings,
        lambda: timed(job, Solver(base), slides),
        lambda: timed(job, ModelRepair(base, size), slides),
    )
    return [1e6 * each / len(slides) for each in seconds]


def _fastest_peer(settings: Settings, job: Job, window: Window, size: int) -> tuple[float, str]:
    """Time the steps that follow 10, 30, 50, 70 and 90 % of the slides, and return the best µs."""
    base, slides = window
    clauses, verdicts = base + [new for _, new in slides], job(Solver(base), slides)
    few, starts = 2 if settings.quick else 20, [len(slides) * k // 10 for k in range(1, 10, 2)]
    starts = starts[:1] if settings.quick else starts

    def cost(make: Factory) -> float:
        total = 0.0
        for start in starts:
            peer = Expiring(make, few, clauses[start : start + len(base)], size)
            peer.solve()  # the first search is part of loading
            seconds, theirs = timed(job, peer, slides[start : start + few])
            if theirs != verdicts[start : start + few]:
                return math.inf  # as a warm MiniSat can be wrong once its assumptions change
            total += seconds
        return 1e6 * total / (few * len(starts))

    return min((cost(make), name) for name, make in PEERS.items())


def _sliding(settings: Settings, name: str) -> list[Any]:
    """A peer is loaded afresh for each sample, so it gets only the smaller window."""
    large, small = settings.size(100_000), settings.size(10_000)
    window = WINDOWS[name](settings.rng(), small)
    return [
        name,
        *_on_all(settings, _slide, WINDOWS[name](settings.rng(), large), large),
        *_on_all(settings, _slide, window, small),
        *_fastest_peer(settings, _slide, window, small),
    ]


def _denying(settings: Settings, name: str) -> list[Any]:
    """Such a question can take a pass over the formula, so there are few, on the smaller window."""
    size = settings.size(10_000)
    base, slides = WINDOWS[name](settings.rng(), size)
    window = base, slides[: 40 if settings.quick else 300]
    verdicts = _deny_by_assuming(Solver(base), window[1])
    agree(name, verdicts, _deny_in_a_scope(Solver(base), window[1]))
    briefly = settings._replace(quick=True)
    return [
        name,
        100 * sum(verdicts) // len(verdicts),
        *_on_all(briefly, _deny_by_assuming, window, size),
        *_on_all(briefly, _deny_in_a_scope, window, size),
        *_fastest_peer(settings, _deny_by_assuming, window, size),
    ]


def _windows(settings: Settings) -> None:
    plain, peer = "Plain Python, µs", ["Fastest peer, µs", "Which"]
    large, small = (f"At {settings.size(size):,}, µs" for size in (100_000, 10_000))
    table(
        ["Window", large, plain, small, plain, *peer],
        (_sliding(settings, name) for name in WINDOWS),
    )
    asking = ["Assuming, µs", plain, "In a scope, µs", plain]
    table(
        ["Deny the removed clause", "Yes, %", *asking, *peer],
        (_denying(settings, name) for name in WINDOWS),
    )


# Mending a formula that has many separate conflicts. Each job returns how many clauses it dropped.


def _with_conflicts(
    base: list[Clause], firsts: range, rng: random.Random, is_scattered: bool
) -> list[Clause]:
    """Each conflict has three clauses, on a variable of `firsts` and the next one."""
    clauses = base + [clause for v in firsts for clause in ([v], [-v, v + 1], [-v - 1])]
    if is_scattered:
        rng.shuffle(clauses)
    return clauses


def _mend(solver: Solver) -> int:
    dropped = 0
    while (explanation := solver.explain()) is not None:
        solver.remove_clause(explanation.clauses[0])
        dropped += 1
    return dropped


def _skip_conflicts(clauses: list[Clause], variables: int) -> int:
    """Plain Python has no explanations, so it loads afresh and leaves out what does not fit."""
    solver, dropped = ModelRepair([], variables), 0
    for clause in clauses:
        if not solver.add_clause(clause):
            solver.satisfiable = True
            dropped += 1
    return dropped


def _mend_by_cores(peer: Any, selectors: list[int]) -> int:
    dropped = 0
    while not peer.solve(selectors):
        selectors.remove(peer.get_core()[0])
        dropped += 1
    return dropped


def _peer_on_conflicts(clauses: list[Clause], variables: int, count: int) -> tuple[float, str]:
    """Return the best seconds a conflict. Any clause may be to blame, so each has a selector."""
    selectors = range(variables + 1, variables + 1 + len(clauses))
    guarded, costs = [[*clause, -each] for clause, each in zip(clauses, selectors, strict=True)], []
    for name, key in _WITH_CORES.items():
        with PySatSolver(name=key, bootstrap_with=guarded) as peer:
            seconds, dropped = timed(_mend_by_cores, peer, list(selectors))
        agree(name, dropped, count)
        costs.append((seconds / count, name))
    return min(costs)


def _mending(settings: Settings, name: str, is_scattered: bool) -> list[Any]:
    size, count, rng = settings.size(100_000), settings.size(300), settings.rng()
    base = [clause for _, clause in WORKLOADS[name](rng, size)[1]]
    refused = set(Solver().try_formula(base))  # a sparse formula can have a conflict of its own
    base = [clause for index, clause in enumerate(base) if index not in refused]
    variables = size + 2 * count
    firsts = range(size + 1, variables, 2)
    clauses = _with_conflicts(base, firsts, rng, is_scattered)
    load, ours, plain = in_turns(
        settings,
        lambda: (timed(Solver, clauses)[0], count),
        lambda: timed(_mend, Solver(clauses)),
        lambda: timed(_skip_conflicts, clauses, variables),
    )
    few = _with_conflicts(base, firsts[:_SAMPLED_CONFLICTS], rng, is_scattered)
    best, peer = _peer_on_conflicts(few, variables, _SAMPLED_CONFLICTS)
    shape = f"{name}, {'scattered' if is_scattered else 'at the end'}"
    return [shape, 1e3 * load, 1e3 * ours, ours / load, 1e3 * best * count, peer, 1e3 * plain]


# The small calls. Each job returns the mean seconds of one.


def _changes(settings: Settings, base: list[Clause], size: int) -> float:
    """Each step flips a variable, and the call follows its snapshot, as it would in a search."""
    solver, seconds = Solver(base), []
    older, old = solver.snapshot(), solver.get_model() or []
    first, flips = older, set()
    with collector_paused():
        for variable in settings.rng().sample(range(1, size + 1), size // 20):
            if solver.try_clause([-variable if solver.value(variable) else variable]):
                newer, start = solver.snapshot(), time.perf_counter()
                changes = newer.changes_since(older)
                seconds.append(time.perf_counter() - start)
                flips ^= set(map(abs, changes))
                older = newer
    moved = sorted(set(solver.get_model() or ()) - set(old), key=abs)
    agree("changes_since", older.changes_since(first), moved)
    agree("changes_since", flips, set(map(abs, moved)))
    return fmean(seconds)


def _levels(settings: Settings, workload: Workload) -> float:
    """At points of a search, a new scope denies a literal that the open scopes imply."""
    base, steps = workload
    solver, rng, seconds = Solver(base), settings.rng(), []
    for start in range(0, settings.size(len(steps)), 100):
        play(solver, steps[start : start + 100])
        if implied := solver.propagate(since=0)[1]:
            with solver.scope(), collector_paused():
                solver.add_clause([-rng.choice(implied)])
                began = time.perf_counter()
                levels = solver.get_levels()
                seconds.append(time.perf_counter() - began)
                explanation = solver.explain()
                assert levels and explanation
                agree("get_levels", levels[::-1][:2] <= explanation.levels[::-1][:2], True)
    return fmean(seconds)


def _a_step(solver: Solver | Search, steps: list[Step]) -> float:
    return timed(play, solver, steps)[0] / len(steps)


def _picks(settings: Settings) -> Iterator[tuple[str, Callable[[], float]]]:
    size, rng = settings.size(20_000), settings.rng()
    picks = [("ask", [rng.randint(1, size)]) for _ in range(size)]
    for kind, standing in product((Solver, Search), ([], [size // 3])):
        solver = kind()
        solver.add_at_most_one(range(1, size + 1))
        agree("at most one", solver.prefer(standing), [])
        agree("at most one", solver.solve_many([[1], [size], [1, size]]), [True, True, False])
        holds = "another holds" if standing else "none holds"
        name = f"Pick one of {size:,} on a `{kind.__name__}`, while {holds}"
        yield name, partial(_a_step, solver, picks)


def _small_calls(settings: Settings) -> list[list[Any]]:
    size = settings.size(100_000)
    steps = WORKLOADS["sparse"](settings.rng(), size)[1]
    search = WORKLOADS["backtrack"](settings.rng(), size)
    jobs = {
        "A step of `sparse`": lambda: _a_step(Solver(), steps),
        "`changes_since`, one step apart": partial(_changes, settings, search[0], size),
        "`get_levels`, in a scope of `backtrack`": partial(_levels, settings, search),
        **dict(_picks(settings)),
    }
    times = in_turns(settings, *(lambda job=job: (job(), None) for job in jobs.values()))
    return [[name, 1e6 * each, each / times[0]] for name, each in zip(jobs, times, strict=True)]


def report(settings: Settings) -> None:
    _windows(settings)
    mended = f"Mend {settings.size(300)} conflicts"
    table(
        [
            mended,
            "Load, ms",
            "inc2sat, ms",
            "Loads",
            "Fastest peer, ms",
            "Which",
            "Plain Python, ms",
        ],
        (
            _mending(settings, name, each)
            for name in ("sparse", "planted")
            for each in (False, True)
        ),
    )
    table(["Call", "µs", "Steps"], _small_calls(settings))
