"""The formula as a stack of clauses and scopes.

The graph holds a satisfiable prefix of the stack: the *admitted* clauses. When the next clause, or
the next batch, cannot be satisfied, it is parked, so that the conflict can be traced, and all later
clauses wait outside the graph. The invariant thus survives until a pop or a removal lets them in.

Every change first reserves all the memory that it could need, and only then writes. Compiled, it
cannot fail after that. Interpreted, Ctrl-C or `MemoryError` can strike anywhere, so a change keeps
`torn` set while it runs, and leaves enough behind for `rewind` to get the old clauses back.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.merges import Components
from inc2sat._engine.graph.order import Order
from inc2sat._engine.storage import literals as coding
from inc2sat._engine.storage import native
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.update.index import Index
from inc2sat._engine.update.insertion import Insertion
from inc2sat._engine.update.region import Region
from inc2sat._errors import InvalidValueError

CAPACITY = (1 << 30) - 2  # of variables, clauses or scopes: literals and edges are 32-bit


class Engine:
    def __init__(self) -> None:
        self.graph = Graph()
        self.order = Order(self.graph)
        self.components = Components(self.graph, self.order)
        self.region = Region(self.graph, self.components)
        self.insertion = Insertion(self.graph, self.order, self.region)
        self.index = Index(self.graph)
        self.scopes = Ints()  # for each open scope, the last clause before it
        self.level = 0  # open scopes
        self.units = Ints()  # the unit clauses, oldest first; some may have been removed
        self.unit_count = 0
        self.wide: dict[int, tuple[int, ...]] = {}  # by clause, tautologies of over two literals
        self.admitted = 0  # the last clause of the satisfiable prefix
        self.holes = 0  # removed clauses that still take up a number
        self.version = 0  # counts changes to the clauses
        self.epoch = 0  # counts whatever outdates the last answer
        self.variable_room = 0  # how many variables all tables can take
        self.clause_room = 0  # and how many clauses
        self.budget_floor = 4096  # edges that a search may always scan
        self.budget_percent = 50  # and beyond that, as a share of variables plus clauses
        self.batch_floor = 64  # a batch of fewer clauses is added one by one
        self.batch_percent = 10  # and so is one below this share of variables plus clauses
        self.torn = False  # whether a change is under way, or was cut short
        self.safe_variables = self.safe_clauses = self.safe_level = 0  # as they were before it
        self.lost_clause = self.lost_first = self.lost_second = 0  # the clause that it removes
        self.reserve(16, 16)

    def is_satisfiable(self) -> bool:
        return self.admitted == self.graph.clauses

    def clause(self, clause: int) -> list[int]:
        """Return a clause in DIMACS numbers."""
        first, second = self.graph.edges[2 * clause].target, self.graph.edges[2 * clause + 1].target
        if first == second ^ 1 and clause in self.wide:
            return list(self.wide[clause])
        return coding.spell(first, second)

    def reserve(self, variables: int, clauses: int) -> None:
        """Make room for all that a formula of this size can need. Unused room is not paged in."""
        if max(variables, clauses) > CAPACITY:
            raise InvalidValueError(f"a solver holds at most {CAPACITY:,} variables or clauses")
        variables = _room_for(variables, self.variable_room)
        clauses = _room_for(clauses, self.clause_room)
        # Roughly the bytes that all tables together take for a variable, and for a clause.
        native.require_room(
            176 * (variables - self.variable_room) + 64 * (clauses - self.clause_room)
        )
        self.graph.reserve(variables, clauses)
        self.components.reserve(variables)
        self.region.reserve(variables, clauses)
        self.insertion.reserve(variables, clauses)
        self.units.reserve(clauses)
        self.variable_room, self.clause_room = variables, clauses

    def declare(self, variables: int) -> None:
        """Let the variables up to this one exist."""
        if variables > self.variable_room:
            self.reserve(variables, 0)
        self.graph.variables = max(self.graph.variables, variables)

    def begin_change(self) -> None:
        self.safe_variables, self.safe_clauses = self.graph.variables, self.graph.clauses
        self.safe_level = self.level
        self.lost_clause = 0
        self.torn = True

    def end_change(self, clauses_changed: bool) -> bool:
        """Commit, and return whether the formula is satisfiable."""
        satisfiable = self.is_satisfiable()
        self.version += clauses_changed
        self.epoch += 1
        self.torn = False
        return satisfiable

    def rewind(self) -> None:
        """After a torn change, get the clauses and scopes back. All else has to be rebuilt."""
        graph = self.graph
        graph.variables, graph.clauses = self.safe_variables, self.safe_clauses
        self.level = self.safe_level
        if self.lost_clause:
            graph.edges[2 * self.lost_clause].target = self.lost_first
            graph.edges[2 * self.lost_clause + 1].target = self.lost_second

    def add(self, first: int, second: int) -> bool:
        """Add one clause, and return whether the formula is satisfiable."""
        graph = self.graph
        variables = max(graph.variables, first >> 1, second >> 1)
        if variables > self.variable_room or graph.clauses >= self.clause_room:
            self.reserve(variables, graph.clauses + 1)
        native.prefetch(graph.nodes, first >> 1)
        native.prefetch(graph.nodes, second >> 1)
        if graph.has_merged:
            native.prefetch(graph.members, first)
            native.prefetch(graph.members, second)
            native.prefetch(graph.groups, first >> 1)
            native.prefetch(graph.groups, second >> 1)
        satisfiable = self.is_satisfiable()
        self.begin_change()
        graph.variables = variables
        self._store(first, second)
        if satisfiable:
            self._admit_segment(graph.clauses)
        return self.end_change(True)

    def extend(self, batch: Batch, start: int, stop: int) -> bool:
        """Add some of a batch's clauses, and return whether the formula is satisfiable."""
        graph = self.graph
        if start == stop:
            self.declare(batch.variables)
            return self.is_satisfiable()
        if batch.variables > self.variable_room or graph.clauses + stop - start > self.clause_room:
            self.reserve(batch.variables, graph.clauses + stop - start)
        satisfiable = self.is_satisfiable()
        self.begin_change()
        if batch.wide:  # the one step that allocates, and so the first
            for index in range(start, stop):
                if index in batch.wide:
                    self.wide[graph.clauses + 1 + index - start] = batch.wide[index]
        graph.variables = max(graph.variables, batch.variables)
        literals = batch.literals.data
        for index in range(start, stop):
            self._store(literals[2 * index], literals[2 * index + 1])
        if batch.disposable:
            native.discard(literals)
        if satisfiable:
            self._admit_segment(graph.clauses)
        return self.end_change(True)

    def _store(self, first: int, second: int) -> None:
        graph = self.graph
        graph.clauses += 1
        graph.edges[2 * graph.clauses].target = first
        graph.edges[2 * graph.clauses + 1].target = second
        if first == second:
            self.units.data[self.unit_count] = graph.clauses
            self.unit_count += 1

    def _admit_segment(self, newest: int) -> None:
        """Let in the waiting clauses up to `newest`, which all lie in one scope.

        They share one budget, so a batch never costs much more than a full pass.
        """
        graph, insertion = self.graph, self.insertion
        insertion.undoable = self.level > 0 and newest > self.scopes.data[0]
        size = graph.variables + newest
        insertion.budget = self.budget_floor + size * self.budget_percent // 100
        if not self.order.first():  # a first pass need not visit variables that no clause has
            size = newest
        if newest - self.admitted >= self.batch_floor + size * self.batch_percent // 100:
            insertion.budget = 0
        while self.admitted < newest:
            last = self.admitted + 1
            if insertion.budget <= 0:
                last = newest
                satisfiable = insertion.full_pass(newest)
            else:
                satisfiable = graph.edges[2 * last].target < 0 or insertion.add(last)
            graph.listed = last
            if not satisfiable:
                for clause in range(self.admitted + 1, last + 1):
                    if not graph.is_removed(clause):
                        graph.park(clause)
                return
            self.admitted = last

    def readmit(self) -> None:
        """Try the waiting clauses again, scope by scope."""
        graph = self.graph
        for clause in range(self.admitted + 1, graph.listed + 1):
            if not graph.is_removed(clause):
                graph.unlist(clause)
        graph.listed = self.admitted
        while graph.listed == self.admitted < graph.clauses:
            self._admit_segment(self.last_of_level(self.level_of(self.admitted + 1)))

    def level_of(self, clause: int) -> int:
        """Return how many scopes were open when a clause was added."""
        return self.scopes.count_below(clause, self.level)

    def last_of_level(self, level: int) -> int:
        """Return the last clause that a pop down to `level` would keep."""
        return self.scopes.data[level] if level < self.level else self.graph.clauses

    def push(self) -> None:
        if self.level >= self.scopes.capacity:
            if self.level >= CAPACITY:
                raise InvalidValueError(f"a solver holds at most {CAPACITY:,} scopes")
            self.scopes.reserve(self.level + 8)
        self.scopes.data[self.level] = self.graph.clauses
        self.level += 1

    def pop(self, count: int) -> None:
        """Drop the newest scopes. Losing an edge breaks neither model nor order."""
        graph = self.graph
        before, kept = graph.clauses, self.scopes.data[self.level - count]
        self.begin_change()
        self.level -= count
        for clause in range(before, kept, -1):
            if graph.edges[2 * clause].target < 0:
                self.holes -= 1
                continue
            if clause <= self.index.newest:
                self.index.forget(clause)
            if clause <= graph.listed:
                if graph.merges[clause].absorbed:
                    self.components.split(clause)
                graph.unlist(clause)
        self.truncate(kept)
        self.end_change(before > kept)
        if self.wide:
            for clause in range(before, kept, -1):
                self.wide.pop(clause, None)

    def truncate(self, kept: int) -> None:
        """Forget the numbers of the clauses after `kept`, which are in no list any more."""
        graph = self.graph
        graph.clauses = kept
        graph.listed = min(graph.listed, kept)
        self.admitted = min(self.admitted, kept)
        self.index.newest = min(self.index.newest, kept)
        while self.unit_count and self.units.data[self.unit_count - 1] > kept:
            self.unit_count -= 1


def _room_for(needed: int, room: int) -> int:
    return room if needed <= room else min(max(needed, 2 * room), CAPACITY)
