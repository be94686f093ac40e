"""`Search` on hard formulas that are solved once, beside MiniSat and CaDiCaL."""

from __future__ import annotations

import itertools
import random
from collections.abc import Iterator
from typing import Any

from benchmarks.product_lines import PEERS, Peer
from benchmarks.timing import Settings, agree, table, timed
from benchmarks.workloads import Clause
from inc2sat import Search


def random_3sat(rng: random.Random, variables: int, clauses: int) -> list[Clause]:
    triples = (rng.sample(range(1, variables + 1), 3) for _ in range(clauses))
    return [[rng.choice((1, -1)) * each for each in triple] for triple in triples]


def _hard_formulas(settings: Settings) -> Iterator[list[Any]]:
    rng, size, holes = settings.rng(), 60 if settings.quick else 200, 5 if settings.quick else 8
    at_threshold = [random_3sat(rng, size, size * 426 // 100) for _ in range(10)]
    seats = [list(range(holes * bird + 1, holes * bird + holes + 1)) for bird in range(holes + 1)]
    pairs = (itertools.combinations(hole, 2) for hole in zip(*seats, strict=True))
    families = {
        f"Ten random 3-SAT formulas at the threshold, n = {size}": at_threshold,
        f"{holes + 1} pigeons": [seats + [[-a, -b] for each in pairs for a, b in each]],
    }
    for name, formulas in families.items():
        ours, verdicts = timed(list, (Search(each).solve() for each in formulas))
        runs = [timed(list, (Peer(p, each).solve() for each in formulas)) for p in PEERS]
        agree(name, verdicts, *(theirs for _, theirs in runs))
        yield [name, 1e3 * ours, 1e3 * min(runs)[0], ours / min(runs)[0]]


def report(settings: Settings) -> None:
    header = ["Hard formula", "`Search`, ms", "The faster peer, ms", "Times"]
    table(header, _hard_formulas(settings))
