"""Variables' names in the shell: from words to literals and back."""

from __future__ import annotations

import difflib
import re

from inc2sat._errors import InvalidValueError
from inc2sat._text import plain

NEGATIONS = "-~!"
_NUMBER = re.compile(r"[x+]?([0-9]{1,18})")
_MOST_COMPARED = 20_000  # names, when looking for a suggestion


class Names:
    def __init__(self, names: dict[int, str]) -> None:
        self.by_variable: dict[int, str] = {}
        self._variables: dict[str, list[int]] = {}  # a file may use one name twice
        for variable, name in names.items():
            self.add(variable, name)

    def add(self, variable: int, name: str) -> None:
        self.by_variable[variable] = name
        self._variables.setdefault(name, []).append(variable)

    def check_new(self, name: str) -> None:
        if name in self._variables:
            raise InvalidValueError(f"there is already a variable named {name!r}")
        if (
            not name
            or name[0] in NEGATIONS
            or name.isdigit()
            or name != name.strip()
            or not name.isprintable()
        ):
            raise InvalidValueError(
                f"{name!r} cannot be a name: it must be printable text, not a number, "
                f"and not start with any of {NEGATIONS}"
            )

    def literal(self, word: str) -> int:
        negated = word[:1] in NEGATIONS and (word not in self._variables or word[1:].isdigit())
        name = word[negated:]
        number = _NUMBER.fullmatch(name)
        if number and (name.isdigit() or name not in self._variables):
            variables = [int(number[1])]
        else:
            variables = self._variables.get(name) or self._refuse(name)
        if len(variables) > 1:
            raise InvalidValueError(f"{name!r} names the variables {variables[:5]}: use a number")
        return -variables[0] if negated else variables[0]

    def _refuse(self, name: str) -> list[int]:
        close = difflib.get_close_matches(name, list(self._variables)[:_MOST_COMPARED], 3)
        advice = (
            f"did you mean {' or '.join(map(repr, close))}?" if close else "make one with: new NAME"
        )
        raise InvalidValueError(f"no variable is named {name!r}; {advice}")

    def word(self, literal: int) -> str:
        """Return a literal as it would be typed."""
        name = self.by_variable.get(abs(literal))
        if name is None or name.isdigit() or len(self._variables[name]) > 1:
            return str(literal)
        return "-" * (literal < 0) + _quoted(plain(name))

    def completions(self, prefix: str) -> list[str]:
        sign = prefix[:1] if prefix[:1] in NEGATIONS else ""
        start = prefix[len(sign) :].lstrip("\"'").lower()
        matches = (
            name
            for name in self._variables
            if name.lower().startswith(start) and name.isprintable()
        )
        return sorted(sign + _quoted(name) for name in matches)


def _quoted(name: str) -> str:
    if not re.search(r"""[\s"']""", name):
        return name
    return '"' + name.replace('"', '"\'"\'"') + '"'
