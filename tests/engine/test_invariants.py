"""The invariant check notices each kind of damage."""

import pytest

A, NOT_A, B, C, D, E = 2, 3, 4, 6, 8, 10  # the literals of variables 1 to 5, as the engine has them


@pytest.fixture
def engine(source):
    """a -> b = c -> d, where a scope has merged b and c, and e is a unit."""
    solver = source("_front.solvers").Solver([[-1, 2], [-2, 3], [-3, 4], [5]])
    solver.push()
    solver.add_clause([-3, 2])
    return solver._engine()


def swap_positions(engine):
    one, other = engine.graph.nodes.of(A), engine.graph.nodes.of(D)
    one.position, other.position = other.position, one.position


def reverse_an_edge(engine):
    order, moved = engine.graph.order, type(engine.graph.clauses.units)()
    moved.reserve(1)
    moved.append(NOT_A)
    order.remove(A)
    order.insert(0, moved)


def park_an_outer_clause(engine):
    engine.graph.edges.unlist(1)
    engine.graph.edges.park(1)


def link_an_inner_clause(engine):
    engine.graph.edges.unlist(2)
    engine.graph.edges.link(2)


def hide_a_members_edges(engine):
    engine.graph.edges.note_isolated(engine.graph.find(B))


def forget_that_it_is_stale(engine):
    engine.remove(2)
    engine.graph.components.set_stale(engine.graph.find(B), False)


DAMAGE = [
    (swap_positions, "positions rise"),
    (reverse_an_edge, "linked edges rise"),
    (park_an_outer_clause, "just the edges between components are linked"),
    (link_an_inner_clause, "linked edges rise"),
    (hide_a_members_edges, "components offer all their edges"),
    (lambda engine: engine.graph.edges.unlist(1), "each edge is in one list"),
    (lambda engine: engine.graph.order.remove(E), "the order holds just the placed roots"),
    (lambda engine: setattr(engine.graph.nodes.of(D), "previous", 4), "doubly linked"),
    (lambda engine: setattr(engine.graph.clauses.edge(2), "previous", 5), "doubly linked"),
    (lambda engine: setattr(engine.graph.clauses.edge(2), "target", E), "listed at its source"),
    (lambda engine: engine.graph.marks.put(A, 1), "searches clean up"),
    (lambda engine: engine.graph.components._cross_rings(2, 3), "rings match the forest"),
    (lambda engine: setattr(engine.graph.components._trees[1], "descendants", 1), "sizes match"),
    (lambda engine: setattr(engine.graph.clauses, "holes", 1), "holes are counted"),
    (lambda engine: engine.graph.clauses.units.clear(), "units are listed"),
    (lambda engine: setattr(engine.admission, "listed", 2), "admitted clauses are listed"),
    (lambda engine: engine.merges.clauses.drop(2), "an inner clause's merge is recorded"),
    (lambda engine: engine.merges.clauses.add(1, 1), "a merge's clauses are inner"),
    (lambda engine: engine.merges.pieces.add(1, 1), "recorded pieces are attached"),
    (forget_that_it_is_stale, "a gone clause lies in a stale component"),
    (lambda engine: engine.graph.clauses.close_scopes(0), "only open scopes have records"),
]


@pytest.mark.parametrize(("damage", "invariant"), DAMAGE)
def test_damage_is_noticed(source, engine, damage, invariant):
    check_invariants = source("_engine.invariants").check_invariants
    check_invariants(engine)
    damage(engine)
    with pytest.raises(AssertionError, match=invariant):
        check_invariants(engine)
