"""Label the towns of a crowded map as large as possible, each label above or below its dot.

Town k is variable k, which is true if its label is above. Two labels that would overlap make one
clause. Larger labels only add clauses, so the binary search keeps those of a size that fitted, and
pops those of a size that did not. The last failure explains which towns limit the size.

    python map_labels.py [labels.svg]
"""

import random
import sys
from itertools import combinations, product
from math import hypot
from pathlib import Path
from typing import NamedTuple
from xml.sax.saxutils import escape

from inc2sat import Solver

WIDTH, HEIGHT = 900, 560
LETTER_WIDTH, LINE_HEIGHT, PADDING = 0.6, 1.3, 0.2  # as shares of the font size
STEMS = ["Ash", "Bar", "Elm", "Fox", "Hay", "Kirk", "Mill", "Nor", "Oak", "Red", "Salt", "Sun"]
STEMS += ["Thorn", "Wal", "Wes", "Wolf", "Yar"]
ENDINGS = ["by", "cot", "dale", "den", "ford", "ham", "ley", "low", "ton", "wick"]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def overlaps(self, other):
        across = self.left < other.right and other.left < self.right
        down = self.top < other.bottom and other.top < self.bottom
        return across and down


class Town(NamedTuple):
    variable: int
    name: str
    x: float
    y: float

    def label(self, above, size):
        half_width = size * (LETTER_WIDTH * len(self.name) / 2 + PADDING)
        top = self.y - size * LINE_HEIGHT if above else self.y
        return Box(self.x - half_width, top, self.x + half_width, top + size * LINE_HEIGHT)

    def literal(self, above):
        return self.variable if above else -self.variable


def invent_towns(count):
    rng, towns = random.Random(4), []
    names = rng.sample([stem + ending for stem in STEMS for ending in ENDINGS], count)
    while len(towns) < count:
        x, y = rng.uniform(60, WIDTH - 60), rng.uniform(25, HEIGHT - 25)
        if all(hypot((x - town.x) / 2.5, y - town.y) > 23 for town in towns):  # labels are wide
            towns.append(Town(len(towns) + 1, names[len(towns)], x, y))
    return towns


def clauses_against_overlap(towns, size):
    labels = {
        town.literal(above): town.label(above, size)
        for town, above in product(towns, (True, False))
    }
    return {
        (-one, -other)
        for one, other in combinations(labels, 2)
        if one != -other and labels[one].overlaps(labels[other])
    }


def largest_size(towns):
    """Return the size, the towns whose labels go above, and those that allow no larger size."""
    solver, known, limiting = Solver(), set(), []
    fits, too_large = 0.0, 64.0
    while too_large - fits > 0.1:
        size = (fits + too_large) / 2
        clauses = clauses_against_overlap(towns, size)
        solver.push()
        if solver.append_formula(sorted(clauses - known)):
            fits, known = size, clauses
        else:
            blamed = {abs(x) for clause in solver.explain(minimal=True).clauses for x in clause}
            too_large, limiting = size, [town for town in towns if town.variable in blamed]
            solver.pop()
    return fits, {town for town in towns if solver.value(town.variable)}, limiting


def draw(towns, size, above, limiting):
    yield f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}"'
    yield f'  font-family="monospace" font-size="{size:.2f}" text-anchor="middle">'
    yield '<rect width="100%" height="100%" fill="#eef5e9"/>'
    for town in towns:
        box = town.label(town in above, size)
        fill, stroke = ("#fde2dd", "#c0392b") if town in limiting else ("white", "#999")
        yield (
            f'<rect x="{box.left:.1f}" y="{box.top:.1f}" width="{box.right - box.left:.1f}" '
            f'height="{box.bottom - box.top:.1f}" fill="{fill}" stroke="{stroke}"/>'
        )
        yield f'<text x="{town.x:.1f}" y="{box.top + size:.1f}">{escape(town.name)}</text>'
    for town in towns:
        yield f'<circle cx="{town.x:.1f}" cy="{town.y:.1f}" r="2.5" fill="#333"/>'
    yield "</svg>"


if __name__ == "__main__":
    towns = invent_towns(150)
    size, above, limiting = largest_size(towns)
    path = Path(sys.argv[1] if len(sys.argv) > 1 else "labels.svg")
    path.write_text("\n".join(draw(towns, size, above, limiting)), encoding="utf-8")
    print(f"All {len(towns)} labels fit at size {size:.2f}. The map is in {path}.")
    print("These towns, drawn in red, allow no more:", ", ".join(town.name for town in limiting))
