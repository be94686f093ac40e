"""A small DIMACS file, and a reader that also tries each file a byte at a time."""

import io

from inc2sat import read_dimacs

CLAUSES = [[2, -3], [-1], [1, 3]]
BODY = b"2 -3 0\n-1 0\n1 3 0\n"
TEXT = b"p cnf 3 3\n" + BODY


class Trickle(io.BytesIO):
    def read1(self, size):
        return self.read(1)


def read(data, **options):
    """Read at once, and a byte at a time, which must make no difference."""
    formula = read_dimacs(io.BytesIO(data), **options)
    assert list(read_dimacs(Trickle(data), **options)) == list(formula)
    return formula
