"""The search of the backtracking example is sound and complete, and really learns and jumps."""

import re
import runpy
from collections import Counter
from itertools import combinations
from random import Random
from types import SimpleNamespace

import pytest
from pysat.solvers import Glucose4

from support.oracles import all_models
from support.processes import python
from support.settings import FAST, LONG, ROOT

PATH = ROOT / "examples" / "backtracking.py"
example = SimpleNamespace(**runpy.run_path(str(PATH)))
on_both_engines = pytest.mark.parametrize("engine", [example.Scopes, example.Assumptions])
SEEDS = 20_000 if LONG and FAST else 1000 if FAST else 200
KINDS = ["jumps over several levels", "long nogoods", "short nogoods"]


def random_problem(rng):
    """Return clauses of any signs, among which are units, repeated literals and tautologies."""
    variables = rng.randint(1, 8)

    def clauses(most, lengths):
        return [
            [rng.choice([-1, 1]) * rng.randint(1, variables) for _ in range(rng.choice(lengths))]
            for _ in range(rng.randint(0, most * variables))
        ]

    return variables, clauses(2, [1] + [2] * 15), clauses(5, [2, 3, 3, 3, 4])


def random_colouring(rng):
    """Return a graph to colour with three colours, and some clauses of mixed signs."""
    vertices = [[3 * v + 1, 3 * v + 2, 3 * v + 3] for v in range(rng.randint(8, 20))]
    edges = rng.sample(list(combinations(vertices, 2)), 3 * len(vertices) // 2)
    binary = [[-x, -y] for a, b in edges for x, y in zip(a, b, strict=True)]
    for _ in vertices:
        binary.append([rng.choice([-1, 1]) * rng.choice(v) for v in rng.sample(vertices, 2)])
    return binary, vertices


def solve(engine, binary, long_clauses, counts):
    model = example.search(engine(binary), long_clauses, counts)
    if model is not None:
        true = set(model)
        assert len(set(map(abs, model))) == len(model)
        assert all(true.intersection(c) or {-x for x in c} & set(c) for c in binary + long_clauses)
    return model is not None


@on_both_engines
def test_it_agrees_with_brute_force(engine):
    verdicts = Counter()
    for seed in range(SEEDS):
        variables, binary, long_clauses = random_problem(Random(seed))
        verdict = solve(engine, binary, long_clauses, Counter())
        assert verdict == bool(list(all_models(binary + long_clauses, variables))), seed
        verdicts[verdict] += 1
    assert min(verdicts[True], verdicts[False]) > SEEDS / 5


@on_both_engines
def test_it_learns_and_jumps_and_agrees_with_another_solver(engine):
    counts = {True: Counter(), False: Counter()}
    for seed in range(SEEDS // 4):
        binary, long_clauses = random_colouring(Random(seed))
        with Glucose4(bootstrap_with=binary + long_clauses) as oracle:
            verdict = oracle.solve()
        assert solve(engine, binary, long_clauses, counts[verdict]) == verdict, seed
    assert all(each[kind] > 0 for each in counts.values() for kind in KINDS)


@on_both_engines
def test_a_jump_skips_the_blameless_decisions_and_its_nogood_stays(engine):
    binary, counts = [[-1, -7], [-1, -8]], Counter()
    used = engine(binary)
    assert example.search(used, [[1, 2], [3, 4], [5, 6], [7, 8]], counts)
    assert counts == {"jumps over several levels": 1, "short nogoods": 1}
    used.jump_back(0)
    assert not used.solver.solve([1])


@on_both_engines
def test_empty_and_contradictory_problems(engine):
    assert solve(engine, [], [], Counter())
    assert not solve(engine, [], [[]], Counter())
    assert not solve(engine, [[1, 2], [1, -2], [-1, 2], [-1, -2]], [], Counter())


def test_deep_input_needs_no_recursion():
    assert solve(example.Scopes, [], [[x, x + 1] for x in range(1, 3000, 2)], Counter())


def test_the_check_of_the_rules_refuses_a_bad_plan():
    options, gaps = [{0: 1, 2: 2}, {1: 3, 4: 4}], {(0, 1): 2}
    assert example.obeys_the_rules([-1, 2, -3, 4], options, gaps)
    for model in ([-1, 2, 3, -4], [-1, -2, -3, 4], [1, 2, -3, 4]):
        assert not example.obeys_the_rules(model, options, gaps)


@pytest.mark.slow
def test_the_program_compares_the_engines():
    result = python(PATH)
    assert (result.returncode, result.stderr) == (0, "")
    for name in ("inc2sat", "PySAT"):
        assert re.findall(rf"{name}: (a|no) plan in [\d.]+ s", result.stdout) == ["no", "a"]
    work = re.findall(r" s, ([1-9].* jumps .* long .* short .*)", result.stdout)
    assert len(work) == 4 and work[::2] == work[1::2]
    assert result.stdout.count("PySAT's own search") == 2
    assert result.stdout.endswith("The answers agree.\n")


@pytest.mark.slow
@pytest.mark.skipif(not FAST, reason="it repeats a search that is slow on this build")
def test_the_program_without_python_sat():
    code = "import runpy, sys; sys.modules['pysat'] = None; "
    result = python("-c", code + "runpy.run_path(sys.argv[1], run_name='__main__')", PATH)
    assert (result.returncode, result.stderr) == (0, "")
    assert re.findall(r"(\w+): (a|no) plan", result.stdout) == [("inc2sat", "no"), ("inc2sat", "a")]
    assert result.stdout.endswith("Install python-sat for the comparison.\n")
