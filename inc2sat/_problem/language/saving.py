"""A condition's nodes as JSON holds them. `storage` describes the format."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

from inc2sat._errors import shown
from inc2sat._problem.language.nodes import KINDS, Node
from inc2sat._problem.language.variables import BoolVar, IntVar, Variable
from inc2sat._problem.language.walks import bottom_up

_Variable = TypeVar("_Variable", BoolVar, IntVar)


def save_nodes(root: Node) -> list[list[Any]]:
    places = {node: place for place, node in enumerate(bottom_up(root))}
    return [[node.saved_as, *node.save(places)] for node in places]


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
        if type(item) is not int:
            raise ValueError
        return item
