"""Telling why some rules conflict, or force something, in the user's names and labels.

A story has a headline, the user's own choices, steps made from the facts of a `Deduction`, and the
conflict that ends each branch. Where deduction is stuck, it splits into cases.

Each step follows from the one rule that it cites and the steps before it. A comparison is quoted as
it was written, and whatever rests on a variable's own values is a step that cites no rule. Only in
the text of a long reason does one step sum up others.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from inc2sat._base.clock import Clock
from inc2sat._base.text import counted, joined, listed_briefly, plain, text_of
from inc2sat._explain.story import (
    KNOWN,
    SUPPOSED,
    Branch,
    Sentence,
    Split,
    Step,
    Story,
    TooInvolved,
    abridged,
    branches_in,
    listed,
    sentences,
    tell,
    unfolded,
)
from inc2sat._explain.wording import (
    Setting,
    against_a_choice,
    against_a_step,
    all_follow,
    choice_steps,
    demand,
    one_follows,
    part_of,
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
from inc2sat._problem.language.logic import (
    IsTrue,
    LinearInequality,
    comparison_of,
    in_words,
    with_relation,
    without_negations,
)
from inc2sat._problem.language.nodes import (
    Goal,
    Summary,
    bottom_up,
    conjuncts,
    disjuncts,
    flattened,
    smallest_conjuncts,
    variables_of,
)
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.language.sums import recall_comparisons
from inc2sat._problem.language.variables import BoolVar, Comparison, IntVar, Variable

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
_MOST_UNFOLDED = 20  # sentences of a reason whose text leaves out nothing
_MOST_LINES = 30  # of a story that is told with its cases
_LINES_OF_AN_OUTLINE = 20
_FEWEST_LISTED = 4


class Premises(NamedTuple):
    """What a reason is told from."""

    rules: list[Rule]
    assumptions: list[Condition]
    conclusion: Condition | None
    label_of: Callable[[Rule], str]


class Telling(NamedTuple):
    sentences: list[Sentence]  # all of them, after the headline
    story: Story  # the same for people to read, which is abridged if they are many


def narrate(premises: Premises, clock: Clock) -> Telling:
    """If there are too many cases to follow, tell the outline and list the rules left unnamed."""
    prover = _RuleProver(premises, clock)
    story = tell(_headline(premises), prover)
    outline = Story(story.headline, [prover.outline])
    whole, told = _in_full(story if story.branches else outline, clock)
    cited = {each.rule for each in told}
    if others := [rule for rule in premises.rules if rule not in cited]:
        rest = [Sentence("", _list_heading(len(others), len(premises.rules)), 0)]
        rest += (Sentence("  ", prover.teller.quoted(rule), 0, rule) for rule in others)
        told += rest
        closing = [whole.closing, *(each.margin + each.text for each in rest)]
        whole = whole._replace(closing="\n".join(filter(None, closing)))
    if len(told) <= _MOST_UNFOLDED:
        return Telling(told, whole)
    is_outline = not story.branches or _lines_of(story) > _MOST_LINES
    story = _with_beginnings(outline if is_outline else story)
    if is_outline or any(step.skipped for each in branches_in(story) for step in each.steps):
        story = _with_unnamed(story, map(prover.teller.quoted, premises.rules), clock)
    return Telling(told, story)


def narrate_overload(premises: Premises, clock: Clock) -> Telling | None:
    """Tell the story only if all it says is that one machine has too much work."""
    if not _has_a_machine(premises.rules, clock):
        return None
    prover = _RuleProver(premises, clock)
    prover.most_cases = 0
    story = tell(_headline(premises), prover)
    if len(story.branches) != 1 or not prover.has_overload:
        return None
    whole, told = _in_full(story, clock)
    return Telling(told, whole if len(told) <= _MOST_UNFOLDED else story)


def _has_a_machine(rules: list[Rule], clock: Clock) -> bool:
    for rule in rules:
        clock.step()
        if any(isinstance(node, NoOverlap) for node in bottom_up(rule._condition._node)):
            return True
    return False


def _in_full(story: Story, clock: Clock) -> tuple[Story, list[Sentence]]:
    """Return the story with nothing summed up or left out, and its sentences."""
    story = _with_beginnings(story._replace(branches=list(map(unfolded, story.branches))))
    told = []
    for branch in story.branches:
        for sentence in sentences(branch):
            clock.step()
            told.append(sentence)
    return story, told + [Sentence("", story.closing, 0)] * bool(story.closing)


def _with_unnamed(story: Story, labels: Iterable[str], clock: Clock) -> Story:
    """Let a short story end with some of the labels that it lacks."""
    text = "\n".join(each.text for branch in story.branches for each in sentences(branch))
    is_named = {}
    for label in labels:
        clock.step()
        is_named[label] = label in text
    if not (unnamed := [label for label in is_named if not is_named[label]]):
        return story
    room = max(_LINES_OF_AN_OUTLINE - _lines_of(story), _FEWEST_LISTED)
    heading = _list_heading(len(unnamed), len(is_named))
    lines = [story.closing, heading, *listed(unnamed, len(unnamed), room)]
    return story._replace(closing="\n".join(filter(None, lines)))


def _list_heading(count: int, total: int) -> str:
    return f"The whole reason rests on {counted(count, 'rule' if count == total else 'more rule')}:"


def _with_beginnings(story: Story) -> Story:
    return story._replace(branches=list(map(_as_a_beginning, story.branches)))


def _as_a_beginning(branch: Branch) -> Branch:
    """Reword a first step that starts with "Then", since nothing comes before it."""
    if branch.steps and branch.steps[0].lead == "Then":
        return branch._replace(steps=[branch.steps[0]._replace(lead=KNOWN), *branch.steps[1:]])
    return branch


def _lines_of(story: Story) -> int:
    return sum(len(each.steps) + 1 for each in branches_in(story))


class _Case(NamedTuple):
    sources: list[Source]
    teller: _Teller
    opening: list[Step]

    def supposing(self, goal: Goal) -> _Case:
        source = Source(goal, "supposition")
        return _Case([source, *self.sources], self.teller.after(source), [])


class _RuleProver:
    """The `Prover` for rules. It deduces a goal directly, or else refutes its opposite."""

    most_cases = 16
    has_overload = False

    def __init__(self, premises: Premises, clock: Clock) -> None:
        self._clock = clock
        self._rules, self._assumptions, self._conclusion, label_of = premises
        self._sources: list[Source] = []
        origins: list[Rule | Condition] = [*self._assumptions, *_in_order(self._rules, clock)]
        for origin in origins:
            clock.step()
            self._sources += sources_of(origin)
        self._prober = Prober()
        self.teller = _Teller(label_of, clock)
        self._choices = self.teller.own_choices(self._assumptions)
        self.outline = Branch(self._choices, "")  # the first branch, without its cases
        self._has_outline = False

    def openings(self) -> list[_Case | Branch]:
        start = _Case(self._sources, self.teller, self._choices)
        if self._conclusion is None:
            return [self._against_the_last_choice() or start]
        recall_comparisons(self._conclusion)
        deduction = self._deduced(self._sources)
        goals = smallest_conjuncts(self._conclusion._node, self._clock)
        proofs = {goal: self._proof(deduction, goal) for goal in goals}
        facts = [fact for proof in proofs.values() for fact in proof or ()]
        others = [(node, not holds) for (node, holds), proof in proofs.items() if proof is None]
        if len(others) > _MOST_BRANCHES:
            raise TooInvolved
        try:
            suppositions = list(map(_supposition, others))
        except TooInvolved:  # a part has no words of its own, as a count has none
            others, names = [(self._conclusion._node, False)], _names(self._conclusion._variables())
            suppositions = [Step(f'"{self._conclusion}" fails', lead=SUPPOSED, variables=names)]
            goals = others
        cases: list[_Case | Branch] = []
        if len(others) < len(goals) or not goals:
            steps = self._choices + self.teller.steps_to(facts)
            always = Step("holds whatever values the variables have", lead="This")
            cases.append(Branch(steps or [always], ""))
        for goal, supposition in zip(others, suppositions, strict=True):
            opening = [*([] if cases else self._choices), supposition]
            cases.append(start.supposing(goal)._replace(opening=opening))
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
        """Tell how the rest rules out the last choice, if that is about one variable.

        For a bound, the last step then gives the limit that it breaks.
        """
        if not (self._assumptions and self.most_cases):
            return None
        last = self._assumptions[-1]
        goal = last._node, True
        if literal := _as_literal(goal):
            if len(self._assumptions) < 2:
                return None
            words, names = against_a_choice(*literal[0].setting(literal[1])), _names([literal[0]])
        elif (quote := comparison_of(goal)) and len(names := _names_in(quote)) == 1:
            if self._is_best_told_forwards():
                return None
            words = f"you assume that {in_words(quote)}"
        else:
            return None
        facts, sources = None, [each for each in self._sources if each.origin is not last]
        with suppress(TooInvolved):
            if literal:
                facts = self._proof(self._deduced(sources), (last._node, False))
            else:
                facts = Deduction(sources, self._clock).run_against(goal)
        if facts is None or not (literal or any(each.causes for each in facts)):
            return None  # without a cause, the limit is best quoted as the conflict itself
        return Branch(self._choices + self.teller.steps_to(facts), words, variables=names)

    def _is_best_told_forwards(self) -> bool:
        """Whether a choice overloads a machine, or takes the one value that a rule excludes."""
        if len(self._rules) == len(self._assumptions) == 1:
            recall_comparisons(condition := self._rules[0]._condition)
            if (quote := comparison_of((condition._node, True))) and quote[2] == "!=":
                return True
        try:
            if _has_a_machine(self._rules, self._clock):
                self._deduced(self._sources)
        except Conflict as conflict:
            return conflict.words is not None
        return False

    def closing(self, has_cases: bool) -> str:
        return "So no case is possible." * has_cases

    def listing(self) -> str:
        return ""

    def examine(self, case: _Case | Branch) -> Branch | Split[_Case | Branch]:
        if isinstance(case, Branch):
            return self._noted(case)
        sources, teller, opening = case
        try:
            deduction = self._deduced(sources)
            if not self.most_cases:
                raise TooInvolved
            self._noted(Branch(opening, "", "From here on there are too many cases to tell"), False)
            self._prober.run(deduction)
        except Conflict as conflict:
            self.has_overload |= conflict.words is not None
            branch = teller.ending(conflict)
            return self._noted(branch._replace(steps=opening + branch.steps))
        source, options, facts = _best_split(deduction, sources, self._clock)
        steps, cause = opening + teller.steps_to(facts), teller.named([source])
        lead, rule = f"Now {cause} leaves" if cause else "There are", _rule_of([source])
        split = f"{lead} {len(options):,} cases, and none is possible"
        self._noted(Branch(steps, "", split, rule=rule))
        if len(options) > self.most_cases:
            raise TooInvolved
        for each in sources:
            teller.recall(each)
        cases = [(_supposition(option), case.supposing(option)) for option in options]
        return Split(cause, cases, lambda: steps, rule)

    def _noted(self, branch: Branch, is_final: bool = True) -> Branch:
        if not self._has_outline:
            self.outline, self._has_outline = branch, is_final
        return branch


def _in_order(rules: list[Rule], clock: Clock) -> list[Rule]:
    """Put precedences last, each after those that lead to it, unless they form a cycle.

    Deduction then passes along a chain only once. This order also decides the order of the steps.
    """
    ends, ranks = {}, dict[IntVar, int]()
    sorter: TopologicalSorter[IntVar] = TopologicalSorter()
    for rule in rules:
        clock.step()
        terms, _ = rule._condition._node.as_inequality(True) or ({}, 0)
        if sorted(terms.values()) == [-1, 1]:
            ends[rule] = sorted(terms, key=terms.__getitem__)  # the head, then the tail
            sorter.add(*ends[rule])
    try:
        for integer in sorter.static_order():
            clock.step()
            ranks[integer] = len(ranks)
    except CycleError:
        return rules
    return sorted(rules, key=lambda rule: ranks[ends[rule][1]] if rule in ends else -1)


def _best_split(
    deduction: Deduction, sources: list[Source], clock: Clock
) -> tuple[Source | None, list[Goal], list[Fact]]:
    """Return the rule that leaves several cases, those cases, and the facts that narrowed them.

    It prefers a split in which deduction alone refutes each case, and otherwise takes the smallest.
    """
    splits: list[tuple[Source | None, list[Goal], list[Fact]]] = [
        (source, options, causes) for source, (options, causes) in deduction.choices.items()
    ]
    splits.sort(key=lambda split: len(split[1]))
    for item, _ in deduction.open_cases():
        splits.append((None, [(item, True), (item, False)], []))
    if not splits:
        raise TooInvolved
    for split in splits[: _LOOKS_AHEAD // len(sources)]:
        if all(_ends_at_once(option, sources, clock) for option in split[1]):
            return split
    return splits[0]


def _ends_at_once(option: Goal, sources: list[Source], clock: Clock) -> bool:
    try:
        Deduction([Source(option, "supposition"), *sources], clock).run()
    except Conflict:
        return True
    return False


def _supposition(goal: Goal) -> Step:
    return Step(_described(goal), lead=SUPPOSED, variables=_names(variables_of(goal[0])))


def _described(goal: Goal, depth: int = 0) -> str:
    parts = conjuncts(goal)
    node, holds = parts[0] if len(parts) == 1 else goal
    if quote := comparison_of((node, holds)):
        return in_words(quote)
    if (statement := node.describe(holds)) is not None:
        return statement
    for is_conjunction, word in ((True, " and "), (False, " or ")):
        parts = flattened((node, holds), is_conjunction)
        if 1 < len(parts) <= 4 and depth < 2:
            text = word.join(dict.fromkeys(_described(part, depth + 1) for part in parts))
            return f"({text})" if depth else text
    raise TooInvolved


def _headline(premises: Premises) -> str:
    _, assumptions, conclusion, _ = premises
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


class _Teller:
    """Turns facts into steps, and keeps track of what need not be told again."""

    def __init__(self, label_of: Callable[[Rule], str], clock: Clock) -> None:
        self._label_of = label_of
        self._clock = clock
        self._told: set[Hashable] = set()  # facts, sources and quotations, by their keys
        self._recalled: set[Rule | Condition] = set()

    def after(self, supposition: Source) -> _Teller:
        """Return the teller for a case, whose steps do not count outside it."""
        teller = copy(self)
        teller._told = self._told | {_key_of(supposition)}
        return teller

    # Names and quotations.

    def quoted(self, origin: Rule | Condition) -> str:
        return f'"{plain(self._label_of(origin)) if isinstance(origin, Rule) else origin}"'

    def named(self, sources: Iterable[Source | None]) -> str:
        """Return a phrase that names the first few of some rules and assumptions."""
        labels: dict[str, dict[str, None]] = defaultdict(dict)
        for source in filter(None, sources):
            self._clock.step()
            labels[source.kind]["" if source.origin is None else self.quoted(source.origin)] = None
        return joined(
            [
                "what we supposed"
                if kind == "supposition"
                else f"the {kind}{'s' * (len(each) > 1)} {listed_briefly(list(each), 'and', _ROOM)}"
                for kind, each in labels.items()
            ]
        )

    def recall(self, source: Source) -> None:
        """Call this before a source is quoted, since it may have been loaded."""
        self._clock.step()
        if isinstance(rule := source.origin, Rule) and rule not in self._recalled:
            self._recalled.add(rule)
            recall_comparisons(rule._condition)

    def _quote(self, fact: Fact) -> Comparison | None:
        """Return the comparison that a fact comes from, as it was written."""
        if fact.source is None or fact.goal is None:
            return None
        self.recall(fact.source)
        quote, (node, _) = comparison_of(fact.goal), fact.goal
        assert quote is not None and isinstance(node, LinearInequality)
        is_unequal = node.is_half and quote[2] != "==" and not fact.is_stated
        return with_relation(quote, "!=") if is_unequal else quote

    def _cited(self, statement: str, sources: list[Source], variables: Iterable[Variable]) -> Step:
        """Return a step that follows from some sources."""
        remark, kin = _kinship(sources)
        names = _names([*variables, *kin])
        return Step(statement + remark, self.named(sources), "Then", 0, _rule_of(sources), names)

    # The start and the end of a branch.

    def own_choices(self, assumptions: list[Condition]) -> list[Step]:
        steps, others = list[Step](), list[Condition]()
        booleans: dict[bool, list[BoolVar]] = {True: [], False: []}
        for each in assumptions:
            self._clock.step()
            if literal := _as_literal((each._node, True)):
                booleans[literal[1]].append(literal[0])
                self._told.add(each)
            else:
                recall_comparisons(each)
                others.append(each)
        for value, group in booleans.items():
            chosen = choice_steps([each.setting(value) for each in group])
            steps += (step._replace(variables=_names(group)) for step in chosen)
        for each in others if len(others) <= _MOST_OPENINGS else ():
            statement, names = each._node.describe(True), _names(each._variables())
            lead = _ASSUMED if statement else "You assume"
            steps.append(Step(statement or f'"{each}"', lead=lead, variables=names))
            self._told.add(each)
        return steps

    def ending(self, conflict: Conflict) -> Branch:
        """Return the last steps of a branch, which lead to a conflict."""
        source, causes = conflict.source, conflict.causes
        if conflict.cycle:
            steps = self.steps_to(causes) + abridged(list(map(self._precedence, conflict.cycle)))
            length = text_of(sum(each.weight for each in conflict.cycle))
            words = f"in which each would have to come {length} after itself"
            return Branch(steps, f"these lags form a cycle, {words}")
        if conflict.fact is not None:
            return self._clash(conflict.fact, causes[0])
        name, rule = self.named([source]), _rule_of([source])
        if conflict.words:
            steps = self._summed_up(causes, conflict.words)
            return Branch(steps, f"{name} {conflict.words.objection}", rule=rule)
        if not causes:
            return Branch([], f"{name} can never be met", rule=rule)
        self.recall(source)
        if quote := comparison_of(source.goal):
            words, names = self._claim(source, quote, source.goal), _names_in(quote)
        else:
            remark, kin = _kinship([source])
            words, names = f"that breaks {name}{remark}", _names(kin)
        return Branch(self.steps_to(causes), words, rule=rule, variables=names)

    def _clash(self, reached: Fact, other: Fact) -> Branch:
        """End a branch with two bounds of one variable that leave nothing between them."""
        if reached.least > -other.unrounded.least:
            other = other.unrounded
        if not other.is_an_end and (
            reached.is_stated or (reached.sign < 0 < other.sign and not other.is_stated)
        ):
            reached, other = other, reached
        facts = [other, reached] if other.causes or other.refutation else [reached]
        steps, variable, source = self.steps_to(facts, reached), other.variable, other.source
        names, rule = _names([variable]), None
        if other.is_an_end:
            side, end = "more" if other.sign < 0 else "less", text_of(other.sign * other.least)
            words = f"{plain(variable.name)} is never {side} than {end}"
        elif source is None or not other.is_stated:
            is_boolean = isinstance(variable, BoolVar)
            known = f"we already know that {self._said(other)}"
            words = against_a_step(*_setting_of(other)) if is_boolean else known
        elif quote := self._quote(other):
            assert other.goal is not None
            words, names = self._claim(source, quote, other.goal), _names_in(quote)
            rule = _rule_of([source])
        elif rule := _rule_of([source]):
            words = f"{self.named([source])} {demand(*_setting_of(other))}"
        elif source.kind == "assumption":
            words = against_a_choice(*_setting_of(other))
        else:
            words = f"we supposed that {supposed(*_setting_of(other))}"
        return Branch(steps, words, rule=rule, variables=names)

    def _claim(self, source: Source, quote: Comparison, goal: Goal) -> str:
        """Return that a source has a comparison. A rule "says" only what it is known to say."""
        if source.kind != "rule":
            speaker = "you assume" if source.kind == "assumption" else "we supposed"
            return f"{speaker} that {in_words(quote)}"
        is_reworded = isinstance(goal[0], LinearInequality) and goal[0].written is None
        verb = "implies" if is_reworded else "says"
        return f"{self.named([source])} {verb} that {in_words(quote)}"

    def _summed_up(self, facts: list[Fact], words: Summary) -> list[Step]:
        """Return the steps to the windows of some tasks, and a summary of those.

        If the steps are many, the summary stands for them and names their rules.
        """
        tasks = set(words.variables)
        facts = [each for each in facts if not (each.is_an_end and each.variable in tasks)]
        needed = [each for each in self._leading_to(facts) if each.source]
        stated = [each for each in needed if each.is_stated]
        first = self.steps_to(stated) if len(stated) <= _MOST_BEFORE_A_GIST < len(needed) else []
        reason = self.named(each.source for each in self._leading_to(facts))
        steps = self.steps_to(facts)
        lead = "Then" if self._told else KNOWN
        summary = Step(words.gist, lead=lead, variables=_names(words.variables))
        if len(needed) <= _MOST_BEFORE_A_GIST:
            return [*steps, summary]
        return [*first, summary._replace(reason=reason, parts=[*steps, summary])]

    def _precedence(self, fact: Fact) -> Step:
        assert fact.source is not None and fact.goal is not None
        self.recall(fact.source)
        quote = comparison_of(fact.goal)
        assert quote is not None
        step = self._cited(in_words(quote), [fact.source], [*quote[0], *quote[3]])
        return step._replace(lead="Then" if fact.causes[1:] else KNOWN)

    # The steps in between.

    def steps_to(self, facts: list[Fact], last: Fact | None = None) -> list[Step]:
        """Tell facts in the order in which they were found, but end with `last` if it can wait.

        The end of a range waits too, until a step needs it.
        """
        needed = self._leading_to(facts)
        self._told.update(map(_key_of, needed))
        groups = _folded(needed, self._clock)
        groups.sort(key=lambda group: (group[0].is_an_end, group[0] is last, group[0].serial))
        ordered = _after_their_causes(groups, self._clock)
        return abridged([step for group in ordered for step in self._steps_of(group)], _MOST_STEPS)

    def _leading_to(self, facts: list[Fact]) -> list[Fact]:
        """Return some facts and their causes in order, without those that have been told."""
        needed: dict[Fact, None] = {}
        stack = facts[::-1]
        while stack:
            self._clock.step()
            fact = stack.pop()
            if fact not in needed and _key_of(fact) not in self._told:
                quote = self._quote(fact) if self._is_given(fact) else None
                if not self._is_given(fact) or (quote and not _is_plain(quote)):
                    needed[fact] = None
                    stack += reversed(fact.causes)
        return sorted(needed, key=lambda each: each.serial)

    def _is_given(self, fact: Fact) -> bool:
        """Whether an assumption or a supposition that has been told states a fact."""
        return fact.source is not None and fact.is_stated and _key_of(fact.source) in self._told

    def _steps_of(self, group: list[Fact]) -> list[Step]:
        first = group[0]
        if first.refutation:
            return self._backwards(first.refutation)
        if isinstance(first.variable, IntVar):
            return self._steps_to_a_bound(first, first.variable)
        if len(by_origin := _by_origin(group)) == 1:
            return [self._settled(group)]
        return [self._settled(group)._replace(parts=list(map(self._settled, by_origin)))]

    def _settled(self, facts: list[Fact]) -> Step:
        """Return the step that gives some Booleans the same value."""
        statement = all_follow([_setting_of(each)[0] for each in facts], facts[0].sign > 0)
        step = self._cited(statement, _sources_of(facts), (each.variable for each in facts))
        return step._replace(lead=_lead_of(facts))

    def _steps_to_a_bound(self, fact: Fact, integer: IntVar) -> list[Step]:
        bound = Step(_bound_of(fact), variables=(integer.name,))
        if (source := fact.source) is None:
            statement = f"{bound.statement}, as it has {_missing_values(fact)}"
            return [bound._replace(statement=statement, lead="Then" if fact.causes else KNOWN)]
        if not _is_a_bound(fact) or (quote := self._quote(fact)) is None:
            return [self._cited(bound.statement, [source], [integer])]
        steps, statement = [], in_words(quote)
        if not self._is_given(fact) and (key := (_key_of(source), statement)) not in self._told:
            self._told.add(key)
            step = self._cited(statement, [source], [*quote[0], *quote[3]])
            if source.kind == "assumption" and fact.is_stated:
                steps.append(step._replace(reason="", lead=_ASSUMED))
            else:
                steps.append(step._replace(lead=_lead_of([fact])))
        return steps if _is_plain(quote) else [*steps, bound]

    def _said(self, fact: Fact) -> str:
        """Return a bound in the words of the last step to it."""
        quote = self._quote(fact) if _is_a_bound(fact) else None
        return in_words(quote) if quote and _is_plain(quote) else _bound_of(fact)

    def _backwards(self, refutation: Refutation) -> list[Step]:
        """Tell a refutation from its end, which needs no supposition.

        One of the facts that break the source must be wrong, and so must one of their causes, and
        so on until only the failed literal is left.
        """
        inner, doubted = set(refutation.facts), dict.fromkeys(refutation.causes)

        def step(sources: list[Source], wrong: Iterable[Fact], right: Sequence[Fact] = ()) -> Step:
            """Say that one of some facts is wrong, unless one of some others is right."""
            self._clock.check()
            settings = [(name, not value) for name, value in map(_setting_of, wrong)]
            statement = one_follows([*settings, *map(_setting_of, right)])
            return self._cited(statement, sources, (x.variable for x in [*wrong, *right]))

        steps = [step([refutation.source], doubted)]
        for layer in reversed(_layers(refutation.facts, self._clock)[1:]):
            groups, parts = _by_origin(layer), []
            is_wide = len(groups) > _MANY_STEPS  # then it would be quadratic to repeat `doubted`
            for group in groups:
                causes = {x: None for fact in group for x in fact.causes if x in inner}
                for fact in group:
                    del doubted[fact]
                    if is_wide:
                        own = [each for each in fact.causes if each in inner]
                        parts.append(step(_sources_of([fact]), own, [fact]))
                if is_wide:
                    doubted |= causes
                else:
                    doubted = causes | doubted
                    parts.append(step(_sources_of(group), doubted))
            if len(groups) >= _MANY_RULES:
                parts += [step([], doubted)] * is_wide
                parts = [step(_sources_of(layer), doubted)._replace(parts=parts)]
            steps += parts
        return steps


def _layers(facts: Sequence[Fact], clock: Clock) -> list[list[Fact]]:
    """Put each fact one layer beyond the furthest of its causes, which come before it."""
    depths: dict[Fact, int] = {}
    layers: dict[int, list[Fact]] = defaultdict(list)
    for fact in facts:
        clock.step()
        depths[fact] = 1 + max((depths.get(each, 0) for each in fact.causes), default=0)
        layers[depths[fact]].append(fact)
    return list(layers.values())


def _folded(facts: list[Fact], clock: Clock) -> list[list[Fact]]:
    """Group the facts into steps. Those that differ only in their Boolean share one."""
    alone: list[list[Fact]] = []
    alike: dict[Hashable, list[Fact]] = defaultdict(list)
    for depth, layer in enumerate(_layers(facts, clock)):
        for fact in layer:
            clock.step()
            if fact.source and isinstance(fact.variable, BoolVar) and not fact.refutation:
                alike[depth, fact.sign, fact.source.kind].append(fact)
            else:
                alone.append([fact])
    by_rule = list(map(_by_origin, alike.values()))
    is_long = len(alone) + sum(map(len, by_rule)) > _MANY_STEPS
    for groups in by_rule:
        is_merged = is_long and len(groups) >= _MANY_RULES
        alone += [[fact for group in groups for fact in group]] if is_merged else groups
    return alone


def _by_origin(facts: list[Fact]) -> list[list[Fact]]:
    groups = defaultdict(list)
    for fact in facts:
        groups[fact.source and _key_of(fact.source)].append(fact)
    return list(groups.values())


def _after_their_causes(groups: list[list[Fact]], clock: Clock) -> Iterator[list[Fact]]:
    """Yield the groups in the order in which they were found, but each after its causes."""
    places = {fact: place for place, group in enumerate(groups) for fact in group}
    stack, seen = [(place, False) for place in reversed(range(len(groups)))], set()
    while stack:
        clock.step()
        place, is_ready = stack.pop()
        if is_ready:
            yield groups[place]
        elif place not in seen:
            seen.add(place)
            causes = {places[x] for fact in groups[place] for x in fact.causes if x in places}
            stack += [(place, True), *((each, False) for each in sorted(causes, reverse=True))]


def _key_of(item: Fact | Source) -> Hashable:
    if isinstance(item, Source):
        return item.goal if item.origin is None else item.origin
    return item.variable, item.sign, item.least


def _sources_of(facts: Iterable[Fact]) -> list[Source]:
    return [each.source for each in facts if each.source]


def _rule_of(sources: Iterable[Source | None]) -> Rule | None:
    """Return the rule that some sources are all part of, if there is one."""
    origins = {each.origin for each in sources if each}
    origin = origins.pop() if len(origins) == 1 else None
    return origin if isinstance(origin, Rule) else None


def _kinship(sources: list[Source]) -> tuple[str, list[Variable]]:
    """Return a remark and its features, if each source says that one needs the same parent.

    The label of a group says how many to choose, and so would be no reason for such a step.
    """
    rule = _rule_of(sources)
    is_part_of = getattr(rule and rule._condition._owner, "_is_part_of", None)
    if is_part_of is None:
        return "", []
    children, parents = [], set()
    for source in sources:
        literals = list(map(_as_literal, disjuncts(source.goal)))
        by_value = {value: boolean for boolean, value in filter(None, literals)}
        if not (
            len(literals) == len(by_value) == 2
            and is_part_of(by_value[False].name, by_value[True].name)
        ):
            return "", []
        children.append(by_value[False])
        parents.add(by_value[True])
    if len(parents) > 1:
        return "", []
    *names, whole = (each.setting(True)[0] for each in [*children, *parents])
    return f", as {part_of(names, whole)}", [*children, *parents]


def _lead_of(facts: list[Fact]) -> str:
    is_first = all(x.source and x.source.kind == "rule" and not x.causes for x in facts)
    return KNOWN if is_first else "Then"


def _is_a_bound(fact: Fact) -> bool:
    """Whether the comparison that a fact comes from has no other variable."""
    return fact.goal is not None and len([*fact.goal[0].variables()]) == 1


def _is_plain(quote: Comparison) -> bool:
    """Whether a comparison gives a bound as it stands, with an integer alone on its left."""
    left, offset, relation, right, _ = quote
    return list(left.values()) == [1] and not (offset or right or relation == "!=")


def _bound_of(fact: Fact) -> str:
    if isinstance(fact.variable, BoolVar):
        return one_follows([_setting_of(fact)])
    return fact.variable.statement(fact.sign > 0, fact.sign * fact.least)


def _missing_values(fact: Fact) -> str:
    """Say which values a variable lacks, for a fact that rests on that."""
    if fact.is_an_end:
        return f"no {'lower' if fact.sign > 0 else 'higher'} value"
    first, last = sorted(fact.sign * each for each in (fact.unrounded.least, fact.least - 1))
    span = text_of(first) if first == last else f"from {text_of(first)} to {text_of(last)}"
    return f"no value {span}"


def _setting_of(fact: Fact) -> Setting:
    assert isinstance(fact.variable, BoolVar)
    return fact.variable.setting(fact.sign > 0)


def _names(variables: Iterable[Variable]) -> tuple[str, ...]:
    return tuple({each.name: None for each in variables})


def _names_in(quote: Comparison) -> tuple[str, ...]:
    return _names([*quote[0], *quote[3]])
