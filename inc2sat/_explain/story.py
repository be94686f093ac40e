"""An explanation retold for people: a headline, and branches of steps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from inc2sat._explain.vocabulary import Vocabulary

_KEPT_AT_EACH_END = 6


class Step(NamedTuple):
    statement: str
    reason: str  # empty if it goes without saying
    skipped: int = 0  # how many steps before this one were left out
    lead: str = ""  # how its sentence starts, if not as its place in the branch says


class Branch(NamedTuple):
    kind: str  # how the first step is known: "assumed", "supposed" or "given"
    steps: list[Step]
    conflict: str  # what the last step contradicts; empty if it is the conclusion
    split: str = ""  # what leaves several cases after the last step
    cases: Sequence[Branch] = ()


class Story(NamedTuple):
    headline: str
    branches: list[Branch]
    closing: str = ""


def abridged(steps: list[Step]) -> list[Step]:
    skipped = len(steps) - 1 - 2 * _KEPT_AT_EACH_END
    if skipped <= 2:
        return steps
    resumed, *rest = steps[-_KEPT_AT_EACH_END:]
    return [*steps[: 1 + _KEPT_AT_EACH_END], resumed._replace(skipped=skipped), *rest]


def headline_of(assumptions: list[int], forced: int, words: Vocabulary) -> str:
    said = [words.statement(literal) for literal in assumptions]
    if forced:
        return f"It must be that {words.statement(forced)}."
    if len(said) > 2:
        return f"These {len(said)} assumptions cannot all hold."
    if said:
        return f"It cannot be {'both ' * (len(said) - 1)}that {' and that '.join(map(str, said))}."
    return f"{words.subject.capitalize()} cannot be satisfied."


def tell(
    chains: list[list[int]],
    steps: list[list[int]],
    clauses: dict[int, list[int]],
    assumptions: list[int],
    forced: int,
    words: Vocabulary,
) -> Story:
    """Return the story of an explanation's chains, whose steps are the numbers of `clauses`."""
    teller = _Teller(clauses, words)
    headline = headline_of(assumptions, forced, words)
    if not chains:
        [(number, clause)] = clauses.items()
        return Story(f"{headline[:-1]}: {words.reason(number, clause)} can never hold.", [])
    if len(chains) == 2:
        return teller.contradiction(headline, chains, steps)
    [chain], [reasons] = chains, steps
    if forced:
        return teller.consequence(headline, chain, reasons, bool(assumptions))
    if len(assumptions) == 1:
        return Story(headline, [teller.refutation("assumed", chain, reasons)])
    branch = teller.branch(
        "assumed", chain, reasons, f"we also assume that {teller.say(assumptions[1])}"
    )
    return Story(headline, [branch])


class _Teller:
    def __init__(self, clauses: dict[int, list[int]], words: Vocabulary) -> None:
        self.clauses = clauses
        self.words = words

    def say(self, literal: int) -> str:
        return self.words.statement(literal) or ""

    def reason(self, number: int) -> str:
        return self.words.reason(number, self.clauses[number]) or ""

    def branch(
        self, kind: str, chain: list[int], reasons: list[int], conflict: str, given: int = 0
    ) -> Branch:
        """Return a chain's steps. A run of steps that go without saying is folded into one."""
        steps = [Step(self.say(chain[0]), self.reason(given) if given else "")]
        pending = ""
        for index, number in enumerate(reasons, 1):
            pending = self.reason(number) or pending
            statement = self.say(chain[index])
            last = index == len(reasons)
            if statement and (pending or last):
                steps.append(Step(statement, pending))
                pending = ""
        return Branch(kind, abridged(steps), conflict)

    def refutation(self, kind: str, chain: list[int], reasons: list[int], given: int = 0) -> Branch:
        """Follow a chain from x to -x only to its first conflict: the rest mirrors its start."""
        true = {chain[0]}
        end = 1
        while not (-chain[end] in true and self.say(chain[end])):
            true.add(chain[end])
            end += 1
        if chain[end] == -chain[end - 1]:
            conflict = f"{self.reason(reasons[end - 1])} says that {self.say(chain[end])}"
            return self.branch(kind, chain[:end], reasons[: end - 1], conflict, given)
        conflict = f"we already have that {self.say(-chain[end])}"
        return self.branch(kind, chain[: end + 1], reasons[:end], conflict, given)

    def consequence(
        self, headline: str, chain: list[int], reasons: list[int], assumed: bool
    ) -> Story:
        if assumed:
            return Story(headline, [self.branch("assumed", chain, reasons, "")])
        for index, number in enumerate(reasons, 1):
            if len(self.clauses[number]) == 1:
                return Story(
                    headline, [self.branch("given", chain[index:], reasons[index:], "", number)]
                )
        return Story(headline, [self.refutation("supposed", chain, reasons)])

    def contradiction(
        self, headline: str, chains: list[list[int]], steps: list[list[int]]
    ) -> Story:
        for known, other in ((0, 1), (1, 0)):
            if len(steps[known]) == 1:  # a unit clause settles one case
                branch = self.refutation("given", chains[other], steps[other], steps[known][0])
                return Story(headline, [branch])
        start = next(index for index, literal in enumerate(chains[0]) if self.say(literal))
        if start:
            chains, steps = _turned(chains, steps, start)
        cases = [self.refutation("supposed", *case) for case in zip(chains, steps, strict=True)]
        return Story(headline, cases, "Either way there is a contradiction.")


def _turned(
    chains: list[list[int]], steps: list[list[int]], start: int
) -> tuple[list[list[int]], list[list[int]]]:
    """Turn the chains from x to -x and back into such chains for y, the first's literal at `start`.

    Both cross from -x to x by the second chain, and use one part of the first and its mirror image.
    """
    (there, back), (there_steps, back_steps) = chains, steps
    lead, rest = there[: start + 1], there[start:]
    lead_steps, rest_steps = there_steps[:start], there_steps[start:]
    return (
        [rest + back[1:-1] + _mirrored(rest), _mirrored(lead) + back[1:-1] + lead],
        [rest_steps + back_steps + rest_steps[::-1], lead_steps[::-1] + back_steps + lead_steps],
    )


def _mirrored(chain: list[int]) -> list[int]:
    return [-literal for literal in reversed(chain)]
