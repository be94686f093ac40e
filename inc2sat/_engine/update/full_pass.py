"""The full pass: the whole graph as one region."""

from __future__ import annotations

from inc2sat._engine.graph.order import Order
from inc2sat._engine.update.region import Region


def rebuild(region: Region, order: Order, newest: int, undoable: bool) -> int:
    """List all clauses up to `newest`, renew components and order, and return -1.

    If they conflict, change nothing, and return a literal equal to its negation, or 0 for the
    empty clause.
    """
    if newest > 1 << 16:
        region.expect_everything()
    count = _gather_clauses(region, newest)
    if count < 0:
        return 0
    _enter_pieces(region, order, count)
    conflict = region.analyse(0, count, newest)
    if conflict:
        return conflict
    region.file(0, count)
    count = region.merge(0, count, undoable)
    order.clear()
    order.insert(0, region.roots.data, count)
    region.begin()  # clears its tables now, and not in the next small step
    return -1


def _gather_clauses(region: Region, newest: int) -> int:
    """Give the region the clauses not known to be inner. Return how many, or -1 at an empty one."""
    graph = region.graph
    edges, clauses = graph.edges, region.clauses.data
    count = 0
    for clause in range(1, newest + 1):
        if clause + region.ahead <= graph.listed and not graph.is_removed(clause + region.ahead):
            graph.foresee_lists(clause + region.ahead, False, False)
        if not edges[2 * clause].target:
            return -1
        if edges[2 * clause].target > 0 and (clause > graph.listed or not graph.is_inner(clause)):
            clauses[count] = clause
            count += 1
    return count


def _enter_pieces(region: Region, order: Order, clauses: int) -> None:
    """Begin the region with all of the order, and the newcomers among so many of its clauses."""
    graph = region.graph
    variable = order.first()
    if not variable and graph.variables // 4 <= clauses:
        region.enter_all()
        return
    region.begin()
    while variable:
        region.enter(2 * variable + (graph.nodes[variable].position < 0))
        variable = graph.nodes[variable].next
    region.enter_ends(0, clauses)
