"""The product models to measure, their peers, and the tables that compare them."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import geometric_mean

from pysat.solvers import Solver as Peer

from benchmarks.timing import Settings, table
from benchmarks.workloads import Clause
from inc2sat import Search, read_dimacs

PEERS = ("minisat22", "cadical195")


def solved_peer(name: str, clauses: list[Clause]) -> Peer:
    peer = Peer(name, clauses)
    peer.solve()
    return peer


def product_lines(settings: Settings) -> Iterator[tuple[str, list[Clause]]]:
    """Yield those that have a product, the smallest file first."""
    if settings.features is None:
        yield "a generated tree", _tree(settings)
        return
    for path in sorted(settings.features.iterdir(), key=lambda path: path.stat().st_size):
        if {".cnf", ".dimacs"}.intersection(path.suffixes):
            clauses = list(read_dimacs(path, keep_long_clauses=True))
            if Search(clauses).solve():
                yield path.name.split(".cnf")[0].split(".dimacs")[0], clauses


def _tree(settings: Settings) -> list[Clause]:
    """Each feature needs its parent, and each parent needs one of its four children."""
    parents = range(1, settings.size(2500))
    children = {parent: range(4 * parent - 2, 4 * parent + 2) for parent in parents}
    clauses = [[-child, parent] for parent in parents for child in children[parent]]
    return [[1], *clauses, *([-parent, *children[parent]] for parent in parents)]


def ratio_table(header: list[str], rows: list[list]) -> None:
    """Print rows that end in two costs, each with their ratio, and then the mean of those."""
    ratios = [row[-1] / row[-2] for row in rows]
    mean = ["Geometric mean", *[""] * (len(header) - 1), geometric_mean(ratios or [1])]
    table([*header, "Ratio"], [*([*row, x] for row, x in zip(rows, ratios, strict=True)), mean])
