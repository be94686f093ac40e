"""Which comments name a variable, and how their bytes become text."""

from __future__ import annotations

import re
from functools import cache

_WHAT = rb"(?:(?:binary|unit|boolean|long|total) )?(?:var(?:iable)?|clause|literal)"
_ALSO = rb"(?:[,;/&]? (?:(?:and|with|in|over|of) )?|[,;/])\d[\d,]* \w+(?: \w+)?"
_COUNTS = rb"%s(?:s|s?(?:%s)+)(?: (?:in )?(?:all|total))?\.?" % (_WHAT, _ALSO)
_LONGEST_COUNTS = 200


@cache
def _counts_pattern() -> re.Pattern[bytes]:
    """Compiling it takes a millisecond, which `import inc2sat` should not pay."""
    return re.compile(_COUNTS, re.IGNORECASE)


def states_counts(text: bytes) -> bool:
    """Whether the text after `c 2` is no name, but goes on as in "2 variables, 3 clauses"."""
    if len(text) > _LONGEST_COUNTS or (text.isupper() and text.isalpha()):
        return False
    return _counts_pattern().fullmatch(b" ".join(text.split())) is not None


def decode(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", errors="replace")
