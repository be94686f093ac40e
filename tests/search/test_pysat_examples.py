"""The programs that come with PySAT reach the same results when their import names inc2sat."""

import random

import pytest
from pysat.formula import CNF, WCNF, WCNFPlus

from benchmarks.pysat_examples import example
from support.formulas import threshold


def agreed(name, run):
    theirs, ours = (run(example(each, name)) for each in ("pysat.solvers", "inc2sat.pysat"))
    assert ours == theirs
    return ours


def weighted(seed, size, soft, weights=(1,)):
    """Satisfiable hard clauses, and soft ones that cannot all hold."""
    rng, formula = random.Random(seed), WCNF()
    formula.extend(threshold(seed, size)[:size])
    for clause in threshold(seed + 100, size)[:soft]:
        formula.append(clause[: rng.choice((1, 1, 2))], weight=rng.choice(weights))
    return formula


def blocked(enumerator):
    return sorted(enumerator.block(each) or sorted(each) for each in enumerator.enumerate())


def flags(*names):
    return pytest.mark.parametrize(
        "options",
        [{}, *({name: True} for name in names), dict.fromkeys(names, True)],
        ids=lambda options: "+".join(options) or "plain",
    )


@pytest.fixture(params=[1, 2])
def seed(request):
    return request.param


@flags("adapt", "exhaust", "minz", "trim", "incr")
@pytest.mark.parametrize("kind", ["RC2", "RC2Stratified"])
def test_rc2(kind, options, seed):
    def costs(rc2):
        with getattr(rc2, kind)(weighted(seed, 12, 30, (1, 2, 5, 40)), **options) as maximiser:
            return [maximiser.cost for _ in zip(range(4), maximiser.enumerate(), strict=False)]

    assert agreed("rc2", costs)[0] > 0


def test_fm(seed):
    def cost(fm):
        with fm.FM(weighted(seed, 12, 30, (1, 2, 3)), verbose=0) as maximiser:
            return maximiser.compute() and maximiser.cost

    assert agreed("fm", cost) > 0


@pytest.mark.parametrize("expect_interrupt", [False, True])
def test_lsu(expect_interrupt, seed):
    def cost(lsu):
        maximiser = lsu.LSU(weighted(seed, 12, 30), expect_interrupt=expect_interrupt)
        return maximiser.solve() and maximiser.found_optimum() and maximiser.cost

    assert agreed("lsu", cost) > 0


@pytest.mark.parametrize("use_cld", [False, True])
@pytest.mark.parametrize("kind", ["LBX", "MCSls"])
def test_minimal_correction_sets(kind, use_cld, seed):
    def sets(program):
        with getattr(program, kind)(weighted(seed, 8, 24), use_cld=use_cld) as enumerator:
            return blocked(enumerator)

    assert len(agreed(kind.lower(), sets)) > 1


@flags("adapt", "exhaust", "minz", "dcalls", "unsorted")
def test_optux(options, seed):
    def sets(optux):
        with optux.OptUx(weighted(seed, 8, 12), **options) as enumerator:
            return sorted(map(sorted, enumerator.enumerate()))

    assert agreed("optux", sets)


def test_musx_finds_one_of_the_minimal_sets(seed):
    with example("inc2sat.pysat", "musx").MUSX(weighted(seed, 8, 12), verbosity=0) as minimiser:
        found = minimiser.compute()
    with example("pysat.solvers", "optux").OptUx(weighted(seed, 8, 12)) as enumerator:
        assert sorted(found) in map(sorted, enumerator.enumerate())


@pytest.mark.parametrize("htype", ["sorted", "lbx", "mcsls", "sat"])
def test_hitman(htype, seed):
    rng = random.Random(seed)
    sets = [rng.sample(range(12), 3) for _ in range(10)]

    def hitting_sets(hitman):
        with hitman.Hitman(sets[:7], htype=htype, solver="mgh") as enumerator:
            for each in sets[7:]:
                enumerator.get()
                enumerator.hit(each)
            return sorted(map(sorted, enumerator.enumerate()))

    assert len(agreed("hitman", hitting_sets)) > 1


@pytest.mark.parametrize("rotate", [False, True])
@pytest.mark.parametrize("algorithm", ["enum", "iter", "compl", "chunk", "core", "corechunk"])
def test_bbscan(algorithm, rotate, seed):
    def backbone(bbscan):
        planted = [each for each in threshold(seed, 25) if max(each) > 0]
        formula = CNF(from_clauses=[[1], [-1, 2], [-2, 3], *planted])
        with bbscan.BBScan(formula, rotate=rotate) as scanner:
            return scanner.compute(algorithm, chunk_size=4)

    assert len(agreed("bbscan", backbone)) >= 3


def test_native_cardinality_is_refused():
    formula = WCNFPlus()
    formula.append([[1, 2, 3], 1], is_atmost=True)
    formula.append([1], weight=1)
    with pytest.raises(NotImplementedError, match="cardinality constraints as clauses"):
        example("inc2sat.pysat", "lbx").LBX(formula, solver_name="cadical195")
