"""The public face of named variables and rules, and how it is copied and stored."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from copy import deepcopy
from functools import partial
from operator import getitem
from typing import Any, SupportsIndex, TypeVar

from inc2sat._apps.explorer.subject import Subject
from inc2sat._base.clock import as_time_limit
from inc2sat._base.errors import (
    Error,
    FormatError,
    FormatWarning,
    InvalidTypeError,
    shown,
)
from inc2sat._base.text import exact
from inc2sat._files.saving import save
from inc2sat._files.source import Source, name_of, read_chunks
from inc2sat._front.pickling import attributes_of, new_object
from inc2sat._pickles import as_call, key_of, new
from inc2sat._problem import storage
from inc2sat._problem.answering import AnsweringSession
from inc2sat._problem.formulas import booleans_and_rules
from inc2sat._problem.language.conditions import Boolean, Condition
from inc2sat._problem.language.sums import Integer, Sum
from inc2sat._problem.language.variables import BoolVar
from inc2sat._problem.language.walks import variables_of
from inc2sat._problem.questions import QuestionCalls
from inc2sat._problem.results import Names
from inc2sat._problem.smt.building import lowest

_Self = TypeVar("_Self", bound="Problem")
_TERMINATED = 143  # the status that a shell reports after SIGTERM


class Problem(QuestionCalls):
    """Named Booleans and integers under rules, with one standing solution.

    A question first settles any new rules, and beyond that only `retract`, `pop` and `prefer` may
    move that solution. A call that raises changes nothing, and calls from several threads take
    turns. `problem[name]` gives a variable, and `in` and iteration go by the variables' names.

    Wherever a call takes `assume`, that is a list of conditions which hold for this one question.
    It can also be a mapping from variables or names to values. There, an integer can have bounds
    in place of a value, as in `{"cut": {"min": 10, "max": 20}}`. Either bound may be left out.
    Leave out what is not chosen, since None and lists are refused as values.

    There is one exception. If every key is a condition and every value is None, as in
    `dict.fromkeys(conditions)`, all the keys are assumed. A Boolean variable is a condition too, so
    use names as the keys for the fields of a form.

    Args:
        search: Whether to take conditions beyond 2-SAT, at the risk of exponential time. Without
            it, each answer takes polynomial time, unless integers range in steps. A cycle of
            precedences over those, or the `bounds` of their difference, can take very long.
        time_limit: The seconds that one call may take, or None for no limit.

    >>> problem = Problem()
    >>> cut, weld = problem.integer("cut", range(48)), problem.integer("weld", range(48))
    >>> rule = problem.require(cut + 4 <= weld, label="cut before welding")
    >>> problem.bounds(weld, assume=[cut >= 18])
    (22, 47)
    >>> problem.solve(assume=[cut >= 18, weld <= 20]).explanation.labels
    ['cut before welding']
    """

    def __init__(self, *, search: bool = False, time_limit: float | None = None) -> None:
        self._session = AnsweringSession(bool(search), as_time_limit(time_limit))

    def copy(self: _Self) -> _Self:
        """Return an independent problem with the same variables, rules, scopes and solution.

        The copy has variables of its own, which `copy[name]` gives. It takes linear time.
        """
        contents, solution = self._session.call(self._session.contents)
        twin = new_object(type(self))
        names = twin._named(contents)
        variables = list(names.values())
        rules = [rule._copied(twin, variables) for rule in contents.rules]
        twin._session.start_from(names, rules, contents.level, solution)
        twin._session.encode()
        twin.__setstate__(deepcopy(self.__getstate__(), {id(self): twin}))
        return twin

    __copy__ = copy

    def __reduce__(self) -> tuple[Any, ...]:
        """Attributes come second, since they may hold this problem's own variables."""
        return *as_call(_unpickled, key_of(type(self)), self._data()), self.__getstate__() or None

    def _reduced(self, item: Condition | Sum) -> tuple[Any, ...]:
        if isinstance(item, Boolean | Integer):
            return getitem, (self, exact(item.name))
        if isinstance(item, Sum):
            terms = [(self[each.name], factor) for each, factor in item._terms.items()]
            return as_call(_unpickled_sum, self, terms, item._constant)
        used = [self[variable.name] for variable in variables_of(item._node)]
        return as_call(_unpickled_condition, self, used, storage.condition_data(item))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in attributes_of(self).items() if name != "_session"}

    def __setstate__(self, attributes: dict[str, Any]) -> None:
        for name, value in attributes.items():
            setattr(self, name, value)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the variables, rules, labels, scopes and standing solution as readable JSON.

        It takes linear time. An existing file changes only once all is written. A path that ends in
        .gz, .bz2 or .xz is compressed.
        """
        if not isinstance(path, str | os.PathLike):
            raise InvalidTypeError(f"expected a path, not {shown(path)}")
        save(path, storage.to_text(self._data()))

    @classmethod
    def load(cls: type[_Self], path: Source) -> _Self:
        """Read a problem that `save` wrote. It takes linear time, and runs no code from the file.

        A damaged file, or one from a newer release, raises `FormatError`.
        """
        remark = partial(warnings.warn, category=FormatWarning, stacklevel=2)
        text, name = b"".join(read_chunks(path, lambda _: None, remark)), name_of(path)
        problem = new_object(cls)
        problem._load(storage.from_text(text, name), name)
        return problem

    @classmethod
    def from_formula(
        cls: type[_Self], formula: Iterable[Iterable[SupportsIndex]], *, search: bool = False
    ) -> _Self:
        """Return a problem with a Boolean for each variable, and a rule for each clause.

        The Booleans have the names that a `Formula` brings from its file, or else x1, x2 and so on.
        It takes linear time.

        >>> Problem.from_formula([[1, 2], [-1]]).forced()
        {'x1': False, 'x2': True}
        """
        problem = new_object(cls)
        problem._session = AnsweringSession(bool(search), None)
        names, rules = booleans_and_rules(formula, problem, bool(search))
        problem._session.start_from(names, rules, 0)
        problem._session.encode()
        return problem

    def explore(self, *, port: SupportsIndex = 0, open_browser: bool = True) -> list[Condition]:
        """Serve a page for what-if questions, until its Done button or Ctrl-C.

        It prints the page's address, which works only on this machine. It returns the choices that
        were made there, as a list that `assume=` takes. After Complete, that has a value for every
        variable. The problem stays as it was, and other threads should leave it alone meanwhile.
        SIGTERM closes the page too, and then raises `SystemExit`. It needs the extra `explore`.

        Args:
            port: The port to listen on, or 0 for any free one. One in use raises `OSError`.
            open_browser: Whether to open the page in the default browser.
        """
        from inc2sat._apps.explorer.choices import conditions_of
        from inc2sat._apps.explorer.launch import launch, listen

        with listen(port) as listener:
            subject = self._subject()
            choices, is_terminated = launch(subject, listener, open_browser)
        if is_terminated:
            raise SystemExit(_TERMINATED)
        return conditions_of(subject, choices)

    def _subject(self, title: str | None = None) -> Subject:
        return Subject(self, title or "Problem", ())

    def _data(self) -> dict[str, Any]:
        return storage.to_data(self._session.call(self._session.contents)[0])

    def _named(self, contents: storage.Contents) -> Names:
        """Begin with an empty session that starts from some values, and return their variables."""
        values = contents.values
        self._session = AnsweringSession(
            contents.searches, contents.time_limit, lambda each: values.get(each, lowest(each))
        )
        return {
            each.name: Boolean(self, each) if isinstance(each, BoolVar) else Integer(self, each)
            for each in values
        }

    def _load(self, data: object, name: str) -> None:
        contents = storage.from_data(data, self, name)
        names = self._named(contents)
        try:
            self._session.start_from(names, contents.rules, contents.level)
            self._session.standing.encode()
        except Error as error:
            raise FormatError(f"{name}: this saved problem is damaged: {error}") from None


def _unpickled(kind: type[Problem] | str, data: object) -> Problem:
    """Pickles of release 0.2 name this function by this module, and also the next two."""
    problem: Problem = new(kind)
    problem._load(data, "<pickle>")
    return problem


def _unpickled_sum(problem: Problem, terms: list[tuple[Integer, int]], constant: int) -> Sum:
    return Sum(problem, {integer._variable: factor for integer, factor in terms}, constant)


def _unpickled_condition(problem: Problem, used: list[Boolean | Integer], data: Any) -> Condition:
    return storage.parse_condition(data, {each.name: each._variable for each in used}, problem)
