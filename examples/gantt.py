"""Gantt charts as SVG, for the scheduling examples."""

from pathlib import Path
from xml.sax.saxutils import escape

LEFT, WIDTH, ROW = 130, 760, 26
COLOURS = ["#93c5fd", "#fcd34d", "#86efac", "#d8b4fe", "#fda4af", "#a5f3fc"]


class Chart:
    """Panels, one below the other, over the times from `first` to `last`."""

    def __init__(self, first, last):
        self.first, self.last = first, last
        self.shapes, self.bottom, self.rows = [], 0, {}

    def x(self, time):
        share = (min(max(time, self.first), self.last) - self.first) / (self.last - self.first)
        return LEFT + WIDTH * share

    def text(self, x, y, words, style=""):
        self.shapes.append(f'<text x="{x:.1f}" y="{y}" {style}>{escape(words)}</text>')

    def box(self, start, stop, y, height, style):
        x, width = self.x(start), self.x(stop) - self.x(start)
        self.shapes.append(
            f'<rect x="{x:.1f}" y="{y}" width="{width:.1f}" height="{height}" {style}/>'
        )

    def panel(self, title, rows, ticks, closed=()):
        """Start a panel. `ticks` maps times to their labels, and `closed` lists grey periods."""
        top, height = self.bottom + 52, ROW * len(rows)
        self.text(10, top - 28, title, 'font-weight="bold" font-size="14"')
        for start, stop in closed:
            self.box(start, stop, top, height, 'fill="#e5e7eb"')
        for time, label in ticks.items():
            x = self.x(time)
            self.shapes.append(f'<path d="M{x:.1f} {top}v{height}" stroke="#d1d5db"/>')
            self.text(x, top - 6, label, 'text-anchor="middle" fill="#4b5563"')
        self.rows = {name: top + ROW * index for index, name in enumerate(rows)}
        for name, y in self.rows.items():
            self.text(LEFT - 8, y + 17, name, 'text-anchor="end"')
        self.bottom = top + height + 10

    def bar(self, row, start, stop, colour, label="", marked=False):
        edge = (
            'stroke="#dc2626" stroke-width="2"' if marked else 'stroke="#374151" stroke-width="0.6"'
        )
        self.box(start, stop, self.rows[row] + 4, ROW - 8, f'fill="{colour}" {edge}')
        if label:
            self.text(
                self.x((start + stop) / 2), self.rows[row] + 17, label, 'text-anchor="middle"'
            )

    def slack(self, row, start, stop):
        self.box(start, stop, self.rows[row] + 12, 2, 'fill="#2563eb"')

    def save(self, path):
        size = f'width="{LEFT + WIDTH + 30}" height="{self.bottom}"'
        font = 'font-family="sans-serif" font-size="12"'
        opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>'
        lines = [opening, f'<rect {size} fill="white"/>', *self.shapes, "</svg>\n"]
        Path(path).write_text("\n".join(lines), encoding="utf-8")
