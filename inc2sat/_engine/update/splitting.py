"""Splitting the components that have lost clauses, at about the cost of the members that they lose.

Losing a clause never spoils the model, so this waits until an answer would rest on a gone clause.
Then `Sweep` takes those out, `_Splitting` finds the members that leave, and `_Regrouping` gives
them new components.
"""

from __future__ import annotations

from inc2sat._base.native import Long, can_prefetch, inlined, may_raise
from inc2sat._engine.graph.graph import Graph, RootSet
from inc2sat._engine.graph.marks import FIRST_SIDE, LEAVING, SECOND_SIDE
from inc2sat._engine.graph.merges import FOR_GOOD, Merges
from inc2sat._engine.storage.clauses import NO_CLAUSE, NO_EDGE, clause_of, edge_count
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import (
    NO_LITERAL,
    negate,
    negate_if,
    positive,
    variable_of,
)
from inc2sat._engine.update.budget import Budget
from inc2sat._engine.update.region import Region

_MEMBERS_A_GONE_CLAUSE = 3  # regrouping so many costs about as much as one search for a way round
_LEAST_SEARCH = 16  # edges
_READS_A_MISS = 4  # reading so many records in a row costs about as much as following one link
_EDGES_AHEAD = 16
_LISTS_AT_ONCE = 6


