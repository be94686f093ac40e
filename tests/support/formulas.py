"""Formulas to test with, as lists of clauses."""

import itertools
import random


def random_literal(rng, variables):
    return rng.choice((1, -1)) * rng.randint(1, variables)


def random_clauses(rng, variables, count):
    return [[random_literal(rng, variables), random_literal(rng, variables)] for _ in range(count)]


def chain(first, last):
    """The clauses of first -> first + 1 -> ... -> last."""
    return [[-variable, variable + 1] for variable in range(first, last)]


def dimacs(clauses):
    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    rows = "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)
    return f"p cnf {variables} {len(clauses)}\n{rows}"


def pigeons(holes):
    """Unsatisfiable, and hard to refute: there is one pigeon more than there are holes."""
    seats = [[holes * bird + hole + 1 for hole in range(holes)] for bird in range(holes + 1)]
    pairs = (itertools.combinations(hole, 2) for hole in zip(*seats, strict=True))
    return seats + [[-a, -b] for each in pairs for a, b in each]


def threshold(seed, size):
    """Random 3-SAT with 4.26 clauses a variable, where it is hardest."""
    rng = random.Random(seed)
    triples = (rng.sample(range(1, size + 1), 3) for _ in range(size * 426 // 100))
    return [[rng.choice((1, -1)) * each for each in triple] for triple in triples]
