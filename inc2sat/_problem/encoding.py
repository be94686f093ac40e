"""Rules as clauses of a solver and arcs of a network, with one standing solution for both.

A threshold gets a solver variable only where a clause names it, and implies the next lower one of
its integer. It lives in the scope in which it was first needed. A retraction leaves its thresholds
and helpers behind, so the owner builds a new encoding once those are many. It does the same after a
call that was cut short, and so nothing here has to be safe against that.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain, pairwise
from typing import NamedTuple

from inc2sat._engine.storage.literals import CAPACITY
from inc2sat._long.clock import Clock
from inc2sat._problem.circuit import Parts
from inc2sat._problem.comparisons import NEVER, by_size, threshold_pairs
from inc2sat._problem.conditions import Condition
from inc2sat._problem.nodes import All, AtMost
from inc2sat._problem.rules import Rule
from inc2sat._problem.solution import Solution
from inc2sat._problem.timing import Lesson, Owner, Scale, Timing, Toggle
from inc2sat._problem.variables import Arc, Atom, Flag, Gate, Ladder, Switch
from inc2sat._search import Search
from inc2sat._snapshot import Snapshot
from inc2sat._solver import Solver

_Helpers = dict[object, int]
_NAMELESS = Condition(None, "", All(()))


class _Footprint(NamedTuple):
    clauses: Sequence[Sequence[int]]
    arcs: Sequence[int] = ()
    pairs: Sequence[int] = ()  # more clauses, as two literals each
    toggles: Sequence[Toggle] = ()

    def size(self) -> int:
        return 1 + len(self.clauses) + len(self.pairs) + len(self.toggles)

    def all_clauses(self) -> Iterable[Sequence[int]]:
        return chain(self.clauses, zip(self.pairs[::2], self.pairs[1::2], strict=True))


class _Scope:
    def __init__(self) -> None:
        self.rules: dict[Rule, _Footprint] = {}
        self.numbers: list[int] = []  # the solver variables of its thresholds and helpers
        self.thresholds: list[tuple[Scale, list[int]]] = []
        self.lessons: list[Lesson] = []


class Encoding:
    def __init__(self, searches: bool, clock: Clock) -> None:
        self.searches = searches
        self.solver: Solver | Search = Solver(max_vars=CAPACITY)
        if searches:
            self.solver = Search(max_vars=CAPACITY)
            self.solver._search().be_lazy()
            self.solver._search().clock.outer = clock
        self.clock = clock
        self.timing = Timing()
        self.numbers: dict[Flag, int] = {}
        self._scopes = [_Scope()]
        self._spare: list[int] = []  # solver variables that no clause has
        self._queue: list[Sequence[int]] = []  # clauses that the solver has not been given yet
        self._pending: dict[int, None] = {}  # arcs that must hold, and are still off
        self._followed = self.solver._freeze()  # the model that the switches follow
        self._behind: dict[Owner, None] = {}  # those that may not follow it yet
        self.verdict: bool | None = True  # None after a change
        self._standing: Solution | None = None
        self._has_lessons = False
        self.size = self.litter = 0  # roughly, what all rules have taken, and the retracted ones

    def declare(self, variable: Flag | Ladder, value: int) -> None:
        self._standing = None
        if isinstance(variable, Ladder):
            self.timing.declare(variable, value)
            return
        self.numbers[variable] = self.solver.new_var()
        if value:
            self.solver._adopt([self.numbers[variable]])

    # Rules.

    @property
    def level(self) -> int:
        return len(self._scopes) - 1

    def has(self, rule: Rule) -> bool:
        return rule._level < len(self._scopes) and rule in self._scopes[rule._level].rules

    def rules_above(self, level: int) -> list[Rule]:
        return [rule for scope in self._scopes[level + 1 :] for rule in scope.rules]

    def add_quickly(self, rule: Rule, parts: Parts) -> bool:
        """Add a lone arc that can hold, or a lone clause of Booleans where no search follows."""
        clauses, arcs, tables, helpers = parts
        if self.verdict is None or tables or helpers or len(clauses) + len(arcs) != 1:
            return False
        if arcs:
            network = self.timing.network
            arc = network.arcs.new(*arcs[0])
            if not self.verdict or network.switch_on(arc, ()):
                network.arcs.free(arc)
                return False
            footprint = _Footprint((), (arc,))
        else:
            clause = self._flag_literals(clauses[0])
            if clause is None or self.searches or self.timing.owners:
                return False
            self.verdict, footprint = self.solver.add_clause(clause), _Footprint((clause,))
        self._scopes[-1].rules[rule] = footprint
        self._standing = None
        self.size += 1 + len(clauses)
        return True

    def _flag_literals(self, atoms: Iterable[Atom]) -> list[int] | None:
        literals = []
        for variable, _, above in atoms:
            if type(variable) is not Flag:
                return None
            literals.append(self.numbers[variable] if above else -self.numbers[variable])
        return literals

    def add(self, rule: Rule, parts: Parts) -> None:
        """Nothing moves until the next `settle`."""
        self.verdict = self._standing = None
        clauses: list[Sequence[int]] = []
        helpers: _Helpers = {}
        toggles = []
        for helper in parts.helpers:
            if isinstance(helper, Switch):
                toggles.append(self._add_switch(helper))
                helpers[helper] = toggles[-1].number
            else:
                helpers[helper] = self._add_gate(helper, helpers, clauses)
        clauses += [[self._literal(atom, helpers) for atom in each] for each in parts.clauses]
        pairs = array("i")
        for table in parts.tables:
            self._tabulate(table, pairs, clauses)
        arcs = [self.timing.network.arcs.new(*arc) for arc in parts.arcs]
        self._scopes[-1].rules[rule] = _Footprint(clauses, arcs, pairs or (), toggles)
        self._pending |= dict.fromkeys(arcs)
        self._queue += clauses
        self._append_pairs(pairs)
        self.size += self._scopes[-1].rules[rule].size()

    def _append_pairs(self, pairs: array[int]) -> None:
        if pairs:
            rows = memoryview(pairs).cast("B").cast("i", (len(pairs) // 2, 2))
            self.solver.append_formula(rows)  # type: ignore[arg-type]

    def _literal(self, atom: Atom, helpers: _Helpers) -> int:
        variable, threshold, above = atom
        if isinstance(variable, Ladder):
            number = self._thresholds(variable, [threshold])[threshold]
        else:
            number = self.numbers[variable] if isinstance(variable, Flag) else helpers[variable]
        return number if above else -number

    def _allocate(self, truths: list[bool]) -> list[int]:
        """Return free solver variables that have these values in the standing model."""
        solver = self.solver
        numbers = [self._spare.pop() if self._spare else solver.new_var() for _ in truths]
        self._scopes[-1].numbers += numbers
        pairs = zip(numbers, truths, strict=True)
        literals = [number if truth else -number for number, truth in pairs]
        if changes := [literal for literal in literals if not solver._stands(literal)]:
            solver._adopt(changes)
        return numbers

    def _add_gate(self, gate: Gate, helpers: _Helpers, clauses: list[Sequence[int]]) -> int:
        literals = [self._literal(atom, helpers) for atom in gate.atoms]
        holds: Callable[[Iterable[bool]], bool] = all if gate.needs_all else any
        [number] = self._allocate([holds(map(self.solver._stands, literals))])
        clauses += (
            [(-number, each) for each in literals] if gate.needs_all else [(-number, *literals)]
        )
        return number

    def _add_switch(self, switch: Switch) -> Toggle:
        timing, (first, second) = self.timing, (switch.when_true, switch.when_false)
        truth = timing.holds(first) if second is None else not timing.holds(second)
        toggle = timing.add_toggle(self._allocate([truth])[0], first, second)
        self._behind[toggle] = None
        return toggle

    def _thresholds(self, ladder: Ladder, indices: Iterable[int]) -> Mapping[int, int]:
        """See that some thresholds exist. New ones start as the integer's value makes them."""
        scale = self.timing.scale(ladder)
        known = scale.thresholds
        if new := sorted({index for index in indices if index not in known}):
            below = ladder.index_at_most(self.timing.value(ladder))
            numbers = self._allocate([index < below for index in new])
            known.update(zip(new, numbers, strict=True))
            self.timing.owners.update(dict.fromkeys(numbers, scale))
            self._scopes[-1].thresholds.append((scale, new))
            self._behind[scale] = None
            self._link(scale, new)
        return known

    def _link(self, scale: Scale, new: list[int]) -> None:
        known, fresh, pairs = scale.thresholds, set(new), array("i")
        start, stop = max(known.bisect_left(new[0]) - 1, 0), known.bisect_left(new[-1]) + 2
        for lower, higher in pairwise(known.islice(start, stop)):
            if lower in fresh or higher in fresh:
                pairs.extend((-known[higher], known[lower]))
        self._append_pairs(pairs)

    def _tabulate(self, table: AtMost, pairs: array[int], clauses: list[Sequence[int]]) -> None:
        columns = list(zip(*threshold_pairs(table), strict=True))
        literals = []
        for ladder, column in zip(by_size(table), columns, strict=False):
            indices = [index for index in column if index != NEVER]
            known = self._thresholds(ladder, indices) if indices else {}
            sign = 1 if table.terms[ladder] < 0 else -1
            literals.append([sign * known.get(index, 0) for index in column])
        for first, second in zip(*literals, strict=True):
            if first or second:
                pairs.extend((first or second, second or first))
            else:
                clauses.append(())

    def _flush(self) -> None:
        if self._queue:
            self.solver.append_formula(self._queue)
            self._queue = []

    def retract(self, rule: Rule) -> None:
        """Any lesson may have followed from the rule, so they all go."""
        self._flush()
        for level, scope in enumerate(self._scopes if self._has_lessons else ()):
            while scope.lessons:
                self.solver._remove_at(scope.lessons.pop().clause, level)
        self._has_lessons = False
        footprint = self._scopes[rule._level].rules.pop(rule)
        for clause in reversed(list(footprint.all_clauses())):
            self.solver._remove_at(clause, rule._level)
        self._release(footprint)
        if self._scopes[rule._level].numbers:
            self.litter += footprint.size()

    def _release(self, footprint: _Footprint) -> None:
        self.verdict = self._standing = None
        self.size -= footprint.size()
        for arc in footprint.arcs:
            self.timing.network.arcs.free(arc)
            self._pending.pop(arc, None)
        for toggle in footprint.toggles:
            self.timing.drop(toggle)
            self._behind.pop(toggle, None)

    def push(self) -> None:
        self._flush()
        self.solver.push()
        self._scopes.append(_Scope())

    def pop_to(self, level: int) -> None:
        self._flush()
        self.solver.pop(self.level - level)
        while self.level > level:
            scope = self._scopes.pop()
            self.verdict = self._standing = None
            for footprint in scope.rules.values():
                self._release(footprint)
            for scale, indices in reversed(scope.thresholds):
                self._drop_thresholds(scale, indices)
            self._spare += reversed(scope.numbers)

    def _drop_thresholds(self, scale: Scale, indices: list[int]) -> None:
        for index in indices:
            del self.timing.owners[scale.thresholds.pop(index)]
        self._behind[scale] = None
        if not scale.thresholds:
            self.timing.drop(scale)
            del self._behind[scale]

    # The standing solution.

    def settle(self) -> bool:
        """Find a solution from the standing one, by turns in the solver and in the network."""
        while self.verdict is None:
            self._standing = None
            self._flush()
            if not self.solver.solve():
                self.verdict = False
            elif lessons := self._follow_model() or self._switch_on_pending():
                self._scopes[-1].lessons += lessons
                self._queue += [lesson.clause for lesson in lessons]
                self._has_lessons = True
                self.clock.check()
            else:
                self.verdict = True
        return self.verdict

    def _follow_model(self) -> list[Lesson]:
        owners = self.timing.owners
        if not owners:
            return []
        model = self.solver._freeze()
        moved = model._differences(self._followed)
        self._behind.update({owners[number]: None for number in moved if number in owners})
        self._followed = model
        failed = self.timing.follow(self._behind, model)
        self._behind = dict.fromkeys(failed)
        return list(chain.from_iterable(failed.values()))

    def _switch_on_pending(self) -> list[Lesson]:
        timing = self.timing
        for arc in list(self._pending):
            if conflicts := timing.network.switch_on(arc, timing.switched):
                return list(map(timing.lesson, conflicts))
            del self._pending[arc]
        return []

    def standing(self) -> Solution:
        """Return the values as they stand. They are a solution if `settle` has said so."""
        if self._standing is None:
            self._standing = self._frozen(self.solver._freeze())
        return self._standing

    def _frozen(self, model: Snapshot) -> Solution:
        return Solution(self.numbers, model, self.timing.network.times.freeze(), self.timing.wide)

    def note_moved(self) -> None:
        """Call this after moving the model or the values in a way that breaks no rule."""
        self.verdict = self._standing = None

    def go_back(self, level: int, solution: Solution) -> None:
        """Pop down to a level, and stand on a solution that was found there."""
        self.pop_to(level)
        model = solution.model
        if moved := self.solver._freeze()._differences(model):
            self.solver._adopt([each if model._holds(each) else -each for each in moved])
        self._restore_values(solution)
        self.note_moved()
        self.settle()

    def _restore_values(self, solution: Solution) -> None:
        self.timing.network.times.restore(solution.pages)
        self.timing.restore_wide(solution.wide)

    def suppose(self, assumed: Iterable[Parts]) -> list[Rule]:
        """Open a scope in which some conditions are rules, and return those."""
        self.push()
        rules = []
        for parts in assumed:
            rules.append(Rule(_NAMELESS, None, self.level))
            self.add(rules[-1], parts)
        return rules

    def attempt(self, assumed: Iterable[Parts]) -> bool:
        """Keep such a scope if there is a solution in it, and otherwise change nothing."""
        level, before = self.level, self.standing()
        self.suppose(assumed)
        if self.settle():
            return True
        self.go_back(level, before)
        return False

    @contextmanager
    def trial(self, assumed: Sequence[Parts]) -> Iterator[bool]:
        """Give the verdict under assumptions, and afterwards undo all that has happened."""
        if not self.settle():
            yield False
            return
        level, before = self.level, self.standing()
        self.suppose(assumed)
        yield self.settle()
        self.go_back(level, before)

    # Questions.

    def ask(self, assumed: Sequence[Parts]) -> Solution | None:
        """Return a solution under assumptions, if there is one, and move nothing."""
        if not (self.verdict or self.settle()):
            return None
        if not assumed:
            return self.standing()
        plain = self.plain_assumptions(assumed)
        if plain is not None:
            is_sure, solution = self._ask_once(*plain)
            if is_sure:
                return solution
        with self.trial(assumed) as is_met:
            return self.standing() if is_met else None

    def plain_assumptions(self, assumed: Sequence[Parts]) -> tuple[list[int], list[Arc]] | None:
        """Return assumptions as literals and arcs, if they are no more than that."""
        literals: list[int] = []
        arcs: list[Arc] = []
        for clauses, own, tables, helpers in assumed:
            if tables or helpers:
                return None
            arcs += own
            for clause in clauses:
                literal = self._flag_literals(clause) if len(clause) == 1 else None
                if literal is None:
                    return None
                literals += literal
        return literals, arcs

    def _ask_once(self, literals: list[int], arcs: list[Arc]) -> tuple[bool, Solution | None]:
        """Try the solver's first model. Return whether that settles it, and the solution."""
        standing, timing = self._standing or self.standing(), self.timing
        model, network = standing.model, timing.network
        owners: dict[Owner, None] = {}
        if literals:
            if not self.solver.solve(literals):
                return True, None
            changes = self.solver.get_changes()
            model = Snapshot(model._pages, changes)
            if timing.owners:
                owners = {
                    timing.owners[each]: None for each in map(abs, changes) if each in timing.owners
                }
            if not (owners or arcs):
                return True, Solution(self.numbers, model, standing.pages, standing.wide)
        is_sure = is_met = not (owners and timing.follow(owners, model))
        made = []
        for arc in arcs if is_met else ():
            made.append(network.arcs.new(*arc))
            if conflicts := network.switch_on(made[-1], timing.switched):
                is_sure, is_met = timing.switched.keys().isdisjoint(conflicts[0][0]), False
                break
        solution = self._frozen(model) if is_met else None
        for number in made:
            network.arcs.free(number)
        self._restore_values(standing)
        if owners:
            timing.follow(owners, standing.model)
        return is_sure, solution

    def culprits(self) -> list[Rule]:
        """After a `settle` that failed, return some rules that have no solution by themselves."""
        self.solver.solve()
        explanation = self.solver.explain()
        assert explanation is not None
        clauses = set(map(frozenset, explanation.clauses))
        lessons = [lesson for scope in self._scopes for lesson in scope.lessons]
        arcs = {
            arc for each in lessons if frozenset(each.clause) in clauses for arc in each.arcs
        } - {0}
        return [
            rule
            for scope in self._scopes
            for rule, footprint in scope.rules.items()
            if not arcs.isdisjoint(
                chain(footprint.arcs, *(each.arcs for each in footprint.toggles))
            )
            or not clauses.isdisjoint(map(frozenset, footprint.all_clauses()))
        ]
