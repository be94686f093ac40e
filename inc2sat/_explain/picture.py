"""Drawing a story with Graphviz."""

from __future__ import annotations

import shutil
import subprocess
import textwrap

from inc2sat._errors import UsageError
from inc2sat._explain.story import Story, Thread
from inc2sat._text import counted

_OPENINGS = {"assumed": "We assume that ", "supposed": "Suppose that ", "given": ""}
_LONGEST_LABEL = 1000
_MARGIN = "&nbsp;" * 2  # keeps a label off its arrow; plain spaces would be dropped


def dot(story: Story) -> str:
    lines = [
        "digraph explanation {",
        f'  graph [label={_label(story.headline, 70)}, labelloc=t, fontname="Helvetica-Bold",',
        "    fontsize=14, ranksep=0.3, nodesep=0.5, pad=0.2];",
        '  node [shape=box, style="rounded,filled", fillcolor="#f3f4f6", color="#6b7280",',
        '    fontname="Helvetica", fontsize=12, height=0.35, margin="0.15,0.07"];',
        '  edge [color="#6b7280", fontcolor="#374151", fontname="Helvetica", fontsize=10];',
    ]
    for number, thread in enumerate(story.threads):
        lines += _thread(f"t{number}_", thread)
    return "\n".join([*lines, "}", ""])


def _thread(prefix: str, thread: Thread) -> list[str]:
    first = thread.steps[0]
    opening = (
        _OPENINGS[thread.kind] + first.statement + (f", by {first.reason}" if first.reason else "")
    )
    lines = [f'  {prefix}0 [label={_label(opening, 40)}, fillcolor="#dbeafe", color="#2563eb"];']
    for index, step in enumerate(thread.steps[1:], 1):
        tail, head = f"{prefix}{index - 1}", f"{prefix}{index}"
        if step.skipped:
            gap = _label(counted(step.skipped, "more step"), 40)
            lines.append(f'  {head}_gap [label={gap}, style="rounded,dashed"];')
            lines.append(f"  {tail} -> {head}_gap [style=dashed];")
            tail = f"{head}_gap"
        concludes = index == len(thread.steps) - 1 and not thread.clash
        colour = ', fillcolor="#dcfce7", color="#16a34a"' if concludes else ""
        lines.append(f"  {head} [label={_label(step.statement, 40)}{colour}];")
        lines.append(f"  {tail} -> {head} [label={_label(step.reason, 44, margin=_MARGIN)}];")
    if thread.clash:
        clash = _label(f"But {thread.clash}", 40)
        lines.append(f'  {prefix}clash [label={clash}, fillcolor="#fee2e2", color="#dc2626"];')
        last = f"{prefix}{len(thread.steps) - 1}"
        lines.append(f'  {last} -> {prefix}clash [color="#dc2626", arrowhead=tee];')
    return lines


def _label(text: str, width: int, margin: str = "") -> str:
    """Quote text so that Graphviz finds no escape, entity or markup in it."""
    if len(text) > _LONGEST_LABEL:
        text = text[:_LONGEST_LABEL] + "..."
    lines = [
        margin + line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
        for line in textwrap.wrap(text, width, break_on_hyphens=False)
    ]
    return '"' + ("".join(line + "\\l" for line in lines) if margin else "\\n".join(lines)) + '"'


def svg(source: str) -> str:
    program = shutil.which("dot")
    if program is None:
        raise UsageError("drawing needs Graphviz: install it, so that its `dot` program is on PATH")
    result = subprocess.run(
        [program, "-Tsvg"], input=source.encode(), capture_output=True, check=False
    )
    if result.returncode:
        complaint = " ".join(result.stderr.decode(errors="replace").split())
        raise UsageError(f"Graphviz's dot failed: {complaint or result.returncode}")
    return result.stdout.decode()
