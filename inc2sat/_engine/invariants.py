"""A check of everything that the engine promises about its own state, for tests."""

from __future__ import annotations

from inc2sat._engine.engine import Engine
from inc2sat._engine.graph.graph import Graph
from inc2sat._engine.graph.marks import FIRST_SIDE, SECOND_SIDE


def check(engine: Engine) -> None:
    """Raise `AssertionError` if any invariant is broken."""
    graph = engine.graph
    _require(0 <= engine.admitted <= graph.listed <= graph.clauses, "admitted, listed, clauses")
    _require(engine.is_satisfiable() == (engine.admitted == graph.listed), "a conflict is listed")
    live = [clause for clause in range(1, graph.clauses + 1) if not graph.is_removed(clause)]
    _require(len(live) + engine.holes == graph.clauses, "holes are counted")
    bounds = [engine.last_of_level(level) for level in range(engine.level + 1)]
    _require(bounds == sorted(bounds), "scopes nest")
    units = {engine.units.data[index] for index in range(engine.unit_count)}
    _require(
        units.intersection(live) == {clause for clause in live if len(engine.clause(clause)) < 2},
        "units are listed",
    )
    _check_order(engine)
    _check_edges(engine, live)
    _check_components(graph)
    _check_merges(engine)


def _require(condition: object, invariant: str) -> None:
    if not condition:
        raise AssertionError(f"broken invariant: {invariant}")


def _check_order(engine: Engine) -> None:
    nodes = engine.graph.nodes
    ordered = set()
    before, variable = 0, engine.order.first()
    while variable:
        _require(nodes[variable].previous == before, "the order is doubly linked")
        label = abs(nodes[variable].position)
        _require(abs(nodes[before].position) < label < engine.order.limit, "labels rise")
        ordered.add(variable)
        before, variable = variable, nodes[variable].next
    _require(engine.order.last() == before, "the order is a ring")
    for variable in range(1, engine.graph.variables + 1):
        placed = nodes[variable].parent <= 0 and nodes[variable].position != 0
        _require((variable in ordered) == placed, "the order holds just the placed roots")
        _require(not nodes[variable].marks & 3 * (FIRST_SIDE | SECOND_SIDE), "searches clean up")


def _edge_list(graph: Graph, literal: int, edge: int) -> list[int]:
    edges = []
    before = 0
    while edge:
        _require(graph.edges[edge].previous == before, "edge lists are doubly linked")
        _require(graph.source(edge) == literal, "an edge is listed at its source")
        edges.append(edge)
        before, edge = edge, graph.edges[edge].next
    return edges


def _check_edges(engine: Engine, live: list[int]) -> None:
    graph = engine.graph
    linked: list[int] = []
    parked: list[int] = []
    offered = []
    for literal in range(2 * graph.variables + 2):
        linked += _edge_list(graph, literal, graph.nodes[literal >> 1].edges[literal & 1])
        parked += _edge_list(graph, literal, graph.members[literal].parked)
        edge = graph.first_edge(literal) if graph.find(literal) == literal else 0
        while edge:
            _require(graph.find(graph.source(edge)) == literal, "a component offers its own edges")
            height = graph.position(graph.find(graph.edges[edge].target))
            _require(graph.position(literal) < height, "linked edges rise in the order")
            _require(graph.position(literal) and height, "their ends are placed")
            offered.append(edge)
            edge = graph.next_edge(edge)
    listed = [2 * clause + side for clause in live if clause <= graph.listed for side in range(2)]
    outer = [
        edge for edge in listed if edge >> 1 <= engine.admitted and not graph.is_inner(edge >> 1)
    ]
    _require(sorted(linked + parked) == listed, "each edge is in one list")
    _require(sorted(linked) == outer, "just the edges between components are linked")
    _require(sorted(offered) == outer, "components offer all their edges")


def _check_components(graph: Graph) -> None:
    sizes = [0] * (graph.variables + 1)
    for variable in range(1, graph.variables + 1):
        sizes[graph.find(2 * variable) >> 1] += 1
    for variable in range(1, graph.variables + 1):
        if sizes[variable]:
            members: list[int] = []
            graph.spell_members(2 * variable, members)
            size = graph.groups[variable].descendants + 1
            _require(len(members) == size == sizes[variable], "ring and size match the forest")
            _require(graph.nodes[variable].parent == (-1 if size > 1 else 0), "roots are flagged")
    for literal in range(2, 2 * graph.variables + 2):
        child = graph.members[literal].child
        while child:
            _require(
                graph.nodes[child >> 1].parent ^ (child & 1) == literal, "children are one's own"
            )
            _require(graph._leads_out(child), "listed children lead out")
            child = graph.members[child].next


def _check_merges(engine: Engine) -> None:
    graph = engine.graph
    recorded, ringed = set(), set()
    for clause in range(1, graph.clauses + 1):
        if graph.merges[clause].swallowed:
            recorded.add(clause)
        if graph.merges[clause].absorbed:
            _require(engine.level_of(clause) > 0, "only merges in scopes are recorded")
            member = clause
            while member not in ringed:
                _require(0 < member <= clause, "a cause is the newest clause of its merge")
                _require(not graph.is_removed(member) and graph.is_inner(member), "they are inner")
                ringed.add(member)
                member = graph.merges[member].swallowed
    _require(recorded == ringed, "each recorded clause belongs to a merge")
