"""Reading the attributes in braces after a feature's name."""

from __future__ import annotations

import math
import re
from typing import Any

from inc2sat._features.expressions import Constraint, read_constraint
from inc2sat._features.limits import DEEPEST_ATTRIBUTES, LONGEST_NUMBER
from inc2sat._features.tokens import Line, quoted

_NUMBER = re.compile(r"-?\.?[0-9]")
_VALUE = "a number, true, false, a string in quotes, a [list] or {attributes}"


def read_attributes(line: Line, constraints: list[Constraint]) -> dict[str, Any]:
    """Read on after the opening brace. The constraints among them go to a list of their own."""
    attributes: dict[str, Any] = {}
    opened: list[dict[str, Any] | list[Any]] = [attributes]
    while opened:
        inner, value = opened[-1], None
        if line.take("}" if isinstance(inner, dict) else "]"):
            opened.pop()
        elif isinstance(inner, list):
            inner.append(value := _value(line))
        elif not _read_constraints(line, constraints):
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


def _read_constraints(line: Line, constraints: list[Constraint]) -> bool:
    if line.take("constraint"):
        constraints.append(read_constraint(line, (",", "}")))
        return True
    if not line.take("constraints"):
        return False
    line.expect("[", "a [list] of constraints")
    while not line.take("]"):
        constraints.append(read_constraint(line, (",", "]")))
        line.take(",")
    return True


def _value(line: Line) -> Any:
    """A list or a mapping comes back empty. Older files put a string in double quotes."""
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
