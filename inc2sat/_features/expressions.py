"""Parsing what can nest within a line of UVL: constraints, and a feature's attributes."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple, NoReturn

from inc2sat._features.tokens import DEEPEST_ATTRIBUTES, LONGEST_NUMBER, Line, is_name, quoted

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
QUOTE_IT = "a name needs double quotes if it starts with a digit, or has spaces or signs"
_NUMBER = re.compile(r"-?\.?[0-9]")
_VALUE = "a number, true, false, a string in quotes, a [list] or {attributes}"


class Operation(NamedTuple):
    sign: str
    operands: list[Expression]  # & and | have any number


Expression = str | Operation  # a string is a feature's name


class Constraint(NamedTuple):
    expression: Expression
    number: int  # of the line on which it starts
    names: dict[str, int]  # that it uses, each with the first line that has it


def read_constraint(line: Line, endings: tuple[str, ...]) -> Constraint:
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
        if not is_name(token):
            _refuse(line, "a feature's name")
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
        _refuse(line, "one of &, |, => and <=>")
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


def _refuse(line: Line, wanted: str) -> NoReturn:
    token, before = line.peek(), line.tokens[line.place - 1]
    if token == "(" and before in _FUNCTIONS:
        line.refuse(f"the function {quoted(before)} is arithmetic, and {BOOLEAN_ONLY}")
    if spelling := _SPELLINGS.get("~" if before.lower() == "not" else token.lower()):
        line.refuse_token(wanted, f"UVL writes that as {spelling}")
    if sign := next(filter(_COMPARISONS.__contains__, line.tokens[line.place :]), None):
        line.refuse(f"the comparison {quoted(sign)} is arithmetic, and {BOOLEAN_ONLY}")
    if token in ("+", "*", "/"):
        line.refuse(f"the operator {quoted(token)} is arithmetic, and {BOOLEAN_ONLY}")
    line.refuse_token(wanted, QUOTE_IT if re.match(r"[-\w']", token) else "")


def read_attributes(line: Line, constraints: list[Constraint]) -> dict[str, Any]:
    """Read the attributes after an opening brace. Constraints among them go to `constraints`."""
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
