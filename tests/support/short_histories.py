"""Short histories of changes and questions, and their replay beside brute force.

They draw on a pool of a few rules, so that the same rule comes back and exposes any stale cache.
A history is a list of steps, and a step is a method's name and its arguments.
"""

import itertools
import pickle

import pytest

from support.interruptions import time_is_up, traced
from support.settings import FAST, LONG

# The most steps of the histories that are all tried, and the random histories in one test.
LENGTH = 5 if LONG else 4 if FAST else 3
BLOCK = 3000 if LONG else 100 if FAST else 10
blocks = pytest.mark.parametrize("seeds", [range(BLOCK * i, BLOCK * (i + 1)) for i in range(10)])


class CtrlC(KeyboardInterrupt):
    """A simulated Ctrl-C. Only this is caught, so that a real one still ends the tests."""


class Replay:
    """A solver or a problem, and beside it the rules that it should have.

    An assignment of values is known by its number. A subclass gives `meaning`, which is the set of
    those that satisfy a rule or an assumption, and a method for each kind of step.
    """

    def __init__(self, subject, count):
        self.subject, self.every = subject, frozenset(range(count))
        self.rules, self.level = [], 0  # each rule with the level of its scope
        self.standing = frozenset([0])  # the standing solution is one of these

    def allowed(self, assumed=()):
        rules = [*(rule for rule, _ in self.rules), *assumed]
        return self.every.intersection(*map(self.meaning, rules))

    def may_settle(self):
        """Only a standing solution that breaks a rule may move, and only to one that does not."""
        if not self.standing <= (allowed := self.allowed()):
            self.standing |= allowed

    def check_standing(self, found):
        """Take the number of the standing solution, or None if there is said to be none."""
        allowed = self.allowed()
        assert found in allowed if allowed else found is None, "a wrong answer"
        if allowed:
            assert found in self.standing or not self.standing <= allowed, "the solution has moved"
            self.standing = frozenset([found])

    def granted(self, wishes):
        """Return the solutions that `prefer` may choose from, and the wishes that it refuses."""
        left, refused = self.allowed(), []
        for wish in wishes:
            if left & self.meaning(wish):
                left &= self.meaning(wish)
            else:
                refused.append(wish)
        return left, refused

    def place_of(self, rule):
        return max(place for place, (each, _) in enumerate(self.rules) if each == rule)

    def after(self, verb, arguments):
        """Return the rules and the level that a step leads to."""
        rules, level = self.rules, self.level + (verb == "push") - (verb in ("pop", "commit"))
        if verb == "add_outside":
            return [*rules, (arguments[0], max(level - 1, 0))], level
        if verb == "commit":
            return [(rule, min(own, level)) for rule, own in rules], level
        if verb == "add":
            return [*rules, (arguments[0], level)], level
        if verb == "remove":
            place = self.place_of(arguments[0])
            return rules[:place] + rules[place + 1 :], level
        return [each for each in rules if each[1] <= level], level

    def has(self, rules, level):
        return self.listed() == [rule for rule, _ in rules] and self.subject.level == level

    def push(self):
        self.subject.push()

    def pop(self):
        self.subject.pop()

    def copy(self):
        self.may_settle()
        self.subject = self.subject.copy()

    def pickle(self):
        self.may_settle()
        self.subject = pickle.loads(pickle.dumps(self.subject))

    def time_out(self, checks, verb, *arguments):
        try:
            with time_is_up(self.subject, checks):
                getattr(self, verb)(*arguments)
        finally:
            self.subject.time_limit = None  # also of a copy

    def ctrl_c(self, lines, verb, *arguments):
        count = itertools.count()

        def interrupt(_):
            if next(count) == lines:
                raise CtrlC

        traced(lambda: getattr(self, verb)(*arguments), interrupt)

    def take(self, step):
        """Skip a step that has nothing to undo."""
        verb, *arguments = step[2:] if step[0] in ("time_out", "ctrl_c") else step
        if verb in ("pop", "commit") and not self.level:
            return
        if verb == "remove" and all(rule != arguments[0] for rule, _ in self.rules):
            return
        rules, level = self.after(verb, arguments)
        try:
            getattr(self, step[0])(*step[1:])
        except (TimeoutError, CtrlC) as error:
            if isinstance(error, CtrlC):
                self.interrupted(verb)
            if not (isinstance(error, CtrlC) and self.has(rules, level)):  # as the call returned
                rules, level = self.rules, self.level
        self.rules, self.level = rules, level
        assert self.has(rules, level)
        self.taken()

    def interrupted(self, verb):
        """Ctrl-C has cut a step short."""

    def taken(self):
        """A step has ended."""

    def run(self, history):
        for place, step in enumerate([*history, ("solve", ())]):
            try:
                self.take(step)
            except Exception as error:
                steps = "".join(f"\n    {each}," for each in history[: place + 1])
                raise AssertionError(f"{error!r} in {self!r} after:{steps}") from error


