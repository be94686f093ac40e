"""The tasks of each `no_overlap`, kept apart by as few constraints as it takes.

Two tasks get a *pair* of constraints, one for each order, only once they are neighbours in time. In
a settled loop, the active ones link all tasks of a machine into one *sequence*. So whatever the
graph alone allows has no overlap, and a machine needs a look only after one of its literals flips.

An optional task has a solver variable, its *absence*. While that holds, it is in no sequence.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, starmap
from operator import add
from typing import NamedTuple

from inc2sat._base.clock import Clock
from inc2sat._difference.values import ORIGIN
from inc2sat._front.snapshot import Snapshot
from inc2sat._problem.encode.comparisons import as_bound, clipped
from inc2sat._problem.encode.parts import Disjunctive
from inc2sat._problem.language.disjunctive import (
    Overload,
    Span,
    earliest_deadline_first,
    overload_among,
)
from inc2sat._problem.language.variables import Difference, IntVar
from inc2sat._problem.smt.interface import Window
from inc2sat._problem.smt.owners import ActivationLiteral, Lemma, lemmas_of
from inc2sat._problem.smt.packing import Packer, Tasks
from inc2sat._problem.smt.sat import SatSolver
from inc2sat._problem.smt.solution import Solution, is_satisfied
from inc2sat._problem.smt.theory import TheorySolver, loosened_windows

_Places = tuple[int, int]
_Spans = dict[int, Span]  # by the places of some tasks


class Machine:
    """It counts only while its *guard*, which is a solver variable, is true."""

    def __init__(self, helper: Disjunctive, numbers: Mapping[object, int]) -> None:
        self.is_required = helper.is_required
        self.vertices = [sum(x.vertex for x in task.terms) or ORIGIN for task in helper.tasks]
        self.offsets = [task.offset + sum(x.low for x in task.terms) for task in helper.tasks]
        self.lengths = [task.length for task in helper.tasks]
        self.pairs: dict[_Places, list[ActivationLiteral]] = {}  # by their places, the lower first
        self.absences = {i: numbers[x.absence] for i, x in enumerate(helper.tasks) if x.absence}
        self.guard: ActivationLiteral

    def constraints(self) -> Iterator[int]:
        return (each for pair in self.pairs.values() for one in pair for each in one.constraints)

    def precedence(self, first: int, second: int) -> Difference:
        weight = self.offsets[first] + self.lengths[first] - self.offsets[second]
        return self.vertices[first], self.vertices[second], clipped(weight)

    def present(self, is_absent: Callable[[int], bool]) -> list[int]:
        """Return the places of the tasks that take room, given the truth of each absence."""
        absent = {place for place, number in self.absences.items() if is_absent(number)}
        return [place for place in range(len(self.lengths)) if place not in absent]

    def exceptions(self, places: Iterable[int]) -> list[int]:
        """Return the literals of which any one lets some tasks overlap."""
        return [-self.guard.number, *filter(None, map(self.absences.get, places))]

    def neighbours(
        self, value_of: Callable[[int], int], is_absent: Callable[[int], bool]
    ) -> Iterator[_Places]:
        """Yield each task with the one that starts next, given the value of each vertex."""
        starts = list(map(add, map(value_of, self.vertices), self.offsets))
        return pairwise(sorted(self.present(is_absent), key=starts.__getitem__))

    def is_met(self, value_of: Callable[[int], int], is_absent: Callable[[int], bool]) -> bool:
        precedences = starmap(self.precedence, self.neighbours(value_of, is_absent))
        return all(is_satisfied(each, value_of) for each in precedences)


class Overloaded(NamedTuple):
    machine: Machine
    overload: Overload


class Machines:
    def __init__(
        self,
        theory: TheorySolver,
        solver: SatSolver,
        allocate: Callable[[list[bool]], list[int]],
        clock: Clock,
    ) -> None:
        self._theory = theory
        self._solver = solver
        self._clock = clock
        self._value_of = theory.graph.values.value_of
        self._allocate = allocate  # solver variables with these values, in the newest scope
        self._all: dict[Machine, None] = {}
        self.owning: dict[int, Machine] = {}  # by the variables of its guard, absences and pairs
        self._seen = solver.model()
        self._doubtful: dict[Machine, None] = {}  # those whose sequences may be broken
        self.made: list[tuple[Machine, _Places]] = []  # the pairs, oldest first
        self._optional_tasks = 0

    def add(self, helper: Disjunctive, numbers: Mapping[object, int]) -> Machine:
        """`numbers` has the solver variables of the earlier helpers."""
        machine = Machine(helper, numbers)
        is_met = helper.is_required or machine.is_met(self._value_of, self._solver.holds)
        [number] = self._allocate([is_met])
        machine.guard = self._theory.add_activation(number, None, None)
        self.owning[number] = machine
        for absence in machine.absences.values():
            self._theory.add_activation(absence, None, None)
            self.owning[absence] = machine
        self._optional_tasks += len(machine.absences)
        self._all[machine] = self._doubtful[machine] = None
        return machine

    def drop(self, machine: Machine) -> None:
        for places in list(machine.pairs):
            self._drop_pair(machine, places)
        for number in [machine.guard.number, *machine.absences.values()]:
            self._theory.drop(self._theory.owners[number])
            del self.owning[number]
        self._optional_tasks -= len(machine.absences)
        del self._all[machine]
        self._doubtful.pop(machine, None)

    def keep_pairs(self, count: int) -> None:
        """Drop all but the oldest."""
        while len(self.made) > count:
            machine, places = self.made.pop()
            if machine in self._all:
                self._drop_pair(machine, places)

    def _drop_pair(self, machine: Machine, places: _Places) -> None:
        self._doubtful[machine] = None
        for activation in machine.pairs.pop(places):
            self._theory.drop(activation)
            del self.owning[activation.number]

    # Keeping the sequences whole.

    def _notice(self, model: Snapshot) -> None:
        if self.owning:
            moved = filter(None, map(self.owning.get, model._differences(self._seen)))
            self._doubtful |= dict.fromkeys(moved)
            self._seen = model

    def release_absent(self) -> None:
        """Switch off the pairs of absent tasks, so that those neither push nor are pushed.

        The model stays one, since a clause that asks for such a pair also names the absence.
        """
        if not self._optional_tasks:
            return
        self._notice(model := self._solver.model())
        flips = []
        for machine in self._doubtful:
            absent = {place for place, number in machine.absences.items() if model._holds(number)}
            for places, pair in machine.pairs.items() if absent else ():
                if not absent.isdisjoint(places):
                    flips += [-each.number for each in pair if model._holds(each.number)]
        if flips:
            self._solver.flip(flips)

    def link(self, model: Snapshot) -> list[Lemma] | None:
        """Call this when the graph follows the model. It returns None if all sequences are whole.

        Otherwise it has made the missing pairs, and may have lemmas too.
        """
        self._notice(model)
        lemmas: list[Lemma] = []
        for machine in list(self._doubtful):
            before = len(self.made), len(lemmas)
            if model._holds(machine.guard.number):
                lemmas += self._link(machine, model)
            if before == (len(self.made), len(lemmas)):
                del self._doubtful[machine]
        return lemmas if self._doubtful else None

    def _link(self, machine: Machine, model: Snapshot) -> list[Lemma]:
        missing, lemmas = [], []
        for first, second in machine.neighbours(self._value_of, model._holds):
            self._clock.step()
            pair = machine.pairs.get((first, second) if first < second else (second, first))
            if machine.vertices[first] == machine.vertices[second]:
                if machine.precedence(first, second)[2] > 0:
                    return [Lemma(tuple(machine.exceptions((first, second))), [])]
            elif pair is None:
                missing.append((first, second))
            elif pair[1:] and not any(model._holds(each.number) for each in pair):
                unless = machine.exceptions((first, second))
                lemmas.append(Lemma((*(each.number for each in pair), *unless), []))
        if missing:
            self._add_pairs(machine, missing)
        return lemmas

    def _add_pairs(self, machine: Machine, neighbours: list[_Places]) -> None:
        """Each starts in the order given. If one of the two must hold, they share a literal."""
        optional = machine.absences.keys()
        shares = [machine.is_required and optional.isdisjoint(each) for each in neighbours]
        truths = [truth for each in shares for truth in ([True] if each else [True, False])]
        numbers, new = iter(self._allocate(truths)), self._theory.add_activation
        for (first, second), is_shared in zip(neighbours, shares, strict=True):
            self._clock.step()
            forward, backward = machine.precedence(first, second), machine.precedence(second, first)
            if is_shared:
                pair = [new(next(numbers), forward, backward)]
            else:
                pair = [new(next(numbers), forward, None), new(next(numbers), backward, None)]
            places = min(first, second), max(first, second)
            machine.pairs[places] = pair
            self.made.append((machine, places))
            self.owning |= {each.number: machine for each in pair}

    # The literals that suit some values.

    def guards_against(self, values: Mapping[IntVar, int]) -> list[int]:
        """Return the negated guards of the machines on which these values could overlap."""
        at = {each.vertex: value - each.low for each, value in values.items() if self._all}
        at[ORIGIN] = 0
        broken = (each for each in self._all if not each.is_met(at.__getitem__, lambda _: False))
        return [-each.guard.number for each in broken]

    def literals_since(self, count: int, solution: Solution) -> list[int]:
        """Return the literals of all but the oldest pairs, each as it is in a solution."""
        return [
            each.number
            if is_satisfied(each.differences[1], solution.vertex_value)
            else -each.number
            for machine, places in self.made[count:]
            for each in machine.pairs.get(places, ())
        ]

    # Overload. Except for `rule_out`, only what forced literals ask for may be active.

    def spans(self, holds: Callable[[int], bool]) -> dict[Machine, _Spans]:
        """Return the windows of the tasks that take room if some literals hold, by machine."""
        machines = [each for each in self._all if holds(each.guard.number)]
        starts = self._theory.graph.windows(*_starts(machines)) if machines else []
        return _spans(machines, starts, holds)

    def overload_by_choice(self) -> Overloaded | None:
        """Return an overload by the tasks that the model has put on the machines, if it has any."""
        has_choices = any(each.absences or not each.is_required for each in self._all)
        return first_overloaded(self.spans(self._solver.holds)) if has_choices else None

    def rule_out(self, differences: list[Difference]) -> bool:
        """Whether some constraints conflict with the unconditional ones, or overload a machine."""
        theory, machines = self._theory, [each for each in self._all if each.is_required]
        starts = theory.graph.windows_if(differences, theory.conditional, *_starts(machines))
        return starts is None or bool(first_overloaded(_spans(machines, starts, lambda _: False)))

    def _order_by_deadline(self, machine: Machine, spans: _Spans) -> bool:
        """Move its tasks to a schedule that fits their windows, if one comes so easily."""
        pins = []
        starts = earliest_deadline_first(list(spans.values())) or ()
        for place, start in zip(spans, starts, strict=False):
            vertex, offset = machine.vertices[place], machine.offsets[place]
            if vertex != ORIGIN:
                pins += [as_bound(vertex, start - offset, is_upper) for is_upper in (False, True)]
        conflicts = self._theory.graph.assume(pins, ())
        self._theory.graph.drop_assumed()
        return bool(starts) and not conflicts

    def lemma_of(self, found: Overloaded) -> Lemma:
        """Each task is kept from leaving the overload by two paths, which takes a while to find."""
        theory, (machine, overload) = self._theory, found
        literals, constraints = dict.fromkeys(machine.exceptions(overload.places)), set[int]()
        for escape in _escapes(machine, overload):
            self._clock.step()
            number = theory.graph.constraints.new(*escape)
            conflict = theory.graph.activate(number, ())[0]
            theory.graph.constraints.free(number)
            [lemma] = lemmas_of([conflict], theory.conditional, theory.graph)
            literals |= dict.fromkeys(lemma.clause)
            constraints |= {*lemma.constraints} - {number}
        return Lemma(tuple(literals), list(constraints))

    # Machines that have room to spare.

    def _packer(self, holds: Callable[[int], bool]) -> Packer:
        """It gets the tasks that take room if some literals hold."""
        tasks: Tasks = {}
        for machine in self._all:
            for x in _taking_room(machine, holds) if holds(machine.guard.number) else ():
                task = machine, machine.offsets[x], machine.lengths[x]
                tasks.setdefault(machine.vertices[x], []).append(task)
        return Packer(self._theory.graph, tasks, self._clock)

    def pack(self) -> None:
        """Move the model's tasks apart if that is easy. No order on a machine may be active."""
        spans = self.spans(self._solver.holds)
        is_alone = len(spans) == 1  # several would get in each other's way
        if spans and not (is_alone and self._order_by_deadline(*spans.popitem())):
            packer = self._packer(self._solver.holds)
            if not packer.pack(False):
                packer.pack(True)

    def outer_windows(self, forced: set[int]) -> list[Window]:
        """Return the windows under forced literals, clear of the times that are surely taken."""
        self._theory.loosen(forced)
        if self._all:
            self._packer(forced.__contains__).avoid_compulsory_parts()
        found = loosened_windows(self._theory)
        self._theory.graph.drop_assumed()
        return found

    def lifted(self, ends: list[dict[int, int]], forced: set[int]) -> list[dict[int, int]]:
        """Given outer least and greatest values of some vertices, return tighter ones."""
        theory, before = self._theory, self._theory.graph.values.freeze()
        theory.loosen(forced)
        packer = self._packer(forced.__contains__)
        packer.avoid_compulsory_parts()
        theory.graph.drop_assumed()
        lifted = [packer.lifted(each, side) if each else {} for side, each in enumerate(ends)]
        theory.graph.values.restore(before)
        theory.follow_again()
        return lifted

    def reach(self, targets: list[dict[int, int]]) -> list[set[int]]:
        """Return which vertices surely have some least values, and some greatest, in a solution.

        The model's choices stay, apart from the orders on the machines. Nothing moves.
        """
        graph = self._theory.graph
        pairs = (each for machine in self._all for each in machine.constraints())
        orders = [each for each in pairs if each and graph.constraints.is_active(each)]
        before = graph.values.freeze()
        try:
            for constraint in orders:
                graph.constraints.deactivate(constraint)
            return self._packer(self._solver.holds).reach(targets)
        finally:
            graph.recover()
            graph.drop_assumed()
            graph.values.restore(before)
            for constraint in orders:
                graph.activate(constraint, ())

    def false_absences(self, vertices: set[int]) -> list[int]:
        """Return the absences of the optional tasks at some vertices that are present now."""
        return [
            number
            for machine in self._all
            for place, number in machine.absences.items()
            if machine.vertices[place] in vertices and not self._solver.holds(number)
        ]


