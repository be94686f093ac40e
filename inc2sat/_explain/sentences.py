"""The ways in which an explanation is shown: as sentences, as DOT, and as a picture."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from inc2sat._base.errors import UsageError
from inc2sat._base.text import counted

if TYPE_CHECKING:
    from inc2sat._explain.story import Branch, Step, Story


class Narrated(ABC):
    """Long chains are abridged in every form. Drawing is imported late, as it is slow to load."""

    @abstractmethod
    def _story(self) -> Story: ...

    def __str__(self) -> str:
        story = self._story()
        lines = [story.headline]
        for branch in story.branches:
            lines += _sentences(branch)
        return "\n".join([*lines, story.closing] if story.closing else lines)

    def to_dot(self) -> str:
        """Return a drawing in Graphviz's DOT language."""
        from inc2sat._explain.story import dot

        return dot(self._story())

    def to_svg(self) -> str:
        """Return that drawing as SVG. It needs Graphviz's `dot` program."""
        from inc2sat._explain.story import svg

        return svg(self.to_dot())

    def _repr_mimebundle_(self, include: object = None, exclude: object = None) -> dict[str, str]:
        try:
            return {"text/plain": str(self), "image/svg+xml": self.to_svg()}
        except UsageError as error:
            return {"text/plain": f"{self}\n({error})"}


def _sentences(branch: Branch) -> list[str]:
    """This recurses into cases, of which a story has few."""
    lines = []
    for index, step in enumerate(branch.steps):
        if step.skipped:
            lines.append(f"  ... {counted(step.skipped, 'more step')} ...")
        indent = "  " if index and step.lead == "Then" else ""
        lines.append(f"{indent}{step.lead} {step.statement}{_because(step)}.")
    if branch.split:
        lines.append(f"{'  ' if lines else ''}{branch.split}.")
        lines += [f"  {line}" for case in branch.cases for line in _sentences(case)]
    return [*lines, f"  But {branch.conflict}."] if branch.conflict else lines


def _because(step: Step) -> str:
    return f", by {step.reason}" if step.reason else ""
