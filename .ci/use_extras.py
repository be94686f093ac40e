"""Give an installed extra its main job, and see that a missing one is named.

The argument is the extra that is installed, or `all`, or `none`.
"""

import sys
import warnings
import webbrowser
from itertools import combinations
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import inc2sat

CHECKOUT = Path(__file__).parent.parent


def search():
    seats = [range(7 * pigeon + 1, 7 * pigeon + 8) for pigeon in range(8)]
    holes = zip(*seats, strict=True)
    solver = inc2sat.Search([-a, -b] for hole in holes for a, b in combinations(hole, 2))
    solver.append_formula([*each, -99] for each in seats)
    assert not solver.solve([98, 99]) and solver.stats.full_passes and solver.get_core() == [99]
    assert len(solver.get_proof()) > 1 and solver.explain().clauses
    assert solver.solve([1]) and solver.value(-99)


def optimize():
    model = inc2sat.read_uvl(CHECKOUT / "examples/camper.uvl")
    prices = {name: each.attributes.get("price", 0) for name, each in model.features.items()}
    assert model.minimize(prices, assume={"Electric": True}).objective == 53620


def explore():
    fetch, served = build_opener(ProxyHandler({})).open, {}
    page = {x.name: x.read_bytes() for x in (CHECKOUT / "inc2sat/_apps/explorer/page").iterdir()}

    def use(address):
        try:
            served.update({x: fetch(address + x.replace("index.html", "")).read() for x in page})
        finally:
            body = b'{"choices": [[0, "is", true]]}'
            fetch(Request(address + "done", body, {"Content-Type": "application/json"}))
        return True

    webbrowser.open = use
    plan = inc2sat.Problem.load(CHECKOUT / "examples/house.json")
    assert plan.explore() == [plan["cellar"]] and served == page


assert CHECKOUT not in Path(inc2sat.__file__).parents
warnings.filterwarnings("error", category=RuntimeWarning)
for job in (search, optimize, explore):
    name = job.__name__
    if sys.argv[1] in (name, "all"):
        job()
        print(f"With {sys.argv[1]}, {name} works.")
        continue
    try:
        job()
    except (ImportError, RuntimeWarning) as complaint:
        assert f"inc2sat[{name}]" in str(complaint)
    else:
        raise SystemExit(f"With {sys.argv[1]}, nothing asked for the extra {name}.")
