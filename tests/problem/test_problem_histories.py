"""Every short history of a `Problem` over a few rules, and many random ones with much undoing.

Each answer is compared with brute force, each solution must satisfy the rules, and a standing
solution that satisfies them must stay where it is until `prefer` moves it.
"""

import pytest

import inc2sat
from support import problem_histories
from support.limits import hand_over
from support.problem_histories import ProblemReplay
from support.settings import needs_cp_sat
from support.short_histories import blocks, run_every

with_and_without_search = pytest.mark.parametrize("search", [False, True])

# Each has a rule that is settled first, the rules that come and go, and the what-ifs.
PROBLEM_POOLS = {
    "clauses": ("a | b", ["~a", "~b", "~a | b"], ["~a"]),
    "bounds": ("~b | (x >= 3)", ["b & (x + 3 <= y)", "b", "x + 4 <= y"], ["b"]),
    "cycle": ("a | (y <= 2)", ["x + 3 <= y", "y + 1 <= x", "~a"], ["y >= 3"]),
    "table": ("(x >= 2) | b", ["2 * x <= y", "~b & (y <= 3)", "x >= 1"], ["~b"]),
}
SEARCH_POOLS = {
    "orders": ("x != y", ["a & (x + 1 <= y)", "~a | (y + 2 <= x)", "y <= 0"], ["a"]),
    "machine": ("no_overlap([(x, 3), (y, 2)])", ["x <= 1", "y <= 1", "b | (x >= 4)"], ["~b"]),
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pool", "search"),
    [
        *((pool, False) for pool in PROBLEM_POOLS),
        *((p, True) for p in PROBLEM_POOLS | SEARCH_POOLS),
    ],
)
def test_every_short_history_of_a_problem(pool, search):
    first, *rest = (PROBLEM_POOLS | SEARCH_POOLS)[pool]
    run_every(lambda: ProblemReplay(inc2sat, search), [first], *rest)


@blocks
@with_and_without_search
def test_random_histories_of_a_problem(search, seeds):
    for seed in seeds:
        problem_histories.run_random(inc2sat, seed, search)


@pytest.mark.slow
@blocks
@needs_cp_sat
def test_random_histories_of_a_problem_that_is_handed_over(seeds):
    with hand_over("at once"):
        for seed in seeds[::4]:
            problem_histories.run_random(inc2sat, seed, True)
