"""Merging components, and splitting them again when a scope is popped.

A merge inside a scope is recorded on its *cause*: the newest clause that it made inner. The record
is the pieces in their order from before the merge, and the clauses that ran between them. That
order was topological for all older clauses, so once the cause's scope is gone the pieces can stand
in it again, where the merged component stood. If the component has flipped since, their negations
stand in the reverse order. Nothing is searched.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.order import Order
from inc2sat._engine.storage.ints import Ints


class Components:
    def __init__(self, graph: Graph, order: Order) -> None:
        self.graph = graph
        self.order = order
        self.pieces = Ints()  # of the component being split

    def reserve(self, variables: int) -> None:
        self.pieces.reserve(variables + 1)

    def merge(self, pieces: memoryview, start: int, stop: int, cause: int) -> int:
        """Join `pieces[start:stop]`, given in their old order, and return the new root.

        With `cause` 0 the merge is for good. The order and the edge lists are the caller's job.
        """
        graph = self.graph
        groups = graph.groups
        largest = start
        for index in range(start + 1, stop):
            if groups[pieces[index] >> 1].descendants > groups[pieces[largest] >> 1].descendants:
                largest = index
        for index in range(start, stop):
            if index != largest:
                piece = pieces[index]
                graph.attach(piece, pieces[largest])
                if cause:
                    groups[piece >> 1].earlier = index < largest
                    groups[piece >> 1].next_absorbed = graph.merges[cause].absorbed
                    graph.merges[cause].absorbed = piece
        return pieces[largest]

    def swallow(self, clause: int, cause: int) -> None:
        """Record that the merge of `cause` makes `clause` inner."""
        merges = self.graph.merges
        if not merges[cause].swallowed:
            merges[cause].swallowed = cause
        if clause != cause:
            merges[clause].swallowed = merges[cause].swallowed
            merges[cause].swallowed = clause

    def split(self, cause: int) -> None:
        """Undo the merge of a clause that is about to be popped."""
        graph = self.graph
        merges, pieces = graph.merges, self.pieces.data
        leader = graph.find(merges[cause].absorbed)
        count = self._detach_pieces(merges[cause].absorbed, leader)
        if graph.holds(leader):
            for index in range(count // 2):
                pieces[index], pieces[count - 1 - index] = pieces[count - 1 - index], pieces[index]
        else:
            for index in range(count):
                pieces[index] ^= 1
        self.order.remove(leader >> 1)
        self.order.insert(graph.nodes[leader >> 1].previous, pieces, count)

        clause = merges[cause].swallowed
        while clause != cause:
            graph.unlist(clause)
            graph.link(clause)
            following = merges[clause].swallowed
            merges[clause].swallowed = 0
            clause = following
        merges[cause].absorbed = merges[cause].swallowed = 0

    def _detach_pieces(self, piece: int, leader: int) -> int:
        """Fill `pieces` with a merge's pieces and leader, last first, and return their number."""
        groups, pieces = self.graph.groups, self.pieces.data
        count = 0
        while piece or leader:
            if leader and (not piece or groups[piece >> 1].earlier):
                pieces[count] = leader
                leader = 0
            else:
                pieces[count] = piece
                self.graph.detach(piece)
                piece = groups[piece >> 1].next_absorbed
            count += 1
        return count
