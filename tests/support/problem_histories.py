"""Short histories of a Problem over two Booleans and two small integers.

A rule is a Python expression. Over a problem's variables it gives a condition, and over NumPy
columns that list all assignments it says which of those satisfy it.
"""

import random
from functools import cache
from itertools import combinations, product

import numpy as np

from support.checks import check_state
from support.short_histories import Replay, random_history

NAMES = "a", "b", "x", "y"
# The values of y, which may have gaps or steps, or one that is too far out for the graph.
SHAPES = range(6), range(1, 8, 2), (0, 1, 2, 5, 6), (0, 3, 4, 10**30)
QUESTIONS = ["forced", "windows", "bounds", "minimize", "why", "relax", "solutions", "sample"]
ON_COLUMNS = {
    "at_most_one": lambda conditions: sum(each.astype(int) for each in conditions) <= 1,
    "no_overlap": lambda tasks: np.all(
        [(x + m <= y) | (y + n <= x) for (x, m), (y, n) in combinations(tasks, 2)], axis=0
    ),
}


@cache
def table(shape):
    """Return all assignments, their numbers, and their columns by name."""
    rows = list(product([False, True], [False, True], range(6), shape))
    columns = {
        name: np.array(column, bool if name in "ab" else object)
        for name, column in zip(NAMES, zip(*rows, strict=True), strict=True)
    }
    return rows, {row: number for number, row in enumerate(rows)}, columns


@cache
def compiled(rule):
    return compile(rule, rule, "eval")


@cache
def meaning(shape, rule):
    return frozenset(np.flatnonzero(eval(compiled(rule), ON_COLUMNS | table(shape)[2])).tolist())


