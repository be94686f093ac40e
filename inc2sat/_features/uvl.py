"""Parsing one UVL file: its tokens, sections, indented tree, attributes and constraints."""

from __future__ import annotations

import math
import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NoReturn

from inc2sat._base.errors import FormatError
from inc2sat._base.text import in_quotes, listed_briefly, suggestion
from inc2sat._features.document import (
    DEEPEST_ATTRIBUTES,
    DEEPEST_BRACKETS,
    LONGEST_NAME,
    LONGEST_NUMBER,
    Constraint,
    Document,
    Expression,
    Import,
    Operation,
    WrittenFeature,
    WrittenGroup,
    check_depth,
    check_name,
    quoted,
    refuse,
)

_SPACES = " \t\f\xa0"
_CURLY_QUOTES = "\u2018\u2019\u201c\u201d\u201e"
# The grammar has a few letters beyond ASCII. Here a name may be in any script.
_FOREIGN = rf"[^\x00-\xa0\s\ufeff\u200b{_CURLY_QUOTES}]"
_TOKEN = re.compile(
    rf"""[{_SPACES}]*(
        (?:[A-Za-z_]|{_FOREIGN})[^\x00-"$&(-/:<->@\[\]^`{{-\xa0\s\ufeff\u200b{_CURLY_QUOTES}]*
        | \n[{_SPACES}]* | "[^"\n]*" | '[^'\n]*' | //[^\n]* | /\*.*?\*/ | /\*
        | <=> | => | <?-> | [=!<>]= | && | \|\| | \.\.
        | -?(?:[0-9]*\.)?[0-9]+(?:[eE][-+]?[0-9]+)? | .
    )""",
    re.VERBOSE | re.DOTALL,
)
_NAME = re.compile(rf'[A-Za-z_]|{_FOREIGN}|".')
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_SPECIAL = frozenset("\n/()[]{}\"'" + _CURLY_QUOTES)

_STRENGTHS = {"(": 0, "<=>": 1, "=>": 2, "|": 3, "&": 4, "!": 5}
_BINARY = frozenset(_STRENGTHS) - {"(", "!"}
_COMPARISONS = frozenset(["==", "!=", "<", "<=", ">", ">="])
_FUNCTIONS = frozenset(["sum", "avg", "len", "floor", "ceil"])
_SPELLINGS = {
    **dict.fromkeys(["&&", "and"], "&"),
    **dict.fromkeys(["||", "or"], "|"),
    **dict.fromkeys(["->", "implies", "requires"], "=>"),
    **dict.fromkeys(["<->", "iff", "="], "<=>"),
    "excludes": "=> !",
    "~": "!",
}
BOOLEAN_ONLY = "inc2sat reads only the Boolean level of UVL"
_QUOTE_IT = "a name needs double quotes if it starts with a digit, or has spaces or signs"
_NUMBER = re.compile(r"-?\.?[0-9]")
_VALUE = "a number, true, false, a string in quotes, a [list] or {attributes}"

_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_GROUPS = ("mandatory", "optional", "alternative", "or")
_TYPES = ("Boolean", "Integer", "Real", "String")
_LEVELS = [
    major + minor
    for major, minors in {
        "Boolean": [".group-cardinality"],
        "Arithmetic": [".feature-cardinality", ".aggregate-function"],
        "Type": [".string-constraints"],
    }.items()
    for minor in ("", ".*", *minors)
]
_TAB_WIDTHS = (8, 4, 2)
_LONGEST_LIST = 100  # characters


# From text to lines of tokens. Within brackets, a line goes on past its end.


