"""Telling why some rules conflict, or force something, in the user's names and labels."""

from __future__ import annotations

from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from inc2sat._clock import Clock
from inc2sat._explain.cases import Split, TooInvolved, listed, tell
from inc2sat._explain.story import Branch, Step, Story, abridged
from inc2sat._problem.explain.deduction import (
    Conflict,
    Deduction,
    Fact,
    Source,
    as_source,
)
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.disjunctive import NoOverlap
from inc2sat._problem.language.nodes import Goal
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.language.variables import IntVar
from inc2sat._problem.language.walks import bottom_up, conjuncts, flattened, smallest_conjuncts
from inc2sat._text import plain

_LOOKS_AHEAD = 1500  # rules, over all the splits that are tried
_MOST_LISTED = 40
_MOST_BEFORE_A_GIST = 6
_MOST_NAMED = 3
_LEADS = {"rule": "We know that", "assumption": "We assume that", "supposition": "Suppose that"}


def narrate(
    rules: list[Rule], assumptions: list[Condition], conclusion: Condition | None, clock: Clock
) -> Story:
    return tell(_headline(assumptions, conclusion), _prover(rules, assumptions, conclusion, clock))


def narrate_overload(
    rules: list[Rule], assumptions: list[Condition], conclusion: Condition | None, clock: Clock
) -> Story | None:
    """The same, but only if the whole story is that one machine has too much work."""
    nodes = (node for rule in rules for node in bottom_up(rule._condition._node))
    if not any(isinstance(node, NoOverlap) for node in nodes):
        return None
    prover = _prover(rules, assumptions, conclusion, clock)
    prover.most_cases = 0
    story = tell(_headline(assumptions, conclusion), prover)
    return story if len(story.branches) == 1 and prover.has_overload else None


def _prover(
    rules: list[Rule], assumptions: list[Condition], conclusion: Condition | None, clock: Clock
) -> _RuleProver:
    sources = [as_source(each, "assumption", repr(each)) for each in assumptions]
    sources += [as_source(rule._condition, "rule", plain(rule.label)) for rule in _in_order(rules)]
    return _RuleProver(sources, conclusion, clock)


def _in_order(rules: list[Rule]) -> list[Rule]:
    """Put precedences last, and along their chains, so that each is deduced from only once."""
    ends = {}
    for rule in rules:
        terms, _ = rule._condition._node.as_inequality(True) or ({}, 0)
        if sorted(terms.values()) == [-1, 1]:
            ends[rule] = sorted(terms, key=terms.__getitem__)  # the head, then the tail
    sorter: TopologicalSorter[IntVar] = TopologicalSorter()
    for head, tail in ends.values():
        sorter.add(head, tail)
    try:
        ranks = {integer: rank for rank, integer in enumerate(sorter.static_order())}
    except CycleError:
        return rules
    return sorted(rules, key=lambda rule: ranks[ends[rule][1]] if rule in ends else -1)


def _headline(assumptions: list[Condition], conclusion: Condition | None) -> str:
    said = [f'"{each}"' for each in assumptions]
    if conclusion is not None:
        given = f" if we assume {' and '.join(said)}" if 0 < len(said) <= 2 else ""
        return f'The rules require "{conclusion}"{given}.'
    if len(said) > 3:
        return f"These {len(said)} assumptions are not possible together."
    if len(said) > 1:
        return f"{', '.join(said[:-1])} and {said[-1]} are not possible together."
    return f"{said[0]} is not possible." if said else "The rules cannot all be met."


class _Case(NamedTuple):
    sources: list[Source]
    told: set[str]  # the statements that need not be made again
    goal: Goal | None = None  # what to prove, in place of a conflict


