"""Adding clauses while keeping the invariant.

Invariant: the graph holds the exact components of its clauses, and every linked edge rises in the
order. True components stand after all false ones, so nothing true implies anything false.

A new clause (a or b) breaks it only if position(a) + position(b) < 0. If both literals are false,
one of them has to be flipped, with all that it implies. If one is true, its edge runs backwards
among the true components, and the region between its ends is reordered, merging any cycle. When
either search outgrows its budget, one linear pass over the whole graph does the job instead.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.journal import Journal
from inc2sat._engine.graph.marks import FIRST_SIDE, SECOND_SIDE
from inc2sat._engine.graph.order import Order
from inc2sat._engine.update import full_pass as whole
from inc2sat._engine.update.frontier import Frontier
from inc2sat._engine.update.region import Region


class Insertion:
    def __init__(self, graph: Graph, order: Order, region: Region) -> None:
        self.graph = graph
        self.order = order
        self.region = region
        self.journal = Journal(graph)
        self.one = Frontier(graph, FIRST_SIDE)
        self.other = Frontier(graph, SECOND_SIDE)
        self.budget = 0  # edges that searches may still scan; the caller sets it
        self.undoable = False  # whether the clauses being added lie in a scope; the caller sets it
        self.conflict = (
            0  # after a failure, a literal equal to its negation; 0 for the empty clause
        )
        self.region_passes = 0
        self.full_passes = 0

    def reserve(self, variables: int, clauses: int) -> None:
        self.one.reserve(variables, clauses)
        self.other.reserve(variables, clauses)

    def add(self, clause: int) -> bool:
        """List the next clause, or return False and leave it out if it cannot be satisfied."""
        graph = self.graph
        a = graph.find(graph.edges[2 * clause].target)
        b = graph.find(graph.edges[2 * clause + 1].target)
        if a == b ^ 1:
            graph.park(clause)
            return True
        self.conflict = a
        if not a:
            return False
        if not (graph.nodes[a >> 1].position and graph.nodes[b >> 1].position):
            self._place_newcomers(a, b)

        # Both false: flip one.
        if max(self._height(a), self._height(b)) < 0 and not self._flip_either(a, b):
            return False if self.budget > 0 else self.full_pass(clause)
        # Both true, or one true with its edge in order: nothing to repair.
        if self._height(a) + self._height(b) > 0:
            graph.link(clause)
            return True
        # One true, with its edge out of order: repair the region between its ends.
        if self._height(a) < 0:
            a, b = b, a
        return self._reorder(b ^ 1, a, clause) or self.full_pass(clause)

    def _height(self, root: int) -> int:
        """`Graph.position`, where the compiler can inline it."""
        return self.graph.nodes[root >> 1].position * (1 - 2 * (root & 1))

    def _place_newcomers(self, a: int, b: int) -> None:
        """Give variables that have no edges yet a place where their first clause is in order."""
        graph = self.graph
        if self._height(a):
            a, b = b, a
        if not self._height(b):
            self._place(b, graph.holds(b))
        if not self._height(a):
            self._place(a, graph.holds(a) or not graph.holds(b))

    def _place(self, literal: int, value: bool) -> None:
        """Put a literal last if it is to be true, and else its negation first of the true."""
        roots = self.region.roots.data
        roots[0] = literal if value else literal ^ 1
        if self.journal.active and not roots[0] & 1:
            self.journal.note(literal)
        self.order.insert(self.order.last() if value else 0, roots, 1)

    def _flip_either(self, a: int, b: int) -> bool:
        """Make true whichever of two false roots first proves to allow it (Even, Itai, Shamir)."""
        one, other = self.one, self.other
        one.start(a, 0)
        if a == b:
            self.budget = one.race(one, self.budget)
        else:
            other.start(b, 0)
            self.budget = one.race(other, self.budget)
            other.clear()
        one.clear()
        if not one.edge and not one.has_failed():
            self._flip(one)
        elif a != b and not other.edge and not other.has_failed():
            self._flip(other)
        else:
            return False
        return True

    def _flip(self, search: Frontier) -> None:
        """Make true all that a finished search opened.

        Only false components imply those, so they may stand anywhere before the first true one
        that they imply. Standing right before it, they are least likely to need reordering.
        """
        roots = search.opened.data
        for index in range(search.opened_count):
            self.order.remove(roots[index] >> 1)
            if self.journal.active:
                self.journal.note(roots[index])
        before = self.graph.nodes[search.barrier >> 1].previous
        self.order.insert(before, roots, search.opened_count)

    def make_true(self, literal: int) -> None:
        """Move the model so that a literal holds, given that some model has it."""
        root = self.graph.find(literal)
        if not self._height(root):
            self._place(root, True)
        elif not self.graph.holds(root):
            self.budget = 1 << 62
            self._flip_either(root, root)

    def _reorder(self, tail: int, head: int, clause: int) -> bool:
        """Add the backward edge from `tail` to `head`, or return False if that is over budget.

        Search forwards from the head and backwards from the tail until the frontiers cross at some
        pivot (Haeupler, Kavitha, Mathew, Sen and Tarjan). What the head reaches before the pivot,
        and what reaches the tail after it, has then been expanded in full: that is the region. The
        pivot itself, however large, need not have been.
        """
        graph = self.graph
        forward, backward = self.one, self.other
        forward.start(head, self._height(tail))
        backward.start(tail ^ 1, self._height(head ^ 1))
        self.budget = forward.converge(backward, self.budget)
        forward.clear()
        backward.clear()
        if self.budget <= 0:
            return False
        self.region_passes += 1
        if not forward.edge:
            pivot = tail
        elif not backward.edge:
            pivot = head
        else:
            pivot = forward.opened.data[forward.opened_count - 1]
        self._lift(forward, self._height(pivot))
        self._lift(backward, self._height(pivot ^ 1))
        if forward.has_met(backward):
            self._merge_cycle(pivot, clause)
        else:
            self._put_back(self._far_side(pivot))
            graph.link(clause)
        return True

    def _lift(self, search: Frontier, height: int) -> None:
        """Keep what a search opened below a position, and take that out of the order."""
        roots = search.opened.data
        while search.opened_count and self._height(roots[search.opened_count - 1]) >= height:
            search.opened_count -= 1
        for index in range(search.opened_count):
            self.order.remove(roots[index] >> 1)

    def _far_side(self, pivot: int) -> int:
        """Return the variable after which to put a region that has no cycle.

        What a finished search found may move as far as its barrier. That leaves slack, which spares
        later clauses a search.
        """
        forward, backward = self.one, self.other
        if not forward.edge:
            return self.graph.nodes[forward.barrier >> 1].previous
        if not backward.edge:
            return backward.barrier >> 1 if backward.barrier_height < 0 else 0
        return self.graph.nodes[pivot >> 1].previous

    def _put_back(self, before: int) -> None:
        """Insert what reaches the tail, then what the head reaches, each in its old order."""
        forward, backward = self.one, self.other
        roots = self.region.roots.data
        for index in range(backward.opened_count):
            roots[backward.opened_count - 1 - index] = backward.opened.data[index] ^ 1
        for index in range(forward.opened_count):
            roots[backward.opened_count + index] = forward.opened.data[index]
        self.order.insert(before, roots, backward.opened_count + forward.opened_count)

    def _merge_cycle(self, pivot: int, clause: int) -> None:
        """Run Tarjan on the edges that the searches saw, and put the result at the pivot."""
        graph, region = self.graph, self.region
        forward, backward = self.one, self.other
        region.begin()
        for index in range(forward.opened_count):
            region.enter(forward.opened.data[index])
        region.enter(pivot)
        for index in range(backward.opened_count - 1, -1, -1):
            region.enter(backward.opened.data[index] ^ 1)

        # An edge that starts before the pivot was seen going forwards, any other going backwards.
        clauses = region.clauses.data
        clauses[0] = clause
        count = 1
        height = self._height(pivot)
        for index in range(forward.seen_count + backward.seen_count):
            forwards = index < forward.seen_count
            if forwards:
                edge = forward.seen.data[index]
            else:
                edge = backward.seen.data[index - forward.seen_count] ^ 1
            source, target = graph.find(graph.source(edge)), graph.find(graph.edges[edge].target)
            early = self._height(source) < height
            if early == forwards and region.contains(source) and region.contains(target):
                clauses[count] = edge >> 1
                count += 1

        self.order.remove(pivot >> 1)
        if region.size == 2:
            count = region.merge_pair(count, self.undoable)
        else:
            region.analyse(0, count, clause)
            region.file(0, count)
            count = region.merge(0, count, self.undoable)
        self.order.insert(graph.nodes[pivot >> 1].previous, region.roots.data, count)

    def full_pass(self, newest: int) -> bool:
        """List all clauses up to `newest` by one pass over the graph, or none if they conflict."""
        self.full_passes += 1
        self.conflict = whole.rebuild(self.region, self.order, newest, self.undoable)
        if self.conflict >= 0:
            return False
        self.journal.active = False
        return True
