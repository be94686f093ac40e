"""The rules of a feature model: one for its root, each group and each constraint.

Each rule's label says it as a person would. Long lists are cut, since the label gives the line.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

from inc2sat._base.text import joined, listed_briefly
from inc2sat._features.composition import Composition
from inc2sat._features.document import AT_MOST_ONE, Expression, Operation
from inc2sat._features.tree import Feature, FeatureGroup
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.groups import all_of, any_of, at_least, at_most, at_most_one
from inc2sat._problem.problem import Problem

_LONGEST_LIST = 44  # characters
_LONGEST_WITH_BRACKETS = 120
_WORDS = ("and", "or", "not", "need", "needs")
_MISLEADING = re.compile(rf", |[()]|(?:^| )(?:{'|'.join(_WORDS)})(?: |$)")
_Signed = tuple[Expression, bool]  # an expression, and whether it holds
_Junction = tuple[str, list[_Signed]]  # "and" or "or", and the parts that it joins


def add_rules(problem: Problem, composition: Composition) -> None:
    features, places = composition.tree.features, iter(composition.where_groups)
    booleans = {name: problem.boolean(name) for name in features}
    root = next(iter(features.values()))
    problem.require(booleans[root.name], f"{_root_label(root)} ({composition.where_root})")
    for parent in features.values():
        for group in parent.groups:
            children: list[Condition] = [booleans[child.name] for child in group.children]
            condition = _of_group(booleans[parent.name], children, group)
            problem.require(condition, f"{_group_label(parent, group)} ({next(places)})")
    for expression, prefix, names, where in composition.constraints:
        condition = _of_constraint(expression, prefix, booleans)
        problem.require(condition, f"{_constraint_label(expression, prefix, names)} ({where})")


def _of_group(parent: Condition, children: list[Condition], group: FeatureGroup) -> Condition:
    """A child implies its parent, so the upper limit holds without the parent too."""
    parts = [child.implies(parent) for child in children]
    if group.least == len(children):
        parts += map(parent.implies, children)
    elif group.least == 1:
        parts.append(any_of([~parent, *children]))
    elif group.least:
        parts.append(parent.implies(at_least(group.least, children)))
    if group.most < len(children):
        parts.append(at_most(group.most, children))
    return all_of(parts) if len(parts) > 1 else parts[0]


def _of_constraint(whole: Expression, prefix: str, booleans: Mapping[str, Condition]) -> Condition:
    done: list[Condition] = []
    stack = [(whole, False)]
    while stack:
        expression, is_ready = stack.pop()
        if isinstance(expression, str):
            done.append(booleans[prefix + expression])
        elif expression.sign == "!" and isinstance(name := expression.operands[0], str):
            done.append(~booleans[prefix + name])
        elif is_ready:
            count = len(expression.operands)
            done[-count:] = [_applied(expression.sign, done[-count:])]
        else:
            stack.append((expression, True))
            stack += [(each, False) for each in reversed(expression.operands)]
    return done[0]


def _applied(sign: str, operands: list[Condition]) -> Condition:
    if sign == AT_MOST_ONE:
        return at_most_one(operands)
    if len(operands) > 2:
        return all_of(operands) if sign == "&" else any_of(operands)
    first, last = operands[0], operands[-1]
    if sign in "&|":
        return first & last if sign == "&" else first | last
    return ~first if sign == "!" else first.implies(last) if sign == "=>" else first.iff(last)


def _root_label(root: Feature) -> str:
    return f"every product has {_name(root.name)}"


def _group_label(parent: Feature, group: FeatureGroup) -> str:
    name, size = _name(parent.name), len(group.children)
    names = [_name(child.name) for child in group.children[:_LONGEST_LIST]]
    if group.kind == "mandatory" or group.least == size <= group.most:
        return f"{name} comes with {listed_briefly(names, 'and', _LONGEST_LIST, size)}"
    if not group.least and group.most >= size:
        verb = "is an option" if size == 1 else "are options"
        return f"{listed_briefly(names, 'and', _LONGEST_LIST, size)} {verb} of {name}"
    least, most = ("one" if each == 1 else f"{each:,}" for each in (group.least, group.most))
    if group.least == group.most:
        count = f"exactly {least}"
    elif group.most >= size:
        count = f"at least {least}"
    else:
        count = f"{group.least:,} to {most}" if group.least else f"at most {most}"
    return f"{name} has {count} of {size:,} option{'s' * (size > 1)}"


def _constraint_label(expression: Expression, prefix: str, names: Collection[str]) -> str:
    """A constraint that would need nested brackets, or is too long, only lists its features."""
    wording = _Wording(prefix)
    text = wording.sentence(expression)
    if wording.depth == 0 or (wording.depth == 1 and len(text) <= _LONGEST_WITH_BRACKETS):
        return text
    return f"a constraint on {wording.joined(('and', [(name, True) for name in names]))}"


def _name(name: str) -> str:
    is_misleading = name in _WORDS if name.isidentifier() else _MISLEADING.search(name)
    return f"'{name}'" if is_misleading else name


def _bare(expression: Expression, holds: bool) -> _Signed:
    while isinstance(expression, Operation) and expression.sign == "!":
        expression, holds = expression.operands[0], not holds
    return expression, holds


def _word(expression: Expression, holds: bool) -> str:
    """Return "and" or "or" if the signed expression is such a junction, or else nothing."""
    if isinstance(expression, str) or expression.sign in ("<=>", AT_MOST_ONE):
        return ""
    return "and" if (expression.sign == "&") == holds else "or"


def _junction(whole: _Signed) -> _Junction:
    """Flatten an expression into one "and" or "or" of parts, with the negations pushed in."""
    if not (word := _word(*whole)):
        return "and", [whole]
    found, stack = [], [whole]
    while stack:
        expression, holds = part = stack.pop()
        if isinstance(expression, str) or _word(expression, holds) != word:
            found.append(part)
        else:
            stack += [_bare(each, holds) for each in expression.operands[:0:-1]]
            stack.append(_bare(expression.operands[0], holds != (expression.sign == "=>")))
    return word, found


def _names_in(parts: list[_Signed], holds: bool) -> list[_Signed]:
    """Return the parts that are names and have this sign, without the sign."""
    return [(each, True) for each, truth in parts if truth == holds and isinstance(each, str)]


class _Wording:
    """Puts one constraint into words."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self.depth = 0  # of the deepest brackets so far; from 2 on, parts are left out as "..."

    def sentence(self, expression: Expression) -> str:
        whole = expression, holds = _bare(expression, True)
        if isinstance(expression, Operation) and holds and expression.sign in ("=>", "<=>"):
            first, last = _bare(expression.operands[0], True), _bare(expression.operands[1], True)
            is_plain = first[1] and isinstance(first[0], str) and isinstance(last[0], str)
            if is_plain and expression.sign == "=>":  # a short cut for the commonest constraints
                verb = "needs" if last[1] else "rules out"
                return f"{self._phrase(first, 0)} {verb} {self._phrase((last[0], True), 0)}"
            left, right = _junction(first), _junction(last)
            if expression.sign == "=>":
                return self._implication(left, right)
            return f"{self.joined(left)} goes together with {self.joined(right)}"
        word, parts = junction = _junction(whole)
        absent = _names_in(parts, False) if word == "or" or len(parts) == 1 else []
        if not absent:
            return f"every product has {self.joined(junction)}"
        if others := [each for each in parts if each[1] or isinstance(each[0], Operation)]:
            then = ("or", others) if len(others) > 1 else _junction(others[0])
            return self._implication(("and", absent), then)
        if len(absent) == 2:
            return f"{self._phrase(absent[0], 0)} rules out {self._phrase(absent[1], 0)}"
        return f"no product has {'all of ' * (len(absent) > 1)}{self.joined(('and', absent))}"

    def _implication(self, given: _Junction, then: _Junction) -> str:
        subject, (word, causes) = self.joined(given), given
        if len(_names_in(causes, True)) < len(causes):
            return f"with {subject}, a product has {self.joined(then)}"
        is_plural = word == "and" and len(causes) > 1
        subject, ending = (f"{subject} together", "") if is_plural else (subject, "s")
        if then[0] == "and" and len(absent := _names_in(then[1], False)) == len(then[1]):
            return f"{subject} rule{ending} out {self.joined(('and', absent))}"
        return f"{subject} need{ending} {self.joined(then)}"

    def joined(self, junction: _Junction, depth: int = 0) -> str:
        """Only a list of names is cut, so that "3 more" always counts features."""
        word, parts = junction
        if len(parts) == 1:
            return self._phrase(parts[0], depth)
        is_flat = all(isinstance(each, str) for each, _ in parts)
        texts, room = [], _LONGEST_LIST if is_flat else _LONGEST_WITH_BRACKETS
        for part in parts:
            texts.append(self._phrase(part, depth + 1))
            if (room := room - len(texts[-1])) < 0 and len(texts) > 1:
                break
        if is_flat:
            return listed_briefly(texts, word, _LONGEST_LIST, len(parts))
        self.depth = max(self.depth, 1)
        return joined(texts, word)

    def _phrase(self, whole: _Signed, depth: int) -> str:
        """This recurses, to a fixed depth."""
        expression, holds = whole
        if isinstance(expression, str):
            name = _name(self._prefix + expression)
            return name if holds else f"no {name}"
        self.depth = max(self.depth, depth)
        if depth > 1:
            return "..."
        if expression.sign == "<=>":
            left, right = (self._phrase(_bare(x, True), depth + 1) for x in expression.operands)
            text = f"{'both or neither' if holds else 'just one'} of {left} and {right}"
        elif expression.sign == AT_MOST_ONE:
            parts = [_bare(each, True) for each in expression.operands]
            listed = self.joined(("and", parts), depth + (len(parts) == 1))
            text = f"{'at most' if holds else 'more than'} one of {listed}"
        else:
            text = self.joined(_junction(whole), depth)
        return f"({text})" if depth else text
