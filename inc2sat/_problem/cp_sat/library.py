"""Importing OR-Tools. That takes about a second, so it is left until a question needs it."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from inc2sat._base.clock import Clock
from inc2sat._base.errors import MissingExtraError, TimeLimitError, UnfitError, callers_level
from inc2sat._problem.cp_sat.threads import NoThreadError, Worker

_MODULE = "ortools.sat.python.cp_model"
_ADVICE = "pip install 'inc2sat[optimize]'"
_is_imported = False

# OR-Tools needs this, and it cannot be imported any more in a thread that outlives the main one.
with suppress(RuntimeError):
    import_module("concurrent.futures.thread")


def check_installed(needed_for: str) -> None:
    """It does not import OR-Tools, so a broken one shows only later."""
    try:
        is_installed = find_spec("ortools") is not None
    except (ImportError, ValueError):
        is_installed = False
    if not is_installed:
        raise MissingExtraError(f"{needed_for} needs OR-Tools: {_ADVICE}")


def cp_model(clock: Clock) -> Any:
    """The first import runs in a thread, where no time limit or Ctrl-C leaves it half done."""
    global _is_imported
    try:
        if not _is_imported:
            with suppress(NoThreadError):
                Worker(partial(import_module, _MODULE), None).run(clock)
        module = import_module(_MODULE)
    except TimeLimitError:
        raise
    except Exception as error:  # such as a clash between the versions of what it needs
        raise MissingExtraError(f"OR-Tools cannot be imported ({error}): {_ADVICE}") from error
    _is_imported = True
    return module


@contextmanager
def unless_unfit() -> Iterator[None]:
    """Leave the block if CP-SAT is missing, or cannot take the question. The first warns once."""
    try:
        yield
    except MissingExtraError:
        _warn_of_missing_extra()
    except UnfitError:
        pass


@cache
def _warn_of_missing_extra() -> None:
    warnings.warn(
        "this question is hard for inc2sat's own search, which goes on and is exact; "
        f"CP-SAT may be much quicker: {_ADVICE}",
        RuntimeWarning,
        stacklevel=callers_level(),
    )
