"""Finding any clause by its literals, and taking it out of the graph.

A clause between components is just unlisted, and the newest clause is taken back as by a pop. Any
other inner clause may have held its component together. Then the members that split off are
regrouped, and the whole component only if they cannot be found cheaply. While the formula is
unsatisfiable, losing a listed clause may also end the conflict.
"""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.merges import Merges
from inc2sat._engine.graph.paths import Paths
from inc2sat._engine.storage.clauses import NO_CLAUSE, NO_EDGE, ClauseStack, clause_of
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, negate, negate_if, variable_of
from inc2sat._engine.update.admission import Admission
from inc2sat._engine.update.budget import Budget
from inc2sat._engine.update.region import Region
from inc2sat._engine.update.splitting import Regrouping, Splitting

_NO_CONFLICT = -1


class Removal:
    def __init__(
        self, graph: Graph, region: Region, paths: Paths, budget: Budget, admission: Admission
    ) -> None:
        self._graph = graph
        self._clauses = graph.clauses
        self._merges: Merges = region.merges
        self._admission = admission
        self._splitting = Splitting(graph, self._merges, budget)
        self._leaving = self._splitting.leaving
        self.regrouping = Regrouping(graph, region, self._leaving)
        self.witness = _ConflictProof(graph, paths, admission)
        self._merges.expect_removals()

    @may_raise
    def reserve(self, clause: int) -> None:
        if self._may_split(clause):
            self._graph.components.prepare_for_leaving()
            self._splitting.reserve()
        if self._may_end_conflict(clause):
            self.witness.reserve()

    def remove(self, clause: int) -> None:
        tail, head = negate(self._clauses.first(clause)), self._clauses.second(clause)
        may_split, may_end_conflict = self._may_split(clause), self._may_end_conflict(clause)
        is_conflicting: bool = self._admission.admitted + 1 == clause == self._admission.listed
        level = self._merges.level_made_inner(clause) if may_split else 0
        if may_split:
            self._merges.clauses.drop(clause)
        elif self._is_like_pop(clause):
            self._merges.undo_clause(clause)
        if clause <= self._admission.listed:
            self._graph.edges.unlist(clause)
        self._clauses.remove(clause)
        if may_split:
            self._split(tail, head, level)
        if may_end_conflict and (is_conflicting or not self.witness.survives(clause)):
            self._admission.readmit()

    def _is_like_pop(self, clause: int) -> bool:
        """Whether a clause is the newest, and its merge can be undone from the records."""
        return clause == self._clauses.count and clause > self._merges.sealed

    def _may_split(self, clause: int) -> bool:
        if clause > self._admission.admitted or self._is_like_pop(clause):
            return False
        return not self._clauses.is_tautology(clause) and self._graph.is_inner(clause)

    def _may_end_conflict(self, clause: int) -> bool:
        return not self._admission.is_satisfiable() and clause <= self._admission.listed

    # A component that may fall apart.

    def _split(self, tail: int, head: int, level: int) -> None:
        """Mend a component that has lost the edge from `tail` to `head`, inner since `level`."""
        root = self._graph.order.true_side(self._graph.find(head))
        admitted = self._admission.admitted
        self._merges.seal(admitted)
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
                self._add_dependants(root, level)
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

    def _add_dependants(self, root: int, level: int) -> None:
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
                    if clause <= self._admission.admitted and not is_safe:
                        self._let_leave(target)
                    edge = graph.edges.next_in_list(edge)
            index += 1

    def _add_all_members(self, root: int) -> None:
        member = root
        for _ in range(self._graph.components.size(root)):
            if not self._leaving.has(member):
                self._leaving.add(member)
            member = self._graph.components.next_member(member, root)

    def _let_leave(self, member: int) -> None:
        if not self._leaving.has_either(member):
            self._leaving.add(negate_if(member, not self._graph.holds(member)))


