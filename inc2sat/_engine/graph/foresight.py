"""Prefetching for literals that are about to be added or assumed. Nothing here changes a result.

Call by call, each cache miss waits for the one before it. Over an array, the misses of many items
can overlap. Each miss reveals the address of the next, so an item is visited in stages.
"""

from __future__ import annotations

from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.clauses import NO_EDGE
from inc2sat._engine.storage.ints import Ints
from inc2sat._engine.storage.literals import negate, variable_of
from inc2sat._engine.storage.native import Long, can_prefetch

_GAP = 4  # items between one stage and the next


def foresee_clause(graph: Graph, batch: Batch, index: Long) -> None:
    if can_prefetch() and index + 4 * _GAP < batch.count:
        for side in range(2):
            graph.prefetch_literal(batch.literal(index + 4 * _GAP, side))
            literal = batch.literal(index + 3 * _GAP, side)
            graph.clauses.prefetch(graph.edges.first_linked(negate(literal)))
            graph.prefetch_root(literal)
            graph.prefetch_edge(graph.edges.first_linked(batch.literal(index + 2 * _GAP, side)))
            edge = graph.edges.first_linked(batch.literal(index + _GAP, side))
            if edge != NO_EDGE:
                graph.prefetch_root(graph.clauses.target(edge))
                graph.prefetch_edge(graph.edges.next_in_list(edge))


def foresee_assumption(graph: Graph, literals: Ints, index: Long) -> None:
    if can_prefetch() and index + 8 * _GAP < literals.size:
        graph.nodes.prefetch(variable_of(literals.at(index + 8 * _GAP)))
        graph.clauses.prefetch(graph.edges.first_linked(literals.at(index + 6 * _GAP)))
        graph.prefetch_edge(graph.edges.first_linked(literals.at(index + 4 * _GAP)))
        edge = graph.edges.first_linked(literals.at(index + 2 * _GAP))
        if edge != NO_EDGE:
            graph.clauses.prefetch(graph.edges.first_linked(graph.clauses.target(edge)))
            graph.prefetch_edge(graph.edges.next_in_list(edge))
