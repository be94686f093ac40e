"""The public solver. It checks input, keeps calls from overlapping, and calls the engine."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from typing import Any, Literal, NamedTuple, SupportsIndex, TypeVar

from inc2sat import _intake, _state
from inc2sat._engine import transfer
from inc2sat._engine.engine import Engine
from inc2sat._engine.query.enumeration import Enumeration
from inc2sat._engine.storage import literals as coding
from inc2sat._engine.storage import native
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.update import compaction
from inc2sat._errors import InvalidValueError, ScopeError, UsageError, shown
from inc2sat._explain import proof
from inc2sat._explain.minimal import minimise
from inc2sat._explanation import Explanation
from inc2sat._front.scope import scoped
from inc2sat._front.workspace import Workspace
from inc2sat._snapshot import Snapshot, take_snapshot

_Self = TypeVar("_Self", bound="Solver")
_Literals = Iterable[SupportsIndex]
MAX_VARS = 50_000_000


class Stats(NamedTuple):
    """Work done since the solver was made. The counts are exact, and the same on any machine."""

    edges_scanned: int
    region_passes: int
    full_passes: int
    relabelled: int


class Solver:
    """An incremental 2-SAT solver over DIMACS literals: 3 is variable 3, and -3 its negation.

    A call that raises leaves the solver as it was. One solver serves one thread at a time.

    >>> solver = Solver([[1, 2], [-1, 2]])
    >>> solver.add_clause([-2, 3])
    True
    >>> solver.solve([-3]), solver.get_core()
    (False, [-3])
    """

    def __init__(
        self,
        bootstrap_with: Iterable[_Literals] | None = None,
        *,
        max_vars: SupportsIndex = MAX_VARS,
    ) -> None:
        self._workspace = Workspace(_intake.variable_limit(max_vars))
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def _work(self) -> Workspace:
        """Return the workspace, which a subclass that skipped `__init__` does not have."""
        if self._workspace is None:
            raise UsageError("Solver.__init__ has not been called")
        return self._workspace

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        """Do nothing: memory goes with the last reference, and the solver stays usable."""

    def __repr__(self) -> str:
        work = self._work()
        if work.busy:
            return "<Solver, in use>"
        counts = f"{self.nof_vars()} variables, {self.nof_clauses()} clauses, level {self.level}"
        return f"<Solver: {counts}, {'' if work.engine.is_satisfiable() else 'un'}satisfiable>"

    # Changing the formula. Hot calls spell out `with work:`, which would double their cost.

    def add_clause(self, clause: _Literals) -> bool:
        """Add a clause of at most two distinct literals; return whether all is still satisfiable.

        A clause that the standing model satisfies never changes it. Costs the affected region, and
        at worst one pass over the formula.

        >>> solver = Solver()
        >>> solver.add_clause([1]), solver.add_clause([-1])
        (True, False)
        """
        work = self._work()
        first = native.plain_item(clause, False, work.max_vars)
        second = native.plain_item(clause, True, work.max_vars)
        if not (first and second):
            return self._extend(_intake.formula([clause], work.max_vars))
        work.claim()
        try:
            return work.engine.add(coding.encode(first), coding.encode(second))
        finally:
            work.busy = False

    def append_formula(self, formula: Iterable[_Literals]) -> bool:
        """Add many clauses, all or none; return whether all is still satisfiable.

        Takes any iterable of clauses, or an (m, 2) integer buffer such as a NumPy array, in which a
        unit clause repeats its literal. Costs at worst about one pass over the formula.
        """
        return self._extend(_intake.formula(formula, self._work().max_vars))

    def _extend(self, batch: Batch) -> bool:
        work = self._work()
        work.claim()
        try:
            return work.engine.extend(batch, 0, batch.count)
        finally:
            work.busy = False

    def remove_clause(self, clause: _Literals) -> bool:
        """Remove a clause's newest copy, from any scope; return whether all is now satisfiable.

        Amortised O(1) between components, and at worst Tarjan on the one that holds the clause.

        >>> solver = Solver([[1, 2], [-1], [-2]])
        >>> solver.remove_clause([2, 1])
        True
        """
        work = self._work()
        batch = _intake.formula([clause], work.max_vars)
        work.claim()
        try:
            if compaction.is_due(work.engine):
                compaction.compact(work.engine)
            removal = work.removal()
            number = removal.find(batch.literals.data[0], batch.literals.data[1], batch.wide.get(0))
            if not number:
                raise InvalidValueError(f"clause {shown(batch.clause(0))} is not in the formula")
            return removal.remove(number)
        finally:
            work.busy = False

    def push(self) -> None:
        """Open a scope. O(1)."""
        work = self._work()
        work.claim()
        try:
            work.engine.push()
        finally:
            work.busy = False

    def pop(self, n: SupportsIndex = 1) -> None:
        """Close `n` scopes, dropping their clauses. Costs what it undoes, and searches nothing.

        >>> solver = Solver([[1]])
        >>> solver.push()
        >>> solver.add_clause([-1])
        False
        >>> solver.pop()
        >>> solver.solve()
        True
        """
        work = self._work()
        count = n if type(n) is int else _intake.integer(n, "the number of scopes")
        if count < 0:
            raise InvalidValueError(f"cannot pop a negative number of scopes: {shown(count)}")
        work.claim()
        try:
            if count > work.engine.level:
                raise ScopeError(f"cannot pop {shown(count)} scope(s): {work.engine.level} open")
            if count:
                work.engine.pop(count)
        finally:
            work.busy = False

    @property
    def level(self) -> int:
        """How many scopes are open."""
        work = self._work()
        with work:
            return work.engine.level

    def scope(self: _Self) -> AbstractContextManager[_Self]:
        """Return a context that pushes on entry, and pops back to its level however it ends."""
        return scoped(self)

    def new_var(self) -> int:
        """Make one more variable, and return it."""
        work = self._work()
        with work:
            work.engine.declare(_intake.literal(work.engine.graph.variables + 1, work.max_vars))
            return work.engine.graph.variables

    def nof_vars(self) -> int:
        """Return the highest variable so far. Variables outlive `pop`."""
        work = self._work()
        with work:
            return work.engine.graph.variables

    def nof_clauses(self) -> int:
        """Return how many clauses are in force, units and duplicates counted."""
        work = self._work()
        with work:
            return work.engine.graph.clauses - work.engine.holes

    def clauses(self) -> list[list[int]]:
        """Return the clauses in force, in the order given, each without repeated literals."""
        batch = self._export()
        return [batch.clause(index) for index in range(batch.count)]

    def _export(self) -> Batch:
        work = self._work()
        with work:
            return transfer.export_clauses(work.engine)[0]

    # Asking.

    def solve(self, assumptions: _Literals = ()) -> bool:
        """Return whether some model has all the assumptions.

        O(1) without assumptions, and otherwise proportional to what has to flip. The standing model
        stays put; `get_model`, `value`, `get_core` and `explain` answer for this call until the
        next one, or until the formula changes.
        """
        work = self._work()
        numbers = _intake.literals(assumptions, work.max_vars)
        work.claim()
        try:
            return work.answer.ask(numbers)
        finally:
            work.busy = False

    def get_model(self) -> list[int] | None:
        """Return the last answer's model as one literal a variable, or None if there is none.

        >>> Solver([[1], [-1, -2]]).get_model()
        [1, -2]
        """
        work = self._work()
        with work:
            return work.answer.model() if work.answer.has_model() else None

    def value(self, lit: SupportsIndex) -> bool:
        """Return one literal's value in that model, or raise `UnsatisfiableError`."""
        work = self._work()
        literal = coding.encode(_intake.literal(lit, work.max_vars))
        work.claim()
        try:
            work.require_model(work.answer.has_model())
            return work.answer.holds(literal)
        finally:
            work.busy = False

    def snapshot(self) -> Snapshot:
        """Return that model frozen, or raise `UnsatisfiableError`. It survives any later change.

        Costs what has changed since the previous snapshot, and a pointer for every 4,096 variables.

        >>> solver = Solver([[1, 2], [-2]])
        >>> before = solver.snapshot()
        >>> solver.add_clause([-1])
        False
        >>> before.value(1)
        True
        """
        work = self._work()
        with work:
            work.require_model(work.answer.has_model())
            work.snapshot = take_snapshot(work.engine, work.snapshot, work.answer.changes())
            work.engine.insertion.journal.restart()
            return work.snapshot

    def get_changes(self) -> list[int]:
        """Return the literals of the last answer's model that are false in the standing one."""
        work = self._work()
        with work:
            return sorted(work.answer.changes(), key=abs)

    def get_core(self) -> list[int] | None:
        """Return a minimal set of the last assumptions that conflict: never more than two.

        It is `[]` if the formula itself is unsatisfiable, and None if the answer was yes.
        """
        work = self._work()
        with work:
            return None if work.answer.has_model() else work.queries().core(work.answer)

    def component(self, lit: SupportsIndex) -> int:
        """Return the representative of a literal's strongly connected component. O(log n).

        >>> solver = Solver([[1, 2], [-1, -2]])
        >>> solver.component(1) == solver.component(-2) == -solver.component(2)
        True
        """
        work = self._work()
        number = _intake.literal(lit, work.max_vars)
        with work:
            work.require_model(work.engine.is_satisfiable())
            if abs(number) > work.engine.graph.variables:
                return number
            return coding.decode(work.engine.graph.find(coding.encode(number)))

    def components(self) -> list[list[int]]:
        """Return the components of two or more literals, one of each mirror pair."""
        work = self._work()
        with work:
            work.require_model(work.engine.is_satisfiable())
            return work.queries().components()

    def entails(self, clause: _Literals) -> bool:
        """Return whether every model satisfies a clause, which may have any length."""
        work = self._work()
        negated = {-number for number in _intake.literals(clause, work.max_vars)}
        if not negated.isdisjoint([-number for number in negated]):
            return True
        with work:
            known = [number for number in negated if abs(number) <= work.engine.graph.variables]
            return not work.queries().probe.ask(known)

    def propagate(self, assumptions: _Literals = ()) -> tuple[bool, list[int]]:
        """Return the exact verdict and, if it is yes, all that follows by unit propagation.

        >>> Solver([[-1, 2], [3]]).propagate([1])
        (True, [1, 2, 3])
        """
        work = self._work()
        numbers = _intake.literals(assumptions, work.max_vars)
        with work:
            if not work.queries().probe.ask(numbers):
                return False, []
            return True, work.queries().propagate(numbers)

    def backbone(self, assumptions: _Literals = ()) -> list[int] | None:
        """Return the literals true in every model of the assumptions, or None if there is none.

        The first call after a change is about linear in practice, and quadratic at worst. Later
        ones cost about the size of their answer.

        >>> Solver([[1, 2], [1, -2], [-3, 4]]).backbone([3])
        [1, 3, 4]
        """
        work = self._work()
        numbers = _intake.literals(assumptions, work.max_vars)
        with work:
            return work.queries().backbone(numbers) if work.queries().probe.ask(numbers) else None

    def enum_models(self, assumptions: _Literals = ()) -> Iterator[list[int]]:
        """Return an iterator over all models, with linear delay after one `backbone`.

        It adds no clause. Queries may interleave; after a change of formula it raises.

        >>> sorted(Solver([[1, 2]]).enum_models([1]))
        [[1, -2], [1, 2]]
        """
        work = self._work()
        numbers = _intake.literals(assumptions, work.max_vars)
        with work:
            search = None
            if work.queries().probe.ask(numbers):
                search = Enumeration(work.engine.graph, work.queries().backbone(numbers))
            return work.models(work.engine, work.engine.version, search)

    def prefer(self, literals: _Literals) -> list[int]:
        """Move the standing model so that each literal holds, if the earlier ones allow it.

        Return those that could not hold. It adds no clause, so later changes may move the model.

        >>> solver = Solver([[-1, -2]])
        >>> solver.prefer([1, 2]), solver.get_model()
        ([2], [1, -2])
        """
        work = self._work()
        numbers = _intake.literals(literals, work.max_vars)
        with work:
            work.engine.declare(max(map(abs, numbers), default=0))
            return (
                work.queries().prober.prefer(numbers) if work.engine.is_satisfiable() else numbers
            )

    def explain(self, *, minimal: bool = False) -> Explanation | None:
        """Return why the last answer was no, or None if it was yes. Linear time.

        With `minimal` no clause can be left out, at a cost quadratic in the explanation at worst.

        >>> Solver([[1, 2], [3, 4], [-1], [-2]]).explain().clauses
        [[-1], [1, 2], [-2]]
        """
        work = self._work()
        with work:
            if work.answer.has_model():
                return None
            explanation = work.explanation(work.queries().core(work.answer), 0)
        return minimise(explanation, Solver) if minimal else explanation

    def why(self, lit: SupportsIndex, assumptions: _Literals = ()) -> Explanation | None:
        """Return why a literal is forced, or None if it is not. Linear time.

        A conflict forces everything, so if there is one it is the explanation.

        >>> Solver([[-1, 2], [-2, 3]]).why(3, [1]).chains
        [[1, 2, 3]]
        """
        work = self._work()
        number = _intake.literal(lit, work.max_vars)
        numbers = _intake.literals(assumptions, work.max_vars)
        with work:
            queries = work.queries()
            if not queries.probe.ask(numbers):
                return work.explanation(queries.core(queries.probe), 0)
            if abs(number) > work.engine.graph.variables or queries.probe.ask([*numbers, -number]):
                return None
            return work.explanation(queries.core(queries.probe), number)

    def get_proof(self, format: Literal["drup", "lrat"] = "drup") -> list[str] | None:
        """Return the lines of a proof that the last answer was no, or None if it was yes.

        It refutes `clauses()`, numbered from 1, followed by one unit clause for each of the last
        assumptions in turn. Linear time and size.

        >>> Solver([[1], [-1]]).get_proof("lrat")
        ['3 1 0 1 0', '4 0 3 2 0']
        """
        proof.check_format(format)
        work = self._work()
        with work:
            if work.answer.has_model():
                return None
            if work.engine.holes:
                compaction.compact(work.engine)
            explanation = work.explanation(work.queries().core(work.answer), 0)
            count = work.engine.graph.clauses
            return proof.proof_lines(explanation, format, count, work.answer.assumptions())

    @property
    def stats(self) -> Stats:
        """A snapshot of the work done so far."""
        engine = self._work().engine
        passes = engine.insertion.region_passes, engine.insertion.full_passes
        return Stats(engine.graph.scanned, *passes, engine.order.relabelled)

    # Copying.

    def copy(self: _Self) -> _Self:
        """Return an independent solver with the same clauses, scopes and model."""
        work = self._work()
        with work:
            state = work.export()
        twin = _state.new_object(type(self))
        twin._load(state, self._attributes())
        return twin

    def __copy__(self: _Self) -> _Self:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        return _state.new_object, (type(self),), self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        work = self._work()
        with work:
            return _state.pack(work.export(), self._attributes())

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._load(_state.unpack(state), state["attributes"])

    def _attributes(self) -> dict[str, Any]:
        """Return what a subclass has stored on this solver."""
        attributes = dict(getattr(self, "__dict__", {}))
        attributes.pop("_workspace", None)
        return attributes

    def _load(self, state: _state.State, attributes: dict[str, Any]) -> None:
        work = Workspace(state.max_vars)
        work.load(state)
        self._workspace = work
        for name, value in attributes.items():
            setattr(self, name, value)

    def _engine(self) -> Engine:
        """For tests and benchmarks: the engine, whose budgets can be set."""
        work = self._work()
        with work:
            return work.engine
