"""The public calls that all solvers share.

Each call checks its input, claims the backend, hands the work to it, and lets go. The claim is
what keeps two calls from overlapping. It is given up by a plain assignment under `finally`, because
a `with` block would double the cost of a step, and an interrupt could strike inside its `__exit__`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from typing import Any, Literal, NamedTuple, SupportsIndex, TypeVar

from inc2sat._engine.engine import Engine
from inc2sat._engine.query.consequences import EVERYTHING
from inc2sat._engine.storage.batch import Batch
from inc2sat._engine.storage.literals import CAPACITY, by_variable, from_dimacs
from inc2sat._engine.transfer import export_clauses
from inc2sat._errors import InvalidValueError, ScopeError, UnsatisfiableError, UsageError, shown
from inc2sat._explain.proof import check_format
from inc2sat._explanation import Explanation
from inc2sat._front.backend import Backend
from inc2sat._front.removal import remove_batch, remove_newest
from inc2sat._front.scope import scoped
from inc2sat._intake import as_batch, as_integer, as_literal, as_literals, as_rows, as_variables
from inc2sat._native import Big, exposed, may_raise, plain_item, public
from inc2sat._pickles import as_call, key_of, new
from inc2sat._snapshot import Snapshot
from inc2sat._state import State, attributes_of, new_object, pack, unpack

Literals = Iterable[SupportsIndex]
_Self = TypeVar("_Self", bound="Front")


class Stats(NamedTuple):
    """Work done since the solver was made. The counts are exact, and the same on any machine.

    `edges_scanned` counts the implications that searches have looked at. `region_passes` counts the
    repairs of an affected region, and `full_passes` the fallbacks on the whole formula.
    `relabelled` counts the components that were moved only to make room in the order.
    """

    edges_scanned: int
    region_passes: int
    full_passes: int
    relabelled: int

    def __reduce__(self) -> tuple[Any, ...]:
        return as_call(Stats, *self)


@public
class Front:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._claimed = False

    def _own_backend(self) -> Backend:
        """Return the backend, which a subclass that skipped `__init__` does not have."""
        if self._backend is None:
            raise UsageError(
                f"the base class's __init__ has not been called on this {type(self).__name__}"
            )
        return self._backend

    @may_raise
    def _limit(self) -> int:
        return self._own_backend().max_vars

    def _batch(self, clauses: object) -> Batch:
        return as_batch(clauses, self._limit(), self._own_backend().takes_long_clauses)

    def _new_backend(self, max_vars: int) -> Backend:
        raise NotImplementedError

    def _claim(self) -> Backend:
        backend = self._own_backend()
        if self._claimed:
            raise UsageError(
                "this solver is in use by another thread or a signal handler: "
                "guard it with a lock, or give each thread its own copy()"
            )
        self._claimed = True
        if backend.is_cut_short():
            try:
                backend.recover()
            except BaseException:
                self._claimed = False
                raise
        backend.engine.graph.clock.start()
        return backend

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        """Do nothing: memory goes with the last reference, and the solver stays usable."""

    # Changing the formula.

    def add_clause(self, clause: Literals) -> bool:
        """Add a clause, and return whether the formula is still satisfiable.

        A `Solver` takes at most two distinct literals, or a tautology of any length. The empty
        clause is false. A clause that the standing model satisfies never changes that model. The
        call costs the region that the clause affects, and at worst about one pass over the formula.

        >>> solver = Solver()
        >>> solver.add_clause([1]), solver.add_clause([-1])
        (True, False)
        """
        limit = self._limit()
        first, second = plain_item(clause, False, limit), plain_item(clause, True, limit)
        if not (first and second):
            return self._extend(self._batch([clause]))
        backend = self._claim()
        try:
            return backend.add_pair(first, second)
        finally:
            self._claimed = False

    def append_formula(self, formula: Iterable[Literals]) -> bool:
        """Add many clauses, all or none, and return whether the formula is still satisfiable.

        It takes any iterable of clauses, a `Formula`, or an integer array or data frame of two
        columns, in which a unit clause repeats its literal. It costs at worst about one pass over
        the formula.

        >>> Solver().append_formula([[1, 2], [-1], [-2]])
        False
        """
        return self._extend(self._batch(formula))

    @may_raise
    def _extend(self, batch: Batch) -> bool:
        backend = self._claim()
        try:
            return backend.extend(batch)
        finally:
            self._claimed = False

    def try_clause(self, clause: Literals) -> bool:
        """Add a clause only if the formula stays satisfiable, and return whether it was added.

        A refused clause leaves the clauses, the model and the last answer as they were. The cost is
        that of `add_clause`.

        >>> solver = Solver([[1]])
        >>> solver.try_clause([-1, 2]), solver.try_clause([-2]), solver.clauses()
        (True, False, [[1], [-1, 2]])
        """
        limit = self._limit()
        first, second = plain_item(clause, False, limit), plain_item(clause, True, limit)
        batch = None if first and second else self._batch([clause])
        backend = self._claim()
        try:
            return backend.try_pair(first, second) if batch is None else not backend.try_each(batch)
        finally:
            self._claimed = False

    def try_formula(self, formula: Iterable[Literals]) -> list[int]:
        """Call `try_clause` on each clause in turn, and return the indices of those refused.

        It takes what `append_formula` takes, and is quicker than the single calls. Bad input adds
        nothing. Nor does a call that Ctrl-C stops, though that may leave another model standing.

        >>> Solver().try_formula([[1], [-1, 2], [-2], [3]])
        [2]
        """
        batch = self._batch(formula)
        backend = self._claim()
        try:
            return backend.try_each(batch)
        finally:
            self._claimed = False

    def remove_clause(self, clause: Literals) -> bool:
        """Remove a clause from whichever scope, and return whether the formula is now satisfiable.

        Of several copies it removes the newest. A later `pop` does not bring the clause back.

        The newest clause costs what `pop` would, and a clause between components takes constant
        time. A clause inside a component costs a search for another way round, plus the members
        that split off. At worst that is a pass over the component, times the logarithm of the
        number of scopes that built it. The first removal of an older clause also indexes all
        clauses.

        >>> solver = Solver([[1, 2], [-1], [-2]])
        >>> solver.remove_clause([2, 1])
        True
        """
        limit = self._limit()
        first, second = plain_item(clause, False, limit), plain_item(clause, True, limit)
        batch = None if first and second else self._batch([clause])
        backend = self._claim()
        try:
            if batch is not None:
                return remove_batch(backend, batch, CAPACITY)
            return remove_newest(backend, from_dimacs(first), from_dimacs(second), None, CAPACITY)
        finally:
            self._claimed = False

    def push(self) -> None:
        """Open a scope, whose clauses the next `pop` will drop. It takes constant time."""
        backend = self._claim()
        try:
            backend.engine.push()
        finally:
            self._claimed = False

    def pop(self, n: SupportsIndex = 1) -> None:
        """Close `n` scopes, and drop their clauses. It costs what it undoes, and searches nothing.

        >>> solver = Solver([[1]])
        >>> solver.push()
        >>> solver.add_clause([-1])
        False
        >>> solver.pop()
        >>> solver.solve()
        True
        """
        count = n if type(n) is int else as_integer(n, "the number of scopes")
        if count < 0:
            raise InvalidValueError(f"cannot pop a negative number of scopes: {shown(count)}")
        backend = self._claim()
        try:
            level = backend.engine.graph.clauses.level()
            if count > level:
                raise ScopeError(f"cannot pop {shown(count)} scope(s): {level} open")
            if count:
                backend.pop(count)
        finally:
            self._claimed = False

    @property
    def level(self) -> int:
        """How many scopes are open."""
        backend = self._claim()
        try:
            return backend.engine.graph.clauses.level()
        finally:
            self._claimed = False

    def scope(self: _Self) -> AbstractContextManager[_Self]:
        """Return a context that pushes on entry, and pops back to its level however it ends.

        >>> solver = Solver()
        >>> with solver.scope():
        ...     solver.add_clause([1]), solver.level
        (True, 1)
        >>> solver.clauses()
        []
        """
        return scoped(self)

    def new_var(self) -> int:
        """Make one more variable, and return it. It takes constant time.

        A variable also exists once a clause, an assumption or a preference has mentioned it or a
        higher one.

        >>> Solver([[1, 5]]).new_var()
        6
        """
        backend = self._claim()
        try:
            backend.engine.declare(
                as_literal(backend.engine.graph.nodes.variables + 1, backend.max_vars)
            )
            return backend.engine.graph.nodes.variables
        finally:
            self._claimed = False

    def nof_vars(self) -> int:
        """Return the highest variable so far, in constant time. Variables outlive `pop`."""
        backend = self._claim()
        try:
            return backend.engine.graph.nodes.variables
        finally:
            self._claimed = False

    def nof_clauses(self) -> int:
        """Return how many clauses are in force, units and duplicates too, in constant time."""
        backend = self._claim()
        try:
            return backend.engine.count_clauses()
        finally:
            self._claimed = False

    def clauses(self) -> list[list[int]]:
        """Return the clauses in force, in the order given. It takes linear time.

        >>> Solver([[2, 1], [3, 3]]).clauses()
        [[2, 1], [3]]
        """
        return self._export().clauses()

    @exposed
    def _export(self) -> Batch:
        backend = self._claim()
        try:
            return export_clauses(backend.engine)[0]
        finally:
            self._claimed = False

    # Asking.

    def solve(self, assumptions: Literals = ()) -> bool:
        """Return whether some model makes all the assumptions true.

        The standing model stays as it is. `get_model`, `value`, `get_changes`, `get_core`,
        `explain` and `get_proof` describe this *last answer*, until the next `solve` or until the
        formula changes.

        Without assumptions it takes constant time. With them, it costs the implications of the
        literals that have to flip.

        >>> solver = Solver([[-1, 2]])
        >>> solver.solve([1]), solver.solve([1, -2])
        (True, False)
        """
        numbers = as_literals(assumptions, self._limit())
        backend = self._claim()
        try:
            return backend.solve(numbers)
        finally:
            self._claimed = False

    def solve_many(self, queries: Iterable[Literals]) -> list[bool]:
        """Return the verdict for each list of assumptions, and leave the last answer alone.

        The queries may also be the rows of a two-dimensional integer array. This is quicker than
        calling `solve` for each.

        >>> Solver([[-1, 2]]).solve_many([[1], [1, -2], []])
        [True, False, True]
        """
        rows = as_rows(queries, self._limit())
        backend = self._claim()
        try:
            return backend.allows_each(rows)
        finally:
            self._claimed = False

    def get_model(self) -> list[int] | None:
        """Return the model of the last answer, or None if there is none.

        The list has one literal for each variable, and takes linear time to build.

        >>> Solver([[1], [-1, -2]]).get_model()
        [1, -2]
        """
        backend = self._claim()
        try:
            return backend.model() if backend.has_model() else None
        finally:
            self._claimed = False

    def value(self, lit: SupportsIndex) -> bool:
        """Return whether a literal is true in the model of the last answer.

        It takes about constant time, and raises `UnsatisfiableError` if there is no model. A
        variable that does not exist yet is false.

        >>> Solver([[1], [-1, -2]]).value(-2)
        True
        """
        literal = from_dimacs(as_literal(lit, self._limit()))
        backend = self._claim()
        try:
            require_model(backend, backend.has_model())
            return backend.holds(literal)
        finally:
            self._claimed = False

    def snapshot(self) -> Snapshot:
        """Return a frozen copy of the last answer's model, which survives any later change.

        It raises `UnsatisfiableError` if there is no model. The first snapshot takes linear time. A
        later one costs what has changed since, plus one pointer for every 4,096 variables.

        >>> solver = Solver([[1, 2], [-2]])
        >>> before = solver.snapshot()
        >>> solver.add_clause([-1])
        False
        >>> before.value(1)
        True
        """
        backend = self._claim()
        try:
            require_model(backend, backend.has_model())
            return backend.freeze(backend.changes())
        finally:
            self._claimed = False

    def get_changes(self) -> list[int]:
        """Return the literals that the last answer had to flip in the standing model.

        They are sorted by variable, and cost only their number.

        >>> solver = Solver([[-1, 2], [-3, 4]])
        >>> solver.solve([1]), solver.get_changes()
        (True, [1, 2])
        """
        backend = self._claim()
        try:
            return by_variable(backend.changes())
        finally:
            self._claimed = False

    def get_core(self) -> list[int] | None:
        """Return some of the last assumptions that conflict, of which none could be left out.

        It is `[]` if the formula itself is unsatisfiable, and None if the last answer was yes. On a
        `Solver` a core has at most two literals. It costs about one `solve` for each.

        >>> solver = Solver([[-1, 2]])
        >>> solver.solve([1, 3, -2]), solver.get_core()
        (False, [1, -2])
        """
        backend = self._claim()
        try:
            return None if backend.has_model() else backend.core()
        finally:
            self._claimed = False

    def entails(self, clause: Literals) -> bool:
        """Return whether every model satisfies a clause, which may have any length.

        It costs one `solve`, and leaves the last answer alone.

        >>> Solver([[-1, 2], [-2, 3]]).entails([-1, 3])
        True
        """
        negated = {-number for number in as_literals(clause, self._limit())}
        if not negated.isdisjoint([-number for number in negated]):
            return True
        backend = self._claim()
        try:
            return not backend.allows(
                [number for number in negated if backend.engine.knows(number)]
            )
        finally:
            self._claimed = False

    def propagate(
        self, assumptions: Literals = (), *, since: SupportsIndex | None = None
    ) -> tuple[bool, list[int]]:
        """Return the exact verdict and, if it is yes, all that follows by unit propagation.

        With `since=k`, it leaves out what the clauses up to level k give without assumptions. The
        result is kept from call to call, so a call costs the new clauses and the literals returned.

        >>> Solver([[-1, 2], [3]]).propagate([1])
        (True, [1, 2, 3])
        """
        numbers, level = as_literals(assumptions, self._limit()), _as_since(since)
        backend = self._claim()
        try:
            implied = backend.propagate(numbers, _checked_since(level, backend))
            return (False, []) if implied is None else (True, implied)
        finally:
            self._claimed = False

    def backbone(
        self, assumptions: Literals = (), *, since: SupportsIndex | None = None
    ) -> list[int] | None:
        """Return the literals true in every model of the assumptions, or None if there is none.

        With `since=k`, it leaves out what the clauses up to level k force without assumptions. So
        `since=level - 1` gives what the newest scope forced, and `since=level` gives what the
        assumptions add.

        The first call takes a few passes over the formula in practice, and quadratic time at worst.
        So does a call after a large batch, or after removing a clause that may have forced
        something. Any other call costs what the new clauses imply, and the literals returned.

        >>> solver = Solver([[1, 2], [1, -2], [-3, 4]])
        >>> solver.backbone([3]), solver.backbone([3], since=0)
        ([1, 3, 4], [3, 4])
        """
        numbers, level = as_literals(assumptions, self._limit()), _as_since(since)
        backend = self._claim()
        try:
            return backend.backbone(numbers, _checked_since(level, backend))
        finally:
            self._claimed = False

    def enum_models(
        self, assumptions: Literals = (), *, projection: Literals | None = None
    ) -> Iterator[list[int]]:
        """Return an iterator over all models of the assumptions.

        With a `projection`, which is a list of variables, it gives each assignment to just those
        variables once. It adds no clause, and other questions may be asked meanwhile, but it raises
        `RuntimeError` once the clauses change. It costs one `backbone`, and then at most one pass
        over the formula for each result.

        >>> sorted(Solver([[1, 2]]).enum_models([1]))
        [[1, -2], [1, 2]]
        >>> sorted(Solver([[1, 2], [3, 4]]).enum_models(projection=[2, 1]))
        [[-1, 2], [1, -2], [1, 2]]
        """
        numbers = as_literals(assumptions, self._limit())
        variables = None if projection is None else as_variables(projection, self._limit())
        backend = self._claim()
        try:
            return self._stream(
                backend.enumerator(numbers, variables), backend.engine, backend.engine.version
            )
        finally:
            self._claimed = False

    def _stream(self, models: object, engine: Engine, version: int) -> Iterator[list[int]]:
        """Yield the models for as long as the formula is the one that they were asked of."""
        while True:
            backend = self._claim()
            try:
                if backend.engine is not engine or engine.version != version:
                    raise UsageError("the formula changed while its models were being enumerated")
                model = None if models is None else backend.next_model(models)
            finally:
                self._claimed = False
            if model is None:
                return
            yield model

    def prefer(self, literals: Literals) -> list[int]:
        """Move the standing model so that each literal holds, if the earlier ones allow it.

        It returns those that could not hold, which is all of them if there is no model. It adds no
        clause, so later changes may move the model again. It costs what flips, plus up to a pass
        for each refusal.

        >>> solver = Solver([[-1, -2]])
        >>> solver.prefer([1, 2]), solver.get_model()
        ([2], [1, -2])
        """
        numbers = as_literals(literals, self._limit())
        backend = self._claim()
        try:
            return backend.prefer(numbers)
        finally:
            self._claimed = False

    # Explaining.

    def explain(self, *, minimal: bool = False) -> Explanation | None:
        """Return why the last answer was no, or None if it was yes.

        It takes at most one pass over the formula. With `minimal`, no clause of the explanation
        could be left out, which at worst takes time quadratic in its size.

        >>> Solver([[1, 2], [3, 4], [-1], [-2]]).explain().levels
        [0]
        """
        backend = self._claim()
        try:
            return None if backend.has_model() else backend.explain(minimal)
        finally:
            self._claimed = False

    def why(self, lit: SupportsIndex, assumptions: Literals = ()) -> Explanation | None:
        """Return why the formula and the assumptions force a literal, or None if they do not.

        If they have no model at all, it explains that instead. It takes at most one pass.

        >>> Solver([[-1, 2], [-2, 3]]).why(3, [1]).clauses
        [[-1, 2], [-2, 3]]
        """
        number = as_literal(lit, self._limit())
        numbers = as_literals(assumptions, self._limit())
        backend = self._claim()
        try:
            return backend.why(number, numbers)
        finally:
            self._claimed = False

    def get_proof(self, format: Literal["drup", "lrat"] = "drup") -> list[str] | None:
        """Return the lines of a proof that the last answer was no, or None if it was yes.

        The proof refutes `clauses()`, numbered from 1, followed by one unit clause for each of the
        last assumptions. A `Solver` gives it as "drup" or "lrat", in linear time. A `Search` gives
        "drup" only, and has to search again for it.

        >>> Solver([[1], [-1]]).get_proof("lrat")
        ['3 1 0 1 0', '4 0 3 2 0']
        """
        check_format(format)
        backend = self._claim()
        try:
            return None if backend.has_model() else backend.proof(format)
        finally:
            self._claimed = False

    @property
    def stats(self) -> Stats:
        """The work done so far, as exact counts."""
        return Stats(*self._own_backend().work_done())

    def __repr__(self) -> str:
        name = "Search" if self._own_backend().takes_long_clauses else "Solver"
        if self._claimed:
            return f"<{name}, in use>"
        counts = f"{self.nof_vars()} variables, {self.nof_clauses()} clauses, level {self.level}"
        backend = self._claim()
        try:
            return f"<{name}: {counts}, {'' if backend.is_satisfiable() else 'un'}satisfiable>"
        finally:
            self._claimed = False

    # Copying.

    def copy(self: _Self) -> _Self:
        """Return an independent solver with the same clauses, scopes, model and last answer.

        It costs about as much as loading the clauses, and its `stats` start afresh. A solver can
        also be pickled, and the pickle opens in every later release.
        """
        twin = new_object(type(self))
        twin._load(self._state(), self._attributes())
        return twin

    def __copy__(self: _Self) -> _Self:
        return self.copy()

    def __reduce__(self) -> tuple[Any, ...]:
        return new, (key_of(type(self)),), self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        return pack(self._state(), self._attributes())

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._load(unpack(state, self._new_backend(0).takes_long_clauses), state["attributes"])

    def _state(self) -> State:
        backend = self._claim()
        try:
            return backend.export()
        finally:
            self._claimed = False

    def _attributes(self) -> dict[str, Any]:
        """Return what a subclass has stored on this solver."""
        stored = attributes_of(self)
        return {name: stored[name] for name in stored if name not in ("_backend", "_claimed")}

    @exposed
    @may_raise
    def _load(self, state: State, attributes: dict[str, Any]) -> None:
        backend = self._new_backend(state.max_vars)
        backend.load(state)
        self._backend, self._claimed = backend, False
        for name, value in attributes.items():
            setattr(self, name, value)

    @exposed
    def _engine(self) -> Engine:
        """For tests and benchmarks: the engine, whose budgets can be set."""
        backend = self._claim()
        try:
            return backend.engine
        finally:
            self._claimed = False


def _as_since(since: object) -> Big:
    if since is None:
        return EVERYTHING
    level = as_integer(since, "since")
    if level < 0:
        raise InvalidValueError(f"since must be a level from 0 up, not {shown(level)}")
    return level


@may_raise
def _checked_since(level: Big, backend: Backend) -> int:
    top = backend.engine.graph.clauses.level()
    if level > top:
        raise InvalidValueError(f"since must be a level from 0 to {top}, not {shown(level)}")
    return level


@may_raise
def require_model(backend: Backend, exists: bool) -> None:
    if not exists:
        under = " under the last assumptions" if backend.is_satisfiable() else ""
        raise UnsatisfiableError(f"the formula is unsatisfiable{under}; explain() says why")
