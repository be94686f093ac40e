"""The lists that hold each literal's edges.

An edge that leaves its source's component is *linked*, and searches follow it. Any other edge is
*parked* in a second list, which only explanations and removal read.

In the forest of components, each literal also lists those of its children that *lead out*: that
have a linked edge, at themselves or further down. So the edges that leave a component are found
without visiting its other members, and joining or parting two components changes one such list.
"""

from __future__ import annotations

from inc2sat._base.native import (
    Long,
    free_table,
    grow_table,
    may_raise,
    new_table,
    prefetch,
    record,
    use_huge_pages,
)
from inc2sat._engine.graph.components import Components
from inc2sat._engine.storage.clauses import NO_EDGE, ClauseStack, clause_of, edge_of, side_of
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import (
    NO_LITERAL,
    literal_count,
    negate,
    negate_if,
    sign_of,
    variable_of,
)
from inc2sat._engine.storage.nodes import Nodes


@record
class _Member:
    first_parked: int = 0
    child: int = 0  # the first child that leads out
    next: int = 0  # the next sibling that leads out
    previous: int = 0  # the sibling before


class EdgeLists:
    def __init__(self, nodes: Nodes, clauses: ClauseStack, components: Components) -> None:
        self._nodes = nodes
        self._clauses = clauses
        self._components = components
        self._members = new_table(_Member)  # by literal

    def __dealloc__(self) -> None:
        free_table(self._members)

    @may_raise
    def reserve(self, variables: Long) -> None:
        self._members = grow_table(self._members, literal_count(variables), False)

    # The edges of one literal.

    def first_linked(self, literal: int) -> int:
        return self._nodes.of(literal).first_linked[sign_of(literal)]

    def first_parked(self, literal: int) -> int:
        return self._members[literal].first_parked

    def next_in_list(self, edge: int) -> int:
        return self._clauses.edge(edge).next

    def empty_clause(self) -> int:
        """Return a parked empty clause, if there is one."""
        return clause_of(self.first_parked(negate(NO_LITERAL)))

    # The edges that leave a component.

    def first_out(self, root: int) -> int:
        edge = self.first_linked(root)
        if edge != NO_EDGE or self._components.is_alone(root):
            return edge
        return self._first_beyond(root)

    def next_out(self, edge: int) -> int:
        if self.next_in_list(edge) != NO_EDGE:
            return self.next_in_list(edge)
        member = self._clauses.source(edge)
        return NO_EDGE if self._components.is_alone(member) else self._first_beyond(member)

    def _first_beyond(self, member: int) -> int:
        """Return the first linked edge of the members that follow this one in preorder."""
        while True:
            if self.first_child(member) != NO_LITERAL:
                member = self.first_child(member)
            else:
                while not self._components.is_root(member) and not self.next_sibling(member):
                    member = self._components.parent_of(member)
                if self._components.is_root(member):
                    return NO_EDGE
                member = self.next_sibling(member)
            if self.first_linked(member) != NO_EDGE:
                return self.first_linked(member)

    # Listing a clause's two edges.

    def link(self, clause: int) -> None:
        for side in range(2):
            edge = edge_of(clause, side)
            source = self._clauses.source(edge)
            if not self._components.is_root(source) and not self.leads_out(source):
                self._enlist(source)
            self._put_before(edge, self.first_linked(source))
            self._set_first_linked(source, edge)

    def park(self, clause: int) -> None:
        for side in range(2):
            edge = edge_of(clause, side)
            member = self._members[self._clauses.source(edge)]
            self._put_before(edge, member.first_parked)
            member.first_parked = edge

    def unlist(self, clause: int) -> None:
        """Take a clause out of whichever lists hold it."""
        for side in range(2):
            edge = edge_of(clause, side)
            before, after = self._clauses.edge(edge).previous, self._clauses.edge(edge).next
            source = self._clauses.source(edge)
            if after != NO_EDGE:
                self._clauses.edge(after).previous = before
            if before != NO_EDGE:
                self._clauses.edge(before).next = after
            elif self.first_linked(source) != edge:
                self._members[source].first_parked = after
            else:
                self._set_first_linked(source, after)
                if not self._components.is_root(source) and not self.leads_out(source):
                    self._delist(source)

    def _set_first_linked(self, literal: int, edge: int) -> None:
        self._nodes.of(literal).first_linked[sign_of(literal)] = edge

    def _put_before(self, edge: int, head: int) -> None:
        self._clauses.edge(edge).next = head
        self._clauses.edge(edge).previous = NO_EDGE
        self._clauses.edge(head).previous = edge  # harmless for `NO_EDGE`: nothing reads that

    def renumber(self, clause: int, numbers: Ints, compacted: ClauseStack) -> None:
        """Give a clause's copy the same place in the lists. Call this for the oldest first."""
        for side in range(2):
            edge = edge_of(clause, side)
            old, moved = self._clauses.edge(edge), _renumbered_edge(edge, numbers)
            compacted.edge(moved).next = _renumbered_edge(old.next, numbers)
            compacted.edge(moved).previous = _renumbered_edge(old.previous, numbers)
            source = self._clauses.source(edge)
            if self.first_linked(source) == edge:
                self._set_first_linked(source, moved)
            elif old.previous == NO_EDGE:
                self._members[source].first_parked = moved

    # The children that lead out.

    def first_child(self, literal: int) -> int:
        return self._members[literal].child

    def next_sibling(self, literal: int) -> int:
        return self._members[literal].next

    def leads_out(self, literal: int) -> bool:
        return self.first_linked(literal) != NO_EDGE or self.first_child(literal) != NO_LITERAL

    def note_attached(self, piece: int) -> None:
        for sign in range(2):
            if self.leads_out(negate_if(piece, sign)):
                self._enlist(negate_if(piece, sign))

    def note_detaching(self, piece: int) -> None:
        for sign in range(2):
            if self.leads_out(negate_if(piece, sign)):
                self._delist(negate_if(piece, sign))

    def note_isolated(self, literal: int) -> None:
        self._members[literal].child = self._members[negate(literal)].child = NO_LITERAL

    def _enlist(self, literal: int) -> None:
        """Tell a literal's ancestors that it now leads out, up to the first that did already."""
        while not self._components.is_root(literal):
            parent = self._components.parent_of(literal)
            already_led_out = self.leads_out(parent)
            sibling = self.first_child(parent)
            self._members[literal].next = sibling
            self._members[literal].previous = NO_LITERAL
            self._members[parent].child = literal
            if sibling != NO_LITERAL:
                self._members[sibling].previous = literal
            if already_led_out:
                return
            literal = parent

    def _delist(self, literal: int) -> None:
        """Tell a literal's ancestors that it no longer leads out, up to one that still does."""
        while not self._components.is_root(literal):
            parent = self._components.parent_of(literal)
            before, after = self._members[literal].previous, self._members[literal].next
            if after != NO_LITERAL:
                self._members[after].previous = before
            if before != NO_LITERAL:
                self._members[before].next = after
            else:
                self._members[parent].child = after
            if self.leads_out(parent):
                return
            literal = parent

    # Speed only.

    def prefetch_member(self, literal: int) -> None:
        prefetch(self._members, literal)

    def prefetch_sources(self, clause: int, parked: bool) -> None:
        """Prefetch the records that start the lists which a clause is about to join."""
        for side in range(2):
            source = self._clauses.source(edge_of(clause, side))
            if parked:
                self.prefetch_member(source)
            else:
                self._nodes.prefetch(variable_of(source))

    def prefetch_heads(self, clause: int, parked: bool) -> None:
        """Prefetch the first edges of those lists."""
        for side in range(2):
            self.prefetch_head(self._clauses.source(edge_of(clause, side)), parked)

    def prefetch_neighbours(self, clause: int) -> None:
        """Prefetch the edges that `unlist` will join."""
        for side in range(2):
            edge = self._clauses.edge(edge_of(clause, side))
            self._clauses.prefetch(edge.previous)
            self._clauses.prefetch(edge.next)

    def prefetch_head(self, literal: int, parked: bool) -> None:
        self._clauses.prefetch(self.first_parked(literal) if parked else self.first_linked(literal))

    def use_huge_pages(self) -> None:
        use_huge_pages(self._members)


def _renumbered_edge(edge: int, numbers: Ints) -> int:
    return edge_of(numbers.at(clause_of(edge)), side_of(edge))