class ProblemReplay(Replay):
    def __init__(self, package, search, shape=SHAPES[0]):
        self.functions = {name: getattr(package, name) for name in ON_COLUMNS}
        self.search, self.shape = search, shape
        self.rows, self.numbers, _ = table(shape)
        problem = package.Problem(search=search)
        problem.boolean("a"), problem.boolean("b")
        problem.integer("x", range(6)), problem.integer("y", shape)
        super().__init__(problem, len(self.rows))

    def __repr__(self):
        return f"a Problem(search={self.search}) with y in {self.shape}"

    def meaning(self, rule):
        return meaning(self.shape, rule)

    def listed(self):
        return [rule.label for rule in self.subject.rules]

    def taken(self):
        check_state(self.subject)

    def conditions(self, rules):
        names = self.functions | {name: self.subject[name] for name in NAMES} if rules else {}
        return [eval(compiled(rule), names) for rule in rules]

    def number_of(self, result):
        return self.numbers[tuple(result.as_dict().values())] if result else None

    def add(self, rule):
        if self.search and any(sign in rule for sign in ("|", "!=", "no_overlap", "at_most_one")):
            self.may_settle()  # since it may choose between two orders
        self.subject.require(*self.conditions([rule]), label=rule)

    def remove(self, rule):
        self.subject.retract(self.subject.rules[self.place_of(rule)])

    def rebuild(self):
        """Throw the encoding away, as the first call after Ctrl-C does."""
        self.subject._session.state.rebuild()

    def prefer(self, wishes):
        (left, refused), conditions = self.granted(wishes), self.conditions(wishes)
        self.may_settle()
        is_granted = self.standing <= left
        if not is_granted:
            self.standing |= left
        assert self.subject.prefer(conditions) == self.conditions(refused)
        if left and not is_granted:
            self.standing = left

    def solve(self, assumed):
        if not assumed:
            self.may_settle()
            return self.check_standing(self.number_of(self.subject.solve()))
        assume, allowed = self.asking(assumed)
        found = self.number_of(self.subject.solve(assume))
        assert found in allowed if allowed else found is None, "a wrong answer"

    def asking(self, assumed):
        self.may_settle()
        return self.conditions(assumed), self.allowed(assumed)

    def values(self, allowed):
        return {name: {self.rows[i][place] for i in allowed} for place, name in enumerate(NAMES)}

    def forced(self, assumed):
        assume, allowed = self.asking(assumed)
        forced = {name: min(each) for name, each in self.values(allowed).items() if len(each) == 1}
        assert self.subject.forced(assume) == (forced if allowed else None)

    def windows(self, assumed):
        assume, allowed = self.asking(assumed)
        values = self.values(allowed)
        windows = {name: (min(values[name]), max(values[name])) for name in "xy" if allowed}
        assert self.subject.windows(assume) == (windows or None)

    def bounds(self, assumed):
        assume, allowed = self.asking(assumed)
        gaps = [self.rows[i][3] - self.rows[i][2] for i in allowed]
        bounds = self.subject.bounds(self.subject["y"] - self.subject["x"], assume)
        assert bounds == ((min(gaps), max(gaps)) if allowed else None)

    def minimize(self, assumed):
        assume, allowed = self.asking(assumed)
        result = self.subject.minimize("y", assume)
        assert self.number_of(result) in allowed if allowed else not result
        if result and (result.optimal or self.subject.time_limit is None):
            assert result.optimal and result["y"] == min(self.values(allowed)["y"])

    def why(self, assumed):
        assume, allowed = self.asking(assumed)
        reason, claim = self.subject.why(self.subject["x"] >= 2, assume), self.meaning("x >= 2")
        assert (reason is not None) == (allowed <= claim)
        if reason is not None:
            assert set(reason.labels) <= set(self.listed())
            assert self.every.intersection(*map(self.meaning, [*reason.labels, *assumed])) <= claim

    def relax(self, assumed):
        assume, _ = self.asking(assumed)
        left, dropped = self.every.intersection(*map(self.meaning, assumed)), []
        for rule in self.subject.rules:
            dropped += [] if left & self.meaning(rule.label) else [rule]
            left = left & self.meaning(rule.label) or left
        assert self.subject.relax(assume=assume) == (dropped if left else None)

    def solutions(self, assumed):
        assume, allowed = self.asking(assumed)
        found = list(map(self.number_of, self.subject.solutions(assume, over=["b", "x"])))
        assert allowed.issuperset(found)
        assert sorted(self.rows[i][1:3] for i in found) == sorted(
            {self.rows[i][1:3] for i in allowed}
        )

    def sample(self, assumed):
        assume, allowed = self.asking(assumed)
        found = list(map(self.number_of, self.subject.sample(2, assume, seed=1)))
        assert allowed.issuperset(found) and len(found) == 2 * bool(allowed)


def random_rule(rng, search):
    def literal():
        bound = f"({rng.choice('xy')} {rng.choice(['<=', '>='])} {rng.randint(1, 4)})"
        return rng.choice(["a", "~a", "b", "~b", bound, bound, bound])

    def comparison():
        (x, y), gap = rng.sample("xy", 2), rng.randint(-1, 4)
        others = [f"({x} + {gap} == {y})", f"(2 * {x} <= {y} + {gap})", f"(x + y <= {gap + 2})"]
        return rng.choice([f"({x} + {gap} <= {y})"] * 6 + others)

    forms = ["L", "L", "L | L", "L | L", "L | L", "C", "L & C", "L & C", "L & L"]
    if search:
        forms += ["L | C", "L | C", "C | C", "L | L | L", "L & L | C", "x != y", "M", "L | M"]
        forms += ["at_most_one([L, L, C])"]
    parts = {
        "L": literal,
        "C": comparison,
        "M": lambda: f"no_overlap([(x, {rng.randint(1, 3)}), (y, 2), ({rng.randint(0, 5)}, 1)])",
    }
    return "".join(parts[each]() if each in parts else each for each in rng.choice(forms))


def run_random(package, seed, search, mishaps=()):
    rng = random.Random(seed)
    rules = [random_rule(rng, search) for _ in range(rng.randint(3, 5))]
    assumptions = [*rules, "a", "~a", "b", "~b", random_rule(rng, search)]
    replay = ProblemReplay(package, search, rng.choice([SHAPES[0], SHAPES[0], *SHAPES]))
    replay.run(random_history(rng, rules, assumptions, QUESTIONS, mishaps))
