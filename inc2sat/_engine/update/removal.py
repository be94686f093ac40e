"""Taking any clause out of the graph.

A clause between components is just unlisted. One inside a component may have held it together, so
unless another path does its job, the component is regrouped. While the formula is unsatisfiable,
losing a listed clause may also end the conflict.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.merges import Merges
from inc2sat._engine.graph.paths import Paths
from inc2sat._engine.storage.clauses import NO_CLAUSE
from inc2sat._engine.storage.literals import NO_LITERAL, negate
from inc2sat._engine.storage.native import may_raise
from inc2sat._engine.update.admission import Admission
from inc2sat._engine.update.region import Region
from inc2sat._engine.update.regrouping import Regrouping


class Removal:
    def __init__(
        self, graph: Graph, merges: Merges, region: Region, paths: Paths, admission: Admission
    ) -> None:
        self._graph = graph
        self._clauses = graph.clauses
        self._merges = merges
        self._paths = paths
        self._admission = admission
        self.regrouping = Regrouping(graph, merges, region)

    @may_raise
    def reserve(self, clause: int) -> None:
        if self._is_inside_component(clause) or self._may_end_conflict(clause):
            self.regrouping.reserve()
            self._paths.reserve()

    def remove(self, clause: int) -> None:
        first = self._clauses.first(clause)
        may_split: bool = self._is_inside_component(clause) and not self._has_detour(clause)
        if clause <= self._admission.listed:
            self._graph.edges.unlist(clause)
        self._clauses.remove(clause)
        if may_split:
            self._merges.forget(clause)
            self.regrouping.regroup(self._graph.find(first), self._admission.admitted)
        if self._may_end_conflict(clause) and not self._is_conflict_intact():
            self._admission.readmit()

    def _is_inside_component(self, clause: int) -> bool:
        if clause > self._admission.admitted or self._clauses.is_tautology(clause):
            return False
        return self._graph.is_inner(clause)

    def _may_end_conflict(self, clause: int) -> bool:
        return not self._admission.is_satisfiable() and clause <= self._admission.listed

    def _has_detour(self, clause: int) -> bool:
        """Whether an inner clause can go unnoticed: no merge names it, and it has a substitute.

        The substitute must last as long as the clause would have, so no later scope may hold it.
        """
        if self._merges.is_recorded(clause):
            return False
        clauses = self._clauses
        newest = min(clauses.last_of_level(clauses.level_of(clause)), self._admission.admitted)
        return self._paths.connect(
            negate(clauses.second(clause)), negate(clauses.first(clause)), newest, clause
        )

    def _is_conflict_intact(self) -> bool:
        conflict = self._admission.conflict
        if conflict == NO_LITERAL:
            return self._graph.edges.empty_clause() != NO_CLAUSE
        return self._implies_negation(conflict) and self._implies_negation(negate(conflict))

    def _implies_negation(self, literal: int) -> bool:
        return self._paths.connect(literal, literal, self._admission.listed, NO_CLAUSE)
