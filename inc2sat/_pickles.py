"""The names by which pickles refer to classes and functions. This module must never move.

A pickle names only `call` and `new` here, and gives them one of the keys of `_PLACES`. So anything
else can move or be renamed, as long as its entry follows it. Pickles of releases 0.1 and 0.2, and
pickled classes and methods, name the modules of their day instead. Each of those still
exists, or else is in `_FORMER_MODULES`.
"""

from __future__ import annotations

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_PLACES = {
    "Error": "_base.errors.Error",
    "FormatError": "_base.errors.FormatError",
    "FormatWarning": "_base.errors.FormatWarning",
    "InvalidTypeError": "_base.errors.InvalidTypeError",
    "InvalidValueError": "_base.errors.InvalidValueError",
    "MissingExtraError": "_base.errors.MissingExtraError",
    "PortError": "_base.errors.PortError",
    "ScopeError": "_base.errors.ScopeError",
    "TimeLimitError": "_base.errors.TimeLimitError",
    "UnfitError": "_base.errors.UnfitError",
    "UnknownNameError": "_base.errors.UnknownNameError",
    "UnsatisfiableError": "_base.errors.UnsatisfiableError",
    "UnsupportedError": "_base.errors.UnsupportedError",
    "UsageError": "_base.errors.UsageError",
    "Solver": "_front.solvers.Solver",
    "Search": "_front.solvers.Search",
    "Stats": "_front.solvers.Stats",
    "Snapshot": "_front.snapshot.Snapshot",
    "Explanation": "_front.explanation.Explanation",
    "CaseExplanation": "_front.explanation.CaseExplanation",
    "new_object": "_front.pickling.new_object",
    "Problem": "_problem.problem.Problem",
    "Rule": "_problem.language.rules.Rule",
    "RuleStep": "_problem.explain.explanation.RuleStep",
    "ConditionList": "_problem.language.wishes.ConditionList",
    "_unpickled": "_problem.problem._unpickled",
    "_unpickled_sum": "_problem.problem._unpickled_sum",
    "_unpickled_condition": "_problem.problem._unpickled_condition",
    "_unpickled_removed": "_problem.problem._unpickled_removed",
    "_rule_at": "_problem.language.rules._rule_at",
    "_constant": "_problem.language.conditions._constant",
    "FeatureModel": "_features.model.FeatureModel",
    "Analysis": "_features.model.Analysis",
    "_unpickled_tree": "_features.tree._unpickled_tree",
    "_feature_of": "_features.tree._feature_of",
    "_group_of": "_features.tree._group_of",
    # Release 0.2 stored a condition without variables node by node.
    "All": "_problem.language.logic.All",
    "Any": "_problem.language.logic.Any",
    "AtMost": "_problem.language.logic.LinearInequality",
    "AtMostOne": "_problem.language.counting.AtMostOne",
    "Not": "_problem.language.logic.Not",
}
_KEYS = {f"inc2sat.{place}": key for key, place in _PLACES.items()}
_FORMER_MODULES = {
    "": "_errors _explanation _narrated _pysat _search _snapshot _solver _state",
    "_explain.": "sentences",
    "_front.": "answers changes front questions",
    "_problem.": "changes conditions explanation integers nodes questions rules wishes",
    "_pysat.": "calls extras",
}
# A pickled method names the class that defined it, which may have been a parent of today's.
_FORMER_PARENTS = {
    "_explain": "_explain.story.Narrated",
    "_narrated": "_explain.story.Narrated",
    "_front": "_front.solvers.BaseSolver",
    "_problem": "_problem.problem.Problem",
    "_pysat": "pysat.Solver",
}


def key_of(thing: Any) -> Any:
    """Return what stands for a class or function in a pickle. A user's own stands for itself."""
    return _KEYS.get(f"{thing.__module__}.{thing.__name__}", thing)


def find(key: Any) -> Any:
    """Return what a key stands for. The public names are keys too."""
    if not isinstance(key, str):
        return key
    module, _, name = f"inc2sat.{_PLACES.get(key, key)}".rpartition(".")
    return getattr(import_module(module), name)


def call(key: Any, *arguments: Any) -> Any:
    return find(key)(*arguments)


def new(key: Any) -> Any:
    kind = find(key)
    return kind.__new__(kind)


def as_call(function: Any, *arguments: Any) -> tuple[Any, tuple[Any, ...]]:
    """Return the start of a `__reduce__` that makes an object by this call."""
    return call, (key_of(function), *arguments)


class _FormerModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if name.endswith(("Calls", "Front", "Ignored", "Narrated", "Refused")):
            name = _FORMER_PARENTS.get(self.__name__.split(".")[1], name)
        return find(name)


def offer_former_modules() -> None:
    """Let the modules that earlier releases had be imported again."""
    for package, names in _FORMER_MODULES.items():
        for name in names.split():
            sys.modules[f"inc2sat.{package}{name}"] = _FormerModule(f"inc2sat.{package}{name}")
