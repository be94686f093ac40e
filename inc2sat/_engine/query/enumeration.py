"""All models, one after another.

With the backbone fixed, no literal of a 2-CNF fails: choosing any open one and propagating always
leads on to a model. So the search never meets a dead end, and the delay between models is linear.
Choosing only among some variables lists each of their assignments once.
"""

from __future__ import annotations

from inc2sat._base.native import Long
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.clauses import NO_EDGE
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import NO_LITERAL, from_dimacs, negate, positive, variable_of


class Enumeration:
    """It uses no marks, so that other questions may be asked between two models."""

    def __init__(self, graph: Graph, forced: list[int], shown: list[int] | None) -> None:
        """List just the `shown` variables, for which there must be room, or else all."""
        self._graph = graph
        self._shown = shown
        self._variables = graph.nodes.variables
        room = max(self._variables, shown[-1] if shown else 0) + 1
        self._chosen = Ints()  # by root variable, its true literal, unless it is open
        self._trail = Ints()  # the chosen roots, in the order chosen
        self._decisions = Ints()  # where the trail has a root whose negation is still to come
        # The newest model's position, and where it parts from the one before: how many decisions
        # and how much of the trail they share, and the root that comes next.
        self._position: Long = 0
        self._depth = 0
        self._shared = 0
        self._branch = NO_LITERAL
        self._chosen.reserve(room)
        self._trail.reserve(room)
        self._decisions.reserve(room)
        for number in forced:
            root = self._graph.find(from_dimacs(number))
            self._chosen.put(variable_of(root), root)

    def model_at(self, position: Long) -> list[int] | None:
        """Take the next position, or the same one again after a call that was cut short."""
        self._graph.clock.check()
        if position != self._position:
            if not self._decisions.size:
                return None
            self._depth, self._shared = self._decisions.size - 1, self._decisions.last()
            self._branch = negate(self._trail.at(self._shared))
            self._position = position
        self._take_branch()
        model = []
        for index in range(self._variables if self._shown is None else len(self._shown)):
            variable: int = index + 1 if self._shown is None else self._shown[index]
            root = self._graph.find(positive(variable))
            if self._is_open(root):
                self._decisions.append(self._trail.size)
                self._propagate(self._graph.order.true_side(root))
            model.append(variable if self._chosen.at(variable_of(root)) == root else -variable)
        return model

    def _is_open(self, root: int) -> bool:
        return self._chosen.at(variable_of(root)) == NO_LITERAL

    def _take_branch(self) -> None:
        self._decisions.resize(self._depth)
        while self._trail.size > self._shared:
            self._chosen.put(variable_of(self._trail.last()), NO_LITERAL)
            self._trail.pop()
        if self._branch != NO_LITERAL:
            self._propagate(self._branch)

    def _propagate(self, root: int) -> None:
        """Choose a root and all that it implies."""
        index = self._trail.size
        self._choose(root)
        while index < self._trail.size:
            edge = self._graph.edges.first_out(self._trail.at(index))
            while edge != NO_EDGE:
                root = self._graph.follow(edge)
                assert self._chosen.at(variable_of(root)) != negate(root)
                if self._is_open(root):
                    self._choose(root)
                edge = self._graph.edges.next_out(edge)
            index += 1

    def _choose(self, root: int) -> None:
        self._trail.append(root)  # first, so that `_take_branch` finds all that has been chosen
        self._chosen.put(variable_of(root), root)
