"""Telling when a file of pairs holds several formulas, as Rosalind's exercises do.

Such a file starts with the number of formulas, and each formula starts with its own two counts. But
a line of two counts looks like a clause, so the file is read as one formula first, and cut up here
if its lines fit that pattern exactly.
"""

from __future__ import annotations

from collections.abc import Collection

from inc2sat._base.text import counted
from inc2sat._files.scanner import ReadClauses


class Series:
    def __init__(self, lines: ReadClauses, count: int, first_line: int, zeros: Collection[int]):
        self._lines = lines
        self._count = count
        self._zeros = zeros  # the indices of the lines whose second number is 0
        self.formulas: list[ReadClauses] = []
        self.flaw = ""  # why the lines do not fit the pattern; empty if they do
        self.flaw_line = first_line
        for swapped in (False, True, False):  # end on the usual order, to report its flaw
            if self._cut(swapped):
                break
        self.is_set_apart = self._is_set_apart(first_line)

    def _cut(self, swapped: bool) -> bool:
        self.formulas, start, total = [], 0, self._lines.batch.count
        while start < total:
            self.flaw_line = self._lines.line_of(start + 1)
            numbers = self._lines.batch.clause(start)
            counts = numbers[0], 0 if start in self._zeros else numbers[-1]
            variables, size = counts[::-1] if swapped else counts
            stop = start + 1 + size
            if len(self.formulas) == self._count or min(counts) < 0:
                self.flaw = "this line is no part of any of them"
            elif stop > total:
                self.flaw = f"this one declares {counted(size, 'clause')}, but has fewer"
            elif (formula := self._lines.between(start + 1, stop)).batch.variables > variables:
                self.flaw = f"this one has more than the {counted(variables, 'variable')} declared"
            elif self._zeros and any(index in self._zeros for index in range(start + 1, stop)):
                self.flaw = "a clause of this one has the literal 0"
            else:
                formula.batch.declare(variables)
                self.formulas.append(formula)
                start = stop
                continue
            return False
        is_whole = len(self.formulas) == self._count > 0
        self.flaw = "" if is_whole else f"it ends after {len(self.formulas):,} of them"
        return is_whole

    def _is_set_apart(self, first_line: int) -> bool:
        """Whether the first formula has empty lines round it, which hardly happens by chance."""
        if not self.formulas:
            return False
        line_of, last = self._lines.line_of, self.formulas[0].batch.count + 1
        return line_of(1) > first_line + 1 and line_of(last + 1) != line_of(last) + 1
