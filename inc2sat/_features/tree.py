"""The tree of features. It is pickled as flat rows, since it may be deep.

Version 1 has a row for each feature, with each parent before its children. A row is the name, the
attributes and the groups. A group is its kind, its least and most, and the names of its children.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from inc2sat._base.text import plain
from inc2sat._front.pickling import check_version
from inc2sat._pickles import as_call

_VERSION = 1
GroupRow = tuple[str, int, int, list[str]]
Row = tuple[str, dict[str, Any], list[GroupRow]]


class Feature:
    """One feature of a `FeatureModel`. `model[feature.name]` is its Boolean.

    Attributes:
        name: Its name. An imported feature has the import's alias before it, as in `engine.Turbo`.
        parent: The feature above it, or None for the root.
        groups: The groups below it, in the file's order.
        attributes: Its attributes by name. A value is a number, a string, a truth value, a list or
            a dict. One that UVL gives without a value is `True`. From FeatureIDE's XML, they also
            have "abstract", "hidden" and "description", where those are set.
    """

    def __init__(self, tree: Tree, name: str, attributes: dict[str, Any]) -> None:
        self._tree = tree
        self.name: str = name
        self.parent: Feature | None = None
        self.groups: list[FeatureGroup] = []
        self.attributes: dict[str, Any] = attributes

    def __repr__(self) -> str:
        return f"<Feature: {plain(self.name)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return as_call(_feature_of, self._tree, self.name)


class FeatureGroup:
    """Some features below one parent. A product has none of them unless it has the parent.

    Attributes:
        kind: One of "mandatory", "optional", "alternative", "or" and "cardinality".
        least: How many of them a product with the parent must have.
        most: How many of them it may have. Where the file sets no limit, that is all of them.
        children: The features, in the file's order.
    """

    def __init__(self, kind: str, least: int, most: int, children: list[Feature]) -> None:
        self.kind: str = kind
        self.least: int = least
        self.most: int = most
        self.children: list[Feature] = children

    def __repr__(self) -> str:
        return f"<FeatureGroup: {self.kind}, {self.least} to {self.most} of {len(self.children)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        parent = self.children[0].parent
        assert parent is not None
        return as_call(_group_of, parent, parent.groups.index(self))


class Tree:
    def __init__(self, rows: Iterable[Row]) -> None:
        rows = list(rows)
        self.features = {name: Feature(self, name, attributes) for name, attributes, _ in rows}
        for parent, (_, _, groups) in zip(self.features.values(), rows, strict=True):
            for kind, least, most, names in groups:
                children = list(map(self.features.__getitem__, names))
                parent.groups.append(FeatureGroup(kind, least, most, children))
                for child in children:
                    child.parent = parent

    def __reduce__(self) -> tuple[Any, ...]:
        rows = [
            (name, feature.attributes, list(map(_row_of, feature.groups)))
            for name, feature in self.features.items()
        ]
        return as_call(_unpickled_tree, {"version": _VERSION, "rows": rows})


def _row_of(group: FeatureGroup) -> GroupRow:
    return group.kind, group.least, group.most, [child.name for child in group.children]


def _unpickled_tree(state: dict[str, Any]) -> Tree:
    check_version(state, _VERSION, "FeatureModel")
    return Tree(state["rows"])


def _feature_of(tree: Tree, name: str) -> Feature:
    return tree.features[name]


def _group_of(parent: Feature, place: int) -> FeatureGroup:
    return parent.groups[place]
