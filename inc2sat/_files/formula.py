"""A formula as read from a file."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from inc2sat._errors import InvalidTypeError
from inc2sat._files.scanner import ReadClauses


class Formula:
    """An iterable of clauses, which `Solver` takes without making a Python object for any."""

    def __init__(self, clauses: ReadClauses, names: dict[int, str]) -> None:
        self.names = names  # by variable, from comments such as `c 12 Sunroof`
        self.skipped = clauses.skipped  # long clauses that were left out
        self._clauses = clauses
        self._batch = clauses.batch

    def nof_vars(self) -> int:
        """Return the highest variable declared or used."""
        return self._batch.variables

    def __len__(self) -> int:
        return self._batch.count

    def __iter__(self) -> Iterator[list[int]]:
        return map(self._batch.clause, range(len(self)))

    def __repr__(self) -> str:
        return f"<Formula: {self.nof_vars()} variables, {len(self)} clauses>"

    def __reduce__(self) -> tuple[Any, ...]:
        raise InvalidTypeError("a Formula cannot be pickled: pickle Solver(formula) instead")
