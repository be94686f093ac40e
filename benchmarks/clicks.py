"""The backbone of a product model, and a user's clicks on it, beside MiniSat and CaDiCaL.

A *session* is the list of the user's choices at each step. It starts with none, which is the first
backbone. Each later step is a *click*: it adds a choice, or takes the last one back.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from statistics import mean, median
from typing import Any

from benchmarks.product_lines import PEERS, Peer, product_lines, ratio_table, solved_peer
from benchmarks.timing import Settings, agree, table, timed
from benchmarks.workloads import Clause
from inc2sat import Problem, Search

_CHOICES = 16
_SECONDS = 10  # after which a contestant begins no further round on one model
_Run = list[tuple[float, Any]]  # the seconds and the answer of each step


def session(clauses: list[Clause], settings: Settings) -> list[Clause]:
    """The user picks only what is still open, and takes every fourth choice back."""
    search, rng, steps = Search(clauses), settings.rng(), [[]]
    for count in range(1, _CHOICES + 1):
        decided = set(map(abs, search.backbone(steps[-1]) or ()))
        variables = [each for each in range(1, search.nof_vars() + 1) if each not in decided]
        if not variables:
            break
        steps.append([*steps[-1], rng.choice((1, -1)) * rng.choice(variables)])
        if count % 4 == 0:
            steps.append(steps[-2])
    return steps


def by_assumptions(clauses: list[Clause], steps: list[Clause]) -> _Run:
    search = Search(clauses)
    return [timed(search.backbone, choices) for choices in steps]


def by_scopes(clauses: list[Clause], steps: list[Clause]) -> _Run:
    search = Search(clauses)

    def click(choices: Clause) -> list[int] | None:
        if len(choices) < search.level:
            search.pop()
        elif choices:
            search.push()
            search.add_clause(choices[-1:])
        return search.backbone()

    return [timed(click, choices) for choices in steps]


def by_problem(clauses: list[Clause], steps: list[Clause]) -> _Run:
    problem = Problem.from_formula(clauses, search=True)
    problem.solve()
    conditions = {
        each: problem[f"x{each}"] if each > 0 else ~problem[f"x{-each}"]
        for choices in steps
        for each in choices
    }
    run = [timed(problem.forced, [conditions[each] for each in choices]) for choices in steps]
    return [
        (seconds, [int(name[1:]) * (1 if value else -1) for name, value in forced.items()])
        for seconds, forced in run
    ]


def _probed(peer: Peer, choices: Clause, known: Clause) -> Clause:
    """Probe each candidate. Filter them by every model, and set the phases against them."""
    peer.solve(choices)
    model = peer.get_model()
    forced = {*known, *choices, *peer.propagate(choices)[1]}
    candidates = set(model) - forced
    while candidates:
        literal = candidates.pop()
        if peer.solve([*choices, -literal]):
            candidates.intersection_update(peer.get_model())
            peer.set_phases([-other for other in candidates])
        else:
            forced.add(literal)
            if not choices:
                peer.add_clause([literal])
    return sorted(forced, key=abs)


def by_peer(name: str, clauses: list[Clause], steps: list[Clause]) -> _Run:
    """It starts from what was forced before, and remembers that for when a choice is taken back."""
    answers: dict[int, Clause] = {-1: []}  # by the number of choices

    def click(choices: Clause) -> Clause:
        if answers.pop(len(choices) + 1, None) is None:
            answers[len(choices)] = _probed(peer, choices, answers[len(choices) - 1])
        return answers[len(choices)]

    with solved_peer(name, clauses) as peer:
        return [timed(click, choices) for choices in steps]


def medians(play: Callable[..., _Run], settings: Settings, *arguments: Any) -> _Run:
    """Play a session several times, and give each step its median seconds."""
    runs, deadline = [], time.perf_counter() + _SECONDS
    while len(runs) < settings.repeats and time.perf_counter() < deadline:
        runs.append(play(*arguments))
    agree("a session", *([answer for _, answer in run] for run in runs))
    steps = zip(*runs, strict=True)
    return [(median(seconds for seconds, _ in step), step[0][1]) for step in steps]


def faster_peer(clauses: list[Clause], steps: list[Clause], settings: Settings) -> _Run:
    """Both play the backbone and two clicks. One that takes over twice as long goes no further."""
    clicks = {name: _clicking(by_peer(name, clauses, steps[:3])) for name in PEERS}
    close = [name for name in PEERS if clicks[name] <= 2 * min(clicks.values())]
    return min((medians(by_peer, settings, name, clauses, steps) for name in close), key=_clicking)


def _clicking(run: _Run) -> float:
    return sum(seconds for seconds, _ in run[1:])


def first_backbone(clauses: list[Clause], settings: Settings) -> tuple[float, float]:
    """Return our median seconds and the faster peer's. All take turns, to see the same machine."""
    plays = by_assumptions, *(partial(by_peer, name) for name in PEERS)
    rounds, deadline = [], time.perf_counter() + _SECONDS
    while len(rounds) < settings.repeats and time.perf_counter() < deadline:
        seconds, answers = zip(*(play(clauses, [[]])[0] for play in plays), strict=True)
        agree("a backbone", *answers)
        rounds.append(seconds)
    ours, *peers = map(median, zip(*rounds, strict=True))
    return ours, min(peers)


def dictionary_cost(answers: list[Clause]) -> float:
    """Return the mean seconds that it takes just to make each answer's dictionary of names."""
    items = {each: (f"x{abs(each)}", each > 0) for answer in answers for each in answer}
    jobs = ([map(items.__getitem__, answer) for _ in range(5)] for answer in answers)
    return mean(median(timed(dict, pairs)[0] for pairs in each) for each in jobs)


def report(settings: Settings) -> None:
    backbones, assumed, scoped, named = [], [], [], []
    for name, clauses in product_lines(settings):
        steps = session(clauses, settings)
        ways = by_assumptions, by_scopes, by_problem
        runs = [medians(way, settings, clauses, steps) for way in ways]
        runs.append(faster_peer(clauses, steps, settings))
        agree(name, *([answer for _, answer in run] for run in runs))
        backbones.append([name, *(1e3 * each for each in first_backbone(clauses, settings))])
        if len(steps) > 1:
            one, other, problem, peer = ([1e6 * each for each, _ in run[1:]] for run in runs)
            assumed.append([name, max(one), max(peer), mean(one), mean(peer)])
            scoped.append([name, max(other), max(peer), mean(other), mean(peer)])
            making = 1e6 * dictionary_cost([answer for _, answer in runs[0][1:]])
            beyond = (mean(problem) - making) / mean(one)
            named.append([name, max(problem), mean(problem), making, mean(one), beyond])
    ratio_table(["Backbone, ms", "`Search`", "The faster peer"], backbones)
    columns = ["`Search`, slowest", "The peer, slowest", "`Search`, mean", "The peer, mean"]
    ratio_table(["A click as an assumption, µs", *columns], assumed)
    ratio_table(["A click as a scope, µs", *columns], scoped)
    columns = ["Slowest", "Mean", "Making the dict", "`Search`", "Times that, beyond the dict"]
    table(["A click through `Problem.forced`, µs", *columns], named)
