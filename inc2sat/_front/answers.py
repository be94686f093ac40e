"""`solve`, and the public calls that describe its answer."""

from __future__ import annotations

from typing import Literal, SupportsIndex

from inc2sat._base.intake import as_literal, as_literals
from inc2sat._base.native import public
from inc2sat._engine.storage.literals import by_variable, from_dimacs
from inc2sat._explain.proof import check_format
from inc2sat._front.base import Literals, require_model
from inc2sat._front.changes import ChangeCalls
from inc2sat._front.explanation import Explanation
from inc2sat._front.snapshot import Snapshot


@public
class AnswerCalls(ChangeCalls):
    def solve(self, assumptions: Literals = ()) -> bool:
        """Return whether some model makes all the assumptions true.

        The standing model stays as it is. `get_model`, `value`, `get_changes`, `get_core`,
        `explain` and `get_proof` describe this *last answer*, until the next `solve` or until the
        formula changes.

        Without assumptions it takes constant time. With them, it costs the implications of the
        literals that have to flip. Once answers of no have together cost a pass, one call spends a
        few passes on finding the forced literals, which makes most later ones immediate.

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
