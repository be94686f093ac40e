"""Explanations in the user's names and labels, worked out only when they are read."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import compress
from typing import NamedTuple

from inc2sat._clock import Clock
from inc2sat._errors import InvalidTypeError
from inc2sat._explain.sentences import Narrated
from inc2sat._explain.story import Story
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.explain.rotation import Rotation
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import Not
from inc2sat._problem.language.rules import Rule, Version
from inc2sat._problem.language.walks import variables_of
from inc2sat._problem.language.wishes import ConditionList
from inc2sat._problem.queries.entailment import counterexamples
from inc2sat._problem.smt.building import build, parts_of
from inc2sat._problem.smt.interface import Smt


class Question(NamedTuple):
    version: Version
    assumptions: Sequence[Condition]
    conclusion: Condition | None  # None if the assumptions or the rules conflict
    searches: bool
    clock: Clock  # the problem's, whose limit may be changed


def rule_core(smt: Smt, question: Question) -> set[Rule]:
    """Return rules that suffice for the answer, though some may be needless."""
    assumed = [clausify(each, question.searches) for each in question.assumptions]
    rules = set()
    for opposite in counterexamples(question.conclusion, question.searches):
        with smt.trial(assumed + opposite):
            rules.update(smt.core())
    return rules


def _scratch(rules: Sequence[Rule], question: Question, clock: Clock) -> Smt:
    conditions = [rule._condition for rule in rules] + list(question.assumptions)
    conditions += [] if question.conclusion is None else [question.conclusion]
    variables = {each: None for condition in conditions for each in variables_of(condition._node)}
    return build(variables, rules, 0, question.searches, clock)


def _needed(
    rules: list[Rule], question: Question, clock: Clock
) -> tuple[list[Rule], list[Condition]]:
    """Try to do without each assumption, and then without each rule, the newest first."""
    originals = [rule._condition for rule in rules] + list(question.assumptions)
    copies = [Rule(condition, None, 0) for condition in originals]
    smt = _scratch(copies, question, clock)
    opposites = counterexamples(question.conclusion, question.searches)
    denial = None if question.conclusion is None else Not(question.conclusion._node)
    rotation = Rotation([condition._node for condition in originals], denial)
    for place, copy in reversed(list(enumerate(copies))):
        if place not in rotation.needed:
            clock.check()
            smt.retract(copy)
            if solution := next(filter(None, (smt.ask(each) for each in opposites)), None):
                smt.add(copy, parts_of(copy, question.searches))
                rotation.walk(place, solution.value)
            else:
                rotation.dropped.add(place)
    kept = [place not in rotation.dropped for place in range(len(copies))]
    return list(compress(rules, kept)), list(compress(question.assumptions, kept[len(rules) :]))


class RuleExplanation(Narrated):
    """The rules and assumptions that conflict, or that force something. None could be left out.

    `str()` tells it in sentences. It is worked out when it is first read, from the rules as they
    were at the time of the question. That takes up to one solve for each rule that may have a part
    in it.
    """

    def __init__(self, question: Question, hint: Callable[[Question], set[Rule] | None]) -> None:
        self._question = question
        self._hint = hint  # a core, if the problem can still name them

    @cached_property
    def _core(self) -> tuple[list[Rule], list[Condition]]:
        question, clock = self._question, Clock(self._question.clock.limit)
        clock.start()
        rules, named = question.version.rules(), self._hint(question)
        if named is None:
            named = rule_core(_scratch(rules, question, clock), question)
        return _needed([rule for rule in rules if rule in named], question, clock)

    @cached_property
    def rules(self) -> list[Rule]:
        """The rules that it cites, oldest first."""
        return list(self._core[0])

    @cached_property
    def labels(self) -> list[str]:
        """Those rules' labels, each once."""
        return list(dict.fromkeys(rule.label for rule in self._core[0]))

    @cached_property
    def assumptions(self) -> list[Condition]:
        """The assumptions that it cites."""
        return ConditionList(self._core[1])

    def __repr__(self) -> str:
        return f"<RuleExplanation: {self.labels}, assumptions {self.assumptions}>"

    def __reduce__(self) -> tuple[object, ...]:
        raise InvalidTypeError("a RuleExplanation cannot be pickled: keep its labels, or its text")

    def _story(self) -> Story:
        from inc2sat._problem.explain.narrative import narrate

        return narrate(*self._core, self._question.conclusion)
