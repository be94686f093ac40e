"""The saved form of a problem, which its pickles hold too.

Version 3 is a JSON object of `format`, `version`, `search`, `time_limit`, `level`, `variables` and
`rules`. A variable has its `name` and its `value` in the standing solution. An integer also has a
`range` of start, stop and step, or `stretches`, each a first and a last value, or else it is `like`
an earlier integer that has the same stretches. A number that a double could not hold is a string.

A rule has its `label`, which is null if it is just the text, and the `level` of its scope. Then
come its condition's `text`, that `condition` as a list of nodes, and a `checksum` that ties the two
together. A node names earlier ones by their places from 0, and the last node is the whole:

    ["is", name]    ["at most", {name: factor}, bound]    ["not", place]
    ["all", places]    ["any", places]    ["at most one", places]
    ["count at most", places, bound]    ["no overlap", [[{name: factor}, offset, length], ...]]
    ["optional no overlap", [[{name: factor}, offset, length, place of its presence or null], ...]]

The checksum is the CRC-32, in hexadecimal, of `json.dumps([text, condition], sort_keys=True)`.
If an editor has normalised the file's Unicode, the checksums tell how to restore the spelling.

Version 2 lacks the last kind of node. A problem that has none is written as version 2, which
release 0.3 can read. Version 1 also has no checksums and no null labels, and writes every integer
as a number.
"""

from __future__ import annotations

import json
from binascii import crc32
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import filterfalse, pairwise
from typing import Any, NamedTuple
from unicodedata import is_normalized, normalize

from inc2sat._base.clock import as_time_limit
from inc2sat._base.errors import FormatError, shown
from inc2sat._base.text import exact, plain
from inc2sat._engine.storage.literals import CAPACITY
from inc2sat._problem.encode.circuit import boolean_clause
from inc2sat._problem.encode.comparisons import as_difference
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.disjunctive import OptionalNoOverlap
from inc2sat._problem.language.logic import Any as AnyOf
from inc2sat._problem.language.nodes import (
    LARGEST_EXACT,
    Reader,
    Writer,
    load_nodes,
    save_nodes,
    variables_of,
)
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.language.variables import (
    BoolVar,
    Domains,
    Intervals,
    IntVar,
    Literal,
    Variable,
)

_FORMAT = "inc2sat problem"
_VERSION = 3
_MOST_EMPTY_SCOPES = 10_000_000
_MERGED = "an editor that normalises Unicode (to NFC or NFD) can make two names one"
_SORTED_JSON = json.JSONEncoder(sort_keys=True, check_circular=False).encode


class Contents(NamedTuple):
    searches: bool
    time_limit: float | None
    level: int
    values: dict[Variable, int]
    rules: Sequence[Rule]


def to_data(contents: Contents) -> dict[str, Any]:
    limit, firsts = contents.time_limit, dict[int, IntVar]()
    rules = list(map(_rule_data, contents.rules))
    kinds = {node[0] for rule in rules for node in rule["condition"]}
    return {
        "format": _FORMAT,
        "version": _VERSION if OptionalNoOverlap.saved_as in kinds else 2,
        "search": contents.searches,
        "time_limit": None if limit == float("inf") else limit,
        "level": contents.level,
        "variables": [_variable_data(*each, firsts) for each in contents.values.items()],
        "rules": rules,
    }


def _variable_data(variable: Variable, value: int, firsts: dict[int, IntVar]) -> dict[str, Any]:
    """`firsts` maps the `id` of some intervals to the first integer that has them."""
    data: dict[str, Any] = {"name": exact(variable.name), "value": Writer.integer(value)}
    if isinstance(variable, IntVar) and variable.intervals:
        if (first := firsts.setdefault(id(variable.intervals), variable)) is variable:
            data["stretches"] = [list(map(Writer.integer, each)) for each in variable.intervals]
        else:
            data["like"] = exact(first.name)
    elif isinstance(variable, IntVar):
        data["range"] = list(map(Writer.integer, (variable.low, variable.high + 1, variable.step)))
    return data


def variable_data(variable: Variable) -> dict[str, Any]:
    """Return a variable by itself, as a pickle holds one that has been removed."""
    return _variable_data(variable, variable.low if isinstance(variable, IntVar) else False, {})


def parse_variable(data: Any) -> Variable:
    return _parse_variable(0, data, _VERSION, Domains(), {})[0]


def _rule_data(rule: Rule) -> dict[str, Any]:
    data = condition_data(rule._condition)
    label = None if rule._label is None else exact(rule._label)
    return {"label": label, "level": rule._level, **data, "checksum": _checksum(data)}


