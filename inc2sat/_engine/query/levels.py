"""Which scopes a "no" rests on, with the highest of their levels as low as it can be.

Assumptions conflict if they lead to some literal and its negation. A new clause fails if each of
its literals does so alone. Let an edge weigh the level of its clause's scope, and let the scope of
the new clause weigh nothing. Then the lowest level is that of a *bottleneck path*, whose heaviest
edge is lightest. The search for it follows edges up to a *threshold*, which it raises only when it
is stuck.
"""

from __future__ import annotations

from heapq import heappop, heappush

from inc2sat._base.clock import stay_interruptible
from inc2sat._base.native import Long, inlined, may_raise
from inc2sat._engine.engine import Engine
from inc2sat._engine.query.answer import refuting_chains
from inc2sat._engine.storage.clauses import NO_CLAUSE, NO_EDGE, clause_of, edge_of
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, from_dimacs, literal_count, negate

_BELOW_ALL = -1  # the weight of the new clause's own scope, and the level of no scope
_SOURCE = -1  # in place of the edge that reached a literal
_EDGE_BITS = 31


class Bottleneck:
    """Like a `Walk`, it expands only false literals, and its marks last until the next search.

    It goes from literal to literal, since the weights inside a component count too. In a large one,
    the links of the union-find forest that no scope has made stand in for the edges of level 0.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._graph = engine.graph
        self._clauses = engine.graph.clauses
        self._merges = engine.merges
        # By literal, the edge that reached it, or minus the literal whose link did.
        self._reached_by = Ints()
        self._queue = Ints()
        self._heavier: list[int] = []  # a heap of the edges above the threshold, by weight
        self._threshold = _BELOW_ALL
        self._newest = NO_CLAUSE  # the last clause that may be followed
        self._own_level = _BELOW_ALL  # that of the new clause
        self._meeting = NO_LITERAL  # a literal that was reached after its negation
        self._exits: dict[int, list[int]] | None = None  # see `_find_exits`

    def of_assumptions(self, assumptions: list[int]) -> list[int]:
        """Return the levels that refute some DIMACS numbers, in a satisfiable formula."""
        self._engine.sweep()
        self._prepare(self._clauses.count, _BELOW_ALL)
        self._restart(0)
        for number in assumptions:
            self._reach(from_dimacs(number), _SOURCE)
        levels: set[int] = set()
        self._search(levels)
        return sorted(levels)

    def of_conflict(self) -> list[int]:
        """Return the levels that refute an unsatisfiable formula."""
        clauses, clause = self._clauses, self._first_unmet()
        levels = {clauses.owner_of(clause)}
        self._prepare(clause - 1, clauses.owner_of(clause))
        if clauses.is_empty(clause) or (
            self._fails(clauses.first(clause), levels)
            and (clauses.is_unit(clause) or self._fails(clauses.second(clause), levels))
        ):
            return sorted(levels)
        chains = refuting_chains(self._engine, [])  # it took several clauses of a batch
        return sorted({clauses.owner_of(each) for _, steps in chains for each in steps})

    def _first_unmet(self) -> int:
        """Return the first clause in force that the standing model does not satisfy."""
        graph, clauses = self._graph, self._clauses
        clause = self._engine.admission.admitted + 1
        while clauses.is_hole(clause) or (
            not clauses.is_empty(clause)
            and (graph.holds(clauses.first(clause)) or graph.holds(clauses.second(clause)))
        ):
            clause += 1
        return clause

    @may_raise
    def _prepare(self, newest: int, own_level: int) -> None:
        self._reached_by.reserve(literal_count(self._graph.nodes.variables))
        self._queue.reserve(literal_count(self._graph.nodes.variables))
        self._newest, self._own_level, self._exits = newest, own_level, None

    @may_raise
    def _restart(self, threshold: int) -> None:
        while self._queue.size:
            self._reached_by.put(self._queue.last(), NO_EDGE)
            self._queue.pop()
        self._heavier.clear()
        self._threshold, self._meeting = threshold, NO_LITERAL

    @may_raise
    def _fails(self, literal: int, levels: set[int]) -> bool:
        self._restart(_BELOW_ALL)
        self._reach(literal, _SOURCE)
        return self._search(levels)

    # The search.

    @may_raise
    def _search(self, levels: set[int]) -> bool:
        """Return whether the sources conflict and, if so, add the levels that show it."""
        index: Long = 0
        while self._meeting == NO_LITERAL:
            if index < self._queue.size:
                stay_interruptible(index)
                self._expand(self._queue.at(index))
                index += 1
            elif self._threshold == _BELOW_ALL:
                self._threshold, index = 0, 0  # no edge was kept for later, so go over them again
            elif self._heavier:
                entry: Long = heappop(self._heavier)
                self._threshold = entry >> _EDGE_BITS
                edge: int = entry - (entry >> _EDGE_BITS << _EDGE_BITS)
                self._reach(self._clauses.target(edge), edge)
            else:
                return False
        self._add_levels(self._meeting, levels)
        self._add_levels(negate(self._meeting), levels)
        return True

    def _reach(self, literal: int, way: int) -> None:
        if self._meeting == NO_LITERAL and self._reached_by.at(literal) == NO_EDGE:
            self._queue.append(literal)
            self._reached_by.put(literal, way)
            if self._reached_by.at(negate(literal)) != NO_EDGE:
                self._meeting = literal

    @inlined
    @may_raise
    def _expand(self, literal: int) -> None:
        graph, root = self._graph, self._graph.find(literal)
        is_admitted: bool = self._newest <= self._engine.admission.admitted
        is_alone: bool = graph.components.is_alone(root)
        is_large: bool = is_admitted and not is_alone and self._is_large(root)
        if is_large and self._has_base_link(literal):
            self._reach(graph.components.parent_of(literal), -literal)
        if graph.order.is_true(root):
            return
        self._follow(graph.edges.first_linked(literal), NO_LITERAL)
        if is_large:
            self._follow(graph.edges.first_parked(literal), self._merges.find_at(literal, 0))
            self._descend(literal)
        elif not (is_admitted and is_alone):
            self._follow(graph.edges.first_parked(literal), NO_LITERAL)

    @inlined
    @may_raise
    def _follow(self, edge: int, piece: int) -> None:
        """Follow a list of edges, or keep them for later. Skip those that lead into a piece."""
        while edge != NO_EDGE and self._meeting == NO_LITERAL:
            self._graph.count_scanned(1)
            target, clause = self._clauses.target(edge), clause_of(edge)
            is_skipped: bool = piece != NO_LITERAL and self._merges.find_at(target, 0) == piece
            if clause <= self._newest and not is_skipped:
                level: Long = self._clauses.owner_of(clause)
                if level <= self._threshold or level == self._own_level:
                    self._reach(target, edge)
                elif self._threshold != _BELOW_ALL and self._reached_by.at(target) == NO_EDGE:
                    heappush(self._heavier, (level << _EDGE_BITS) + edge)
            edge = self._graph.edges.next_in_list(edge)

    @may_raise
    def _add_levels(self, literal: int, levels: set[int]) -> None:
        """Add the levels on the way from a source to a literal."""
        way = self._reached_by.at(literal)
        last: int = _BELOW_ALL
        while way != _SOURCE:
            level: int = self._clauses.owner_of(clause_of(way)) if way > 0 else 0
            if level != last:
                levels.add(level)
                last = level
            way = self._reached_by.at(self._clauses.source(way) if way > 0 else -way)

    # Crossing a large component. Its *pieces* here are the components that it has at level 0.

    def _is_large(self, root: int) -> bool:
        """Whether `_find_exits` is needless, or costs less than the component's members would."""
        scoped: int = self._clauses.count - self._clauses.last_of_level(0)
        is_cheaper: bool = self._graph.components.size(root) > scoped
        return self._threshold != _BELOW_ALL and (is_cheaper or not self._merges.may_part(root))

    def _has_base_link(self, literal: int) -> bool:
        """Whether a literal has a parent in its own piece."""
        return self._merges.find_at(literal, 0) != literal

    @may_raise
    def _descend(self, literal: int) -> None:
        """Go on to those members of a literal's piece that have edges out of it."""
        child = self._graph.edges.first_child(literal)
        while child != NO_LITERAL:
            if self._has_base_link(child):
                self._reach(child, -literal)
            child = self._graph.edges.next_sibling(child)
        if not self._has_base_link(literal) and self._merges.may_part(self._graph.find(literal)):
            if self._exits is None:
                self._exits = self._find_exits()
            for member in self._exits.get(literal, ()):
                self._reach(member, -literal)

    def _find_exits(self) -> dict[int, list[int]]:
        """Return, by a piece's root, its members that have a parked edge to another piece."""
        clauses, ledger = self._clauses, self._merges.clauses
        exits: dict[int, list[int]] = {}
        self._graph.count_scanned(clauses.count - clauses.last_of_level(0))
        for level in range(1, ledger.highest_level() + 1):
            clause = ledger.newest(level)
            while clause != NO_CLAUSE:
                self._note_exits(clause, exits)
                clause = ledger.older(clause)
        for clause in range(clauses.last_of_level(0) + 1, self._newest + 1):
            if not (clauses.is_hole(clause) or ledger.has(clause)) and self._graph.is_inner(clause):
                self._note_exits(clause, exits)
        return exits

    @may_raise
    def _note_exits(self, clause: int, exits: dict[int, list[int]]) -> None:
        for side in range(2):
            source = self._clauses.source(edge_of(clause, side))
            piece = self._merges.find_at(source, 0)
            if piece != self._merges.find_at(self._clauses.target(edge_of(clause, side)), 0):
                exits.setdefault(piece, []).append(source)
