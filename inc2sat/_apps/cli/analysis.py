"""The command `analyze`: what it asks of a problem, and how the answers are laid out.

As text, each part is printed once it is known. JSON comes at the end. Lists are printed whole into
a pipe, and made to fit the screen on a terminal.
"""

from __future__ import annotations

import argparse
import json
import shutil
import sys
import textwrap
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple
from unicodedata import category, east_asian_width

from inc2sat import Boolean, Condition, Feature, FeatureModel, Integer, Problem, RuleExplanation
from inc2sat._apps.cli.loading import open_choices, open_problem, quoted_name, report_unfit
from inc2sat._apps.cli.output import StatusLine, status_line
from inc2sat._apps.explorer.subject import Subject
from inc2sat._base.errors import InvalidValueError, TimeLimitError
from inc2sat._base.text import appearance, counted, in_quotes, plain, suggestion

_INDENT = "  "
_GAP = "   "  # between columns
_FEWEST_ROWS = 3  # that a list keeps when it is cut
_OTHER_ROWS = 4  # of the screen, for the command, the counts, the advice and the next prompt
_FEATURE_LISTS = {
    "core": ("core feature", "in every product"),
    "dead": ("dead feature", "in no product"),
    "false_optional": ("false-optional feature", "not mandatory, but always with the parent"),
}


class _Section(NamedTuple):
    heading: str
    items: Sequence[str]


class _Finding(NamedTuple):
    """One statement of `--why` about a feature or variable, with its reason if it has one."""

    statement: str
    explanation: RuleExplanation | None = None


class _Case(NamedTuple):
    """A problem under the choices of `--assume`."""

    problem: Problem
    assumed: list[Condition]

    @property
    def proviso(self) -> str:
        return " under these choices" if self.assumed else ""

    def chosen(self) -> set[str]:
        return {each.name for each in self.assumed if isinstance(each, Boolean)}

    def why(self, condition: Condition, *supposed: Condition) -> RuleExplanation | None:
        return self.problem.why(condition, [*self.assumed, *supposed])


def run_analysis(arguments: argparse.Namespace) -> bool | None:
    """Return whether there is a solution, or None if the time limit has cut the answer short."""
    with status_line() as status:
        choices = open_choices(arguments)
        problem = open_problem(arguments.file, arguments, status)
        name = None if arguments.why is None else _known_name(problem, arguments.why)
        assumed, ignored = _fitted(problem, choices or {}, arguments, status)
        report = _Report(_Case(problem, assumed), status, arguments.json)
        if choices is not None:
            report.data["counts"]["choices"] = len(choices) - len(ignored)
            report.data["ignored"] = ignored
        verdict = report.work_out(name)
    if arguments.json:
        print(json.dumps(report.data))
    return verdict


def _fitted(
    problem: Problem, choices: dict[str, Any], arguments: argparse.Namespace, status: StatusLine
) -> tuple[list[Condition], list[str]]:
    """Return the choices as conditions, and the names of those that the problem cannot take."""
    if not choices:
        return [], []
    subject = Subject(problem)
    fitting, unfit = subject.from_items(choices.items())
    report_unfit(unfit, arguments, status)
    return subject.conditions_of(fitting), list(unfit)


