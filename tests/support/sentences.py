"""Random rules with their meanings, and a reader that checks a reason's steps by brute force.

It uses only the public `steps`. A meaning is an array with a truth value for each *world*. The
worlds have more integers than any variable is declared with, so a step that leans on a variable's
values without saying so is caught.
"""

import itertools
import operator
import re
from functools import reduce
from typing import NamedTuple

import numpy as np

from inc2sat import Condition, all_of, any_of, at_least, at_most, at_most_one, no_overlap

BOOLEANS, INTEGERS, LENGTHS = "abcd", "xyz", {"x": 2, "y": 3, "z": 2}
_AXES = [[False, True]] * len(BOOLEANS) + [np.arange(-3, 12, dtype=np.int8)] * len(INTEGERS)
VALUES = dict(zip(BOOLEANS + INTEGERS, np.meshgrid(*_AXES, sparse=True), strict=True))
ALWAYS = np.True_
DOMAINS = [range(9), range(1, 6), range(0, 9, 2), range(1, 9, 3), [0, 1, 2, 7, 8], [1, 4, 5, 8]]
RELATIONS = {
    "is at most": operator.le,
    "is at least": operator.ge,
    "is less than": operator.lt,
    "is more than": operator.gt,
    "is not": operator.ne,
    "is": operator.eq,
}
_OPPOSITES = [("is at most", "is more than"), ("is at least", "is less than"), ("is", "is not")]
OPPOSITE = dict([*_OPPOSITES, *(pair[::-1] for pair in _OPPOSITES)])
_SUM = r"-?(?:\d+\*)?[xyz\d]+(?: [+-] (?:\d+\*)?[xyz\d]+)*"
COMPARISON = rf"({_SUM}) ({'|'.join(RELATIONS)}) ({_SUM})"


class Written(NamedTuple):
    condition: Condition
    meaning: np.ndarray
    quotes: set[str]  # its comparisons in words, each with the polarity that it has there


def every(meanings):
    return reduce(operator.and_, meanings, ALWAYS)


def some(meanings):
    return reduce(operator.or_, meanings, ~ALWAYS)


def entails(given, claim):
    return not (given & ~claim).any()


def value_of(text):
    return eval(text, {}, VALUES)


def apart(names):
    pairs = itertools.combinations(names, 2)
    return every(
        (VALUES[p] + LENGTHS[p] <= VALUES[q]) | (VALUES[q] + LENGTHS[q] <= VALUES[p])
        for p, q in pairs
    )


def comparison(rng, problem, is_negated=False):
    (p, q), k, d = rng.sample(INTEGERS, 2), rng.randint(0, 8), rng.randint(1, 4)
    left, right = rng.choice(
        [
            *[(p, f"{k}")] * 5,
            *[(f"{p} + {d}", q)] * 2,
            (p, f"{q} - {d}"),
            (f"{p} - {q}", f"{d}"),
            (f"{p} + {d}", f"{k}"),
            (f"2*{p}", f"{k + d}"),
            (f"-{p}", f"{-k}"),
            (f"2*{p} + {q}", f"{k + d}"),
        ]
    )
    words = rng.choice(list(RELATIONS))
    variables, relation = {name: problem[name] for name in INTEGERS}, RELATIONS[words]
    sides = eval(left, {}, variables), eval(right, {}, variables)
    condition = getattr(sides[0], f"__{relation.__name__}__")(sides[1])  # never reflected
    if is_negated:
        condition, words = ~condition, OPPOSITE[words]
    meaning = RELATIONS[words](value_of(left), value_of(right))
    return Written(condition, meaning, {f"{left} {words} {right}"})


def opposites(quotes):
    matches = (re.fullmatch(COMPARISON, each) for each in quotes)
    return {f"{found[1]} {OPPOSITE[found[2]]} {found[3]}" for found in matches}


def atom(rng, problem):
    if rng.random() < 0.55:
        return comparison(rng, problem, rng.random() < 0.2)
    name = rng.choice(BOOLEANS)
    if rng.random() < 0.5:
        return Written(problem[name], VALUES[name], set())
    return Written(~problem[name], ~VALUES[name], set())


