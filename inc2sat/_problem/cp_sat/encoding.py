"""From variables and rules to a model of CP-SAT.

A *reference* is the index of one of the model's variables, or `~index` for a Boolean's negation. As
in `Circuit`, a helper variable implies what it stands for, and not the other way round.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from math import gcd
from typing import Any

from inc2sat._base.clock import Clock
from inc2sat._base.errors import UnfitError, shown
from inc2sat._base.text import in_quotes, plain
from inc2sat._problem.cp_sat.tightening import Comparisons, Runs
from inc2sat._problem.language.disjunctive import are_apart
from inc2sat._problem.language.nodes import Encoder, Goal, ValueOf, conjuncts, encode
from inc2sat._problem.language.rules import ClauseRule, Rule
from inc2sat._problem.language.variables import BoolVar, IntVar, Task, Terms, Variable, total

_LARGEST = 2**62 - 1  # of the numbers that CP-SAT takes, and of their sums
_Linear = list[tuple[int, int]]  # indices of variables, each with its factor


class _Constraint:
    """It is posted only once it is known which references enforce it."""

    def __init__(self, post: Callable[[list[int]], None], is_hinted: bool) -> None:
        self.post = post
        self.is_hinted = is_hinted  # whether the hint satisfies it
        self.reference: int | None = None  # of its helper variable, if it has needed one


_Part = int | _Constraint


class Translation(Encoder[_Part]):
    """Builds a model. With `shifts`, integers count from their least values, so more fit.

    Such a model is for our own questions, and it may lack solutions that no answer depends on.
    """

    def __init__(
        self, model: Any, variables: Iterable[Variable], hint: ValueOf, clock: Clock, shifts: bool
    ) -> None:
        self.model = model
        self._proto = model.proto
        self._new_constraint = self._proto.constraints.add
        self._hint = hint
        self._clock = clock
        self._shifts = shifts
        self._hints: list[int] = []  # by index
        self.tasks = 0  # how many are in its no-overlap constraints
        self.holes = 0  # in all domains
        self.has_optional_tasks = False
        self.has_losses = False  # whether its goal is the weight of broken rules
        self.counts = False  # whether it has a cardinality constraint
        self.is_wide = False  # whether CP-SAT may have to go through very many values
        self._comparisons = Comparisons(clock)
        self._raised: set[IntVar] = set()  # the integers that the goal wants high
        self._done: dict[Goal, _Part] = {}
        self.indices = {variable: self._declare(variable) for variable in variables}

    def finish(self, has_hint: bool) -> None:
        if self._shifts:
            self._tighten(has_hint)
        if has_hint:
            self._proto.solution_hint.vars.extend(range(len(self._hints)))
            self._proto.solution_hint.values.extend(self._hints)
        if complaint := self.model.validate():
            raise UnfitError(f"CP-SAT cannot take this problem: {plain(complaint.splitlines()[0])}")

    def _tighten(self, has_hint: bool) -> None:
        hints = {x: self._hint(x) for x in self.indices if has_hint and isinstance(x, IntVar)}
        for domains, anchors, is_wide in self._comparisons.tightened(self._raised, hints):
            self.is_wide |= is_wide
            for integer, runs in domains.items():
                self._post_linear([(self.indices[integer], 1)], self._domain(integer, runs), [])
            choices = [self._new_variable([0, 1], False) for _ in anchors]
            for choice, (integer, runs) in zip(choices, anchors.items(), strict=True):
                linear = [(self.indices[integer], 1)]
                self._post_linear(linear, self._domain(integer, runs), [choice])
            if choices:
                self._post_logic("bool_or", choices, [])

    def values(self, solution: Sequence[int]) -> dict[Variable, int]:
        return {
            each: solution[index] + self._origin(each)
            if isinstance(each, IntVar)
            else solution[index] > 0
            for each, index in self.indices.items()
        }

    # Variables.

    def _origin(self, integer: IntVar) -> int:
        return integer.low if self._shifts else 0

    def _domain(self, integer: IntVar, runs: Runs) -> list[int]:
        origin = self._origin(integer)
        return [each - origin for each in chain(*runs)]

    def _new_variable(self, domain: list[int], hint: int, name: str = "") -> int:
        self._clock.step()
        variable = self._proto.variables.add()
        variable.domain.extend(domain)
        if name and not self._shifts:
            variable.name = plain(name)
        self._hints.append(int(hint))
        return len(self._hints) - 1

    def _declare(self, variable: Variable) -> int:
        value = self._hint(variable)
        if isinstance(variable, BoolVar):
            return self._new_variable([0, 1], value, variable.name)
        origin = self._origin(variable)
        low, high, step = variable.low, variable.high, variable.step
        _check([low - origin, high - origin, step], f"the integer {in_quotes(variable.name)}")
        domain = self._domain(variable, variable.intervals or [(low, high)])
        self.holes += len(domain) // 2 - 1
        index = self._new_variable(domain, value - origin, variable.name)
        if step > 1:
            multiple = self._new_variable([0, variable.last], (value - low) // step)
            self._post_linear([(index, 1), (multiple, -step)], [low - origin] * 2, [])
        return index

    def _is_hinted(self, reference: int) -> bool:
        return bool(self._hints[reference]) if reference >= 0 else not self._hints[~reference]

    def _reference(self, part: _Part) -> int:
        if isinstance(part, int):
            return part
        if part.reference is None:
            part.reference = self._new_variable([0, 1], part.is_hinted)
            part.post([part.reference])
        return part.reference

    # Rules and goals.

    def require(self, rule: Rule) -> None:
        if isinstance(rule, ClauseRule):
            self._enforced([]).bool_or.literals.extend(self._references(rule))
        else:
            for clause in self._clauses(rule):
                self._post_clause(clause)

    def _references(self, rule: ClauseRule) -> list[Any]:
        booleans, indices = rule._booleans, self.indices
        return [
            indices[booleans[each - 1]._variable]
            if each > 0
            else ~indices[booleans[~each]._variable]
            for each in rule._numbers
        ]

    def selector(self, rule: Rule) -> int:
        """Return a reference that implies a rule, and that can be true whenever the rule is."""
        clauses = self._clauses(rule)
        if len(clauses) == 1 == len(clauses[0]):
            return self._reference(clauses[0][0])
        selector = self._new_variable([0, 1], rule._holds(self._hint))
        for clause in clauses:
            self._post_clause([~selector, *clause])
        return selector

    def _clauses(self, rule: Rule) -> list[list[_Part]]:
        self._clock.step()
        if isinstance(rule, ClauseRule):
            return [self._references(rule)]
        clauses = []
        for node, holds in conjuncts((rule._condition._node, True)):
            inputs = [encode(each, self, self._done) for each in node.inputs(holds)]
            clauses += node.encode_required(holds, inputs, self)
        return clauses

    def _post_clause(self, clause: list[_Part]) -> None:
        """A constraint needs no helper variable if it has at most one alternative."""
        if 0 < len(clause) <= 2 and isinstance(last := clause[-1], _Constraint):
            last.post([~self._reference(each) for each in clause[:-1]])
        else:
            self._post_logic("bool_or", list(map(self._reference, clause)), [])

    def minimise_sum(self, terms: Terms) -> None:
        self._raised = {each for each, factor in terms.items() if factor < 0}
        self._set_objective([(self.indices[each], factor) for each, factor in terms.items()])

    def minimise_losses(self, weights: Iterable[tuple[Rule, int]]) -> None:
        """Minimise the total weight of the rules that do not hold."""
        self.has_losses = True
        self._set_objective(_counted([(~self.selector(rule), each) for rule, each in weights])[0])

    def _set_objective(self, linear: _Linear) -> None:
        self._proto.objective.vars.extend([index for index, _ in linear])
        self._proto.objective.coeffs.extend([factor for _, factor in linear])

    # Writing constraints.

    def _enforced(self, references: list[int]) -> Any:
        self._clock.step()
        constraint = self._new_constraint()
        if references:
            constraint.enforcement_literal.extend(references)
        return constraint

    def _post_logic(self, kind: str, references: list[int], enforcement: list[int]) -> None:
        getattr(self._enforced(enforcement), kind).literals.extend(references)

    def _post_linear(self, linear: _Linear, domain: list[int], enforcement: list[int]) -> None:
        constraint = self._enforced(enforcement).linear
        constraint.vars.extend([index for index, _ in linear])
        constraint.coeffs.extend([factor for _, factor in linear])
        constraint.domain.extend(domain)

    def _post_count(self, count: int, references: list[int], enforcement: list[int]) -> None:
        self.counts = True
        if count == len(references) - 1 and not enforcement:
            self._post_logic("at_most_one", [~each for each in references], [])
        else:
            linear, constant = _counted([(each, 1) for each in references])
            highest = max(count, len(references))
            self._post_linear(linear, [count - constant, highest - constant], enforcement)

    def _post_no_overlap(self, tasks: Sequence[Task], enforcement: list[int]) -> None:
        self.tasks += len(tasks)
        starts = [task.offset + total(task.terms, self._origin) for task in tasks]
        presences = [self._presence(task, enforcement) for task in tasks]
        base, first = min(starts, default=0) * self._shifts, len(self._proto.constraints)
        for (terms, _, length, _), start, presence in zip(tasks, starts, presences, strict=True):
            _check([start - base, length, start - base + length], "a task")
            interval = self._enforced(presence).interval
            interval.size.offset = length
            for expression, offset in ((interval.start, 0), (interval.end, length)):
                expression.vars.extend([self.indices[each] for each in terms])
                expression.coeffs.extend(list(terms.values()))
                expression.offset = start - base + offset
        self._enforced([]).no_overlap.intervals.extend(range(first, first + len(tasks)))
        if self._shifts and not any(presences) and _take_slots(tasks):
            self.counts, different = True, self._enforced([]).all_diff.exprs
            for place in range(first, first + len(tasks)):
                different.add().copy_from(self._proto.constraints[place].interval.start)

    def _presence(self, task: Task, enforcement: list[int]) -> list[int]:
        """Return what enforces a task's interval, which may be one reference at most."""
        if not isinstance(task.absence, int):
            return enforcement
        self.has_optional_tasks = True
        references = [*enforcement, ~task.absence]
        if not enforcement:
            return references
        presence = self._new_variable([0, 1], all(map(self._is_hinted, references)))
        self._post_logic("bool_and", [presence], references)
        return [presence]

    # As an `Encoder`.

    def boolean(self, variable: BoolVar, holds: bool) -> _Part:
        return self.indices[variable] if holds else ~self.indices[variable]

    def inequality(self, terms: Terms, bound: int) -> _Part:
        least = sum(min(factor * each.low, factor * each.high) for each, factor in terms.items())
        most = sum(max(factor * each.low, factor * each.high) for each, factor in terms.items())
        if not least <= bound < most:
            return self.disjunction([]) if bound < least else self.conjunction([])
        divisor, shift = gcd(*terms.values()), total(terms, self._origin)
        linear = [(self.indices[each], factor // divisor) for each, factor in terms.items()]
        domain = [(least - shift) // divisor, (bound - shift) // divisor]
        _check([*domain, *(factor for _, factor in linear)], "a comparison")
        self._comparisons.add(
            {x: factor // divisor for x, factor in terms.items()}, bound // divisor
        )
        is_hinted = total(terms, self._hint) <= bound
        return _Constraint(partial(self._post_linear, linear, domain), is_hinted)

    def conjunction(self, parts: list[_Part]) -> _Part:
        references = list(map(self._reference, parts))
        is_hinted = all(map(self._is_hinted, references))
        return _Constraint(partial(self._post_logic, "bool_and", references), is_hinted)

    def disjunction(self, parts: list[_Part]) -> _Part:
        references = list(map(self._reference, parts))
        is_hinted = any(map(self._is_hinted, references))
        return _Constraint(partial(self._post_logic, "bool_or", references), is_hinted)

    def shared(self, part: _Part) -> _Part:
        return part

    def at_least(self, count: int, parts: list[_Part]) -> _Part:
        references = list(map(self._reference, parts))
        is_hinted = sum(map(self._is_hinted, references)) >= count
        return _Constraint(partial(self._post_count, count, references), is_hinted)

    def no_overlap(self, tasks: Sequence[Task]) -> _Part:
        self._comparisons.add_machine(tasks)
        posted, hinted = [], []
        for task in tasks:
            absence = self._reference(task.absence) if isinstance(task.absence, _Part) else None
            posted.append(task._replace(absence=absence))
            if absence is None or not self._is_hinted(absence):
                hinted.append(task)
        return _Constraint(partial(self._post_no_overlap, posted), are_apart(hinted, self._hint))


def _take_slots(tasks: Sequence[Task]) -> bool:
    """Whether they have few starts, with gaps between. CP-SAT has to be told to count those."""
    integers = [each for task in tasks for each in task.terms]
    has_gaps = any(each.step > 1 or each.intervals for each in integers)
    return has_gaps and all(each.last < len(tasks) for each in integers)


def _counted(weighted: list[tuple[int, int]]) -> tuple[_Linear, int]:
    """Return the total weight of the true references, as a sum of variables and a constant."""
    factors: dict[int, int] = {}
    for reference, weight in weighted:
        index = max(reference, ~reference)
        factors[index] = factors.get(index, 0) + (weight if reference >= 0 else -weight)
    return list(factors.items()), sum(weight for reference, weight in weighted if reference < 0)


def _check(numbers: list[int], subject: str) -> None:
    for number in numbers:
        if abs(number) > _LARGEST:
            raise UnfitError(
                f"CP-SAT cannot take this problem: {subject} needs the number {shown(number)}, "
                "and its integers end at ±2**62"
            )
