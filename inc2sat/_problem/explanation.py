"""Explanations in the user's names and labels."""

from __future__ import annotations

from inc2sat._errors import InvalidTypeError
from inc2sat._explain.sentences import Narrated
from inc2sat._explain.story import Story
from inc2sat._explain.vocabulary import Vocabulary
from inc2sat._explanation import Explanation
from inc2sat._problem.conditions import Condition
from inc2sat._problem.encoding import Encoding
from inc2sat._problem.rules import Rule
from inc2sat._problem.wishes import ConditionList
from inc2sat._text import plain


class _Wording(Vocabulary):
    """Copies what it needs at once, since solver variables may mean something else later."""

    subject = "the problem"

    def __init__(self, explanation: Explanation, encoding: Encoding) -> None:
        variables = {abs(literal) for chain in explanation.chains for literal in chain}
        self.atoms = {
            number: encoding.atoms[number] for number in variables if number in encoding.atoms
        }
        self.rules = {tuple(clause): encoding.rule_of(clause) for clause in explanation.clauses}

    def statement(self, literal: int) -> str | None:
        atom = self.atoms.get(abs(literal))
        return None if atom is None else str(atom if literal > 0 else atom.negated())

    def reason(self, number: int, clause: list[int]) -> str | None:
        rule = self.rules[tuple(clause)]
        if rule is None:
            return None
        return f'the {"rule" if rule._serial else "assumption"} "{plain(str(rule.label))}"'


class RuleExplanation(Narrated):
    """The rules and assumptions that conflict, or that force something."""

    def __init__(
        self, explanation: Explanation, encoding: Encoding, assumed: dict[int, Condition]
    ) -> None:
        wording = _Wording(explanation, encoding)
        used = dict.fromkeys(rule for rule in wording.rules.values() if rule is not None)
        conditions = [assumed[literal] for literal in explanation.assumptions]
        conditions += [rule.condition for rule in used if not rule._serial]
        self.rules: list[Rule] = sorted(
            (rule for rule in used if rule._serial), key=lambda rule: rule._serial
        )
        self.labels: list[str] = list(dict.fromkeys(rule.label for rule in self.rules))
        self.assumptions: list[Condition] = ConditionList(dict.fromkeys(conditions))
        self._explanation = explanation._worded(wording)

    def __repr__(self) -> str:
        return f"<RuleExplanation: {self.labels}, assumptions {self.assumptions}>"

    def __reduce__(self) -> tuple[object, ...]:
        raise InvalidTypeError("a RuleExplanation cannot be pickled: keep its labels, or its text")

    def _story(self) -> Story:
        return self._explanation._story()