def compound(rng, problem):
    """It raises `ValueError` if the problem cannot take what it has drawn."""
    kind = rng.randrange(13)
    if kind == 12:
        names, present = rng.sample(INTEGERS, rng.randint(2, 3)), atom(rng, problem)
        tasks = [(problem[x], LENGTHS[x], x != names[0] or present.condition) for x in names]
        meaning = apart(names) | (~present.meaning & apart(names[1:]))
        return Written(no_overlap(tasks), meaning, present.quotes | opposites(present.quotes))
    if kind < 4:
        return comparison(rng, problem, rng.random() < 0.2)
    if kind == 4:
        names = rng.sample(INTEGERS, rng.randint(2, 3))
        return Written(no_overlap((problem[x], LENGTHS[x]) for x in names), apart(names), set())
    items, meanings, quotes = zip(*(atom(rng, problem) for _ in range(3)), strict=True)
    (p, q, r), count = meanings, sum(each.astype(np.int8) for each in meanings)
    condition, meaning = rng.choice(
        [
            *[(items[0].implies(items[1]), ~p | q)] * 4,
            (items[0].iff(items[1]), p == q),
            (all_of(items[:2]), p & q),
            (items[0].implies(items[1] & items[2]), ~p | (q & r)),
            (any_of(items), count > 0),
            (at_most_one(items), count <= 1),
            (at_most(2, items), count <= 2),
            (at_least(2, items), count >= 2),
        ]
    )
    return Written(condition, meaning, set().union(*quotes))


def meaning_of(statement):
    """Return what some words say."""
    atoms = []

    def put(meaning):
        atoms.append(meaning)
        return f"atoms[{len(atoms) - 1}]"

    def booleans(found):
        names, value = re.findall(r'"(.)"', found[0]), found[2] in ("needed", "chosen")
        return put((every if found[1] == "are" else some)(VALUES[x] == value for x in names))

    def tasks(found):
        return put(apart(re.findall("[xyz]", found[2])) == (found[1] == "none"))

    def compared(found):
        return put(RELATIONS[found[2]](value_of(found[1]), value_of(found[3])))

    names = r'(?:one of )?"."(?:(?:, | and | or )".")*'
    text = re.sub(rf"{names} (is|are) (needed|ruled out|chosen|left out)", booleans, statement)
    text = re.sub(r"(none|some) of ([xyz](?:(?:, | and )[xyz])*) overlap", tasks, text)
    text = re.sub(COMPARISON, compared, text)
    text = text.replace(", or else ", " | ").replace(" or ", " | ").replace(" and ", " & ")
    return eval(text, {"atoms": atoms})


