"""Merging components, and splitting them again when a scope is popped.

The components that a merge joins are its *pieces*. A merge inside a scope is recorded on its
*cause*, which is the newest clause that it made inner. The record lists the pieces in their order
from before the merge, and the clauses that ran between them.

That order was topological for all older clauses. So once the cause is gone, the pieces can stand in
it again, where the merged component stood. If the component has flipped since, their negations
stand in the reverse order. Nothing has to be searched.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.clauses import NO_CLAUSE
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, negate, variable_of
from inc2sat._engine.storage.native import (
    Long,
    free_table,
    grow_table,
    may_raise,
    new_table,
    record,
)

FOR_GOOD = NO_CLAUSE  # the cause of a merge that no pop will undo


@record
class MergeRecord:
    last_piece: int = 0  # on a cause: the piece that was attached last
    next_clause: int = 0  # the next in the ring of the clauses that one merge made inner


@record
class Piece:
    previous: int = 0  # the piece that was attached before it
    precedes_leader: bool = False  # whether it stood before the piece that became the root


class Merges:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._records = new_table(MergeRecord)  # by clause
        self._pieces = new_table(Piece)  # by variable
        self._parted = Ints()  # the pieces of the merge that is being undone

    def __dealloc__(self) -> None:
        free_table(self._records)
        free_table(self._pieces)

    @may_raise
    def reserve(self, variables: Long, clauses: Long) -> None:
        self._records = grow_table(self._records, clauses + 1, False)
        self._pieces = grow_table(self._pieces, variables + 1, False)
        self._parted.reserve(variables + 1)

    def is_cause(self, clause: int) -> bool:
        return self._records[clause].last_piece != NO_LITERAL

    def is_recorded(self, clause: int) -> bool:
        """Whether undoing some merge will link this clause again, or is due when it goes."""
        return self.next_clause(clause) != NO_CLAUSE

    def next_clause(self, clause: int) -> int:
        return self._records[clause].next_clause

    def merge(self, pieces: Ints, start: Long, stop: Long, cause: int) -> int:
        """Join `pieces[start:stop]`, given in their old order, and return the new root.

        The order and the edge lists are the caller's job.
        """
        components = self._graph.components
        largest = start
        for index in range(start + 1, stop):
            if components.size(pieces.at(index)) > components.size(pieces.at(largest)):
                largest = index
        for index in range(start, stop):
            if index != largest:
                self._graph.attach(pieces.at(index), pieces.at(largest))
                if cause != FOR_GOOD:
                    self._record_piece(pieces.at(index), index < largest, cause)
        return pieces.at(largest)

    def _record_piece(self, piece: int, precedes_leader: bool, cause: int) -> None:
        self._pieces[variable_of(piece)].precedes_leader = precedes_leader
        self._pieces[variable_of(piece)].previous = self._records[cause].last_piece
        self._records[cause].last_piece = piece

    def record_clause(self, clause: int, cause: int) -> None:
        """Record that the merge of `cause` makes a clause inner."""
        if not self.is_recorded(cause):
            self._records[cause].next_clause = cause
        if clause != cause:
            self._records[clause].next_clause = self.next_clause(cause)
            self._records[cause].next_clause = clause

    def forget(self, clause: int) -> None:
        """Drop what is recorded on a clause. The other clauses of its merge must follow."""
        if self.is_recorded(clause):
            self._records[clause].last_piece = NO_LITERAL
            self._records[clause].next_clause = NO_CLAUSE

    def undo(self, cause: int) -> None:
        """Undo the merge of a clause that is about to be popped."""
        graph, parted = self._graph, self._parted
        leader = graph.find(self._records[cause].last_piece)
        self._detach_pieces(cause, leader)
        if graph.order.is_true(leader):
            parted.reverse()
        else:
            for index in range(parted.size):
                parted.put(index, negate(parted.at(index)))
        graph.order.insert(graph.order.remove(leader), parted)

        clause = self.next_clause(cause)
        while clause != cause:
            graph.edges.unlist(clause)
            graph.edges.link(clause)
            following = self.next_clause(clause)
            self.forget(clause)
            clause = following
        self.forget(cause)

    def _detach_pieces(self, cause: int, leader: int) -> None:
        """List a merge's pieces, the leader among them, in the reverse of their old order."""
        self._parted.clear()
        piece = self._records[cause].last_piece
        while piece != NO_LITERAL and not self._pieces[variable_of(piece)].precedes_leader:
            piece = self._detach(piece)
        self._parted.append(leader)
        while piece != NO_LITERAL:
            piece = self._detach(piece)

    def _detach(self, piece: int) -> int:
        self._parted.append(piece)
        self._graph.detach(piece)
        return self._pieces[variable_of(piece)].previous

    def renumber(self, clause: int, numbers: Ints) -> None:
        """Move a clause's record to its new number. Go from old to new clauses."""
        if self.is_recorded(clause):
            last_piece, following = self._records[clause].last_piece, self.next_clause(clause)
            self.forget(clause)
            self._records[numbers.at(clause)].last_piece = last_piece
            self._records[numbers.at(clause)].next_clause = numbers.at(following)
