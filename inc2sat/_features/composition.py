"""Putting the files of a model together. An imported root takes its place in the importing tree."""

from __future__ import annotations

from collections.abc import Callable, Collection
from copy import deepcopy
from typing import Any, NamedTuple

from inc2sat._base.text import suggestion
from inc2sat._features.document import WrittenFeature, WrittenGroup
from inc2sat._features.expressions import BOOLEAN_ONLY, Constraint, Expression
from inc2sat._features.imports import Part
from inc2sat._features.limits import DEEPEST_TREE, LONGEST_NAME
from inc2sat._features.tokens import quoted, refuse
from inc2sat._features.tree import GroupRow, Row, Tree


class PlacedConstraint(NamedTuple):
    expression: Expression
    prefix: str  # of the names in its file
    names: Collection[str]  # that it uses, without the prefix
    where: str


class _Placed(NamedTuple):
    feature: WrittenFeature
    part: Part
    prefix: str


class Composition:
    def __init__(self, main: Part, warn: Callable[[str], None]) -> None:
        self.where_root = _where(main, main.document.root.number)
        self.where_groups: list[str] = []  # in the order of their parents
        self._parts = [(main, "")]  # those that have a place, each with its prefix
        self.tree = Tree(self._rows(main))
        self.constraints = [
            self._checked(constraint, part, prefix)
            for part, prefix in self._parts
            for constraint in part.document.constraints
        ]
        for part in dict.fromkeys(part for part, _ in self._parts):
            placed = {alias for root, alias in part.roots.items() if root in part.document.features}
            for alias, written in part.document.imports.items():
                if alias not in placed:
                    warn(
                        f"{part.document.file}, line {written.number}: the import {quoted(alias)} "
                        "is left out, since its root has no place in the tree"
                    )

    def _rows(self, main: Part) -> list[Row]:
        rows: dict[str, Row] = {}
        stack = [(_Placed(main.document.root, main, ""), 1, list[str]())]
        while stack:
            placed, depth, siblings = stack.pop()
            name, attributes, groups = placed.prefix + placed.feature.name, dict[str, Any](), []
            file, number = placed.part.document.file, placed.feature.number
            if depth > DEEPEST_TREE:
                refuse(
                    file, number, f"the tree is deeper than the limit of {DEEPEST_TREE:,} features"
                )
            if len(name) > LONGEST_NAME:
                cause = f"with its aliases, the name {quoted(name)} is longer than the limit"
                refuse(file, number, f"{cause} of {LONGEST_NAME:,} characters")
            if name in rows:
                refuse(file, number, f"the name {quoted(name)} is repeated: an import has it too")
            siblings.append(name)
            below = []
            for feature, part, prefix in self._declarations(placed):
                own = deepcopy(feature.attributes) if prefix else feature.attributes
                attributes = own | attributes  # the importing file has the last word
                for group in feature.groups:
                    groups.append(row := _group_row(group))
                    self.where_groups.append(_where(part, group.number))
                    below += [(_Placed(x, part, prefix), depth + 1, row[3]) for x in group.children]
            rows[name] = name, attributes, groups
            stack += reversed(below)
        return list(rows.values())

    def _declarations(self, placed: _Placed) -> list[_Placed]:
        """Return a feature as its file has it, and then as the root of the file that it imports."""
        found = [placed]
        while "." in found[-1].feature.name:
            feature, part, prefix = found[-1]
            imported, alias = _import_of(feature, part)
            self._parts.append((imported, f"{prefix}{alias}."))
            found.append(_Placed(imported.document.root, *self._parts[-1]))
        return found

    def _checked(self, constraint: Constraint, part: Part, prefix: str) -> PlacedConstraint:
        for name, number in constraint.names.items():
            if prefix + name not in self.tree.features:
                refuse(part.document.file, number, self._about_unknown(name, part, prefix))
        where = _where(part, constraint.number)
        return PlacedConstraint(constraint.expression, prefix, constraint.names, where)

    def _about_unknown(self, name: str, part: Part, prefix: str) -> str:
        features = self.tree.features
        owner, _, key = name.rpartition(".")
        if prefix + owner in features and key in features[prefix + owner].attributes:
            return f"{quoted(name)} is an attribute, which takes arithmetic, and {BOOLEAN_ONLY}"
        if owner in part.imports and key in part.imports[owner].document.features:
            root = quoted(f"{owner}.{part.imports[owner].document.root.name}")
            return f"{quoted(name)} is not in the model, since {root} has no place in the tree"
        known = [each.removeprefix(prefix) for each in features if each.startswith(prefix)]
        qualified = [each for each in known if each.endswith(f".{name}")]
        advice = suggestion(qualified[0] if qualified else name, known)
        return f"unknown feature {quoted(name)}{advice and '; '}{advice}"


def _import_of(feature: WrittenFeature, part: Part) -> tuple[Part, str]:
    roots = part.roots
    if (alias := roots.get(feature.name)) is not None:
        return part.imports[alias], alias
    cause = f"{quoted(feature.name)} has a dot, but is not the root of an imported model"
    same_alias = [each for each in roots if feature.name.startswith(f"{roots[each]}.")]
    advice = suggestion(same_alias[0] if same_alias else feature.name, list(roots))
    refuse(part.document.file, feature.number, f"{cause}{advice and '; '}{advice}")


def _group_row(group: WrittenGroup) -> GroupRow:
    size, (least, most) = len(group.children), group.cardinality
    counts = {"mandatory": (size, size), "alternative": (1, 1), "or": (1, size)}
    least, most = counts.get(group.kind, (least, max(size, least) if most is None else most))
    return group.kind, least, most, []


def _where(part: Part, number: int) -> str:
    return f"{part.label}, line {number}" if part.label else f"line {number}"
