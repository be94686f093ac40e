"""What the page is told once: the variables, rows and costs. page/server.js has the types."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

from inc2sat._apps.explorer.costs import Cost
from inc2sat._apps.explorer.subject import Subject
from inc2sat._base.text import plain, shortened

_LONGEST_ATTRIBUTES = 500  # characters


def describe(subject: Subject, costs: Sequence[Cost]) -> dict[str, Any]:
    places: dict[str | None, int] = {name: place for place, name in enumerate(subject.names)}
    return {
        "title": plain(subject.title),
        "names": subject.names,
        "labels": list(map(plain, subject.names)),
        "integers": subject.integers,
        "costs": [plain(cost.attribute) for cost in costs],
        "rows": [
            [places.get(name, -1), depth, hint, is_alternative, _summary(attributes)]
            for name, depth, hint, is_alternative, attributes in subject.rows
        ],
    }


def _summary(attributes: Mapping[str, Any]) -> str:
    """Whether a feature is abstract matters to those who write a model, not to those who choose."""
    parts = [
        key if value is True else f"{key} {_text_of(value)}"
        for key, value in attributes.items()
        if key != "abstract"
    ]
    return plain(shortened(", ".join(parts), _LONGEST_ATTRIBUTES))


def _text_of(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)