def every_history(pool, length, has_levels=False):
    """Yield each history of up to so many steps, where `pool` has some rules and some what-ifs.

    A replay ends with a `solve`, and each start of a history is one too. So there is a check after
    every step, as well as a history in which no check has settled anything in between. With
    `has_levels`, a rule can also go to the scope below the newest, and a scope can be committed.
    """
    rules, what_ifs = pool
    questions = [("solve", ()), *(("solve", (each,)) for each in what_ifs)]
    stack = [((), (), 0)]
    while stack:
        history, held, level = stack.pop()
        yield history
        if len(history) == length:
            continue
        nexts = [(("push",), held, level + 1)]
        nexts += [(("add", rule), (*held, (rule, level)), level) for rule in rules]
        nexts += [(each, held, level) for each in questions if history[-1:] != (each,)]
        for rule, place in {rule: place for place, (rule, _) in enumerate(held)}.items():
            nexts.append((("remove", rule), held[:place] + held[place + 1 :], level))
        if level:
            nexts.append((("pop",), tuple(each for each in held if each[1] < level), level - 1))
        if level and has_levels:
            nexts += [(("add_outside", x), (*held, (x, level - 1)), level) for x in rules]
            nexts.append((("commit",), tuple((x, min(k, level - 1)) for x, k in held), level - 1))
        stack += [((*history, step), *state) for step, *state in nexts]


def random_history(rng, rules, assumptions, questions, mishaps=()):
    """Return 25 steps. One history in three also has a `solve` after each of them.

    A quarter of the steps suffer one of the `mishaps`, which are "time_out" and "ctrl_c".
    """
    history, is_watched, added = [], rng.random() < 1 / 3, [rules[0]]
    for _ in range(25):
        kind, assumed = rng.random(), tuple(rng.sample(assumptions, rng.choice([0, 1, 1, 2])))
        if kind < 0.27:
            added.append(rng.choice(rules))
            step = "add", added[-1]
        elif kind < 0.47:
            step = "remove", added.pop() if added[1:] and kind < 0.42 else rng.choice(rules)
        elif kind < 0.63:
            step = (rng.choice(["push", "pop"]),)
        elif kind < 0.86:
            step = "solve", assumed
        elif kind < 0.95:
            step = rng.choice(questions), assumed
        else:
            step = rng.choice([("prefer", assumed), ("prefer", assumed), ("copy",), ("pickle",)])
        if mishaps and rng.random() < 0.25:
            mishap = rng.choice(mishaps)
            step = mishap, int(2 ** rng.uniform(0, 11 if mishap == "ctrl_c" else 4)) - 1, *step
        history += [step, ("solve", ())] if is_watched else [step]
    return history


def run_every(make, first, rules, what_ifs, has_levels=False):
    start = [*(("add", rule) for rule in first), ("solve", ())]
    for history in every_history((rules, what_ifs), LENGTH, has_levels):
        make().run([*start, *history])
