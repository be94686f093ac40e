"""The source is in layers, and each imports only from those below it."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

import inc2sat
from support.processes import python
from support.settings import ROOT

# From the top down. A module belongs to the longest name that it starts with.
LAYERS = [
    "_apps.cli",
    "_apps.explorer",
    "_digraphs",
    "_features",
    "pysat",
    "_problem",
    "_problem.explain",
    "_problem.queries",
    "_problem.smt",
    "_problem.cp_sat",
    "_problem.encode",
    "_problem.language",
    "_files",
    "_front",
    "_cdcl",
    "_explain",
    "_difference",
    "_base.intake",
    "_engine",
    "_base",
    "_pickles",
    "_build",
]
SOURCES = {
    ".".join(path.relative_to(ROOT / "inc2sat").with_suffix("").parts): ast.parse(path.read_bytes())
    for path in (ROOT / "inc2sat").rglob("*.py")
    if not path.stem.startswith("__")
}


def depth(module):
    layer = max((each for each in LAYERS if f"{module}.".startswith(f"{each}.")), key=len)
    return LAYERS.index(layer)


def imports(module, tree=None):
    """All that it imports, in any form, even inside a function or for type checkers only."""
    found, package = set(), f"inc2sat.{module}".rpartition(".")[0]
    for node in ast.walk(tree or SOURCES[module]):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            found |= {base, *(f"{base}.{alias.name}" for alias in node.names)}
    names = {name.removeprefix("inc2sat.") for name in found if name.startswith("inc2sat.")}
    homes = {
        getattr(getattr(inc2sat, name), "__module__", "") for name in names & {*inc2sat.__all__}
    }
    return (names | {home.removeprefix("inc2sat.") for home in homes}) & SOURCES.keys()


def loaded_by(statement):
    code = f"import sys; old = {{*sys.modules}}; {statement}; print(*sys.modules.keys() - old)"
    return set(python("-c", code).stdout.split())


def test_imports_point_down_the_layers():
    upward = {
        (one, other) for one in SOURCES for other in imports(one) if depth(other) < depth(one)
    }
    assert {(one, other.rpartition(".")[0]) for one, other in upward} == {
        ("_problem.problem", "_apps.explorer")  # for `Problem.explore`
    }


def test_the_apps_take_the_solvers_and_problems_from_the_package_itself():
    apps = [tree for module, tree in SOURCES.items() if module.startswith("_apps")]
    nodes = (node for tree in apps for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    layers = {node.module.split(".")[1] for node in nodes if node.module.startswith("inc2sat.")}
    assert layers == {"_apps", "_base", "_files"}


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
    module = "_problem.language.nodes"
    [other] = imports(module, ast.parse(line))
    assert depth(other) < depth(module)


@pytest.mark.parametrize(
    ("users", "hidden", "allowed"),
    [
        (("_problem.queries", "_problem.explain"), "_problem.smt", "interface building solution"),
        (("_problem.smt", "_problem.queries", "_problem.explain"), "_front", "embedded snapshot"),
        (("_problem",), "_cdcl", ""),
        (("_problem.language", "_problem.queries", "_problem.explain"), "_difference", ""),
    ],
)
def test_a_layer_is_reached_through_its_interface(users, hidden, allowed):
    used = {other for module in SOURCES if module.startswith(users) for other in imports(module)}
    inside = {other.removeprefix(f"{hidden}.") for other in used if other.startswith(f"{hidden}.")}
    assert inside <= {*allowed.split()}


def test_there_is_no_import_circle():
    order = TopologicalSorter({module: imports(module) for module in SOURCES}).static_order()
    assert len(list(order)) == len(SOURCES)


@pytest.mark.skipif(not inc2sat.COMPILED, reason="the interpreted tables are made of dataclasses")
def test_importing_the_package_loads_nothing_that_is_slow_to_load():
    slow = "dataclasses inspect json pysat sortedcontainers subprocess inc2sat._problem"
    loaded = loaded_by("import inc2sat")
    assert "inc2sat" in loaded and loaded.isdisjoint(slow.split())


def test_a_problem_loads_the_page_only_to_explore():
    loaded = loaded_by("from inc2sat import FeatureModel, Problem")
    assert "inc2sat._problem" in loaded and "inc2sat._apps" not in loaded
