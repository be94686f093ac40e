"""Rules as solver clauses, and the thresholds and helper variables that they need.

Invariant: the solver holds one copy of each clause that some rule in force has, and each threshold
in use implies the next lower one of its integer. A copy lives in the scope in which it was first
needed, and may be shared by later rules. Thresholds and helpers are counted, and their solver
variables are reused once nothing holds them, so no loop of changes or queries piles them up.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from inc2sat._problem.clausify import Clausified
from inc2sat._problem.rules import Rule
from inc2sat._problem.variables import Atom, Clause, Flag, Ladder
from inc2sat._solver import Solver

_Key = tuple[int, ...]


class _Scope(NamedTuple):
    rules: dict[Rule, None]
    copies: set[_Key]


class _Copy(NamedTuple):
    level: int
    rules: dict[Rule, None]  # empty for a link between two thresholds


def _key(literals: Iterable[int]) -> _Key:
    return tuple(sorted(set(literals)))


class Encoding:
    def __init__(self, before_moving: Callable[[Ladder], None]) -> None:
        self.solver = Solver()
        self.atoms: dict[int, Atom] = {}  # by solver variable, what it says; helpers say nothing
        self._before_moving = before_moving  # called before an integer's thresholds change
        self._scopes = [_Scope({}, set())]
        self._copies: dict[_Key, _Copy] = {}
        self._holders: dict[int, int] = {}  # by threshold or helper, how many hold it
        self._links: dict[int, set[_Key]] = {}  # by threshold, its links to others
        self._spare: list[int] = []  # solver variables that no clause has

    def new_flag(self, name: str, born: int) -> Flag:
        flag = Flag(name, born, self.solver.new_var())
        self.atoms[flag.number] = Atom(flag, 0, True)
        return flag

    def has(self, rule: Rule) -> bool:
        return rule._level < len(self._scopes) and rule in self._scopes[rule._level].rules

    def rule_of(self, clause: list[int]) -> Rule | None:
        return next(iter(self._copies[_key(clause)].rules), None)

    def existing(self, atom: Atom) -> int:
        """Return an atom's literal, or 0 if it is a threshold that is not in use."""
        variable = atom.variable
        number = (
            variable.number
            if isinstance(variable, Flag)
            else variable.thresholds.get(atom.threshold, 0)
        )
        return number if atom.above else -number

    def literal(self, atom: Atom, holder: Rule) -> int:
        """Return an atom's literal, which stays valid for as long as `holder` is in force."""
        if isinstance(atom.variable, Ladder):
            number = abs(self.existing(atom)) or self._new_threshold(atom.variable, atom.threshold)
            self._holders[number] += 1
            holder._held.append(number)
        return self.existing(atom)

    def add(self, rule: Rule, clausified: Clausified) -> None:
        self._scopes[-1].rules[rule] = None
        clauses = [[self.literal(atom, rule) for atom in clause] for clause in clausified.clauses]
        for group in clausified.groups:
            clauses += self._at_most_one(group, rule)
        fresh = []
        for key in dict.fromkeys(map(_key, clauses)):
            if key not in self._copies:
                self._record(key)
                fresh.append(key)
            self._copies[key].rules[rule] = None
            rule._clauses.append(key)
        self.solver.append_formula(fresh)

    def _at_most_one(self, items: list[Clause], rule: Rule) -> list[list[int]]:
        """One helper an item says that it or an earlier one holds (Sinz's sequential encoding)."""
        clauses = []
        earlier = 0
        for item in items:
            literals = [self.literal(atom, rule) for atom in item]
            helper = self._allocate()
            self._holders[helper] = 1
            rule._held.append(helper)
            clauses += [[-literal, helper] for literal in literals]
            if earlier:
                clauses += [[-earlier, helper], *([-earlier, -literal] for literal in literals)]
            earlier = helper
        return clauses

    def retract(self, rule: Rule) -> None:
        del self._scopes[rule._level].rules[rule]
        self._relink(self._release(rule))

    def push(self) -> None:
        self.solver.push()
        self._scopes.append(_Scope({}, set()))

    @property
    def level(self) -> int:
        return len(self._scopes) - 1

    def pop(self, n: int = 1) -> None:
        self.solver.pop(n)
        kept = self.solver.level + 1
        closed = self._scopes[kept:]
        del self._scopes[kept:]
        gaps = []
        for scope in closed:
            for key in scope.copies:
                if not self._copies.pop(key).rules:
                    self._unlink(key)
                    gaps.append(self.atoms[-key[0]])
        for scope in reversed(closed):
            for rule in reversed(scope.rules):
                gaps += self._release(rule)
        self._relink(gaps)

    def _release(self, rule: Rule) -> list[Atom]:
        """Drop what only this rule needed. Return the thresholds that went."""
        for key in rule._clauses:
            if key in self._copies:
                del self._copies[key].rules[rule]
                if not self._copies[key].rules:
                    self._remove(key)
        gone = []
        for number in rule._held:
            self._holders[number] -= 1
            if not self._holders[number]:
                del self._holders[number]
                if number in self.atoms:
                    gone.append(self._drop_threshold(number))
                self._spare.append(number)
        rule._clauses, rule._held = [], []
        return gone

    def _record(self, key: _Key) -> None:
        self._copies[key] = _Copy(self.level, {})
        self._scopes[-1].copies.add(key)

    def _remove(self, key: _Key) -> None:
        self._scopes[self._copies.pop(key).level].copies.remove(key)
        self.solver.remove_clause(key)

    def _allocate(self) -> int:
        return self._spare.pop() if self._spare else self.solver.new_var()

    def _new_threshold(self, ladder: Ladder, threshold: int) -> int:
        """Make a threshold, with the truth value that leaves the integer's value as it is."""
        self._before_moving(ladder)
        number, thresholds = self._allocate(), ladder.thresholds
        self.atoms[number] = Atom(ladder, threshold, True)
        self._holders[number], self._links[number] = 0, set()
        place = thresholds.bisect_left(threshold)
        exceeded = (
            place < len(thresholds)
            and self.solver.solve()
            and self.solver.value(thresholds.peekitem(place)[1])
        )
        self.solver.prefer([number if exceeded else -number])
        thresholds[threshold] = number
        self._link(ladder, place)
        self._link(ladder, place + 1)
        return number

    def _drop_threshold(self, number: int) -> Atom:
        atom = self.atoms.pop(number)
        assert isinstance(atom.variable, Ladder)
        self._before_moving(atom.variable)
        for key in list(self._links[number]):
            self._unlink(key)
            self._remove(key)
        del self._links[number], atom.variable.thresholds[atom.threshold]
        return atom

    def _link(self, ladder: Ladder, place: int) -> None:
        """See that the threshold at a place implies the one before it."""
        if 0 < place < len(ladder.thresholds):
            lower, higher = (
                ladder.thresholds.peekitem(place - 1)[1],
                ladder.thresholds.peekitem(place)[1],
            )
            key = (-higher, lower)
            if key not in self._copies:
                self._record(key)
                self._links[lower].add(key)
                self._links[higher].add(key)
                self.solver.add_clause(key)

    def _unlink(self, key: _Key) -> None:
        for literal in key:
            self._links[abs(literal)].remove(key)

    def _relink(self, gaps: list[Atom]) -> None:
        """Close the gap below each of these thresholds, or where it was."""
        for variable, threshold, _ in gaps:
            assert isinstance(variable, Ladder)
            self._link(variable, variable.thresholds.bisect_left(threshold))
