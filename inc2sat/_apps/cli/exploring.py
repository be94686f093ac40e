"""The command `explore`. It prints the page's address at the start, and the choices at the end."""

from __future__ import annotations

import argparse
import gc
import json
import os
from contextlib import suppress

from inc2sat._apps.cli.opening import open_problem
from inc2sat._apps.cli.status import status_line
from inc2sat._apps.explorer.choices import as_mapping
from inc2sat._apps.explorer.launch import launch, listen
from inc2sat._base.errors import TimeLimitError
from inc2sat._problem.problem import Problem

_FIRST_LOOK = 1  # seconds; a harder problem is left to the page, which shows progress


def run_explorer(arguments: argparse.Namespace) -> None:
    with listen(arguments.port) as listener:
        with status_line() as status:
            problem = open_problem(arguments.file, arguments, status)
            status.stage = "solving"
            if _has_no_solution(problem):
                status.warn("the rules cannot all be met; the page shows why")
        title = "standard input" if arguments.file == "-" else os.path.basename(arguments.file)
        subject = problem._subject(title)
        gc.freeze()  # or the collector's walks over a large model would hold up a click
        choices, _ = launch(subject, listener, not arguments.no_browser)
    print(json.dumps(as_mapping(subject, choices)))


def _has_no_solution(problem: Problem) -> bool:
    limit, is_refuted = problem.time_limit, False
    problem.time_limit = _FIRST_LOOK if limit is None else min(limit, _FIRST_LOOK)
    with suppress(TimeLimitError):
        is_refuted = not problem.solve()
    problem.time_limit = limit
    return is_refuted
