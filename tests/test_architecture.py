"""The source is laid out as docs/engine.md says."""

import ast
import re
from graphlib import TopologicalSorter

from support import ROOT

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_bytes())
    for path in (ROOT / "inc2sat").rglob("*.py")
    if not path.stem.startswith("__")
}


def rows_of_the_map():
    """Map each module to its row, counted from the top."""
    table = (ROOT / "docs" / "engine.md").read_text(encoding="utf-8").split("## Map of the")[1]
    rows = {}
    for row, line in enumerate(table.splitlines()):
        folder, *modules = re.findall("`(.*?)`", line) or [""]
        package = "inc2sat" if folder == "." else f"inc2sat.{folder.replace('/', '.')}"
        rows |= {f"{package}.{module}": row for module in modules}
    return rows


def imports(module):
    """All that it imports, even inside a function or for type checkers only."""
    found = set()
    for node in ast.walk(SOURCES[module]):
        if isinstance(node, ast.ImportFrom):
            found |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return found & SOURCES.keys()


def test_the_map_names_each_module_and_no_other():
    assert rows_of_the_map().keys() == SOURCES.keys()


def test_imports_point_down_the_map():
    rows = rows_of_the_map()
    assert [(one, other) for one in rows for other in imports(one) if rows[other] < rows[one]] == []


def test_there_is_no_import_circle():
    order = TopologicalSorter({module: imports(module) for module in SOURCES}).static_order()
    assert len(list(order)) == len(SOURCES)


def test_no_class_of_the_engine_sets_the_field_of_another():
    """Records are exempt: they have no methods, and each of their fields names its owner."""
    engine = [tree for name, tree in SOURCES.items() if "._engine." in name or "._front." in name]
    nodes = [node for tree in engine for node in ast.walk(tree)]
    exempt = {
        field.target.id
        for node in nodes
        if isinstance(node, ast.ClassDef) and "record" in map(ast.unparse, node.decorator_list)
        for field in node.body
        if isinstance(field, ast.AnnAssign)
    }
    writes = {
        ast.unparse(node)
        for node in nodes
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if ast.unparse(node.value) != "self" and node.attr not in exempt
    }
    assert writes == {"copy._edges"}  # one `ClauseStack` swaps tables with another
