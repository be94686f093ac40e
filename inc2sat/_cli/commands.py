"""One function a command. Each returns its exit status."""

from __future__ import annotations

import argparse
import sys
import time
from typing import Any

from inc2sat._cli.loading import load, reading
from inc2sat._cli.output import report
from inc2sat._explain.proof import proof_lines
from inc2sat._explain.vocabulary import Vocabulary
from inc2sat._files.formula import Formula
from inc2sat._files.printing import model_lines
from inc2sat._files.writer import save
from inc2sat._solver import Solver

SATISFIABLE, UNSATISFIABLE = 10, 20
_LITERALS_AT_ONCE = 8192


def solve(arguments: argparse.Namespace) -> int:
    started = time.perf_counter()
    solver = Solver(max_vars=arguments.max_vars)
    verdict = None
    with reading(arguments.file, arguments) as (reader, progress):
        for formula, query in reader.parts():
            if reader.format == "icnf" and arguments.proof:
                progress.clear()
                report("error", "--proof needs a single formula, and iCNF is a series of them")
                return 2
            if query is None and verdict is not None:
                continue
            progress.solving()
            solver.append_formula(formula)
            assumptions = arguments.assume + (query or [])
            verdict = solver.solve(assumptions)
            progress.clear()
            if arguments.proof and not verdict:
                _save_proof(solver, formula, arguments)
            wants_model = verdict and not arguments.quiet and (arguments.json or query is None)
            model = _checked_model(solver, formula, assumptions) if wants_model else None
            stats = _stats(solver, started) if arguments.stats else {}
            if arguments.json:
                _print_json(solver, verdict, stats, arguments.quiet)
            else:
                _print_answer(verdict, model, stats)
            sys.stdout.flush()
    if arguments.proof and verdict:
        report("warning", f"satisfiable, so no proof was written to {arguments.proof}")
    return SATISFIABLE if verdict else UNSATISFIABLE


def _checked_model(solver: Solver, formula: Formula, assumptions: list[int]) -> bytes:
    """Return a 0 or 1 for each variable from 0, having checked them against the clauses as read."""
    values = solver.snapshot()._values(solver.nof_vars())
    assumed = all(values[abs(literal)] == (literal > 0) for literal in assumptions)
    if not (assumed and formula._batch.is_satisfied_by(values)):
        raise AssertionError("the model fails its check; this is a bug in inc2sat")
    return values


def _stats(solver: Solver, started: float) -> dict[str, float]:
    sizes = {"variables": solver.nof_vars(), "clauses": solver.nof_clauses()}
    return {**sizes, **solver.stats._asdict(), "seconds": round(time.perf_counter() - started, 3)}


def _print_answer(verdict: bool, model: bytes | None, stats: dict[str, float]) -> None:
    print("s SATISFIABLE" if verdict else "s UNSATISFIABLE")
    if model is not None:
        lines = "v"
        for start in range(1, len(model), _LITERALS_AT_ONCE):
            if start > 1:
                print(lines)
            lines = model_lines(model, start, min(start + _LITERALS_AT_ONCE, len(model))).rstrip()
        print(lines, 0)
    for name, value in stats.items():
        print(f"c {name} {value}")


def _print_json(solver: Solver, verdict: bool, stats: dict[str, float], quiet: bool) -> None:
    import json

    answer: dict[str, Any] = {"satisfiable": verdict}
    if not quiet:
        answer |= {"model": solver.get_model(), "core": solver.get_core()}
    print(json.dumps(answer | ({"stats": stats} if stats else {})))


def _save_proof(solver: Solver, formula: Formula, arguments: argparse.Namespace) -> None:
    explanation = solver.explain()
    assert explanation is not None
    count, number_of = len(formula) + formula.skipped, formula._clauses.number_in_file
    lines = proof_lines(
        explanation._refutation(), arguments.proof_format, count, arguments.assume, number_of
    )
    _write(arguments.proof, "\n".join(lines) + "\n")


def _write(path: str, text: str) -> None:
    if path == "-":
        sys.stdout.write(text)
    else:
        save(path, [text])


def explain(arguments: argparse.Namespace) -> int:
    solver, formula = load(arguments.file, arguments)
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
        _print_answer(False, None, {})
        return UNSATISFIABLE
    print("b", "\nb ".join(map(str, [*forced, 0])))
    return SATISFIABLE


def shell(arguments: argparse.Namespace) -> int:
    from inc2sat._cli.terminal import run_shell

    return run_shell(arguments)
