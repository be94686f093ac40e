"""The theory solver: it keeps the integers' values in step with the SAT solver's model.

Some solver variables activate constraints: an integer's bound literals set its two bounds, and with
search a comparison may have an activation literal. When a model asks for constraints that conflict,
the *theory lemma* is a clause that forbids those literals together. Without search a conflict runs
from one lower bound to one upper bound, so the lemma is binary, and the problem stays 2-SAT.

The functions at the end tell how far integers can go in the graph, without asking the SAT solver.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping
from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from inc2sat._base.clock import Clock
from inc2sat._difference.constraint_graph import Conflict, ConstraintGraph
from inc2sat._difference.values import ORIGIN, Pages
from inc2sat._front.snapshot import Snapshot
from inc2sat._problem.encode.comparisons import as_bounds, as_difference
from inc2sat._problem.language.variables import Difference, IntVar, Terms, total
from inc2sat._problem.smt.interface import Window
from inc2sat._problem.smt.owners import ActivationLiteral, Lemma, OrderEncoding, Owner, lemmas_of
from inc2sat._problem.smt.solution import is_satisfied

_EXACT_TRIES = 4


class _Columns(NamedTuple):
    integers: list[IntVar]
    names: list[str]
    vertices: list[int]
    lows: list[int]


class IntegerColumns:
    """Some integers, column by column, as the graph takes them.

    The columns are made when they are first read after a change, which its reader can afford.
    """

    def __init__(self, *integers: IntVar) -> None:
        self._members = dict.fromkeys(integers)
        self._columns: _Columns | None = None

    def __len__(self) -> int:
        return len(self._members)

    def add(self, integer: IntVar) -> None:
        self._members[integer] = self._columns = None

    def remove(self, integer: IntVar) -> None:
        self._columns = None
        del self._members[integer]

    def columns(self) -> _Columns:
        if self._columns is None:
            integers = list(self._members)
            fields = (list(map(attrgetter(each), integers)) for each in ("name", "vertex", "low"))
            self._columns = _Columns(integers, *fields)
        return self._columns

    @property
    def integers(self) -> list[IntVar]:
        return self.columns().integers


class TheorySolver:
    def __init__(self, model: Snapshot, clock: Clock) -> None:
        self.graph = ConstraintGraph(clock)
        self.wide: dict[IntVar, int] = {}  # the values of the integers that have no vertex
        self._is_wide_shared = False  # whether a solution holds that dictionary
        self.integers = IntegerColumns()
        self.has_wide = False
        self._first_with: dict[int, IntVar] = {}  # by the `id` of its intervals
        self.orders: dict[IntVar, OrderEncoding] = {}
        self.owners: dict[int, Owner] = {}  # by solver variable
        self.conditional: dict[int, Owner] = {}  # by constraint
        self._followed = model  # the model that the constraints follow
        self._behind: dict[Owner, None] = {}  # those that may not follow it yet
        self._pending: dict[int, None] = {}  # constraints that must hold, and are not active yet

    def declare(self, integer: IntVar, value: int) -> None:
        self.integers.add(integer)
        low, vertex = integer.low, integer.vertex
        if vertex and not integer.intervals:
            self.graph.declare(vertex, integer.high - low, integer.step, [], value - low)
        elif vertex:
            like = self._first_with.setdefault(id(integer.intervals), integer).vertex
            own = integer.intervals if like == vertex else ()
            intervals = [(start - low, end - low) for start, end in own]
            self.graph.declare(vertex, integer.high - low, integer.step, intervals, value - low)
            self.graph.values.share_intervals(vertex, like)
        else:
            self.has_wide = True
            self.move_wide(integer, value)

    def value(self, integer: IntVar) -> int:
        if integer.vertex:
            return integer.low + self.graph.values.value_of(integer.vertex)
        return self.wide.get(integer, integer.low)

    def holds(self, constraint: Difference) -> bool:
        tail, head, weight = constraint
        return self.graph.values.value_of(tail) + weight <= self.graph.values.value_of(head)

    def order(self, integer: IntVar) -> OrderEncoding:
        if integer not in self.orders:
            new = self.graph.constraints.new
            order = OrderEncoding(
                integer, new(ORIGIN, integer.vertex, 0), new(integer.vertex, ORIGIN, 0)
            )
            self.orders[integer] = order
            self.conditional |= dict.fromkeys(order.constraints, order)
        return self.orders[integer]

    def add_bound_literals(
        self, order: OrderEncoding, ranks: list[int], numbers: list[int]
    ) -> None:
        """The model must have them as the integer's value makes them. So nothing has to move."""
        order.bound_literals.update(zip(ranks, numbers, strict=True))
        self.owners |= dict.fromkeys(numbers, order)
        below = order.integer.index_at_most(self.value(order.integer))
        place = order.bound_literals.bisect_left(below)
        for constraint in self._bounds(order, place, place):
            self.graph.activate(constraint, ())
        pairs = zip(ranks, numbers, strict=True)
        if any(self._followed._holds(number) != (rank < below) for rank, number in pairs):
            self._behind[order] = None  # or else a flip back would go unnoticed

    def drop_bound_literals(self, order: OrderEncoding, ranks: list[int]) -> None:
        for index in ranks:
            del self.owners[order.bound_literals.pop(index)]
        self._behind[order] = None
        if not order.bound_literals:
            self.drop(order)

    def add_activation(
        self, number: int, when_true: Difference | None, when_false: Difference | None
    ) -> ActivationLiteral:
        new = self.graph.constraints.new
        constraints = new(*when_false) if when_false else 0, new(*when_true) if when_true else 0
        activation = self.owners[number] = ActivationLiteral(
            number, constraints, (when_false, when_true)
        )
        self.conditional |= dict.fromkeys(filter(None, constraints), activation)
        self._behind[activation] = None
        return activation

    def drop(self, owner: Owner) -> None:
        """Free the constraints of an activation literal, or of an empty order encoding."""
        self._behind.pop(owner, None)
        for constraint in filter(None, owner.constraints):
            self.graph.constraints.free(constraint)
            del self.conditional[constraint]
        if isinstance(owner, OrderEncoding):
            del self.orders[owner.integer]
        else:
            del self.owners[owner.number]

    # Constraints that no literal controls.

    def add_constraint(self, difference: Difference) -> int:
        """It is activated by the next `catch_up`."""
        tail, head, weight = difference
        constraint = self.graph.constraints.new(tail, head, weight)
        self._pending[constraint] = None
        return constraint

    def drop_constraint(self, constraint: int) -> None:
        self.graph.constraints.free(constraint)
        self._pending.pop(constraint, None)

    # Following the SAT solver.

    def is_behind(self) -> bool:
        return bool(self.owners or self._pending)

    def catch_up(self, model: Snapshot) -> list[Lemma]:
        """Follow the solver's standing model wherever it has moved. Return why that failed."""
        self._turn_to(model)
        conflicts = self.follow(list(self._behind), model) or self._activate_pending([])
        return lemmas_of(conflicts, self.conditional, self.graph)

    def _turn_to(self, model: Snapshot) -> None:
        owners, moved = self.owners, model._differences(self._followed)
        self._behind |= {owners[number]: None for number in moved if number in owners}
        self._followed = model

    def follow(self, owners: Iterable[Owner], model: Snapshot) -> list[Conflict]:
        """Activate what a model asks of some owners. Those for which that fails stay behind."""
        wanted = []
        for owner in owners:
            self._behind[owner] = None
            if isinstance(owner, ActivationLiteral):
                self._release(owner)
                wanted.append(owner.constraints[model._holds(owner.number)])
            else:
                place = owner.first_place(lambda each: not model._holds(each))
                wanted += self._bounds(owner, place, place)
        failed = self.graph.activate_all(list(filter(None, wanted)), self.conditional)
        if model is self._followed:
            self._behind = {self.conditional[constraint]: None for constraint in failed}
        return list(chain.from_iterable(failed.values()))

    def follow_again(self) -> None:
        """Go back to the standing model, after following another or loosening."""
        self.follow(list(self._behind), self._followed)

    def loosen(self, forced: Container[int]) -> list[Lemma]:
        """Keep only what forced literals ask for, and try the pending constraints."""
        wanted = []
        for owner in dict.fromkeys(self.owners.values()):
            self._behind[owner] = None
            if isinstance(owner, OrderEncoding):
                wanted += self._bounds(owner, *owner.places_under(forced))
            else:
                self._release(owner)
                if owner.number in forced or -owner.number in forced:
                    wanted.append(owner.constraints[owner.number in forced])
        conflicts = self._activate_pending(list(filter(None, wanted)))
        return lemmas_of(conflicts, self.conditional, self.graph)

    def _activate_pending(self, others: list[int]) -> list[Conflict]:
        failed = self.graph.activate_all([*others, *self._pending], self.conditional)
        self._pending = {each: None for each in failed if each in self._pending}
        return list(chain.from_iterable(failed.values()))

    def literals_at(self, values: Mapping[IntVar, int]) -> list[int]:
        """Return literals under which no conditional constraint is in the way of some values."""
        orders = filter(None, map(self.orders.get, values))
        literals = [each for order in orders for each in order.literals_at(values[order.integer])]
        for number, may_fail, may_hold in self._sides_at(values):
            if may_fail != may_hold:
                literals.append(number if may_hold else -number)
        return literals

    def has_a_side_for(self, values: Mapping[IntVar, int]) -> bool:
        """Whether each activation literal has a value that suits the values of all integers."""
        return all(may_fail or may_hold for _, may_fail, may_hold in self._sides_at(values))

    def _sides_at(self, values: Mapping[IntVar, int]) -> Iterator[tuple[int, bool, bool]]:
        """Yield each activation literal, and whether some values let it be false, and true."""
        at: dict[int, int] = {}
        for owner in self.owners.values():
            if isinstance(owner, ActivationLiteral):
                at = at or {each.vertex: values[each] - each.low for each in values} | {ORIGIN: 0}
                may_fail, may_hold = (
                    not each or at[each[0]] + each[2] <= at[each[1]] for each in owner.differences
                )
                yield owner.number, may_fail, may_hold

    def asked_for(self, true: Container[int]) -> list[Difference]:
        """Return the conditional constraints that some literals ask for. None may be wide."""
        differences: list[Difference | None] = []
        for owner in dict.fromkeys(self.owners.values()):
            if isinstance(owner, OrderEncoding):
                differences += as_bounds(owner.integer, *owner.window(*owner.places_under(true)))
            elif owner.number in true or -owner.number in true:
                differences.append(owner.differences[owner.number in true])
        return list(filter(None, differences))

    def _release(self, owner: Owner) -> None:
        for constraint in owner.constraints:
            if constraint:
                self.graph.constraints.deactivate(constraint)

    def _bounds(self, order: OrderEncoding, lowest: int, highest: int) -> list[int]:
        """Return the constraints, not active yet, that keep an integer between two places."""
        integer, (lower, upper) = order.integer, order.constraints
        order.set_places(lowest, highest)
        if not integer.vertex:
            self.move_wide(integer, max(order.low, min(self.value(integer), order.high)))
            return []
        self._release(order)
        self.graph.constraints.set_weight(lower, order.low - integer.low)
        self.graph.constraints.set_weight(upper, integer.low - order.high)
        return [lower] * (order.low > integer.low) + [upper] * (order.high < integer.high)

    # The values.

    def move_wide(self, integer: IntVar, value: int) -> None:
        if value != self.value(integer):
            if self._is_wide_shared:
                self.wide, self._is_wide_shared = self.wide.copy(), False
            self.wide[integer] = value

    def freeze(self) -> tuple[Pages, dict[IntVar, int]]:
        self._is_wide_shared = True
        return self.graph.values.freeze(), self.wide

    def restore(self, model: Snapshot, pages: Pages, wide: dict[IntVar, int]) -> None:
        """Take the values of a solution, together with the model that they satisfy.

        The values may break what another model has activated. So those constraints are released
        here, and `catch_up` or `follow_again` activates what this model asks for in their place.
        """
        self._turn_to(model)
        for owner in self._behind:
            self._release(owner)
        self.graph.values.restore(pages)
        self.wide, self._is_wide_shared = wide, True

    def recover(self) -> None:
        """Call this after the clock has cut a call short."""
        self.graph.recover()
        self.graph.drop_assumed()

    # Checks, for tests.

    def follows(self, model: Snapshot) -> bool:
        """Whether nothing is left to catch up on."""
        moved = model._differences(self._followed)
        return not (self._behind or self._pending) and self.owners.keys().isdisjoint(moved)

    def check(self) -> None:
        """Assert that each owner which is not behind has what the followed model asks for."""
        holds, is_active = self._followed._holds, self.graph.constraints.is_active
        for owner in set(self.owners.values()) - self._behind.keys():
            if isinstance(owner, ActivationLiteral):
                truth = holds(owner.number)
                wanted = [side == truth and bool(owner.constraints[side]) for side in range(2)]
                assert is_satisfied(owner.differences[truth], self.graph.values.value_of), owner
            else:
                integer, bounds = owner.integer, owner.bound_literals.items()
                below = integer.index_at_most(self.value(integer))
                assert all(holds(number) == (rank < below) for rank, number in bounds), integer.name
                narrows = owner.low > integer.low, owner.high < integer.high
                wanted = [each and bool(integer.vertex) for each in narrows]
            assert [bool(each) and is_active(each) for each in owner.constraints] == wanted, owner


