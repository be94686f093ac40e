"""A new type of condition needs only a subclass of `Node` to be solved, explained and stored."""

import functools
import itertools
import pickle

import pytest

from inc2sat import Condition, Problem, any_of, at_most_one
from inc2sat._problem.language import nodes


@pytest.fixture
def majority(monkeypatch):
    """A kind that the package does not have: two of three."""
    monkeypatch.setitem(nodes.KINDS, "majority", None)

    class Majority(nodes.Operator, saved_as="majority"):
        def evaluate(self, value_of, true_operands):
            return true_operands >= 2

        def inputs(self, holds):
            return [(each, holds) for each in self.operands]

        def encode(self, holds, inputs, encoder):
            pairs = itertools.combinations(inputs, 2)
            return encoder.conjunction([encoder.disjunction(list(pair)) for pair in pairs])

        def refute(self, holds, reasoner):
            found = [each for each in map(reasoner.refute, self.inputs(holds)) if each is not None]
            return found[0] + found[1] if len(found) > 1 else None

        def enforce(self, holds, reasoner):
            for pair in itertools.combinations(self.inputs(holds), 2):
                reasoner.enforce_one(list(pair))

    return lambda *items: Condition(
        items[0]._owner, "majority", Majority(tuple(each._node for each in items))
    )


@pytest.mark.parametrize("search", [False, True])
@pytest.mark.parametrize("holds", [False, True])
def test_a_new_kind_goes_through_every_step(majority, search, holds):
    problem = Problem(search=search)
    a, b, x = problem.boolean("a"), problem.boolean("b"), problem.integer("x", range(3))
    condition = majority(a, ~b, x >= 1)
    problem.require(condition if holds else ~condition, label="vote")
    for twin in (problem, pickle.loads(pickle.dumps(problem))):
        for values in itertools.product((False, True), (False, True), range(3)):
            expected = (values[0] + (not values[1]) + (values[2] >= 1) >= 2) == holds
            result = twin.solve(dict(zip("abx", values, strict=True)))
            assert bool(result) == expected
            assert expected or 'the rule "vote"' in str(result.explanation)
    assert problem.solve()[condition] == holds


@pytest.mark.parametrize("step", sorted(nodes.Node.__abstractmethods__))
def test_a_kind_that_lacks_a_step_cannot_be_made(step):
    others = dict.fromkeys(nodes.Node.__abstractmethods__ - {step}, print)
    with pytest.raises(TypeError, match=step):
        type("Partial", (nodes.Node,), others)()


@pytest.mark.slow
@pytest.mark.parametrize(
    "nest",
    [
        lambda inner, a: ~inner,
        lambda inner, a: (inner | a) & ~a,
        lambda inner, a: at_most_one([~inner, ~a]),
    ],
)
def test_no_step_recurses_over_a_deep_condition(nest):
    problem = Problem(search=True)
    a, b = problem.boolean("a"), problem.boolean("b")
    deep = functools.reduce(lambda inner, _: nest(inner, a), range(4000), any_of([b]))
    problem.require(deep)
    problem.require(~a)
    twin = pickle.loads(pickle.dumps(problem))
    assert problem.solve()[deep] and twin.forced() == {"a": False, "b": True}
    assert str(twin.why(twin["b"])).startswith('"b" is needed.')
