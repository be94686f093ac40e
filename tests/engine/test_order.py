"""The order by itself, against a plain list."""

import random
from itertools import pairwise
from math import log2

import pytest


class Mirror:
    """An `Order` beside a list of its true roots."""

    def __init__(self, source, limit, stride):
        self.ints = source("_engine.storage.ints").Ints
        self.order = source("_engine.graph.order").Order(source("_engine.storage.nodes").Nodes())
        self.order.cramp(limit, stride)
        self.roots = []

    def insert(self, index, roots):
        table = self.ints()
        table.reserve(len(roots))
        for root in roots:
            table.append(root)
        self.order.insert(self.roots[index - 1] // 2 if index else 0, table)
        self.roots[index:index] = roots

    def remove(self, index):
        before = self.order.remove(self.roots[index])
        assert before == (self.roots[index - 1] // 2 if index else 0)
        return self.roots.pop(index)

    def check(self):
        order = self.order
        ring = [0, *(root // 2 for root in self.roots), 0]
        assert all(order.after(a) == b and order.before(b) == a for a, b in pairwise(ring))
        positions = [0, *map(order.position, self.roots), order.limit]
        assert all(low < high for low, high in pairwise(positions))
        for root in self.roots:
            assert order.is_true(root) and not order.is_true(root ^ 1)
            assert order.position(root ^ 1) == -order.position(root)


@pytest.mark.parametrize(("limit", "stride"), [(16, 1), (64, 5), (1 << 62, 1), (1 << 62, 1 << 32)])
def test_random_insertions_and_removals(source, limit, stride):
    rng, mirror = random.Random(stride), Mirror(source, limit, stride)
    spare = [2 * variable for variable in range(1, 80)]
    for _ in range(1500):
        if mirror.roots and rng.random() < len(mirror.roots) / 80:
            spare.append(mirror.remove(rng.randrange(len(mirror.roots))))
        elif roots := [spare.pop() ^ rng.getrandbits(1) for _ in spare[: rng.randint(1, 4)]]:
            size = len(mirror.roots)
            mirror.insert(rng.choice([0, size, min(size, 1), rng.randint(0, size)]), roots)
        mirror.check()


@pytest.mark.parametrize("place", ["first", "second", "middle", "last"])
def test_inserting_at_one_place_moves_logarithmically_many_positions(source, place):
    mirror, count = Mirror(source, 1 << 62, 1 << 32), 3000
    for size in range(count):
        index = {"first": 0, "second": min(size, 1), "middle": size // 2, "last": size}[place]
        mirror.insert(index, [2 * size + 2])
    mirror.check()
    assert mirror.order.relabelled <= 2 * count * log2(count)
    assert (mirror.order.relabelled > 0) == (place in ("second", "middle"))
