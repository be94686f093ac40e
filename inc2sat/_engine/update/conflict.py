"""Telling whether a conflict has survived a removal, without a search for each bystander."""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.paths import Paths
from inc2sat._engine.storage.clauses import NO_CLAUSE
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, negate
from inc2sat._engine.update.admission import Admission

_NO_CONFLICT = -1


class Witness:
    """The clauses of two paths, from a literal to its negation and back."""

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
