"""Which rules and assumptions an answer rests on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from inc2sat._base.clock import Clock
from inc2sat._explain.minimal import Satisfiable, Unsatisfiable, minimal_core
from inc2sat._problem.encode.clausify import clausify
from inc2sat._problem.explain.rotation import ConditionValues
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.logic import Not
from inc2sat._problem.language.rules import Rule, Version
from inc2sat._problem.language.walks import variables_of
from inc2sat._problem.queries.entailment import counterexamples
from inc2sat._problem.smt.building import build, parts_of
from inc2sat._problem.smt.interface import Smt


class Question(NamedTuple):
    version: Version
    assumptions: Sequence[Condition]
    conclusion: Condition | None  # None if the assumptions or the rules conflict
    searches: bool


Core = set[Rule | Condition]


def rule_core(smt: Smt, question: Question) -> Core:
    """Return rules and assumptions that suffice for the answer, though some may be needless."""
    assumed = [clausify(each, smt.searches, smt.clock) for each in question.assumptions]
    opposites = counterexamples(question.conclusion, smt.searches, smt.clock)
    rules = {rule for opposite in opposites for rule in smt.core_under(assumed + opposite)}
    return {*rules, *(rule._condition for rule in rules)}


def scratch_loop(rules: Sequence[Rule], question: Question, clock: Clock) -> Smt:
    conditions = [rule._condition for rule in rules] + list(question.assumptions)
    conditions += [] if question.conclusion is None else [question.conclusion]
    variables = {each: None for condition in conditions for each in variables_of(condition._node)}
    return build(variables, rules, question.searches, clock)


def needed(
    rules: list[Rule], question: Question, clock: Clock
) -> tuple[list[Rule], list[Condition]]:
    """Try to do without each assumption, and then without each rule, the newest first."""
    conditions = [rule._condition for rule in rules] + list(question.assumptions)
    copies = [Rule(condition, None, 0) for condition in conditions]
    smt = scratch_loop(copies, question, clock)
    opposites = counterexamples(question.conclusion, smt.searches, smt.clock)
    denial = [] if question.conclusion is None else [Not(question.conclusion._node)]
    values = ConditionValues([*(condition._node for condition in conditions), *denial])

    def test(place: int, others: Iterator[int]) -> Satisfiable[int] | Unsatisfiable[int]:
        smt.retract(copies[place])
        solution = next(filter(None, map(smt.ask, opposites)), None)
        if solution is None:
            values.drop(place)
            return Unsatisfiable()
        smt.add(copies[place], parts_of(copies[place], smt))
        values.start_from(solution.value)
        return Satisfiable(values)

    kept = minimal_core(list(range(len(copies))), test, clock)
    cited = [rules[place] for place in kept if place < len(rules)]
    return cited, [conditions[place] for place in kept[len(cited) :]]
