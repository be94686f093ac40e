"""`changes_since` and `to_bytes` agree with the whole models that the snapshots froze."""

import itertools
import pickle
import random

import numpy as np
import pytest

import inc2sat
from inc2sat import Search, Snapshot, Solver
from support.formulas import chain, random_literal
from support.settings import ROOT


def as_bytes(model):
    return bytes([0, *(literal > 0 for literal in model)])


def changes(new, old):
    now, before = ({literal for literal in model if literal > 0} for model in (new, old))
    return sorted([*(now - before), *(-variable for variable in before - now)], key=abs)


def history(kind, rng):
    """Yield snapshots with their models. The variables lie round the ends of pages and words."""
    edges = [1, 64, 4096, 8192][: rng.randint(1, 4)]

    def literal():
        return rng.choice((1, -1)) * max(1, rng.choice(edges) + random_literal(rng, 3) + 1)

    solver = kind()
    yield solver.snapshot(), []
    for _ in range(10):
        if rng.random() < 0.7:
            solver.try_clause([literal(), literal()])
        else:
            solver.prefer([literal(), literal()])
        if solver.solve([literal() for _ in range(rng.randrange(4))]):
            yield solver.snapshot(), solver.get_model()


@pytest.mark.parametrize("seed", range(6))
def test_any_two_snapshots(seed):
    rng = random.Random(seed)
    taken = [*history(Solver, rng), *history(Search, rng)]
    taken += pickle.loads(pickle.dumps(rng.sample(taken, 4)))
    for snapshot, model in taken:
        assert snapshot.to_bytes() == as_bytes(model)
    for (one, new), (other, old) in itertools.product(taken, repeat=2):
        assert one.changes_since(other) == changes(new, old)


@pytest.mark.parametrize("kind", [Solver, Search])
@pytest.mark.parametrize("size", [63, 64, 4095, 4096, 4097])
def test_when_every_variable_changes(kind, size):
    solver = kind(chain(1, size))
    solver.prefer([-size])
    before = solver.snapshot()
    solver.add_clause([1])
    assert solver.snapshot().changes_since(before) == list(range(1, size + 1))
    assert before.changes_since(solver.snapshot()) == list(range(-1, -size - 1, -1))
    assert np.frombuffer(solver.snapshot().to_bytes(), dtype=bool).sum() == size
    assert before.to_bytes() == bytes(size + 1)


def test_variables_that_came_without_a_flip_have_their_bytes():
    solver = Solver([[1]])
    before = solver.snapshot()
    solver.add_clause([-9000])
    assert solver.snapshot().to_bytes() == b"\0\1" + bytes(8999) and before.to_bytes() == b"\0\1"


def test_the_answer_is_the_callers_own_list():
    solver = Solver([[-1, 2]])
    before = solver.snapshot()
    solver.solve([1])
    after = solver.snapshot()
    after.changes_since(before).clear()
    assert after.changes_since(before) == [1, 2]


@pytest.mark.parametrize("other", [None, [1, -2], b"\0\1", Solver()])
def test_only_a_snapshot_can_be_compared(other):
    with pytest.raises(TypeError, match="expected a Snapshot") as caught:
        Solver().snapshot().changes_since(other)
    assert isinstance(caught.value, inc2sat.Error)


@pytest.mark.parametrize("name", ["version1.pickle", "0.2/answers.pickle", "0.3/answers.pickle"])
def test_a_released_pickle_does_not_know_its_size(name):
    items = pickle.loads((ROOT / "tests/fixtures" / name).read_bytes())
    snapshots = [each for each in items if isinstance(each, Snapshot)]
    for snapshot in snapshots:
        true = list(filter(snapshot.value, range(1, 4096)))
        data = snapshot.to_bytes()
        assert true == [index for index, byte in enumerate(data) if byte] and len(data) > 8
        assert snapshot.changes_since(Solver().snapshot()) == true
        assert pickle.loads(pickle.dumps(snapshot)).to_bytes() == data
    assert snapshots


def test_a_released_pickle_covers_changes_beyond_its_pages():
    assert Snapshot((bytes(4096),), [5000]).to_bytes() == bytes(5000) + b"\1"
