"""The examples run, and what they print is right."""

import runpy
from itertools import combinations
from xml.etree import ElementTree

from support import ROOT, python


def run(name, *arguments):
    result = python(ROOT / "examples" / f"{name}.py", *arguments)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def test_bookings():
    output = run("bookings")
    assert "13: refused" in output and "Drama at 10 overlaps Choir at 9" in output
    assert output.endswith("Choir 9-11, Yoga 12-13, Drama 13-16\n")


def test_project_plan():
    output = run("project_plan")
    assert "worktop    starts on day 13 to 16" in output and output.endswith("on day 18.\n")


def test_configurator():
    output = run("configurator")
    assert "- carbon frame: the child seat sits on the rack; carbon takes no rack" in output
    assert "You choose: dynamo\nNot possible." in output


def test_backtracking():
    rows = [line.split() for line in run("backtracking").splitlines()]
    grid = [row[9:] for row in rows]
    assert all(
        given in (".", digit) for row in rows for given, digit in zip(row[:9], row[9:], strict=True)
    )
    boxes = [[grid[a // 3 * 3 + k // 3][a % 3 * 3 + k % 3] for k in range(9)] for a in range(9)]
    assert all(
        sorted(group) == list("123456789") for group in [*grid, *zip(*grid, strict=True), *boxes]
    )


def test_map_labels(tmp_path):
    summary, limit = run("map_labels", tmp_path / "map.svg").splitlines()
    assert "All 150 labels fit" in summary
    _, *shapes = ElementTree.parse(tmp_path / "map.svg").iter("{http://www.w3.org/2000/svg}rect")
    assert sum(shape.get("fill") != "white" for shape in shapes) == len(limit.split(":")[1].split())
    boxes = [[float(shape.get(key)) for key in ("x", "y", "width", "height")] for shape in shapes]
    assert len(boxes) == 150
    for a, b in combinations(boxes, 2):
        assert any(min(a[i] + a[i + 2], b[i] + b[i + 2]) - max(a[i], b[i]) < 0.2 for i in (0, 1))


def test_a_long_booking_is_not_overlapped():
    room = runpy.run_path(str(ROOT / "examples" / "bookings.py"))["Room"]()
    assert room.book("Fair", 8, 9, 10) is None
    assert room.book("Talk", 1, 15, 16) is not None
