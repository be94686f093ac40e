"""Reading a UVL file and all that it imports, which must lie in its own folder or below."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from inc2sat._base.errors import FormatError
from inc2sat._base.text import plain, suggestion
from inc2sat._features.document import Document, Import, read_document
from inc2sat._features.limits import DEEPEST_IMPORTS, MOST_BYTES, MOST_FEATURES
from inc2sat._features.tokens import quoted, refuse
from inc2sat._files.kinds import UVL, kind_of_text
from inc2sat._files.source import Source, name_of, path_of, read_chunks

_SUFFIXES = (".uvl", ".uvl.gz", ".uvl.bz2", ".uvl.xz")
_TOO_LARGE = f"the model is larger than the limit of {MOST_BYTES // 10**6} MB of text"


class Part:
    """One file of a model. Its sizes include those of its imports."""

    def __init__(self, document: Document, path: Path | None, size: int) -> None:
        self.document = document
        self.path = path
        self.real_path = path and path.resolve()
        self.label = ""  # how a rule's label names the file, unless it is the main one
        self.imports: dict[str, Part] = {}  # by alias
        self.roots: dict[str, str] = {}  # the aliases, by the names that their roots have here
        self.size = size
        self.features = len(document.features)
        self.depth = 0  # of the imports below it

    def link(self, alias: str, part: Part) -> None:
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


def read_parts(source: Source, warn: Callable[[str], None]) -> Part:
    """Return the main file. One that is imported several times is read once."""
    main = _read(source, MOST_BYTES, warn)
    known: dict[Path, Part] = {}
    room = MOST_BYTES - main.size
    opened: list[tuple[Part, Iterator[str], str]] = [(main, iter(main.document.imports), "")]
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
            known[real_path] = other = _read(path, room, warn)
        except OSError as error:
            cause = f"the import {quoted(written.path)} cannot be read: {error.strerror}"
            refuse(part.document.file, written.number, cause)
        assert main.path
        other.label, room = path.relative_to(main.path.parent).as_posix(), room - other.size
        opened.append((other, iter(other.document.imports), alias))
    return main


def _check_chain(chain: list[Part], path: Path, written: Import, known: dict[Path, Part]) -> None:
    file, paths = chain[-1].document.file, [each.real_path for each in chain]
    if path in paths:
        circle = [each.document.file for each in chain[paths.index(path) :]]
        names = " imports ".join(map(os.path.basename, [*circle, circle[0]]))
        refuse(file, written.number, f"the import {quoted(written.path)} is circular: {names}")
    if len(chain) + (known[path].depth if path in known else 0) > DEEPEST_IMPORTS:
        refuse(file, written.number, f"imports nest deeper than the limit of {DEEPEST_IMPORTS}")


def _find(part: Part, written: Import) -> Path:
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


def _read(source: Source, room: int, warn: Callable[[str], None]) -> Part:
    name, data = name_of(source), bytearray()
    with closing(
        read_chunks(source, lambda _: None, lambda text: warn(f"{name}: {text}"))
    ) as chunks:
        for chunk in chunks:
            data += chunk
            if len(data) > room:
                raise FormatError(f"{name}: {_TOO_LARGE}")
    if (kind := kind_of_text(data)) and kind is not UVL:
        raise FormatError(f"{name}: this is {kind.title}, not UVL; read it with {kind.reader}")
    data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n").removesuffix(b"\x1a")
    try:
        text = data.decode()
    except UnicodeDecodeError as error:
        text, number = data.decode("cp1252", "replace"), data.count(b"\n", 0, error.start) + 1
        warn(f"{name}, line {number}: this is not UTF-8, so the file was read as Windows-1252")
    return Part(read_document(text, name), path_of(source), len(data))