class Reader:
    """Checks one reason. `rules` maps labels, and `assumed` maps texts, to what was written."""

    def __init__(self, explanation, rules, assumed, domains):
        self.steps = explanation.steps[::-1]
        self.rules, self.assumed = rules, assumed
        self.choices = every(assumed[repr(each)].meaning for each in explanation.assumptions)
        self.domains = {name: np.isin(VALUES[name], domains[name]) for name in INTEGERS}

    def read(self, known=ALWAYS, depth=0):
        """Return what is known at the end of the steps, or at the end of a case or supposition."""
        while self.steps:
            step = self.next_step(depth)
            text = step.text.removesuffix(".")
            if text.startswith("But "):
                assert not (known & self.objection(step, text[4:], known)).any(), step
                return ~ALWAYS
            if text.startswith("Suppose that "):
                words = text.removeprefix("Suppose that ")
                is_quoted = words.endswith('" fails')
                supposed = ~self.assumed[words[1:-7]].meaning if is_quoted else meaning_of(words)
                assert not self.read(known & supposed, depth).any()
                known = known & ~supposed
            elif found := re.fullmatch(r"(?:Now (.*) leaves|There are) (\d+) cases", text):
                self.cases(step, known & self.cited(step, found[1]), known, int(found[2]))
                return ~ALWAYS
            elif not text.startswith(("This holds whatever", "So no case")):
                known = known & self.claim(step, text, known)
        return known

    def next_step(self, depth):
        step = self.steps.pop()
        assert step.depth == depth, step
        own = re.sub(r'the (rule|assumption) "[^"]*"', "", step.text)
        is_quoted = 'assume "' in own or '" fails' in own
        pattern = r"\b[a-dxyz]\b" if is_quoted else r'(?<=")[a-d](?=")|\b[xyz]\b'
        assert sorted(step.variables) == sorted({*re.findall(pattern, own)}), step
        return step

    def cases(self, step, given, known, count):
        options = []
        for number in range(1, count + 1):
            lead, _, words = self.next_step(step.depth + 1).text[:-1].partition(": suppose that ")
            assert lead == f"Case {number}"
            options.append(meaning_of(words))
            assert not self.read(known & options[-1], step.depth + 1).any()
        assert entails(given, some(options)), step

    def cited(self, step, phrase):
        """Return the meaning of what a step cites. What was supposed is known already."""
        kind, _, name = (phrase or "").removesuffix('"').partition(' "')
        assert (step.rule and step.rule.label) == (name if kind == "the rule" else None), step
        assert kind in ("", "the rule", "the assumption", "what we supposed"), step
        return (self.rules if step.rule else self.assumed)[name].meaning if name else ALWAYS

    def chosen(self, step, words):
        """Return the meaning of what follows "you", which the assumptions must say."""
        if words.startswith('assume "'):
            claim = self.assumed[words[8:-1]].meaning
        elif words.startswith("assume that "):
            quotes = set().union(*(each.quotes for each in self.assumed.values()))
            assert words[12:] in quotes or "overlap" in words, step
            claim = meaning_of(words[12:])
        else:
            value = words.startswith("chose")
            claim = every(VALUES[name] == value for name in re.findall(r'"(.)"', words))
        assert step.rule is None and entails(self.choices, claim), step
        return claim

    def claim(self, step, text, known):
        if text.startswith("You "):
            return self.chosen(step, text[4:])
        found = re.fullmatch(r"(?:Then|We know that) (.*?)(?:, by (.*)|, as it has no (.*))?", text)
        statement, given = found[1], known & self.cited(step, found[2])
        if window := re.fullmatch(r"(.*) must run between (-?\d+) and (\d+)", statement):
            names, start, end = re.findall("[xyz]", window[1]), int(window[2]), int(window[3])
            claim = every((start <= VALUES[x]) & (VALUES[x] + LENGTHS[x] <= end) for x in names)
            given = given & every(map(self.domains.get, names))
        else:
            claim = meaning_of(statement)
        if found[3]:
            domain, values = self.domains[statement[0]], VALUES[statement[0]]
            ends = list(map(int, re.findall(r"-?\d+", found[3])))
            lacking = (ends[0] <= values) & (values <= ends[-1]) if ends else ~claim
            assert not (domain & lacking).any(), step
            given = given & ~lacking
        elif step.rule and text.startswith("We know") and re.fullmatch(COMPARISON, statement):
            self.check_quote(step, statement)
        assert entails(given, claim), step
        return claim

    def check_quote(self, step, statement):
        assert statement in self.rules[step.rule.label].quotes, step

    def objection(self, step, text, known):
        """Return what the steps are said to contradict, and check that it is so."""
        if text.startswith("you "):
            return self.chosen(step, text[4:])
        if found := re.fullmatch(r"(.) is never (more|less) than (-?\d+)", text):
            words = "is at most" if found[2] == "more" else "is at least"
            given, claim = self.domains[found[1]], meaning_of(f"{found[1]} {words} {found[3]}")
        elif found := re.fullmatch(r"(.*) says that (.*)", text):
            given, claim = self.cited(step, found[1]), meaning_of(found[2])
            self.check_quote(step, found[2])
        elif found := re.fullmatch(r'(.*) (requires|rules out) "(.)"', text):
            given, claim = self.cited(step, found[1]), VALUES[found[3]] == (found[2] == "requires")
        elif found := re.fullmatch(
            r"that breaks (.*)|(.*) (?:can never be met|lets only .*)", text
        ):
            given = claim = self.cited(step, found[1] or found[2])
            assert "never" not in text or step.rule is None or not claim.any(), step
        elif text.startswith("these lags form a cycle"):
            given = claim = ALWAYS
        else:
            words = re.sub(r"we (already know|supposed) that |already ", "", text)
            given, claim = known, meaning_of(words)
        assert entails(given, claim), step
        return claim