class _RuleProver:
    most_cases = 16
    has_overload = False

    def __init__(self, sources: list[Source], conclusion: Condition | None, clock: Clock) -> None:
        self._clock = clock
        self._deduction: Deduction | None = None  # from the sources alone
        self._sources = sources
        self._goals = [None] if conclusion is None else smallest_conjuncts(conclusion._node)

    def openings(self) -> list[_Case]:
        if len(self._goals) > _MOST_LISTED:
            raise TooInvolved
        return [_Case(self._sources, set(), goal) for goal in self._goals]

    def closing(self, has_cases: bool) -> str:
        return "So no case is possible." * has_cases

    def listing(self) -> str:
        names = dict.fromkeys(map(_named, self._sources))
        lines = listed(names, len(names), _MOST_LISTED)
        return "\n".join(["It follows from all of these together:", *lines])

    def examine(self, case: _Case) -> Branch | Split[_Case]:
        """Deduce a goal directly if that can be done, and otherwise refute its opposite."""
        sources, told, goal = case
        if goal is not None:
            if proof := self._direct_proof(goal):
                return proof
            sources = _supposing((goal[0], not goal[1]), sources)
        deduction = Deduction(sources, self._clock)
        try:
            deduction.run()
        except Conflict as conflict:
            self.has_overload |= conflict.words is not None
            return _ending(conflict, told, sources)
        if not self.most_cases:
            raise TooInvolved
        cause, options, facts = _best_split(deduction, sources, self._clock)
        steps = _opening(sources, told) + _steps(facts, told)
        inner = [_supposing(option, sources) for option in options]
        cases = [(each[0].label, _Case(each, told | {each[0].label})) for each in inner]
        return Split(cause, cases, lambda: steps)

    def _direct_proof(self, goal: Goal) -> Branch | None:
        if self._deduction is None:
            self._deduction = Deduction(self._sources, self._clock)
            self._deduction.run()
        facts = self._deduction.refute((goal[0], not goal[1]))
        if facts is None:
            return None
        steps = _steps(facts, set())
        return Branch(
            "given", steps or [Step(f"{_described(goal)} in any case", "", lead="We know that")], ""
        )


def _supposing(goal: Goal, sources: list[Source]) -> list[Source]:
    return [Source(goal, "supposition", _described(goal)), *sources]


