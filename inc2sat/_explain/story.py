"""An explanation retold for people, and its three forms: sentences, DOT and a picture.

A `Story` is a headline and branches of steps. One step may sum up several, which are its `parts`.
`tell` makes one case by case, from the steps that a *prover* finds for clauses or for rules.
`Narrated` gives an explanation the calls that show it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from inc2sat._base.errors import UsageError
from inc2sat._base.text import counted

_Case = TypeVar("_Case")
KNOWN, SUPPOSED = "We know that", "Suppose that"  # as the lead of a step
_KEPT_AT_EACH_END = 6
_LONGEST_LABEL = 1000
_MARGIN = "&nbsp;" * 2  # keeps a label off its arrow; plain spaces would be dropped

# How the nodes of a drawing are coloured.
_START = ', fillcolor="#dbeafe", color="#2563eb"'
_CONCLUSION = ', fillcolor="#dcfce7", color="#16a34a"'
_SPLIT = ', fillcolor="#fef3c7", color="#d97706"'
_CONFLICT = ', fillcolor="#fee2e2", color="#dc2626"'


class Step(NamedTuple):
    statement: str
    reason: str = ""  # empty if it goes without saying
    lead: str = "Then"  # how its sentence starts
    skipped: int = 0  # how many steps before this one were left out
    rule: Any = None  # the one rule of a problem that it cites
    variables: tuple[str, ...] = ()  # the names of a problem's variables that it speaks of
    parts: Sequence[Step] = ()  # all the steps that it stands for, with those left out before it


class Branch(NamedTuple):
    steps: list[Step]
    conflict: str  # what the last step contradicts; empty if it is the conclusion
    split: str = ""  # what leaves several cases after the last step
    cases: Sequence[Branch] = ()
    rule: Any = None  # these two are as in a step, for the conflict or the split
    variables: tuple[str, ...] = ()


class Story(NamedTuple):
    headline: str
    branches: list[Branch]
    closing: str = ""


class Sentence(NamedTuple):
    """A line of the text, and the step, conflict or split that it tells."""

    margin: str
    text: str
    depth: int  # how many cases it lies in
    rule: Any = None
    variables: tuple[str, ...] = ()


class TooInvolved(Exception):
    """A proof is too long to be told, so its premises are only listed."""


class Split(Generic[_Case]):
    def __init__(
        self,
        cause: str,
        cases: Sequence[tuple[Step, _Case]],
        steps: Callable[[], list[Step]],
        rule: Any = None,
    ) -> None:
        self.cause = cause  # what leaves the cases, or empty if that goes without saying
        self.cases = cases  # each with what it supposes
        self.steps = steps  # those before the split; called once the cases are told
        self.rule = rule  # the cause, if that is a rule of a problem


class Prover(Protocol[_Case]):
    most_cases: int

    def openings(self) -> Iterable[_Case]:
        """Return where each branch of the story starts."""

    def examine(self, case: _Case) -> Branch | Split[_Case]:
        """Follow a case to its end, or to where it has to be split."""

    def closing(self, has_cases: bool) -> str: ...

    def listing(self) -> str:
        """Return what to say if a call has raised `TooInvolved`."""


def tell(headline: str, prover: Prover[_Case]) -> Story:
    cases_left = prover.most_cases

    def branch(case: _Case) -> Branch:
        """This recurses once for each case, of which there are few."""
        nonlocal cases_left
        outcome = prover.examine(case)
        if isinstance(outcome, Branch):
            return outcome
        cases_left -= len(outcome.cases)
        if cases_left < 0:
            raise TooInvolved
        told = []
        for number, (supposed, inner) in enumerate(outcome.cases, 1):
            first, rest = supposed._replace(lead=f"Case {number}: suppose that"), branch(inner)
            told.append(rest._replace(steps=[first, *rest.steps]))
        lead = f"Now {outcome.cause} leaves" if outcome.cause else "There are"
        return Branch(outcome.steps(), "", f"{lead} {len(told)} cases", told, outcome.rule)

    try:
        branches = list(map(branch, prover.openings()))
    except TooInvolved:
        return Story(headline, [], prover.listing())
    return Story(headline, branches, prover.closing(any(each.cases for each in branches)))


def listed(items: Iterable[str], count: int, most: int) -> list[str]:
    """Return the first few of some items as indented lines."""
    lines = [f"  {item}" for _, item in zip(range(most), items, strict=False)]
    return [*lines, f"  ... and {count - most:,} more"] if count > most else lines


def abridged(steps: list[Step], most: int = 15) -> list[Step]:
    if len(steps) <= most:
        return steps
    start, (resumed, *rest) = 1 + _KEPT_AT_EACH_END, steps[-_KEPT_AT_EACH_END:]
    parts = steps[start : -len(rest)]
    return [*steps[:start], resumed._replace(skipped=len(parts) - 1, parts=parts), *rest]


def unfolded(branch: Branch) -> Branch:
    """Return a branch in which no step stands for others. This recurses into its few cases."""
    steps, stack = [], branch.steps[::-1]
    while stack:
        if (step := stack.pop()).parts:
            stack += reversed(step.parts)
        else:
            steps.append(step)
    return branch._replace(steps=steps, cases=list(map(unfolded, branch.cases)))


def branches_in(story: Story) -> list[Branch]:
    """Return the branches of a story, and all their cases."""
    found = list(story.branches)
    for branch in found:
        found += branch.cases
    return found


class Narrated(ABC):
    """The base of the explanations that users see. Long chains are abridged in every form."""

    @abstractmethod
    def _story(self) -> Story: ...

    def __str__(self) -> str:
        story = self._story()
        lines = [story.headline]
        for branch in story.branches:
            lines += (each.margin + each.text for each in sentences(branch))
        return "\n".join([*lines, story.closing] if story.closing else lines)

    def to_dot(self) -> str:
        """Return a drawing in Graphviz's DOT language."""
        return _dot(self._story())

    def to_svg(self) -> str:
        """Return that drawing as SVG. It needs Graphviz's `dot` program."""
        return _svg(self.to_dot())

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        try:
            return {"text/plain": str(self), "image/svg+xml": self.to_svg()}
        except UsageError as error:
            return {"text/plain": f"{self}\n({error})"}