def descend(theory: TheorySolver, terms: Terms) -> bool:
    """Lower a goal as far as the active constraints allow, or return False if that is unknown."""
    graph = theory.graph
    if len(terms) == 1 and (graph.values.has_holes or not all(each.vertex for each in terms)):
        [(integer, factor)] = terms.items()
        value = inner_windows(theory, IntegerColumns(integer))[0][factor < 0]
        if not integer.vertex:
            theory.move_wide(integer, value)
            return True
        low = factor * value
    else:
        low = sum(min(factor * each.low, factor * each.high) for each, factor in terms.items())
    tries = 0
    while low < (high := total(terms, theory.value)):
        # Without holes, a conflict says by how much its target was too low.
        target = low if tries < _EXACT_TRIES else (low + high - 1) // 2
        constraint = as_difference(terms, target)
        if constraint is None:
            return False
        conflicts = graph.assume([constraint], ())
        graph.drop_assumed()
        if conflicts:
            low = target + (1 if graph.values.has_holes else conflicts[0][1])
        tries += 1
    return True


def fixed_integers(theory: TheorySolver, differences: list[Difference]) -> dict[IntVar, int]:
    """Return the integers that have one value under some constraints and the unconditional ones."""
    integers, _, vertices, lows = theory.integers.columns()
    windows = theory.graph.windows_if(differences, theory.conditional, vertices, lows)
    assert windows is not None
    return {each: low for each, (low, high) in zip(integers, windows, strict=True) if low == high}


def inner_windows(theory: TheorySolver, integers: IntegerColumns) -> list[Window]:
    """Return the windows under the constraints that are active now."""
    found = theory.graph.windows(integers.columns().vertices, integers.columns().lows)
    for index, integer in enumerate(integers.integers if theory.has_wide else ()):
        if not integer.vertex:
            order = theory.orders.get(integer)
            cell = order and (order.low, order.high)
            found[index] = cell or (integer.low, integer.high)
    return found


def loosened_windows(theory: TheorySolver) -> list[Window]:
    """After `loosen`, return the windows, and go back to following the model."""
    integers = theory.integers.columns()
    found = theory.graph.windows(integers.vertices, integers.lows)
    theory.follow_again()
    pairs = zip(integers.integers, found, strict=True)
    return [window if each.vertex else (each.low, each.high) for each, window in pairs]
