"""Loading the compiled engine, if one was built. It must come before any module that it holds."""

from __future__ import annotations

from importlib import import_module


def _load_compiled() -> bool:
    try:
        import_module("inc2sat._compiled")
    except ModuleNotFoundError as error:
        if error.name != "inc2sat._compiled":
            raise
        return False
    return True


COMPILED: bool = _load_compiled()
"""Whether the compiled engine is in use."""
