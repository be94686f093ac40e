"""A check of everything that the engine promises about its own state, for tests."""

from __future__ import annotations

from inc2sat._base.native import Long, exposed, may_raise
from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.marks import FIRST_SIDE, LEAVING, SECOND_SIDE
from inc2sat._engine.graph.merges import NO_ITEM, Ledger
from inc2sat._engine.graph.order import ENDS
from inc2sat._engine.graph.trail import Trail
from inc2sat._engine.storage.clauses import NO_EDGE, clause_of, edge_of
from inc2sat._engine.storage.literals import (
    NO_LITERAL,
    literal_count,
    negate,
    positive,
    variable_of,
)


@exposed
@may_raise
def check_invariants(engine: Engine) -> None:
    """Raise `AssertionError` if any invariant is broken."""
    clauses = engine.graph.clauses
    live = [clause for clause in range(1, clauses.count + 1) if not clauses.is_hole(clause)]
    _check_stack(engine, live)
    _check_gone(engine, live)
    _check_order(engine.graph)
    _check_components(engine.graph)
    _check_edges(engine, live)
    _check_merges(engine, live)
    _check_trail(engine.graph, engine.backbone)
    _check_trail(engine.graph, engine.propagated)


@may_raise
def _promise(holds: bool, invariant: str) -> None:
    if not holds:
        raise AssertionError(f"broken invariant: {invariant}")


@may_raise
def _check_stack(engine: Engine, live: list[int]) -> None:
    clauses = engine.graph.clauses
    admitted, listed = engine.admission.admitted, engine.admission.listed
    _promise(0 <= admitted <= listed <= clauses.count, "admitted clauses are listed")
    _promise(engine.is_satisfiable() == (admitted == listed), "a conflict is listed")
    _promise(len(live) + clauses.holes == clauses.count, "holes are counted")
    bounds = [clauses.last_of_level(level) for level in range(clauses.level() + 1)]
    _promise(bounds == sorted(bounds), "scopes nest")
    units = {clauses.units.at(index) for index in range(clauses.units.size)}
    short = {clause for clause in live if len(clauses.as_dimacs(clause)) < 2}
    _promise(units.intersection(live) == short, "units are listed")


@may_raise
def _check_gone(engine: Engine, live: list[int]) -> None:
    graph, clauses = engine.graph, engine.graph.clauses
    gone = [clause for clause in live if clauses.is_gone(clause)]
    listed = sorted([clauses.gone.at(index) for index in range(clauses.gone.size)])
    _promise(gone == listed, "gone clauses are listed")
    for clause in gone:
        _promise(engine.is_satisfiable(), "no clause is gone during a conflict")
        is_stale: bool = graph.components.is_stale(graph.find(clauses.first(clause)))
        _promise(is_stale and graph.is_inner(clause), "a gone clause lies in a stale component")


@may_raise
def _check_order(graph: Graph) -> None:
    order, ordered = graph.order, set()
    before, variable = ENDS, order.after(ENDS)
    previous: Long = 0
    while variable != ENDS:
        _promise(order.before(variable) == before, "the order is doubly linked")
        position = order.position(order.true_side(positive(variable)))
        _promise(previous < position < order.limit, "positions rise")
        ordered.add(variable)
        before, variable, previous = variable, order.after(variable), position
    _promise(order.before(ENDS) == before, "the order is a ring")
    for variable in range(1, graph.nodes.variables + 1):
        literal = positive(variable)
        is_due: bool = graph.components.is_root(literal) and order.is_placed(literal)
        _promise((variable in ordered) == is_due, "the order holds just the placed roots")
        has_mark = graph.marks.has_either(literal, FIRST_SIDE | SECOND_SIDE | LEAVING)
        _promise(not has_mark, "searches clean up")


@may_raise
def _check_components(graph: Graph) -> None:
    components = graph.components
    sizes = [0] * (graph.nodes.variables + 1)
    for variable in range(1, graph.nodes.variables + 1):
        sizes[variable_of(graph.find(positive(variable)))] += 1
    for variable in range(1, graph.nodes.variables + 1):
        if sizes[variable]:
            root = positive(variable)
            _promise(components.is_alone(root) == (sizes[variable] == 1), "roots are flagged")
            _promise(components.size(root) == sizes[variable], "sizes match the forest")
            members: list[int] = []
            graph.list_members(root, members)
            _promise(len(members) == sizes[variable], "rings match the forest")
    for literal in range(positive(1), literal_count(graph.nodes.variables)):
        child = graph.edges.first_child(literal)
        while child != NO_LITERAL:
            _promise(components.parent_of(child) == literal, "listed children are one's own")
            _promise(graph.edges.leads_out(child), "listed children lead out")
            child = graph.edges.next_sibling(child)