class _Line:
    """The tokens of one logical line, and how far they have been read. The last one is empty."""

    __slots__ = ("_breaks", "file", "indent", "number", "place", "tokens")

    def __init__(self, file: str, number: int, indent: str) -> None:
        self.file = file
        self.number = number
        self.indent = indent
        self.tokens: list[str] = []
        self.place = 0
        self._breaks: list[int] = []  # for each line break within it, the tokens before that

    def note_breaks(self, count: int) -> None:
        self._breaks += [len(self.tokens)] * count

    def number_here(self) -> int:
        return self.number + bisect_right(self._breaks, self.place) if self._breaks else self.number

    def peek(self) -> str:
        return self.tokens[self.place]

    def take(self, token: str) -> bool:
        """Pass over the next token if it is this one."""
        is_next = self.tokens[self.place] == token
        self.place += is_next
        return is_next

    def expect(self, token: str, wanted: str) -> None:
        if not self.take(token):
            self.refuse_token(wanted)

    def word(self, wanted: str) -> str:
        """Read a name without dots, and return it without its quotation marks."""
        token = self.tokens[self.place]
        if not _is_name(token):
            self.refuse_token(wanted)
        name = token.strip('"')
        if "." in name:
            self.refuse(f"the name {quoted(name)} has a dot, which UVL keeps for imported features")
        check_name(self.file, self.number_here(), name)
        self.place += 1
        return name

    def reference(self, wanted: str) -> str:
        """Read a name, or several that are joined by dots."""
        token = self.tokens[self.place]
        is_plain = token.isidentifier() and len(token) <= LONGEST_NAME
        if is_plain and self.tokens[self.place + 1] != ".":  # a short cut for the commonest names
            self.place += 1
            return token
        words = [self.word(wanted)]
        while self.take("."):
            words.append(self.word("a name after the dot"))
        return ".".join(words)

    def refuse(self, cause: str) -> NoReturn:
        refuse(self.file, self.number_here(), cause)

    def refuse_token(self, wanted: str, advice: str = "") -> NoReturn:
        found = quoted(self.peek()) if self.peek() else "the end of the line"
        self.refuse(f"expected {wanted}, but found {found}{advice and '; '}{advice}")


def _is_name(token: str) -> bool:
    return token.isidentifier() or _NAME.match(token) is not None


def _lines_of(text: str, file: str) -> Iterator[_Line]:
    """Yield the lines that have more than comments. The text must end its lines with "\\n"."""
    number, line = 0, _Line(file, 0, "")
    tokens = line.tokens
    opened: list[tuple[str, int]] = []  # brackets, each with its line
    for found in _TOKEN.finditer(f"\n{text}\n"):
        token = found[1]
        first = token[0]
        if first not in _SPECIAL:
            tokens.append(token)
        elif first == "\n":
            number += 1
            if opened:
                line.note_breaks(1)
                continue
            if tokens:
                tokens.append("")
                yield line
            line = _Line(file, number, token[1:])
            tokens = line.tokens
        elif token.startswith(("//", "/*")):
            if token == "/*":
                refuse(file, number, "this comment is never closed with */")
            number += (breaks := token.count("\n"))
            if tokens:
                line.note_breaks(breaks)
            else:
                line.number = number
        else:
            if cause := _fault(token, opened, number):
                refuse(file, number, cause)
            tokens.append(token)
    if opened:
        refuse(file, opened[-1][1], f"this {in_quotes(opened[-1][0])} is never closed")


def _fault(token: str, opened: list[tuple[str, int]], number: int) -> str | None:
    """Keep track of the open brackets, and return what is wrong with a token, if anything is."""
    if len(token) > 1:
        return None
    if token in _CLOSING:
        opened.append((token, number))
        if len(opened) > DEEPEST_BRACKETS:
            return f"brackets nest deeper than the limit of {DEEPEST_BRACKETS:,}"
    elif token in ")]}":
        if not opened:
            return f"this {in_quotes(token)} closes no bracket"
        bracket, since = opened.pop()
        if _CLOSING[bracket] != token:
            return f"{in_quotes(token)} cannot close the {in_quotes(bracket)} of line {since}"
    elif token in _CURLY_QUOTES:
        return f'{token} is a typographic quotation mark; write a straight " instead'
    elif token != "/":
        return f"the quotation mark {token} is not closed on its line"
    return None


# From lines to a document.

_ReadLine = Callable[[_Line], "_ReadLine | None"]  # it returns the reader for the lines below


