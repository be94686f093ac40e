"""What a release stored still opens, and tells all that it told in that release."""

import json
import pickle
import re

import pytest

from inc2sat import Problem
from support import stored
from support.processes import python
from support.settings import ROOT

RELEASES = sorted(path.parent for path in (ROOT / "tests/fixtures").glob("*/facts.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def facts_of(release):
    return json.loads((release / "facts.json").read_text(encoding="utf-8"))


@each_release
@pytest.mark.parametrize("name", stored.OBJECTS)
def test_pickles_open(release, name):
    items = pickle.loads((release / f"{name}.pickle").read_bytes())
    assert stored.all_facts(name, items) == facts_of(release)[name]


@pytest.mark.parametrize(
    ("release", "name"),
    [(each, name) for each in RELEASES for name in stored.SAVED if name in facts_of(each)],
    ids=lambda each: getattr(each, "name", each),
)
def test_saved_problems_open(release, name, tmp_path):
    problem = Problem.load(release / name)
    problem.save(tmp_path / name)
    assert stored.described(problem) == facts_of(release)[name]
    assert stored.described(Problem.load(tmp_path / name)) == facts_of(release)[name]


def test_a_process_that_only_loads_knows_every_kind_of_condition():
    code = "import inc2sat; inc2sat.Problem; from inc2sat._problem.language.nodes import KINDS"
    sources = (path.read_text("utf-8") for path in (ROOT / "inc2sat").rglob("*.py"))
    kinds = sorted(re.findall(r'saved_as="(.+?)"', "".join(sources)))
    assert python("-c", f"{code}; print(sorted(KINDS))").stdout == f"{kinds}\n" and len(kinds) > 7


@pytest.mark.parametrize("name", sorted(stored.OBJECTS.keys() - {"public_names"}))
def test_a_new_pickle_names_one_private_module(name):
    data = pickle.dumps(stored.OBJECTS[name]())
    assert set(re.findall(rb"inc2sat\._[a-z_.]*", data)) == {b"inc2sat._pickles"}
    assert stored.all_facts(name, pickle.loads(data)) == facts_of(RELEASES[-1])[name]
