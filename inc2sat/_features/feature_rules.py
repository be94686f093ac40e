"""The rules that a feature model stands for: one for its root, each group and each constraint."""

from __future__ import annotations

from collections.abc import Mapping

from inc2sat._features.composition import Composition
from inc2sat._features.expressions import Expression
from inc2sat._features.labels import constraint_label, group_label, root_label
from inc2sat._features.tree import FeatureGroup
from inc2sat._problem.language.conditions import Condition
from inc2sat._problem.language.groups import all_of, any_of, at_least, at_most
from inc2sat._problem.problem import Problem


def add_rules(problem: Problem, composition: Composition) -> None:
    features, places = composition.tree.features, iter(composition.where_groups)
    booleans = {name: problem.boolean(name) for name in features}
    root = next(iter(features.values()))
    problem.require(booleans[root.name], f"{root_label(root)} ({composition.where_root})")
    for parent in features.values():
        for group in parent.groups:
            children: list[Condition] = [booleans[child.name] for child in group.children]
            condition = _of_group(booleans[parent.name], children, group)
            problem.require(condition, f"{group_label(parent, group)} ({next(places)})")
    for expression, prefix, names, where in composition.constraints:
        condition = _of_constraint(expression, prefix, booleans)
        problem.require(condition, f"{constraint_label(expression, prefix, names)} ({where})")


def _of_group(parent: Condition, children: list[Condition], group: FeatureGroup) -> Condition:
    """Without the parent there is no child, so the upper limit needs no condition."""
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
    if len(operands) > 2:
        return all_of(operands) if sign == "&" else any_of(operands)
    first, last = operands[0], operands[-1]
    if sign in "&|":
        return first & last if sign == "&" else first | last
    return ~first if sign == "!" else first.implies(last) if sign == "=>" else first.iff(last)
