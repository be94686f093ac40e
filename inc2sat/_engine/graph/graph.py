"""The implication graph, put together from its parts, and two kinds of records about its nodes.

Invariant: the components are exactly the strongly connected components of the admitted clauses, the
gone ones among them, and every linked edge rises in the order. True components stand after all
false ones, so nothing true implies anything false, and the order is a model. Each gone clause lies
within a stale component.
"""

from __future__ import annotations

from inc2sat._base.clock import Clock
from inc2sat._base.native import Long, can_prefetch, exposed, inlined, may_raise
from inc2sat._engine.graph.components import Components
from inc2sat._engine.graph.edges import EdgeLists
from inc2sat._engine.graph.marks import Marks
from inc2sat._engine.graph.order import Order
from inc2sat._engine.storage.clauses import NO_EDGE, ClauseStack
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate, positive, to_dimacs, variable_of
from inc2sat._engine.storage.nodes import Nodes


class Graph:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.nodes = Nodes()
        self.clauses = ClauseStack()
        self.components = Components(self.nodes)
        self.edges = EdgeLists(self.nodes, self.clauses, self.components)
        self.order = Order(self.nodes)
        self.marks = Marks(self.nodes)
        self.scanned: Long = 0  # how many edges all searches have looked at
        self._timed: Long = 0  # how many of them the clock has been told of

    @may_raise
    def reserve(self, variables: Long, clauses: Long) -> None:
        self.nodes.reserve(variables)
        self.clauses.reserve(clauses)
        self.components.reserve(variables)
        self.edges.reserve(variables)

    def find(self, literal: int) -> int:
        """Return the root of a literal's component."""
        return self.components.find(literal)

    def holds(self, literal: int) -> bool:
        """Whether a literal is true in the standing model."""
        return self.order.is_true(self.find(literal))

    def follow(self, edge: int) -> int:
        """Count an edge as scanned, and return the root that it leads to."""
        self.scanned += 1
        return self.find(self.clauses.target(edge))

    def count_scanned(self, edges: Long) -> None:
        self.scanned += edges

    @may_raise
    def keep_time(self) -> None:
        """Report the scanned edges to the `Clock`, which may raise. Call this between searches."""
        work: Long = 1 + self.scanned - self._timed
        self._timed = self.scanned
        self.clock.tick(work)

    def is_inner(self, clause: int) -> bool:
        """Whether a clause's edges stay within their components."""
        first, second = self.clauses.first(clause), self.clauses.second(clause)
        return self.find(negate(first)) == self.find(second)

    def may_fall_apart(self, root: int) -> bool:
        """Whether a component may owe some of its members to a gone clause."""
        return self.components.is_stale(root) and self.clauses.gone.size > 0

    def drop_gone(self, clause: int) -> None:
        """Take a gone clause's edges out. The caller mends the components."""
        self.edges.unlist(clause)
        self.clauses.make_hole(clause)

    @may_raise
    def list_members(self, root: int, numbers: list[int]) -> None:
        """Append the DIMACS number of each literal in a component."""
        member = root
        while True:
            numbers.append(to_dimacs(member))
            member = self.components.next_member(member, root)
            if member == root:
                return

    def attach(self, piece: int, leader: int) -> None:
        """Join two components, of which `leader` stays the root. The caller mends the order."""
        self.components.attach(piece, leader)
        self.edges.note_attached(piece)

    def detach(self, piece: int) -> None:
        """Undo the `attach` of a piece to a root."""
        self.edges.note_detaching(piece)
        self.components.detach(piece)

    def prune(self, literal: int) -> None:
        """Cut a member and all below it off from their tree. They must then be isolated."""
        self.edges.note_detaching(literal)
        self.components.prune(literal)

    def isolate(self, literal: int) -> None:
        """Make a literal a true component of its own. Its descendants must be isolated too."""
        self.order.set_aside(literal)  # first, so that no interruption finds the model changed
        self.components.isolate(literal)
        self.edges.note_isolated(literal)

    # Speed only.

    def prefetch_literal(self, literal: int) -> None:
        """Prefetch what adding a clause will read about one of its literals."""
        if can_prefetch():
            self.nodes.prefetch(variable_of(literal))
            if self.components.has_merged:
                self.edges.prefetch_member(literal)
                self.components.prefetch(literal)

    @inlined
    def prefetch_root(self, root: int) -> None:
        """Prefetch what it takes to follow a component's edges and to move it in the order."""
        if can_prefetch():
            self.clauses.prefetch(self.edges.first_linked(root))
            self.order.prefetch_neighbours(root)
            if not self.components.is_alone(root):
                self.edges.prefetch_member(root)
                self.components.prefetch(root)

    def prefetch_edge(self, edge: int) -> None:
        """Prefetch an edge's target, and the next edge."""
        if can_prefetch():
            self.nodes.prefetch(variable_of(self.clauses.target(edge)))
            self.clauses.prefetch(self.edges.next_in_list(edge))


