"""How far integers can go. All of this needs a settled loop that has a solution.

The graph alone says how far they go under the switches as they stand. Only where other switches
might allow more is the solver asked for something better.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator

from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.comparisons import as_difference
from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.inequality import LinearInequality
from inc2sat._problem.language.variables import BoolVar, Terms, total
from inc2sat._problem.smt.assumptions import ask
from inc2sat._problem.smt.loop import TheoryLoop
from inc2sat._problem.smt.theory import ActivationLiteral, IntegerColumns, TheorySolver

Window = tuple[int, int]
_EXACT_TRIES = 4


def at_most(terms: Terms, bound: int) -> Parts:
    return clausify(Condition(None, "the goal", LinearInequality(terms, bound)), False)


def improvements(loop: TheoryLoop, terms: Terms) -> Iterator[int]:
    """Yield ever lower values of a goal, down to the least. Each is that of the standing solution.

    This leaves scopes open. Without search, the steps grow for as long as they succeed.
    """
    step = 1
    while True:
        is_least = _descend(loop.theory, terms) and not loop.theory.owners
        loop.note_moved()
        loop.settle()
        yield (best := total(terms, loop.theory.value))
        if is_least:
            return
        if step == 1 or not loop.attempt([at_most(terms, best - step)]):
            step = 1
            if not loop.attempt([at_most(terms, best - 1)]):
                return
        step *= 1 if loop.searches else 2


def least(loop: TheoryLoop, terms: Terms) -> int:
    """Return the least value of a goal. This may move the standing solution."""
    level = loop.level
    best = min(improvements(loop, terms))
    loop.pop_to(level)
    loop.settle()
    return best


def _descend(theory: TheorySolver, terms: Terms) -> bool:
    """Lower a goal as far as the switches allow, or return False if the graph cannot tell."""
    graph = theory.graph
    if len(terms) == 1 and (graph.values.has_holes or not all(each.node for each in terms)):
        [(integer, factor)] = terms.items()
        value = _as_switched(theory, IntegerColumns(integer))[0][factor < 0]
        if not integer.node:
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
        number = graph.constraints.new(*constraint)
        conflicts = graph.activate(number, ())
        graph.constraints.free(number)
        if conflicts:
            low = target + (1 if graph.values.has_holes else conflicts[0][1])
        tries += 1
    return True


def _as_switched(theory: TheorySolver, integers: IntegerColumns) -> list[Window]:
    """Return the windows under the switches as they stand."""
    found = theory.graph.windows(integers.nodes, integers.lows)
    for index, integer in enumerate(integers.integers if theory.has_wide else ()):
        if not integer.node:
            order = theory.orders.get(integer)
            cell = order and (order.low(order.place), order.high(order.place))
            found[index] = cell or (integer.low, integer.high)
    return found


def _as_forced(loop: TheoryLoop, integers: IntegerColumns) -> list[Window]:
    """Return the windows under just the switches that are known to be forced."""
    theory, forced = loop.theory, set(_known_literals(loop))
    owners = dict.fromkeys(theory.owners.values())
    for owner in owners:
        if isinstance(owner, ActivationLiteral):
            if owner.number not in forced and -owner.number not in forced:
                theory.release(owner)
        else:
            numbers = owner.bound_literals.values()
            fewest = bisect_left(numbers, True, key=lambda each: each not in forced)
            most = bisect_left(numbers, True, key=lambda each: -each in forced)
            for constraint in theory.bounds(owner, fewest, most):
                theory.graph.activate(constraint, ())
    found = theory.graph.windows(integers.nodes, integers.lows)
    theory.follow(owners, loop.standing().model)
    pairs = zip(integers.integers, found, strict=True)
    return [window if each.node else (each.low, each.high) for each, window in pairs]


def _known_literals(loop: TheoryLoop) -> list[int]:
    if loop.searches and loop.theory.owners:
        return loop.solver.propagate()
    return loop.solver.backbone()


def windows(loop: TheoryLoop, integers: IntegerColumns) -> list[Window]:
    """Return each integer's least and greatest value. With switches, this may move the solution."""
    seen = _as_switched(loop.theory, integers)
    if not loop.theory.owners:
        return seen
    level, outer = loop.level, _as_forced(loop, integers)
    for index, integer in enumerate(integers.integers):
        for side, sign in enumerate((1, -1)):
            reached = seen[index][side]
            if reached != outer[index][side] and loop.attempt(
                [at_most({integer: sign}, sign * reached - 1)]
            ):
                for _ in improvements(loop, {integer: sign}):
                    pass
                loop.pop_to(level)
                loop.settle()
                pairs = zip(seen, _as_switched(loop.theory, integers), strict=True)
                seen = [(min(old[0], new[0]), max(old[1], new[1])) for old, new in pairs]
    return seen


def fixed_booleans(loop: TheoryLoop) -> dict[BoolVar, bool]:
    """Return the Booleans that have one value in all solutions."""
    known, standing = set(_known_literals(loop)), loop.standing()
    fixed, free = {}, set[int]()
    for boolean, number in loop.translator.numbers.items():
        value = bool(standing.value(boolean))
        if (number if value else -number) in known:
            fixed[boolean] = value
        elif loop.theory.owners and number not in free:
            other = ask(loop, [Parts([(boolean.literals[not value],)])])
            if other is None:
                fixed[boolean] = value
            else:
                free.update(
                    map(abs, other.model._changes), other.model._differences(standing.model)
                )
    return fixed
