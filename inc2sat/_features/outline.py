"""A tree of features as the rows of the page."""

from __future__ import annotations

from inc2sat._apps.explorer.subject import Row
from inc2sat._features.tree import Feature, FeatureGroup


def outline(root: Feature) -> list[Row]:
    """A group that limits the choice gets a heading, unless it is its parent's only group."""
    rows: list[Row] = []
    stack: list[tuple[Feature | FeatureGroup, int, bool]] = [(root, 0, False)]
    while stack:
        item, depth, is_alternative = stack.pop()
        if isinstance(item, FeatureGroup):
            rows.append(Row(None, depth, _hint(item)))
            groups = [item]
        else:
            groups = item.groups
            hint = _hint(groups[0]) if len(groups) == 1 else ""
            rows.append(Row(item.name, depth, hint, is_alternative, item.attributes))
        for group in reversed(groups):
            if len(groups) > 1 and _hint(group):
                stack.append((group, depth + 1, False))
            else:
                is_exclusive = group.most == 1 < len(group.children)
                stack += [(child, depth + 1, is_exclusive) for child in reversed(group.children)]
    return rows


def _hint(group: FeatureGroup) -> str:
    least, most = group.least, min(group.most, len(group.children))
    if group.kind == "mandatory" or (least, most) == (0, len(group.children)):
        return ""
    if least >= most:
        return f"pick {_in_words(least)}"
    if most == len(group.children):
        return f"pick at least {_in_words(least)}"
    return f"pick {least:,} to {most:,}" if least else f"pick at most {_in_words(most)}"


def _in_words(count: int) -> str:
    return {0: "none", 1: "one"}.get(count, f"{count:,}")
