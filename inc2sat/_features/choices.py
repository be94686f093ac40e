"""Reading the choices that someone has made, on the page or in FeatureIDE.

The page downloads one JSON object, from names to values. A value is true, false, an integer, or an
object with "min", "max" or both. That is version 1, which has no field for its version.
"""

from __future__ import annotations

import json
import re
import warnings
from typing import Any

from inc2sat._base.errors import FormatError, FormatWarning
from inc2sat._base.text import plain, shortened
from inc2sat._features.document import MOST_BYTES, quoted, refuse
from inc2sat._features.featureide import parse_configuration
from inc2sat._files.kinds import DIMACS, FEATUREIDE, UVL, XML, kind_of_text
from inc2sat._files.source import Source, as_text, name_of, read_whole
from inc2sat._problem.language.wishes import is_plain_value
from inc2sat._problem.storage import is_saved_problem, parse_json

# `inc2sat explore` prints the page's address before the choices.
_ADDRESS = re.compile(r"\Ahttp://127\.0\.0\.1:\d+/\w+/$", re.MULTILINE)
_TOO_LARGE = f"the choices are larger than the limit of {MOST_BYTES // 10**6} MB of text"
_LONGEST_VALUE = 40  # characters, as shown in an error


def read_choices(source: Source) -> dict[str, Any]:
    """Read choices as the mapping from names to values that `assume=` takes.

    The source is a path or an open file, plain or compressed. It holds what the page has downloaded
    or `inc2sat explore` has printed, or else a FeatureIDE configuration in XML. Of that it takes
    what the person selected or unselected, and not what followed. Anything else raises
    `FormatError`. The names are not checked against any model.

    >>> import io
    >>> read_choices(io.StringIO('{"cellar": true, "moving in": {"max": 88}}'))
    {'cellar': True, 'moving in': {'max': 88}}
    >>> rows = '<feature name="Car" automatic="selected"/><feature name="Jet" manual="selected"/>'
    >>> read_choices(io.StringIO(f"<configuration>{rows}</configuration>"))
    {'Jet': True}
    """
    name, remarks = name_of(source), list[str]()
    data = read_whole(source, MOST_BYTES, _TOO_LARGE, remarks.append)
    if (kind := kind_of_text(data)) in (UVL, FEATUREIDE, DIMACS):
        raise FormatError(f"{name}: this is {kind.title}, not choices")
    text = as_text(data, name, remarks.append)
    choices = parse_configuration(text, name, remarks.append) if kind is XML else _parse(text, name)
    for remark in remarks:
        warnings.warn(remark, FormatWarning, stacklevel=2)
    return choices


def _parse(text: str, file: str) -> dict[str, Any]:
    text = _ADDRESS.sub("", text, 1)
    if not text.strip():
        raise FormatError(f"{file}: the file is empty, where choices were expected")
    if not text.lstrip().startswith("{"):
        raise FormatError(
            f"{file}: this is no file of choices; expected the JSON object that the page "
            "downloads, or a configuration that FeatureIDE has saved as XML, and not as a list of "
            "names"
        )
    try:
        choices: dict[str, Any] = parse_json(text)
    except json.JSONDecodeError as error:
        is_cut_off = not text.rstrip().endswith("}") or error.pos >= len(text.rstrip())
        cause = "the file is cut off" if is_cut_off else f"the JSON is malformed ({error.msg})"
        refuse(file, error.lineno, cause)
    except (ValueError, RecursionError) as error:
        raise FormatError(f"{file}: these choices are damaged ({error})") from None
    if is_saved_problem(choices):
        raise FormatError(f"{file}: this is a saved problem, not choices")
    for name, value in choices.items():
        if not is_plain_value(value):
            raise FormatError(
                f"{file}: the value of {quoted(name)} must be true, false, a whole number, or "
                f'bounds such as {{"min": 1, "max": 9}}, and not {_as_json(value)}'
            )
    return choices


def _as_json(value: object) -> str:
    """Only the start is written, since a value may nest deeply."""
    text = ""
    for piece in json.JSONEncoder(ensure_ascii=False).iterencode(value):
        if len(text := text + piece) > _LONGEST_VALUE:
            break
    return plain(shortened(text, _LONGEST_VALUE))