def _checksum(data: dict[str, Any]) -> str:
    return f"{crc32(_SORTED_JSON(_checked(data)).encode()):08x}"


def _checked(data: dict[str, Any]) -> list[Any]:
    return [data["text"], data["condition"]]


def condition_data(whole: Condition) -> dict[str, Any]:
    return {"text": repr(whole), "condition": save_nodes(whole._node)}


def to_text(data: dict[str, Any]) -> Iterator[str]:
    """Yield JSON in which each variable and each rule has a line."""
    for count, (key, value) in enumerate(data.items()):
        yield f'{"," if count else "{"}\n "{key}": '
        if isinstance(value, list) and value:
            for index, item in enumerate(value):
                yield f"{',' if index else '['}\n  {_dumped(item)}"
            yield "\n ]"
        else:
            yield _dumped(value)
    yield "\n}\n"


def _dumped(value: object) -> str:
    """Letters of any script stay as they are, and what could steer a display is escaped."""
    text = json.dumps(value, ensure_ascii=False)
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else json.dumps(char)[1:-1] for char in text)


def from_text(text: bytes, name: str) -> Any:
    try:
        return parse_json(text)
    except (ValueError, RecursionError) as error:
        raise FormatError(f"{name}: this is no saved problem, or it is damaged ({error})") from None


def parse_json(text: str | bytes) -> Any:
    """It raises `ValueError` or `RecursionError`."""
    return json.loads(text, object_pairs_hook=_without_repeats, parse_float=_number)


def is_saved_problem(data: Any) -> bool:
    return isinstance(data, dict) and data.get("format") == _FORMAT


def _number(text: str) -> float:
    """Some tools write 41 as 41.0, and 1000000 as 1e6."""
    number = float(text)
    return int(number) if number.is_integer() and abs(number) <= LARGEST_EXACT else number


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        raise _repeated("an object has the key {} twice", [key for key, _ in pairs])
    return data


def _repeated(complaint: str, names: list[str]) -> ValueError:
    [(name, _)] = Counter(names).most_common(1)
    return ValueError(complaint.format(shown(name)) + ("" if name.isascii() else f"; {_MERGED}"))


def from_data(data: Any, owner: object, name: str) -> Contents:
    if not is_saved_problem(data):
        may_be_choices = isinstance(data, dict) and "format" not in data
        advice = "; if these are choices, give them to --assume or read_choices" * may_be_choices
        raise FormatError(f"{name}: this is no saved problem{advice}")
    if type(data.get("version")) is int and data["version"] > _VERSION:
        raise FormatError(
            f"{name}: this problem has format version {shown(data['version'])}, newer than the "
            f"{_VERSION} that this release reads: upgrade inc2sat"
        )
    try:
        contents = _parse(data, owner)
        if data["version"] > 1 and not all(map(_is_intact, data["rules"])):
            contents = _parse(_as_saved(data, contents.rules), owner)
        return contents
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise FormatError(f"{name}: this saved problem is damaged: {error}") from None


def _is_intact(rule: dict[str, Any]) -> bool:
    return bool(_field(rule, "checksum", str) == _checksum(rule))


def _as_saved(data: dict[str, Any], rules: Sequence[Rule]) -> Any:
    """Undo the normalising of a file's Unicode, or else refuse a rule whose checksum is wrong.

    If the text is now decomposed, it was composed, and the other way round. That does not hold for
    the rules that are intact, so those and their variables keep their spelling.
    """
    kept, altered = set[str](), []
    for entry, rule in zip(data["rules"], rules, strict=True):
        if _is_intact(entry):
            kept.update(each.name for each in variables_of(rule._condition._node))
            kept.update((entry["text"], entry.get("label")))
        else:
            altered.append(_checked(entry))
    is_decomposed = is_normalized("NFD", _dumped(altered))

    def spelt(text: str) -> str:
        return text if text in kept else normalize("NFC" if is_decomposed else "NFD", text)

    restored = _respelt(data, spelt)
    if edited := next(filterfalse(_is_intact, restored["rules"]), None):
        raise ValueError(_edited(edited))
    return restored


def _respelt(item: Any, spelt: Callable[[str], str]) -> Any:
    if isinstance(item, dict):
        return {spelt(key): _respelt(value, spelt) for key, value in item.items()}
    if isinstance(item, list):
        return [_respelt(each, spelt) for each in item]
    return spelt(item) if isinstance(item, str) else item


