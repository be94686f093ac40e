"""Reading a model's file with all that it imports, and joining them into one tree.

Only UVL has imports. One must lie in the importing file's folder or below. Its root takes the place
of the feature `alias.Root` in the importing tree, and all its names get the prefix `alias.`.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Iterator
from copy import deepcopy
from pathlib import Path
from typing import Any, NamedTuple

from inc2sat._base.errors import FormatError
from inc2sat._base.text import plain, suggestion
from inc2sat._features.document import (
    DEEPEST_IMPORTS,
    LONGEST_NAME,
    MOST_BYTES,
    MOST_FEATURES,
    Constraint,
    Document,
    Expression,
    Import,
    WrittenFeature,
    WrittenGroup,
    check_depth,
    quoted,
    refuse,
)
from inc2sat._features.featureide import parse_model
from inc2sat._features.tree import GroupRow, Row, Tree
from inc2sat._features.uvl import BOOLEAN_ONLY, parse_uvl
from inc2sat._files.kinds import FEATUREIDE, UVL, XML, kind_of_file, kind_of_text
from inc2sat._files.source import Source, as_text, name_of, path_of, read_whole

_SUFFIXES = (".uvl", ".uvl.gz", ".uvl.bz2", ".uvl.xz")
_TOO_LARGE = f"the model is larger than the limit of {MOST_BYTES // 10**6} MB of text"


class _Part:
    """One parsed file of a model. Its `size` and `features` include those of its imports."""

    def __init__(self, document: Document, path: Path | None, size: int) -> None:
        self.document = document
        self.path = path
        self.real_path = path and path.resolve()
        self.label = ""  # how a rule's label names the file, unless it is the main one
        self.imports: dict[str, _Part] = {}  # by alias
        self.roots: dict[str, str] = {}  # from `alias.Root` to `alias`, for each import
        self.size = size
        self.features = len(document.features)
        self.depth = 0  # of the imports below it

    def link(self, alias: str, part: _Part) -> None:
        self.imports[alias] = part
        self.size += part.size
        self.features += part.features - 1
        self.depth = max(self.depth, part.depth + 1)
        file, number = self.document.file, self.document.imports[alias].number
        root = f"{alias}.{part.document.root.name}"
        if self.roots.setdefault(root, alias) != alias:
            refuse(file, number, f"two imports have the root {quoted(root)}; change an alias")
        if self.size > MOST_BYTES:
            refuse(file, number, f"with this import, {_TOO_LARGE}")
        if self.features > MOST_FEATURES:
            cause = f"with this import, there are more features than the limit of {MOST_FEATURES:,}"
            refuse(file, number, cause)


class _PlacedConstraint(NamedTuple):
    expression: Expression
    prefix: str  # of the names in its file
    names: Collection[str]  # that it uses, without the prefix
    where: str


class _Placed(NamedTuple):
    feature: WrittenFeature
    part: _Part
    prefix: str


class Composition:
    """The tree and the constraints of a whole model, with the file and line of each."""

    def __init__(self, main: _Part, warn: Callable[[str], None]) -> None:
        self.where_root = _where(main, main.document.root.number)
        self.where_groups: list[str] = []  # in the order of their parents
        self._parts = [(main, "")]  # the files that are in the tree, each with its prefix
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

    def _rows(self, main: _Part) -> list[Row]:
        rows: dict[str, Row] = {}
        stack = [(_Placed(main.document.root, main, ""), 1, list[str]())]
        while stack:
            placed, depth, siblings = stack.pop()
            name, attributes, groups = placed.prefix + placed.feature.name, dict[str, Any](), []
            file, number = placed.part.document.file, placed.feature.number
            check_depth(file, number, depth)
            if len(name) > LONGEST_NAME:
                cause = f"with its aliases, the name {quoted(name)} is longer than the limit"
                refuse(file, number, f"{cause} of {LONGEST_NAME:,} characters")
            if name in rows:
                refuse(file, number, f"the name {quoted(name)} is repeated: an import has it too")
            siblings.append(name)
            below = []
            for feature, part, prefix in self._declarations(placed):
                own = deepcopy(feature.attributes) if prefix else feature.attributes
                attributes |= own  # the imported root's win, as in UVL's reference parser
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
        while found[-1].feature.is_imported:
            feature, part, prefix = found[-1]
            imported, alias = _import_of(feature, part)
            self._parts.append((imported, f"{prefix}{alias}."))
            found.append(_Placed(imported.document.root, *self._parts[-1]))
        return found

    def _checked(self, constraint: Constraint, part: _Part, prefix: str) -> _PlacedConstraint:
        for name, number in constraint.names.items():
            if prefix + name not in self.tree.features:
                refuse(part.document.file, number, self._about_unknown(name, part, prefix))
        where = _where(part, constraint.number)
        return _PlacedConstraint(constraint.expression, prefix, constraint.names, where)

    def _about_unknown(self, name: str, part: _Part, prefix: str) -> str:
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


def _import_of(feature: WrittenFeature, part: _Part) -> tuple[_Part, str]:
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


def _where(part: _Part, number: int) -> str:
    return f"{part.label}, line {number}" if part.label else f"line {number}"


def read_parts(source: Source, takes_xml: bool, warn: Callable[[str], None]) -> _Part:
    """Return the main file, linked to its imports. A file imported several times is read once."""
    main = _read(source, MOST_BYTES, takes_xml, warn)
    known: dict[Path, _Part] = {}
    room = MOST_BYTES - main.size
    opened: list[tuple[_Part, Iterator[str], str]] = [(main, iter(main.document.imports), "")]
    while opened:
        part, aliases, own_alias = opened[-1]
        if (alias := next(aliases, None)) is None:
            opened.pop()
            if opened:
                opened[-1][0].link(own_alias, part)
            continue
        written = part.document.imports[alias]
        path = _find(part, written)
        real_path = path.resolve()
        _check_chain([each for each, _, _ in opened], real_path, written, known)
        if (other := known.get(real_path)) is not None:
            part.link(alias, other)
            continue
        try:
            known[real_path] = other = _read(path, room, False, warn)
        except OSError as error:
            cause = f"the import {quoted(written.path)} cannot be read: {error.strerror}"
            refuse(part.document.file, written.number, cause)
        assert main.path
        other.label, room = path.relative_to(main.path.parent).as_posix(), room - other.size
        opened.append((other, iter(other.document.imports), alias))
    return main


def _check_chain(chain: list[_Part], path: Path, written: Import, known: dict[Path, _Part]) -> None:
    file, paths = chain[-1].document.file, [each.real_path for each in chain]
    if path in paths:
        circle = [each.document.file for each in chain[paths.index(path) :]]
        names = " imports ".join(map(os.path.basename, [*circle, circle[0]]))
        refuse(file, written.number, f"the import {quoted(written.path)} is circular: {names}")
    if len(chain) + (known[path].depth if path in known else 0) > DEEPEST_IMPORTS:
        refuse(file, written.number, f"imports nest deeper than the limit of {DEEPEST_IMPORTS}")


def _find(part: _Part, written: Import) -> Path:
    file, name = part.document.file, quoted(written.path)
    if part.path is None:
        refuse(file, written.number, f"the import {name} needs a folder, so read this by its path")
    folder = part.path.parent
    stem = folder.joinpath(*written.path.split("."))
    paths = (Path(f"{stem}{suffix}") for suffix in _SUFFIXES)
    path = next(filter(os.path.isfile, paths), None)
    if path is None:
        cause = f"the import {name} is missing: there is no file {plain(str(stem))}.uvl"
        advice = suggestion(stem.name, _models_in(stem.parent, folder))
        refuse(file, written.number, f"{cause}{advice and '; '}{advice}")
    if not _is_within(path, folder):
        refuse(file, written.number, f"the import {name} leads outside the folder of this file")
    return path


def _is_within(path: Path, folder: Path) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


def _models_in(inner: Path, folder: Path) -> list[str]:
    try:
        names = os.listdir(inner) if _is_within(inner, folder) else []
    except (OSError, ValueError):
        return []
    return sorted(name.partition(".")[0] for name in names if name.endswith(_SUFFIXES))


def _read(source: Source, room: int, takes_xml: bool, warn: Callable[[str], None]) -> _Part:
    name, data = name_of(source), read_whole(source, room, _TOO_LARGE, warn)
    if not data or data.isspace():
        refuse(name, 1, "there are no features, since the file is empty")
    kind = kind_of_text(data)
    is_xml = takes_xml and kind_of_file(name, data) in (FEATUREIDE, XML)
    if kind and kind is not UVL and not is_xml:
        wanted = "a feature model" if takes_xml else "UVL"
        raise FormatError(f"{name}: this is {kind.title}, not {wanted}; read it with {kind.reader}")
    parse = parse_model if is_xml else parse_uvl
    return _Part(parse(as_text(data, name, warn), name, warn), path_of(source), len(data))