def _best_split(
    deduction: Deduction, sources: list[Source], clock: Clock
) -> tuple[str, list[Goal], list[Fact]]:
    """Return what leaves cases, those, and the facts behind that. The best all end at once."""
    splits = [
        (_named(source), options, causes) for source, (options, causes) in deduction.choices.items()
    ]
    splits.sort(key=lambda split: len(split[1]))
    for item, _ in deduction.open_cases():
        splits.append(("", [(item, True), (item, False)], []))
    if not splits:
        raise TooInvolved
    for split in splits[: _LOOKS_AHEAD // len(sources)]:
        if all(_ends_at_once(option, sources, clock) for option in split[1]):
            return split
    return splits[0]


def _ends_at_once(option: Goal, sources: list[Source], clock: Clock) -> bool:
    try:
        Deduction([Source(option, "supposition", ""), *sources], clock).run()
    except Conflict:
        return True
    return False


def _opening(sources: list[Source], told: set[str]) -> list[Step]:
    """Return the step that makes the newest supposition, unless it has been told."""
    if not sources or sources[0].kind != "supposition" or sources[0].label in told:
        return []
    told.add(sources[0].label)
    return [Step(sources[0].label, "", lead=_LEADS["supposition"])]


def _ending(conflict: Conflict, told: set[str], sources: list[Source]) -> Branch:
    steps = _opening(sources, told)
    if conflict.cycle:
        steps += _steps(conflict.causes, told) + abridged(list(map(_precedence, conflict.cycle)))
        length = sum(each.weight for each in conflict.cycle)
        ending = f"these lags form a cycle, in which each would have to come {length} after itself"
        return Branch("given", steps, ending)
    if conflict.words:
        steps += _summed_up(conflict.causes, conflict.words[0], told)
        return Branch("given", steps, f"{_named(conflict.source)} {conflict.words[1]}")
    if conflict.fact is None:
        return Branch(
            "given",
            steps + _steps(conflict.causes, told),
            f"{_named(conflict.source)} cannot be met",
        )
    reached, other = conflict.fact, conflict.causes[0]
    if other.source is not None and (
        _is_stated(reached) or (reached.sign < 0 < other.sign and not _is_stated(other))
    ):
        reached, other = other, reached
    if other.source is None:
        side = "more" if other.sign < 0 else "less"
        ending = f"{plain(other.variable.name)} is never {side} than {other.sign * other.least}"
    elif not _is_stated(other) or other.source.kind == "supposition":
        steps += _steps([other], told)
        ending = f"we already have that {_said(other)}"
    elif other.source.kind == "rule":
        ending = f"{_named(other.source)} says that {_said(other)}"
    else:
        ending = f"we also assume that {_said(other)}"
    return Branch("given", steps + _steps([reached], told), ending)


def _is_stated(fact: Fact) -> bool:
    """Whether a fact needs no other, so that its source says it outright."""
    return all(cause.source is None for cause in fact.causes) and not fact.pushed_by


def _leading_to(facts: list[Fact], told: set[str]) -> list[Fact]:
    """Return some facts and their causes in order, without those that have been told."""
    needed, stack = set(), list(facts)
    while stack:
        fact = stack.pop()
        if fact not in needed and fact.source is not None and _said(fact) not in told:
            needed.add(fact)
            stack += fact.causes
    return sorted(needed, key=lambda each: each.serial)


def _steps(facts: list[Fact], told: set[str]) -> list[Step]:
    steps = []
    for fact in _leading_to(facts, told):
        assert fact.source is not None
        told.add(_said(fact))
        follows = any(cause.source for cause in fact.causes)
        is_own = fact.source.kind != "rule" and _is_stated(fact)
        lead = _LEADS[fact.source.kind if is_own else "rule"]
        if follows or fact.source.kind == "supposition":
            lead = "Then"
        steps.append(Step(_said(fact), "" if is_own else _named(fact.source), lead=lead))
    return abridged(steps)


def _summed_up(facts: list[Fact], gist: str, told: set[str]) -> list[Step]:
    """Return the steps to some facts and then their gist. Many steps give way to their rules."""
    needed, reason = _leading_to(facts, told), ""
    if len(needed) > _MOST_BEFORE_A_GIST:
        stated = [each for each in needed if _is_stated(each)]
        facts = stated if len(stated) <= _MOST_BEFORE_A_GIST else []
        sources = (each.source for each in needed if each.source and each not in facts)
        reason = _all_named(list(sources))
    steps = _steps(facts, told)
    return [*steps, Step(gist, reason, lead="Then" if steps or told else _LEADS["rule"])]


def _all_named(sources: list[Source]) -> str:
    """Return a phrase that names the first few of some rules and assumptions."""
    names = list(dict.fromkeys(map(_named, sources)))
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _precedence(fact: Fact) -> Step:
    assert fact.pushed_by is not None and fact.source is not None
    tail, head = [fact.pushed_by.variable, fact.variable][:: fact.sign]
    weight = f" {'+' if fact.weight > 0 else '-'} {abs(fact.weight)}" if fact.weight else ""
    text = f"{plain(head.name)} is at least {plain(tail.name)}{weight}"
    return Step(text, _named(fact.source), lead="We know that")


def _said(fact: Fact) -> str:
    return fact.variable.statement(fact.sign > 0, fact.sign * fact.least)


def _named(source: Source) -> str:
    if source.kind == "supposition":
        return "what we supposed"
    return f'the {source.kind} "{source.label}"'


def _described(goal: Goal, depth: int = 0) -> str:
    parts = conjuncts(goal)
    node, holds = parts[0] if len(parts) == 1 else goal
    if (statement := node.describe(holds)) is not None:
        return statement
    for is_conjunction, word in ((True, " and "), (False, " or ")):
        parts = flattened((node, holds), is_conjunction)
        if 1 < len(parts) <= 4 and depth < 2:
            text = word.join(_described(part, depth + 1) for part in parts)
            return f"({text})" if depth else text
    raise TooInvolved