def _edited(rule: dict[str, Any]) -> str:
    complaint = (
        f"the text or the condition of the rule {shown(rule['text'])} has been edited; only "
        "its label may be, so to change the rule, retract it and require another"
    )
    if _dumped(_checked(rule)).isascii():
        return complaint
    return (
        f"{complaint}. If nobody has edited it, an editor has normalised the file's Unicode (to "
        "NFC or NFD), and the names had a mixed or rare spelling that cannot be restored"
    )


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


def _field(data: Any, key: str, kind: type) -> Any:
    if not isinstance(data, dict) or key not in data:
        raise ValueError(f"{key!r} is missing from {shown(data)}")
    if type(data[key]) is not kind:
        raise ValueError(f"{key!r} cannot be {shown(data[key])}")
    return data[key]


def _integer(item: object, version: int) -> int:
    if version > 1 and type(item) is int and abs(item) > LARGEST_EXACT:
        raise ValueError(f"a tool may have rounded {shown(item)}: write such a number in quotes")
    return Reader.integer(item)


def _integers(items: Any, count: int, version: int) -> list[int]:
    if not isinstance(items, list) or len(items) != count:
        raise ValueError(f"expected {count} integers, not {shown(items)}")
    return [_integer(each, version) for each in items]


def _parse(data: dict[str, Any], owner: object) -> Contents:
    version = _field(data, "version", int)
    _require(version >= 1, "its version is unknown")
    _require("time_limit" in data, "'time_limit' is missing")
    entries = enumerate(_field(data, "variables", list))
    domains, stretches = Domains(), dict[str, Intervals]()
    values = dict(_parse_variable(*each, version, domains, stretches) for each in entries)
    variables = {variable.name: variable for variable in values}
    if len(variables) < len(values):
        raise _repeated("two variables have one name, {}", [each.name for each in values])
    rules = [_parse_rule(each, variables, owner, version) for each in _field(data, "rules", list)]
    levels = [0, *(rule._level for rule in rules), _field(data, "level", int)]
    _require(levels == sorted(levels), "its scopes do not nest")
    _require(levels[-1] <= min(len(rules) + _MOST_EMPTY_SCOPES, CAPACITY), "it has too many scopes")
    limit = as_time_limit(data["time_limit"])
    return Contents(_field(data, "search", bool), limit, levels[-1], values, rules)


def _parse_variable(
    index: int, data: Any, version: int, domains: Domains, stretches: dict[str, Intervals]
) -> tuple[Variable, int]:
    name = _field(data, "name", str)
    if "range" in data:
        integer = IntVar(name, index, range(*_integers(data["range"], 3, version)))
    elif "stretches" in data:
        pairs = [_integers(each, 2, version) for each in _field(data, "stretches", list)]
        is_rising = all(one[1] < other[0] for one, other in pairwise(pairs))
        _require(is_rising and all(low <= high for low, high in pairs), "stretches must rise")
        stretches[name] = domains.shared([(low, high) for low, high in pairs])
        integer = IntVar(name, index, stretches[name])
    elif "like" in data:
        _require(
            _field(data, "like", str) in stretches, f"{shown(name)} is like no earlier integer"
        )
        integer = IntVar(name, index, stretches[data["like"]])
    else:
        return BoolVar(name, index), _field(data, "value", bool)
    value = _integer(data.get("value"), version)
    if not integer.has(value):
        raise ValueError(f"{shown(name)} cannot have its value")
    return integer, value


def _parse_rule(data: Any, variables: dict[str, Variable], owner: object, version: int) -> Rule:
    condition = parse_condition(data, variables, owner)
    if version == 1:
        label = _field(data, "label", str)
        return Rule(condition, None if label == data["text"] else label, _field(data, "level", int))
    label = None if data.get("label") is None else _field(data, "label", str)
    return Rule(condition, label, _field(data, "level", int))


def parse_condition(data: Any, variables: dict[str, Variable], owner: object) -> Condition:
    """A condition that is simple gets its numbers back, so that it takes the short way again."""
    node = load_nodes(_field(data, "condition", list), variables)
    condition = Condition(owner, plain(_field(data, "text", str)), node)
    if inequality := node.as_inequality(True):
        condition._difference = as_difference(*inequality)
    elif len(node.operands) <= 2 and (literals := boolean_clause(node)):
        numbers = list(map(_number_of, literals))
        if isinstance(node, AnyOf):
            condition._clause = numbers[0], numbers[-1]
        else:
            condition._literal = numbers[0]
    return condition


def _number_of(literal: Literal) -> int:
    assert isinstance(literal.variable, BoolVar)
    return (literal.variable.index + 1) * (1 if literal.above else -1)
