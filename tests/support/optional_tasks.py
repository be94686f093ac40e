"""Short histories of machines with optional tasks, and what such a machine means."""

import itertools
import random
from unittest import mock

import numpy as np

from support import problem_histories
from support.short_histories import random_history

PRESENCES = ["a", "b", "~a", "a & b", "a | (y >= 3)", "x >= 2", "x == 3", "x + 1 <= y", "True"]
PRESENCES += ["False", "no_overlap([(x, 2, b), (y, 1)])", "~no_overlap([(x, 1), (2, 2, a)])"]
OTHER_RULES = ["a", "~a", "b", "~b", "a | b", "x <= 1", "y <= 2", "x >= 3", "x == y", "x + 1 <= y"]


def on_columns(tasks):
    """What `no_overlap` means, for all assignments at once."""
    apart = np.True_
    for (x, m, *one), (y, n, *other) in itertools.combinations(tasks, 2):
        both = np.logical_and(*one or [True], *other or [True])
        apart = apart & (~both | (x + m <= y) | (y + n <= x))
    return apart


def random_machine(rng):
    starts = ["x", "y", *rng.sample(["x + 2", "y - 1", "1", "4", "2 * x"], rng.randint(0, 2))]
    tasks = [
        f"({start}, {rng.randint(1, 4)}, {rng.choice(PRESENCES)})"
        if rng.random() < 0.7
        else f"({start}, {rng.randint(1, 2)})"
        for start in starts
    ]
    return rng.choice(["M"] * 5 + ["~M", "b | M"]).replace("M", f"no_overlap([{', '.join(tasks)}])")


def run_history(package, seed, mishaps=()):
    rng = random.Random(seed)
    rules = [random_machine(rng), random_machine(rng), *rng.sample(OTHER_RULES, 3)]
    shape = rng.choice(problem_histories.SHAPES[:3] * 2 + problem_histories.SHAPES[3:])
    assumptions = [*rules, *OTHER_RULES[:4]]
    history = random_history(rng, rules, assumptions, problem_histories.QUESTIONS, mishaps)
    with mock.patch.dict(problem_histories.ON_COLUMNS, no_overlap=on_columns):
        problem_histories.ProblemReplay(package, True, shape).run(history)
