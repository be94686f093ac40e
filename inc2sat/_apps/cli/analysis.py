"""The command `analyze`. As text, each part is printed once it is known; JSON comes at the end."""

from __future__ import annotations

import argparse
import json
import sys
import time
from collections.abc import Iterable
from typing import Any

from inc2sat._apps.cli.listing import Section, show_sections, show_text, shown_name
from inc2sat._apps.cli.opening import open_problem
from inc2sat._apps.cli.reasons import Finding, findings, known_name
from inc2sat._apps.cli.status import StatusLine, status_line
from inc2sat._base.errors import TimeLimitError
from inc2sat._base.text import counted
from inc2sat._features.model import FeatureModel
from inc2sat._problem.language.sums import Integer
from inc2sat._problem.problem import Problem

_FEATURE_LISTS = {
    "core": ("core feature", "in every product"),
    "dead": ("dead feature", "in no product"),
    "false_optional": ("false-optional feature", "not mandatory, but always with the parent"),
}


def run_analysis(arguments: argparse.Namespace) -> bool | None:
    """Return whether there is a solution, or None if the time limit has cut the answer short."""
    with status_line() as status:
        problem = open_problem(arguments.file, arguments, status)
        name = None if arguments.why is None else known_name(problem, arguments.why)
        report = _Report(problem, status, arguments.json)
        verdict = report.work_out(name)
    if arguments.json:
        print(json.dumps(report.data))
    return verdict


class _Report:
    def __init__(self, problem: Problem, status: StatusLine, as_json: bool) -> None:
        self._problem = problem
        self._status = status
        self._as_json = as_json
        self._limit = problem.time_limit  # here it covers all the questions together
        self._started = time.monotonic()
        self._has_tree = isinstance(problem, FeatureModel)
        lists = _FEATURE_LISTS if self._has_tree else ("forced", "windows")
        self.data: dict[str, Any] = {"satisfiable": None, "counts": _counts(problem)}
        self.data |= dict.fromkeys([*lists, "reason"])

    def work_out(self, name: str | None) -> bool | None:
        if name is None:
            counts = self.data["counts"].items()
            self._say(", ".join(counted(count, _noun(key)) for key, count in counts))
        try:
            self._answer(name)
        except TimeLimitError:
            limit = f"the time limit of {self._limit:g} s"
            if self.data["satisfiable"] is False:
                self._status.warn(f"no reason was found within {limit}")
                return False
            self._say(f"No answer was found within {limit}.")
            return None
        return bool(self.data["satisfiable"])

    def _answer(self, name: str | None) -> None:
        self._begin("solving")
        result = self._problem.solve()
        self.data["satisfiable"] = bool(result)
        if not result:
            statement = f"There is no {'product' if self._has_tree else 'solution'}."
            self._explain([Finding(statement, result.explanation)])
            return
        if name is None or self._as_json:
            problem = self._problem
            sections = (
                self._features(problem) if isinstance(problem, FeatureModel) else self._forced()
            )
            if not self._as_json:
                with self._status.hidden():
                    show_sections(sections)
                    sys.stdout.flush()
        if name is not None:
            self._explain(findings(self._problem, name))

    def _begin(self, stage: str) -> None:
        """Give the next question the time that is left."""
        self._status.stage = stage
        if self._limit is not None:
            self._problem.time_limit = max(0, self._limit - (time.monotonic() - self._started))

    def _say(self, text: str) -> None:
        if not self._as_json:
            with self._status.hidden():
                show_text(text)
                if self.data["satisfiable"] is False:  # the reason may take far longer
                    sys.stdout.flush()

    def _features(self, model: FeatureModel) -> list[Section]:
        self._begin("finding core and dead features")
        analysis = model._analysis(
            lambda share: self._begin(f"finding false-optional features ({share:.0%})")
        )
        assert analysis is not None
        self.data |= analysis._asdict()
        return [
            _section(noun, meaning, list(map(shown_name, self.data[key])))
            for key, (noun, meaning) in _FEATURE_LISTS.items()
        ]

    def _forced(self) -> list[Section]:
        self._begin("finding what is forced")
        forced = self._problem.forced()
        self._begin("finding the windows")
        windows = self._problem.windows() if self.data["counts"]["integers"] else {}
        assert forced is not None and windows is not None
        self.data |= {"forced": forced, "windows": windows}
        sections = []
        if self.data["counts"]["booleans"] or not windows:
            for word, truth in (("true", True), ("false", False)):
                names = [x for x, value in forced.items() if x not in windows and value == truth]
                shown = list(map(shown_name, names))
                sections.append(_section("Boolean", f"{word} in every solution", shown))
        if windows:
            shown = [_window(name, *window) for name, window in windows.items()]
            sections.append(_section("window", "an integer's least and greatest value", shown))
        return sections

    def _explain(self, found: Iterable[Finding]) -> None:
        texts: list[str] = []
        labels: list[str] = []
        self._begin("finding the reason")
        for statement, explanation in found:
            texts.append("\n" * bool(texts) + statement)
            self._say(texts[-1])
            if explanation is not None:
                self._begin("finding the reason")
                texts.append(f"\n{explanation}")
                self._say(texts[-1])
                self._begin("finding the reason")
                labels += explanation.labels if self._as_json else []
        self.data["reason"] = {"text": "\n".join(texts), "labels": list(dict.fromkeys(labels))}


def _counts(problem: Problem) -> dict[str, int]:
    rules = len(problem.rules)
    if isinstance(problem, FeatureModel):
        features = problem.features
        groups = sum(len(feature.groups) for feature in features.values())
        constraints = rules - groups - 1  # the root has a rule too
        return {"features": len(features), "groups": groups, "constraints": constraints}
    kinds = [isinstance(problem[name], Integer) for name in problem]
    return {"booleans": kinds.count(False), "integers": kinds.count(True), "rules": rules}


def _noun(key: str) -> str:
    return "Boolean" if key == "booleans" else key.removesuffix("s")


def _section(noun: str, meaning: str, items: list[str]) -> Section:
    return Section(f"{counted(len(items), noun)} ({meaning}){':' * bool(items)}", items)


def _window(name: str, low: int, high: int) -> str:
    return f"{shown_name(name)}: {low}" + f" to {high}" * (low != high)