class _Report:
    """Asks the questions, prints the text, and collects the `data` for `--json`."""

    def __init__(self, case: _Case, status: StatusLine, as_json: bool) -> None:
        self._case = case
        self._problem = problem = case.problem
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
        result = self._problem.solve(self._case.assumed)
        self.data["satisfiable"] = bool(result)
        if not result:
            noun = "product" if self._has_tree else "solution"
            self._explain(
                [_Finding(f"There is no {noun}{self._case.proviso}.", result.explanation)]
            )
            return
        if name is None or self._as_json:
            problem = self._problem
            sections = (
                self._features(problem) if isinstance(problem, FeatureModel) else self._forced()
            )
            if not self._as_json:
                with self._status.hidden():
                    _show_sections(sections)
                    sys.stdout.flush()
        if name is not None:
            self._explain(_findings(self._case, name))

    def _begin(self, stage: str) -> None:
        """Show the next stage, and give its question what is left of the time limit."""
        self._status.stage = stage
        if self._limit is not None:
            self._problem.time_limit = max(0, self._limit - (time.monotonic() - self._started))

    def _say(self, text: str) -> None:
        if not self._as_json:
            with self._status.hidden():
                _show_text(text)
                if self.data["satisfiable"] is False:  # the reason may take far longer
                    sys.stdout.flush()

    def _features(self, model: FeatureModel) -> list[_Section]:
        self._begin("finding core and dead features")
        with model.scope():
            for condition in self._case.assumed:
                model.require(condition)
            analysis = model._analysis(
                lambda share: self._begin(f"finding false-optional features ({share:.0%})")
            )
        assert analysis is not None
        chosen = self._case.chosen()
        self.data |= analysis._asdict()
        self.data["false_optional"] = [x for x in analysis.false_optional if x not in chosen]
        return [
            self._section(noun, meaning, list(map(_shown_name, self.data[key])))
            for key, (noun, meaning) in _FEATURE_LISTS.items()
        ]

    def _forced(self) -> list[_Section]:
        self._begin("finding what is forced")
        forced = self._problem.forced(assumed := self._case.assumed)
        self._begin("finding the windows")
        windows = self._problem.windows(assumed) if self.data["counts"]["integers"] else {}
        assert forced is not None and windows is not None
        self.data |= {"forced": forced, "windows": windows}
        sections = []
        if self.data["counts"]["booleans"] or not windows:
            for word, truth in (("true", True), ("false", False)):
                names = [x for x, value in forced.items() if x not in windows and value == truth]
                shown = list(map(_shown_name, names))
                sections.append(self._section("Boolean", f"{word} in every solution", shown))
        if windows:
            shown = [_window(name, *window) for name, window in windows.items()]
            sections.append(self._section("window", "an integer's least and greatest value", shown))
        return sections

    def _section(self, noun: str, meaning: str, items: list[str]) -> _Section:
        heading = f"{counted(len(items), noun)} ({meaning}{self._case.proviso})"
        return _Section(heading + ":" * bool(items), items)

    def _explain(self, found: Iterable[_Finding]) -> None:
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


def _window(name: str, low: int, high: int) -> str:
    return f"{_shown_name(name)}: {low}" + f" to {high}" * (low != high)


def _known_name(problem: Problem, typed: str) -> str:
    """Return the name that was typed, or the only one that looks the same."""
    if typed in problem:
        return typed
    looks = appearance(typed)
    alike = [name for name in problem if appearance(name) == looks]
    if len(alike) == 1:
        return alike[0]
    noun = "feature" if isinstance(problem, FeatureModel) else "variable"
    advice, name = suggestion(typed, problem), quoted_name(typed)
    raise InvalidValueError(f"no {noun} is named {name}{advice and '; '}{advice}")


def _findings(case: _Case, name: str) -> Iterator[_Finding]:
    """Yield what `--why` says about a name. There must be a solution."""
    variable = case.problem[name]
    if name in case.chosen():
        yield _Finding(f"{_shown_name(name)} is one of these choices.")
    elif isinstance(variable, Integer):
        yield from _of_integer(case, variable)
    elif isinstance(case.problem, FeatureModel):
        yield _of_feature(case, case.problem.features[name])
    else:
        yield _of_boolean(case, variable)


def _boolean(problem: Problem, feature: Feature) -> Boolean:
    variable = problem[feature.name]
    assert isinstance(variable, Boolean)
    return variable


def _of_feature(case: _Case, feature: Feature) -> _Finding:
    name, parent, proviso = _shown_name(feature.name), feature.parent, case.proviso
    chosen = _boolean(case.problem, feature)
    is_mandatory = parent is None or any(
        group.kind == "mandatory" and feature in group.children for group in parent.groups
    )
    if (reason := case.why(chosen)) is not None:
        also = "" if is_mandatory else " and false-optional"
        return _Finding(f"{name} is core{also}{proviso}: every product has it.", reason)
    if (reason := case.why(~chosen)) is not None:
        return _Finding(f"{name} is dead{proviso}: no product has it.", reason)
    is_open = f"{name} is open{proviso}: some products have it, and some do not."
    assert parent is not None
    above = _shown_name(parent.name)
    if is_mandatory:
        return _Finding(f"{is_open} It is a mandatory part of {above}.")
    if (reason := case.why(chosen, _boolean(case.problem, parent))) is not None:
        statement = f"{name} is false-optional{proviso}: every product with {above} has it."
        return _Finding(statement, reason)
    return _Finding(is_open)