class _ConflictProof:
    """The clauses of two paths, from a literal to its negation and back, which prove a conflict.

    Removing any other clause leaves the conflict in place, and so needs no search.
    """

    def __init__(self, graph: Graph, paths: Paths, admission: Admission) -> None:
        self._graph = graph
        self._paths = paths
        self._admission = admission
        self._clauses = Ints()
        self._is_cited = Ints()  # by clause
        self._conflict: Long = _NO_CONFLICT  # which of the admission's conflicts they show

    @may_raise
    def reserve(self) -> None:
        self._paths.reserve()
        self._clauses.reserve(self._graph.clauses.count + 1)
        self._is_cited.reserve(self._graph.clauses.count + 1)

    def forget(self) -> None:
        while self._clauses.size:
            self._is_cited.put(self._clauses.pop(), False)
        self._conflict = _NO_CONFLICT

    def survives(self, removed: int) -> bool:
        """Whether the conflict still holds after a clause has been removed."""
        literal = self._admission.conflict
        if literal == NO_LITERAL:
            return self._graph.edges.empty_clause() != NO_CLAUSE
        if self._conflict == self._admission.conflicts and not self._is_cited.at(removed):
            return True
        self.forget()
        if not (self._cite_path(literal) and self._cite_path(negate(literal))):
            return False
        self._conflict = self._admission.conflicts
        return True

    def _cite_path(self, literal: int) -> bool:
        """Cite a path from a literal to its negation, if there is one."""
        if not self._paths.connect(literal, literal, self._admission.listed):
            return False
        self._paths.cite(self._clauses, self._is_cited)
        return True


class ClauseIndex:
    """A hash table from literals to clauses, whose chains run from newer clauses to older ones.

    Nothing is indexed until a clause other than the newest is looked for.
    """

    def __init__(self, clauses: ClauseStack) -> None:
        self._clauses = clauses
        self._heads = Ints(True)  # by bucket, its newest clause
        self._older = Ints()  # by clause, the next in its bucket
        self._buckets: Long = 0  # a power of two, or 0 if the table must be rebuilt
        self._newest = NO_CLAUSE  # the last clause indexed

    @may_raise
    def find(self, first: int, second: int, literals: tuple[int, ...] | None, newest: int) -> int:
        """Return the newest copy of a clause among those up to `newest`, if there is one."""
        clause = newest
        if clause != NO_CLAUSE and self._matches(clause, first, second, literals):
            return clause
        self._catch_up()
        clause = self._heads.at(self._bucket(first, second))
        while clause > newest or (clause and not self._matches(clause, first, second, literals)):
            clause = self._older.at(clause)
        return clause

    @may_raise
    def _matches(
        self, clause: int, first: int, second: int, literals: tuple[int, ...] | None
    ) -> bool:
        if not self._clauses.is_pair(clause, first, second):
            return False
        if first != negate(second):
            return True
        return set(self._clauses.long_literals(clause) or ()) == set(literals or ())

    def forget(self, clause: int) -> None:
        """Take out a clause that is about to go."""
        if clause > self._newest:
            return
        bucket = self._bucket_of(clause)
        newer = self._heads.at(bucket)
        if newer == clause:
            self._heads.put(bucket, self._older.at(clause))
            return
        while self._older.at(newer) != clause:
            newer = self._older.at(newer)
        self._older.put(newer, self._older.at(clause))

    def truncate(self, kept: int) -> None:
        self._newest = min(self._newest, kept)

    def reset(self) -> None:
        self._buckets = self._newest = 0

    @may_raise
    def _catch_up(self) -> None:
        self._older.reserve(self._clauses.count + 1)
        if self._clauses.count >= self._buckets:
            self._start_afresh()
        for clause in range(self._newest + 1, self._clauses.count + 1):
            if not self._clauses.is_removed(clause):
                bucket = self._bucket_of(clause)
                self._older.put(clause, self._heads.at(bucket))
                self._heads.put(bucket, clause)
            self._newest = clause

    @may_raise
    def _start_afresh(self) -> None:
        buckets: Long = 16
        while buckets <= self._clauses.count:
            buckets *= 2
        self.reset()
        self._heads.reserve(buckets)
        for bucket in range(buckets):
            self._heads.put(bucket, NO_CLAUSE)
        self._buckets = buckets

    def _bucket_of(self, clause: int) -> int:
        return self._bucket(self._clauses.first(clause), self._clauses.second(clause))

    def _bucket(self, first: Long, second: Long) -> int:
        """Hash an unordered pair. No product exceeds 63 bits."""
        mixed: Long = min(first, second) * 1_327_217_885 ^ max(first, second) * 1_779_033_703
        mixed = ((mixed ^ mixed >> 29) & 0x7FFF_FFFF) * 1_518_500_249
        return (mixed >> 22) & (self._buckets - 1)
