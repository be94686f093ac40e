"""Sudoku by backtracking. The search looks after the long clauses; the solver keeps the short ones.

"No two of these" is binary clauses. "Each cell has some digit" has nine literals, so the search
picks such a clause, and tries its literals in turn, each in a scope of its own. After a dead end it
jumps straight back to the newest choice that had a part in it.
"""

from itertools import combinations, product

from inc2sat import Solver

PUZZLE = [
    "..4.9...1",
    ".9.2..6..",
    "2....1.9.",
    ".4...8..2",
    "9...1...7",
    "1..5...4.",
    ".6.1....9",
    "..9..5.1.",
    "8...7.3..",
]
NINE = range(9)


def variable(row, column, digit):
    return 81 * row + 9 * column + digit + 1


def exactly_one_groups():
    for a, b in product(NINE, NINE):
        yield [variable(a, b, k) for k in NINE]
        yield [variable(a, k, b) for k in NINE]
        yield [variable(k, a, b) for k in NINE]
        yield [variable(a // 3 * 3 + k // 3, a % 3 * 3 + k % 3, b) for k in NINE]


def search(solver, long_clauses, true):
    """Return a model of the solver's clauses and the long ones, or else the levels to blame."""
    unmet = [clause for clause in long_clauses if true.isdisjoint(clause)]
    if not unmet:
        return solver.get_model(), set()
    blamed = set()
    for literal in min(unmet, key=lambda clause: sum(-x not in true for x in clause)):
        with solver.scope():
            if solver.add_clause([literal]):
                _, news = solver.propagate(since=solver.level - 1)
                model, levels = search(solver, unmet, true.union(news))
            else:
                model, levels = None, set(solver.explain().levels)
            if model or solver.level not in levels:  # then no other literal could do better
                return model, levels
            blamed |= levels - {solver.level}
    return None, blamed


if __name__ == "__main__":
    groups = list(exactly_one_groups())
    solver = Solver([-a, -b] for group in groups for a, b in combinations(group, 2))
    for row, column in product(NINE, NINE):
        if (given := PUZZLE[row][column]) != ".":
            solver.add_clause([variable(row, column, int(given) - 1)])
    model, _ = search(solver, groups, set(solver.propagate()[1]))
    digits = [str((literal - 1) % 9 + 1) for literal in model if literal > 0]
    for row in NINE:
        print(*PUZZLE[row], "  ", *digits[9 * row : 9 * row + 9])
