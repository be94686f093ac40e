"""What each of a problem's questions does with its state. None moves the standing solution."""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._problem.encode.circuit import Parts
from inc2sat._problem.language.nodes import Terms, negated_terms
from inc2sat._problem.language.rules import Moment, Rule
from inc2sat._problem.language.variables import Flag, Ladder
from inc2sat._problem.queries import extremes
from inc2sat._problem.queries.extremes import Window
from inc2sat._problem.session import Session
from inc2sat._problem.smt.assumptions import ask
from inc2sat._problem.smt.building import build, parts_of
from inc2sat._problem.smt.solution import Solution


def windows(session: Session, assumed: Sequence[Parts]) -> dict[str, Window] | None:
    encoding = session.settled()
    integers = encoding.timing.integers
    if encoding.verdict and not (assumed or encoding.timing.owners):
        return dict(zip(integers.names, extremes.windows(encoding, integers), strict=True))
    with encoding.trial(assumed) as is_met:
        found = extremes.windows(encoding, integers) if is_met else None
    return None if found is None else dict(zip(integers.names, found, strict=True))


def bounds(session: Session, terms: Terms, assumed: Sequence[Parts]) -> Window | None:
    encoding, negated = session.settled(), negated_terms(terms)
    with encoding.trial(assumed) as is_met:
        if not is_met:
            return None
        return extremes.least(encoding, terms), -extremes.least(encoding, negated)


def forced(session: Session, assumed: Sequence[Parts]) -> dict[str, int] | None:
    encoding = session.settled()
    with encoding.trial(assumed) as is_met:
        if not is_met:
            return None
        integers = encoding.timing.integers
        fixed: dict[Flag | Ladder, int] = dict(extremes.fixed_flags(encoding).items())
        pairs = zip(integers.ladders, extremes.windows(encoding, integers), strict=True)
        fixed |= {ladder: low for ladder, (low, high) in pairs if low == high}
    return {each.name: fixed[each] for each in sorted(fixed, key=lambda each: each.born)}


def minimise(
    session: Session, terms: Terms, assumed: Sequence[Parts], found: list[Solution]
) -> Moment:
    """Keep the best solution so far in `found`, where it survives the time limit."""
    encoding = session.settled()
    with encoding.trial(assumed) as is_met:
        for _ in extremes.improvements(encoding, terms) if is_met else ():
            found[:] = [encoding.standing()]
    return session.moment


def entails(
    session: Session, assumed: list[Parts], opposites: list[list[Parts]]
) -> tuple[bool, bool, Moment]:
    """Return whether the assumptions can hold, and whether they rule out all of the opposites."""
    encoding = session.settled()
    is_met = ask(encoding, assumed) is not None
    is_entailed = not (is_met and any(ask(encoding, assumed + each) for each in opposites))
    return is_met, is_entailed, session.moment


def relax(
    session: Session, rules: list[Rule] | None, assumed: Sequence[Parts]
) -> list[Rule] | None:
    """Work in an encoding of its own, which starts without the rules that may go."""
    everything, searches = session.moment.rules(), session.searches
    optional = dict.fromkeys(everything if rules is None else rules)
    for rule in optional:
        session.check_in_force(rule)
    if session.encoding.verdict and session.ask(assumed)[0] is not None:
        return []
    firm = [rule for rule in everything if rule not in optional]
    seed = session.encoding.standing().value
    encoding = build(session.variables(), firm, 0, searches, session.clock, seed)
    encoding.suppose(assumed)
    if not encoding.settle():
        return None
    dropped = []
    for rule in optional:
        session.clock.check()
        if not encoding.attempt([parts_of(rule, searches)]):
            dropped.append(rule)
    return dropped
