"""The shapes that a condition can have. Nodes can be shared, and compare by identity."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from inc2sat._problem.language.variables import BoolVar, IntVar

Terms = dict[IntVar, int]  # integers, each with its factor


@dataclass(eq=False, slots=True)
class IsTrue:
    boolean: BoolVar


@dataclass(eq=False, slots=True)
class LinearInequality:
    """The sum of the terms is at most the bound."""

    terms: Terms
    bound: int

    def negated(self) -> LinearInequality:
        return LinearInequality(negated_terms(self.terms), -self.bound - 1)


@dataclass(eq=False, slots=True)
class Not:
    operand: Node


@dataclass(eq=False, slots=True)
class All:
    operands: tuple[Node, ...]


@dataclass(eq=False, slots=True)
class Any:
    operands: tuple[Node, ...]


@dataclass(eq=False, slots=True)
class AtMostOne:
    operands: tuple[Node, ...]


Node = IsTrue | LinearInequality | Not | All | Any | AtMostOne
Goal = tuple[Node, bool]  # a node, and whether it is to hold


def negated_terms(terms: Terms) -> Terms:
    return {integer: -factor for integer, factor in terms.items()}


def total(terms: Terms, value_of: Callable[[IntVar], int]) -> int:
    return sum(factor * value_of(integer) for integer, factor in terms.items())


def bottom_up(root: Node) -> list[Node]:
    """Return a node and all below it, each once and after its operands."""
    listed: dict[Node, None] = {}
    stack = [root]
    while stack:
        if unknown := [operand for operand in operands_of(stack[-1]) if operand not in listed]:
            stack += reversed(unknown)
        else:
            listed[stack.pop()] = None
    return list(listed)


def variables_of(root: Node) -> list[BoolVar | IntVar]:
    found: list[BoolVar | IntVar] = []
    for node in bottom_up(root):
        found += [node.boolean] if isinstance(node, IsTrue) else getattr(node, "terms", ())
    return found


def flattened(goal: Goal, every: bool) -> list[Goal]:
    """Return the parts of a conjunction (`every`) or a disjunction, with negations pushed in."""
    found, seen = [], set()
    stack = [goal]
    while stack:
        node, holds = goal = stack.pop()
        if goal in seen:
            continue
        seen.add(goal)
        if isinstance(node, Not):
            stack.append((node.operand, not holds))
        elif isinstance(node, All | Any) and isinstance(node, All) == (every == holds):
            stack += [(operand, holds) for operand in reversed(node.operands)]
        else:
            found.append(goal)
    return found


def evaluate(root: Node, value_of: Callable[[BoolVar | IntVar], int]) -> bool:
    """Return whether a node holds. Nodes may nest to any depth."""
    truth: dict[Node, bool] = {}
    for node in bottom_up(root):
        match node:
            case IsTrue(boolean):
                truth[node] = bool(value_of(boolean))
            case LinearInequality(terms, bound):
                truth[node] = total(terms, value_of) <= bound
            case Not(operand):
                truth[node] = not truth[operand]
            case All(operands):
                truth[node] = all(truth[operand] for operand in operands)
            case Any(operands):
                truth[node] = any(truth[operand] for operand in operands)
            case AtMostOne(operands):
                truth[node] = sum(truth[operand] for operand in operands) <= 1
    return truth[root]


def operands_of(node: Node) -> tuple[Node, ...]:
    if isinstance(node, IsTrue | LinearInequality):
        return ()
    return (node.operand,) if isinstance(node, Not) else node.operands


def are_alike(first: Node, second: Node) -> bool:
    """Whether two nodes are built the same way from the same variables."""
    stack, seen = [(first, second)], set()
    while stack:
        one, other = pair = stack.pop()
        if one is not other and pair not in seen:
            if _outline(one) != _outline(other):
                return False
            seen.add(pair)
            stack += zip(operands_of(one), operands_of(other), strict=True)
    return True


def _outline(node: Node) -> object:
    if isinstance(node, IsTrue):
        return node.boolean
    return (
        (node.terms, node.bound)
        if isinstance(node, LinearInequality)
        else (type(node), len(operands_of(node)))
    )
