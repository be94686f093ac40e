"""Finding the members that a component loses along with a clause, at about the cost of those alone.

What stays is the *core*, and one of its members is the *hub*. The core holds together if each
member that has lost an edge still leads to the hub. By the mirror image, that also covers being led
to from the hub. So for each such *doubtful* member one search goes forwards from it, and another
backwards from the hub, in turns. If they meet, the doubt is settled. If one of them finishes first,
it has found a set that no edge leaves, or that none enters. That set *leaves*, and the members at
the far ends of its edges become doubtful (Henzinger, Krinninger and Loitzenbauer).
"""

from __future__ import annotations

from inc2sat._base.native import may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.marks import FIRST_SIDE, LEAVING, SECOND_SIDE
from inc2sat._engine.graph.merges import Merges
from inc2sat._engine.graph.reach import INNER_EDGES, Reach
from inc2sat._engine.graph.root_set import RootSet
from inc2sat._engine.storage.clauses import NO_CLAUSE, NO_EDGE, clause_of, edge_count
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, negate, negate_if
from inc2sat._engine.update.budget import Budget

# How a step of a search can end.
_GOES_ON = 0
_HAS_MET = 1
_HAS_FINISHED = 2


class Splitting:
    """It sees the component as it stood at one level. Merges in later scopes do not count."""

    def __init__(self, graph: Graph, merges: Merges, budget: Budget) -> None:
        self._graph = graph
        self._merges = merges
        self._budget = budget
        self._forward = Reach(graph, FIRST_SIDE)
        self._backward = Reach(graph, SECOND_SIDE)  # it runs in the mirror image
        self._doubtful = Ints()
        self._hub = NO_LITERAL
        self._level = 0
        self._newest = NO_CLAUSE  # the last clause of that level
        self._root = NO_LITERAL  # the root of the component at that level
        self.leaving = RootSet(graph, LEAVING)  # each member by its true literal

    @may_raise
    def reserve(self) -> None:
        self._forward.reserve()
        self._backward.reserve()
        self._doubtful.reserve(edge_count(self._graph.clauses.count))
        self.leaving.reserve(self._graph.nodes.variables)

    def search(self, tail: int, head: int, level: int, newest: int) -> bool:
        """Fill `leaving` after an edge is lost, or return False if that would cost too much."""
        self._level, self._newest = level, newest
        self._hub, self._root = head, self._merges.find_at(head, level)
        self._budget.renew_for_component(self._graph.components.size(self._root))
        self._doubtful.clear()
        self._doubtful.append(tail)
        while self._doubtful.size and self._budget.remains():
            member = self._doubtful.pop()
            if not self.leaving.has_either(member):
                self._settle(member)
        self._forward.clear()
        self._backward.clear()
        return self._budget.remains()

    def stays_within(self, edge: int) -> bool:
        """Whether a parked edge from a member was inner at the level of the search."""
        if clause_of(edge) > self._newest:
            return False
        if self._level == self._graph.clauses.level():
            return True
        root = self._merges.find_at(self._graph.clauses.target(edge), self._level)
        return root == self._root or root == negate(self._root)

    def _settle(self, member: int) -> None:
        graph, forward, backward = self._graph, self._forward, self._backward
        goal = negate_if(self._hub, graph.find(member) != graph.find(self._hub))
        forward.restart(INNER_EDGES)
        backward.restart(INNER_EDGES)
        forward.add(member)
        backward.add(negate(goal))
        one, other = forward, backward
        step: int = _HAS_MET if member == goal else self._step(one, other)
        while step == _GOES_ON and self._budget.remains():
            one, other = other, one
            step = self._step(one, other)
        if step == _HAS_FINISHED:
            self._expel(one.literals)
            if one is backward:
                self._hub = member

    def _step(self, search: Reach, other: Reach) -> int:
        edge = search.next_edge()
        if edge == NO_EDGE:
            return _HAS_FINISHED
        self._budget.spend(1)
        target = self._graph.clauses.target(edge)
        if self.stays_within(edge) and not self.leaving.has_either(target):
            if other.has(negate(target)):
                return _HAS_MET
            search.add(target)
        return _GOES_ON

    def _expel(self, members: Ints) -> None:
        """Let a set leave that no edge leaves, and doubt the members that led into it."""
        graph = self._graph
        for index in range(members.size):
            member = members.at(index)
            self.leaving.add(negate_if(member, not graph.holds(member)))
        for index in range(members.size):
            edge = graph.edges.first_parked(negate(members.at(index)))
            while edge != NO_EDGE:
                graph.count_scanned(1)
                self._budget.spend(1)
                source = negate(graph.clauses.target(edge))
                if self.stays_within(edge) and not self.leaving.has_either(source):
                    self._doubtful.append(source)
                edge = graph.edges.next_in_list(edge)
