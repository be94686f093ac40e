"""Loading the compiled engine, if one was built. It must come before any module that it holds."""

from __future__ import annotations

from importlib import import_module
from importlib.machinery import PathFinder
from os.path import dirname

_UNIT = "inc2sat._compiled"


def _load_compiled() -> bool:
    # An editable install elsewhere would offer its own unit, which is made from other source.
    if PathFinder.find_spec(_UNIT, [dirname(__file__)]) is None:
        return False
    try:
        import_module(_UNIT)
    except ImportError as error:
        if error.name == _UNIT and isinstance(error, ModuleNotFoundError):
            return False
        if (error.name or "").startswith("inc2sat."):
            raise ImportError(
                "the compiled engine was built from other source than this: "
                "run `make build`, or install inc2sat again"
            ) from error
        raise
    return True


COMPILED: bool = _load_compiled()
"""Whether the compiled engine is in use."""
