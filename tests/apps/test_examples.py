"""The examples run, and what they print is right."""

import ast
import re
import runpy
from collections import defaultdict
from itertools import combinations, pairwise
from unittest import mock
from xml.etree import ElementTree

from inc2sat import read_uvl
from support.explorer_client import Client
from support.processes import python
from support.settings import ROOT, needs_cp_sat


def run(name, *arguments):
    result = python(ROOT / "examples" / f"{name}.py", *arguments)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


def test_bookings():
    output = run("bookings")
    assert "13: refused" in output and "Drama at 10 overlaps Choir at 9" in output
    assert "The rules cannot all be met.\nWe know that " in output
    assert output.endswith("Choir 9-11, Yoga 12-13, Drama 13-16\n")


def test_project_plan(tmp_path):
    output = run("project_plan", tmp_path / "plan.svg")
    assert "worktop    starts from Thu  8:00 to Thu 15:30" in output and output.endswith(
        "Fri  9:30.\n"
    )
    assert '"bespoke cabinets" is not possible.' in output
    assert (tmp_path / "plan.svg").read_text() == (ROOT / "docs/project_plan.svg").read_text()


def test_workshop(tmp_path):
    output = run("workshop", tmp_path / "shop.svg")
    assert output.startswith("The shortest schedule takes 235 minutes")
    assert 0 < output.count(" moves from ") < 9
    rows = defaultdict(list)
    for box in ElementTree.parse(tmp_path / "shop.svg").findall("{*}rect[@stroke]"):
        rows[box.get("y")].append((float(box.get("x")), float(box.get("width"))))
    assert sum(map(len, rows.values())) == 31
    for bars in rows.values():
        assert all(x + width < later + 0.2 for (x, width), (later, _) in pairwise(sorted(bars)))


@needs_cp_sat
def test_crew():
    free, limited, plan = run("crew").splitlines()
    assert free.endswith("minute 150") and limited.endswith("minute 255")
    tasks, starts = (
        {"cut": (60, 1), "weld": (90, 2), "wire": (120, 1), "paint": (45, 2)},
        ast.literal_eval(plan),
    )
    for minute in range(255):
        assert sum(n for x, (size, n) in tasks.items() if 0 <= minute - starts[x] < size) <= 2


def test_configurator():
    output = run("configurator")
    assert "- carbon frame: the child seat sits on the rack; carbon takes no rack" in output
    assert "You choose: dynamo\nNot possible." in output


@needs_cp_sat
def test_camper():
    output = run("camper")
    assert (
        "No camper can have: Roof rack\n" in output and "out: Mains hookup, Waste tank\n" in output
    )
    refusal = output.split("You choose: ")[3]
    assert refusal.startswith("Roof bed\nNot possible.") and output.count("Not possible.") == 1
    assert all(name in refusal for name in ("Bathroom", "High roof", "Pop-up roof"))
    model = read_uvl(ROOT / "examples" / "camper.uvl")
    prices = {name: each.attributes.get("price", 0) for name, each in model.features.items()}
    chosen = dict.fromkeys(["Electric", "Toilet", "Heating", "Outdoor pack"], True)
    least = min(
        sum(price for name, price in prices.items() if product[name])
        for product in model.solutions(assume=chosen)
    )
    assert f"costs {least:,} euros" in output
    bill = re.findall(r"^ +([\d,]+)  \w", output, re.MULTILINE)
    assert sum(int(price.replace(",", "")) for price in bill) == least


def test_camper_without_the_extra():
    code = "import runpy, sys; sys.modules['ortools'] = None; runpy.run_path(sys.argv[1])"
    result = python("-c", code, ROOT / "examples" / "camper.py")
    assert (result.returncode, result.stderr) == (0, "")
    assert "optimize" in result.stdout.splitlines()[-1]


def test_the_saved_house_is_what_its_program_saves(tmp_path):
    run("house", tmp_path / "house.json")
    assert (tmp_path / "house.json").read_text() == (ROOT / "examples/house.json").read_text()


def test_house(capsys):
    def use(address):
        return Client(address).post("done", [[0, "is", True]])

    with mock.patch("webbrowser.open", use), mock.patch("sys.argv", ["house.py"]):
        runpy.run_path(str(ROOT / "examples" / "house.py"))
    assert capsys.readouterr().out.endswith("moving in   starts from day 85 to day 100\n")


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
