"""`Problem.sample` and `Problem.solutions`."""

import itertools

import pytest

from inc2sat import Problem
from support.job_shops import Shop


def plan(search):
    problem = Problem(search=search)
    rush, cut = problem.boolean("rush"), problem.integer("cut", [0, 2, 3])
    weld = problem.integer("weld", range(5))
    problem.require((cut + 1 <= weld) & rush.implies(weld <= 3))
    worlds = itertools.product((False, True), [0, 2, 3], range(5))
    return problem, {each for each in worlds if each[1] < each[2] <= 4 - each[0]}


def rows(results):
    return [tuple(each.as_dict().values()) for each in results]


@pytest.mark.parametrize("search", [False, True])
def test_every_solution_of_a_problem_has_a_chance(search):
    problem, worlds = plan(search)
    before, drawn = problem.solve().as_dict(), rows(problem.sample(200, seed=1))
    assert set(drawn) == worlds and problem.solve().as_dict() == before
    problem.prefer({"cut": 3})
    assert rows(problem.sample(9, seed=1)) == drawn[:9] != rows(problem.sample(9, seed=2))
    assert problem.sample(0) == [] == problem.sample(5, {"cut": 3, "rush": True})


def test_the_samples_of_a_schedule_differ_in_their_orders():
    shop = Shop(4, 3)
    plans = [each.as_dict() for each in shop.problem.sample(6, [shop.end <= 600], seed=1)]
    assert all(shop.is_valid(each) and each["end"] <= 600 for each in plans)
    assert len({tuple(sorted("0123", key=lambda job: each[f"{job}.0"])) for each in plans}) > 2


@pytest.mark.parametrize("search", [False, True])
def test_all_solutions_come_once_while_other_questions_are_asked(search):
    problem, worlds = plan(search)
    found = [each for each in problem.solutions() if problem.windows()]
    assert sorted(rows(found)) == sorted(worlds) and rows(found[:1]) == rows([problem.solve()])
    assert len(list(problem.solutions(over=[]))) == 1
    assert len(list(problem.solutions(over="cut"))) == 3
    with pytest.raises(KeyError, match="'paint' is not a variable"):
        problem.solutions(over=["paint"])


def test_solutions_are_lazy_however_many_there_are():
    problem = Problem()
    problem.require(problem.integer("x", range(10**30)) >= 5)
    problem.integer("y", range(10**15))
    assert len(set(rows(itertools.islice(problem.solutions(), 50)))) == 50


@pytest.mark.parametrize(
    "change", [lambda p: p.require(p["rush"]), lambda p: p.boolean("new"), lambda p: p.pop()]
)
@pytest.mark.parametrize("taken", [0, 1, 2])
def test_a_change_under_solutions_raises(change, taken):
    problem, _ = plan(False)
    problem.push()
    solutions = problem.solutions()
    assert len(list(itertools.islice(solutions, taken))) == taken
    change(problem)
    with pytest.raises(RuntimeError, match="changed while"):
        next(solutions)
