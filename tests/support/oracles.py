"""Slow, plain answers to check the engine against. Nothing here imports inc2sat."""

from collections import defaultdict
from itertools import product


def satisfies(model, clauses):
    true = set(model)
    return all(true.intersection(clause) for clause in clauses)


def all_models(clauses, variables, assumptions=()):
    """Every model, by trying every assignment."""
    clauses = [*clauses, *([literal] for literal in assumptions)]
    signs = [(-variable, variable) for variable in range(1, variables + 1)]
    return [list(model) for model in product(*signs) if satisfies(model, clauses)]


def common(models):
    return [literal for literal in models[0] if all(literal in model for model in models)]


def backbone(clauses):
    """Of a satisfiable 2-SAT formula: the literals whose negations propagate to a conflict."""
    literals = {literal for clause in clauses for literal in clause}
    successors = implications(clauses)
    return {literal for literal in literals if literal in _reached(successors, -literal)}


def _reached(successors, start):
    seen, stack = {start}, [start]
    while stack:
        fresh = set(successors[stack.pop()]) - seen
        seen |= fresh
        stack += fresh
    return seen


def implications(clauses):
    successors = defaultdict(list)
    for clause in clauses:
        if clause and not any(-literal in clause for literal in clause):
            literals = list(dict.fromkeys(clause))
            successors[-literals[0]].append(literals[-1])
            successors[-literals[-1]].append(literals[0])
    return successors


def kosaraju(clauses, variables):
    """Map each literal to a label of its strongly connected component."""
    successors = implications(clauses)
    predecessors = defaultdict(list)
    for source, targets in successors.items():
        for target in targets:
            predecessors[target].append(source)
    finished, seen = [], set()
    for start in range(-variables, variables + 1):
        if start and start not in seen:
            seen.add(start)
            stack = [(start, iter(successors[start]))]
            while stack:
                target = next((t for t in stack[-1][1] if t not in seen), None)
                if target is None:
                    finished.append(stack.pop()[0])
                else:
                    seen.add(target)
                    stack.append((target, iter(successors[target])))
    labels = {}
    for start in reversed(finished):
        stack = [start]
        while stack:
            literal = stack.pop()
            if literal not in labels:
                labels[literal] = start
                stack += predecessors[literal]
    return labels


def is_satisfiable(clauses, assumptions=()):
    clauses = [*clauses, *([literal] for literal in assumptions)]
    variables = max((abs(literal) for clause in clauses for literal in clause), default=0)
    labels = kosaraju(clauses, variables)
    return all(clauses) and all(labels[v] != labels[-v] for v in range(1, variables + 1))


def components(clauses, variables):
    """The components of several literals, sorted, each with its lowest variable positive."""
    groups = defaultdict(list)
    for literal, label in kosaraju(clauses, variables).items():
        groups[label].append(literal)
    ordered = (sorted(group, key=abs) for group in groups.values())
    return sorted(group for group in ordered if len(group) > 1 and group[0] > 0)


def unit_propagation(clauses, assumptions):
    true = set(assumptions)
    while True:
        size = len(true)
        for clause in clauses:
            left = {literal for literal in clause if -literal not in true}
            if len(left) == 1:
                true |= left
        if len(true) == size:
            return true


def lrat_is_valid(clauses, lines):
    """Whether every step follows strictly from its hints, and the last is the empty clause."""
    known = {number: set(clause) for number, clause in enumerate(clauses, 1)}
    lemma = None
    for line in lines:
        number, *rest = map(int, line.split())
        if number in known or rest.count(0) != 2 or rest[-1] != 0:
            return False
        lemma, hints = rest[: rest.index(0)], rest[rest.index(0) + 1 : -1]
        false = set(lemma)
        if not hints or not known.keys() >= set(hints):
            return False
        for hint in hints[:-1]:
            left = known[hint] - false
            if len(left) != 1:
                return False
            false.add(-left.pop())
        if known[hints[-1]] - false:
            return False
        known[number] = set(lemma)
    return lemma == []
