"""The node that keeps tasks apart (the disjunctive constraint), and tests of whether they fit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from heapq import heappop, heappush
from itertools import combinations, pairwise
from typing import Any as Anything
from typing import NamedTuple

from inc2sat._base.clock import Clock
from inc2sat._base.text import joined, text_of
from inc2sat._problem.language.logic import All, Any, LinearInequality, Not, load_terms, save_terms
from inc2sat._problem.language.nodes import (
    Encoded,
    Encoder,
    Fact,
    Goal,
    Node,
    Reader,
    Reasoner,
    Summary,
    ValueOf,
    Writer,
    bottom_up,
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

    It is *plain* if each start is a number, or an integer plus a number. An encoder may then take
    it whole. Otherwise, and where it is to fail, it stands for a choice of order for each pair of
    tasks. Only an `OptionalNoOverlap` has any `presences`.
    """

    __slots__ = ("_decomposed", "_orders", "is_plain", "presences", "tasks")

    def __init__(self, tasks: Sequence[Task], presences: Mapping[int, Node]) -> None:
        self.tasks = tasks
        self.presences = presences  # by the places of the optional tasks
        self.is_plain = all(
            len(task.terms) < 2 and all(x.vertex and task.terms[x] == 1 for x in task.terms)
            for task in tasks
        )
        self._orders: dict[tuple[int, int], Node] = {}  # by pair of tasks, made when first needed
        self._decomposed: Node | None = None

    def variables(self) -> Iterable[Variable]:
        return {each: None for task in self.tasks for each in task.terms}

    def parameters(self) -> object:
        return self.tasks, list(self.presences)

    def decomposed(self, clock: Clock) -> Node:
        if self._decomposed is None:
            self._decomposed = self._apart(combinations(range(len(self.tasks)), 2), clock)
        return self._decomposed

    def _apart(self, pairs: Iterable[tuple[int, int]], clock: Clock) -> Node:
        choices = []
        for pair in pairs:
            clock.step()
            if pair not in self._orders:
                orders = _orders(self.tasks[pair[0]], self.tasks[pair[1]])
                absences = [Not(self.presences[each]) for each in pair if each in self.presences]
                self._orders[pair] = Any((*(LinearInequality(*x) for x in orders), *absences))
            choices.append(self._orders[pair])
        return All(tuple(choices))

    def _is_split(self, holds: bool) -> bool:
        """`split` has no clock, so it leaves the pairs of many tasks to `encode`."""
        return len(self.tasks) <= _FEW_TASKS and not (holds and self.is_plain)

    def split(self, holds: bool, is_conjunction: bool) -> list[Goal] | None:
        return [(self.decomposed(Clock()), holds)] if self._is_split(holds) else None

    def evaluate(self, value_of: ValueOf, true_operands: int) -> bool:
        return are_apart(self.tasks, value_of)

    def inputs(self, holds: bool) -> list[Goal]:
        return self.split(holds, True) or [(each, not holds) for each in self.operands]

    def encode(self, holds: bool, inputs: list[Encoded], encoder: Encoder[Encoded]) -> Encoded:
        if self._is_split(holds):
            return inputs[0]
        tasks, given = list(self.tasks), dict(zip(self.presences, inputs, strict=True))
        if holds and self.is_plain:
            for place, absence in given.items():
                tasks[place] = tasks[place]._replace(absence=absence)
            if (whole := encoder.no_overlap(tasks)) is not None:
                return whole
        outer, inner = [encoder.conjunction, encoder.disjunction][:: 1 if holds else -1]
        choices = []
        for pair in combinations(range(len(tasks)), 2):
            orders = _orders(tasks[pair[0]], tasks[pair[1]])
            parts = [LinearInequality(*each).encode(holds, [], encoder) for each in orders]
            choices.append(inner(parts + [given[each] for each in pair if each in given]))
        return outer(choices)

    # Explaining. An overload is the shortest reason, so it waits until the windows are known.

    def refute(self, holds: bool, reasoner: Reasoner[Fact]) -> list[Fact] | None:
        """An overload is left to `enforce`, which has words for it."""
        is_small = len(self.tasks) <= (2 if holds else _FEW_TASKS)
        return self.decomposed(reasoner.clock).refute(holds, reasoner) if is_small else None

    def enforce(self, holds: bool, reasoner: Reasoner[Fact]) -> None:
        if not (holds and self.is_plain):
            self.decomposed(reasoner.clock).enforce(holds, reasoner)
        elif not reasoner.postpone():
            present = self._present(reasoner)
            spans = {place: _span(self.tasks[place], reasoner) for place in present}
            if overload := overload_among(spans):
                reasoner.fail(self._causes(overload, present, reasoner), self._words(overload))
            pairs = combinations(self._narrowed(reasoner), 2)
            # Nothing follows from a pair unless one of its tasks is known to be present.
            useful = (pair for pair in pairs if pair[0] in present or pair[1] in present)
            self._apart(useful, reasoner.clock).enforce(True, reasoner)

    def cases(self) -> Sequence[Node]:
        return self.operands

    def _present(self, reasoner: Reasoner[Fact]) -> dict[int, list[Fact]]:
        """Return the places of the tasks that are known to take room, each with the reason."""
        reasons = {place: reasoner.refute((node, False)) for place, node in self.presences.items()}
        found = ((place, reasons.get(place, [])) for place in range(len(self.tasks)))
        return {place: facts for place, facts in found if facts is not None}

    def _narrowed(self, reasoner: Reasoner[Fact]) -> Iterator[int]:
        """Yield the tasks worth deducing from in pairs: of many, those with narrowed windows."""
        for place, task in enumerate(self.tasks):
            if len(self.tasks) <= _FEW_TASKS or all(
                reasoner.window(x) != (x.low, x.high) or x.low == x.high for x in task.terms
            ):
                yield place

    def _causes(
        self, overload: Overload, present: Mapping[int, list[Fact]], reasoner: Reasoner[Fact]
    ) -> list[Fact]:
        """Return why each of its tasks takes room, and can neither start earlier nor end later."""
        causes: list[Fact] = []
        for place in overload.places:
            terms, offset, length, _ = self.tasks[place]
            too_late = offset + length - overload.end - 1
            causes += present[place]
            causes += reasoner.refute_inequality(terms, overload.start - offset - 1) or ()
            causes += reasoner.refute_inequality(negated_terms(terms), too_late) or ()
        return causes

    def _words(self, overload: Overload) -> Summary:
        tasks = [self.tasks[place] for place in overload.places]
        start, end, work = map(text_of, overload[1:])
        return Summary(
            f"{_named(tasks)} must run between {start} and {end}",
            [integer for task in tasks for integer in task.terms],
            f"lets only one run at a time, and together they take {work}",
        )

    def describe(self, holds: bool) -> str | None:
        if self.presences or not self.tasks[1:]:
            return None
        return f"{'none' if holds else 'some'} of {_named(self.tasks)} overlap"

    def save(self, writer: Writer) -> list[Anything]:
        return [[[save_terms(x.terms, writer), *map(writer.integer, x[1:3])] for x in self.tasks]]

    @classmethod
    def load(cls, fields: list[Anything], reader: Reader) -> Node:
        [items] = fields
        return cls(_load_tasks(items, reader), {})


