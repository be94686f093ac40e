"""Programs written for PySAT, run on `inc2sat.pysat` and on PySAT's own solvers."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from itertools import islice
from typing import Any

from pysat.formula import CNF, WCNF

from benchmarks.hard import random_3sat
from benchmarks.product_lines import product_lines
from benchmarks.pysat_examples import example
from benchmarks.timing import Settings, in_turns, table, timed
from benchmarks.workloads import Clause

_MODULES = ("inc2sat.pysat", "pysat.solvers")
_SETS = 20  # correction sets to list
Program = Callable[[str], Any]  # from the solvers' module to a result that any solver must give


def _what_ifs(clauses: list[Clause], questions: list[Clause], reads: bool, module: str) -> Any:
    with import_module(module).Solver(bootstrap_with=clauses) as solver:
        return [
            solver.solve(each) and (not reads or bool(solver.get_model())) for each in questions
        ]


def _enum_models(clauses: list[Clause], module: str) -> int:
    with import_module(module).Solver(bootstrap_with=clauses) as solver:
        return sum(1 for _ in islice(solver.enum_models(), 2000))


def _bbscan(clauses: list[Clause], module: str) -> list[int]:
    with example(module, "bbscan").BBScan(CNF(from_clauses=clauses)) as scanner:
        return sorted(scanner.compute() or ())


def _correction_sets(program: str, formula: WCNF, module: str) -> int:
    with getattr(example(module, program.lower()), program)(formula.copy()) as enumerator:
        return len(list(map(enumerator.block, islice(enumerator.enumerate(), _SETS))))


def _hitman(sets: list[list[int]], module: str) -> int:
    with example(module, "hitman").Hitman(sets, htype="sat", solver="mgh") as enumerator:
        return sum(1 for _ in islice(enumerator.enumerate(), 10 * _SETS))


def _rc2(formula: WCNF, module: str) -> int:
    with example(module, "rc2").RC2(formula.copy(), adapt=True) as maximiser:
        maximiser.compute()
        return maximiser.cost


def _musx(formula: WCNF, module: str) -> bool:
    with example(module, "musx").MUSX(formula.copy(), verbosity=0) as minimiser:
        return bool(minimiser.compute())


def _weighted(hard: list[Clause], soft: list[Clause]) -> WCNF:
    formula = WCNF()
    formula.extend(hard)
    formula.extend(soft, weights=[1] * len(soft))
    return formula


def _on_a_product_model(settings: Settings) -> Iterator[tuple[str, str, Program]]:
    """It takes the model of the median size. The soft clauses wish for random features."""
    models = sorted(product_lines(settings), key=lambda model: len(model[1]))
    (name, clauses), rng = models[len(models) // 2], settings.rng()
    variables = range(1, CNF(from_clauses=clauses).nv + 1)
    questions = [
        [rng.choice((1, -1)) * each for each in rng.sample(variables, 3)]
        for _ in range(settings.size(5000))
    ]
    wishes = _weighted(clauses, [[each] for each in rng.sample(variables, len(variables) // 4)])
    yield "`solve` under three assumptions", name, partial(_what_ifs, clauses, questions, False)
    yield "The same, reading each model", name, partial(_what_ifs, clauses, questions, True)
    yield "`bbscan`", name, partial(_bbscan, clauses)
    yield "`lbx`", name, partial(_correction_sets, "LBX", wishes)
    yield "`mcsls`", name, partial(_correction_sets, "MCSls", wishes)
    yield "`rc2`", name, partial(_rc2, wishes)


def _on_random_formulas(settings: Settings) -> Iterator[tuple[str, str, Program]]:
    rng, size, name = settings.rng(), 20 if settings.quick else 60, "Random 3-SAT"
    too_many = _weighted([], random_3sat(rng, size, 11 * size // 2))
    yield "`enum_models`", name, partial(_enum_models, random_3sat(rng, size, 3 * size))
    yield "`lbx`", name, partial(_correction_sets, "LBX", too_many)
    yield "`mcsls`", name, partial(_correction_sets, "MCSls", too_many)
    yield "`musx`", name, partial(_musx, too_many)
    yield "`rc2`", name, partial(_rc2, too_many)
    sets = [rng.sample(range(size), 3) for _ in range(2 * size)]
    yield "`hitman` of type `sat`", "Random sets", partial(_hitman, sets)


def _row(title: str, name: str, program: Program, settings: Settings) -> list[Any]:
    ours, theirs = in_turns(settings, *(partial(timed, program, module) for module in _MODULES))
    return [title, name, 1e3 * ours, 1e3 * theirs, ours / theirs]


def report(settings: Settings) -> None:
    jobs = [*_on_a_product_model(settings), *_on_random_formulas(settings)]
    header = ["Program", "Input", "`inc2sat.pysat`, ms", "PySAT, ms", "Times"]
    table(header, (_row(*job, settings) for job in jobs))
