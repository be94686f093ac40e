"""Groups and constraints as a person would say them. Long lists are cut, as the line is given."""

from __future__ import annotations

import re

from inc2sat._features.expressions import Expression, Operation
from inc2sat._features.tree import Feature, FeatureGroup
from inc2sat._text import listed_briefly, shortened

_LONGEST_LIST = 44  # characters
_LONGEST = 120
_DEEPEST = 3  # brackets
_MISLEADING = re.compile(r", |[()]|(?:^| )(?:and|or|not|needs?)(?: |$)")
_Signed = tuple[Expression, bool]  # it holds, or it does not


def root_label(root: Feature) -> str:
    return f"every product has {_name(root.name)}"


def group_label(parent: Feature, group: FeatureGroup) -> str:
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
        count = f"{least} to {most}" if group.least else f"at most {most}"
    return f"{name} has {count} of {size:,} option{'s' * (size > 1)}"


def constraint_label(expression: Expression, prefix: str) -> str:
    return shortened(_Wording(prefix).sentence(expression), _LONGEST)


def _name(name: str) -> str:
    return f"'{name}'" if _MISLEADING.search(name) else name


def _bare(expression: Expression, holds: bool) -> _Signed:
    while isinstance(expression, Operation) and expression.sign == "!":
        expression, holds = expression.operands[0], not holds
    return expression, holds


def _parts(whole: _Signed, word: str) -> list[_Signed]:
    """Return the parts that "and" or "or" joins, with the negations pushed in."""
    found, stack = [], [whole]
    while stack:
        expression, holds = _bare(*stack.pop())
        if (
            isinstance(expression, str)
            or expression.sign == "<=>"
            or ((expression.sign == "&") == holds) != (word == "and")
        ):
            found.append((expression, holds))
        else:
            *rest, first = ((each, holds) for each in reversed(expression.operands))
            stack += [*rest, (first[0], holds != (expression.sign == "=>"))]
    return found


def _are_names(parts: list[_Signed], holds: bool) -> bool:
    return all(isinstance(each, str) and truth == holds for each, truth in parts)


class _Wording:
    def __init__(self, prefix: str) -> None:
        self._prefix = prefix

    def sentence(self, expression: Expression) -> str:
        whole = expression, holds = _bare(expression, True)
        if isinstance(expression, Operation) and holds and expression.sign in ("=>", "<=>"):
            left, right = ((each, True) for each in expression.operands)
            if expression.sign == "=>":
                return self._implication(_bare(*left), _bare(*right))
            return f"{self._phrase(left)} goes together with {self._phrase(right)}"
        options = _parts(whole, "or")
        absent = [each for each, truth in options if isinstance(each, str) and not truth]
        others = [each for each in options if isinstance(each[0], Operation) or each[1]]
        if not absent:
            return f"every product has {self._phrase(whole)}"
        if not others and len(absent) != 2:
            return f"no product has {'all of ' * (len(absent) > 1)}{self._list(absent, 'and')}"
        if not others:
            return f"{self._list(absent[:1], '')} rules out {self._list(absent[1:], '')}"
        wanted = [each if truth else Operation("!", [each]) for each, truth in others]
        return self._implication((Operation("&", [*absent]), True), (Operation("|", wanted), True))

    def _implication(self, given: _Signed, then: _Signed) -> str:
        causes = _parts(given, "and")
        if not (_are_names(causes, True) or _are_names(_parts(given, "or"), True)):
            return f"with {self._phrase(given)}, a product has {self._phrase(then)}"
        subject, ending = (
            self._phrase(given) + " together" * (len(causes) > 1),
            "s" * (len(causes) == 1),
        )
        if _are_names(effects := _parts(then, "and"), False):
            return f"{subject} rule{ending} out {self._list([x for x, _ in effects], 'and')}"
        return f"{subject} need{ending} {self._phrase(then)}"

    def _list(self, expressions: list[Expression] | list[str], word: str) -> str:
        return self._joined([(each, True) for each in expressions], word, 0)

    def _joined(self, parts: list[_Signed], word: str, depth: int) -> str:
        is_flat = all(isinstance(each, str) for each, _ in parts)
        texts, room = [], _LONGEST_LIST if is_flat else _LONGEST
        for part in parts:
            texts.append(self._phrase(part, depth + (len(parts) > 1)))
            if sum(map(len, texts)) > room:
                break
        return listed_briefly(texts, word, room, len(parts))

    def _phrase(self, whole: _Signed, depth: int = 0) -> str:
        """This recurses, to a fixed depth."""
        expression, holds = _bare(*whole)
        while isinstance(expression, Operation) and len(expression.operands) == 1:
            expression, holds = _bare(expression.operands[0], holds)
        if isinstance(expression, str):
            return "no " * (not holds) + _name(self._prefix + expression)
        if depth > _DEEPEST:
            return "..."
        if expression.sign == "<=>":
            left, right = (self._phrase((each, True), depth + 1) for each in expression.operands)
            text = f"{'both or neither' if holds else 'just one'} of {left} and {right}"
        else:
            word = "and" if (expression.sign == "&") == holds else "or"
            text = self._joined(_parts((expression, holds), word), word, depth)
        return f"({text})" if depth else text
