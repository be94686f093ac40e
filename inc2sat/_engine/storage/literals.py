"""How a literal is packed into an integer. No other module knows.

Variable v has the literals 2v and, negated, 2v + 1. Users write these as the DIMACS *numbers* v and
-v. There is no variable 0, which leaves its literal free to mean "none".
"""

from __future__ import annotations

import operator

from inc2sat._base.native import Long

NO_LITERAL = 0
CAPACITY = (1 << 30) - 2  # of variables, clauses or scopes, since literals and edges have 32 bits


def positive(variable: int) -> int:
    return 2 * variable


def variable_of(literal: int) -> int:
    return literal >> 1


def sign_of(literal: int) -> int:
    """Return 1 for a negated variable, and 0 for a plain one."""
    return literal & 1


def negate(literal: int) -> int:
    return literal ^ 1


def negate_if(literal: int, condition: int) -> int:
    """Negate a literal if the condition is 1, and leave it if that is 0."""
    return literal ^ condition


def signed_like(literal: int, amount: Long) -> Long:
    """Return an amount for a plain variable, and minus that amount for a negated one."""
    return amount * (1 - 2 * sign_of(literal))


def literal_count(variables: Long) -> Long:
    """Return the size of a table that is indexed by the literals of so many variables."""
    return 2 * variables + 2


def from_dimacs(number: int) -> int:
    return negate_if(positive(max(number, -number)), number < 0)


def to_dimacs(literal: int) -> int:
    return signed_like(literal, variable_of(literal))


def dimacs_clause(first: int, second: int) -> list[int]:
    """Convert a stored clause, in which a unit repeats its literal and the empty one has none."""
    if first != second:
        return [to_dimacs(first), to_dimacs(second)]
    return [] if first == NO_LITERAL else [to_dimacs(first)]


def by_variable(numbers: list[int]) -> list[int]:
    """Sort DIMACS numbers in place, and return them."""
    numbers.sort(key=operator.abs)
    return numbers
