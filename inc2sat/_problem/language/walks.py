"""Going through the nodes of a condition, which may nest to any depth."""

from __future__ import annotations

from inc2sat._base.clock import Clock
from inc2sat._problem.language.nodes import Encoded, Encoder, Goal, Node, ValueOf
from inc2sat._problem.language.variables import Variable


def bottom_up(root: Node) -> list[Node]:
    """Return a node and all below it, each once and after its operands."""
    listed: dict[Node, None] = {}
    stack = [root]
    while stack:
        if unknown := [operand for operand in stack[-1].operands if operand not in listed]:
            stack += reversed(unknown)
        else:
            listed[stack.pop()] = None
    return list(listed)


def variables_of(root: Node) -> list[Variable]:
    """Return each variable of a condition once."""
    return list({each: None for node in bottom_up(root) for each in node.variables()})


def evaluate(root: Node, value_of: ValueOf) -> bool:
    if not root.operands:
        return root.evaluate(value_of, 0)
    truth: dict[Node, bool] = {}
    for node in bottom_up(root):
        truth[node] = node.evaluate(value_of, sum(map(truth.__getitem__, node.operands)))
    return truth[root]


def conjuncts(goal: Goal) -> list[Goal]:
    return flattened(goal, True)


def smallest_conjuncts(root: Node, clock: Clock) -> list[Goal]:
    """Return the parts of a conjunction, with any global constraint taken apart too."""
    parts = [(x.decomposed(clock) if holds else x, holds) for x, holds in conjuncts((root, True))]
    return [each for part in parts for each in conjuncts(part)]


def disjuncts(goal: Goal) -> list[Goal]:
    return flattened(goal, False)


def flattened(goal: Goal, is_conjunction: bool) -> list[Goal]:
    """Return the parts of a conjunction or a disjunction, with the negations pushed in."""
    found, seen = [], set()
    stack = [goal]
    while stack:
        node, holds = goal = stack.pop()
        if goal not in seen:
            seen.add(goal)
            parts = node.split(holds, is_conjunction)
            if parts is None:
                found.append(goal)
            else:
                stack += reversed(parts)
    return found


def encode(root: Goal, encoder: Encoder[Encoded], done: dict[Goal, Encoded]) -> Encoded:
    """Encode a goal after its inputs. What is `done` already is used again."""
    stack: list[tuple[Goal, list[Goal] | None]] = [(root, None)]
    while stack:
        goal, inputs = stack.pop()
        if goal in done:
            continue
        node, holds = goal
        if inputs is None and (inputs := node.inputs(holds)):
            stack.append((goal, inputs))
            stack += [(each, None) for each in inputs]
        else:
            done[goal] = node.encode(holds, [done[each] for each in inputs], encoder)
    return done[root]


def are_alike(first: Node, second: Node) -> bool:
    """Whether two nodes are built the same way from the same variables."""
    stack, seen = [(first, second)], set()
    while stack:
        one, other = pair = stack.pop()
        if one is not other and pair not in seen:
            if _outline(one) != _outline(other):
                return False
            seen.add(pair)
            stack += zip(one.operands, other.operands, strict=True)
    return True


def _outline(node: Node) -> object:
    return type(node), len(node.operands), node.parameters()
