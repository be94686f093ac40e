"""Orders and shapes chosen to make a step's cost grow with the formula."""

from __future__ import annotations

import math
import random
from collections.abc import Callable

from benchmarks.scaling import work_per_step
from benchmarks.timing import Settings, table
from benchmarks.workloads import Clause, Step, Workload


def _adds(clauses: list[Clause]) -> list[Step]:
    return [("add", clause) for clause in clauses]


def _tries(scopes: list[list[Clause]], times: int) -> list[Step]:
    return [
        step for scope in scopes for step in [("push", None), *_adds(scope), ("pop", None)]
    ] * times


def _chain(first: int, last: int) -> list[Clause]:
    return [[-variable, variable + 1] for variable in range(first, last)]


def hub(rng: random.Random, n: int) -> Workload:
    """One variable gains edges in and out."""
    clauses = [[-1, other] if other % 2 else [-other, 1] for other in range(2, n)]
    rng.shuffle(clauses)
    return [[-other, n + other] for other in range(2, n)], _adds(clauses)


def grid(rng: random.Random, n: int) -> Workload:
    """A square grid's edges, right and down, in random order."""
    side = math.isqrt(n)
    cells = [rng.choice((cell, -cell)) for cell in range(1, side * side + 1)]
    clauses = [[-cells[i], cells[i + 1]] for i in range(len(cells)) if (i + 1) % side]
    clauses += [[-cells[i], cells[i + side]] for i in range(len(cells) - side)]
    rng.shuffle(clauses)
    return [], _adds(clauses)


def random_dag(rng: random.Random, n: int) -> Workload:
    """Three implications a variable, between any two in a hidden order."""
    hidden = [rng.choice((v, -v)) for v in rng.sample(range(1, n + 1), n)]
    pairs = (sorted(rng.sample(range(n), 2)) for _ in range(3 * n))
    return [], _adds([[-hidden[early], hidden[late]] for early, late in pairs])


def one_place(rng: random.Random, n: int) -> Workload:
    """Each variable goes between the previous one and the same last one."""
    return [], _adds([clause for v in range(2, n) for clause in ([-v, v + 1], [-v - 1, 1])])


def deep_scopes(rng: random.Random, n: int) -> Workload:
    """One more variable joins a component in each of n nested scopes."""
    steps = [s for v in range(2, n) for s in [("push", None), *_adds([[-1, v], [1, -v]])]]
    return [], steps + [("pop", None)] * (n - 2)


def tied_hubs(rng: random.Random, n: int) -> Workload:
    """Two variables that each imply half of the rest, merged and parted over and over."""
    return [[-1 - v % 2, v] for v in range(3, n)], _tries([[[-1, 2], [1, -2]]], 10_000)


def swapped_hubs(rng: random.Random, n: int) -> Workload:
    """Two variables, each with many edges in and out, ordered one way and then the other."""
    base = [[-1 - v % 2, v] if v % 4 < 2 else [-v, 1 + v % 2] for v in range(3, n)]
    return base, _tries([[[-1, 2]], [[-2, 1]]], 20)


def flipped_chain(rng: random.Random, n: int) -> Workload:
    """A whole chain is forced true, then false, in turn."""
    return _chain(1, n), _tries([[[1]], [[-n]]], 20)


def reclosed_cycle(rng: random.Random, n: int) -> Workload:
    """A whole chain is closed into a cycle and opened again."""
    return _chain(1, n), _tries([[[-n, 1]]], 20)


SHAPES: list[Callable[[random.Random, int], Workload]] = [
    hub,
    grid,
    random_dag,
    one_place,
    deep_scopes,
    tied_hubs,
    swapped_hubs,
    flipped_chain,
    reclosed_cycle,
]


def report(settings: Settings) -> None:
    sizes = settings.size(10_000), settings.size(100_000)
    rows = []
    for build in SHAPES:
        few, many = (work_per_step(build(settings.rng(), size)) for size in sizes)
        rows.append([(build.__doc__ or "").rstrip("."), few[0], *many])
    table(
        ["Shape", *(f"Edges a step, n = {size:,}" for size in sizes), f"µs at {sizes[1]:,}"], rows
    )