def _of_boolean(case: _Case, variable: Boolean) -> _Finding:
    name, proviso = _shown_name(variable.name), case.proviso
    for value, condition in (("true", variable), ("false", ~variable)):
        if (reason := case.why(condition)) is not None:
            return _Finding(f"{name} is {value} in every solution{proviso}.", reason)
    return _Finding(f"{name} is open{proviso}: it is true in some solutions, and false in others.")


def _of_integer(case: _Case, variable: Integer) -> Iterator[_Finding]:
    name, own = _shown_name(variable.name), variable._variable
    window = case.problem.bounds(variable, case.assumed)
    assert window is not None
    low, high = window
    if low == own.low:
        yield _Finding(f"{name} can be {low}, the least value that it was declared with.")
    else:
        yield _Finding(f"{name} is at least {low}{case.proviso}.", case.why(variable >= low))
    if high == own.high:
        yield _Finding(f"{name} can be {high}, the greatest value that it was declared with.")
    else:
        yield _Finding(f"{name} is at most {high}{case.proviso}.", case.why(variable <= high))


def _shown_name(name: str) -> str:
    """Return a name as it is, but in quotes if its spaces would be lost among the columns."""
    return plain(name) if name and name == name.strip() and _GAP not in name else in_quotes(name)


def _show_sections(sections: Sequence[_Section]) -> None:
    """Print an item a line. What would overflow a terminal is set in columns, and cut to fit."""
    width, height = shutil.get_terminal_size()
    room = height - _OTHER_ROWS - 2 * len(sections)
    if not sys.stdout.isatty() or sum(len(items) for _, items in sections) <= room:
        for heading, items in sections:
            print(f"\n{heading}", *(_INDENT + item for item in items), sep="\n")
        return
    whole = [list(_rows(items[: width * height], width, height)) for _, items in sections]
    shares = _shares(list(map(len, whole)), room)
    is_cut = False
    for (heading, items), rows, share in zip(sections, whole, shares, strict=True):
        if len(rows) > share:
            rows = list(_rows(items[: width * height], width, share - 1))[: share - 1]
        print(f"\n{heading}", *(text for text, _ in rows), sep="\n")
        if hidden := len(items) - sum(count for _, count in rows):
            print(f"{_INDENT}... and {hidden:,} more")
            is_cut = True
    if is_cut:
        print("To see all, pipe the output, as with '| less', or add --json.")


def _show_text(text: str) -> None:
    """On a terminal, break long lines between words, and keep their indentation."""
    if sys.stdout.isatty():
        width = shutil.get_terminal_size().columns
        text = "\n".join(_folded(line, width) for line in text.split("\n"))
    print(text)


def _folded(line: str, width: int) -> str:
    indent = " " * (len(line) - len(line.lstrip(" ")))
    return textwrap.fill(
        line,
        width,
        subsequent_indent=indent + _INDENT * 2 * bool(indent),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _shares(wanted: list[int], room: int) -> list[int]:
    """Divide some rows among lists. What a short list leaves goes to the longer ones."""
    shares = [0] * len(wanted)
    for done, index in enumerate(sorted(range(len(wanted)), key=wanted.__getitem__)):
        shares[index] = min(wanted[index], max(room // (len(wanted) - done), _FEWEST_ROWS))
        room -= shares[index]
    return shares


def _rows(items: Sequence[str], width: int, most: int) -> Iterator[tuple[str, int]]:
    """Yield rows with their numbers of items, in as many columns as suit the first `most` rows.

    Any row beyond those may be too wide.
    """
    sizes, room = list(map(_width, items)), width - len(_INDENT)
    widths = [0]
    for count in range(min(len(items), room // len(_GAP)), 1, -1):
        tried = [max(sizes[column : count * most : count]) for column in range(count)]
        if sum(tried) + len(_GAP) * (count - 1) <= room:
            widths = tried
            break
    for start in range(0, len(items), len(widths)):
        places = range(start, min(start + len(widths), len(items)))
        cells = [items[at] + " " * (widths[at - start] - sizes[at]) for at in places]
        yield _INDENT + _GAP.join(cells).rstrip(" "), len(cells)


def _width(text: str) -> int:
    """Return the columns that a text takes on a terminal."""
    if text.isascii():
        return len(text)
    visible = (char for char in text if category(char) not in ("Mn", "Me", "Cf"))
    return sum(1 + (east_asian_width(char) in "WF") for char in visible)
