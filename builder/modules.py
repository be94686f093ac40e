"""Which modules are compiled, and the order in which they must run."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from graphlib import TopologicalSorter
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path("inc2sat")
NATIVE = "inc2sat._base.native"  # has a twin in C, and so is not translated
COMPILED = (
    "inc2sat._base.clock",
    "inc2sat._base.intake",
    "inc2sat._cdcl",
    "inc2sat._difference",
    "inc2sat._engine",
    "inc2sat._files.comments",
    "inc2sat._files.printing",
    "inc2sat._files.scanner",
    "inc2sat._front",
)
NEVER_COMPILED = (
    "inc2sat._cdcl.fallback",
    "inc2sat._front.explanation",
    "inc2sat._front.pickling",
    "inc2sat._front.scope",
    "inc2sat._front.snapshot",
)


class BuildError(Exception):
    """Source that breaks one of the rules for compiled modules."""


class Module(NamedTuple):
    name: str
    path: Path
    text: str
    tree: ast.Module

    def error(self, node: ast.stmt | ast.expr, complaint: str) -> BuildError:
        return BuildError(f"{self.path}:{node.lineno}: {complaint}")


def is_compiled(name: str) -> bool:
    is_within = name == NATIVE or any(f"{name}.".startswith(f"{root}.") for root in COMPILED)
    return is_within and name not in NEVER_COMPILED


def compiled_modules() -> list[Module]:
    """Return the modules of the unit, each after all that it imports, even by way of others."""
    modules = {}
    for path in sorted(PACKAGE.rglob("*.py")):
        if not path.stem.startswith("__"):
            name, text = ".".join(path.with_suffix("").parts), path.read_text(encoding="utf-8")
            modules[name] = Module(name, path, text, ast.parse(text, path))
    imports = {name: sorted(_imported(module.tree)) for name, module in modules.items()}
    return [
        modules[name]
        for name in TopologicalSorter(imports).static_order()
        if name in modules and name != NATIVE and is_compiled(name)
    ]


def _imported(tree: ast.Module) -> Iterator[str]:
    for node in tree.body:
        if isinstance(node, ast.ImportFrom) and node.module:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
