"""Partitions of digraphs against brute force."""

import random
from itertools import combinations, permutations, product

import networkx as nx
import pytest

import inc2sat
from inc2sat import partition
from inc2sat._digraphs import partition as module

PROPERTIES = {
    "complete": {2},
    "oriented": {0, 1},
    "semicomplete": {1, 2},
    "tournament": {1},
    "independent": {0},
    "symmetric": {0, 2},
}


def has(name, vertices, arcs):
    return all(
        ((u, v) in arcs) + ((v, u) in arcs) in PROPERTIES[name]
        for u, v in combinations(vertices, 2)
    )


def planted(rng, size, first, second, density):
    """A digraph that has such a partition."""
    sides, arcs = [rng.random() < 0.5 for _ in range(size)], set()
    for u, v in combinations(range(size), 2):
        counts = PROPERTIES[first if sides[u] else second] if sides[u] == sides[v] else (0, 1, 2)
        count = 0 if 0 in counts and rng.random() > density else rng.choice(sorted(counts))
        arcs.update(rng.sample([(u, v), (v, u)], count))
    return arcs


def check_answer(answer, size, arcs, first, second, bounds):
    one, other = answer
    assert sorted([*one, *other]) == list(range(size))
    assert has(first, one, arcs) and has(second, other, arcs)
    assert len(one) >= bounds[0] and len(other) >= bounds[1]


@pytest.mark.parametrize(("first", "second"), list(product(PROPERTIES, repeat=2)))
def test_all_pairs_of_properties_with_bounds(first, second):
    rng = random.Random(first + second)
    for size in [0, 1, 2, 3, 4, 5, 5, 6, 6, 7, 7, 8]:
        arcs = planted(rng, size, first, second, rng.random())
        arcs ^= set(
            rng.sample(list(permutations(range(size), 2)), rng.choice([0, 0, 1]) if size > 1 else 0)
        )
        sizes = {
            count
            for count in range(size + 1)
            for one in combinations(range(size), count)
            if has(first, one, arcs) and has(second, set(range(size)) - set(one), arcs)
        }
        for bounds in product(range(5), repeat=2):
            answer = partition(range(size), arcs, first, second, at_least=bounds)
            assert (answer is not None) == any(
                bounds[0] <= count <= size - bounds[1] for count in sizes
            )
            if answer is not None:
                check_answer(answer, size, arcs, first, second, bounds)
    arcs = planted(rng, 90, first, second, 0.1)
    check_answer(partition(range(90), arcs, first, second, (3, 3)), 90, arcs, first, second, (3, 3))


def test_every_distant_non_adjacent_pair_is_kept_out_of_a_clique():
    size, rng = 150, random.Random(0)
    for _ in range(60):
        u, v = rng.sample(range(size), 2)
        arcs = [(u, "u1"), (u, "u2"), (v, "v1"), (v, "v2")]  # so u and v must both be in the clique
        arcs += [
            (rng.choice((u, v)), w)
            for w in rng.sample(sorted(set(range(size)) - {u, v}), rng.randrange(4))
        ]
        vertices = [*range(size), "u1", "u2", "v1", "v2"]
        assert partition(vertices, arcs, "independent", "semicomplete") is None
        assert partition(vertices, [*arcs, (u, v)], "independent", "semicomplete")[1] == {u, v}


@pytest.mark.parametrize("second", ["independent", "semicomplete"])
def test_bipartite_and_split_digraphs_take_linearly_many_clauses(second, monkeypatch):
    solvers = []
    monkeypatch.setattr(
        module, "Solver", lambda *a, **k: solvers.append(inc2sat.Solver(*a, **k)) or solvers[0]
    )
    size = 4000
    arcs = [(vertex, vertex % 2) for vertex in range(1, size)] + [(0, 1)]
    assert partition(range(size), arcs, "independent", second, (2, 2)) is not None
    assert solvers[0].nof_clauses() < 15 * size


def test_a_large_bound_that_opposed_pairs_rule_out_is_not_searched(monkeypatch):
    choices = []

    class Watched(inc2sat.Solver):
        def add_clause(self, clause):
            choices.extend(clause if self.level else ())
            return super().add_clause(clause)

    monkeypatch.setattr(module, "Solver", Watched)
    matching = [(vertex, vertex + 1) for vertex in range(0, 200, 2)]
    assert partition(range(200), matching, "independent", "independent", (101, 3)) is None
    assert choices == []
    square = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 0)]
    assert partition(range(5), square, "tournament", "oriented", (3, 0)) is None
    assert choices  # the watch does see a search


def test_networkx_graphs_loops_and_any_vertices():
    for graph in (nx.complete_graph(4), nx.MultiGraph(nx.complete_graph(4))):
        for edges in (graph.edges, graph.edges(data=True)):
            assert partition(graph.nodes, edges, "complete", "independent", (4, 0)) == (
                {0, 1, 2, 3},
                set(),
            )
    graph = nx.DiGraph([((0, 1), "b"), ("b", "b"), ("b", frozenset())])
    assert partition(graph.nodes, graph.edges, "complete", "independent", (2, 0)) is None
    assert partition(graph.nodes, graph.edges, "independent", "independent", (2, 0))[1] == {"b"}


@pytest.mark.parametrize(
    ("arguments", "kind", "text"),
    [
        (([1], [], "clique", "complete"), ValueError, "'clique' is not a property"),
        (([1], [(1, 2)], "complete", "complete"), ValueError, "ends at 2"),
        (([1], [1], "complete", "complete"), TypeError, "pair of vertices"),
        (([[1]], [], "complete", "complete"), TypeError, "hashable"),
        (([1], [], "complete", "complete", (-1, 0)), ValueError, "at_least"),
    ],
)
def test_bad_input(arguments, kind, text):
    with pytest.raises(kind, match=text) as caught:
        partition(*arguments)
    assert isinstance(caught.value, inc2sat.Error)
