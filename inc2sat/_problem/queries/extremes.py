"""How far integers can go. All of this needs a settled encoding that has a solution.

The network alone says how far they go under the switches as they stand. Only where other switches
might allow more is the solver asked for something better.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator

from inc2sat._problem.encode.circuit import Parts
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.encode.comparisons import as_arc
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.nodes import AtMost, Terms, total
from inc2sat._problem.language.variables import Flag
from inc2sat._problem.smt.assumptions import ask
from inc2sat._problem.smt.loop import Encoding
from inc2sat._problem.smt.theory import Roster, Timing, Toggle

Window = tuple[int, int]
_EXACT_TRIES = 4


def at_most(terms: Terms, bound: int) -> Parts:
    return clausify(Condition(None, "the goal", AtMost(terms, bound)), False)


def improvements(encoding: Encoding, terms: Terms) -> Iterator[int]:
    """Yield ever lower values of a goal, down to the least. Each is that of the standing solution.

    This leaves scopes open. Without search, the steps grow for as long as they succeed.
    """
    step = 1
    while True:
        is_least = _descend(encoding.timing, terms) and not encoding.timing.owners
        encoding.note_moved()
        encoding.settle()
        yield (best := total(terms, encoding.timing.value))
        if is_least:
            return
        if step == 1 or not encoding.attempt([at_most(terms, best - step)]):
            step = 1
            if not encoding.attempt([at_most(terms, best - 1)]):
                return
        step *= 1 if encoding.searches else 2


def least(encoding: Encoding, terms: Terms) -> int:
    """Return the least value of a goal. This may move the standing solution."""
    level = encoding.level
    best = min(improvements(encoding, terms))
    encoding.pop_to(level)
    encoding.settle()
    return best


def _descend(timing: Timing, terms: Terms) -> bool:
    """Lower a goal as far as the switches allow, or return False if the network cannot tell."""
    network = timing.network
    if len(terms) == 1 and (network.times.has_holes or not all(each.node for each in terms)):
        [(ladder, factor)] = terms.items()
        value = _as_switched(timing, Roster(ladder))[0][factor < 0]
        if not ladder.node:
            timing.move_wide(ladder, value)
            return True
        low = factor * value
    else:
        low = sum(min(factor * each.low, factor * each.high) for each, factor in terms.items())
    tries = 0
    while low < (high := total(terms, timing.value)):
        # Without holes, a conflict says by how much its target was too low.
        target = low if tries < _EXACT_TRIES else (low + high - 1) // 2
        arc = as_arc(AtMost(terms, target))
        if arc is None:
            return False
        number = network.arcs.new(*arc)
        conflicts = network.switch_on(number, ())
        network.arcs.free(number)
        if conflicts:
            low = target + (1 if network.times.has_holes else conflicts[0][1])
        tries += 1
    return True


def _as_switched(timing: Timing, integers: Roster) -> list[Window]:
    """Return the windows under the switches as they stand."""
    found = timing.network.windows(integers.nodes, integers.lows)
    for index, ladder in enumerate(integers.ladders if timing.has_wide else ()):
        if not ladder.node:
            scale = timing.scales.get(ladder)
            cell = scale and (scale.low(scale.place), scale.high(scale.place))
            found[index] = cell or (ladder.low, ladder.high)
    return found


def _as_forced(encoding: Encoding, integers: Roster) -> list[Window]:
    """Return the windows under just the switches that are known to be forced."""
    timing, forced = encoding.timing, set(_known_literals(encoding))
    owners = dict.fromkeys(timing.owners.values())
    for owner in owners:
        if isinstance(owner, Toggle):
            if owner.number not in forced and -owner.number not in forced:
                timing.release(owner)
        else:
            numbers = owner.thresholds.values()
            fewest = bisect_left(numbers, True, key=lambda each: each not in forced)
            most = bisect_left(numbers, True, key=lambda each: -each in forced)
            for arc in timing.bounds(owner, fewest, most):
                timing.network.switch_on(arc, ())
    found = timing.network.windows(integers.nodes, integers.lows)
    timing.follow(owners, encoding.standing().model)
    pairs = zip(integers.ladders, found, strict=True)
    return [window if each.node else (each.low, each.high) for each, window in pairs]


def _known_literals(encoding: Encoding) -> list[int]:
    if encoding.searches and encoding.timing.owners:
        return encoding.solver.propagate()[1]
    return encoding.solver.backbone() or []


def windows(encoding: Encoding, integers: Roster) -> list[Window]:
    """Return each integer's least and greatest value. With switches, this may move the solution."""
    seen = _as_switched(encoding.timing, integers)
    if not encoding.timing.owners:
        return seen
    level, outer = encoding.level, _as_forced(encoding, integers)
    for index, ladder in enumerate(integers.ladders):
        for side, sign in enumerate((1, -1)):
            reached = seen[index][side]
            if reached != outer[index][side] and encoding.attempt(
                [at_most({ladder: sign}, sign * reached - 1)]
            ):
                for _ in improvements(encoding, {ladder: sign}):
                    pass
                encoding.pop_to(level)
                encoding.settle()
                pairs = zip(seen, _as_switched(encoding.timing, integers), strict=True)
                seen = [(min(old[0], new[0]), max(old[1], new[1])) for old, new in pairs]
    return seen


def fixed_flags(encoding: Encoding) -> dict[Flag, bool]:
    """Return the Booleans that have one value in all solutions."""
    known, standing = set(_known_literals(encoding)), encoding.standing()
    fixed, free = {}, set[int]()
    for flag, number in encoding.translator.numbers.items():
        value = bool(standing.value(flag))
        if (number if value else -number) in known:
            fixed[flag] = value
        elif encoding.timing.owners and number not in free:
            other = ask(encoding, [Parts([(flag.atoms[not value],)])])
            if other is None:
                fixed[flag] = value
            else:
                free.update(
                    map(abs, other.model._changes), other.model._differences(standing.model)
                )
    return fixed