class OptionalNoOverlap(NoOverlap, saved_as="optional no overlap"):
    """Some of its tasks take room only if their *presences* hold, which are its operands."""

    __slots__ = ()

    @property
    def operands(self) -> tuple[Node, ...]:
        return tuple(self.presences.values())

    def evaluate(self, value_of: ValueOf, true_operands: int) -> bool:
        """It has to know which operands hold, and so walks them itself, without recursion."""
        truth: dict[Node, bool] = {}
        for node in bottom_up(self):
            if isinstance(node, OptionalNoOverlap):
                absent = {place for place, each in node.presences.items() if not truth[each]}
                tasks = [task for place, task in enumerate(node.tasks) if place not in absent]
                truth[node] = are_apart(tasks, value_of)
            else:
                truth[node] = node.evaluate(value_of, sum(map(truth.__getitem__, node.operands)))
        return truth[self]

    def save(self, writer: Writer) -> list[Anything]:
        """Each task also has the place of its presence among the nodes, or else None."""
        [items] = super().save(writer)
        saved = {place: writer.place(node) for place, node in self.presences.items()}
        return [[[*item, saved.get(place)] for place, item in enumerate(items)]]

    @classmethod
    def load(cls, fields: list[Anything], reader: Reader) -> Node:
        [items] = fields
        tasks = _load_tasks([item[:-1] for item in items], reader)
        presences = {i: reader.node(item[3]) for i, item in enumerate(items) if item[3] is not None}
        if not presences:
            raise ValueError
        return cls(tasks, presences)


def _load_tasks(items: Anything, reader: Reader) -> list[Task]:
    tasks = [
        Task(load_terms(named, reader), reader.integer(offset), reader.integer(length))
        for named, offset, length in items
    ]
    if type(items) is not list or any(each.length <= 0 for each in tasks) or too_wide(tasks):
        raise ValueError
    return tasks


def _span(task: Task, reasoner: Reasoner[Fact]) -> Span:
    low, high = reasoner.window(*task.terms) if task.terms else (0, 0)
    return low + task.offset, high + task.offset + task.length, task.length


def _named(tasks: Sequence[Task]) -> str:
    names = [
        sum_text(terms, offset) if terms else f"the task at {text_of(offset)}"
        for terms, offset, _, _ in tasks[:_MOST_NAMED]
    ]
    if len(tasks) > _MOST_NAMED:
        names[-1] = f"{len(tasks) - _MOST_NAMED + 1:,} more tasks"
    return joined(names)


def are_apart(tasks: Sequence[Task], value_of: ValueOf) -> bool:
    times = sorted((total(terms, value_of) + offset, length) for terms, offset, length, _ in tasks)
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


def overload_among(tasks: Mapping[int, Span]) -> Overload | None:
    """Do as `find_overload` for those of a machine's tasks that are given, by their places."""
    found, places = find_overload(list(tasks.values())), list(tasks)
    return found and found._replace(places=[places[each] for each in found.places])


def find_overload(tasks: Sequence[Span]) -> Overload | None:
    """Return the overload that ends earliest, and then starts latest. It takes n log n."""
    end = next((deadline for deadline, time in completions(tasks) if time > deadline), None)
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


def completions(tasks: Sequence[Span]) -> Iterator[tuple[int, int]]:
    """Yield each deadline, and when its task is done if interruptions are allowed.

    It always works on what is due first (Jackson's rule). No schedule has a smaller worst delay, so
    this meets all deadlines unless there is an overload (Horn, 1974).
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
        else:
            yield deadline, (time := time + left)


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
