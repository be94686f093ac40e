"""Copies and pickles: across engines, processes and releases, and when damaged."""

import copy
import multiprocessing
import pickle
import random
import struct
import zlib
from concurrent.futures import ProcessPoolExecutor

import pytest

import inc2sat
from inc2sat import Solver
from support.checks import check
from support.settings import ROOT


class Tagged(Solver):
    pass


def test_version_1_pickles_open():
    """The compiled engine wrote the fixture, and the suite reads it with both."""
    solver, explanation, snapshot, stats = pickle.loads(
        (ROOT / "tests/fixtures/version1.pickle").read_bytes()
    )
    assert solver.clauses() == [[1, 2], [3, -3, 4], [-1, 5], [1, -5], [-2]]
    assert (solver.level, solver.nof_vars(), solver.get_changes()) == (2, 7, [6])
    assert solver.get_model() == [1, -2, -3, 4, 5, 6, -7] and all(
        map(snapshot.value, solver.get_model())
    )
    assert explanation.chains == [[-5, -1, 2, -2, 1, 5]] and "Sunroof is needed" in str(explanation)
    assert stats.full_passes == 0
    solver.pop(2)
    assert solver.clauses() == [[1, 2], [3, -3, 4]]
    with pytest.raises(ValueError, match="max_vars=99"):
        solver.add_clause([100])


def test_version_2_pickles_open():
    """Each has two scopes, and has given a clause to each of the outer levels."""
    for solver in pickle.loads((ROOT / "tests/fixtures/version2.pickle").read_bytes()):
        assert solver.clauses() == [[1, 2], [-1], [3], [4, -4, 5], [-3, 5], [6]]
        solver.pop()
        assert solver.clauses() == [[1, 2], [-1], [4, -4, 5], [-3, 5]]
        solver.pop()
        assert solver.clauses() == [[1, 2], [4, -4, 5]]


def test_version_2_is_written_only_where_it_is_needed():
    solver = Solver()
    solver.push()
    solver.add_clause([1], level=0)
    assert solver.__getstate__()["version"] == 2
    solver.commit()
    assert solver.__getstate__()["version"] == 1


@pytest.mark.parametrize(
    "words", [[1], [1, 0, 2], [0, 0], [3, 0], [1, 1], [1, -1], [2, 0, 1, 0], [1, 0, 1, 0]]
)
def test_damaged_owners_are_refused(words):
    solver = Solver([[1]])
    solver.push()
    solver.append_formula([[2], [3]], level=0)
    owners = struct.pack(f"<{len(words)}i", *words)
    state = solver.__getstate__() | {"owners": owners}
    for damaged in state, state | {"owners_checksum": zlib.crc32(owners)}:
        with pytest.raises(ValueError, match="damaged"):
            solver.__setstate__(damaged)


@pytest.mark.parametrize(
    "duplicate",
    [
        Tagged.copy,
        copy.copy,
        copy.deepcopy,
        *(lambda s, p=p: pickle.loads(pickle.dumps(s, p)) for p in (0, 2, 5)),
    ],
)
def test_a_duplicate_is_independent_and_keeps_its_class(duplicate):
    solver = Tagged([[1, 2]])
    solver.tag = "mine"
    twin = duplicate(solver)
    twin.add_clause([])
    assert (type(twin), twin.tag, twin.solve(), solver.solve()) == (Tagged, "mine", False, True)


def test_a_sweep_in_worker_processes():
    solver = Solver([[-1, 2], [-2, -3]])
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert list(pool.map(solver.solve, [[1], [1, 3]])) == [True, False]
        assert pool.submit(solver.why, -3, [1]).result().chains == [[1, 2, -3]]
        assert isinstance(pool.submit(solver.pop).exception(), inc2sat.Error)


def sample_state():
    solver = Solver([[1, 2], [3, -3, 4], [2]])
    solver.push()
    solver.add_clause([-1, 4])
    solver.solve([1])
    return solver.__getstate__()


@pytest.mark.parametrize(
    ("damage", "text"),
    [
        (lambda state: {**state, "version": 3}, "version 3, newer"),
        (lambda state: {**state, "version": "1"}, "no format version"),
        (lambda state: 5, "no format version"),
        (lambda state: {**state, "data": None}, "data is missing"),
        (lambda state: {**state, "data": state["data"][:-1]}, "checksum"),
        (lambda state: {**state, "attributes": 3}, "attributes"),
    ],
)
def test_a_damaged_or_newer_state_is_refused(damage, text):
    solver = Solver([[5]])
    with pytest.raises(ValueError, match=text):
        solver.__setstate__(damage(sample_state()))
    assert solver.clauses() == [[5]]


def test_damage_behind_a_valid_checksum_never_breaks_the_engine():
    rng, state, refused = random.Random(0), sample_state(), 0
    for _ in range(1500):
        data = bytearray(state["data"])
        data[rng.randrange(len(data))] = rng.choice([0, 1, 2, 3, 127, 128, 255])
        solver = Solver()
        try:
            solver.__setstate__({**state, "data": bytes(data), "checksum": zlib.crc32(data)})
        except inc2sat.Error:
            refused += 1
        check(solver)
    assert refused > 500


class Slotted(Solver):
    __slots__ = ("__hidden", "never_set", "tag")

    def hide(self, value=None):
        self.__hidden = value or self.__hidden
        return self.__hidden


class Mixed(Slotted):
    pass


@pytest.mark.parametrize("kind", [Slotted, Mixed])
@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda solver: pickle.loads(pickle.dumps(solver))]
)
def test_slots_are_kept(kind, duplicate):
    solver = kind([[1]])
    solver.tag = solver.hide("mine")
    twin = duplicate(solver)
    assert (twin.tag, twin.hide(), hasattr(twin, "never_set")) == ("mine", "mine", False)
