"""Variables' names in the shell: from words to literals and back."""

from __future__ import annotations

import difflib
import re
from contextlib import suppress

from inc2sat._errors import InvalidValueError
from inc2sat._text import appearance, in_quotes, plain

NEGATIONS = "-~!"
_NUMBER = re.compile(r"[x+]?([0-9]{1,18})")
_MOST_COMPARED = 20_000  # names, when looking for a suggestion
_LONGEST_COMPARED = 200


class Names:
    """A name can be typed as it is shown, or as anything that looks the same."""

    def __init__(self, names: dict[int, str]) -> None:
        self.by_variable: dict[int, str] = {}
        self._variables: dict[str, list[int]] = {}  # by appearance; a file may use one name twice
        for variable, name in names.items():
            self.add(variable, name)

    def add(self, variable: int, name: str) -> None:
        self.by_variable[variable] = name
        self._variables.setdefault(appearance(name), []).append(variable)

    def check_new(self, name: str) -> None:
        looks = appearance(name)
        if looks in self._variables:
            raise InvalidValueError(f"there is already a variable named {in_quotes(name)}")
        if looks[:1] in NEGATIONS or _is_number(looks) or not name == name.strip() == plain(name):
            raise InvalidValueError(
                f"{in_quotes(name)} cannot be a name: it must be printable text, not a number, "
                f"and not start with any of {NEGATIONS}"
            )

    def literal(self, word: str) -> int:
        negated = word[:1] in NEGATIONS and (
            appearance(word) not in self._variables or _is_number(word[1:])
        )
        name = word[negated:]
        alike, number = self._variables.get(appearance(name)), _NUMBER.fullmatch(name)
        if number and (_is_number(name) or not alike):
            variables = [int(number[1])]
        else:
            variables = alike or self._refuse(name)
            variables = [each for each in variables if self.by_variable[each] == name] or variables
        if len(variables) > 1:
            raise InvalidValueError(
                f"{in_quotes(name)} names the variables {variables[:5]}: use a number"
            )
        return -variables[0] if negated else variables[0]

    def _refuse(self, name: str) -> list[int]:
        known = [each for each in self._variables if len(each) <= _LONGEST_COMPARED]
        close = difflib.get_close_matches(name[:_LONGEST_COMPARED], known[:_MOST_COMPARED], 3)
        advice = " or ".join(map(in_quotes, close))
        advice = f"did you mean {advice}?" if close else "make one with: new NAME"
        raise InvalidValueError(f"no variable is named {in_quotes(name)}; {advice}")

    def word(self, literal: int) -> str:
        """Return a literal as it would be typed: by name, if that can mean nothing else."""
        name = plain(self.by_variable.get(abs(literal), ""))
        word = "-" * (literal < 0) + name
        if not appearance(name) or len(self._variables[appearance(name)]) > 1:
            return str(literal)
        with suppress(InvalidValueError):
            if self.literal(word) == literal:
                return "-" * (literal < 0) + as_typed(name)
        return str(literal)

    def starting_with(self, prefix: str) -> list[str]:
        """Return the names that start so, in the same case if there are any such."""
        names = sorted(set(map(plain, self.by_variable.values())))
        return [name for name in names if name.startswith(prefix)] or [
            name for name in names if name.casefold().startswith(prefix.casefold())
        ]


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdigit()


def as_typed(text: str, always_quoted: bool = False) -> str:
    if not (always_quoted or re.search(r"""[\s"']""", text)):
        return text
    return '"' + text.replace('"', '"\'"\'"') + '"'
