"""The node that keeps tasks apart (the disjunctive constraint), and tests of whether they fit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import combinations, pairwise
from typing import Any as Anything
from typing import NamedTuple

from inc2sat._base.clock import Clock
from inc2sat._base.text import joined, text_of
from inc2sat._problem.language.logic import All, Any, LinearInequality, load_terms, save_terms
from inc2sat._problem.language.nodes import (
    Encoded,
    Encoder,
    Fact,
    Goal,
    Node,
    Reader,
    Reasoner,
    ValueOf,
    Writer,
)
from inc2sat._problem.language.variables import (
    Task,
    Terms,
    Variable,
    combined_terms,
    negated_terms,
    sum_text,
    total,
)

Span = tuple[int, int, int]  # a task's earliest start, its latest end, and its length
_FEW_TASKS = 24  # up to which an explanation may look at every pair
_MOST_NAMED = 4


class Overload(NamedTuple):
    """Some tasks on one machine that need more time than their common window has."""

    places: list[int]  # the indices of the tasks, which all lie between `start` and `end`
    start: int
    end: int
    work: int  # their total length


class NoOverlap(Node, saved_as="no overlap"):
    """No two of some tasks run at the same time. Each has a positive length.

    An encoder may take it whole if each start is a number, or an integer plus a number. Otherwise,
    and where it is to fail, it stands for a choice of order for each pair of tasks.
    """

    __slots__ = ("_decomposed", "_is_plain", "_orders", "tasks")

    def __init__(self, tasks: Sequence[Task]) -> None:
        self.tasks = tasks
        self._is_plain = all(
            len(task.terms) < 2 and all(x.vertex and task.terms[x] == 1 for x in task.terms)
            for task in tasks
        )
        self._orders: dict[tuple[int, int], Node] = {}  # by pair of tasks, made when first needed
        self._decomposed: Node | None = None

    def variables(self) -> Iterable[Variable]:
        return {each: None for task in self.tasks for each in task.terms}

    def parameters(self) -> object:
        return self.tasks

    def decomposed(self, clock: Clock) -> Node:
        if self._decomposed is None:
            self._decomposed = self._apart(range(len(self.tasks)), clock)
        return self._decomposed

    def _apart(self, places: Iterable[int], clock: Clock) -> Node:
        choices = []
        for pair in combinations(places, 2):
            clock.step()
            if pair not in self._orders:
                orders = _orders(self.tasks[pair[0]], self.tasks[pair[1]])
                self._orders[pair] = Any(tuple(LinearInequality(*each) for each in orders))
            choices.append(self._orders[pair])
        return All(tuple(choices))

    def split(self, holds: bool, is_conjunction: bool) -> list[Goal] | None:
        """There is no clock here, so a quadratic split of many plain tasks is left to `encode`."""
        if self._is_plain and (holds or len(self.tasks) > _FEW_TASKS):
            return None
        return [(self.decomposed(Clock()), holds)]

    def evaluate(self, value_of: ValueOf, true_operands: int) -> bool:
        return are_apart(self.tasks, value_of)

    def inputs(self, holds: bool) -> list[Goal]:
        return self.split(holds, True) or []

    def encode(self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]) -> Encoded:
        whole = inputs[0] if inputs else encoder.no_overlap(self.tasks) if holds else None
        if whole is not None:
            return whole
        outer, inner = [encoder.conjunction, encoder.disjunction][:: 1 if holds else -1]
        return outer(
            [
                inner([LinearInequality(*x).encode(holds, [], encoder) for x in _orders(*pair)])
                for pair in combinations(self.tasks, 2)
            ]
        )

    # Explaining. An overload is the shortest reason, so it waits until the windows are known.

    def refute(self, holds: bool, reasoner: Reasoner[Fact]) -> list[Fact] | None:
        """An overload is left to `enforce`, which has words for it."""
        is_small = len(self.tasks) <= (2 if holds else _FEW_TASKS)
        return self.decomposed(reasoner.clock).refute(holds, reasoner) if is_small else None

    def enforce(self, holds: bool, reasoner: Reasoner[Fact]) -> None:
        if not (holds and self._is_plain):
            self.decomposed(reasoner.clock).enforce(holds, reasoner)
        elif not reasoner.postpone():
            if overload := self._overload(reasoner):
                reasoner.fail(self._causes(overload, reasoner), self._words(overload))
            self._apart(self._narrowed(reasoner), reasoner.clock).enforce(True, reasoner)

    def _starts(self, reasoner: Reasoner[Fact]) -> Iterator[tuple[int, int]]:
        for terms, offset, _ in self.tasks:
            low, high = reasoner.window(*terms) if terms else (0, 0)
            yield low + offset, high + offset

    def _overload(self, reasoner: Reasoner[Fact]) -> Overload | None:
        pairs = zip(self._starts(reasoner), (task.length for task in self.tasks), strict=True)
        return find_overload([(low, high + length, length) for (low, high), length in pairs])

    def _narrowed(self, reasoner: Reasoner[Fact]) -> Iterator[int]:
        """Yield the tasks worth deducing from in pairs: of many, those with narrowed windows."""
        for place, (terms, _, _) in enumerate(self.tasks):
            if len(self.tasks) <= _FEW_TASKS or all(
                reasoner.window(x) != (x.low, x.high) or x.low == x.high for x in terms
            ):
                yield place

    def _causes(self, overload: Overload, reasoner: Reasoner[Fact]) -> list[Fact]:
        """Return why none of its tasks can start earlier or end later."""
        causes: list[Fact] = []
        for terms, offset, length in map(self.tasks.__getitem__, overload.places):
            too_late = offset + length - overload.end - 1
            causes += reasoner.refute_inequality(terms, overload.start - offset - 1) or ()
            causes += reasoner.refute_inequality(negated_terms(terms), too_late) or ()
        return causes

    def _words(self, overload: Overload) -> tuple[str, str]:
        names = _named([self.tasks[place] for place in overload.places])
        start, end, work = map(text_of, overload[1:])
        return (
            f"{names} must run between {start} and {end}",
            f"lets only one run at a time, and together they take {work}",
        )

    def describe(self, holds: bool) -> str | None:
        return (
            f"{'none' if holds else 'some'} of {_named(self.tasks)} overlap"
            if self.tasks[1:]
            else None
        )

    def save(self, writer: Writer) -> list[Anything]:
        return [[[save_terms(x, writer), *map(writer.integer, rest)] for x, *rest in self.tasks]]

    @classmethod
    def load(cls, fields: list[Anything], reader: Reader) -> Node:
        [items] = fields
        tasks = [
            Task(load_terms(named, reader), reader.integer(offset), reader.integer(length))
            for named, offset, length in items
        ]
        if type(items) is not list or any(each.length <= 0 for each in tasks) or too_wide(tasks):
            raise ValueError
        return cls(tasks)


def _named(tasks: Sequence[Task]) -> str:
    names = [
        sum_text(terms, offset) if terms else f"the task at {text_of(offset)}"
        for terms, offset, _ in tasks[:_MOST_NAMED]
    ]
    if len(tasks) > _MOST_NAMED:
        names[-1] = f"{len(tasks) - _MOST_NAMED + 1:,} more tasks"
    return joined(names)


def are_apart(tasks: Sequence[Task], value_of: ValueOf) -> bool:
    times = sorted((total(terms, value_of) + offset, length) for terms, offset, length in tasks)
    return all(start + length <= then for (start, length), (then, _) in pairwise(times))


def too_wide(tasks: Sequence[Task]) -> Terms | None:
    """Return the difference of some two starts that has over two integers, if there is one."""
    for one in tasks:
        for other in tasks if len(one.terms) > 1 else ():
            if len(terms := combined_terms(one.terms, other.terms, -1)) > 2:
                return terms
    return None


def _orders(one: Task, other: Task) -> list[tuple[Terms, int]]:
    """Return as inequalities that the one ends before the other starts, and the reverse."""
    return [
        (combined_terms(first.terms, then.terms, -1), then.offset - first.offset - first.length)
        for first, then in ((one, other), (other, one))
    ]


def find_overload(tasks: Sequence[Span]) -> Overload | None:
    """Return the overload that ends earliest, and then starts latest. It takes n log n."""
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
    """Return the starts of a schedule without interruptions (Schrage), if all tasks fit."""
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
