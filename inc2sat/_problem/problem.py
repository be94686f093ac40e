"""The public face of named variables and constraints."""

from __future__ import annotations

import warnings
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import SupportsIndex

from inc2sat._errors import InvalidTypeError, InvalidValueError, shown
from inc2sat._explanation import Explanation
from inc2sat._front.scope import scoped
from inc2sat._problem.clausify import Clausified, clausify
from inc2sat._problem.conditions import Boolean, Condition, as_condition
from inc2sat._problem.encoding import Encoding
from inc2sat._problem.explanation import RuleExplanation
from inc2sat._problem.integers import Integer
from inc2sat._problem.nodes import All
from inc2sat._problem.results import LiveResults, Names, Result, look_up
from inc2sat._problem.rules import Rule
from inc2sat._problem.variables import Atom, Flag, Ladder
from inc2sat._problem.wishes import ConditionList, Wishes, as_wishes
from inc2sat._text import in_quotes

_NOTHING = Clausified([], [])
_Parsed = list[tuple[Condition, Clausified]]


class Problem:
    """Named Booleans and integers under rules that 2-SAT can express.

    >>> problem = Problem()
    >>> cut, weld = problem.integer("cut", range(48)), problem.integer("weld", range(48))
    >>> rule = problem.require(cut + 4 <= weld, label="cut before welding")
    >>> problem.bounds(weld, assume=[cut >= 18])
    (22, 47)
    >>> problem.solve(assume=[cut >= 18, weld <= 20]).explanation.labels
    ['cut before welding']
    """

    def __init__(self) -> None:
        self._results = LiveResults()
        self._encoding = Encoding(self._results.before_thresholds_change)
        self._solver = self._encoding.solver
        self._names: Names = {}
        self._constants: dict[str, int] = {}  # the integers that have only one value
        self._serial = 0  # of the last rule
        self._wishes: Rule | None = None  # keeps the last preferences' thresholds in use

    def __repr__(self) -> str:
        return f"<Problem: {len(self._names)} variables, level {self.level}>"

    def __reduce__(self) -> tuple[object, ...]:
        raise InvalidTypeError("a Problem cannot be pickled or copied: build it in each process")

    def __getitem__(self, name: str) -> Boolean | Integer:
        """Return the variable of this name."""
        return look_up(self._names, name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        """Iterate over the variables' names."""
        return iter(self._names)

    def boolean(self, name: str) -> Boolean:
        """Make a variable that is true or false. Variables outlive `pop`."""
        self._check_new(name)
        variable = self._names[name] = Boolean(
            self, self._encoding.new_flag(name, len(self._names))
        )
        return variable

    def integer(self, name: str, values: Iterable[SupportsIndex]) -> Integer:
        """Make a variable over a range, which costs nothing however wide, or over any integers."""
        self._check_new(name)
        ladder = Ladder(name, len(self._names), values)
        if isinstance(values, tuple) and len(values) == 2 and ladder.last:
            _warn_of_two_values(ladder)
        if not ladder.last:
            self._constants[name] = ladder.values[0]
        variable = self._names[name] = Integer(self, ladder)
        return variable

    def _check_new(self, name: object) -> None:
        if not isinstance(name, str):
            raise InvalidTypeError(f"a variable's name must be a string, not {shown(name)}")
        if name in self._names:
            raise InvalidValueError(f"there is already a variable named {in_quotes(name)}")

    def require(self, condition: Condition, label: str | None = None) -> Rule:
        """Add a rule, which explanations will call by its label. `solve` tells if all can hold."""
        clausified = self._clausify(as_condition(condition))
        if not (label is None or isinstance(label, str)):
            raise InvalidTypeError(f"a label must be a string, not {shown(label)}")
        self._results.before_rules_change()
        self._serial += 1
        return self._add(Rule(condition, label, self._serial, self.level), clausified)

    def _clausify(self, condition: Condition) -> Clausified:
        if condition._owner not in (self, None):
            raise InvalidValueError(f"{condition} is about the variables of another problem")
        return clausify(condition)

    def _add(self, rule: Rule, clausified: Clausified) -> Rule:
        self._encoding.add(rule, clausified)
        return rule

    def retract(self, rule: Rule) -> None:
        """Take a rule out, whichever scope it came from. A later `pop` does not bring it back."""
        if not isinstance(rule, Rule):
            raise InvalidTypeError(f"expected a rule that require() returned, not {shown(rule)}")
        if not self._encoding.has(rule):
            raise InvalidValueError(f"{rule!r} is not in force in this problem")
        self._results.before_rules_change()
        self._encoding.retract(rule)

    def push(self) -> None:
        """Open a scope."""
        self._encoding.push()

    def pop(self, n: int = 1) -> None:
        """Close `n` scopes, dropping their rules."""
        self._results.before_rules_change()
        self._encoding.pop(n)

    @property
    def level(self) -> int:
        """How many scopes are open."""
        return self._solver.level

    def scope(self) -> AbstractContextManager[Problem]:
        """Return a context that pushes on entry, and pops back to its level however it ends."""
        return scoped(self)

    def _holder(self) -> Rule:
        """Return a rule that says nothing, to keep thresholds in use."""
        return self._add(Rule(Condition(None, "", All(())), None, 0, self.level), _NOTHING)

    def _parse(self, wishes: Wishes) -> _Parsed:
        return [(each, self._clausify(each)) for each in as_wishes(wishes, self.__getitem__)]

    def _assuming(self, parsed: _Parsed) -> AbstractContextManager[dict[int, Condition]]:
        """Return a context that gives the assumptions' literals, with the condition behind each."""
        literals = {}
        for condition, clausified in parsed:
            atoms = _atoms(clausified)
            for literal in [0] if atoms is None else map(self._encoding.existing, atoms):
                literals[literal] = condition
        return self._in_passing(parsed) if 0 in literals else nullcontext(literals)

    @contextmanager
    def _in_passing(self, parsed: _Parsed) -> Iterator[dict[int, Condition]]:
        """Do so in a scope that holds new thresholds, and as rules what is more than literals."""
        with scoped(self._encoding):
            holder = self._holder()
            literals = {}
            for condition, clausified in parsed:
                atoms = _atoms(clausified)
                if atoms is None:
                    self._add(Rule(condition, None, 0, self.level), clausified)
                for atom in atoms or ():
                    literals[self._encoding.literal(atom, holder)] = condition
            yield literals

    def solve(self, assume: Wishes = ()) -> Result:
        """Return a solution under the assumptions, or a false result that explains itself."""
        parsed = self._parse(assume)
        with self._assuming(parsed) as assumed:
            found = self._solver.solve(list(assumed))
            answer = self._solver.snapshot() if found else partial(self._explain, parsed)
            result = Result(self, self._names, answer)
            self._results.add(result)
            return result

    def _explain(self, parsed: _Parsed) -> RuleExplanation | None:
        with self._assuming(parsed) as assumed:
            self._solver.solve(list(assumed))
            return self._reworded(self._solver.explain(minimal=True), assumed)

    def _reworded(
        self, explanation: Explanation | None, assumed: dict[int, Condition]
    ) -> RuleExplanation | None:
        return (
            None if explanation is None else RuleExplanation(explanation, self._encoding, assumed)
        )

    def why(self, condition: Condition, assume: Wishes = ()) -> RuleExplanation | None:
        """Return why a condition holds in every solution, or None if it does not."""
        opposite = ~as_condition(condition)
        atoms = _atoms(self._clausify(opposite))
        if atoms is None or len(atoms) != 1:
            return self._explain(self._parse(assume) + self._parse([opposite]))
        with self._in_passing(self._parse(assume)) as assumed:
            literal = self._encoding.literal(atoms[0].negated(), self._holder())
            return self._reworded(self._solver.why(literal, list(assumed)), assumed)

    def bounds(self, variable: Integer | str, assume: Wishes = ()) -> tuple[int, int] | None:
        """Return an integer's least and greatest value in any solution, or None without one."""
        ladder = look_up(self._names, variable)._variable
        if not isinstance(ladder, Ladder):
            raise InvalidTypeError(
                f"{in_quotes(ladder.name)} is a Boolean: forced() tells if it is settled"
            )
        with self._assuming(self._parse(assume)) as assumed:
            solve, numbers = self._solver.solve, ladder.thresholds.values()
            if not solve(list(assumed)):
                return None
            least = bisect_left(numbers, True, key=lambda number: solve([*assumed, -number]))
            most = bisect_left(
                numbers, True, least, key=lambda number: not solve([*assumed, number])
            )
            return ladder.lowest_above(least), ladder.highest_above(most)

    def forced(self, assume: Wishes = ()) -> dict[str, int] | None:
        """Return by name the variables with one value in all solutions, or None without one."""
        with self._assuming(self._parse(assume)) as assumed:
            backbone = self._solver.backbone(list(assumed))
            if backbone is None:
                return None
            known = set(backbone)
            values = dict(self._constants)
            for literal in backbone:
                if atom := self._encoding.atoms.get(abs(literal)):
                    values |= self._pinned(atom if literal > 0 else atom.negated(), known)
            return values

    def _pinned(self, atom: Atom, known: set[int]) -> dict[str, int]:
        """Return a forced atom's variable with its value, if its other side is closed too."""
        variable, threshold, above = atom
        if isinstance(variable, Flag):
            return {variable.name: above}
        beyond = threshold + (1 if above else -1)
        closed = self._encoding.existing(Atom(variable, beyond, not above)) in known
        if closed or not 0 <= beyond < variable.last:
            return {variable.name: variable.values[threshold + above]}
        return {}

    def prefer(self, wishes: Wishes) -> list[Condition]:
        """Move the solution so that each wish holds, if the rules and the earlier wishes allow.

        Return those that could not hold. It adds no rule, so later changes may move the solution.
        """
        parsed = self._parse(wishes)
        earlier, holder = self._wishes, self._holder()
        refused, clauses = ConditionList(), []
        with scoped(self._encoding):
            for wish, clausified in parsed:
                self._encoding.push()
                self._add(Rule(wish, None, 0, self.level), clausified)
                if self._solver.solve():
                    clauses += clausified.clauses + [
                        item for group in clausified.groups for item in group
                    ]
                else:
                    self._encoding.pop()
                    refused.append(wish)
            atoms = dict.fromkeys(atom for clause in clauses for atom in clause)
            literals = [self._encoding.literal(atom, holder) for atom in atoms]
            model = [literal if self._solver.value(literal) else -literal for literal in literals]
        self._solver.prefer(model)
        self._wishes = holder
        if earlier is not None and self._encoding.has(earlier):
            self._encoding.retract(earlier)
        return refused


def _atoms(clausified: Clausified) -> list[Atom] | None:
    """Return the atoms of a condition that is just their conjunction."""
    if clausified.groups or any(len(clause) != 1 for clause in clausified.clauses):
        return None
    return [atom for (atom,) in clausified.clauses]


def _warn_of_two_values(ladder: Ladder) -> None:
    low, high = ladder.values
    if high > low + 1:
        warnings.warn(
            f"the integer {in_quotes(ladder.name)} can only be {low} or {high}; write "
            f"range({low}, {high + 1}) for all between, or the set {{{low}, {high}}} for the two",
            stacklevel=3,
        )
