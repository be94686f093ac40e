"""Reading and analysing feature models: UVL beside uvlparser, and FeatureIDE's XML beside UVL."""

from __future__ import annotations

import bz2
import gc
import gzip
import lzma
import re
import tempfile
import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from benchmarks.timing import Settings, agree, table
from inc2sat import FeatureModel, read_feature_model

_COMPARED_SIZE = 2500  # features; uvlparser is too slow to run on every model
_COPIES = 10
_OPENERS = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}
_CONSTRAINTS = [  # in UVL and in XML
    ("{} => !{}", "<imp>{}<not>{}</not></imp>"),
    ("{} & {} => {}", "<imp><conj>{}{}</conj>{}</imp>"),
    ("!{} | {} | {}", "<disj><not>{}</not><disj>{}{}</disj></disj>"),
]
_NAME_IN_XML = re.compile(r'<(?:and|or|alt|feature)\b[^>]*?\bname="|<var>')  # up to its start
_OLDER_STRING = re.compile(r'(?<=\w )"([^"\n]*)"(?=[,}])')


def _processor_time(job: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """The collector stays on, since it is a good part of what a user pays for a large model."""
    gc.collect()
    start = time.process_time()
    result = job(*arguments)
    return time.process_time() - start, result


def _read_and_solve(path: Path) -> FeatureModel:
    model = read_feature_model(path)
    model.solve()
    return model


def _once(path: Path) -> tuple[float, float, int, int]:
    reading, model = _processor_time(_read_and_solve, path)
    analysing, analysis = _processor_time(model.analyze)
    return reading, analysing, len(model.features), sum(map(len, analysis or ()))


def _measure(paths: list[Path], repeats: int) -> list[list[Any]]:
    """Return for each the least seconds to read and to analyse, its features and its findings."""
    rounds = [list(map(_once, paths)) for _ in range(repeats)]
    return [list(map(min, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)]


def _name_of(path: Path) -> str:
    return re.split(r"\.(?:uvl|xml)", path.name)[0]


def _text_of(path: Path) -> str:
    with _OPENERS.get(path.suffix, open)(path, "rt", encoding="utf-8-sig") as file:
        return file.read()


def _generate(uvl: Path, xml: Path, settings: Settings) -> None:
    """Each feature has up to four children. For each there is one constraint on some leaves."""
    size, rng = settings.size(_COMPARED_SIZE), settings.rng()
    lines, tags = ["features"], ["<extendedFeatureModel><struct>"]
    stack: list[tuple[int, int] | str] = [(0, 1)]
    while stack:
        if isinstance(item := stack.pop(), str):
            tags.append(item)
            continue
        (number, depth), cost = item, rng.randrange(100)
        kind, tag = rng.choice([("optional", "and"), ("or", "or"), ("alternative", "alt")])
        lines.append("\t" * depth + f"F{number} {{cost {cost}}}")
        tags.append(f'<{tag} name="F{number}" mandatory="{str(not number).lower()}">')
        tags.append(f'<attribute name="cost" type="long" value="{cost}"/>')
        stack.append(f"</{tag}>")
        if children := range(4 * number + 1, min(4 * number + 5, size)):
            lines.append("\t" * (depth + 1) + kind)
            stack += [(child, depth + 2) for child in reversed(children)]
    lines.append("constraints")
    tags.append("</struct><constraints>")
    for _ in range(size):
        names = [f"F{each}" for each in rng.sample(range(size // 2, size), 3)]
        text, elements = rng.choice(_CONSTRAINTS)
        lines.append("\t" + text.format(*names))
        tags.append(f"<rule>{elements.format(*(f'<var>{each}</var>' for each in names))}</rule>")
    uvl.write_text("\n".join([*lines, ""]), encoding="utf-8")
    xml.write_text("\n".join([*tags, "</constraints></extendedFeatureModel>"]), encoding="utf-8")


def _copies_in_xml(path: Path) -> str:
    def renamed(section: str) -> str:
        inner = re.search(f"<{section}>(.*)</{section}>", _text_of(path), re.DOTALL)
        text = inner[1] if inner else ""
        return "".join(_NAME_IN_XML.sub(rf"\g<0>{copy} ", text) for copy in range(_COPIES))

    trees = f'<and name="All">{renamed("struct")}</and>'  # their roots say if they are mandatory
    sections = f"<struct>{trees}</struct><constraints>{renamed('constraints')}</constraints>"
    return f"<extendedFeatureModel>{sections}</extendedFeatureModel>"


def _copies(path: Path) -> str:
    """Return one model with renamed copies of another below its root."""
    names = read_feature_model(path).features
    _, tree, *rules = re.split(r"^(?:features|constraints)\s*?\n", _text_of(path), flags=re.M)

    def renamed(text: str) -> str:
        pieces = re.split(r'("[^"\n]*"|\w+)', text.rstrip() + "\n")
        return "".join(
            '"{} {}"'.format(piece.strip('"'), copy) if piece.strip('"') in names else piece
            for copy in range(_COPIES)
            for piece in pieces
        )

    trees = renamed(re.sub(r"^", "\t\t", tree, flags=re.M))
    return f"features\n\tAll\n\t\tmandatory\n{trees}constraints\n{renamed(''.join(rules))}"


def _parse(text: str) -> int:
    """Return the number of errors that uvlparser finds."""
    from antlr4 import CommonTokenStream, InputStream
    from uvl.UVLCustomLexer import UVLCustomLexer
    from uvl.UVLPythonParser import UVLPythonParser

    parser = UVLPythonParser(CommonTokenStream(UVLCustomLexer(InputStream(text))))
    parser.featureModel()
    return parser.getNumberOfSyntaxErrors()


def _beside_uvlparser(path: Path, settings: Settings) -> None:
    """It knows strings only in single quotes and without dots, so it is given those."""
    text = _OLDER_STRING.sub(
        lambda x: "'{}'".format(re.sub("[.']", " ", x[1]) or " "), _text_of(path)
    )
    _parse("features\n\tRoot\n")  # so that its import is not timed
    rounds = []
    for _ in range(min(settings.repeats, 2)):
        seconds, errors = _processor_time(_parse, text)
        agree("the syntax", errors, 0)
        rounds.append((_measure([path], settings.repeats)[0][0], seconds))
    ours, theirs = map(min, zip(*rounds, strict=True))
    header = ["Model", "Read and solve, ms", "uvlparser only parses, ms", "Ratio"]
    table(header, [[_name_of(path), 1e3 * ours, 1e3 * theirs, theirs / ours]])


def _growth(path: Path, larger: Path, settings: Settings) -> None:
    larger.write_text((_copies if ".uvl" in path.suffixes else _copies_in_xml)(path), "utf-8")
    one, many = _measure([path, larger], min(settings.repeats, 3))
    agree("the copies", many[3], one[3] and _COPIES * one[3] + 1)
    rows = [
        [name, features, 1e6 * reading / features, 1e6 * analysing / features]
        for name, (reading, analysing, features, _) in [(_name_of(path), one), ("Ten copies", many)]
    ]
    table(["Model", "Features", "Read and solve, µs a feature", "`analyze`, µs a feature"], rows)


def _beside_twins(twins: dict[Path, Path], settings: Settings) -> None:
    rows = []
    for xml, uvl in twins.items():
        agree("what is forced", *(read_feature_model(each).forced() for each in (xml, uvl)))
        (ours, _, features, _), (twins_time, *_) = _measure([xml, uvl], settings.repeats)
        rows.append([_name_of(xml), features, 1e3 * ours, 1e3 * twins_time, ours / twins_time])
    table(["Model", "Features", "Read XML and solve, ms", "The same in UVL, ms", "Ratio"], rows)


def report(settings: Settings) -> None:
    with tempfile.TemporaryDirectory() as folder:
        if settings.models is None:
            _generate(Path(folder, "generated.uvl"), Path(folder, "generated.xml"), settings)
        files = list((settings.models or Path(folder)).iterdir())
        if not (paths := [each for each in files if ".uvl" in each.suffixes]):
            raise SystemExit(f"{settings.models} has no UVL files")
        results = dict(zip(paths, _measure(paths, settings.repeats), strict=True))
        sizes = {path: result[2] for path, result in results.items()}
        paths.sort(key=sizes.__getitem__)
        rows = [[_name_of(x), sizes[x], 1e3 * results[x][0], 1e3 * results[x][1]] for x in paths]
        table(["Model", "Features", "Read and solve, ms", "`analyze`, ms"], rows)
        if find_spec("uvl") and find_spec("antlr4"):
            _beside_uvlparser(min(paths, key=lambda x: abs(sizes[x] - _COMPARED_SIZE)), settings)
        _growth(paths[-1], Path(folder, "copies.uvl"), settings)
        in_xml = {_name_of(each): each for each in files if ".xml" in each.suffixes}
        if twins := {in_xml[_name_of(x)]: x for x in paths if _name_of(x) in in_xml}:
            _beside_twins(twins, settings)
            _growth(list(twins)[-1], Path(folder, "copies.xml"), settings)
