"""Explanations in the user's names and labels, worked out only when they are read."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cached_property

from inc2sat._base.clock import Clock
from inc2sat._base.errors import InvalidTypeError
from inc2sat._explain.story import Narrated, Story
from inc2sat._problem.explain.cores import Cited, Core, Question, needed, rough_core
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.rules import Rule
from inc2sat._problem.language.wishes import ConditionList

_LARGE_CORE = 100  # rules and assumptions; an overload in a larger core is told unminimised


class RuleExplanation(Narrated):
    """The rules and assumptions that conflict, or that force something. None could be left out.

    `str()` tells it in sentences. It is worked out when it is first read, from the rules as they
    were at the time of the question. That takes up to one solve for each rule and assumption that
    may have a part in it, and with search those can be harder than the question was. The text cuts
    long lists, and gives only the outline of a long reason, but the attributes are always whole. To
    be quick, the text of a very large overload may mention some that could be left out.
    """

    def __init__(
        self,
        question: Question,
        hint: Callable[[Question], Core | None],
        timed: Callable[[], AbstractContextManager[Clock]],
    ) -> None:
        self._question = question
        self._hint = hint  # it gives a core from the problem's own solver, if that still can
        self._timed = timed
        self._rough: Cited | None = None
        self._minimal: Cited | None = None

    def _rough_core(self, clock: Clock) -> Cited:
        if self._rough is None:
            self._rough = rough_core(self._question, self._hint, clock)
        return self._rough

    def _core(self, clock: Clock) -> Cited:
        if self._minimal is None:
            rules, assumptions = self._rough_core(clock)
            self._minimal = needed(rules, self._question._replace(assumptions=assumptions), clock)
        return self._minimal

    def _cited(self) -> Cited:
        with self._timed() as clock:
            return self._core(clock)

    @cached_property
    def rules(self) -> list[Rule]:
        """The rules that it cites, oldest first."""
        return list(self._cited()[0])

    @cached_property
    def labels(self) -> list[str]:
        """Those rules' labels, each once."""
        return list(dict.fromkeys(rule.label for rule in self._cited()[0]))

    @cached_property
    def assumptions(self) -> list[Condition]:
        """The assumptions that it cites."""
        return ConditionList(self._cited()[1])

    def __repr__(self) -> str:
        return f"<RuleExplanation: {self.labels}, assumptions {self.assumptions}>"

    def __reduce__(self) -> tuple[object, ...]:
        raise InvalidTypeError("a RuleExplanation cannot be pickled: keep its labels, or its text")

    def _story(self) -> Story:
        from inc2sat._problem.explain.narrative import narrate, narrate_overload

        with self._timed() as clock:
            rough, conclusion = self._rough_core(clock), self._question.conclusion
            is_large = len(rough[0]) + len(rough[1]) > _LARGE_CORE
            story = narrate_overload(*rough, conclusion, clock) if is_large else None
            return story or narrate(*self._core(clock), conclusion, clock)
