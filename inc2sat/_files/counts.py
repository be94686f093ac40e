"""Comparing what a file holds with what its header declares."""

from __future__ import annotations

from inc2sat._base.text import counted
from inc2sat._files.scanner import ReadClauses


def declared_by_pairs(counts: list[int], clauses: ReadClauses) -> tuple[int, int]:
    """Return the variables and the clauses that the first line of a file of pairs declares."""
    batch = clauses.batch
    if len(counts) == 1:  # of the variables or, in some courses, of the clauses
        is_of_clauses = counts[0] == batch.count
        return max(counts[0], batch.variables if is_of_clauses else 0), batch.count
    variables, expected = counts  # contests use both orders
    return (expected, variables) if variables == batch.count != expected else (variables, expected)


def differences(clauses: ReadClauses, variables: int, expected: int, is_whole: bool) -> str:
    """Say how the clauses differ from the declared counts, or nothing if they do not."""
    oddities = []
    if clauses.batch.variables > variables:
        used = clauses.batch.variables
        oddities.append(f"declares {counted(variables, 'variable')}, but uses variable {used}")
    found, declares = clauses.batch.count + clauses.skipped, counted(expected, "clause")
    if found > expected:
        oddities.append(f"declares {declares}, but has {'' if is_whole else 'at least '}{found:,}")
    elif found < expected and is_whole:
        oddities.append(f"declares {declares}, but has {found:,}, so it may be cut off")
    return "the file " + "; it ".join(oddities) if oddities else ""
