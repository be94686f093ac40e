"""Loading and solving a whole formula: from an array, from lists, and from a file."""

from __future__ import annotations

import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from acl_cpp.twosat import two_sat
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from benchmarks.isolated import isolated
from benchmarks.timing import Settings, agree, table, timed
from inc2sat import Solver, write_dimacs


def formula(kind: str, variables: int, seed: int) -> Any:
    """An (m, 2) array: 0.9 random clauses a variable, 4 planted ones, or one shuffled cycle."""
    rng = np.random.default_rng(seed)
    hidden = rng.permutation(variables) + 1
    hidden *= rng.choice([1, -1], variables)
    if kind == "cycle":
        return rng.permutation(np.stack([-hidden, np.roll(hidden, 1)], axis=1))
    shape = (variables * 9 // 10 if kind == "random" else 4 * variables, 2)
    clauses = rng.integers(1, variables + 1, shape) * rng.choice([1, -1], shape)
    if kind == "planted":
        clauses[:, 0] = rng.choice(hidden, len(clauses))
    return clauses


def _inc2sat(clauses: Any, variables: int) -> bool:
    return Solver(clauses).solve()


def _scipy(clauses: Any, variables: int) -> bool:
    literals = (2 * np.abs(clauses) + (clauses < 0)).astype(np.int32)
    ends = (literals ^ 1).ravel(), literals[:, ::-1].ravel()
    graph = csr_matrix((np.ones(literals.size), ends), shape=(2 * variables + 2,) * 2)
    labels = connected_components(graph, connection="strong")[1]
    return not (labels[::2] == labels[1::2]).any()


def _atcoder(clauses: Any, variables: int) -> bool:
    solver = two_sat(variables + 1)
    add = solver.add_clause
    for a, b in clauses:
        add(abs(a), a > 0, abs(b), b > 0)
    return bool(solver.satisfiable())


def _in_memory(
    solve: Callable[..., bool], lists: bool, kind: str, variables: int, seed: int
) -> Any:
    ceiling = resource.getrlimit(resource.RLIMIT_STACK)[1]
    resource.setrlimit(resource.RLIMIT_STACK, (ceiling, ceiling))  # the AtCoder search recurses
    clauses = formula(kind, variables, seed)
    return timed(solve, clauses.tolist() if lists else clauses, variables)


def _command(command: list[str]) -> tuple[float, int]:
    return timed(lambda: subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode)


def _compare(ours: Callable[[], Any], theirs: Callable[[], Any], repeats: int) -> list[Any]:
    runs = [(ours(), theirs()) for _ in range(repeats)]
    cost = median(mine[0] for mine, _ in runs)
    if any(other is None for _, other in runs):
        return [cost, "crashed", ""]
    agree("whole formula", *(result[1] for run in runs for result in run))
    rival = median(other[0] for _, other in runs)
    return [cost, rival, rival / cost]


def _rows(kind: str, settings: Settings) -> Iterator[list[Any]]:
    job = kind, settings.size(1_000_000), settings.seed
    repeats = 1 if settings.quick else 5

    def run(solve: Callable[..., bool], lists: bool) -> Callable[[], Any]:
        return lambda: isolated(_in_memory, solve, lists, *job)

    yield [
        f"{kind}, NumPy array",
        "SciPy",
        *_compare(run(_inc2sat, False), run(_scipy, False), repeats),
    ]
    yield [
        f"{kind}, lists",
        "AtCoder",
        *_compare(run(_inc2sat, True), run(_atcoder, True), repeats),
    ]
    if not shutil.which("cadical"):
        yield [f"{kind}, file", "cadical", "", "not installed", ""]
        return
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "formula.cnf"))
        write_dimacs(formula(*job), path)
        ours, theirs = [sys.executable, "-m", "inc2sat", "solve", path], ["cadical", "-q", path]
        yield [
            f"{kind}, file",
            "cadical",
            *_compare(lambda: _command(ours), lambda: _command(theirs), repeats),
        ]


def report(settings: Settings) -> None:
    rows = (row for kind in ("random", "planted") for row in _rows(kind, settings))
    table(["Formula", "Peer", "inc2sat, s", "Peer, s", "Ratio"], rows)
