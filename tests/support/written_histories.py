"""Replaying a written history of changes, with every check after each step.

A history is steps separated by commas: `1 -2` adds a clause, `1 2 / -1 3` adds several at
once, `remove 1 -2` removes one, `prefer 1 -2` moves the model, and `push` and `pop` are themselves.
"""

from inc2sat import Solver
from support import oracles
from support.checks import check, check_explanation
from support.limits import shrink


def replay(history, budget=1000):
    solver, scopes = shrink(Solver(), budget, batch=2), [[]]
    for step in history.split(","):
        verb = "".join(filter(str.isalpha, step))
        lists = [list(map(int, part.split())) for part in step.replace(verb, "").split("/")]
        if verb == "push":
            solver.push()
            scopes.append([])
        elif verb == "pop":
            solver.pop()
            scopes.pop()
        elif verb == "prefer":
            solver.prefer(lists[0])
        elif verb == "remove":
            solver.remove_clause(lists[0])
            remove_newest(scopes, lists[0])
        else:
            solver.append_formula(lists)
            scopes[-1] += lists
        verify(solver, [clause for scope in scopes for clause in scope])


def remove_newest(scopes, victim):
    scope = next(scope for scope in reversed(scopes) if set(victim) in map(set, scope))
    del scope[max(i for i, clause in enumerate(scope) if set(clause) == set(victim))]


def verify(solver, clauses):
    check(solver)
    assert solver.clauses() == clauses
    assert solver.solve() == oracles.is_satisfiable(clauses)
    if solver.solve():
        assert oracles.satisfies(solver.get_model(), clauses)
        assert solver.components() == oracles.components(clauses, solver.nof_vars())
    else:
        check_explanation(solver.explain(minimal=True), clauses, [], minimal=True)
