"""What each of a problem's questions does with its state. None moves the standing solution."""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._problem.encode.parts import Parts
from inc2sat._problem.language.rules import Rule, Version
from inc2sat._problem.language.variables import BoolVar, IntVar, Terms, negated_terms
from inc2sat._problem.queries import extremes
from inc2sat._problem.queries.extremes import Window
from inc2sat._problem.session import Session
from inc2sat._problem.smt.assumptions import ask
from inc2sat._problem.smt.building import build, parts_of
from inc2sat._problem.smt.solution import Solution


def windows(session: Session, assumed: Sequence[Parts]) -> dict[str, Window] | None:
    loop = session.settled()
    integers = loop.theory.integers
    if loop.verdict and not (assumed or loop.theory.owners):
        return dict(zip(integers.names, extremes.windows(loop, integers), strict=True))
    with loop.trial(assumed) as is_met:
        found = extremes.windows(loop, integers) if is_met else None
    return None if found is None else dict(zip(integers.names, found, strict=True))


def bounds(session: Session, terms: Terms, assumed: Sequence[Parts]) -> Window | None:
    loop, negated = session.settled(), negated_terms(terms)
    with loop.trial(assumed) as is_met:
        if not is_met:
            return None
        return extremes.least(loop, terms), -extremes.least(loop, negated)


def forced(session: Session, assumed: Sequence[Parts]) -> dict[str, int] | None:
    loop = session.settled()
    with loop.trial(assumed) as is_met:
        if not is_met:
            return None
        integers = loop.theory.integers
        fixed: dict[BoolVar | IntVar, int] = dict(extremes.fixed_booleans(loop).items())
        pairs = zip(integers.integers, extremes.windows(loop, integers), strict=True)
        fixed |= {integer: low for integer, (low, high) in pairs if low == high}
    return {each.name: fixed[each] for each in sorted(fixed, key=lambda each: each.index)}


def minimise(
    session: Session, terms: Terms, assumed: Sequence[Parts], found: list[Solution]
) -> Version:
    """Keep the best solution so far in `found`, where it survives the time limit."""
    loop = session.settled()
    with loop.trial(assumed) as is_met:
        for _ in extremes.improvements(loop, terms) if is_met else ():
            found[:] = [loop.standing()]
    return session.version


def entails(
    session: Session, assumed: list[Parts], opposites: list[list[Parts]]
) -> tuple[bool, bool, Version]:
    """Return whether the assumptions can hold, and whether they rule out all of the opposites."""
    loop = session.settled()
    is_met = ask(loop, assumed) is not None
    is_entailed = not (is_met and any(ask(loop, assumed + each) for each in opposites))
    return is_met, is_entailed, session.version


def relax(
    session: Session, rules: list[Rule] | None, assumed: Sequence[Parts]
) -> list[Rule] | None:
    """Work in a loop of its own, which starts without the rules that may go."""
    everything, searches = session.version.rules(), session.searches
    optional = dict.fromkeys(everything if rules is None else rules)
    for rule in optional:
        session.check_in_force(rule)
    if session.loop.verdict and session.ask(assumed)[0] is not None:
        return []
    firm = [rule for rule in everything if rule not in optional]
    warm_start = session.loop.standing().value
    loop = build(session.variables(), firm, 0, searches, session.clock, warm_start)
    loop.suppose(assumed)
    if not loop.settle():
        return None
    dropped = []
    for rule in optional:
        session.clock.check()
        if not loop.attempt([parts_of(rule, searches)]):
            dropped.append(rule)
    return dropped