def _taking_room(machine: Machine, holds: Callable[[int], bool]) -> list[int]:
    return machine.present(lambda absence: not holds(-absence))


def _starts(machines: list[Machine]) -> tuple[list[int], list[int]]:
    vertices = [vertex for each in machines for vertex in each.vertices]
    return vertices, [offset for each in machines for offset in each.offsets]


def _spans(
    machines: list[Machine], windows: list[tuple[int, int]], holds: Callable[[int], bool]
) -> dict[Machine, _Spans]:
    starts, found = iter(windows), {}
    for machine in machines:
        pairs = zip(machine.lengths, starts, strict=False)
        spans = [(low, high + length, length) for length, (low, high) in pairs]
        found[machine] = {x: spans[x] for x in _taking_room(machine, holds)}
    return found


def first_overloaded(spans: Mapping[Machine, _Spans]) -> Overloaded | None:
    found = ((machine, overload_among(each)) for machine, each in spans.items())
    return next((Overloaded(machine, overload) for machine, overload in found if overload), None)


def _escapes(machine: Machine, overload: Overload) -> Sequence[Difference]:
    """Return for each task that it starts before an overload, and that it ends after it."""
    escapes = []
    for place in overload.places:
        vertex, offset = machine.vertices[place], machine.offsets[place]
        if vertex != ORIGIN:
            too_late = overload.end + 1 - offset - machine.lengths[place]
            escapes.append(as_bound(vertex, overload.start - offset - 1, True))
            escapes.append(as_bound(vertex, too_late, False))
    return escapes
