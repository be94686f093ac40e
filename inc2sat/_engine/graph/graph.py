"""The implication graph: clauses, their edges, and the forest that groups literals into components.

Clause c is the edges 2c and 2c + 1, whose targets are its two literals. Each edge's source is the
negation of the other's target, so `edge ^ 1` is an edge's mirror image.

Each literal has two lists of edges. Those that leave its component are *linked*. The others are
*parked*, and only explanations and removal read them. In the union-find forest each literal also
lists those of its children that have a linked edge somewhere below. So a component's leaving edges
are found without visiting its other members or its inner edges, and joining or parting two
components changes one such list.
"""

from __future__ import annotations

from inc2sat._engine.storage import native


class Graph:
    def __init__(self) -> None:
        self.nodes = native.new_nodes()  # by variable; 0 heads the order
        self.groups = native.new_groups()  # by variable
        self.members = native.new_members()  # by literal
        self.edges = native.new_edges()  # by edge
        self.merges = native.new_merges()  # by clause
        self.variables = 0  # the highest variable
        self.clauses = 0  # the highest clause, removed ones counted
        self.listed = 0  # clauses up to this one are linked or parked; later ones are in no list
        self.has_merged = False  # until then, `members` is hardly read
        self.scanned = 0  # edges that searches have looked at

    def __dealloc__(self) -> None:
        native.free(self.nodes)
        native.free(self.groups)
        native.free(self.members)
        native.free(self.edges)
        native.free(self.merges)

    def reserve(self, variables: int, clauses: int) -> None:
        self.nodes = native.grow(self.nodes, variables + 1, True)
        small = variables <= 1 << 18  # in a large graph, these two may stay all but untouched
        self.groups = native.grow(self.groups, variables + 1, small)
        self.members = native.grow(self.members, 2 * variables + 2, small)
        self.edges = native.grow(self.edges, 2 * clauses + 2, True)
        self.merges = native.grow(self.merges, clauses + 1, False)

    def find(self, literal: int) -> int:
        """Return the root of a literal's component. Union by size keeps the path logarithmic."""
        nodes = self.nodes
        while nodes[literal >> 1].parent > 0:
            literal = nodes[literal >> 1].parent ^ (literal & 1)
        return literal

    def position(self, root: int) -> int:
        """Return a component's place in the order: negative if false, positive if true."""
        return self.nodes[root >> 1].position * (1 - 2 * (root & 1))

    def holds(self, root: int) -> bool:
        """Whether a component is true. A variable outside the order is false."""
        return (self.nodes[root >> 1].position > 0) != (root & 1)

    def source(self, edge: int) -> int:
        return self.edges[edge ^ 1].target ^ 1

    def is_removed(self, clause: int) -> bool:
        return self.edges[2 * clause].target < 0

    def is_inner(self, clause: int) -> bool:
        """Whether a clause's edges stay within their components."""
        return self.find(self.source(2 * clause)) == self.find(self.edges[2 * clause].target)

    def empty_clause(self) -> int:
        """Return a listed empty clause, or 0. Its edges are parked under variable 0."""
        return self.members[1].parked >> 1

    def next_member(self, variable: int) -> int:
        """Step round the ring of a component's variables."""
        return self.groups[variable].ring ^ variable

    def spell_members(self, root: int, numbers: list[int]) -> None:
        """Append the DIMACS number of each literal in a component."""
        variable = root >> 1
        while True:
            numbers.append(variable if self.find(2 * variable) == root else -variable)
            variable = self.next_member(variable) if self.nodes[variable].parent else variable
            if variable == root >> 1:
                return

    def first_edge(self, root: int) -> int:
        """Return the first edge that leaves a component, or 0."""
        edge = self.nodes[root >> 1].edges[root & 1]
        if edge or not self.nodes[root >> 1].parent:
            return edge
        return self._edge_beyond(root)

    def next_edge(self, edge: int) -> int:
        """Return the next edge that leaves the same component, or 0."""
        if self.edges[edge].next:
            return self.edges[edge].next
        member = self.source(edge)
        return self._edge_beyond(member) if self.nodes[member >> 1].parent else 0

    def _edge_beyond(self, member: int) -> int:
        """Return the first linked edge of the members that follow this one in preorder."""
        nodes, members = self.nodes, self.members
        while True:
            if members[member].child:
                member = members[member].child
            else:
                while nodes[member >> 1].parent > 0 and not members[member].next:
                    member = nodes[member >> 1].parent ^ (member & 1)
                if nodes[member >> 1].parent <= 0:
                    return 0
                member = members[member].next
            if nodes[member >> 1].edges[member & 1]:
                return nodes[member >> 1].edges[member & 1]

    def link(self, clause: int) -> None:
        """List a clause as running between components."""
        nodes = self.nodes
        for edge in range(2 * clause, 2 * clause + 2):
            source = self.source(edge)
            if nodes[source >> 1].parent > 0 and not self._leads_out(source):
                self._enlist(source)
            self._prepend(edge, nodes[source >> 1].edges[source & 1])
            nodes[source >> 1].edges[source & 1] = edge

    def park(self, clause: int) -> None:
        """List a clause where searches do not see it."""
        for edge in range(2 * clause, 2 * clause + 2):
            source = self.source(edge)
            self._prepend(edge, self.members[source].parked)
            self.members[source].parked = edge

    def foresee_lists(self, clause: int, parked: bool, heads: bool) -> None:
        """Prefetch what listing a clause will write: first its sources, then their lists' heads."""
        for edge in range(2 * clause, 2 * clause + 2):
            source = self.source(edge)
            if heads and parked:
                native.prefetch(self.edges, self.members[source].parked)
            elif heads:
                native.prefetch(self.edges, self.nodes[source >> 1].edges[source & 1])
            elif parked:
                native.prefetch(self.members, source)
            else:
                native.prefetch(self.nodes, source >> 1)

    def _prepend(self, edge: int, head: int) -> None:
        self.edges[edge].next = head
        self.edges[edge].previous = 0
        if head:
            self.edges[head].previous = edge

    def unlist(self, clause: int) -> None:
        """Take a clause out of whichever lists hold it."""
        nodes, edges = self.nodes, self.edges
        for edge in range(2 * clause, 2 * clause + 2):
            before, after = edges[edge].previous, edges[edge].next
            source = self.source(edge)
            if after:
                edges[after].previous = before
            if before:
                edges[before].next = after
            elif nodes[source >> 1].edges[source & 1] != edge:
                self.members[source].parked = after
            else:
                nodes[source >> 1].edges[source & 1] = after
                if nodes[source >> 1].parent > 0 and not self._leads_out(source):
                    self._delist(source)

    def attach(self, piece: int, leader: int) -> None:
        """Join two components, of which `leader` stays the root."""
        self.has_merged = True
        self.nodes[piece >> 1].parent = leader ^ (piece & 1)
        self.nodes[leader >> 1].parent = -1
        self.groups[leader >> 1].descendants += self.groups[piece >> 1].descendants + 1
        self._cross_rings(piece >> 1, leader >> 1)
        for literal in range(piece & ~1, (piece | 1) + 1):
            if self._leads_out(literal):
                self._enlist(literal)

    def detach(self, piece: int) -> None:
        """Undo the latest `attach` to this piece's leader."""
        nodes, groups = self.nodes, self.groups
        for literal in range(piece & ~1, (piece | 1) + 1):
            if self._leads_out(literal):
                self._delist(literal)
        variable, leader = piece >> 1, nodes[piece >> 1].parent >> 1
        self._cross_rings(variable, leader)
        groups[leader].descendants -= groups[variable].descendants + 1
        nodes[leader].parent = -1 if groups[leader].descendants else 0
        nodes[variable].parent = -1 if groups[variable].descendants else 0

    def isolate(self, literal: int) -> None:
        """Make a literal a true component of its own. All its component's members must follow."""
        self.nodes[literal >> 1].parent = 0
        self.nodes[literal >> 1].position = 1 - 2 * (literal & 1)
        self.groups[literal >> 1].descendants = 0
        self.groups[literal >> 1].ring = 0
        self.members[literal].child = 0
        self.members[literal ^ 1].child = 0

    def _cross_rings(self, one: int, other: int) -> None:
        """Swap two successors, which joins two rings or parts one."""
        after_one, after_other = self.next_member(one), self.next_member(other)
        self.groups[one].ring = after_other ^ one
        self.groups[other].ring = after_one ^ other

    def _leads_out(self, literal: int) -> bool:
        """Whether a linked edge starts at this literal or below it."""
        return self.nodes[literal >> 1].edges[literal & 1] != 0 or self.members[literal].child != 0

    def _enlist(self, literal: int) -> None:
        """Tell a literal's ancestors that it now leads out."""
        nodes, members = self.nodes, self.members
        while nodes[literal >> 1].parent > 0:
            parent = nodes[literal >> 1].parent ^ (literal & 1)
            known = self._leads_out(parent)
            sibling = members[parent].child
            members[literal].next = sibling
            members[literal].previous = 0
            members[parent].child = literal
            if sibling:
                members[sibling].previous = literal
            if known:
                return
            literal = parent

    def _delist(self, literal: int) -> None:
        """Tell a literal's ancestors that it no longer leads out."""
        nodes, members = self.nodes, self.members
        while nodes[literal >> 1].parent > 0:
            parent = nodes[literal >> 1].parent ^ (literal & 1)
            before, after = members[literal].previous, members[literal].next
            if after:
                members[after].previous = before
            if before:
                members[before].next = after
            else:
                members[parent].child = after
            if self._leads_out(parent):
                return
            literal = parent
