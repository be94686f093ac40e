"""Schedules and windows for machines that have room to spare, found without any search.

All of this works on the constraint graph while no order on a machine is active. It moves the
graph's values, and the caller puts them back. A *side* is 0 for least values and 1 for greatest.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import compress, takewhile
from operator import is_not, ne

from inc2sat._base.clock import Clock
from inc2sat._difference.constraint_graph import ConstraintGraph
from inc2sat._difference.values import ORIGIN, VALUES_A_PAGE, Pages
from inc2sat._problem.encode.comparisons import as_bound
from inc2sat._problem.language.disjunctive import Span, completions
from inc2sat._problem.language.variables import Difference
from inc2sat._problem.smt.interface import Window

Tasks = dict[int, list[tuple[object, int, int]]]  # by vertex: a machine, an offset and a length
_Times = dict[object, list[tuple[int, int, int]]]  # by machine, rising: an end, a start, a vertex
_Timetables = dict[object, "_Timetable"]  # by machine
_TRIES_A_TASK = 4  # on average, since placing one task may displace another
_MOST_LIFTS = 8  # of one bound, by the work that must come before it


class Packer:
    def __init__(self, graph: ConstraintGraph, tasks: Tasks, clock: Clock) -> None:
        self._graph = graph
        self._tasks = tasks
        self._clock = clock
        self._value_of = graph.values.value_of
        self._windows = self._task_windows()
        self._first_values = {vertex: self._value_of(vertex) for vertex in tasks}

    def _task_windows(self) -> dict[int, Window]:
        found = self._graph.windows(list(self._tasks), [0] * len(self._tasks))
        return dict(zip(self._tasks, found, strict=True))

    def _go_to(self, side: int) -> None:
        """Put every task at one end of its window."""
        ends = self._windows.items()
        self._graph.assume([as_bound(x, window[side], not side) for x, window in ends if x], ())
        self._graph.drop_assumed()

    def _times(self, values: Mapping[int, int]) -> _Times:
        times = defaultdict(list)
        for vertex, value in values.items():
            for machine, offset, length in self._tasks.get(vertex, ()):
                times[machine].append((value + offset + length, value + offset, vertex))
        for each in times.values():
            each.sort()
        return times

    # Greedy schedules.

    def pack(self, goes_back: bool) -> bool:
        """Move each task to the nearest free time in one direction, or change nothing and fail.

        Fixed tasks are served first, and then those whose windows are narrower than all the work.
        Ties go by deadline, and then by the first values. Both respect the precedences.
        """
        before, sign = self._graph.values.freeze(), -1 if goes_back else 1
        work: dict[object, int] = defaultdict(int)
        for tasks in self._tasks.values():
            for machine, _, length in tasks:
                work[machine] += length
        most = max(work.values(), default=0)

        def rank(vertex: int) -> tuple[int, ...]:
            low, high = self._windows[vertex]
            times = self._value_of(vertex), low if goes_back else high, self._first_values[vertex]
            return high > low, high - low > most, sign * times[0], sign * times[1], sign * times[2]

        order = sorted(self._tasks, key=rank)
        if not (is_done := self._place_all(order, defaultdict(_Timetable), goes_back)):
            self._graph.values.restore(before)
        return is_done

    def _place_all(self, order: list[int], timetables: _Timetables, goes_back: bool) -> bool:
        """A task that another one drags from its place is placed again at once."""
        graph, due, placed = self._graph, order[::-1], set[int]()
        for _ in range(_TRIES_A_TASK * len(order)):
            if not due:
                break
            before, scanned = graph.values.freeze(), graph.scanned()
            if not self._place(vertex := due.pop(), timetables, goes_back):
                return False
            if graph.scanned() > scanned:  # or else no constraint has passed the move on
                displaced = [x for x in _changes(before, graph.values.freeze()) if x in placed]
                placed.difference_update(displaced)
                due += displaced
            placed.add(vertex)
        return not due

    def _place(self, vertex: int, timetables: _Timetables, goes_back: bool) -> bool:
        """Move a vertex until all its tasks are at free times, and book those."""
        graph, tasks = self._graph, self._tasks[vertex]
        while True:
            self._clock.step()
            free = value = self._value_of(vertex)
            for machine, offset, length in tasks:
                free = timetables[machine].free_start(free + offset, length, goes_back) - offset
            if free == value:
                break
            if vertex == ORIGIN:
                return False
            conflicts = graph.assume([as_bound(vertex, free, goes_back)], ())
            graph.drop_assumed()
            if conflicts:
                return False
        for machine, offset, length in tasks:
            timetables[machine].book(value + offset, length)
        return True

    # Inner windows, each end of which comes from a solution.

    def reach(self, targets: list[dict[int, int]]) -> list[set[int]]:
        """Return for each side the vertices that have their target values in some schedule.

        It packs all tasks at the far ends of their windows, and from there moves one vertex at a
        time. What fails gets another try from the near ends. The graph must stand on a schedule.
        """
        values, reached = self._graph.values, [set[int](), set[int]()]
        standing, bases = values.freeze(), dict[int, Pages]()
        for side, end in ((0, 1), (1, 0), (0, 0), (1, 1)):
            if len(reached[side]) < len(targets[side]):
                if end not in bases:
                    self._go_to(end)
                    bases[end] = values.freeze() if self.pack(bool(end)) else standing
                values.restore(bases[end])
                self._move_each(targets[side], reached[side], side)
        return reached

    def _move_each(self, targets: dict[int, int], reached: set[int], side: int) -> None:
        """Those that take the most others along go first."""
        graph, base = self._graph, self._graph.values.freeze()
        times = self._times({vertex: self._value_of(vertex) for vertex in self._tasks})
        reached.update(each for each in targets if self._value_of(each) == targets[each])
        for vertex in sorted(targets, key=targets.__getitem__, reverse=not side):
            if vertex not in reached:
                move = as_bound(vertex, targets[vertex], not side)
                moved = _changes(base, graph.what_if([move], {})[0] or base)
                if not self._fits(moved, times):
                    graph.assume([move], ())
                    graph.drop_assumed()
                    self._repair(vertex, moved, times, targets, side)
                    moved = _changes(base, graph.values.freeze())
                    graph.values.restore(base)
                    if not self._fits(moved, times):
                        continue
                reached.update([each for each in moved if targets.get(each) == moved[each]])

    def _repair(
        self, leader: int, moved: dict[int, int], base: _Times, ends: dict[int, int], side: int
    ) -> None:
        """Move the tasks that a vertex has taken along further, those with the least room first."""

        def room(vertex: int) -> tuple[bool, int]:
            _, offset, length = self._tasks[vertex][0]
            end = ends.get(vertex, self._windows[vertex][side]) + offset
            return vertex != leader, end + length if side else -end

        timetables: _Timetables = defaultdict(_Timetable)
        for machine, own in self._times(moved).items():
            times = base[machine]
            first = bisect_right(times, (own[0][1] + 1,)) if side else 0
            last = len(times) if side else bisect_right(times, (own[-1][0] + 1,)) + 1
            for end, start, vertex in times[first:last]:
                if vertex not in moved:
                    timetables[machine].book(start, end - start)
        order = sorted(filter(self._tasks.__contains__, moved), key=room)
        self._place_all(order, timetables, not side)

    def _fits(self, moved: dict[int, int], base: _Times) -> bool:
        """Whether the tasks that have moved keep clear of each other, and of those that stay."""
        self._clock.step()
        self._clock.tick(len(moved))
        for machine, times in self._times(moved).items():
            others, ready = base[machine], times[0][1]
            for end, start, _ in times:
                if start < ready:
                    return False
                ready, place = end, bisect_right(others, (start + 1,))
                while place < len(others) and others[place][1] < end:
                    if others[place][2] not in moved:
                        return False
                    place += 1
        return True

    # Outer windows. Only constraints that must hold may be active, and all tasks must be present.

    def avoid_compulsory_parts(self) -> None:
        """Assume bounds that keep each task from the times when one with little slack must run.

        Every solution meets them, so nothing moves. The caller drops them.
        """
        while bounds := list(self._around_compulsory_parts()):
            self._graph.assume(bounds, ())
            self._windows = self._task_windows()

    def _around_compulsory_parts(self) -> Iterator[Difference]:
        timetables: _Timetables = defaultdict(_Timetable)
        self._clock.tick(self._graph.one_pass())
        for vertex, (low, high) in self._windows.items():
            for machine, offset, length in self._tasks[vertex]:
                if high - low < length:
                    timetables[machine].book(high + offset, low + length - high)
        for side in range(2 if timetables else 0):
            yield from self._swept(timetables, side)

    def _swept(self, timetables: _Timetables, side: int) -> Iterator[Difference]:
        """Each bound is passed on at once, so that a whole chain gets past its breaks in one go."""
        windows, is_upper = self._graph.narrowing_windows(), bool(side)
        end_of = (windows.latest if side else windows.earliest).value_of
        for vertex in sorted(self._windows, key=end_of, reverse=is_upper):
            self._clock.step()
            low, high = self._windows[vertex]
            for machine, offset, length in self._tasks[vertex]:
                if high - low >= length:  # or else it has a compulsory part itself
                    end = end_of(vertex)
                    free = timetables[machine].free_start(end + offset, length, is_upper) - offset
                    if free != end:
                        windows.narrow(vertex, free, is_upper)
                        yield as_bound(vertex, free, is_upper)

    def lifted(self, ends: dict[int, int], side: int) -> dict[int, int]:
        """Move some outer ends inwards, until the tasks that they take along overload nothing."""
        self._go_to(1 - side)
        lifter = _Lifter(self._graph, self._tasks, self._windows, side, self._clock)
        first = self._first_values
        order = sorted(ends, key=lambda x: (ends[x], first.get(x, 0)), reverse=bool(side))
        return {vertex: lifter.lift(vertex, ends[vertex]) for vertex in order}


class _Lifter:
    """Bounds a vertex by the work that must come before it. The graph stands at its far ends.

    For greatest values it mirrors time, so that all else here can speak of least ones.
    """

    def __init__(
        self,
        graph: ConstraintGraph,
        tasks: Tasks,
        windows: dict[int, Window],
        side: int,
        clock: Clock,
    ) -> None:
        self._graph = graph
        self._clock = clock
        self._base = graph.values.freeze()
        self._sign = sign = -1 if side else 1
        self._tasks = {
            vertex: [(x, -offset - length if side else offset, length) for x, offset, length in own]
            for vertex, own in tasks.items()
        }
        self._least = {vertex: sign * window[side] for vertex, window in windows.items()}
        self._due = sorted(  # each task with its latest end
            (sign * windows[vertex][1 - side] + offset + length, vertex, place)
            for vertex, own in self._tasks.items()
            for place, (_, offset, length) in enumerate(own)
        )

    def lift(self, vertex: int, end: int) -> int:
        """Without holes, the others gain no more time than the vertex is given."""
        least = self._sign * end
        for _ in range(_MOST_LIFTS):
            if (delay := self._delay(vertex, least)) <= 0:
                break
            is_sure = not self._graph.values.has_holes or self._delay(vertex, least + delay - 1) > 0
            least += delay if is_sure else 1
        self._least[vertex] = max(least, self._least.get(vertex, least))
        return self._sign * least

    def _delay(self, vertex: int, latest: int) -> int:
        """Return by how much some task must be late, if a vertex is at most `latest`."""
        self._clock.step()
        graph, sign, least = self._graph, self._sign, self._least
        pages = graph.what_if([as_bound(vertex, sign * latest, sign > 0)], {})[0]
        moved = _changes(self._base, pages or self._base)
        has_distances = vertex in moved and not graph.values.has_holes
        own = self._tasks.get(vertex, ()) if has_distances else ()
        times = {x: (latest + offset, latest + offset + length) for x, offset, length in own}
        spans: dict[object, list[Span]] = defaultdict(list)
        for other, value in moved.items():
            for machine, offset, length in self._tasks.get(other, ()):
                end = sign * value + offset + length
                if other != vertex and machine in times and end - length < times[machine][1]:
                    end = min(end, times[machine][0])  # it cannot follow, so it has to precede
                spans[machine].append((least[other] + offset, end, length))
        last = max((span[1] for each in spans.values() for span in each), default=latest)
        for end, other, place in takewhile(lambda each: each[0] <= last, self._due):
            machine, offset, length = self._tasks[other][place]
            if other not in moved:
                spans[machine].append((least[other] + offset, end, length))
        self._clock.tick(sum(map(len, spans.values())))
        return max((time - end for x in spans.values() for end, time in completions(x)), default=0)


def _changes(old: Pages, new: Pages) -> dict[int, int]:
    """Return the new value of each vertex that has moved. A missing value is 0."""
    changes = {}
    old += ((),) * (len(new) - len(old))
    for page in compress(range(len(new)), map(is_not, old, new)):
        values = new[page]
        earlier = old[page] + (0,) * (len(values) - len(old[page]))
        for place in compress(range(VALUES_A_PAGE), map(ne, values, earlier)):
            changes[page * VALUES_A_PAGE + place] = values[place]
    return changes


class _Timetable:
    """The times at which a machine is busy, as rising stretches. Those that touch are joined."""

    def __init__(self) -> None:
        self._starts: list[int] = []
        self._ends: list[int] = []

    def book(self, start: int, length: int) -> None:
        starts, ends, end = self._starts, self._ends, start + length
        first, last = bisect_left(ends, start), bisect_right(starts, end)
        if first < last:
            start, end = min(start, starts[first]), max(end, ends[last - 1])
        starts[first:last], ends[first:last] = [start], [end]

    def free_start(self, start: int, length: int, goes_back: bool) -> int:
        """Return the nearest start, in one direction, at which the machine has so much time."""
        starts, ends = self._starts, self._ends
        if goes_back:
            place = bisect_left(starts, start + length) - 1
            while place >= 0 and ends[place] > start:
                start, place = starts[place] - length, place - 1
        else:
            place = bisect_right(ends, start)
            while place < len(starts) and starts[place] < start + length:
                start, place = ends[place], place + 1
        return start