@may_raise
def _check_edges(engine: Engine, live: list[int]) -> None:
    graph, admission = engine.graph, engine.admission
    linked: list[int] = []
    parked: list[int] = []
    offered: list[int] = []
    for literal in range(literal_count(graph.nodes.variables)):
        linked += _checked_list(graph, literal, graph.edges.first_linked(literal))
        parked += _checked_list(graph, literal, graph.edges.first_parked(literal))
        if graph.components.is_root(literal):
            offered += _checked_edges_out(graph, literal)
    listed = [edge_of(each, side) for each in live if each <= admission.listed for side in range(2)]
    outer = [
        edge
        for edge in listed
        if clause_of(edge) <= admission.admitted and not graph.is_inner(clause_of(edge))
    ]
    _promise(sorted(linked + parked) == listed, "each edge is in one list")
    _promise(sorted(linked) == outer, "just the edges between components are linked")
    _promise(sorted(offered) == outer, "components offer all their edges")


def _checked_list(graph: Graph, literal: int, edge: int) -> list[int]:
    edges = []
    before: int = NO_EDGE
    while edge != NO_EDGE:
        _promise(graph.clauses.edge(edge).previous == before, "edge lists are doubly linked")
        _promise(graph.clauses.source(edge) == literal, "an edge is listed at its source")
        edges.append(edge)
        before, edge = edge, graph.edges.next_in_list(edge)
    return edges


def _checked_edges_out(graph: Graph, root: int) -> list[int]:
    edges = []
    edge = graph.edges.first_out(root)
    while edge != NO_EDGE:
        target = graph.find(graph.clauses.target(edge))
        _promise(graph.find(graph.clauses.source(edge)) == root, "a component offers its own edges")
        _promise(graph.order.is_placed(root) and graph.order.is_placed(target), "ends are placed")
        _promise(graph.order.position(root) < graph.order.position(target), "linked edges rise")
        edges.append(edge)
        edge = graph.edges.next_out(edge)
    return edges


@may_raise
def _check_merges(engine: Engine, live: list[int]) -> None:
    """A clause is recorded at the level at which its ends first fall into one component."""
    graph, merges = engine.graph, engine.merges
    levels = graph.clauses.level() + 1
    for variable in _checked_ledger(merges.pieces, levels):
        _promise(not graph.components.is_root(positive(variable)), "recorded pieces are attached")
    recorded = _checked_ledger(merges.clauses, levels)
    _promise(recorded.issubset(live), "a merge's clauses are listed")
    for clause in live:
        if clause <= engine.admission.admitted and graph.is_inner(clause):
            level = merges.level_made_inner(clause)
            _promise(_is_inner_at(engine, clause, level), "an inner clause's merge is recorded")
            if clause in recorded and level > 0:
                _promise(not _is_inner_at(engine, clause, level - 1), "it is recorded in time")
        else:
            _promise(clause not in recorded, "a merge's clauses are inner")


def _is_inner_at(engine: Engine, clause: int, level: int) -> bool:
    first, second = engine.graph.clauses.first(clause), engine.graph.clauses.second(clause)
    return engine.merges.find_at(negate(first), level) == engine.merges.find_at(second, level)


def _checked_ledger(ledger: Ledger, levels: int) -> set[int]:
    items = set()
    for level in range(levels):
        newer: int = NO_ITEM
        item = ledger.newest(level)
        while item != NO_ITEM:
            _promise(ledger.newer(item) == newer, "records are doubly linked")
            _promise(ledger.level_of(item) == level, "records know their level")
            items.add(item)
            newer, item = item, ledger.older(item)
    _promise(len(items) == ledger.count, "only open scopes have records")
    return items


@may_raise
def _check_trail(graph: Graph, trail: Trail) -> None:
    _promise(trail.done() <= trail.newest <= graph.clauses.count, "a trail's clauses are in force")
    listed = sorted([trail.literals.at(index) for index in range(trail.literals.size)])
    marked = [each for each in range(literal_count(graph.nodes.variables)) if trail.has(each)]
    _promise(listed == marked, "just the literals on a trail are marked")
