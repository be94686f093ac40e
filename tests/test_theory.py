"""The theory loop where small random histories seldom reach."""

import itertools
import random

import pytest
from support import size_of

from inc2sat import Problem


def test_retracted_rules_leave_no_more_than_a_few_variables_behind():
    problem = Problem()
    a, x = problem.boolean("a"), problem.integer("x", range(1000))
    for bound in range(500):
        problem.retract(problem.require(a.implies(x >= bound)))
    assert max(size_of(problem)) < 100


@pytest.mark.parametrize("seed", range(30))
def test_the_bounds_of_a_difference_over_values_with_holes(seed):
    rng, problem = random.Random(seed), Problem()
    domains = [rng.sample(range(60), 9) for _ in "xyz"]
    x, y, z = map(problem.integer, "xyz", domains)
    first, second = rng.randint(-9, 9), rng.randint(-9, 9)
    problem.require((x + first <= y) & (y + second <= z))
    gaps = [c - a for a, b, c in itertools.product(*domains) if a + first <= b <= c - second]
    assert problem.bounds(z - x) == (min(gaps), max(gaps))
