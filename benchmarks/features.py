"""`Search` on a folder of DIMACS files, and on hard formulas, beside MiniSat and CaDiCaL."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator
from statistics import geometric_mean, median
from typing import Any

from pysat.solvers import Solver as PySatSolver

from benchmarks.timing import Settings, against, agree, table, timed
from benchmarks.workloads import Clause
from inc2sat import Search, read_dimacs

_PEERS = ("minisat22", "cadical195")
_PATIENCE = 20  # seconds that a peer gets for a backbone, or for all its clicks
_JOBS = (  # each with its unit, and the ratios that it should reach on one file and on average
    ("Load, ms", 1e3, 0, 0),
    ("What-if, µs", 1e6, 5, 30),
    ("Backbone, ms", 1e3, 5, 20),
    ("Click, ms", 1e3, 2, 10),
)


class _OutOfPatience(Exception):
    pass


def _probed(peer: Any, choices: list[int], known: set[int], deadline: float) -> list[int]:
    """Probe each candidate. Filter them by every model, and set the phases against them."""
    peer.solve(choices)
    model = peer.get_model()
    forced = known | {*choices, *peer.propagate(choices)[1]}
    candidates = set(model) - forced
    while candidates:
        if time.perf_counter() > deadline:
            raise _OutOfPatience
        literal = candidates.pop()
        if peer.solve([*choices, -literal]):
            candidates.intersection_update(peer.get_model())
            peer.set_phases([-other for other in candidates])
        else:
            forced.add(literal)
            if not choices:
                peer.add_clause([literal])
    return sorted(forced, key=abs)


def _clicks(search: Search, settings: Settings) -> list[list[int]]:
    """Return the growing lists of choices of one user, who picks only what is still open."""
    rng, choices, clicks = settings.rng(), [], []
    while len(choices) < 20:
        decided = set(map(abs, search.backbone(choices) or ()))
        variables = [each for each in range(1, search.nof_vars() + 1) if each not in decided]
        if not variables:
            break
        choices = [*choices, rng.choice((1, -1)) * rng.choice(variables)]
        clicks.append(choices)
    return clicks


def _peer_costs(
    name: str, clauses: list[Clause], queries: list[Clause], clicks: list[Clause], ours: list[Any]
) -> list[float]:
    """Return the seconds of a load, a what-if, the backbone and a click. Some may be infinite."""
    verdicts, backbone, answers = ours
    load, peer = timed(lambda: _solved(PySatSolver(name, clauses)))
    with peer:
        seconds, theirs = timed(list, map(peer.solve, queries))
        agree("what-if", verdicts, theirs)
    costs, spent = [load, seconds / len(theirs)], []
    with _solved(PySatSolver(name, clauses)) as peer:
        try:
            seconds, forced = timed(_probed, peer, [], set(), time.perf_counter() + _PATIENCE)
            agree("backbone", backbone, forced)
            costs.append(seconds)
            deadline = time.perf_counter() + _PATIENCE
            for choices, answer in zip(clicks, answers, strict=True):
                seconds, forced = timed(_probed, peer, choices, set(forced), deadline)
                agree("click", answer, forced)
                spent.append(seconds)
        except _OutOfPatience:
            pass
    costs += [float("inf")] * (3 - len(costs))
    return [*costs, sum(spent) / len(spent) if spent else float("inf")]


def _solved(peer: Any) -> Any:
    peer.solve()
    return peer


def _measure(clauses: list[Clause], settings: Settings) -> list[list[float]] | None:
    """Return our costs and the faster peer's, as medians of the rounds that there is time for."""
    if not Search(clauses).solve():
        return None
    rounds, deadline = [], time.perf_counter() + _PATIENCE
    while len(rounds) < settings.repeats and time.perf_counter() < deadline:
        rounds.append(_round(clauses, settings))
    ours, *peers = (
        list(map(median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)
    )
    return [ours, list(map(min, *peers))]


def _round(clauses: list[Clause], settings: Settings) -> list[list[float]]:
    load, search = timed(Search, clauses)
    rng, variables = settings.rng(), range(1, search.nof_vars() + 1)
    sizes = (min(rng.randint(1, 3), len(variables)) for _ in range(1000))
    queries = [[rng.choice((1, -1)) * each for each in rng.sample(variables, k)] for k in sizes]
    what_ifs, verdicts = timed(list, map(search.solve, queries))
    search = Search(clauses)
    first, backbone = timed(search.backbone)
    clicks = _clicks(search.copy(), settings)
    clicking, answers = timed(list, map(search.backbone, clicks))
    ours = [load, what_ifs / len(queries), first, clicking / max(len(clicks), 1)]
    results = [verdicts, backbone, answers]
    return [ours, *(_peer_costs(name, clauses, queries, clicks, results) for name in _PEERS)]


def _product_lines(settings: Settings) -> Iterator[tuple[str, list[Clause]]]:
    if settings.features is None:
        yield "a generated tree", _tree(settings)
        return
    for path in sorted(settings.features.iterdir(), key=lambda path: path.stat().st_size):
        if {".cnf", ".dimacs"}.intersection(path.suffixes):
            name = path.name.split(".cnf")[0].split(".dimacs")[0]
            yield name, list(read_dimacs(path, keep_long_clauses=True))


def _tree(settings: Settings) -> list[Clause]:
    """Each feature needs its parent, and each parent needs one of its four children."""
    parents = range(1, settings.size(2500))
    children = {parent: range(4 * parent - 2, 4 * parent + 2) for parent in parents}
    clauses = [[-child, parent] for parent in parents for child in children[parent]]
    return [[1], *clauses, *([-parent, *children[parent]] for parent in parents)]


def _hard_formulas(settings: Settings) -> Iterator[list[Any]]:
    rng, size, holes = settings.rng(), 60 if settings.quick else 200, 5 if settings.quick else 8

    def threshold() -> list[Clause]:
        triples = (rng.sample(range(1, size + 1), 3) for _ in range(size * 426 // 100))
        return [[rng.choice((1, -1)) * each for each in triple] for triple in triples]

    seats = [list(range(holes * bird + 1, holes * bird + holes + 1)) for bird in range(holes + 1)]
    pairs = (itertools.combinations(hole, 2) for hole in zip(*seats, strict=True))
    families = {
        f"Ten random 3-SAT formulas at the threshold, n = {size}": [threshold() for _ in range(10)],
        f"{holes + 1} pigeons": [seats + [[-a, -b] for each in pairs for a, b in each]],
    }
    for name, formulas in families.items():
        ours, verdicts = timed(list, (Search(each).solve() for each in formulas))
        runs = [timed(list, (PySatSolver(p, each).solve() for each in formulas)) for p in _PEERS]
        agree(name, verdicts, *(theirs for _, theirs in runs))
        yield [name, 1e3 * ours, 1e3 * min(runs)[0], ours / min(runs)[0]]


def report(settings: Settings) -> None:
    lines = {name: _measure(clauses, settings) for name, clauses in _product_lines(settings)}
    for index, (job, unit, target, mean_target) in enumerate(_JOBS):
        rows, ratios = [], []
        for name, costs in lines.items():
            if costs is None:
                continue
            ours, theirs = costs[0][index], costs[1][index]
            if theirs == float("inf"):
                rows.append([name, unit * ours, "gave up", ""])
            else:
                ratios.append(theirs / ours)
                rows.append([name, unit * ours, unit * theirs, against(ratios[-1], target)])
        mean = [
            "Geometric mean",
            "",
            "",
            against(geometric_mean(ratios), mean_target) if ratios else "",
        ]
        table([job, "`Search`", "The faster peer", "Ratio"], [*rows, mean])
    table(
        ["Hard formula", "`Search`, ms", "The faster peer, ms", "Times"], _hard_formulas(settings)
    )
