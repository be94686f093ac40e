"""Numbering the components of a region from 1, so that Tarjan's tables need only be that large."""

from __future__ import annotations

from inc2sat._base.native import Long, may_raise
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import (
    NO_LITERAL,
    negate,
    negate_if,
    positive,
    sign_of,
    variable_of,
)


class Pieces:
    """The k-th piece is a true root of the graph, and its *local* literal is variable k."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.roots = Ints()
        self._locals = Ints()  # by root variable, the local literal of its positive literal
        self._is_everything = False  # whether the k-th piece is simply not k, with no tables

    @may_raise
    def reserve(self, variables: Long) -> None:
        self.roots.reserve(variables + 1)
        self._locals.reserve(variables + 1)

    def count(self) -> int:
        return self._graph.nodes.variables if self._is_everything else self.roots.size

    def clear(self) -> None:
        for index in range(self.roots.size):
            self._locals.put(variable_of(self.roots.at(index)), NO_LITERAL)
        self.roots.clear()
        self._is_everything = False

    def add_everything(self) -> None:
        """Take each variable as a piece. All must be unplaced, and so alone and false."""
        self._is_everything = True

    def add(self, root: int) -> None:
        assert self._graph.order.is_true(root) and not self.contains(root)
        self.roots.append(root)
        self._locals.put(variable_of(root), negate_if(positive(self.roots.size), sign_of(root)))

    def contains(self, root: int) -> bool:
        return self._locals.at(variable_of(root)) != NO_LITERAL

    def local(self, literal: int) -> int:
        """Return the local literal of a literal's component, which is added if it is new."""
        if self._is_everything:
            return negate(literal)
        if not self.contains(literal):
            literal = self._add_component(literal)
        return negate_if(self._locals.at(variable_of(literal)), sign_of(literal))

    def _add_component(self, literal: int) -> int:
        root = self._graph.find(literal)
        if not self.contains(root):
            self.add(self._graph.order.true_side(root))
        return root

    def root(self, local: int) -> int:
        """Return the root that a local literal stands for."""
        if self._is_everything:
            return negate(local)
        return negate_if(self.roots.at(variable_of(local) - 1), sign_of(local))

    # Speed only.

    def prefetch(self, literal: int) -> None:
        if not self._is_everything:
            self._locals.prefetch(variable_of(literal))

    def use_huge_pages(self) -> None:
        self._locals.use_huge_pages()
