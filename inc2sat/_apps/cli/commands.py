"""One function a command. Each returns its exit status."""

from __future__ import annotations

import argparse
import sys
import time
from typing import Any

from inc2sat._apps.cli.loading import load, new_solver, reading
from inc2sat._apps.cli.output import report
from inc2sat._base.errors import TimeLimitError
from inc2sat._base.text import counted
from inc2sat._explain.refutation import proof_lines
from inc2sat._explain.wording import Vocabulary
from inc2sat._files.formula import Formula
from inc2sat._files.printing import model_lines
from inc2sat._files.reader import Part
from inc2sat._files.saving import save
from inc2sat._front.solvers import BaseSolver

SATISFIABLE, UNSATISFIABLE = 10, 20
_STATUSES = {True: SATISFIABLE, False: UNSATISFIABLE, None: 0}
_VERDICTS = {True: "SATISFIABLE", False: "UNSATISFIABLE", None: "UNKNOWN"}
_LITERALS_AT_ONCE = 8192


def solve(arguments: argparse.Namespace) -> int:
    started = time.perf_counter()
    solver = new_solver(arguments)
    verdict: bool | None = False
    with reading(arguments.file, arguments) as (reader, progress):
        for formula, query in reader.parts():
            if arguments.proof and (reader.format == "icnf" or reader.is_series):
                progress.clear()
                report("error", "--proof needs a single formula, and this file is a series of them")
                return 2
            if query is None and reader.queries:
                if unasked := len(formula) + formula.skipped:
                    ignored = counted(unasked, "clause")
                    reader.remark(
                        f"no answer covers the {ignored} after the last query; "
                        "end the file with 'a 0' to ask about all of it",
                        formula._clauses.line_of(1),
                    )
                continue
            if reader.is_series:
                solver = new_solver(arguments)
            progress.solving()
            solver.append_formula(formula)
            try:
                verdict = solver.solve(arguments.assume + (query or []))
            except TimeLimitError:
                verdict = None
            progress.clear()
            _answer(solver, Part(formula, query), verdict, arguments, started)
    if arguments.proof and verdict:
        report("warning", f"satisfiable, so no proof was written to {arguments.proof}")
    return _STATUSES[verdict]


def _answer(
    solver: BaseSolver,
    part: Part,
    verdict: bool | None,
    arguments: argparse.Namespace,
    started: float,
) -> None:
    if arguments.proof and verdict is False:
        _save_proof(solver, part.formula, arguments)
    model = None
    if verdict and not arguments.quiet and (arguments.json or part.query is None):
        model = _checked_model(solver, part.formula, arguments.assume + (part.query or []))
    stats = _stats(solver, started) if arguments.stats else {}
    if arguments.json:
        _print_json(solver, verdict, stats, arguments.quiet)
    else:
        print("s", _VERDICTS[verdict])
        if model is not None:
            _print_model(model, arguments.one_line)
        for name, value in stats.items():
            print(f"c {name} {value}")
    sys.stdout.flush()


def _checked_model(solver: BaseSolver, formula: Formula, assumptions: list[int]) -> bytes:
    """Return a 0 or 1 for each variable from 0, having checked them against the clauses as read."""
    values = solver.snapshot()._values(solver.nof_vars())
    assumed = all(values[abs(literal)] == (literal > 0) for literal in assumptions)
    if not (assumed and formula._batch.is_satisfied_by(values)):
        raise AssertionError("the model fails its check; this is a bug in inc2sat")
    return values


def _stats(solver: BaseSolver, started: float) -> dict[str, float]:
    sizes = {"variables": solver.nof_vars(), "clauses": solver.nof_clauses()}
    return {**sizes, **solver.stats._asdict(), "seconds": round(time.perf_counter() - started, 3)}


def _print_model(model: bytes, one_line: bool) -> None:
    print("v", end="")
    for start in range(1, len(model), _LITERALS_AT_ONCE):
        lines = model_lines(model, start, min(start + _LITERALS_AT_ONCE, len(model)))
        text = ("\n" + lines.rstrip()).removeprefix("\nv" if start == 1 else "")
        print(text.replace("\nv", "") if one_line else text, end="")
    print(" 0")


def _print_json(
    solver: BaseSolver, verdict: bool | None, stats: dict[str, float], quiet: bool
) -> None:
    import json

    answer: dict[str, Any] = {"satisfiable": verdict}
    if verdict is None and not quiet:
        answer |= {"model": None, "core": None}
    elif not quiet:
        answer |= {"model": solver.get_model(), "core": solver.get_core()}
    print(json.dumps(answer | ({"stats": stats} if stats else {})))


def _save_proof(solver: BaseSolver, formula: Formula, arguments: argparse.Namespace) -> None:
    if arguments.search:
        _write(arguments.proof, "\n".join(solver.get_proof() or ()) + "\n")
        return
    explanation = solver.explain()
    assert explanation is not None
    count, number_of = len(formula) + formula.skipped, formula._clauses.number_in_file
    lines = proof_lines(
        explanation._refutation(),
        arguments.proof_format or "lrat",
        count,
        arguments.assume,
        number_of,
    )
    _write(arguments.proof, "\n".join(lines) + "\n")


def _write(path: str, text: str) -> None:
    if path == "-":
        sys.stdout.write(text)
    else:
        save(path, [text])


def explain(arguments: argparse.Namespace) -> int:
    solver, formula, _ = load(arguments.file, arguments)
    solver.solve(arguments.assume)
    explanation = solver.explain(minimal=arguments.minimal)
    if explanation is None:
        under = " under these assumptions" if arguments.assume else ""
        print(f"The formula is satisfiable{under}, so there is nothing to explain.")
        return SATISFIABLE
    explanation = explanation._worded(Vocabulary(formula.names, formula._clauses.line_of))
    if "-" not in (arguments.dot, arguments.svg):
        print(explanation, flush=True)
    if arguments.dot:
        _write(arguments.dot, explanation.to_dot())
    if arguments.svg:
        _write(arguments.svg, explanation.to_svg())
    return UNSATISFIABLE


def backbone(arguments: argparse.Namespace) -> int:
    forced = load(arguments.file, arguments)[0].backbone(arguments.assume)
    if forced is None:
        print("s UNSATISFIABLE")
        return UNSATISFIABLE
    print("b", "\nb ".join(map(str, [*forced, 0])))
    return SATISFIABLE


def analyze(arguments: argparse.Namespace) -> int:
    from inc2sat._apps.cli.analysis import run_analysis

    return _STATUSES[run_analysis(arguments)]


def explore(arguments: argparse.Namespace) -> int:
    from inc2sat._apps.cli.opening import run_explorer

    run_explorer(arguments)
    return 0


def shell(arguments: argparse.Namespace) -> int:
    from inc2sat._apps.cli.terminal import run_shell

    return run_shell(arguments)
