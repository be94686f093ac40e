"""Adjust what the site's reference reads from the source."""

import re
from typing import Any

from griffe import Extension, Function, Object


class ReferenceExtension(Extension):
    def on_instance(self, *, obj: Object, **context: Any) -> None:
        """An example is the last paragraph of its docstring. Markdown would take it for a quote."""
        if obj.docstring:
            text = obj.docstring.value
            obj.docstring.value = re.sub(r"(?ms)^>>> .*", r"```pycon\n\g<0>\n```", text)

    def on_function_instance(self, *, func: Function, **context: Any) -> None:
        """`Solver` takes unknown keywords only to refuse them with a hint."""
        if "unknown" in func.parameters:
            del func.parameters["unknown"]
