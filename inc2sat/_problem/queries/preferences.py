"""Granting as many wishes, or keeping as many rules, as the earlier ones allow."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import repeat
from typing import TypeVar

from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.language.variables import IntVar, Variable
from inc2sat._problem.queries.assuming import at_most, having
from inc2sat._problem.queries.optimisation import Best, least, minimise_losses
from inc2sat._problem.smt.building import build, parts_of
from inc2sat._problem.smt.interface import Smt, Window

_Item = TypeVar("_Item")
_EDGES_AN_ATTEMPT = 256  # about what it costs, beside the edges that it scans
_PASSES_IF_CONDITIONAL = 8  # about what the outer windows then cost


def grant(smt: Smt, wishes: Sequence[Parts]) -> list[bool]:
    """Let each wish hold if the earlier ones allow it, and return which do."""
    if not smt.settle():
        return [False] * len(wishes)
    if (granted := smt.prefer(wishes)) is None:
        level = smt.level()
        granted = _Attempts(smt).keep_each(wishes)
        smt.leave(level)
    return granted


def keep_values(smt: Smt, values: Mapping[Variable, int]) -> list[bool]:
    """Let each variable have its value if the earlier ones allow it, and return which do.

    Then bring each other integer as near to its value as those and the earlier integers allow.
    """
    targets = {each: value for each, value in values.items() if isinstance(each, IntVar)}
    wishes = [having(smt, *each) for each in values.items()]
    if not (targets and smt.settle()):
        return grant(smt, wishes)
    level, attempts = smt.level(), _Attempts(smt)
    others = {each: smt.value(each) for each in smt.integers() if each not in targets}
    smt.move_towards(targets)  # or else each value that is kept might push all later tasks
    granted = attempts.keep_each(wishes)
    attempts.bring_near({each: aim for each, aim in targets.items() if smt.value(each) != aim})
    if others:
        smt.move_towards(others)
    smt.leave(level)
    return granted


class _Attempts:
    """Wishes that are tried in order, each of which stays in a scope if it can hold.

    A refusal can cost a walk along a whole chain. So whenever refusals have cost a pass, it takes
    the outer windows, and from then on it drops without an attempt all that those rule out.
    """

    def __init__(self, smt: Smt) -> None:
        self._smt = smt
        self._windows: dict[int, Window] = {}  # by vertex, and counted from the integer's least
        self._wasted = 0  # edges, since the windows were taken

    def keep_each(self, wishes: Sequence[Parts]) -> list[bool]:
        kept = [False] * len(wishes)

        def unless_ruled_out(place: int) -> Parts | None:
            return None if self._rule_out(wishes[place]) else wishes[place]

        for place, is_kept in self._in_blocks(range(len(wishes)), unless_ruled_out):
            kept[place] = is_kept
        return kept

    def bring_near(self, targets: Mapping[IntVar, int]) -> None:
        """If the nearest value in an integer's outer window can hold, no nearer one can."""
        smt = self._smt

        def in_window(integer: IntVar) -> Parts:
            span = 0, integer.high - integer.low
            low, high = self._windows.get(integer.vertex, span) if integer.vertex else span
            value = max(integer.low + low, min(targets[integer], integer.low + high))
            return having(smt, integer, _nearest_in_domain(integer, value))

        if targets:
            self._take_windows()
        for integer, is_kept in self._in_blocks(targets, in_window):
            if not is_kept:
                before = smt.work()[0]
                smt.attempt([having(smt, integer, _nearest(smt, integer, targets[integer]))])
                self._note_waste(before)

    def _in_blocks(
        self, items: Iterable[_Item], wish_of: Callable[[_Item], Parts | None]
    ) -> Iterator[tuple[_Item, bool]]:
        """Try the wish of each item that has one, and yield whether it is kept.

        The blocks double while they succeed, so that the order does not decide the cost.
        """
        smt, waiting, size = self._smt, deque(items), 1
        while waiting:
            block: dict[_Item, Parts] = {}
            while waiting and len(block) < size:
                smt.clock.step()
                if (wish := wish_of(item := waiting.popleft())) is not None:
                    block[item] = wish
            before = smt.work()[0]
            if smt.attempt(block.values()):
                yield from zip(block, repeat(True))
                size *= 2
                continue
            self._note_waste(before)
            if len(block) == 1:
                yield from zip(block, repeat(False))
            else:
                waiting.extendleft(reversed(block))
            size = max(len(block) // 4, 1)

    def _note_waste(self, before: int) -> None:
        scanned, one_pass = self._smt.work()
        self._wasted += scanned - before + _EDGES_AN_ATTEMPT
        passes = _PASSES_IF_CONDITIONAL if self._smt.has_conditional_constraints() else 1
        if self._wasted > passes * one_pass and self._smt.integers():
            self._take_windows()

    def _take_windows(self) -> None:
        pairs = zip(self._smt.integers(), self._smt.outer_windows(), strict=True)
        self._windows = {x.vertex: (low - x.low, high - x.low) for x, (low, high) in pairs}
        self._windows[0], self._wasted = (0, 0), 0  # a bound is measured from vertex 0

    def _rule_out(self, wish: Parts) -> bool:
        windows = self._windows
        return bool(windows) and any(
            windows[tail][0] + weight > windows[head][1] for tail, head, weight in wish.differences
        )


def _nearest_in_domain(integer: IntVar, value: int) -> int:
    """The value must lie between the integer's least and greatest. A tie goes to the greater."""
    rank = integer.index_at_most(value)
    below, above = integer.value(rank), integer.value(min(rank + 1, integer.last))
    return below if value - below < above - value else above


def _nearest(smt: Smt, integer: IntVar, target: int) -> int:
    values = []
    for sign in (1, -1):
        with smt.trial([at_most(smt, {integer: -sign}, -sign * target)]) as is_met:
            if is_met:
                values.append(sign * least(smt, {integer: sign}))
    return min(values, key=lambda value: abs(value - target))


def correction_set(
    smt: Smt,
    assumed: Sequence[Parts],
    rules: list[Rule],
    optional: Iterable[Rule],
    weights: Mapping[Rule, int] | None,
) -> list[Rule] | None:
    """Return which optional rules have to go for there to be a solution.

    It works in a loop of its own, which starts without them.
    """
    if smt.ask(assumed) is not None:
        return []
    optional = dict.fromkeys(optional)
    firm = [rule for rule in rules if rule not in optional]
    own = build(smt.variables(), firm, smt.searches, smt.clock, smt.standing().value)
    if not (own.settle() and own.attempt(assumed)):
        return None
    if weights is None:
        kept = _Attempts(own).keep_each([parts_of(rule, own) for rule in optional])
    else:
        minimise_losses(own, (), {rule: weights.get(rule, 1) for rule in optional}, best := Best())
        assert best.solution
        kept = [rule._holds(best.solution.value) for rule in optional]
    return [rule for rule, is_kept in zip(optional, kept, strict=True) if not is_kept]