def parse_uvl(text: str, file: str, warn: Callable[[str], None]) -> Document:
    """Parse a file. If it mixes tabs and spaces, try each of the usual tab widths.

    All the widths that give a tree must give the same one.
    """
    parsers, faults = [], []
    for width in _TAB_WIDTHS:
        parser = _Parser(file)
        try:
            parser.read(text, width)
            parsers.append(parser)
        except FormatError as error:
            faults.append((len(parser.depths), error))
        if not ("\t" in (marks := set("".join(parser.indents))) and len(marks) > 1):
            break
    if not parsers:
        raise max(faults, key=lambda fault: fault[0])[1]
    for number, depth in parsers[0].depths.items():
        if any(other.depths[number] != depth for other in parsers[1:]):
            cause = "the indentation mixes tabs and spaces, so that its meaning depends on the "
            refuse(file, number, cause + "width of a tab; use only one of them")
    if typed := parsers[0].typed:
        warn(f"{file}, line {typed[0].number}: {_about_typed(typed)}")
    return parsers[0].document


def _about_typed(typed: list[WrittenFeature]) -> str:
    """Only arithmetic can use a value, and that has been refused by now."""
    names = listed_briefly([quoted(each.name) for each in typed], "and", _LONGEST_LIST)
    if len(typed) == 1:
        return f"the typed feature {names} is read as a Boolean, since no constraint uses its value"
    return f"the typed features {names} are read as Booleans, since no constraint uses their values"


