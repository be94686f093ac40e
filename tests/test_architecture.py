"""The source is laid out as docs/engine.md says."""

import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest
from support import ROOT, python

import inc2sat

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_bytes())
    for path in (ROOT / "inc2sat").rglob("*.py")
    if path.stem != "__main__" and path != ROOT / "inc2sat" / "__init__.py"
}
PACKAGES = {name for name in SOURCES if name.endswith(".__init__")}


def rows_of_the_map():
    """Map each module to its row, counted from the top."""
    table = (ROOT / "docs" / "engine.md").read_text(encoding="utf-8").split("## Map of the")[1]
    rows = {}
    for row, line in enumerate(table.splitlines()):
        folder, *modules = re.findall("`(.*?)`", line) or [""]
        package = "inc2sat" if folder == "." else f"inc2sat.{folder.replace('/', '.')}"
        rows |= {f"{package}.{module}": row for module in modules}
        rows[f"{package}.__init__"] = row
    return {name: row for name, row in rows.items() if name in PACKAGES or "__" not in name}


def imports(module, tree=None):
    """All that it imports, in any form, even inside a function or for type checkers only."""
    found = set()
    for node in ast.walk(tree or SOURCES[module]):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            found |= {base, *(f"{base}.{alias.name}" for alias in node.names)}
    # The package itself offers every public class, and so stands for the highest of them.
    is_public = any(name.removeprefix("inc2sat.") in inc2sat.__all__ for name in found)
    return found & SOURCES.keys() | ({"inc2sat._problem.problem"} if is_public else set())


def test_the_map_names_each_module_and_no_other():
    assert rows_of_the_map().keys() == SOURCES.keys()


def test_imports_point_down_the_map():
    rows = rows_of_the_map()
    assert [(one, other) for one in rows for other in imports(one) if rows[other] < rows[one]] == []


@pytest.mark.parametrize(
    "line",
    [
        "import inc2sat._problem.smt.loop",
        "from inc2sat._problem.smt import loop",
        "from ..smt.loop import TheoryLoop",
        "def late():\n    from inc2sat import Problem",
    ],
)
def test_an_import_that_points_up_would_be_seen(line):
    rows, module = rows_of_the_map(), "inc2sat._problem.language.nodes"
    [other] = imports(module, ast.parse(line))
    assert rows[other] < rows[module]


@pytest.mark.parametrize(
    ("users", "hidden", "allowed"),
    [
        (("_problem.queries", "_problem.explain"), "_problem.smt", "interface building solution"),
        (("_problem.smt", "_problem.queries", "_problem.explain"), "_front", "embedded"),
        (("_problem",), "_cdcl", ""),
        (("_problem.language", "_problem.queries", "_problem.explain"), "_difference", ""),
        (("_front.base", "_front.changes", "_front.answers", "_front.questions"), "_cdcl", ""),
    ],
)
def test_a_layer_is_reached_through_its_interface(users, hidden, allowed):
    modules = [name for name in SOURCES if name.removeprefix("inc2sat.").startswith(users)]
    used = {other.rpartition(".") for module in modules for other in imports(module)}
    assert {name for package, _, name in used if package == f"inc2sat.{hidden}"} <= {
        *allowed.split()
    }


def test_the_walk_through_the_layers_uses_todays_names():
    page = (ROOT / "docs" / "engine.md").read_text(encoding="utf-8")
    walk = page.split("The second `require` goes")[1].split("## One source")[0]
    defined = {"rush", "cut", "weld"}
    for node in (node for tree in SOURCES.values() for node in ast.walk(tree)):
        if isinstance(node, ast.ClassDef | ast.FunctionDef):
            defined |= {
                node.name,
                *(f"{node.name}.{getattr(each, 'name', '')}" for each in node.body),
            }
    assert set(re.findall(r"`([\w.]+)`", walk)) <= defined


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


@pytest.mark.skipif(not inc2sat.COMPILED, reason="the interpreted tables are made of dataclasses")
def test_importing_the_package_loads_nothing_that_is_slow_to_load():
    code = "import sys; old = {*sys.modules}; import inc2sat; print(*sys.modules.keys() - old)"
    loaded = set(python("-c", code).stdout.split())
    slow = {"dataclasses", "inspect", "json", "pysat", "sortedcontainers", "inc2sat._problem"}
    assert "inc2sat" in loaded
    assert not loaded & slow
