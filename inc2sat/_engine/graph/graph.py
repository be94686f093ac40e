"""The implication graph, put together from its parts.

Invariant: the components are exactly the strongly connected components of the admitted clauses, and
every linked edge rises in the order. True components stand after all false ones, so nothing true
implies anything false, and the order is a model.
"""

from __future__ import annotations

from inc2sat._base.clock import Clock
from inc2sat._base.native import Long, can_prefetch, may_raise
from inc2sat._engine.graph.components import Components
from inc2sat._engine.graph.edges import EdgeLists
from inc2sat._engine.graph.marks import Marks
from inc2sat._engine.graph.order import Order
from inc2sat._engine.storage.clauses import ClauseStack
from inc2sat._engine.storage.literals import negate, to_dimacs, variable_of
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
        """Call this between two searches of a long series. It may raise: see `Clock`."""
        work: Long = 1 + self.scanned - self._timed
        self._timed = self.scanned
        self.clock.tick(work)

    def is_inner(self, clause: int) -> bool:
        """Whether a clause's edges stay within their components."""
        first, second = self.clauses.first(clause), self.clauses.second(clause)
        return self.find(negate(first)) == self.find(second)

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
        """Make a literal a true component of its own. All below it in the tree must follow."""
        self.components.isolate(literal)
        self.edges.note_isolated(literal)
        self.order.set_aside(literal)

    # Speed only.

    def prefetch_literal(self, literal: int) -> None:
        """Prefetch what adding a clause will read about one of its literals."""
        if can_prefetch():
            self.nodes.prefetch(variable_of(literal))
            if self.components.has_merged:
                self.edges.prefetch_member(literal)
                self.components.prefetch(literal)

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