class _Parser:
    def __init__(self, file: str) -> None:
        self.document = Document(file)
        self.typed: list[WrittenFeature] = []  # those that have a value beside being chosen
        self.depths: dict[int, int] = {}  # by line
        self.indents: set[str] = set()
        self._sections: dict[str, int] = {}
        self._groups: list[WrittenGroup] = []

    def read(self, text: str, tab_width: int) -> None:
        blocks: list[tuple[int, _ReadLine]] = []  # those that are open, each with its column
        below: _ReadLine | None = self._section
        for line in _lines_of(text, self.document.file):
            self.indents.add(line.indent)
            column = len(line.indent.expandtabs(tab_width))
            if not blocks or column > blocks[-1][0]:
                if below is None:
                    line.refuse("wrong indentation: nothing can stand below the line before")
                blocks.append((column, below))
            while column < blocks[-1][0] and len(blocks) > 1:
                blocks.pop()
            if column != blocks[-1][0]:
                line.refuse("wrong indentation: this line is level with none of those around it")
            check_depth(line.file, line.number, len(blocks) // 2)
            self.depths[line.number] = len(blocks)
            below = blocks[-1][1](line)
        self._check_complete()

    def _check_complete(self) -> None:
        for group in self._groups:
            if not group.children:
                refuse(
                    self.document.file,
                    group.number,
                    "this group has no features; indent them below it",
                )
        if not self.document.features:
            cause = "there are no features; a model needs the line 'features', and its root below"
            refuse(self.document.file, self._sections.get("features", 1), cause)

    def _section(self, line: _Line) -> _ReadLine | None:
        keyword = line.peek()
        if keyword not in _SECTIONS:
            advice = suggestion(keyword, _SECTIONS)
            if not advice and self._sections:
                advice = "its indentation may be missing"
            line.refuse_token("a section such as 'features' or 'constraints'", advice)
        if (first := self._sections.setdefault(keyword, line.number)) != line.number:
            line.refuse(f"the section {quoted(keyword)} is on line {first} already")
        line.place += 1
        if keyword == "namespace":
            line.reference("the name of the namespace")
        line.expect("", "the end of the line")
        return {
            "include": _level,
            "imports": self._import,
            "features": self._root,
            "constraints": self._constraint,
        }.get(keyword)

    def _import(self, line: _Line) -> None:
        if any(each in ("..", "/") or "/" in each or "\\" in each for each in line.tokens):
            line.refuse(
                "an import cannot be a path, or lie outside the folder of this file; "
                "write parts.Engine for parts/Engine.uvl"
            )
        alias = path = line.reference("the name of a file")
        if line.take("as"):
            alias = line.reference("an alias")
        _expect_end(line)
        if first := self.document.imports.get(alias):
            line.refuse(f"{quoted(alias)} is imported on line {first.number} already")
        self.document.imports[alias] = Import(path, line.number)

    def _constraint(self, line: _Line) -> None:
        self.document.constraints.append(_read_constraint(line, ("",)))

    def _root(self, line: _Line) -> _ReadLine:
        if self.document.features:
            line.refuse(
                f"{quoted(line.peek().strip(chr(34)))} has the indentation of the root "
                f"{quoted(self.document.root.name)}, and a model has only one"
            )
        return self._feature([], line)

    def _feature(self, siblings: list[WrittenFeature], line: _Line) -> _ReadLine:
        first, second = line.tokens[:2]
        if first in _GROUPS or first == "[" or (first in _SECTIONS and not second):
            line.refuse_token("a feature", "check the indentation, or quote it if it is a name")
        has_type = first in _TYPES and second != "cardinality" and _is_name(second)
        line.place += has_type
        if not _is_name(line.peek()):
            line.refuse_token("a feature's name", _QUOTE_IT)
        name = line.reference("a feature's name")
        if line.peek() == "cardinality":
            line.refuse(f"{quoted(name)} has a feature cardinality, and {BOOLEAN_ONLY}")
        feature = self.document.add_feature(name, line.number)
        feature.is_imported = "." in name
        if has_type and first != "Boolean":
            self.typed.append(feature)
        if line.take("{"):
            feature.attributes = _read_attributes(line, self.document.constraints)
        _expect_end(line)
        siblings.append(feature)
        return partial(self._group, feature)

    def _group(self, parent: WrittenFeature, line: _Line) -> _ReadLine:
        group = WrittenGroup(line.peek(), line.number)
        if line.take("["):
            group.kind, group.cardinality = "cardinality", _cardinality(line)
        elif group.kind not in _GROUPS or not line.take(group.kind):
            line.refuse_token(
                f"a group below {quoted(parent.name)} ({', '.join(_GROUPS)} or [n..m])",
                suggestion(group.kind, _GROUPS) or "check the indentation",
            )
        line.expect("", "the end of the line")
        parent.groups.append(group)
        self._groups.append(group)
        return partial(self._feature, group.children)


def _level(line: _Line) -> None:
    """Check a line of `include`. Unsupported constructs are refused only where they are used."""
    level = "".join(line.tokens)
    if level not in _LEVELS:
        advice = suggestion(level, _LEVELS) or "there are Boolean, Arithmetic and Type"
        line.refuse(f"{quoted(level)} is no level of the language; {advice}")


def _expect_end(line: _Line) -> None:
    if line.peek():
        line.refuse_token("the end of the line", _QUOTE_IT)


def _cardinality(line: _Line) -> tuple[int, int | None]:
    least = _count(line)
    most = (None if line.take("*") else _count(line)) if line.take("..") else least
    line.expect("]", "a cardinality such as [2], [1..3] or [1..*]")
    if most is not None and most < least:
        line.refuse(f"the cardinality [{least}..{most}] ends below its start")
    return least, most


def _count(line: _Line) -> int:
    token = line.peek()
    if not (token.isascii() and token.isdigit() and len(token) <= LONGEST_NUMBER):
        line.refuse_token("a number of features")
    line.place += 1
    return int(token)


def _read_constraint(line: _Line, endings: tuple[str, ...]) -> Constraint:
    """Read up to one of the tokens in `endings`, by the shunting-yard algorithm.

    From the tightest, the operators are !, &, |, => and <=>. As in the published grammar, a chain
    groups from the left: `a => b => c` is `(a => b) => c`.
    """
    tokens, number = line.tokens, line.number_here()
    operands: list[Expression] = []
    signs: list[str] = []
    names: dict[str, int] = {}
    while True:
        while (token := tokens[line.place]) in ("!", "("):
            if token == "!" and signs and signs[-1] == "!":
                signs.pop()
            else:
                signs.append(token)
            line.place += 1
        if not _is_name(token):
            _refuse_in_constraint(line, "a feature's name")
        here, name = line.number_here(), line.reference("a feature's name")
        operands.append(name)
        names.setdefault(name, here)
        while (token := tokens[line.place]) == ")":
            _apply(signs, operands, 1)
            signs.pop()
            line.place += 1
        if token not in _BINARY:
            break
        _apply(signs, operands, _STRENGTHS[token])
        signs.append(token)
        line.place += 1
    _apply(signs, operands, 1)
    if signs or token not in endings:
        _refuse_in_constraint(line, "one of &, |, => and <=>")
    return Constraint(operands[0], number, names)


def _apply(signs: list[str], operands: list[Expression], weakest: int) -> None:
    while signs and _STRENGTHS[signs[-1]] >= weakest:
        sign, right = signs.pop(), operands.pop()
        if sign == "!":
            operands.append(Operation(sign, [right]))
        elif sign in "&|" and isinstance(left := operands[-1], Operation) and left.sign == sign:
            left.operands.append(right)
        else:
            operands[-1] = Operation(sign, [operands[-1], right])


def _refuse_in_constraint(line: _Line, wanted: str) -> NoReturn:
    token, before = line.peek(), line.tokens[line.place - 1]
    if token == "(" and before in _FUNCTIONS:
        line.refuse(f"the function {quoted(before)} is arithmetic, and {BOOLEAN_ONLY}")
    if spelling := _SPELLINGS.get("~" if before.lower() == "not" else token.lower()):
        line.refuse_token(wanted, f"UVL writes that as {spelling}")
    if sign := next(filter(_COMPARISONS.__contains__, line.tokens[line.place :]), None):
        line.refuse(f"the comparison {quoted(sign)} is arithmetic, and {BOOLEAN_ONLY}")
    if token in ("+", "*", "/"):
        line.refuse(f"the operator {quoted(token)} is arithmetic, and {BOOLEAN_ONLY}")
    line.refuse_token(wanted, _QUOTE_IT if re.match(r"[-\w']", token) else "")


def _read_attributes(line: _Line, constraints: list[Constraint]) -> dict[str, Any]:
    """Read the attributes after an opening brace. Constraints among them go to `constraints`."""
    attributes: dict[str, Any] = {}
    opened: list[dict[str, Any] | list[Any]] = [attributes]
    while opened:
        inner, value = opened[-1], None
        if line.take("}" if isinstance(inner, dict) else "]"):
            opened.pop()
        elif isinstance(inner, list):
            inner.append(value := _value(line))
        elif not _take_constraints(line, constraints):
            key = line.word("an attribute's name")
            if key in inner:
                line.refuse(f"the attribute {quoted(key)} is given twice")
            inner[key] = value = True if line.peek() in (",", "}") else _value(line)
        if isinstance(value, dict | list):
            opened.append(value)
            if len(opened) > DEEPEST_ATTRIBUTES:
                line.refuse(f"attributes nest deeper than the limit of {DEEPEST_ATTRIBUTES}")
        elif opened and line.peek() not in ("}", "]"):
            line.expect(",", "a comma or a closing bracket")
    return attributes


def _take_constraints(line: _Line, constraints: list[Constraint]) -> bool:
    if line.take("constraint"):
        constraints.append(_read_constraint(line, (",", "}")))
        return True
    if not line.take("constraints"):
        return False
    line.expect("[", "a [list] of constraints")
    while not line.take("]"):
        constraints.append(_read_constraint(line, (",", "]")))
        line.take(",")
    return True


def _value(line: _Line) -> Any:
    """Read a value. A list or mapping is returned empty, for the caller to fill.

    Older files put a string in double quotes.
    """
    token = line.peek()
    value: Any
    if token in ("{", "["):
        value = {} if token == "{" else []
    elif token in ("true", "false"):
        value = token == "true"
    elif token.startswith(("'", '"')):
        value = token[1:-1]
    elif not _NUMBER.match(token):
        line.refuse_token(_VALUE)
    elif len(token) > LONGEST_NUMBER or math.isinf(float(token)):
        line.refuse(f"the number {quoted(token)} is too long or too large")
    else:
        value = int(token) if token.lstrip("-").isdigit() else float(token)
    line.place += 1
    return value
