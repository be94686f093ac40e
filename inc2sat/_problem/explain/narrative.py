"""Telling why some rules conflict, or force something, in the user's names and labels.

A story has a headline, the user's own choices, steps made from the facts of a `Deduction`, and the
conflict that ends each branch. Where deduction is stuck, it splits into cases.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from inc2sat._base.clock import Clock
from inc2sat._base.text import counted, joined, listed_briefly, plain
from inc2sat._explain.cases import Split, TooInvolved, listed, tell
from inc2sat._explain.story import KNOWN, SUPPOSED, Branch, Step, Story, abridged, branches_in
from inc2sat._explain.wording import (
    Setting,
    against_a_choice,
    against_a_step,
    all_follow,
    choice_steps,
    demand,
    one_follows,
    proviso,
    refusal,
    supposed,
)
from inc2sat._problem.explain.deduction import (
    Conflict,
    Deduction,
    Fact,
    Prober,
    Refutation,
    Source,
    sources_of,
)
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.disjunctive import NoOverlap
from inc2sat._problem.language.logic import IsTrue, without_negations
from inc2sat._problem.language.nodes import (
    Goal,
    bottom_up,
    conjuncts,
    flattened,
    smallest_conjuncts,
)
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.language.variables import BoolVar, IntVar

_Told = set[Hashable]  # the keys of the facts and sources that need not be told again
_ASSUMED = "You assume that"
_ROOM = 90  # characters, for the labels in one step
_MANY_STEPS = 10  # beyond which even different rules share a step
_MANY_RULES = 3  # the fewest that do so
_MOST_STEPS = 19  # up to which abridging saves nothing, since it adds a list of rules
_MOST_NAMED = 3  # assumptions in a headline
_MOST_OPENINGS = 4  # assumptions about integers told at the start; more are told where used
_MOST_BEFORE_A_GIST = 6  # steps before the summary of an overload
_LOOKS_AHEAD = 3000  # sources, over all the splits that are tried
_MOST_BRANCHES = 8
_MOST_LINES = 30  # of a story that is told whole
_LINES_OF_AN_OUTLINE = 20
_FEWEST_LISTED = 4


def narrate(
    rules: list[Rule], assumptions: list[Condition], conclusion: Condition | None, clock: Clock
) -> Story:
    """Return the story. If it is too long, return its outline and list the rules left unnamed."""
    prover = _RuleProver(rules, assumptions, conclusion, clock)
    story = tell(_headline(assumptions, conclusion), prover)
    story = story._replace(branches=list(map(_as_a_beginning, story.branches)))
    if not story.branches or _lines_of(story) > _MOST_LINES:
        story = Story(story.headline, [_as_a_beginning(prover.outline)])
    elif not any(step.skipped for each in branches_in(story) for step in each.steps):
        return story
    parts = [
        (each.split, each.conflict, *(x.reason for x in each.steps)) for each in branches_in(story)
    ]
    text = "\n".join(map("\n".join, parts))
    labels = dict.fromkeys(f'"{plain(rule.label)}"' for rule in rules)
    if not (unnamed := [label for label in labels if label not in text]):
        return story
    room = max(_LINES_OF_AN_OUTLINE - _lines_of(story), _FEWEST_LISTED)
    count = counted(len(unnamed), "rule" if len(unnamed) == len(labels) else "more rule")
    lines = [
        story.closing,
        f"The whole reason rests on {count}:",
        *listed(unnamed, len(unnamed), room),
    ]
    return story._replace(closing="\n".join(filter(None, lines)))


def narrate_overload(
    rules: list[Rule], assumptions: list[Condition], conclusion: Condition | None, clock: Clock
) -> Story | None:
    """Return the story only if all it says is that one machine has too much work."""
    nodes = (node for rule in rules for node in bottom_up(rule._condition._node))
    if not any(isinstance(node, NoOverlap) for node in nodes):
        return None
    prover = _RuleProver(rules, assumptions, conclusion, clock)
    prover.most_cases = 0
    story = tell(_headline(assumptions, conclusion), prover)
    return story if len(story.branches) == 1 and prover.has_overload else None


def _as_a_beginning(branch: Branch) -> Branch:
    """Reword a first step that starts with "Then", since nothing comes before it."""
    if branch.steps and branch.steps[0].lead == "Then":
        return branch._replace(steps=[branch.steps[0]._replace(lead=KNOWN), *branch.steps[1:]])
    return branch


def _lines_of(story: Story) -> int:
    return sum(len(each.steps) + 1 for each in branches_in(story))


class _Case(NamedTuple):
    sources: list[Source]
    told: _Told
    opening: list[Step]


class _RuleProver:
    """The `Prover` for rules. It deduces a goal directly, or else refutes its opposite."""

    most_cases = 16
    has_overload = False

    def __init__(
        self,
        rules: list[Rule],
        assumptions: list[Condition],
        conclusion: Condition | None,
        clock: Clock,
    ) -> None:
        self._clock = clock
        self._assumptions = assumptions
        self._conclusion = conclusion
        self._sources = [
            x for each in assumptions for x in sources_of(each, "assumption", repr(each))
        ]
        for rule in _in_order(rules):
            clock.step()
            self._sources += sources_of(rule._condition, "rule", plain(rule.label))
        self._prober = Prober()
        self._choices, self._told = _own_choices(assumptions)
        self.outline = Branch(self._choices, "")  # the first branch, without its cases
        self._has_outline = False

    def openings(self) -> list[_Case | Branch]:
        if self._conclusion is None:
            return [
                self._against_the_last_choice() or _Case(self._sources, self._told, self._choices)
            ]
        deduction = self._deduced(self._sources)
        goals = smallest_conjuncts(self._conclusion._node, self._clock)
        proofs = {goal: self._proof(deduction, goal) for goal in goals}
        facts = [fact for proof in proofs.values() for fact in proof or ()]
        others = [goal for goal, proof in proofs.items() if proof is None]
        if len(others) > _MOST_BRANCHES:
            raise TooInvolved
        cases: list[_Case | Branch] = []
        if len(others) < len(goals) or not goals:
            steps = self._choices + _steps_to(facts, self._told)
            always = Step("holds whatever values the variables have", lead="This")
            cases.append(Branch(steps or [always], ""))
        for node, holds in others:
            case = _supposing((node, not holds), _Case(self._sources, self._told, []))
            supposition = Step(case.sources[0].label, lead=SUPPOSED)
            cases.append(case._replace(opening=[*([] if cases else self._choices), supposition]))
        return cases

    def _deduced(self, sources: list[Source]) -> Deduction:
        deduction = Deduction(sources, self._clock)
        deduction.run()
        return deduction

    def _proof(self, deduction: Deduction, goal: Goal) -> list[Fact] | None:
        """If no choice rules a Boolean out, it reads best to suppose that it is chosen."""
        facts, literal = deduction.refute((goal[0], not goal[1])), _as_literal(goal)
        if facts is not None or literal is None or not (self._assumptions or literal[1]):
            return facts
        if fact := self._prober.refute(deduction, literal[0], not literal[1]):
            fact.serial = deduction.work
            return [fact]
        return None

    def _against_the_last_choice(self) -> Branch | None:
        """Tell how the earlier choices rule out the last one, if that is about a Boolean."""
        if len(self._assumptions) < 2 or not self.most_cases:
            return None
        last = self._assumptions[-1]
        if (literal := _as_literal((last._node, True))) is None:
            return None
        sources = [each for each in self._sources if _key_of(each) != ("assumption", repr(last))]
        if (facts := self._proof(self._deduced(sources), (last._node, False))) is None:
            return None
        steps = self._choices + _steps_to(facts, self._told)
        return Branch(steps, against_a_choice(*literal[0].setting(literal[1])))

    def closing(self, has_cases: bool) -> str:
        return "So no case is possible." * has_cases

    def listing(self) -> str:
        return ""

    def examine(self, case: _Case | Branch) -> Branch | Split[_Case | Branch]:
        if isinstance(case, Branch):
            return self._noted(case)
        sources, told, opening = case
        try:
            deduction = self._deduced(sources)
            if not self.most_cases:
                raise TooInvolved
            self._noted(Branch(opening, "", "From here on there are too many cases to tell"), False)
            self._prober.run(deduction)
        except Conflict as conflict:
            self.has_overload |= conflict.words is not None
            branch = _ending(conflict, told)
            return self._noted(branch._replace(steps=opening + branch.steps))
        cause, options, facts = _best_split(deduction, sources, self._clock)
        steps = opening + _steps_to(facts, told)
        lead = f"Now {cause} leaves" if cause else "There are"
        self._noted(Branch(steps, "", f"{lead} {len(options):,} cases, and none is possible"))
        inner = [_supposing(option, case) for option in options]
        return Split(cause, [(each.sources[0].label, each) for each in inner], lambda: steps)

    def _noted(self, branch: Branch, is_final: bool = True) -> Branch:
        if not self._has_outline:
            self.outline, self._has_outline = branch, is_final
        return branch


def _in_order(rules: list[Rule]) -> list[Rule]:
    """Put precedences last, each after those that lead to it, unless they form a cycle.

    Deduction then passes along a chain only once. This order also decides the order of the steps.
    """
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


def _supposing(goal: Goal, case: _Case) -> _Case:
    source = Source(goal, "supposition", _described(goal))
    return _Case([source, *case.sources], case.told | {_key_of(source)}, [])


def _best_split(
    deduction: Deduction, sources: list[Source], clock: Clock
) -> tuple[str, list[Goal], list[Fact]]:
    """Return the rule that leaves several cases, those cases, and the facts that narrowed them.

    It prefers a split in which deduction alone refutes each case, and otherwise takes the smallest.
    """
    splits = [
        (_named([source]), options, causes)
        for source, (options, causes) in deduction.choices.items()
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


def _headline(assumptions: list[Condition], conclusion: Condition | None) -> str:
    settings, others = _sorted_out(assumptions)
    if conclusion is not None:
        setting = _setting(conclusion)
        claim = one_follows([setting]) if setting else f'The rules require "{conclusion}"'
        return claim + proviso(settings, [f'"{each}"' for each in others]) + "."
    if not assumptions:
        return "The rules cannot all be met."
    if len(assumptions) > _MOST_NAMED:
        return f"These {len(assumptions):,} choices are not possible together."
    if not others and (len(settings) > 1 or not settings[0][1]):
        return refusal(settings)
    names = [name if value else f"leaving out {name}" for name, value in settings]
    names += [f'"{each}"' for each in others]
    text = f"{joined(names)} {'are not possible together' if names[1:] else 'is not possible'}."
    return text[0].upper() + text[1:]


def _own_choices(assumptions: list[Condition]) -> tuple[list[Step], _Told]:
    """Return the first steps, and the keys of the assumptions that they tell."""
    settings, others = _sorted_out(assumptions)
    steps, is_brief = choice_steps(settings), len(others) <= _MOST_OPENINGS
    for each in others if is_brief else ():
        statement = each._node.describe(True)
        steps.append(Step(statement or f'"{each}"', lead=_ASSUMED if statement else "You assume"))
    return steps, {("assumption", repr(each)) for each in assumptions if is_brief or _setting(each)}


def _as_literal(goal: Goal) -> tuple[BoolVar, bool] | None:
    node, holds = without_negations(*goal)
    return (node.variable, holds) if isinstance(node, IsTrue) else None


def _setting(condition: Condition) -> Setting | None:
    literal = _as_literal((condition._node, True))
    return literal and literal[0].setting(literal[1])


def _sorted_out(assumptions: list[Condition]) -> tuple[list[Setting], list[Condition]]:
    settings = list(map(_setting, assumptions))
    others = [each for each, setting in zip(assumptions, settings, strict=True) if not setting]
    return list(filter(None, settings)), others


def _ending(conflict: Conflict, told: _Told) -> Branch:
    """Return the last steps of a branch, which lead to a conflict."""
    source = _named([conflict.source])
    if conflict.cycle:
        steps = _steps_to(conflict.causes, told) + abridged(list(map(_precedence, conflict.cycle)))
        length = sum(each.weight for each in conflict.cycle)
        words = f"these lags form a cycle, in which each would have to come {length} after itself"
        return Branch(steps, words)
    if conflict.words:
        steps = _summed_up(conflict.causes, conflict.words[0], told)
        return Branch(steps, f"{source} {conflict.words[1]}")
    if conflict.fact is None:
        is_alone = all(each.source is None for each in conflict.causes)
        words = f"{source} can never be met" if is_alone else f"that breaks {source}"
        return Branch(_steps_to(conflict.causes, told), words)
    reached, other = conflict.fact, conflict.causes[0]
    if other.source is not None and (
        _is_stated(reached) or (reached.sign < 0 < other.sign and not _is_stated(other))
    ):
        reached, other = other, reached
    facts = [reached] if _is_stated(other) else [other, reached]
    reached.serial = max(each.serial for each in facts) + 1
    return Branch(_steps_to(facts, told), _objection(other))


def _objection(fact: Fact) -> str:
    """Say what a step contradicts, as the words after "But"."""
    if fact.source is None:
        side = "more" if fact.sign < 0 else "less"
        return f"{plain(fact.variable.name)} is never {side} than {fact.sign * fact.least}"
    setting = _setting_of(fact) if isinstance(fact.variable, BoolVar) else None
    if not _is_stated(fact):
        return against_a_step(*setting) if setting else f"we already know that {_said(fact)}"
    if fact.source.kind == "supposition":
        return f"we supposed that {supposed(*setting) if setting else _said(fact)}"
    if fact.source.kind == "assumption":
        return against_a_choice(*setting) if setting else f"you assume that {_said(fact)}"
    return f"{_named([fact.source])} {demand(*setting) if setting else f'says that {_said(fact)}'}"


def _summed_up(facts: list[Fact], gist: str, told: _Told) -> list[Step]:
    """Return the steps to some facts and a summary. If the steps are many, only name the rules."""
    needed, reason = _leading_to(facts, told), ""
    if len(needed) > _MOST_BEFORE_A_GIST:
        stated = [each for each in needed if _is_stated(each)]
        facts = stated if len(stated) <= _MOST_BEFORE_A_GIST else []
        reason = _named(each.source for each in needed if each not in facts)
    steps = _steps_to(facts, told)
    return [*steps, Step(gist, reason, "Then" if steps or told else KNOWN)]


def _precedence(fact: Fact) -> Step:
    assert fact.pushed_by is not None and fact.source is not None
    tail, head = [fact.pushed_by.variable, fact.variable][:: fact.sign]
    weight = f" {'+' if fact.weight > 0 else '-'} {abs(fact.weight)}" if fact.weight else ""
    text = f"{plain(head.name)} is at least {plain(tail.name)}{weight}"
    return Step(text, _named([fact.source]), KNOWN)


def _steps_to(facts: list[Fact], told: _Told) -> list[Step]:
    needed = _leading_to(facts, told)
    told.update(map(_key_of, needed))
    steps = [step for group in _after_their_causes(_folded(needed)) for step in _steps_of(group)]
    return abridged(steps, _MOST_STEPS)


def _leading_to(facts: list[Fact], told: _Told) -> list[Fact]:
    """Return some facts and their causes in order, without those that have been told."""
    needed, stack = set(), list(facts)
    while stack:
        fact = stack.pop()
        if fact in needed or fact.source is None or _key_of(fact) in told:
            continue
        if not (_key_of(fact.source) in told and _is_stated(fact)):
            needed.add(fact)
            stack += fact.causes
    return sorted(needed, key=lambda each: each.serial)


def _layers(facts: Sequence[Fact]) -> list[list[Fact]]:
    """Put each fact one layer beyond the furthest of its causes, which come before it."""
    depths: dict[Fact, int] = {}
    layers: dict[int, list[Fact]] = defaultdict(list)
    for fact in facts:
        depths[fact] = 1 + max((depths.get(each, 0) for each in fact.causes), default=0)
        layers[depths[fact]].append(fact)
    return list(layers.values())


def _folded(facts: list[Fact]) -> list[list[Fact]]:
    """Group the facts into steps. Those that differ only in their Boolean share one."""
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


def _after_their_causes(groups: list[list[Fact]]) -> Iterator[list[Fact]]:
    """Yield the groups in the order in which they were found, but each after its causes."""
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
    statement = _said(first)
    if len(group) > 1:
        statement = all_follow([_setting_of(each)[0] for each in group], first.sign > 0)
    if (
        first.source.kind == "assumption"
        and isinstance(first.variable, IntVar)
        and _is_stated(first)
    ):
        return [Step(statement, lead=_ASSUMED)]
    follows = first.source.kind != "rule" or any(x.source for each in group for x in each.causes)
    return [Step(statement, _named(each.source for each in group), "Then" if follows else KNOWN)]


def _backwards(refutation: Refutation) -> list[Step]:
    """Tell a refutation from its end, which needs no supposition.

    One of the facts that break the source must be wrong, and so must one of their causes, and so on
    until only the failed literal is left.
    """
    inner, doubted = set(refutation.facts), dict.fromkeys(refutation.causes)

    def step(sources: Iterable[Source | None]) -> Step:
        settings = [(name, not value) for name, value in map(_setting_of, doubted)]
        return Step(one_follows(settings), _named(sources))

    steps = [step([refutation.source])]
    for layer in reversed(_layers(refutation.facts)[1:]):
        for fact in layer:
            del doubted[fact]
        doubted = {x: None for fact in layer for x in fact.causes if x in inner} | doubted
        steps.append(step(fact.source for fact in layer))
    return steps


def _key_of(item: Fact | Source) -> Hashable:
    if isinstance(item, Source):
        return item.kind, item.label
    return item.variable, item.sign, item.least


def _is_stated(fact: Fact) -> bool:
    """Whether a fact follows from its source alone, without any other deduced fact."""
    is_first = all(cause.source is None for cause in fact.causes)
    return is_first and not (fact.pushed_by or fact.refutation)


def _setting_of(fact: Fact) -> Setting:
    assert isinstance(fact.variable, BoolVar)
    return fact.variable.setting(fact.sign > 0)


def _said(fact: Fact) -> str:
    if isinstance(fact.variable, IntVar):
        return fact.variable.statement(fact.sign > 0, fact.sign * fact.least)
    return one_follows([_setting_of(fact)])


def _named(sources: Iterable[Source | None]) -> str:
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
