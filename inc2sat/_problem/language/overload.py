"""Tasks on one machine, each in a window: whether they overload it, or plainly fit."""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heappop, heappush
from typing import NamedTuple

Span = tuple[int, int, int]  # a task's earliest start, its latest end, and its length


class Overload(NamedTuple):
    places: list[int]  # of some tasks, which all lie between the next two
    start: int
    end: int
    work: int  # their total length, which is more than that leaves


def find_overload(tasks: Sequence[Span]) -> Overload | None:
    """Return one that ends as early as any, and starts as late as it then can. It takes n log n."""
    end = _first_missed_deadline(tasks)
    if end is None:
        return None
    due = sorted((start, place) for place, (start, latest, _) in enumerate(tasks) if latest <= end)
    places, work = [], 0
    while True:
        start, place = due.pop()
        places.append(place)
        work += tasks[place][2]
        if start + work > end:
            return Overload(sorted(places), start, end, work)


def _first_missed_deadline(tasks: Sequence[Span]) -> int | None:
    """Always work on what is due first, and allow interruptions (Jackson's rule).

    That meets all deadlines unless there is an overload (Horn, 1974).
    """
    waiting = sorted(tasks, reverse=True)
    ready: list[tuple[int, int]] = []  # each with its deadline, and the work that is left
    time = 0
    while waiting or ready:
        if not ready:
            time = waiting[-1][0]
        while waiting and waiting[-1][0] <= time:
            heappush(ready, waiting.pop()[1:])
        deadline, left = heappop(ready)
        if waiting and time + left > waiting[-1][0]:
            heappush(ready, (deadline, time + left - waiting[-1][0]))
            time = waiting[-1][0]
        elif (time := time + left) > deadline:
            return deadline
    return None


def earliest_deadline_first(tasks: Sequence[Span]) -> list[int] | None:
    """Return the starts by the same rule without interruptions (Schrage), if all tasks fit."""
    waiting = sorted(range(len(tasks)), key=tasks.__getitem__, reverse=True)
    ready: list[tuple[int, int]] = []
    starts, time = [0] * len(tasks), min(tasks)[0] if tasks else 0
    while waiting or ready:
        if not ready:
            time = max(time, tasks[waiting[-1]][0])
        while waiting and tasks[waiting[-1]][0] <= time:
            heappush(ready, (tasks[waiting[-1]][1], waiting.pop()))
        deadline, place = heappop(ready)
        starts[place], time = time, time + tasks[place][2]
        if time > deadline:
            return None
    return starts
