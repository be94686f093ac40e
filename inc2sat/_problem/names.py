"""A problem's variables by name, now and at earlier times."""

from __future__ import annotations

from collections.abc import Iterable

from inc2sat._base.errors import InvalidTypeError, UnknownNameError, shown
from inc2sat._base.text import in_quotes
from inc2sat._problem.language.conditions import Boolean
from inc2sat._problem.language.sums import Integer
from inc2sat._problem.language.variables import IntVar, Variable

Named = Boolean | Integer


class Names(dict[str, Named]):
    """The variables that a problem has, oldest first.

    Its `time` counts the variables that have been added or removed, and a variable's `serial` is
    the time just before it was added. A result keeps the table and its own time, and so can tell
    which variables there were, however they change later.

    For that, a table remembers its removed variables, and never gives out an index twice. Once they
    are many, a new table takes over, which reuses their indexes. Only results keep the old one.
    """

    def __init__(self, variables: Iterable[Named] = ()) -> None:
        super().__init__((each.name, each) for each in variables)
        indexed = {each._variable.index: each._variable for each in self.values()}
        slots = [indexed.get(index) for index in range(1 + max(indexed, default=-1))]
        self.by_index = ["" if each is None else each.name for each in slots]
        self.lows = [each.low if isinstance(each, IntVar) else 0 for each in slots]  # by index
        self._free = [index for index, each in enumerate(slots) if each is None][::-1]
        self.time = self._start = 1 + max((each.serial for each in indexed.values()), default=-1)
        self._log: list[str] = []  # the names that were added or removed since the start
        self.removed: dict[str, list[tuple[Variable, int]]] = {}  # each with the time just before
        self.removals = 0

    # Changing. Only the last statement of a change counts, so Ctrl-C cannot leave half of one.

    def next_index(self) -> int:
        return self._free[-1] if self._free else len(self.by_index)

    def add(self, named: Named) -> None:
        """Take a variable that has the next index, and the present time as its serial."""
        variable = named._variable
        index, low = variable.index, variable.low if isinstance(variable, IntVar) else 0
        if self._free:
            self.by_index[index], self.lows[index] = variable.name, low
            self._free.pop()
        else:
            self.lows[index:] = (low,)
            self.by_index.append(variable.name)
        self._note(variable.name)
        self[variable.name] = named

    def remove(self, variable: Variable) -> None:
        self.removed.setdefault(variable.name, []).append((variable, self.time))
        self.removals += 1
        self._note(variable.name)
        del self[variable.name]

    def _note(self, name: str) -> None:
        self._log.append(name)
        self.time = self._start + len(self._log)

    # The present.

    def look_up(self, key: object) -> Named:
        """Return a variable, given itself or its name."""
        name = name_in(key)
        if name not in self or not (isinstance(key, str) or self[name] is key):
            raise unknown_name(name)
        return self[name]

    def serial_of(self, name: str) -> int:
        return self[name]._variable.serial

    def first_removed(self, variables: Iterable[Variable]) -> Variable | None:
        """Return the first of some variables of this problem that it no longer has."""
        for variable in variables:
            if (named := self.get(variable.name)) is None or named._variable is not variable:
                return variable
        return None

    # The past. Another thread may be changing the table meanwhile.

    def find(self, name: str, time: int) -> Variable | None:
        """Return the variable that had a name at some time."""
        if (named := self.get(name)) is not None and named._variable.serial < time:
            return named._variable
        for variable, end in reversed(self.removed.get(name, ())):
            if variable.serial < time:
                return variable if time <= end else None
        return None

    def variables_at(self, time: int) -> list[Variable]:
        """Return the variables that there were at some time, oldest first."""
        variables = [each._variable for each in list(self.values())]
        if time == self.time:
            return variables
        for entries in list(self.removed.values()):
            variables += [variable for variable, end in entries if time <= end]
        by_serial = {each.serial: each for each in variables if each.serial < time}
        return [by_serial[serial] for serial in sorted(by_serial)]

    def changed_between(self, one: int, other: int) -> list[str]:
        """Return the names that were added or removed between two times."""
        return self._log[min(one, other) - self._start : max(one, other) - self._start]


def name_in(key: object) -> str:
    if isinstance(key, str):
        return key
    if isinstance(key, Named):
        return key._variable.name
    raise InvalidTypeError(f"expected a variable or its name, not {shown(key)}")


def unknown_name(name: str) -> UnknownNameError:
    return UnknownNameError(f"{in_quotes(name)} is not a variable of this problem")
