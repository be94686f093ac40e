"""Label towns on a map as large as possible, each label above or below its dot.

Two labels that would overlap make one clause. Larger labels only add clauses, so the binary search
keeps those of a size that fitted, and pops those of a size that did not.

    python map_labels.py [labels.svg]
"""

import random
import sys
from itertools import combinations
from pathlib import Path
from xml.sax.saxutils import escape

from inc2sat import Solver

WIDTH, HEIGHT = 800, 500


def invent_towns(count):
    rng, towns = random.Random(4), {}
    while len(towns) < count:
        name = rng.choice(
            ["Ash", "Elm", "Fox", "Hay", "Mill", "Oak", "Red", "Salt", "Thorn", "Wolf"]
        )
        name += rng.choice(["by", "dale", "ford", "ham", "ley", "ton", "wick"])
        x, y = rng.uniform(60, WIDTH - 60), rng.uniform(40, HEIGHT - 40)
        if all(abs(x - a) + abs(y - b) > 40 for a, b in towns.values()):
            towns.setdefault(name, (x, y))
    return [(name, x, y) for name, (x, y) in towns.items()]


def box(towns, literal, size):
    """Left, top, right and bottom of a label: above its town if the literal is positive."""
    name, x, y = towns[abs(literal) - 1]
    half, height = size * (0.3 * len(name) + 0.2), size * 1.4
    return x - half, y - height * (literal > 0), x + half, y + height * (literal < 0)


def overlaps(towns, size):
    boxes = {x: box(towns, x, size) for town in range(1, len(towns) + 1) for x in (town, -town)}
    return {
        (-one, -other)
        for (one, a), (other, b) in combinations(boxes.items(), 2)
        if one != -other and a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]
    }


def largest_size(towns):
    solver, known = Solver(), set()
    fits, too_large = 0.0, 64.0
    while too_large - fits > 0.1:
        size = (fits + too_large) / 2
        clauses = overlaps(towns, size)
        solver.push()
        if solver.append_formula(sorted(clauses - known)):
            fits, known = size, clauses
        else:
            blamed = {
                abs(literal)
                for clause in solver.explain(minimal=True).clauses
                for literal in clause
            }
            print(
                f"Size {size:5.2f} is too large for",
                ", ".join(sorted(towns[i - 1][0] for i in blamed)),
            )
            too_large = size
            solver.pop()
    return fits, [town if solver.value(town) else -town for town in range(1, len(towns) + 1)]


def draw(towns, size, sides):
    yield f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}">'
    yield "<style>text { font-family: monospace }</style>"
    yield '<rect width="100%" height="100%" fill="#eef5e9"/>'
    for (name, x, _), side in zip(towns, sides, strict=True):
        left, top, right, bottom = box(towns, side, size)
        shape = (
            f'x="{left:.1f}" y="{top:.1f}" width="{right - left:.1f}" height="{bottom - top:.1f}"'
        )
        yield f'<rect {shape} fill="white" stroke="#999"/>'
        place = f'x="{x:.1f}" y="{top + size:.1f}" font-size="{size:.2f}" text-anchor="middle"'
        yield f"<text {place}>{escape(name)}</text>"
    for _, x, y in towns:
        yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5" fill="#c0392b"/>'
    yield "</svg>"


if __name__ == "__main__":
    towns = invent_towns(45)
    size, sides = largest_size(towns)
    path = Path(sys.argv[1] if len(sys.argv) > 1 else "labels.svg")
    path.write_text("\n".join(draw(towns, size, sides)), encoding="utf-8")
    print(f"All {len(towns)} labels fit at size {size:.2f}. The map is in {path}.")