class RootSet:
    """A set of components, as the roots that have one mark. No root is in it with its negation."""

    def __init__(self, graph: Graph, mark: int) -> None:
        self._graph = graph
        self.mark = mark
        self.roots = Ints()  # in the order added

    @may_raise
    def reserve(self, variables: int) -> None:
        self.roots.reserve(variables + 1)

    @may_raise
    def restart(self) -> None:
        """Empty the set, and make room for all that it can come to hold."""
        self.reserve(self._graph.nodes.variables)
        self.clear()

    def clear(self) -> None:
        for index in range(self.roots.size):
            self._graph.marks.wipe_both(self.roots.at(index), self.mark)
        self.roots.clear()

    def has(self, root: int) -> bool:
        return self._graph.marks.has(root, self.mark)

    def has_either(self, root: int) -> bool:
        """Whether it holds a root or its negation."""
        return self._graph.marks.has_either(root, self.mark)

    def add(self, root: int) -> None:
        assert not self.has_either(root)
        self.roots.append(root)
        self._graph.marks.put(root, self.mark)

    def add_implied(self, root: int, known: int) -> None:
        """Add a root and all that it implies, but stop at whatever has the mark `known`."""
        marks, edges = self._graph.marks, self._graph.edges
        known |= self.mark
        if marks.has(root, known):
            return
        index = self.roots.size
        self.add(root)
        while index < self.roots.size:
            edge = edges.first_out(self.roots.at(index))
            while edge != NO_EDGE:
                root = self._graph.follow(edge)
                if not marks.has(root, known):
                    self.add(root)
                edge = edges.next_out(edge)
            index += 1

    def as_dimacs(self) -> list[int]:
        """Return the DIMACS numbers of all members of its components, in no special order."""
        numbers: list[int] = []
        for index in range(self.roots.size):
            self._graph.list_members(self.roots.at(index), numbers)
        return numbers


class Journal:
    """The variables whose values in the standing model have changed since the last snapshot.

    It starts with the first snapshot, and is given up once it is as long as the model itself.
    """

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._is_kept = False
        self._changed = Ints()  # variables, possibly repeated

    @may_raise
    def restart(self) -> None:
        self._changed.reserve(self._graph.nodes.variables + 1)
        self._changed.clear()
        self._is_kept = True

    def give_up(self) -> None:
        self._is_kept = False

    def note_flip(self, root: int) -> None:
        if not self._is_kept:
            return
        size = self._graph.components.size(root)
        if self._changed.size + size > self._changed.capacity:
            self.give_up()
            return
        variable = variable_of(root)
        for _ in range(size):
            self._changed.append(variable)
            variable = self._graph.components.next_variable(variable)

    @exposed
    def changes(self) -> list[tuple[int, bool]] | None:
        """Return each changed variable with its present value, or None if they are not known."""
        if not self._is_kept:
            return None
        changes = []
        for index in range(self._changed.size):
            variable = self._changed.at(index)
            changes.append((variable, self._graph.holds(positive(variable))))
        return changes