def sentences(branch: Branch, depth: int = 0) -> Iterator[Sentence]:
    """This recurses into cases, of which a story has few."""
    outer, inner = "  " * depth, "  " * (depth + 1)
    for index, step in enumerate(branch.steps):
        if step.skipped:
            yield Sentence(inner, f"... {counted(step.skipped, 'more step')} ...", depth)
        margin = inner if index and step.lead == "Then" else outer
        text = f"{step.lead} {step.statement}{_because(step)}."
        yield Sentence(margin, text, depth, step.rule, step.variables)
    if branch.split:
        margin = inner if branch.steps else outer
        yield Sentence(margin, f"{branch.split}.", depth, branch.rule, branch.variables)
        for case in branch.cases:
            yield from sentences(case, depth + 1)
    if branch.conflict:
        yield Sentence(inner, f"But {branch.conflict}.", depth, branch.rule, branch.variables)


def _because(step: Step) -> str:
    return f", by {step.reason}" if step.reason else ""


def _dot(story: Story) -> str:
    lines = [
        "digraph explanation {",
        f'  graph [label={_label(story.headline, 70)}, labelloc=t, fontname="Helvetica-Bold",',
        "    fontsize=14, ranksep=0.3, nodesep=0.5, pad=0.2];",
        '  node [shape=box, style="rounded,filled", fillcolor="#f3f4f6", color="#6b7280",',
        '    fontname="Helvetica", fontsize=12, height=0.35, margin="0.15,0.07"];',
        '  edge [color="#6b7280", fontcolor="#374151", fontname="Helvetica", fontsize=10];',
    ]
    for number, branch in enumerate(story.branches):
        lines += _branch(f"t{number}_", branch)
    if "\n" in story.closing:  # a list of premises
        rows = (_label(line, 100, margin=_MARGIN)[1:-1] for line in story.closing.splitlines())
        lines.append('  listing [label="' + "".join(rows) + '"];')
    return "\n".join([*lines, "}", ""])


def _branch(prefix: str, branch: Branch, tail: str = "") -> list[str]:
    """Draw a branch below the node `tail`, if there is one. This recurses into its few cases."""
    lines = []
    for index, step in enumerate(branch.steps):
        head, text, reason, colour = f"{prefix}{index}", step.statement, step.reason, ""
        if step.lead != "Then":
            text = f"{step.lead} {text}{_because(step)}"
            reason, colour = "", _START
        elif index == len(branch.steps) - 1 and not (branch.conflict or branch.split):
            colour = _CONCLUSION
        if step.skipped:
            gap = _label(counted(step.skipped, "more step"), 40)
            lines.append(f'  {head}_gap [label={gap}, style="rounded,dashed"];')
            lines.append(f"  {tail} -> {head}_gap [style=dashed];")
            tail = f"{head}_gap"
        lines += _node(head, text, colour, tail, f"label={_label(reason, 44, margin=_MARGIN)}")
        tail = head
    if branch.split:
        lines += _node(f"{prefix}split", branch.split, _SPLIT, tail, "")
        for number, case in enumerate(branch.cases):
            lines += _branch(f"{prefix}c{number}_", case, f"{prefix}split")
    if branch.conflict:
        arrow = 'color="#dc2626", arrowhead=tee'
        lines += _node(f"{prefix}clash", f"But {branch.conflict}", _CONFLICT, tail, arrow)
    return lines


def _node(name: str, text: str, colour: str, tail: str, arrow: str) -> list[str]:
    node = f"  {name} [label={_label(text, 40)}{colour}];"
    return [node, f"  {tail} -> {name} [{arrow}];"] if tail else [node]


def _label(text: str, width: int, margin: str = "") -> str:
    """Quote text so that Graphviz finds no escape, entity or markup in it."""
    import textwrap  # late, as it is slow to load

    if len(text) > _LONGEST_LABEL:
        text = text[:_LONGEST_LABEL] + "..."
    lines = [
        margin + line.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
        for line in textwrap.wrap(text, width, break_on_hyphens=False)
    ]
    return '"' + ("".join(line + "\\l" for line in lines) if margin else "\\n".join(lines)) + '"'


def _svg(source: str) -> str:
    import shutil  # late, as these are slow to load
    import subprocess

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
