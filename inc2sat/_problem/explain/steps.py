"""From facts to the steps of a story. Facts that differ only in their Boolean share one step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence

from inc2sat._base.text import joined, listed_briefly
from inc2sat._explain.story import KNOWN, Step, abridged
from inc2sat._explain.wording import Setting, all_follow, one_follows
from inc2sat._problem.explain.deduction import Fact, Refutation, Source
from inc2sat._problem.language.variables import BoolVar, IntVar

Told = set[Hashable]  # the keys of the facts and sources that need not be told again
ASSUMED = "You assume that"
_ROOM = 90  # characters, for the labels in one step
_MANY_STEPS = 10  # beyond which even different rules share a step
_MANY_RULES = 3
_MOST_STEPS = 19  # any fewer are as short as their outline with its list of rules


def key_of(item: Fact | Source) -> Hashable:
    if isinstance(item, Source):
        return item.kind, item.label
    return item.variable, item.sign, item.least


def is_stated(fact: Fact) -> bool:
    """Whether a fact needs no other, so that its source says it outright."""
    is_first = all(cause.source is None for cause in fact.causes)
    return is_first and not (fact.pushed_by or fact.refutation)


def setting_of(fact: Fact) -> Setting:
    assert isinstance(fact.variable, BoolVar)
    return fact.variable.setting(fact.sign > 0)


def said(fact: Fact) -> str:
    if isinstance(fact.variable, IntVar):
        return fact.variable.statement(fact.sign > 0, fact.sign * fact.least)
    return one_follows([setting_of(fact)])


def named(sources: Iterable[Source | None]) -> str:
    """Return a phrase that names the first few of some rules and assumptions."""
    labels: dict[str, dict[str, None]] = defaultdict(dict)
    for source in filter(None, sources):
        labels[source.kind][f'"{source.label}"'] = None
    return joined(
        [
            "what we supposed"
            if kind == "supposition"
            else f"the {kind}{'s' * (len(each) > 1)} {listed_briefly(list(each), 'and', _ROOM)}"
            for kind, each in labels.items()
        ]
    )


def leading_to(facts: list[Fact], told: Told) -> list[Fact]:
    """Return some facts and their causes in order, without those that have been told."""
    needed, stack = set(), list(facts)
    while stack:
        fact = stack.pop()
        if fact in needed or fact.source is None or key_of(fact) in told:
            continue
        if not (key_of(fact.source) in told and is_stated(fact)):
            needed.add(fact)
            stack += fact.causes
    return sorted(needed, key=lambda each: each.serial)


def steps_to(facts: list[Fact], told: Told) -> list[Step]:
    needed = leading_to(facts, told)
    told.update(map(key_of, needed))
    steps = [step for group in _in_order(_folded(needed)) for step in _steps_of(group)]
    return abridged(steps, _MOST_STEPS)


def _layers(facts: Sequence[Fact]) -> list[list[Fact]]:
    """Put each fact one layer beyond the furthest of its causes, which come before it."""
    depths: dict[Fact, int] = {}
    layers: dict[int, list[Fact]] = defaultdict(list)
    for fact in facts:
        depths[fact] = 1 + max((depths.get(each, 0) for each in fact.causes), default=0)
        layers[depths[fact]].append(fact)
    return list(layers.values())


def _folded(facts: list[Fact]) -> list[list[Fact]]:
    alone: list[list[Fact]] = []
    alike: dict[Hashable, dict[str, list[Fact]]] = defaultdict(lambda: defaultdict(list))
    for depth, layer in enumerate(_layers(facts)):
        for fact in layer:
            assert fact.source is not None
            if isinstance(fact.variable, BoolVar) and not fact.refutation:
                alike[depth, fact.sign, fact.source.kind][fact.source.label].append(fact)
            else:
                alone.append([fact])
    is_long = len(alone) + sum(map(len, alike.values())) > _MANY_STEPS
    for by_rule in alike.values():
        groups = list(by_rule.values())
        is_merged = is_long and len(groups) >= _MANY_RULES
        alone += [[fact for group in groups for fact in group]] if is_merged else groups
    return sorted(alone, key=lambda group: group[0].serial)


def _in_order(groups: list[list[Fact]]) -> Iterator[list[Fact]]:
    """Keep the order in which they were found, but let each group wait for its causes."""
    places = {fact: place for place, group in enumerate(groups) for fact in group}
    stack, seen = [(place, False) for place in reversed(range(len(groups)))], set()
    while stack:
        place, is_ready = stack.pop()
        if is_ready:
            yield groups[place]
        elif place not in seen:
            seen.add(place)
            causes = {places[x] for fact in groups[place] for x in fact.causes if x in places}
            stack += [(place, True), *((each, False) for each in sorted(causes, reverse=True))]


def _steps_of(group: list[Fact]) -> list[Step]:
    first = group[0]
    assert first.source is not None
    if first.refutation:
        return _backwards(first.refutation)
    statement = said(first)
    if len(group) > 1:
        statement = all_follow([setting_of(each)[0] for each in group], first.sign > 0)
    if (
        first.source.kind == "assumption"
        and isinstance(first.variable, IntVar)
        and is_stated(first)
    ):
        return [Step(statement, lead=ASSUMED)]
    follows = first.source.kind != "rule" or any(x.source for each in group for x in each.causes)
    return [Step(statement, named(each.source for each in group), "Then" if follows else KNOWN)]


def _backwards(refutation: Refutation) -> list[Step]:
    """Tell a refutation from its end, which needs no supposition.

    One of the facts that break the source must be wrong, and so must one of their causes, and so on
    until only the failed literal is left.
    """
    inner, doubted = set(refutation.facts), dict.fromkeys(refutation.causes)

    def step(sources: Iterable[Source | None]) -> Step:
        settings = [(name, not value) for name, value in map(setting_of, doubted)]
        return Step(one_follows(settings), named(sources))

    steps = [step([refutation.source])]
    for layer in reversed(_layers(refutation.facts)[1:]):
        for fact in layer:
            del doubted[fact]
        doubted = {x: None for fact in layer for x in fact.causes if x in inner} | doubted
        steps.append(step(fact.source for fact in layer))
    return steps