class Sweep:
    """Takes gone clauses out of the graph. Its calls get the last admitted clause.

    Each removal earns some *credit*, which pays for regrouping small components whole. Past that,
    all gone clauses are taken out: one by one, or together if that looks cheaper. So no series of
    removals costs much more than if each had been taken out at once.
    """

    def __init__(self, graph: Graph, region: Region, budget: Budget) -> None:
        self._graph = graph
        self._clauses = graph.clauses
        self._merges: Merges = region.merges
        self._budget = budget
        self._splitting = _Splitting(graph, self._merges, budget)
        self._leaving = self._splitting.leaving
        self.regrouping = _Regrouping(graph, region, self._leaving)
        self._members = Ints()  # the variables of one component
        self._credit: Long = 0  # members

    @may_raise
    def reserve(self, variables: Long, clauses: Long) -> None:
        self._clauses.reserve_gone(clauses)
        self._members.reserve(variables)
        self._splitting.reserve(variables, clauses)
        self.regrouping.reserve(clauses)

    def defer(self, clause: int) -> None:
        """Remove an admitted inner clause, but leave its edges in the graph."""
        self._graph.components.set_stale(self._graph.find(self._clauses.first(clause)), True)
        self._clauses.remove(clause, True)
        self._credit += _MEMBERS_A_GONE_CLAUSE

    def refresh(self, roots: Ints, admitted: int) -> None:
        """Take out at least the gone clauses of some components."""
        graph = self._graph
        self._credit -= roots.size  # for the search that found them, which has to start again
        for index in range(roots.size):
            if graph.may_fall_apart(roots.at(index)):
                self._credit -= graph.components.size(roots.at(index))
                if self._credit < 0:
                    self.run(admitted)
                else:
                    self._regroup_whole(graph.order.true_side(roots.at(index)), admitted)

    def run(self, admitted: int) -> None:
        """Take out all gone clauses."""
        graph, gone, left = self._graph, self._clauses.gone, self._budget.left
        one_pass: Long = graph.nodes.variables + self._clauses.count
        start: Long = graph.scanned - _LEAST_SEARCH
        searches: Long = 1
        while gone.size and (gone.size - 1) * ((graph.scanned - start) // searches) < one_pass:
            self._split(gone.last(), admitted)
            searches += 1
        if gone.size:
            self._take_out_together(admitted)
        self._credit = 0
        self._budget.allow(left)  # a clause that is being added goes on with it

    def _take_out_together(self, admitted: int) -> None:
        graph, gone = self._graph, self._clauses.gone
        while gone.size:
            graph.edges.prefetch_neighbours(gone.at(max(gone.size - _EDGES_AHEAD, 0)))
            self._merges.clauses.drop(gone.last())
            graph.drop_gone(gone.last())
        for variable in range(1, graph.nodes.variables + 1):
            if graph.components.is_stale(positive(variable)):
                self._regroup_whole(graph.order.true_side(positive(variable)), admitted)

    def _regroup_whole(self, root: int, admitted: int) -> None:
        self._merges.seal(admitted)
        self._add_all_members(root)
        self.regrouping.regroup(root, admitted)

    def _split(self, clause: int, admitted: int) -> None:
        """Take out one gone clause, and regroup the members that it held in their component."""
        tail, head = negate(self._clauses.first(clause)), self._clauses.second(clause)
        root = self._graph.order.true_side(self._graph.find(head))
        level = self._merges.level_made_inner(clause)
        self._merges.seal(admitted)
        self._merges.clauses.drop(clause)
        self._graph.drop_gone(clause)
        self._graph.components.set_stale(root, self._clauses.gone.size > 0)
        newest = min(self._clauses.last_of_level(level), admitted)
        is_found = self._splitting.search(tail, head, level, newest)
        if is_found and not self._leaving.roots.size:
            return
        if not (is_found and self._can_leave_alone()):
            if variable_of(self._merges.find_at(head, level)) != variable_of(root):
                self._let_leave(head)  # the root joined in a later scope, so both ends can leave
                self._let_leave(tail)
                is_found = True
            if is_found:
                self._add_dependants(root, level, admitted)
            if not (is_found and self._is_minority(root) and self._are_whole_subtrees()):
                self._add_all_members(root)
        self.regrouping.regroup(root, admitted)

    def _can_leave_alone(self) -> bool:
        """Whether the merges of later scopes can stay, as none touches a member that leaves."""
        edges = self._graph.edges
        for index in range(self._leaving.roots.size):
            for sign in range(2):
                edge = edges.first_parked(negate_if(self._leaving.roots.at(index), sign))
                while edge != NO_EDGE:
                    if not self._splitting.stays_within(edge):
                        return False
                    edge = edges.next_in_list(edge)
        return self._are_whole_subtrees()

    def _are_whole_subtrees(self) -> bool:
        """Whether the root stays, and no member that stays lies below one that leaves."""
        components = self._graph.components
        total: Long = 0
        for index in range(self._leaving.roots.size):
            member = self._leaving.roots.at(index)
            if components.is_root(member):
                return False
            if not self._leaving.has(components.parent_of(member)):
                total += components.size(member)
        return total == self._leaving.roots.size

    def _is_minority(self, root: int) -> bool:
        """Whether the root would lead every merge with the members that leave."""
        return 2 * self._leaving.roots.size < self._graph.components.size(root)

    def _add_dependants(self, root: int, level: int, admitted: int) -> None:
        """Let each member leave that may have joined the root by way of one that leaves.

        A member does not depend on an edge if it had joined the root by `level`, or in a scope
        before the edge's own.
        """
        graph, members = self._graph, self._leaving.roots
        index: Long = 0
        while index < members.size and self._is_minority(root):
            for sign in range(2):
                edge = graph.edges.first_parked(negate_if(members.at(index), sign))
                while edge != NO_EDGE:
                    graph.count_scanned(1)
                    target, clause = self._clauses.target(edge), clause_of(edge)
                    safe: int = max(level, self._clauses.level_of(clause) - 1)
                    is_safe: bool = self._merges.find_at(target, safe) == negate_if(root, sign)
                    if clause <= admitted and not is_safe:
                        self._let_leave(target)
                    edge = graph.edges.next_in_list(edge)
            index += 1

    def _add_all_members(self, root: int) -> None:
        graph, members = self._graph, self._members
        if graph.components.size(root) > graph.nodes.variables // _READS_A_MISS:
            for variable in range(1, graph.nodes.variables + 1):
                if variable_of(graph.find(positive(variable))) == variable_of(root):
                    self._let_leave(positive(variable))
            return
        members.clear()
        members.append(variable_of(root))
        for _ in range(1, graph.components.size(root)):  # apart, so that no miss waits for another
            members.append(graph.components.next_variable(members.last()))
            graph.nodes.prefetch(members.last())
        for index in range(members.size):
            self._let_leave(positive(members.at(index)))

    def _let_leave(self, member: int) -> None:
        if not self._leaving.has_either(member):
            self._leaving.add(negate_if(member, not self._graph.holds(member)))


class _Splitting:
    """Finds the members that leave a component, as it stood before the merges of later scopes.

    What stays is the *core*, and one of its members is the *hub*. The core holds together if each
    member that has lost an edge still leads to the hub. By the mirror image, the hub then leads to
    them too. So for each such *doubtful* member one search goes forwards from it, and another
    backwards from the hub, in turns. If they meet, the member can stay. If one of them finishes
    first, it has found a set that no edge leaves, or that none enters. That set *leaves*, and the
    members at the far ends of its edges become doubtful (Henzinger, Krinninger and Loitzenbauer).
    """

    def __init__(self, graph: Graph, merges: Merges, budget: Budget) -> None:
        self._graph = graph
        self._merges = merges
        self._budget = budget
        self._forward = _InnerSearch(graph, FIRST_SIDE)
        self._backward = _InnerSearch(graph, SECOND_SIDE)  # it runs in the mirror image
        self._doubtful = Ints()
        self._hub = NO_LITERAL
        self._level = 0
        self._newest = NO_CLAUSE  # the last clause of that level
        self._root = NO_LITERAL  # the root of the component at that level
        self._is_whole = False  # whether no later scope has merged anything
        self.leaving = RootSet(graph, LEAVING)  # each member by its true literal

    @may_raise
    def reserve(self, variables: Long, clauses: Long) -> None:
        self._forward.reserve(variables, clauses)
        self._backward.reserve(variables, clauses)
        self._doubtful.reserve(edge_count(clauses))
        self.leaving.reserve(variables)

    def search(self, tail: int, head: int, level: int, newest: int) -> bool:
        """Fill `leaving` after an edge is lost, or return False if that would cost too much."""
        self._level, self._newest = level, newest
        self._is_whole = level >= self._merges.pieces.highest_level()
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
        if self._is_whole:
            return True
        root = self._merges.find_at(self._graph.clauses.target(edge), self._level)
        return root == self._root or root == negate(self._root)

    def _settle(self, member: int) -> None:
        graph, forward, backward = self._graph, self._forward, self._backward
        goal = negate_if(self._hub, graph.find(member) != graph.find(self._hub))
        if member == goal:
            return
        forward.restart(member)
        backward.restart(negate(goal))
        while self._budget.remains():
            if forward.is_finished():
                self._expel(forward.members)
                return
            if self._meets(forward, backward):
                return
            if backward.is_finished():
                self._expel(backward.members)
                self._hub = member
                return
            if self._meets(backward, forward):
                return

    @inlined
    def _meets(self, search: _InnerSearch, other: _InnerSearch) -> bool:
        """Follow one edge, and return whether it leads to what the other search has reached."""
        edge = search.next_edge()
        self._budget.spend(1)
        target = self._graph.clauses.target(edge)
        if self.stays_within(edge) and not self.leaving.has_either(target):
            if other.has(negate(target)):
                return True
            search.add(target)
        return False

    def _expel(self, members: Ints) -> None:
        """Add a set with no outgoing edge to `leaving`, and doubt the members that led into it."""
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


class _InnerSearch:
    """A breadth-first search within a component, which hands out one parked edge at a time.

    The literals' lists take turns, so each edge is asked for long before it is read.
    """

    def __init__(self, graph: Graph, mark: int) -> None:
        self._graph = graph
        self._mark = mark
        self.members = Ints()  # those reached
        self._opened: Long = 0  # how many of them have put their first edge in the queue
        self._edges = Ints()  # the queue
        self._next: Long = 0  # the index of its front

    @may_raise
    def reserve(self, variables: Long, clauses: Long) -> None:
        self.members.reserve(variables + 1)
        self._edges.reserve(edge_count(clauses))

    def clear(self) -> None:
        while self.members.size:
            self._graph.marks.wipe(self.members.pop(), self._mark)
        self._edges.clear()
        self._opened = self._next = 0

    def restart(self, literal: int) -> None:
        self.clear()
        self.add(literal)

    def has(self, literal: int) -> bool:
        return self._graph.marks.has(literal, self._mark)

    def add(self, literal: int) -> None:
        if not self.has(literal):
            self.members.append(literal)
            self._graph.marks.put(literal, self._mark)
            self._graph.edges.prefetch_member(literal)

    @inlined
    def is_finished(self) -> bool:
        """Open more members while few edges wait, and return whether no edge is left."""
        while self._edges.size - self._next < _LISTS_AT_ONCE and self._opened < self.members.size:
            self._queue(self._graph.edges.first_parked(self.members.at(self._opened)))
            self._opened += 1
        return self._next == self._edges.size

    @inlined
    def next_edge(self) -> int:
        edge = self._edges.at(self._next)
        self._next += 1
        self._queue(self._graph.edges.next_in_list(edge))
        if can_prefetch() and self._next + 1 < self._edges.size:
            target = self._graph.clauses.target(self._edges.at(self._next + 1))
            self._graph.nodes.prefetch(variable_of(target))
        self._graph.count_scanned(1)
        return edge

    def _queue(self, edge: int) -> None:
        if edge != NO_EDGE:
            self._edges.append(edge)
            self._graph.clauses.prefetch(edge)


class _Regrouping:
    """Takes some members out of a component, and groups them afresh where it stood.

    What stays, if anything, takes part as a single piece. The merges that open scopes recorded for
    the others are void, and are made anew. So each inner clause must be assigned the level at which
    its ends first fall into one component. Halving the range of levels finds that for all clauses
    at once, in O(m log levels): those inner at the middle level go to the lower half, and the rest
    to the upper half, where the lower half's merges are already made.
    """

    def __init__(self, graph: Graph, region: Region, leaving: RootSet) -> None:
        self._graph = graph
        self._clauses = graph.clauses
        self._merges: Merges = region.merges
        self._region = region
        self._leaving = leaving  # the true literals of whole subtrees
        self._edges = Ints()  # their parked edges
        self.passes: Long = 0

    @may_raise
    def reserve(self, clauses: Long) -> None:
        self._edges.reserve(edge_count(clauses))

    def regroup(self, root: int, admitted: int) -> None:
        """Regroup the members that leave the component of a true root, and empty their set."""
        graph, region, members = self._graph, self._region, self._leaving.roots
        self.passes += 1
        before = graph.order.remove(root)
        top = self._clauses.level_of(self._gather_clauses(admitted, not self._leaving.has(root)))
        self._dissolve(root)
        stop = region.clauses.size
        start = self._merge_below(0, top, 0, stop)
        self._begin_region(start, stop)
        region.pieces.local(root)
        for index in range(members.size):
            region.pieces.local(members.at(index))
        self._leaving.clear()
        self._merge_level(top, start, stop)
        graph.order.insert(before, region.roots)
        region.link_outer(start, stop)

    def _gather_clauses(self, admitted: int, has_core: bool) -> int:
        """Give the region the inner clauses of the members that leave, and return the newest.

        A clause between two such members is taken only once, by its edge on the true side. Gone
        clauses are dropped, since nothing that stays can depend on them.
        """
        clauses, edges = self._clauses, self._edges
        self._list_parked(has_core)
        self._region.clauses.clear()
        newest: int = NO_CLAUSE
        for index in range(edges.size):
            self._fetch_for_gathering(index)
            clause, target = clause_of(edges.at(index)), clauses.target(edges.at(index))
            if clause > admitted or clauses.is_hole(clause) or clauses.is_tautology(clause):
                continue
            if not self._leaving.has(negate(target)):
                self._merges.clauses.drop(clause)
                if clauses.is_gone(clause):
                    self._graph.drop_gone(clause)
                else:
                    self._region.clauses.append(clause)
                    newest = max(newest, clause)
        return newest

    def _list_parked(self, both_signs: bool) -> None:
        """List the members' parked edges. Their lists take turns, so that cache misses overlap."""
        lists, edges, members = self._graph.edges, self._edges, self._leaving.roots
        edges.clear()
        for index in range(members.size):
            for sign in range(2 if both_signs else 1):
                edge = lists.first_parked(negate_if(members.at(index), sign))
                if edge != NO_EDGE:
                    edges.append(edge)
        index = 0
        while index < edges.size:
            self._clauses.prefetch(edges.at(min(index + _EDGES_AHEAD, edges.size - 1)))
            if lists.next_in_list(edges.at(index)) != NO_EDGE:
                edges.append(lists.next_in_list(edges.at(index)))
            index += 1

    def _dissolve(self, root: int) -> None:
        graph, members = self._graph, self._leaving.roots
        if not self._leaving.has(root):
            for index in range(members.size):
                if not self._leaving.has(graph.components.parent_of(members.at(index))):
                    graph.prune(members.at(index))
        for index in range(members.size):
            self._merges.forget_piece(members.at(index))
            graph.isolate(members.at(index))

    def _merge_below(self, low: int, top: int, start: Long, stop: Long) -> Long:
        """Make the merges of the levels from `low` to below `top`; return where the rest starts.

        This recurses over halves of the levels, and so at most 30 deep.
        """
        while low < top and start < stop:
            middle = (low + top) // 2
            cut = self._bring_inner_forward(self._clauses.last_of_level(middle), start, stop)
            if cut > start:
                start = self._merge_below(low, middle, start, cut)
                self._begin_region(start, cut)
                self._merge_level(middle, start, cut)
            low, start = middle + 1, cut
        return start

    def _bring_inner_forward(self, newest: int, start: Long, stop: Long) -> Long:
        """Put first the clauses that are inner among those up to `newest`, and return their end."""
        region = self._region
        self._begin_region(start, stop)
        region.analyse(start, stop, newest)
        for index in range(start, stop):
            clause = region.clauses.at(index)
            if clause <= newest and region.becomes_inner(clause):
                region.clauses.swap(start, index)
                start += 1
        return start

    def _merge_level(self, level: int, start: Long, stop: Long) -> None:
        """Make one level's merges. Sort the pieces by the older clauses first, as a pop needs."""
        region = self._region
        if level > 0:
            region.analyse(start, stop, self._clauses.last_of_level(level - 1))
            region.merge(start, stop, FOR_GOOD)
            assert region.roots.size == region.pieces.count()  # that only sorted them
            region.pieces.clear()
            for index in range(region.roots.size):
                region.pieces.add(region.roots.at(index))
        region.analyse(start, stop, self._clauses.last_of_level(level))
        region.merge(start, stop, level if level else FOR_GOOD)

    def _begin_region(self, start: Long, stop: Long) -> None:
        self._region.pieces.clear()
        self._region.add_missing_pieces(start, stop)

    def _fetch_for_gathering(self, index: Long) -> None:
        if can_prefetch() and index + 2 * _EDGES_AHEAD < self._edges.size:
            far = self._edges.at(index + 2 * _EDGES_AHEAD)
            self._clauses.prefetch(far)
            self._merges.clauses.prefetch(clause_of(far))
            near = self._edges.at(index + _EDGES_AHEAD)
            if not self._clauses.is_hole(clause_of(near)):
                self._graph.nodes.prefetch(variable_of(self._clauses.target(near)))
