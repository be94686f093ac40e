"""Problems that several test modules use."""

import itertools

import inc2sat
from inc2sat import Problem, at_most_one, no_overlap


def pigeons(holes):
    """An easy problem, in which it takes hours to find out that "full house" is not possible."""
    problem = inc2sat.Problem(search=True)
    full = problem.boolean("full house")
    seats = []
    for pigeon in range(holes + 1):
        seats.append([problem.boolean(f"{pigeon} in {hole}") for hole in range(holes)])
        problem.require(full.implies(inc2sat.any_of(seats[-1])))
    for hole in zip(*seats, strict=True):
        for one, other in itertools.combinations(hole, 2):
            problem.require(~one | ~other)
    return problem


def workshop(search=True):
    """A small problem with a scope, a label, a time limit, gaps in its values and an odd name."""
    problem = Problem(search=search, time_limit=9)
    rush, cut = (
        problem.boolean("急ぎ \x1b"),
        problem.integer("cut", [*range(8, 12), *range(13, 17)]),
    )
    weld = problem.integer("weld", range(100, 0, -5))
    problem.require(cut + 4 <= weld, label='cut "first"')
    problem.push()
    problem.require(rush.implies(weld <= 20) & at_most_one([rush, cut >= 16]))
    problem.require(no_overlap([(cut, 2), (30, 5), (weld, 3)]) if search else 2 * cut <= weld)
    problem.prefer({rush: True, cut: 9})
    return problem
