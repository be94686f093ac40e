"""A condition's nodes as JSON holds them. `storage` describes the format.

A kind of node enters `KINDS` as its module is imported, so all of those are imported here.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, TypeVar

from inc2sat._base.errors import shown
from inc2sat._base.text import exact
from inc2sat._problem.language import counting, disjunctive, logic  # noqa: F401
from inc2sat._problem.language.nodes import KINDS, Node, bottom_up
from inc2sat._problem.language.variables import BoolVar, IntVar, Variable, text_of

LARGEST_EXACT = 2**53 - 1
_INTEGER = re.compile("-?([0-9]+|0x[0-9a-f]+)")
_Variable = TypeVar("_Variable", BoolVar, IntVar)


def save_integer(number: int) -> int | str:
    """jq and JavaScript read every number as a double, so a large one is written as a string."""
    return number if abs(number) <= LARGEST_EXACT else text_of(number)


def load_integer(item: object) -> int:
    if type(item) is int:
        return item
    if type(item) is str and _INTEGER.fullmatch(item):
        return int(item, 16 if "x" in item else 10)
    raise ValueError(f"expected an integer, not {shown(item)}")


def save_nodes(root: Node) -> list[list[Any]]:
    writer = _Writer(bottom_up(root))
    return [[node.saved_as, *node.save(writer)] for node in writer.places]


def load_nodes(items: list[Any], variables: Mapping[str, Variable]) -> Node:
    """Return the last node, or raise `ValueError`."""
    reader = _Reader(variables)
    for item in items:
        try:
            name, *fields = item
            reader.nodes.append(KINDS[name].load(fields, reader))
        except (ValueError, TypeError, KeyError):
            raise ValueError(
                f"{shown(item)} is no part of a condition over its variables"
            ) from None
    if not items:
        raise ValueError("a condition is empty")
    return reader.nodes[-1]


class _Reader:
    def __init__(self, variables: Mapping[str, Variable]) -> None:
        self._variables = variables
        self.nodes: list[Node] = []

    def node(self, place: object) -> Node:
        if type(place) is not int or not 0 <= place < len(self.nodes):
            raise ValueError
        return self.nodes[place]

    def variable(self, name: object, kind: type[_Variable]) -> _Variable:
        variable = self._variables.get(name) if isinstance(name, str) else None
        if not isinstance(variable, kind):
            raise ValueError
        return variable

    def integer(self, item: object) -> int:
        return load_integer(item)


class _Writer:
    def __init__(self, nodes: list[Node]) -> None:
        self.places = {node: place for place, node in enumerate(nodes)}

    def place(self, operand: Node) -> int:
        return self.places[operand]

    def name(self, variable: Variable) -> str:
        return exact(variable.name)

    def integer(self, number: int) -> int | str:
        return save_integer(number)
