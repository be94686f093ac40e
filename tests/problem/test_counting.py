"""`at_most`, `at_least` and `exactly`, against plain counting."""

import itertools
import operator
import pickle
import random

import pytest

from inc2sat import Problem, at_least, at_most, exactly
from support.measures import size_of
from support.settings import FAST

COUNTS = [(at_most, operator.le), (at_least, operator.ge), (exactly, operator.eq)]


def booleans(count, search=True):
    problem = Problem(search=search)
    return problem, [problem.boolean(f"b{index}") for index in range(count)]


@pytest.mark.parametrize(("write", "compare"), COUNTS)
@pytest.mark.parametrize("size", range(7 if FAST else 5))
def test_every_count_in_both_polarities(write, compare, size):
    for k in range(-1, size + 2):
        problem, items = booleans(size)
        problem.require(problem.boolean("flag").iff(write(k, items)))
        problem = pickle.loads(pickle.dumps(problem))
        for values in itertools.product((False, True), repeat=size):
            forced = problem.forced({f"b{index}": each for index, each in enumerate(values)})
            assert forced["flag"] == compare(sum(values), k)


@pytest.mark.parametrize("seed", range(12 if FAST else 2))
def test_larger_networks_tip_at_the_right_count(seed):
    rng = random.Random(seed)
    problem, items = booleans(rng.randint(9, 45))
    k = rng.randint(2, len(items) - 2)
    problem.require(exactly(k, items))
    for _ in range(5):
        rng.shuffle(items)
        assert not problem.solve(items[: k + 1])
        assert not problem.solve([~each for each in items[k - 1 :]])
        assert sum(problem.solve(items[:k]).as_dict().values()) == k


@pytest.mark.parametrize(("write", "compare"), COUNTS)
@pytest.mark.parametrize("size", [2, 3, 5, 200])
def test_without_search_they_are_taken_where_they_are_2_sat(write, compare, size):
    for k in {-1, 0, 1, 2, size - 2, size - 1, size, size + 1}:
        problem, items = booleans(size, search=False)
        lowest = k if write is not at_most else 0
        highest = k if write is not at_least else size
        is_trivial = lowest > size or highest < 0
        if is_trivial or not (0 < lowest < size - 1 or 1 < highest < size):
            problem.require(write(k, items))
            result = problem.solve()
            assert not result if is_trivial else compare(sum(result.as_dict().values()), k)
        else:
            with pytest.raises(ValueError, match="search=True"):
                problem.require(write(k, items))
            assert problem.rules == []


@pytest.mark.parametrize("write", [at_most, at_least])
@pytest.mark.parametrize("k", [2, 10, 150, 298])
def test_the_size_is_within_n_times_k(write, k):
    problem, items = booleans(300)
    problem.require(write(k, items))
    assert size_of(problem)[0] <= 2 * 300 * (min(k, 300 - k) + 1)


def test_a_repeated_condition_counts_twice():
    problem, (a, b, c, d) = booleans(4)
    problem.require(at_most(2, [a, a, b, c, d]))
    assert problem.forced([b]) == {"b0": False, "b1": True}


def test_they_explain_themselves():
    problem, items = booleans(5)
    rule = problem.require(at_most(2, items))
    assert rule.label == "at_most(2, [b0, b1, b2, b3, b4])"
    assert str(problem.why(~items[4], items[:2])).endswith(
        f'Then "b4" is ruled out, by the rule "{rule.label}".'
    )


@pytest.mark.parametrize("k", [1.5, "2", True, None])
def test_a_count_must_be_an_integer(k):
    with pytest.raises(TypeError, match="first argument of at_most must be an integer"):
        at_most(k, booleans(3)[1])
