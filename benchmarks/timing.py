"""Settings, the timed loop, and tables."""

from __future__ import annotations

import gc
import random
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

from benchmarks.workloads import Step


class Settings(NamedTuple):
    quick: bool
    seed: int
    chart: Path | None = None
    features: Path | None = None
    plans: Path | None = None
    shops: Path | None = None
    models: Path | None = None

    @property
    def repeats(self) -> int:
        return 2 if self.quick else 7

    def size(self, full: int) -> int:
        return full // 50 if self.quick else full

    def rng(self) -> random.Random:
        return random.Random(self.seed)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Otherwise whoever allocates next pays for a walk over the benchmark's own data."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def timed(job: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """Return the seconds that a call took, and its result."""
    with collector_paused():
        start = time.perf_counter()
        result = job(*arguments)
        return time.perf_counter() - start, result


def in_turns(settings: Settings, *jobs: Callable[[], tuple[float, Any]]) -> list[float]:
    """Run timed jobs in alternation, compare their results, and return their median seconds."""
    rounds = [[job() for job in jobs] for _ in range(settings.repeats)]
    agree("a job", *(result for each in rounds for _, result in each))
    return [median(seconds for seconds, _ in runs) for runs in zip(*rounds, strict=True)]


def play(solver: Any, steps: Iterable[Step]) -> list[bool]:
    """Run steps, and return their verdicts. Every contestant goes through this same loop."""
    add, ask, push, pop = solver.add_clause, solver.solve, solver.push, solver.pop
    verdicts = []
    for kind, argument in steps:
        if kind == "add":
            verdicts.append(add(argument))
        elif kind == "ask":
            verdicts.append(ask(argument))
        elif kind == "push":
            push()
        else:
            pop()
    return verdicts


def agree(what: str, *results: object) -> None:
    if any(result != results[0] for result in results):
        raise SystemExit(f"{what}: the contestants disagree")


def figure(value: object) -> str:
    """Three significant digits."""
    if not isinstance(value, float):
        return f"{value:,}" if isinstance(value, int) else str(value)
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(header)} |\n|---|{'--:|' * (len(header) - 1)}")
    for row in rows:
        print(f"| {' | '.join(map(figure, row))} |", flush=True)
