"""How far the integers can go in the constraint graph alone, without asking the SAT solver."""

from __future__ import annotations

from collections.abc import Container

from inc2sat._problem.encode.comparisons import as_difference
from inc2sat._problem.language.variables import (
    Terms,
    total,
)
from inc2sat._problem.smt.interface import Window
from inc2sat._problem.smt.theory import IntegerColumns, TheorySolver

_EXACT_TRIES = 4


def descend(theory: TheorySolver, terms: Terms) -> bool:
    """Lower a goal as far as the active constraints allow, or return False if that is unknown."""
    graph = theory.graph
    if len(terms) == 1 and (graph.values.has_holes or not all(each.vertex for each in terms)):
        [(integer, factor)] = terms.items()
        value = inner_windows(theory, IntegerColumns(integer))[0][factor < 0]
        if not integer.vertex:
            theory.move_wide(integer, value)
            return True
        low = factor * value
    else:
        low = sum(min(factor * each.low, factor * each.high) for each, factor in terms.items())
    tries = 0
    while low < (high := total(terms, theory.value)):
        # Without holes, a conflict says by how much its target was too low.
        target = low if tries < _EXACT_TRIES else (low + high - 1) // 2
        constraint = as_difference(terms, target)
        if constraint is None:
            return False
        conflicts = graph.assume([constraint], ())
        graph.drop_assumed()
        if conflicts:
            low = target + (1 if graph.values.has_holes else conflicts[0][1])
        tries += 1
    return True


def inner_windows(theory: TheorySolver, integers: IntegerColumns) -> list[Window]:
    """Return the windows under the constraints that are active now."""
    found = theory.graph.windows(integers.vertices, integers.lows)
    for index, integer in enumerate(integers.integers if theory.has_wide else ()):
        if not integer.vertex:
            order = theory.orders.get(integer)
            cell = order and (order.low, order.high)
            found[index] = cell or (integer.low, integer.high)
    return found


def outer_windows(theory: TheorySolver, forced: Container[int]) -> list[Window]:
    """Return the windows under just the forced literals."""
    integers = theory.integers
    theory.loosen(forced)
    found = theory.graph.windows(integers.vertices, integers.lows)
    theory.follow_again()
    pairs = zip(integers.integers, found, strict=True)
    return [window if each.vertex else (each.low, each.high) for each, window in pairs]
