"""Load the programs that come with PySAT, with another module in place of `pysat.solvers`."""

from __future__ import annotations

import builtins
from functools import cache
from importlib.util import find_spec, module_from_spec
from typing import Any


@cache
def example(solvers: str, name: str) -> Any:
    """Run the installed source of a module of `pysat.examples`, and return that module."""

    def redirected(module: str, *given: Any) -> Any:
        if module.startswith("pysat.examples."):
            return example(solvers, module.rpartition(".")[2])
        return __import__(solvers if module == "pysat.solvers" else module, *given)

    spec = find_spec(f"pysat.examples.{name}")
    program = module_from_spec(spec)
    program.__builtins__ = vars(builtins) | {"__import__": redirected}
    spec.loader.exec_module(program)
    assert program.Solver.__module__ == solvers
    return program
