"""A small solver and a small problem, the calls to cut short on them, and their visible state."""

import itertools
import os
import pickle

from support import oracles


def solver_of(kind):
    solver = kind([[-1, 2], [-2, 3], [-3, 1], [-4, -5], [6, 7], [-6, 8], [-7, 8]])
    if kind.__name__ == "Search":
        solver.append_formula([[-9, 1, 4], [-9, -1, 5], [-9, -4, 2], [-9, -5, -3], [4, 5, 10]])
    solver.add_clause([-1, 3])
    solver.push()
    solver.add_clause([-8, -10])
    solver.add_clause([6, -6, 2], level=0)
    solver.add_clause([-2, 1], level=0)
    solver.prefer([1])
    solver.remove_clause([-1, 3])  # its edges stay in the graph
    solver.solve([1, 4])
    return solver


SOLVER_CHANGES = {
    "add_clause": lambda s: s.add_clause([1, 2]),
    "append_formula": lambda s: s.append_formula([[5], [3, 11], [-11]]),
    "add_at_most_one": lambda s: s.add_at_most_one([4, 5, 9, 9, -8, -8, 10]),
    "add_clause, to a level": lambda s: s.add_clause([-1], level=0),
    "append_formula, to a level": lambda s: s.append_formula([[5], [3, 11]], level=0),
    "commit": lambda s: s.commit(),
    "try_formula": lambda s: s.try_formula([[-8], [5], [4]]),
    "remove_clause": lambda s: s.remove_clause([-2, 3]),
    "push": lambda s: s.push(),
    "pop": lambda s: s.pop(),
    "prefer": lambda s: s.prefer([9, 5, 2]),
    "solve": lambda s: s.solve([5, -6]),
}
SOLVER_QUESTIONS = {
    "solve_many": lambda s: s.solve_many([[9], [5, 1]]),
    "backbone": lambda s: s.backbone([2]),
    "propagate": lambda s: s.propagate([2], since=0),
    "enum_models": lambda s: list(s.enum_models(projection=[1, 9])),
    "sample": lambda s: s.sample(2, [2], seed=1),
    "why": lambda s: str(s.why(-10)),
    "backbone, since": lambda s: s.backbone([2], since=0),
    "solve_many, by a gone clause": lambda s: s.solve_many([[-3, 1], [-1]]),
    "snapshot": lambda s: s.snapshot().changes_since(s.snapshot()),
    "copy": lambda s: pickle.dumps(s.copy()),
}


def formula_of(solver):
    """The clauses and the level, and the clauses that a pop would leave."""
    popped = solver.copy()
    popped.pop(popped.level)
    return solver.clauses(), solver.level, popped.clauses()


def check_answers(solver):
    """Check the current model, the backbone and one more solve against brute force."""
    clauses, model = solver.clauses(), solver.get_model()
    assert model is None or oracles.satisfies(model, clauses)
    models = oracles.all_models(clauses, solver.nof_vars())
    assert solver.backbone() == (oracles.common(models) if models else None)
    assert solver.solve([-1]) == any(-1 in each for each in models)


def problem_of(package, search):
    """Return a problem that has not been solved since its last rule was added."""
    problem = package.Problem(search=search)
    rush, cut = problem.boolean("rush"), problem.integer("cut", [*range(8, 12), *range(13, 17)])
    weld = problem.integer("weld", range(100, 0, -5))
    problem.require(cut + 4 <= weld)
    problem.push()
    problem.require(rush.implies(weld <= 20))
    problem.require(
        package.no_overlap([(cut, 2), (30, 5), (weld, 3)]) if search else 2 * cut <= weld
    )
    problem.prefer({rush: True, cut: 9})
    problem.require(cut >= 10)
    return problem


PROBLEM_CALLS = {
    "integer": lambda p: p.integer("late", range(3)),
    "require": lambda p: p.require((p["weld"] >= 50) | (p["cut"] >= 15)),
    "require, simple": lambda p: p.require(~p["rush"]),
    "retract": lambda p: p.retract(p.rules[1]),
    "push": lambda p: p.push(),
    "pop": lambda p: p.pop(),
    "prefer": lambda p: p.prefer({"cut": 16}),
    "solve": lambda p: p.solve({"weld": 50}),
    "why": lambda p: str(p.why(p["weld"] <= 20, [p["rush"]])),
    "forced": lambda p: p.forced(),
    "bounds": lambda p: p.bounds(p["weld"] - p["cut"]),
    "windows": lambda p: p.windows([p["rush"]]),
    "solutions": lambda p: list(itertools.islice(p.solutions(over=["rush"]), 3)),
    "sample": lambda p: p.sample(1, seed=1),
    "relax": lambda p: p.relax(assume={"cut": 8}),
    "copy": lambda p: p.copy(),
    "save": lambda p: p.save(os.devnull),
}


def state_of(problem):
    result = problem.solve()
    assert all(result[rule.condition] for rule in problem.rules)
    rules = [rule.label for rule in problem.rules]
    return list(problem), rules, problem.level, result.as_dict(), problem.windows()
