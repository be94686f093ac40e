"""Draw the pictures of engine.md from the engine's own state.

Run `python docs/draw_engine.py` after a change that moves them.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from inc2sat import Solver
from inc2sat._engine.transfer import export_order

SLOT, BASELINE, HEIGHT, RADIUS = 104, 74, 150, 17
WIDTH = 6 * SLOT + 20
OLD, NEW = "#6b7280", "#dc2626"


def pictures() -> Iterator[tuple[str, str]]:
    """Yield the name and the SVG of each stage of the worked example."""
    solver = Solver([[-1, 2], [-2, 3]])
    yield "engine-link", draw(solver, [-2, 3])
    solver.add_clause([2, 1])
    yield "engine-flip", draw(solver, [2, 1])
    solver.push()
    solver.add_clause([-3, 2])
    yield "engine-merge", draw(solver, [-3, 2])
    solver.pop()
    yield "engine-pop", draw(solver, [])


def draw(solver: Solver, newest: list[int]) -> str:
    true = export_order(solver._engine())
    components = [[-literal for literal in each] for each in reversed(true)] + true
    left = (WIDTH - SLOT * (len(components) - 1)) // 2
    place = {x: left + SLOT * index for index, each in enumerate(components) for x in each}
    parts = [*_background()]
    for a, b in solver.clauses():
        colour = NEW if [a, b] == newest else OLD
        parts += [_arrow(place[-a], place[b], colour, -1), _arrow(place[-b], place[a], colour, 1)]
    for members in components:
        parts.append(_component(place[members[0]], members, members in true))
    return "\n".join([*filter(None, parts), "</svg>", ""])


def _background() -> Iterator[str]:
    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
        'font-family="Helvetica, Arial, sans-serif" font-size="15" text-anchor="middle">'
    )
    for colour in (OLD, NEW):
        yield (
            f'<marker id="tip{colour[1:]}" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" '
            f'markerHeight="6" orient="auto"><path d="M0 0L8 4L0 8z" fill="{colour}"/></marker>'
        )
    yield f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#f9fafb"/>'
    yield f'<rect x="{WIDTH // 2}" width="{WIDTH // 2}" height="{HEIGHT}" fill="#f0fdf4"/>'
    yield f'<text x="30" y="20" fill="{OLD}">false</text>'
    yield f'<text x="{WIDTH - 28}" y="20" fill="#15803d">true</text>'


def _arrow(start: int, end: int, colour: str, side: int) -> str:
    """Return an arc above or below the row, or nothing for an edge within a component."""
    if start == end:
        return ""
    y, bend = BASELINE + side * RADIUS, side * (26 + (end - start) // 7)
    return (
        f'<path d="M{start + 8} {y}Q{(start + end) // 2} {y + bend} {end - 8} {y}" fill="none" '
        f'stroke="{colour}" stroke-width="1.6" marker-end="url(#tip{colour[1:]})"/>'
    )


def _component(x: int, members: list[int], is_true: bool) -> str:
    text = " = ".join("¬" * (each < 0) + "abc"[abs(each) - 1] for each in members)
    half = RADIUS + 6 + 17 * (len(members) - 1)
    fill, stroke = ("#bbf7d0", "#15803d") if is_true else ("#e5e7eb", OLD)
    return (
        f'<rect x="{x - half}" y="{BASELINE - RADIUS}" width="{2 * half}" height="{2 * RADIUS}" '
        f'rx="{RADIUS}" fill="{fill}" stroke="{stroke}"/>'
        f'<text x="{x}" y="{BASELINE + 5}">{text}</text>'
    )


if __name__ == "__main__":
    for name, svg in pictures():
        Path(__file__).with_name(f"{name}.svg").write_text(svg, encoding="utf-8")
