"""The functions that make one condition of many."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import SupportsIndex

from inc2sat._base.errors import InvalidTypeError, InvalidValueError, shown
from inc2sat._base.intake import as_integer, as_items
from inc2sat._base.text import text_of
from inc2sat._problem.language.conditions import Condition, as_conditions, common_owner
from inc2sat._problem.language.counting import AtMost, AtMostOne
from inc2sat._problem.language.disjunctive import NoOverlap, OptionalNoOverlap, too_wide
from inc2sat._problem.language.logic import All, Any, Not
from inc2sat._problem.language.nodes import Node
from inc2sat._problem.language.sums import Sum, as_sum, too_many_terms
from inc2sat._problem.language.variables import Task

_Start = Sum | SupportsIndex
_GivenTask = tuple[_Start, SupportsIndex] | tuple[_Start, SupportsIndex, Condition | bool]
_A_TASK = "a task, which is (start, length) or (start, length, present)"


def _called(
    name: str, items: Sequence[object], owners: Iterable[object], node: Node, before: str = ""
) -> Condition:
    """Return a condition that is shown as the call of a function on a list."""
    text = ", ".join([*map(repr, items[:8]), *["..."] * (len(items) > 8)])
    condition = Condition(common_owner(owners), f"{name}({before}[{text}])", node)
    condition._is_call = True
    return condition


def _of(
    name: str, conditions: object, shape: Callable[[tuple[Node, ...]], Node], before: str = ""
) -> Condition:
    items = as_conditions(conditions)
    node = shape(tuple(item._node for item in items))
    return _called(name, items, (item._owner for item in items), node, before)


def at_most_one(conditions: Iterable[Condition]) -> Condition:
    """Return the condition that no two of these hold. Its size is linear, however many they are.

    Choosing one of n Booleans in a what-if costs about √n. It needs no search over Booleans and
    bounds, and `x == k` is a bound if k is the least or the greatest value of x. If each condition
    is about one variable, it needs `search=True` only where 2-SAT cannot express it.

    >>> problem = Problem()
    >>> frames = [problem.boolean(name) for name in ("steel", "carbon", "bamboo")]
    >>> rule = problem.require(at_most_one(frames))
    >>> problem.forced(assume={"steel": True})
    {'steel': True, 'carbon': False, 'bamboo': False}
    """
    return _of("at_most_one", conditions, AtMostOne)


def exactly_one(conditions: Iterable[Condition]) -> Condition:
    """Return the condition that one of these holds and no other. Three or more need `search=True`.

    >>> problem = Problem(search=True)
    >>> fuels = [problem.boolean(name) for name in ("petrol", "diesel", "electric")]
    >>> rule = problem.require(exactly_one(fuels))
    >>> problem.forced(assume={"petrol": False, "diesel": False})["electric"]
    True
    """
    return _of("exactly_one", conditions, lambda nodes: All((Any(nodes), AtMostOne(nodes))))


def at_most(k: SupportsIndex, conditions: Iterable[Condition]) -> Condition:
    """Return the condition that no more than k of these hold. With a negative k it never holds.

    A condition that is listed twice counts twice. Its size for n conditions is at most about n·k.
    It needs `search=True`, unless it comes to 2-SAT, as it does when k is 0 or 1 and the conditions
    are Booleans or bounds.

    >>> problem = Problem(search=True)
    >>> extras = [problem.boolean(name) for name in ("radio", "heater", "tow bar", "sunroof")]
    >>> rule = problem.require(at_most(2, extras))
    >>> problem.forced(assume=extras[:2])
    {'radio': True, 'heater': True, 'tow bar': False, 'sunroof': False}
    """
    return _counted("at_most", k, conditions, _at_most)


def at_least(k: SupportsIndex, conditions: Iterable[Condition]) -> Condition:
    """Return the condition that k or more of these hold. Otherwise it is like `at_most`."""
    return _counted("at_least", k, conditions, _at_least)


def exactly(k: SupportsIndex, conditions: Iterable[Condition]) -> Condition:
    """Return the condition that just k of these hold. It is `at_least` and `at_most` together."""
    return _counted("exactly", k, conditions, _exactly)


def _counted(
    name: str, k: object, conditions: object, shape: Callable[[int, tuple[Node, ...]], Node]
) -> Condition:
    count = as_integer(k, f"the first argument of {name}")
    return _of(name, conditions, partial(shape, count), f"{text_of(count)}, ")


def _at_most(count: int, nodes: tuple[Node, ...]) -> Node:
    """The least and greatest counts get simpler nodes, some of which are 2-SAT."""
    if not 0 <= count < len(nodes):
        return Any(()) if count < 0 else All(())
    if count in (0, len(nodes) - 1):
        return Not(All(nodes) if count else Any(nodes))
    return AtMostOne(nodes) if count == 1 else AtMost(nodes, count)


def _at_least(count: int, nodes: tuple[Node, ...]) -> Node:
    if count == len(nodes) - 1 > 1:
        return AtMostOne(tuple(map(Not, nodes)))
    return Not(_at_most(count - 1, nodes))


def _exactly(count: int, nodes: tuple[Node, ...]) -> Node:
    return All((_at_least(count, nodes), _at_most(count, nodes)))


def any_of(conditions: Iterable[Condition]) -> Condition:
    """Return the condition that at least one of these holds. It is the same as `a | b | c`."""
    return _of("any_of", conditions, Any)


def all_of(conditions: Iterable[Condition]) -> Condition:
    """Return the condition that all of these hold. It is the same as `a & b & c`."""
    return _of("all_of", conditions, All)


def no_overlap(tasks: Iterable[_GivenTask]) -> Condition:
    """Return the condition that no two tasks run at the same time. It needs `search=True`.

    Each task is `(start, length)`, or `(start, length, present)` if it is optional. Such a task
    takes room only if `present` holds, which is any condition, or plain `True` or `False`. A task
    of length 0 overlaps nothing. The size of the condition is linear in the number of tasks. It is
    quadratic if the condition is negated, or if a start is more than an integer plus a number.

    >>> problem = Problem(search=True)
    >>> weld, paint = problem.integer("weld", range(500)), problem.integer("paint", range(500))
    >>> painted = problem.boolean("painted")
    >>> rule = problem.require(no_overlap([(weld, 90), (paint, 60, painted)]), label="one bay")
    >>> problem.bounds(paint, assume=[weld <= 30, painted])
    (90, 499)
    >>> problem.forced(assume=[weld <= 30, paint <= 50])
    {'painted': False}
    """
    given = [_as_task(task) for task in as_items(tasks, "an iterable of tasks")]
    lasting = [each for each in given if each[1] and each[2] is not False]
    timed = [Task(start._terms, start._constant, length) for start, length, _ in lasting]
    if terms := too_wide(timed):
        raise too_many_terms(terms)
    presences = {i: x._node for i, (_, _, x) in enumerate(lasting) if isinstance(x, Condition)}
    node = (OptionalNoOverlap if presences else NoOverlap)(timed, presences)
    owners = (x._owner for each in given for x in each if isinstance(x, Sum | Condition))
    return _called("no_overlap", [x[:2] if x[2] is True else x for x in given], owners, node)


def _as_task(task: object) -> tuple[Sum, int, Condition | bool]:
    items = list(as_items(task, _A_TASK))
    if len(items) not in (2, 3):
        raise InvalidValueError(f"expected {_A_TASK}, not {shown(task)}")
    if isinstance(items[1], Sum):
        raise InvalidTypeError(
            f"a task's length must be a number, and not {items[1]}: for a few lengths, give the "
            "task (start, k, length == k) for each value k"
        )
    length = as_integer(items[1], "a task's length")
    if length < 0:
        raise InvalidValueError(f"a task's length cannot be negative: {shown(length)}")
    return as_sum(items[0]), length, _as_presence(items[2]) if items[2:] else True


def _as_presence(value: object) -> Condition | bool:
    """NumPy's truth values count as plain ones. Numbers do not, since one may be a task's end."""
    if isinstance(value, Condition | bool):
        return value
    if getattr(value, "shape", None) == () and getattr(value, "dtype", None) == "bool":
        return bool(value)
    raise InvalidTypeError(
        "the third item of a task says whether it is present, so it must be a condition, True or "
        f"False, not {type(value).__name__} {shown(value)}"
    )
